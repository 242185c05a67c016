"""Judge a reader's answer to one of the book's coding exercises."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from delaylearn.model.arrays import Floats

_COLORS = {"passed": "#009E73", "failed": "#D55E00", "unwritten": "#888888"}
_MOST_SHOWN_ENTRIES = 8


class _WrongAnswer(AssertionError):
    """Its message tells the reader what is wrong."""


@dataclass(frozen=True, repr=False)
class Verdict:
    """What a check found, and the sentences, charts and replays that it has to show."""

    state: Literal["passed", "failed", "unwritten"]
    message: str
    shown: tuple[Any, ...] = ()

    def _repr_html_(self) -> str:
        style = f"border-left:4px solid {_COLORS[self.state]};padding:.2em .6em;margin:.5em 0"
        verdict = _paragraph(self.message, f'class="dl-verdict" style="{style}"')
        return verdict + "".join(
            thing._repr_html_() if hasattr(thing, "_repr_html_") else _paragraph(str(thing))
            for thing in self.shown
        )

    def __repr__(self) -> str:
        return "\n".join([self.message, *map(str, self.shown)])


def judge(check_answer: Callable[..., Iterator[Any] | None]) -> Verdict:
    """Run the check of a coding exercise. A notebook shows the verdict as a cell's last line.

    A wrong or unwritten answer raises nothing, so *Run All* goes on. Any other error is raised.

    Args:
        check_answer: A function of `expect` and `require`, which calls the reader's code. What it
            yields is shown under the verdict: sentences, results of `decompose`, and replays.
            `require(condition, message)` fails the answer unless the condition holds.
            `expect(what, got, wanted, mistakes=None, tolerance=1e-6)` fails it unless the numbers
            agree. `mistakes` maps a sentence of advice to the value that this mistake would give.
    """
    shown = []
    try:
        result = check_answer(_expect, _require)
        for thing in result if inspect.isgenerator(result) else ():
            shown.append(thing)  # One by one, to keep what came before a failure.
    except Exception as error:
        for cause in _causes(error):
            if isinstance(cause, NotImplementedError):
                advice = "Replace `raise NotImplementedError` with your code, and run it again."
                return Verdict("unwritten", f"Not written yet. {advice}")
            if isinstance(cause, _WrongAnswer):
                return Verdict("failed", f"Not right yet. {cause}", tuple(shown))
        if isinstance(error, NameError) and _was_raised_beside(error, check_answer):
            advice = "Keep the names that the exercise gave, and run your code before the check."
            return Verdict("failed", f"The check cannot find `{error.name}`. {advice}")
        raise
    return Verdict("passed", "Correct. Your code passes the check.", tuple(shown))


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def _was_raised_beside(error: Exception, function: Callable[..., Any]) -> bool:
    """Whether the error comes from the file or the cell that holds `function`."""
    trace = error.__traceback__
    while trace and trace.tb_next:
        trace = trace.tb_next
    return trace is not None and trace.tb_frame.f_code.co_filename == function.__code__.co_filename


def _require(condition: object, message: str) -> None:
    if not condition:
        raise _WrongAnswer(message)


def _expect(
    what: str,
    got: Any,
    wanted: ArrayLike,
    mistakes: Mapping[str, ArrayLike] | None = None,
    tolerance: float = 1e-6,
) -> None:
    what = what[0].upper() + what[1:] if what.split()[0] in ("the", "your", "a", "an") else what
    _require(got is not None, f"{what} is None. Does your function end with `return`?")
    right = np.asarray(wanted, dtype=float)
    try:
        if isinstance(got, str):
            raise TypeError
        given = np.asarray(got, dtype=float)
    except (TypeError, ValueError):
        raise _WrongAnswer(f"{what} is {got!r:.80}, but should be {_kind(right)}.") from None

    def matches(other: ArrayLike) -> bool:
        return np.shape(other) == given.shape and np.allclose(
            given, np.asarray(other, dtype=float), rtol=tolerance, atol=tolerance, equal_nan=True
        )

    if not matches(right):
        advice = [sentence for sentence, value in (mistakes or {}).items() if matches(value)]
        if not advice and not np.isfinite(given).all() and np.isfinite(right).all():
            advice = ["Look for a division by 0, the logarithm of 0, or an overflow."]
        raise _WrongAnswer(" ".join([_difference(what, given, right), *advice[:1]]))


def _difference(what: str, given: Floats, right: Floats) -> str:
    if given.shape != right.shape:
        return f"{what} is {_kind(given)}, but should be {_kind(right)}."
    if given.size > _MOST_SHOWN_ENTRIES:
        with np.errstate(invalid="ignore"):
            gaps = np.where(given == right, 0, np.nan_to_num(abs(given - right), nan=np.inf))
        index = tuple(map(int, np.unravel_index(gaps.argmax(), gaps.shape)))
        what, given, right = f"{what}, at index {list(index)},", given[index], right[index]
    for digits in range(4, 17):
        texts = _written(given, digits), _written(right, digits)
        if texts[0] != texts[1]:
            break
    return f"{what} is {texts[0]}, but should be {texts[1]}."


def _kind(array: Floats) -> str:
    return f"an array of shape {array.shape}" if array.ndim else "one number"


def _written(numbers: Floats, digits: int) -> str:
    if numbers.ndim:
        return f"[{', '.join(_written(part, digits) for part in numbers)}]"
    return f"{numbers:.0f}" if 10**digits <= abs(numbers) < 1e12 else f"{numbers:.{digits}g}"


def _paragraph(text: str, attributes: str = "") -> str:
    """`text` as text, but for what stands between backticks, which is set as code."""
    parts = escape(text).split("`")
    body = "".join(f"<code>{part}</code>" if i % 2 else part for i, part in enumerate(parts))
    # Without the inner element, a notebook would typeset what stands between dollar signs.
    inner = (
        f'<span class="tex2jax_ignore mathjax_ignore" style="white-space:pre-wrap">{body}</span>'
    )
    return f"<p {attributes}>{inner}</p>"
