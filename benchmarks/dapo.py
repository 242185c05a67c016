"""An episode of DAPO beside one of O-REPS, on Gymnasium's tables."""

from collections.abc import Iterator
from functools import partial

import gymnasium

import delaylearn as dl
from benchmarks.episodes import problem_on
from benchmarks.timing import duration, median_seconds

HEADER = ("Task", "(H, S, A)", "O-REPS episode", "DAPO episode", "DAPO / O-REPS")
_HORIZONS = {"FrozenLake8x8": 30, "Taxi": 20}
_EPISODES = 200


def rows() -> Iterator[tuple[object, ...]]:
    """One row for each task, from unrecorded runs at the default rates."""
    for name, horizon in _HORIZONS.items():
        newest = max(key for key in gymnasium.registry if key.startswith(f"{name}-v"))
        problem = problem_on(dl.from_gymnasium(newest, horizon), _EPISODES)
        play = partial(dl.play, problem=problem, record=False, progress=False)
        oreps, dapo = median_seconds(
            partial(play, dl.DelayedOREPS()), partial(play, dl.DAPO()), rounds=3
        )
        times = duration(oreps / _EPISODES), duration(dapo / _EPISODES)
        yield name, problem.mdp.shape, *times, f"{dapo / oreps:.2f}"
