"""The book's check of a step in a proof: it must be tight, or refute a wrong version."""

from collections.abc import Mapping
from html import escape
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from delaylearn.display.notebook import show_or_print
from delaylearn.model import checks
from delaylearn.model.arrays import Floats

_TIGHT = 0.5
_HOLDS, _FAILS = "#009E73", "#D55E00"
# The styles are inline, because a notebook has no style sheet of ours.
_LINE = "margin:.2em 0;font-size:.875rem;line-height:1.5"
_GAUGE = "display:inline-block;width:4em;height:.6em;margin-right:.5em;border-radius:.3em"
_REFUTED = f"display:inline-block;border-left:3px solid {_FAILS};margin-left:.4em;padding-left:.4em"


class _Sides(NamedTuple):
    value: float
    bound: float


def check(
    name: str,
    value: ArrayLike,
    bound: ArrayLike,
    *,
    wrong: Mapping[str, tuple[ArrayLike, ArrayLike]] | None = None,
    equal: bool = False,
    sides: tuple[str, str] | None = None,
    tolerance: float = 1e-9,
) -> None:
    """Check that `value` <= `bound`, and show in one line how close it comes.

    A check that nothing could fail teaches nothing. So the value must reach half of the bound
    somewhere, or `wrong` must hold a mistaken version of the claim that fails.

    Args:
        name: The claim, in a few plain words.
        value: The left side: a number, or an array with one entry for each case.
        bound: The right side, which broadcasts with `value`. The line shows the case in which
            value / bound is largest, so some case must have a positive bound.
        wrong: From the name of a mistake to its own (value, bound). Each must fail in some case.
        equal: Check that the two sides are equal instead.
        sides: What the value and the bound are, in words, to show beside their numbers.
        tolerance: The room for rounding, both absolute and relative to the bound.

    Raises:
        AssertionError: If the claim fails, a wrong version holds, or the check is too loose to
            tell them apart.

    Example::

        x = np.linspace(0, 3, 31)
        dl.check("a parabola above exp(-x)", np.exp(-x), 1 - x + x**2 / 2,
                 wrong={"without the square": (np.exp(-x), 1 - x)})
    """
    checks.check_type("name", name, str, "Say in a few words what is claimed.")
    tolerance = checks.as_positive("tolerance", tolerance, or_zero=True)
    if sides is not None and (not isinstance(sides, tuple | list) or len(sides) != 2):
        raise TypeError(f"sides is {sides!r:.60}. Give two names: the value's and the bound's.")
    left, right = _cases(name, (value, bound))
    if failure := _worst_failure(left, right, equal, tolerance):
        raise AssertionError(f"{name} fails: {_comparison(failure, _negation(equal))}.")
    refuted = {}
    for mistake, mistaken in (wrong or {}).items():
        if not (failure := _worst_failure(*_cases(mistake, mistaken), equal, tolerance)):
            raise AssertionError(f"{name}: the wrong version, {mistake}, passes too.")
        refuted[str(mistake)] = failure
    if equal:
        agreement = f"{sides[0]} equals {sides[1]}" if sides else "both sides agree"
        ratio, claim = 1.0, f"{name}: {agreement}"
    else:
        closest = _closest(name, left, right, tolerance)
        ratio = closest.value / closest.bound
        claim = f"{name}: {_comparison(closest, '≤', sides)}"
    if ratio < _TIGHT and not refuted:
        raise AssertionError(
            f"{claim}, which is too loose to test anything. Choose cases in which the value "
            "reaches half of the bound, or give a mistake that fails as `wrong`."
        )
    mistakes = [f"{key}: {_comparison(case, _negation(equal))}" for key, case in refuted.items()]
    attributes = 'class="dl-identity"' if equal else f'class="dl-check" data-ratio="{ratio:.6g}"'
    if refuted:
        attributes += f' data-refutes="{escape("; ".join(refuted))}"'
    show_or_print(
        _as_html(attributes, ratio, claim, mistakes),
        " ".join([f"Holds. {claim}.", *(f"Would fail {mistake}." for mistake in mistakes)]),
    )


def _cases(name: str, sides: tuple[ArrayLike, ArrayLike]) -> tuple[Floats, Floats]:
    if not isinstance(sides, tuple | list) or len(sides) != 2:
        raise TypeError(f"wrong[{name!r}] is {sides!r:.60}. Give its two sides, (value, bound).")
    value, bound = checks.as_floats("value", sides[0]), checks.as_floats("bound", sides[1])
    try:
        value, bound = np.broadcast_arrays(value, bound)
    except ValueError:
        raise ValueError(
            f"{name}: the value has shape {value.shape} and the bound {bound.shape}."
        ) from None
    if not value.size:
        raise ValueError(f"{name}: there is no case to check.")
    for side, array in (("value", value), ("bound", bound)):
        if not np.isfinite(array).all():
            where, index = checks.first(side, ~np.isfinite(array))
            raise ValueError(f"{name}: {where} is {array[index]}.")
    return value.ravel(), bound.ravel()


def _worst_failure(value: Floats, bound: Floats, equal: bool, tolerance: float) -> _Sides | None:
    excess = abs(value - bound) if equal else value - bound
    excess = excess - tolerance * (1 + abs(bound))
    case = excess.argmax()
    return _Sides(value[case], bound[case]) if excess[case] > 0 else None


def _closest(name: str, value: Floats, bound: Floats, tolerance: float) -> _Sides:
    # Below the tolerance a ratio measures rounding.
    counts = bound > tolerance
    if not counts.any():
        raise ValueError(
            f"{name}: no bound is positive, so value / bound says nothing. "
            "Move the negative terms to the other side."
        )
    value, bound = value[counts], bound[counts]
    # Among equally close cases, such as 0.001 <= 0.001 and 2 <= 2, the largest reads best.
    case = np.lexsort((bound, (value / bound).round(6)))[-1]
    return _Sides(value[case], bound[case])


def _negation(equal: bool) -> str:
    return "≠" if equal else ">"


def _comparison(sides: _Sides, sign: str, names: tuple[str, str] | None = None) -> str:
    """Both sides to three digits, or to as many more as a strict sign needs to look true."""
    for digits in range(3, 17):
        left, right = (_number(side, digits) for side in sides)
        if left != right or sign == "≤":
            break
    if names:
        return f"{names[0]} ({left}) {sign} {names[1]} ({right})"
    return f"{left}\N{NO-BREAK SPACE}{sign}\N{NO-BREAK SPACE}{right}"


def _number(number: float, digits: int) -> str:
    return f"{number:,.0f}" if 10 ** (digits - 1) <= abs(number) < 1e9 else f"{number:.{digits}g}"


def _as_html(attributes: str, ratio: float, claim: str, mistakes: list[str]) -> str:
    share = f"{min(max(ratio, 0), 1):.0%}"
    fill = f"background:linear-gradient(to right,{_HOLDS} {share},#8884 {share})"
    gauge = (
        f'<span role="img" aria-label="Holds, at {share} of the bound" '
        f'title="{share} of the bound" style="{_GAUGE};{fill};print-color-adjust:exact"></span>'
    )
    failures = "".join(
        f' <span class="dl-refuted" style="{_REFUTED}">Would fail {escape(mistake)}</span>'
        for mistake in mistakes
    )
    # Without the inner element, a notebook would typeset what stands between dollar signs.
    line = f'<span class="tex2jax_ignore mathjax_ignore">{gauge}{escape(claim)}{failures}</span>'
    return f'<div {attributes} style="{_LINE}">{line}</div>'
