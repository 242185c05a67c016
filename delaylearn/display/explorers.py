"""Ready-made explorers. Each takes one line in a notebook, and runs the real learners."""

import functools
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from delaylearn import instances
from delaylearn.analysis import decompose
from delaylearn.display.explore import explore
from delaylearn.display.moving.playground import playground
from delaylearn.display.plots import COLORS, band
from delaylearn.experiments.play import play
from delaylearn.learners.oreps import DelayedOREPS
from delaylearn.model.arrays import Floats
from delaylearn.model.problem import Problem

__all__ = ["drift_and_stability", "playground"]

_EPISODES, _PERIOD, _SEEDS = 3000, 500, 3
_TERM_RANGE, _REGRET_RANGE = (-100, 1400), (-500, 2200)


def drift_and_stability() -> Any:
    """Explore how delay moves the drift and the stability of `DelayedOREPS`.

    The learner plays 3,000 episodes on the river, whose costs switch every 500, with three seeds.
    The controls set the mean delay, its pattern, the estimator, and whether eta and gamma are held
    at the theorem's values for no delay or retuned to the total delay.

    Returns:
        What `explore` returns: nothing in a notebook, and the opening figure in a script.
    """
    return explore(
        _draw,
        delay=[0, 10, 50, 100, 200],
        pattern=["constant", "heavy-tailed", "batched", "blackout"],
        estimator=["delay-adapted", "standard"],
        eta=["hold", "retune"],
        initial={"delay": 50},
        alt="Left: drift and stability over the episodes. Right: regret with and without delay.",
    )


def _draw(delay: int, pattern: str, estimator: str, eta: str) -> Figure:
    undelayed_rate, undelayed = _measure(0, "constant", "standard", None)
    rate, curves = undelayed_rate, undelayed  # With no delay, no other control matters.
    if delay:
        rate, curves = _measure(delay, pattern, estimator, rate if eta == "hold" else None)
    episodes = np.arange(1, _EPISODES + 1)
    figure, (left, right) = plt.subplots(1, 2, figsize=(7, 3.6), layout="constrained")
    for name in ("drift", "stability"):
        final = round(curves[name][:, -1].mean())
        label = f"{name}: {final:,}" + (" \N{UPWARDS ARROW}" if final > _TERM_RANGE[1] else "")
        band(episodes, curves[name], label, COLORS[name], ax=left)
    for label, shown, color, style in (
        ("this delay", curves, COLORS["regret"], "-"),
        ("no delay", undelayed, COLORS["bound"], ":"),
    ):
        regret = shown["regret"]
        band(episodes, regret, f"{label}: {regret[:, -1].mean():,.0f}", color, ax=right, ls=style)
    left.set(title="Two terms of the proof", ylim=_TERM_RANGE)
    right.set(title="Regret", ylim=_REGRET_RANGE)
    for ax in (left, right):
        ax.set(xlabel="episode", xlim=(0, _EPISODES), xticks=[0, _EPISODES // 2, _EPISODES])
        ax.legend(loc="upper left")
    print(f"eta = gamma = {rate:.4f}\nMean and standard deviation of {_SEEDS} seeds")
    return figure


@functools.cache
def _measure(
    delay: int, pattern: str, estimator: str, rate: float | None
) -> tuple[float | None, dict[str, Floats]]:
    """The learning rate used, and each curve with one row for each seed."""
    river = instances.river()
    costs = instances.switching_costs([river.cost, river.other_cost], _EPISODES, _PERIOD)
    problem = Problem(river.mdp, costs, instances.delay_pattern(pattern, _EPISODES, delay))
    learner = DelayedOREPS(eta=rate, gamma=rate, estimator=estimator)
    runs = [play(learner, problem, seed, progress=False) for seed in range(_SEEDS)]
    terms = [decompose(run) | {"regret": run.regret} for run in runs]
    names = ("drift", "stability", "regret")
    return runs[0].eta, {name: np.array([one[name] for one in terms]) for name in names}
