"""`project`, and a whole UOB-REPS episode, beside a compiled cvxpy problem."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import delaylearn as dl
from benchmarks.timing import duration, median_seconds
from delaylearn.geometry.convex import ProjectionProgram
from delaylearn.geometry.projection import support_of

SIZES = ((3, 3, 2), (5, 6, 3), (10, 16, 4))
HEADER = ("Job", "(H, S, A)", "delaylearn", "cvxpy projection", "Times as fast", "Largest gap")
_CLARABEL_DEFAULT = (1e-8,)
_N_WEIGHTS, _REPEATS, _EPISODES = 4, 50, 5000


def rows() -> Iterator[tuple[object, ...]]:
    """One row for each size and kind of transitions, and two for the episode."""
    for known in (False, True):
        for shape in SIZES:
            yield from _compare(shape, known)


def _compare(shape: tuple[int, int, int], known: bool) -> Iterator[tuple[object, ...]]:
    rng = np.random.default_rng(0)
    p = rng.dirichlet(np.ones(shape[1]), shape)
    radius = 0.5 * np.sqrt(p / shape[1])  # Shaped like Bernstein's, and tight enough to bind.
    box = dl.ConfidenceSet(np.clip(p - radius, 0, 1), np.clip(p + radius, 0, 1))
    region, bounds = (dl.MDP(p), (p, p)) if known else (box, (box.lower, box.upper))
    log_weights = rng.normal(size=(_N_WEIGHTS, *(shape if known else p.shape)))
    log_weights -= np.log(log_weights[0, 0].size)
    weights = np.exp(log_weights)
    program = ProjectionProgram(support_of(log_weights[0], region), region.initial_state)

    def by_cvxpy() -> list[np.ndarray]:
        return [program.solve(log_w, *bounds, _CLARABEL_DEFAULT) for log_w in log_weights]

    def by_newton() -> list[np.ndarray]:
        return [dl.project(w, region) for _ in range(_REPEATS) for w in weights]

    gap = np.abs(np.subtract(by_cvxpy(), by_newton()[:_N_WEIGHTS])).max()
    jobs: dict[str, tuple[Callable[[], object], int]]
    jobs = {f"`project`, {'known' if known else 'unknown'}": (by_newton, _N_WEIGHTS * _REPEATS)}
    if shape == SIZES[0] and not known:
        problem = dl.Problem(dl.MDP(p), rng.random((_EPISODES, *shape)), 10)
        learner = dl.DelayedUOBREPS()
        play = partial(dl.play, learner, problem, progress=False)
        jobs["UOB-REPS episode"] = (partial(play, record=False), _EPISODES)
        jobs["UOB-REPS episode, recorded"] = (play, _EPISODES)
    slow, *fast = median_seconds(by_cvxpy, *(job for job, _ in jobs.values()))
    slow /= _N_WEIGHTS
    for (name, (job, count)), seconds in zip(jobs.items(), fast, strict=True):
        each, shown_gap = seconds / count, f"{gap:.0e}" if job is by_newton else ""
        yield name, shape, duration(each), duration(slow), f"{slow / each:,.0f}", shown_gap
