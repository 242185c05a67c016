"""Reading a recorded run: what its learner declares, and the package's estimates of its costs."""

from typing import Any

import numpy as np

from delaylearn.experiments.run import Run
from delaylearn.learners.checked import unchecked
from delaylearn.learners.estimators import ESTIMATORS
from delaylearn.learners.tuning import Tuning
from delaylearn.model import checks
from delaylearn.model.arrays import Floats, Ints
from delaylearn.model.messages import Feedback, Trajectory

#: What a learner's `snapshot()` must hold for each value of its `decomposition`.
SNAPSHOTS = {
    "mirror descent": ("q", "log_q"),
    "ftrl": ("q", "log_q", "bound", "lower", "upper"),
    "estimates": ("q",),
    "hedge": ("weights", "bonus", "bound", "empirical"),
    "barrier": ("q", "log_q", "eta", "barrier"),
}
#: The values for which the estimates are those that the learner notes, and are never guessed.
ALWAYS_NOTED = ("estimates", "barrier")


def learner_of(run: Run) -> Any:
    """The learner whose steps the run recorded."""
    checks.check_type("run", run, Run, "Pass what play returned.")
    return unchecked(run.learner)


def family_of(run: Run) -> str:
    """The learner's `decomposition`: which proof applies to the run."""
    family = getattr(learner_of(run), "decomposition", None)
    if family is None:
        raise TypeError(
            f"The regret of {type(learner_of(run)).__name__} has no known decomposition. Use "
            "run.regret, or play DelayedExp3, DelayedHedge, DelayedUOBFTRL, DelayedOREPS, "
            "DelayedUOBREPS, AdaptiveOREPS or BarrierFTRL. "
            "A learner of your own needs `decomposition` and `snapshot()`."
        )
    checks.check_choice("The learner's decomposition", family, SNAPSHOTS)
    return family


def tuning_of(run: Run) -> Tuning:
    """The eta and gamma of a run that cannot be analysed without them."""
    if run.eta is None or run.gamma is None:
        raise TypeError("The run has no eta or no gamma. Give the learner both as attributes.")
    return Tuning(run.eta, run.gamma)


def named_estimates(run: Run, name: str) -> Floats:
    """What the package's estimator `name` makes of each report that arrived. Shape (K, H, S, A)."""
    problem, gamma = run.problem, tuning_of(run).gamma
    probability = run.trace["bound" if "bound" in run.trace else "q"]
    episodes, steps = np.ogrid[: problem.n_episodes, : problem.mdp.horizon]
    sequence = problem.cost_sequence
    paid = sequence[episodes, steps, run.states[:, :-1], run.actions]
    result = np.zeros(sequence.shape)
    for k, arrival in enumerate(problem.arrivals.tolist()):
        if arrival < len(result):
            feedback = Feedback(Trajectory(k, run.states[k], run.actions[k]), paid[k])
            result[k] = ESTIMATORS[name](feedback, probability[k], probability[arrival], gamma)
    return result


def by_arrival(arrivals: Ints, per_episode: Floats) -> Floats:
    """Row t is the sum of the rows of the episodes whose feedback arrived at the end of t."""
    arrived = arrivals < len(arrivals)
    total = np.zeros_like(per_episode)
    np.add.at(total, arrivals[arrived], per_episode[arrived])
    return total


def inner(left: Floats, right: Floats) -> Floats:
    """The inner product of each episode's (H, S, A) arrays. Either side may be one for all."""
    return np.einsum("...hsa,...hsa->...", left, right)


def check_recorded(run: Run) -> None:
    """Refuse a run that does not hold what its learner's decomposition needs."""
    missing = [name for name in SNAPSHOTS[family_of(run)] if name not in run.trace]
    if run.policies is None:
        raise ValueError("This run was played with record=False. Play it again with record=True.")
    if missing:
        raise TypeError(f"The learner's snapshot() has no {missing[0]!r}. Add it and play again.")
