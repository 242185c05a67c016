"""An episode of BarrierFTRL on FrozenLake 8x8, beside one of O-REPS."""

from collections.abc import Iterator
from functools import partial

import delaylearn as dl
from benchmarks.episodes import problem_on
from benchmarks.timing import duration, median_seconds

HEADER = ("Learner", "Episode", "Times that of O-REPS")
_EPISODES = 100


def rows() -> Iterator[tuple[object, ...]]:
    """The weaker the barrier and the higher the rate, the further each episode moves q."""
    problem = problem_on(dl.from_gymnasium("FrozenLake8x8-v1", horizon=30), _EPISODES)
    learners: dict[str, dl.Learner] = {
        "DelayedOREPS()": dl.DelayedOREPS(),
        "BarrierFTRL()": dl.BarrierFTRL(),
        "BarrierFTRL(eta=0.02, barrier=1)": dl.BarrierFTRL(eta=0.02, barrier=1),
        "BarrierFTRL(eta=0.5, barrier=0.1)": dl.BarrierFTRL(eta=0.5, barrier=0.1),
    }
    play = partial(dl.play, problem=problem, record=False, progress=False)
    times = median_seconds(*(partial(play, learner) for learner in learners.values()), rounds=3)
    for name, seconds in zip(learners, times, strict=True):
        yield f"`{name}`", duration(seconds / _EPISODES), f"{seconds / times[0]:.1f}"
