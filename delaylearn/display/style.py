"""The book's look: one Matplotlib style, and the choice of each line's colour."""

import re
from pathlib import Path

import matplotlib as mpl
import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from delaylearn.display.colors import COLORS as COLORS
from delaylearn.display.contrast import readable
from delaylearn.model import checks


def use_style() -> None:
    """Give all later Matplotlib figures the book's look."""
    # An earlier style may have left white text, which would vanish on the book's white paper.
    colours = {str(key): value for key, value in mpl.rcParamsDefault.items() if "color" in key}
    plt.style.use(colours)
    plt.style.use(Path(__file__).with_suffix(".mplstyle"))


def axes_or_new(ax: Axes | None) -> Axes:
    """`ax`, or the axes of a new figure."""
    if ax is None:
        return plt.subplots(layout="constrained")[1]
    checks.check_type("ax", ax, Axes, "Pass one Axes, such as axes[0], or leave it out.")
    return ax


def named_color(label: object) -> str | None:
    """The colour of `label`, if it has one. "Delayed O-REPS" and "DelayedOREPS" name "O-REPS"."""
    return next((color for name, color in COLORS.items() if _key(name) == _key(label)), None)


def unused_color(ax: Axes, reserved: tuple[str | None, ...] = ()) -> str:
    """The first colour of Matplotlib's cycle that is neither reserved nor on a line of `ax`."""
    colors = mpl.rcParams["axes.prop_cycle"].by_key().get("color", ["k"])
    cycle = [to_hex(readable(c, ax)) for c in colors]
    taken = {to_hex(line.get_color()) for line in ax.lines}
    taken |= {to_hex(readable(c, ax)) for c in reserved if c}
    return next((c for c in cycle if c not in taken), cycle[len(ax.lines) % len(cycle)])


def _key(label: object) -> str:
    return re.sub(r"[\s_-]", "", str(label).lower()).removeprefix("delayed")
