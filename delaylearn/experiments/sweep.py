"""Every learner against every problem, over many seeds, on as many workers as you have."""

import contextlib
import numbers
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sized
from typing import Any

from delaylearn.experiments.progress import with_progress
from delaylearn.experiments.sweep_jobs import Failure, Measure, ProblemSource, jobs
from delaylearn.experiments.sweep_result import Key, Summary, SweepResult, describe
from delaylearn.experiments.workers import WorkersStopped, outcomes_of
from delaylearn.learners.protocol import Learner, check_learner
from delaylearn.model import checks
from delaylearn.model.limits import check_fits
from delaylearn.model.problem import Problem

_FAILURES_LISTED = 5


class SweepError(RuntimeError):
    """Some runs of a sweep did not finish.

    Attributes:
        result: The `SweepResult` with the runs that did.
        failures: The traceback of each run that raised, by (learner, problem, seed).
    """

    result: SweepResult
    failures: dict[Key, str]


def sweep(
    learners: Mapping[Any, Learner],
    problems: Mapping[Any, ProblemSource],
    seeds: int | Iterable[int] = 10,
    n_jobs: int | None = 1,
    *,
    measure: Measure | None = None,
    points: int = 200,
    progress: bool | None = None,
) -> SweepResult:
    """Play a copy of every learner against every problem, once for each seed.

    The run with seed s is exactly `play(learner, problem, seed=s)`, whatever the number of workers
    and whichever back end `joblib.parallel_config` has chosen.

    Args:
        learners: A dict from a name to a learner. A name is any key, such as a string or a number.
        problems: A dict from a name to a `Problem`, or to a function from the seed to a `Problem`.
            The function is called once for each seed, and all learners meet what it returns.
        seeds: A count n, for the seeds 0 to n - 1, or a list of seeds.
        n_jobs: The number of workers. -1 is one for each core, and None leaves it to joblib.
        measure: A `function(run)`, such as `decompose`. The worker records each run and calls the
            function on it, and `result.measured(learner, problem)` lists what it returned.
        points: At how many evenly spaced episodes each run's regret is kept.
        progress: Whether to show a progress bar. By default one appears after three seconds.

    Raises:
        SweepError: If a run fails, in which case the others go on, or if a worker dies. The
            error's `result` holds the runs that finished.
        KeyboardInterrupt: On Ctrl-C. It has a `result` too.
    """
    _check_entries(learners, problems)
    seed_list, points = _as_seeds(seeds), checks.as_integer("points", points)
    if n_jobs is not None and (n_jobs == 0 or not checks.as_number("n_jobs", n_jobs).is_integer()):
        raise ValueError(f"n_jobs is {n_jobs}. Give a number of workers, or -1 for every core.")

    if measure is not None and not callable(measure):
        raise TypeError(
            f"measure is {measure!r:.60}. Give a function of one run, such as delaylearn.decompose."
        )

    keys: list[Key] = []
    runs: dict[Key, Summary] = {}
    failures: dict[Key, Failure] = {}
    result = SweepResult(tuple(learners), tuple(problems), seed_list, runs, measure is not None)

    def arguments() -> Iterator[tuple[Any, ...]]:
        for key, learner, problem in jobs(learners, problems, seed_list):
            keys.append(key)
            yield len(keys) - 1, learner, problem, key[2], points, measure

    total, n_workers = result.finished.size, None if n_jobs is None else int(n_jobs)
    try:
        with contextlib.closing(outcomes_of(arguments(), n_workers)) as outcomes:
            shown = with_progress(outcomes, total=total, unit="run", label="sweep", show=progress)
            for number, outcome in shown:
                if isinstance(outcome, Failure):
                    failures[keys[number]] = outcome
                else:
                    runs[keys[number]] = outcome
    except KeyboardInterrupt as interrupt:
        interrupt.result = result  # type: ignore[attr-defined]
        interrupt.add_note(_what_is_kept(result))
        raise
    except WorkersStopped as stopped:  # A worker died, or a job could not be sent to one.
        unfinished = [key for key in keys if key not in runs and key not in failures]
        cut_off = [keys[number] for number in sorted(stopped.playing)] or unfinished
        heading = (
            f"The workers stopped with {type(stopped.__cause__).__name__}. "
            f"These runs were {'under way' if stopped.playing else 'waiting for a worker'}:"
        )
        advice = "With n_jobs=1 no learner or measurement has to be pickled and sent anywhere."
        lines = [describe(key) for key in cut_off]
        raise _error(heading, lines, advice, result, failures) from stopped.__cause__
    if failures:
        failures = {key: failures[key] for key in keys if key in failures}
        lines = [f"{describe(key)}: {failure.cause}" for key, failure in failures.items()]
        if len(lines) > _FAILURES_LISTED:
            lines = [*lines[:_FAILURES_LISTED], f"and {len(lines) - _FAILURES_LISTED} more"]
        first = f"The first failure:\n{next(iter(failures.values())).traceback}"
        raise _error(f"{len(failures)} of {total} runs failed:", lines, first, result, failures)
    return result


def _check_entries(learners: Any, problems: Any) -> None:
    for name, given in (("learner", learners), ("problem", problems)):
        checks.check_type(f"{name}s", given, Mapping, f'Give a dict, such as {{"name": {name}}}.')
        if not given:
            raise ValueError(f"{name}s is empty. Give at least one {name}.")
    for name, learner in learners.items():
        try:
            check_learner(learner)
        except TypeError as error:
            raise TypeError(f"In learners[{name!r}]: {error}") from None
    for name, source in problems.items():
        if not callable(source):
            advice = "Give Problem(mdp, costs, delays), or a function from the seed to one."
            checks.check_type(f"problems[{name!r}]", source, Problem, advice)


def _as_seeds(seeds: Any) -> tuple[int, ...]:
    if isinstance(seeds, numbers.Real | str) or not isinstance(seeds, Iterable):
        seeds = range(checks.as_integer("seeds", seeds))
    if isinstance(seeds, Sized):
        check_fits(f"The results of {len(seeds):,} seeds", 100 * len(seeds), "Use fewer seeds.")
    listed = tuple(checks.as_integer(f"seeds[{i}]", s, minimum=0) for i, s in enumerate(seeds))
    if not listed:
        raise ValueError("seeds is empty. Give a count, or a list with at least one seed.")
    seed, count = Counter(listed).most_common(1)[0]
    if count > 1:
        raise ValueError(f"seeds has {seed} more than once, which repeats a run. List each once.")
    return listed


def _what_is_kept(result: SweepResult) -> str:
    return (
        f"The {result.finished.sum()} finished runs are in this exception's `result`. "
        "In a notebook, that is now sys.last_value.result."
    )


def _error(
    heading: str, lines: list[str], note: str, result: SweepResult, failures: dict[Key, Failure]
) -> SweepError:
    error = SweepError("\n  ".join([heading, *lines]) + f"\n{_what_is_kept(result)}")
    error.result = result
    error.failures = {key: failure.traceback for key, failure in failures.items()}
    error.add_note(note)
    return error
