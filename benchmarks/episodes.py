"""The time of one episode, for each learner and for `decompose`."""

from collections.abc import Iterator
from functools import partial

import delaylearn as dl
from benchmarks.timing import duration, median_seconds

HEADER = ("Learner", "MDP", "`play`", "`play`, recorded", "`decompose`")
_DELAY = 10


def problem_on(task: dl.instances.Task, n_episodes: int, delay: int = _DELAY) -> dl.Problem:
    """The task's two cost functions, switching every 500 episodes."""
    costs = dl.instances.switching_costs([task.cost, task.other_cost], n_episodes, 500)
    return dl.Problem(task.mdp, costs, delay)


def rows() -> Iterator[tuple[object, ...]]:
    """Every learner on the river, and those that scale on FrozenLake 8x8."""
    river = problem_on(dl.instances.river(), 2000)
    lake = problem_on(dl.from_gymnasium("FrozenLake8x8-v1", horizon=30), 50)
    scalable = (dl.DelayedOREPS, dl.DelayedUOBREPS, dl.DelayedUOBFTRL, dl.DelayedOPPO, dl.DAPO)
    for kind in (*scalable, dl.DelayedHedge):
        yield _row(kind(), "river", river)
    for kind in scalable[:2]:
        yield _row(kind(), "FrozenLake 8x8", lake)


def _row(learner: dl.Learner, name: str, problem: dl.Problem) -> tuple[object, ...]:
    play = partial(dl.play, learner, problem, progress=False)
    jobs = [partial(play, record=False), play]
    if hasattr(learner, "decomposition"):
        jobs.append(partial(dl.decompose, play()))
    times = [duration(seconds / problem.n_episodes) for seconds in median_seconds(*jobs, rounds=3)]
    if len(times) == 2:
        times.append("")  # There is nothing to decompose.
    return f"`{type(learner).__name__}`", f"{name} {problem.mdp.shape}", *times
