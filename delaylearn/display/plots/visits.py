"""An occupancy measure, drawn on the MDP's layered graph or on its grid."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import PowerNorm
from matplotlib.lines import Line2D
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from delaylearn.display.contrast import readable
from delaylearn.display.style import axes_or_new
from delaylearn.instances.mdps import GRID_MOVES
from delaylearn.instances.task import Task
from delaylearn.model import checks
from delaylearn.model.arrays import Floats
from delaylearn.model.mdp import MDP

_INVISIBLE = 1e-4
_MOST_STEPS_WITH_NUMBERS, _MOST_STATES_WITH_NUMBERS = 6, 5
_MOST_ACTIONS_IN_LEGEND = 10


def occupancy(
    q: ArrayLike, task: Task | MDP, *, ax: Axes | None = None, layout: str | None = None
) -> Axes:
    """Draw where an occupancy measure spends its time.

    On the graph, a node shows the probability of a state at a step, and a line's width the
    probability of taking an action and moving on to the next state. Steps count from 1. On the
    grid, a cell's shade shows its expected number of visits, and an arrow's length the share of
    those visits in which each action is taken.

    Args:
        q: An occupancy measure of shape (H, S, A), or (H, S, A, S) with transitions of its own.
        task: A `Task`, or just its MDP.
        ax: Where to draw. By default a new figure.
        layout: "graph" or "grid". By default the grid, if the task has one.
    """
    mdp = task.mdp if isinstance(task, Task) else task
    checks.check_type("task", mdp, MDP, "Pass a Task or an MDP, such as problem.mdp.")
    grid, names = None, tuple(f"action {a}" for a in range(mdp.n_actions))
    if isinstance(task, Task) and task.action_names is not None:
        names = tuple(map(_label, task.action_names))
    if isinstance(task, Task) and task.grid is not None and len(task.grid[0]) > 0:
        grid = [list(map(_label, _decoded(row))) for row in task.grid]
    if layout is not None:
        checks.check_choice("layout", layout, ("graph", "grid"))
    if layout == "grid" and grid is None:
        raise ValueError('layout is "grid", but there is none. Pass a Task with a grid.')
    measure = _checked(q, mdp)
    is_new, ax = ax is None, axes_or_new(ax)
    ax.grid(False)
    if grid is None or layout == "graph":
        _draw_graph(ax, measure, mdp, names)
    else:
        _draw_grid(ax, measure.sum(axis=(0, 3) if measure.ndim == 4 else 0), grid, names)
        if is_new:  # Around square cells the plain layout pushes the scale's label off the figure.
            ax.figure.figure.set_layout_engine("compressed")
    return ax


def _decoded(value: Any) -> Any:
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _label(value: Any) -> str:
    """`value` as text that Matplotlib can draw. A broken formula is shown as it was typed."""
    text = str(_decoded(value))
    if text.count("$") > 1:
        try:
            MathTextParser("path").parse(text)
        except ValueError:
            return text.replace("$", r"\$")
    return text


def _checked(q: ArrayLike, mdp: MDP) -> Floats:
    measure = checks.as_floats("q", q)
    n_axes = 4 if measure.ndim == 4 else 3
    checks.check_shape(
        "q", measure, mdp.transitions.shape[:n_axes], checks.TRANSITION_AXES[:n_axes]
    )
    advice = "Give an occupancy measure. For a policy, pass delaylearn.occupancy(policy, mdp)."
    checks.check_unit_interval("q", measure, advice, checks.ROUNDING)
    totals = measure.reshape(len(measure), -1).sum(axis=1)
    step = np.abs(totals - 1).argmax()
    if abs(totals[step] - 1) > 1e-3:
        raise ValueError(f"q[{step}] sums to {totals[step]:.4g}, not 1. {advice}")
    return np.maximum(measure, 0.0)


def _draw_graph(ax: Axes, q: Floats, mdp: MDP, names: tuple[str, ...]) -> None:
    horizon, n_states, n_actions = mdp.shape
    roomy = horizon < _MOST_STEPS_WITH_NUMBERS and n_states <= _MOST_STATES_WITH_NUMBERS
    diameter = 32.0 if roomy else max(3.0, min(20.0, 160 / n_states, 260 / horizon))
    along = np.linspace(0, 1, 17)
    # Actions that join the same two states bow apart, so that neither hides the other.
    bows = np.linspace(0.16, -0.16, n_actions) if n_actions > 1 else np.zeros(1)
    reach = np.zeros((horizon + 1, n_states))
    inks = [readable(f"C{a}", ax) for a in range(n_actions)]
    curves, widths, colors = [], [], []
    for h in range(horizon):
        flow = q[h] if q.ndim == 4 else q[h, :, :, None] * mdp.transitions[h]
        reach[h], reach[h + 1] = flow.sum(axis=(1, 2)), flow.sum(axis=(0, 1))
        for s, a, following in np.argwhere(flow > _INVISIBLE):
            height = s + (following - s) * along - bows[a] * np.sin(np.pi * along)
            curves.append(np.column_stack([h + 1 + along, height]))
            widths.append(0.3 + 0.4 * diameter * flow[s, a, following])
            colors.append(inks[a])
    ax.add_collection(LineCollection(curves, linewidths=widths, colors=colors, alpha=0.8))
    steps, states = np.indices(reach.shape).reshape(2, -1)
    mass = reach.ravel()
    shades = colormaps["Greys"](0.85 * mass)
    outline, faint, inks_on_nodes = readable("#333333", ax), "#cccccc", ("black", "white")
    if outline != "#333333":  # On a dark page, more mass is more light.
        shades[:, :3], faint, inks_on_nodes = 1 - shades[:, :3], "#555555", ("white", "black")
    outlines = [outline if m > _INVISIBLE else faint for m in mass]
    ax.scatter(steps + 1, states, diameter**2, shades, edgecolors=outlines, lw=0.8, zorder=3)
    for step, state, m in zip(steps, states, mass, strict=True):
        if roomy and m > _INVISIBLE:
            ink = inks_on_nodes[int(m > 0.6)]
            ax.text(step + 1, state, f"{m:.2f}", color=ink, size=11, ha="center", va="center")
    ax.set(xlabel="step", ylabel="state", xlim=(0.6, horizon + 1.4), ylim=(-0.5, n_states - 0.5))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    ax.xaxis.set_major_formatter(lambda step, _: "end" if step == horizon + 1 else f"{step:g}")
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    if n_actions <= _MOST_ACTIONS_IN_LEGEND:
        keys = [Line2D([], [], color=ink, linewidth=4) for ink in inks]
        ax.legend(keys, names, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)


def _draw_grid(ax: Axes, pairs: Floats, grid: list[list[str]], names: tuple[str, ...]) -> None:
    marks = np.array(grid)
    pairs = pairs[: marks.size].reshape(*marks.shape, -1)
    visits = pairs.sum(axis=2)
    # The square root keeps a path visible beside the cell in which episodes pile up.
    norm = PowerNorm(0.5, vmin=0.0, vmax=max(visits.max(), _INVISIBLE))
    image = ax.imshow(visits, cmap="Blues", norm=norm, interpolation="nearest")
    rows, columns = marks.shape
    bar = ax.inset_axes((1 + 0.2 / columns, 0, max(0.04, 0.2 / columns), 1))
    ax.figure.colorbar(image, cax=bar, label="expected visits", ticks=MaxNLocator(4))
    inks = np.where(np.asarray(norm(visits)) > 0.6, "white", "black")
    for row, column in np.argwhere(marks != "."):
        mark, ink = marks[row, column], inks[row, column]
        x, y, size = (column - 0.3, row - 0.28, 10) if mark == "S" else (column, row, 13)
        ax.text(x, y, mark, color=ink, size=size, weight="bold", ha="center", va="center")
    row, column = np.nonzero((visits > _INVISIBLE) & np.isin(marks, (".", "S")))
    for action, name in enumerate(names):
        if name in GRID_MOVES and len(row):
            down, right = GRID_MOVES[name]
            length = 0.45 * pairs[row, column, action] / visits[row, column]
            ax.quiver(
                *(column, row, right * length, down * length),
                angles="xy",
                scale_units="xy",
                scale=1,
                units="x",
                width=0.035,
                color=inks[row, column],
                minlength=0,
            )
    ax.hlines(np.arange(rows + 1) - 0.5, -0.5, columns - 0.5, "#bbbbbb", lw=0.8, clip_on=False)
    ax.vlines(np.arange(columns + 1) - 0.5, -0.5, rows - 0.5, "#bbbbbb", lw=0.8, clip_on=False)
    ax.set(xticks=[], yticks=[], xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
    ax.spines[:].set_visible(False)
