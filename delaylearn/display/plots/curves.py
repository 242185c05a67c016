"""Curves over the episodes: a mean over seeds, with its spread."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from delaylearn.display.contrast import readable
from delaylearn.display.style import COLORS, axes_or_new, named_color, unused_color
from delaylearn.experiments.run import Run
from delaylearn.experiments.statistics import mean_interval
from delaylearn.experiments.sweep_result import SweepResult
from delaylearn.model import checks
from delaylearn.model.arrays import Floats, Ints

_BUCKETS = 500
_MOST_NAMES_INSIDE = 4

Runs = Run | Iterable[Run]
Terms = Mapping[str, ArrayLike]


def band(
    x: ArrayLike,
    samples: ArrayLike,
    label: str | None = None,
    color: Any = None,
    *,
    ax: Axes | None = None,
    spread: str = "std",
    **line: Any,
) -> Axes:
    """Draw the mean of `samples` against `x`, and shade their spread.

    A very long curve is thinned out, but keeps the peaks and troughs of its mean.

    Args:
        x: The horizontal positions. Shape (n,).
        samples: One row for each seed, of shape (seeds, n), or one curve of shape (n,).
        label: The curve's entry in the legend.
        color: By default that of `label` in `COLORS`, or else one that `ax` does not use yet.
            Those of `COLORS` are lightened or darkened if the background calls for it.
        ax: Where to draw. By default a new figure.
        spread: "std" shades one standard deviation on each side of the mean, "sem" one standard
            error, "interval" the 95% confidence interval of the mean at each point (Student's
            t), and "range" all from the lowest sample to the highest.
        **line: Passed to `Axes.plot`, such as `linestyle="--"` or `marker="o"`.
    """
    checks.check_choice("spread", spread, ("std", "sem", "range", "interval"))
    positions, given = _finite("x", x), _finite("samples", samples)
    rows = np.atleast_2d(given)
    if positions.ndim != 1 or rows.size == 0 or rows.shape[1:] != positions.shape:
        raise ValueError(
            f"x has shape {positions.shape} and samples has shape {given.shape}. "
            "Give x of shape (n,) and samples of shape (seeds, n) or (n,)."
        )
    ax = axes_or_new(ax)
    if color is None:
        color = named_color(label) or unused_color(ax)
    if isinstance(color, str) and color in COLORS.values():
        color = readable(color, ax)
    kept = _worth_drawing(rows.mean(axis=0))
    positions, rows = positions[kept], rows[:, kept]
    ax.plot(positions, rows.mean(axis=0), label=label, color=color, **line)
    if len(rows) > 1:
        low, high = _edges(rows, spread)
        ax.fill_between(positions, low, high, color=color, alpha=0.2, linewidth=0)
    if ax.get_legend_handles_labels()[1] and label is not None:
        ax.legend()
    return ax


def regret(
    runs: Runs | Mapping[Any, Runs] | SweepResult, *, ax: Axes | None = None, spread: str = "std"
) -> Axes:
    """Draw regret against the episode: the mean over seeds, with its spread.

    Args:
        runs: A `Run`, a list of runs over seeds, or a dict from a label to either. Or what `sweep`
            returns: one curve for each learner if it has one problem, and one for each problem
            if it has one learner.
        ax: Where to draw. By default a new figure.
        spread: What is shaded, as in `band`. By default one standard deviation.
    """
    if isinstance(runs, SweepResult):
        curves = _sweep_curves(runs)
    else:
        groups = runs if isinstance(runs, Mapping) else {None: runs}
        curves = {label: _regret_curves(label, group) for label, group in groups.items()}
    if not curves:
        raise ValueError("runs is empty. Give at least one Run.")
    ax = axes_or_new(ax)
    reserved = tuple(map(named_color, curves))
    for label, (episodes, rows) in curves.items():
        color = named_color(label) or unused_color(ax, reserved)
        text = None if label is None else str(label)
        band(episodes, rows, text, color, ax=ax, spread=spread)
    label_episodes(ax, "regret")
    return ax


def terms(
    terms: Terms | Iterable[Terms],
    names: str | Iterable[str] | None = None,
    *,
    ax: Axes | None = None,
    spread: str = "std",
) -> Axes:
    """Draw the terms of a regret decomposition against the episode.

    Args:
        terms: What `decompose` returns, or a list of those over seeds. Any mapping from a name
            to a running sum of shape (K,) will do.
        names: The terms to draw. "regret" is the sum of `terms.parts`. By default the parts and
            the regret, or everything in a mapping that has no `parts`.
        ax: Where to draw. By default a new figure.
        spread: What is shaded, as in `band`. By default one standard deviation.
    """
    seeds = _listed("terms", terms, Mapping, "Pass decompose(run), or a list of those.")
    parts = tuple(getattr(seeds[0], "parts", ()))
    if names is None:
        names = (*parts, "regret") if parts else seeds[0]
    chosen = [names] if isinstance(names, str) else list(names)
    for one in seeds:
        for name in getattr(one, "omitted", {}).keys() & set(map(str, chosen)):
            raise ValueError(f"{name} cannot be drawn, since it is left out. {one.omitted[name]}")
    if parts:
        seeds = [
            {"regret": sum(np.asarray(one[p]) for p in getattr(one, "parts", parts)), **one}
            for one in seeds
        ]
    if not chosen:
        raise ValueError("There are no terms to draw. Give at least one name.")
    for one in seeds:
        for name in chosen:
            checks.check_choice("A term's name", name, one)
    curves = {name: _rows(name, [one[name] for one in seeds]) for name in chosen}
    ax = axes_or_new(ax)
    reserved = tuple(map(named_color, curves))
    for name, rows in curves.items():
        color = named_color(name) or unused_color(ax, reserved)
        style = "--" if name in ("regret", "bound") else "-"
        band(np.arange(1, rows.shape[1] + 1), rows, name, color, ax=ax, spread=spread, ls=style)
    if len(curves) > _MOST_NAMES_INSIDE:
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    label_episodes(ax, "running sum")
    return ax


def label_episodes(ax: Axes, ylabel: str) -> None:
    """Name the axes of a plot over episodes, with ticks few enough for five-digit numbers."""
    ax.set(xlabel="episode", ylabel=ylabel)
    if ax.get_xscale() == "linear":
        ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))


def _edges(rows: Floats, spread: str) -> tuple[Floats, Floats]:
    """The lower and the upper edge of the band around `rows`, of shape (seeds, n)."""
    if spread == "range":
        return rows.min(axis=0), rows.max(axis=0)
    if spread == "interval":
        interval = mean_interval(rows.T)
        return interval.low, interval.high
    mean, width = rows.mean(axis=0), rows.std(axis=0, ddof=1)
    if spread == "sem":
        width /= np.sqrt(len(rows))
    return mean - width, mean + width


def _sweep_curves(result: SweepResult) -> dict[Any, tuple[Ints, Floats]]:
    learners, problems = result.learners, result.problems
    if len(problems) == 1:
        return {learner: result.curves(learner, problems[0]) for learner in learners}
    if len(learners) == 1:
        return {problem: result.curves(learners[0], problem) for problem in problems}
    raise ValueError(
        f"The sweep has {len(learners)} learners and {len(problems)} problems. Draw one problem "
        f"or one learner at a time, such as result.select(problems=[{problems[0]!r}])."
    )


def _regret_curves(label: Any, runs: Runs) -> tuple[Ints, Floats]:
    name = "runs" if label is None else f"runs[{label!r}]"
    advice = "Pass what play returns. To draw arrays, use band."
    rows = _rows(name, [run.regret for run in _listed(name, runs, Run, advice)])
    return np.arange(1, rows.shape[1] + 1), rows


def _listed(name: str, given: Any, kind: type, advice: str) -> list[Any]:
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, kind) else [given]
    if not items:
        raise ValueError(f"{name} is empty. {advice}")
    for item in items:
        checks.check_type(name if item is given else f"An item of {name}", item, kind, advice)
    return items


def _rows(name: str, curves: list[Any]) -> Floats:
    shapes = sorted({np.shape(curve) for curve in curves})
    if len(shapes) > 1 or len(shapes[0]) != 1:
        raise ValueError(
            f"{name} holds curves of shape {' and '.join(map(str, shapes))}. "
            "Curves that are averaged need one shape (K,)."
        )
    return _finite(name, curves)


def _finite(name: str, value: Any) -> Floats:
    array = checks.as_numbers(name, value).astype(np.float64, copy=False)
    if not np.isfinite(array).all():
        where, index = checks.first(name, ~np.isfinite(array))
        raise ValueError(f"{where} is {array[index]}, which cannot be drawn. Give finite numbers.")
    return array


def _worth_drawing(curve: Floats) -> Ints:
    """The lowest and highest point of each stretch, and enough early ones for a log axis."""
    length = len(curve)
    if length <= 4 * _BUCKETS:
        return np.arange(length)
    width = -(-length // _BUCKETS)
    buckets = np.pad(curve, (0, -length % width), mode="edge").reshape(-1, width)
    starts = np.arange(0, length, width)
    early = np.rint(np.geomspace(1, length, _BUCKETS // 2)).astype(np.int64) - 1
    return np.unique(np.r_[starts + buckets.argmin(axis=1), starts + buckets.argmax(axis=1), early])
