"""Delayed OPPO: exponential weights in every state, on optimistic action values."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from delaylearn.geometry.confidence import ConfidenceSet
from delaylearn.geometry.counts import VisitCounts
from delaylearn.geometry.optimism import best_expectations, upper_bound
from delaylearn.learners.estimators import importance_weighted
from delaylearn.learners.options import RATES, Options
from delaylearn.learners.softmax import softmax
from delaylearn.learners.tuning import oppo_tuning
from delaylearn.learners.when_played import SavedSet, SetHistory
from delaylearn.model.arrays import Floats
from delaylearn.model.checks import as_positive
from delaylearn.model.messages import Feedback, Setting, Trajectory


@dataclass(kw_only=True, eq=False)
class DelayedOPPO(Options):
    """Delayed OPPO (after Lancewicki, Rosenberg and Mansour, 2022), for unknown transitions.

    Three details are this package's choice and may differ from the authors': the constants of the
    default tuning, the confidence sets (those of `DelayedUOBREPS`), and counting each path at once.

    Args:
        eta: The learning rate. By default (A^1.5 K + D)^(-2/3) / H.
        gamma: Added to the upper occupancy bound in each estimate. By default
            (A^1.5 K + D)^(-1/3).
        delta: The failure probability of the confidence sets.
        confidence_scale: Multiplies the logarithm in the sets' radius.
    """

    eta: float | None = None
    gamma: float | None = None
    delta: float = 0.05
    confidence_scale: float = 1.0

    _checks = RATES | {"confidence_scale": as_positive}

    def start(self, setting: Setting, rng: np.random.Generator) -> None:
        """Begin with the uniform policy and every transition plausible."""
        self.tuning = oppo_tuning(setting).overridden(self.eta, self.gamma)
        counts = VisitCounts(setting, delta=self.delta, confidence_scale=self.confidence_scale)
        self._sets = SetHistory(counts)
        self._when_played: dict[int, tuple[Floats, SavedSet]] = {}
        self._log_weights = np.zeros(setting.shape)
        self._policy = softmax(self._log_weights)

    def policy(self) -> Floats:
        """In each step and state, probabilities proportional to the actions' weights."""
        return self._policy

    def update(self, trajectory: Trajectory, arrived: Sequence[Feedback]) -> None:
        """Evaluate the policy behind each arriving cost, and shrink the weights by its values."""
        eta, gamma = self.tuning
        self._when_played[trajectory.episode] = (self._policy, self._sets.save())
        self._sets.add(trajectory)
        for feedback in arrived:
            policy, saved = self._when_played.pop(feedback.episode)
            box = self._sets.restore(saved)
            estimate = importance_weighted(feedback, upper_bound(policy, box), gamma)
            self._log_weights -= eta * optimistic_action_values(policy, box, estimate)
        if arrived:
            self._policy = softmax(self._log_weights)


def optimistic_action_values(policy: Floats, box: ConfidenceSet, cost: Floats) -> Floats:
    """The action values of `policy` under the cheapest transitions in `box`. Shape (H, S, A)."""
    action_values = cost.copy()
    for h in reversed(range(len(cost) - 1)):
        value = (policy[h + 1] * action_values[h + 1]).sum(axis=1)
        # The smallest expectation of the value is minus the largest of its negative.
        action_values[h] -= best_expectations(-value[None], box.lower[h], box.upper[h])[0]
    return action_values
