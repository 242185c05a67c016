"""The single runs of a sweep: what is sent to a worker, and what comes back."""

import copy
import time
import traceback
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from delaylearn.experiments.play import play
from delaylearn.experiments.run import Run
from delaylearn.experiments.sweep_result import Key, Summary
from delaylearn.learners.protocol import Learner
from delaylearn.model import checks
from delaylearn.model.problem import Problem

ProblemSource = Problem | Callable[[int], Problem]
Measure = Callable[[Run], Any]


class Failure(NamedTuple):
    """An exception as text, since not every exception survives the trip from a worker."""

    cause: str
    traceback: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        """The record of `error`."""
        return cls(f"{type(error).__name__}: {error}", "".join(traceback.format_exception(error)))


def jobs(
    learners: Mapping[Hashable, Learner],
    problems: Mapping[Hashable, ProblemSource],
    seeds: Sequence[int],
) -> Iterator[tuple[Key, Learner, Problem | Failure]]:
    """Every run, seed by seed, so that a sweep which is cut short still has whole seeds."""
    for seed in seeds:
        for problem_name, source in problems.items():
            # Built once and here, so all learners meet one problem even if `source` is not pure.
            problem = _built(source, seed)
            for learner_name, learner in learners.items():
                yield (learner_name, problem_name, seed), learner, problem


def run_job(
    number: int,
    learner: Learner,
    problem: Problem | Failure,
    seed: int,
    points: int,
    measure: Measure | None,
) -> tuple[int, Summary | Failure]:
    """Play one run. Its `number` comes back with it, since runs finish in any order."""
    if isinstance(problem, Failure):
        return number, problem
    try:
        own = copy.deepcopy(learner)  # Threads would otherwise share one learner's state.
        cpu, wall = time.thread_time(), time.perf_counter()
        run = play(own, problem, seed, record=measure is not None, progress=False)
        cpu, wall = time.thread_time() - cpu, time.perf_counter() - wall
        measured = None if measure is None else measure(run)
    except Exception as error:
        return number, Failure.of(error)
    # Windows' CPU clock ticks every 15.6 ms, so a short run reads 0 or a whole tick.
    seconds = min(cpu, wall) or wall
    length = problem.n_episodes
    kept = min(points, length)
    episodes = np.arange(1, kept + 1) * length // kept
    return number, Summary(
        episodes=episodes,
        regret=run.regret[episodes - 1],
        n_episodes=length,
        total_delay=problem.total_delay,
        eta=run.eta,
        gamma=run.gamma,
        seconds_per_episode=seconds / length,
        measured=measured,
    )


def _built(source: ProblemSource, seed: int) -> Problem | Failure:
    try:
        problem = source if isinstance(source, Problem) else source(seed)
        advice = "Return Problem(mdp, costs, delays)."
        checks.check_type("What the problem's function returned", problem, Problem, advice)
    except Exception as error:
        return Failure.of(error)
    return problem
