"""What `decompose` returns, and the small chart as which a notebook shows it."""

from collections.abc import Iterable, Mapping
from html import escape
from types import MappingProxyType

import numpy as np

from delaylearn.model.arrays import Floats

#: The colour of each term, here and in every figure.
TERM_COLORS: Mapping[str, str] = MappingProxyType(
    {
        "regret": "#000000",
        "est": "#CC79A7",
        "bias1": "#E69F00",
        "bias2": "#56B4E9",
        "bias": "#E69F00",
        "drift": "#D55E00",
        "reg": "#332288",
        "penalty": "#009E73",
        "stability": "#0072B2",
        "sampling": "#88CCEE",
        "cheating": "#117733",
        "unsplit": "#999999",
    }
)
_POINTS, _WIDTH, _HEIGHT = 100, 160, 26
# The styles are inline, because a notebook has no style sheet of ours.
_CELL = "padding:3px .5em;border:0;background:none;vertical-align:middle;font-weight:400"


class Terms(dict[str, Floats]):
    """A dict from a term's name to its running sum, of shape (K,). A notebook draws each term.

    Attributes:
        parts: The names of the terms that add up to the regret. The others split or bound `reg`.
        omitted: For each term that is left out, the reason.
    """

    parts: tuple[str, ...] = ()
    omitted: Mapping[str, str] = MappingProxyType({})

    def __missing__(self, name: str) -> Floats:
        raise KeyError(
            f"{name} is left out. {self.omitted[name]}" if name in self.omitted else name
        )

    def __repr__(self) -> str:
        finals = ", ".join(f"{name} {_final(term)}" for name, term in self.items())
        return f"Terms(at the last episode: {finals})"

    def _repr_html_(self) -> str:
        parts = {name: self[name] for name in self.parts if name in self}
        others = {name: term for name, term in self.items() if name not in parts}
        rows = []
        if parts:
            rows += [_row("regret", np.sum(list(parts.values()), axis=0))]
            rows += _group("The regret is the sum of:", parts)
        rows += _group("These split or bound reg:", others)
        if self.omitted:
            reasons = " ".join(dict.fromkeys(self.omitted.values()))
            rows += [_note(f"Left out: {', '.join(self.omitted)}. {reasons}")]
        rows += [_note("Running sums over the episodes, each on its own scale. Dotted: 0.")]
        return (
            '<table class="dl-terms" aria-label="The terms of the regret, and their final values" '
            'style="border-collapse:collapse;table-layout:auto;margin:.5em 0;width:auto;'
            f'max-width:24em;font-size:.875rem;color:inherit">{"".join(rows)}</table>'
        )


def _group(title: str, terms: Mapping[str, Floats]) -> Iterable[str]:
    return [_note(title), *(_row(name, term) for name, term in terms.items())] if terms else []


def _note(text: str) -> str:
    style = f"{_CELL};padding-top:.4em;text-align:left;font-size:.9em;font-style:italic"
    return f'<tr style="background:none"><td colspan="3" style="{style}">{escape(text)}</td></tr>'


def _row(name: str, term: Floats) -> str:
    return (
        f'<tr style="background:none"><th scope="row" style="{_CELL};text-align:left">'
        f'{escape(name)}</th><td style="{_CELL}">{_curve(name, term)}</td>'
        f'<td style="{_CELL};text-align:right;white-space:nowrap">{_final(term)}</td></tr>'
    )


def _final(term: Floats) -> str:
    value = float(term[-1])
    # Rounded, so that a sum which cancels reads as 0 and not as 1e-15.
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 9) + 0:.3g}"


def _curve(name: str, term: Floats) -> str:
    if not np.isfinite(term).all():
        return "not finite"
    episodes = np.unique(np.linspace(0, len(term), _POINTS).round().astype(int))
    values = np.append(0, term)[episodes].round(9)
    low, span = (values.min(), np.ptp(values)) if values.any() else (-1.0, 2.0)
    heights = _HEIGHT - 2 - (_HEIGHT - 4) * (values - low) / span
    across = _WIDTH * episodes / len(term)
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(across, heights, strict=True))
    # A share of the text's colour keeps a dark curve visible in dark mode.
    color = f"color-mix(in srgb,{TERM_COLORS.get(name, 'gray')} 70%,currentColor)"
    return (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" width="{_WIDTH}" height="{_HEIGHT}" fill="none" '
        'aria-hidden="true" style="display:block;max-width:38vw">'
        f'<path d="M0 {heights[0]:.1f}H{_WIDTH}" stroke="#888" stroke-dasharray="1 3"/>'
        f'<polyline points="{points}" stroke-width="2" '
        f'style="stroke:{"currentColor" if name == "regret" else color}"/></svg>'
    )
