"""The playground: O-REPS on the river, run by the reader's browser."""

import os
from typing import Any

import numpy as np

from delaylearn import instances
from delaylearn.display.explore import STATIC_VARIABLE
from delaylearn.display.moving.figure import MovingFigure, embed
from delaylearn.learners.estimators import ESTIMATORS
from delaylearn.model import checks
from delaylearn.model.problem import Problem

EPISODES, SEEDS = 3000, 5
_PERIOD = 500
_LEAST_RATE, _MOST_RATE = 1e-6, 100.0
_CHOICES = {
    "pattern": ("constant", "uniform", "geometric", "heavy-tailed", "batched", "blackout"),
    "estimator": tuple(ESTIMATORS),
    "costs": ("switching", "fixed"),
}


def playground(
    *,
    delay: int = 50,
    eta: float = 0.018,
    pattern: str = "constant",
    estimator: str = "delay-adapted",
    costs: str = "switching",
) -> MovingFigure:
    """Try `DelayedOREPS` under any delay and any rate, and see every term of its regret.

    The browser plays 3,000 episodes of the river, with the random numbers of seeds 0 to 4. Under
    the same delays its runs are those of `play`, until rounding errors build up: at a large rate
    the learner amplifies a change in the last digit. The random patterns of delay use other random
    numbers than `delay_pattern`. The arguments are the settings on which the figure opens.

    Args:
        delay: The mean delay, from 0 to 3,000.
        eta: The learning rate, and gamma too. By default about the theorem's for no delay.
        pattern: "constant", "uniform", "geometric", "heavy-tailed", "batched" or "blackout".
        estimator: "delay-adapted" or "standard".
        costs: "switching", every 500 episodes, or "fixed".

    Returns:
        A figure, which a notebook shows. In a script, call its ``save("playground.html")``.
    """
    chosen = {"pattern": pattern, "estimator": estimator, "costs": costs}
    for name, value in chosen.items():
        checks.check_choice(name, value, _CHOICES[name])
    if checks.as_integer("delay", delay, minimum=0) > EPISODES:
        raise ValueError(f"delay is {delay}. Give at most {EPISODES:,}, the length of the run.")
    if not _LEAST_RATE <= checks.as_number("eta", eta) <= _MOST_RATE:
        raise ValueError(f"eta is {eta}. Give a rate from {_LEAST_RATE:g} to {_MOST_RATE:g}.")
    data = experiment() | {
        "opening": chosen | {"delay": int(delay), "eta": float(eta), "drawn": [], "under": None},
        "choices": _CHOICES,
        "rates": (_LEAST_RATE, _MOST_RATE),
        # In a notebook the address belongs to Jupyter.
        "ownsAddress": os.environ.get(STATIC_VARIABLE) == "1",
    }
    alt = "A playground: the regret of O-REPS and its terms, under delays that you set."
    return embed("playground", "playground/playground.js", data, alt)


def experiment() -> dict[str, Any]:
    """What stays the same under every setting: the river, its costs and the seeds."""
    river = instances.river()
    sequences = {
        "switching": instances.switching_costs([river.cost, river.other_cost], EPISODES, _PERIOD),
        "fixed": instances.fixed_costs(river.cost, EPISODES),
    }
    return {
        "mdp": {
            "shape": river.mdp.shape,
            "start": river.mdp.initial_state,
            "transitions": river.mdp.transitions.ravel().tolist(),
        },
        "episodes": EPISODES,
        "adversaries": {
            name: {
                "tables": [table.ravel().tolist() for table in sequence.tables],
                "period": _PERIOD,
                "best": Problem(river.mdp, sequence).best_occupancy().ravel().tolist(),
            }
            for name, sequence in sequences.items()
        },
        "generators": [_generator_state(seed) for seed in range(SEEDS)],
        "delayGenerator": _generator_state(SEEDS),
    }


def _generator_state(seed: int) -> dict[str, str]:
    """The state of the generator from which `play` draws its paths. JSON has no long integers."""
    world, _ = np.random.default_rng(seed).spawn(2)
    return {name: str(value) for name, value in world.bit_generator.state["state"].items()}
