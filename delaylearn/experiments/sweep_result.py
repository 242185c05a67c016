"""What a sweep keeps of its runs, and the questions that it can answer."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from delaylearn.experiments.statistics import Interval, fit_exponent, mean_interval, no_logarithm
from delaylearn.model import checks
from delaylearn.model.arrays import Bools, Floats, Ints, read_only
from delaylearn.model.extras import require

if TYPE_CHECKING:
    import pandas

#: The name of a learner, the name of a problem, and a seed.
Key = tuple[Hashable, Hashable, int]


class Summary(NamedTuple):
    """The little that is kept of one run. `regret[i]` is the regret after `episodes[i]`."""

    episodes: Ints
    regret: Floats
    n_episodes: int
    total_delay: int
    eta: float | None
    gamma: float | None
    seconds_per_episode: float
    measured: Any


def describe(key: Key) -> str:
    """The words that name one run in a message."""
    return "learner {!r} on problem {!r} with seed {}".format(*key)


@dataclass(frozen=True, eq=False, repr=False)
class SweepResult:
    """What `sweep` returns. Arrays are read-only, of shape (learners, problems, seeds).

    Attributes:
        learners: The learners' names, in the order given.
        problems: The problems' names, in the order given.
        seeds: The seeds, in the order given.
    """

    learners: tuple[Hashable, ...]
    problems: tuple[Hashable, ...]
    seeds: tuple[int, ...]
    _runs: Mapping[Key, Summary]
    _has_measure: bool = False

    @property
    def final_regret(self) -> Floats:
        """The regret after the last episode. NaN where a run did not finish."""
        return self._array([run.regret[-1] if run else np.nan for run in self._in_order()])

    @property
    def seconds_per_episode(self) -> Floats:
        """The CPU time of the thread that played, over K. A worker's first run also loads code."""
        return self._field("seconds_per_episode")

    @property
    def finished(self) -> Bools:
        """Which runs finished: all of them, unless this result came with an error."""
        return self._array([run is not None for run in self._in_order()])

    def curves(self, learner: Hashable, problem: Hashable) -> tuple[Ints, Floats]:
        """Episode counts of shape (n,), and the regret after each, of shape (seeds, n)."""
        runs = self.select([learner], [problem])._all_finished()
        lengths = sorted({run.n_episodes for run in runs})
        if len(lengths) > 1:
            raise ValueError(
                f"Problem {problem!r} has from {lengths[0]} to {lengths[-1]} episodes, depending "
                "on the seed. Take one curve at a time, with select(seeds=[seed])."
            )
        return runs[0].episodes.copy(), np.array([run.regret for run in runs])

    def measured(self, learner: Hashable, problem: Hashable) -> list[Any]:
        """What the sweep's `measure` returned for each run, in the order of the seeds."""
        if not self._has_measure:
            raise ValueError(
                "This sweep measured nothing but the regret. Run it again with a function of one "
                "run, such as sweep(..., measure=delaylearn.decompose)."
            )
        return [run.measured for run in self.select([learner], [problem])._all_finished()]

    def interval(self, level: float = 0.95) -> Interval:
        """The mean final regret with Student's t interval, each of shape (learners, problems)."""
        self._all_finished()
        return mean_interval(self.final_regret, level)

    def exponent(self, sizes: str | ArrayLike, level: float = 0.95) -> Interval:
        """Each learner's exponent of growth over the problems, as in `fit_exponent`.

        Args:
            sizes: "K", "D" (its mean over the seeds), or one positive number for each problem.
            level: The confidence level.
        """
        self._all_finished()
        if isinstance(sizes, str):
            checks.check_choice("sizes", sizes, ("K", "D"))
            sizes = self._field("n_episodes" if sizes == "K" else "total_delay")[0].mean(axis=-1)
        means = self.final_regret.mean(axis=-1)
        if (means <= 0).any():
            i, j = np.argwhere(means <= 0)[0]
            whose = f"learner {self.learners[i]!r} on problem {self.problems[j]!r}"
            raise no_logarithm(f"The mean regret of {whose}", means[i, j])
        return fit_exponent(sizes, self.final_regret, level)

    def select(
        self,
        learners: Iterable[Hashable] | None = None,
        problems: Iterable[Hashable] | None = None,
        seeds: Iterable[int] | None = None,
    ) -> "SweepResult":
        """The part of this result with the listed names and seeds. None keeps a whole axis."""
        return SweepResult(
            _chosen("learners", learners, self.learners),
            _chosen("problems", problems, self.problems),
            _chosen("seeds", seeds, self.seeds),
            self._runs,
            self._has_measure,
        )

    def table(self) -> "pandas.DataFrame":
        """One row for each finished run. It needs the "tables" extra."""
        pd = require("pandas", extra="tables", feature="A sweep's table")
        rates = ["eta", "gamma"]
        columns = ["learner", "problem", "seed", "K", "D", *rates, "regret", "seconds_per_episode"]
        rows = [
            (*key, r.n_episodes, r.total_delay, r.eta, r.gamma, r.regret[-1], r.seconds_per_episode)
            for key, r in zip(self._keys(), self._in_order(), strict=True)
            if r is not None
        ]
        return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(rates, float))

    def __repr__(self) -> str:
        return (
            f"SweepResult(learners={len(self.learners)}, problems={len(self.problems)}, "
            f"seeds={len(self.seeds)}, finished={self.finished.sum()} of {self.finished.size})"
        )

    def _keys(self) -> list[Key]:
        return [(a, b, seed) for a in self.learners for b in self.problems for seed in self.seeds]

    def _in_order(self) -> list[Summary | None]:
        return [self._runs.get(key) for key in self._keys()]

    def _all_finished(self) -> list[Summary]:
        for key in self._keys():
            if key not in self._runs:
                raise ValueError(
                    f"The run of {describe(key)} did not finish. "
                    "Use select() to keep the learners, problems and seeds that did."
                )
        return [self._runs[key] for key in self._keys()]

    def _field(self, name: str) -> Floats:
        return self._array([float(getattr(run, name, np.nan)) for run in self._in_order()])

    def _array(self, values: Sequence[Any]) -> np.ndarray:
        shape = len(self.learners), len(self.problems), len(self.seeds)
        return read_only(np.reshape(values, shape))


def _chosen(axis: str, wanted: Iterable[Any] | None, names: tuple[Any, ...]) -> tuple[Any, ...]:
    if wanted is None:
        return names
    if isinstance(wanted, str) or not isinstance(wanted, Iterable):
        raise TypeError(f"{axis} is {wanted!r}. Give a list, such as [{wanted!r}].")
    chosen = tuple(dict.fromkeys(wanted))
    unknown = [name for name in chosen if name not in names]
    if unknown or not chosen:
        given = f"has no {unknown[0]!r}" if unknown else "would be empty"
        raise ValueError(f"The sweep's list of {axis} {given}. Choose from {list(names)}.")
    return chosen
