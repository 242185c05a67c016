"""Delayed Exp3: exponential weights for a bandit, which is an MDP of one step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from delaylearn.learners.options import RATES, Options
from delaylearn.learners.own_estimator import EstimatorFunction, check_estimator, estimator_for
from delaylearn.learners.softmax import softmax
from delaylearn.learners.tuning import exp3_tuning
from delaylearn.learners.when_played import WhenPlayed
from delaylearn.model.arrays import Floats
from delaylearn.model.messages import Feedback, Setting, Trajectory


@dataclass(kw_only=True, eq=False)
class DelayedExp3(Options):
    """Exp3 that uses each cost when it arrives. It needs H = 1.

    Args:
        eta: The learning rate. By default sqrt(log(A) / (AK + D)).
        gamma: Added to the probability in each estimate. By default 0.
        delta: The failure probability in `analysis.term_bounds`. Play does not depend on it.
        estimator: "standard", "delay-adapted", or your own
            `function(feedback, then, now, gamma)`, which returns an estimate of shape (H, S, A).
            `then` and `now` are the probabilities at play and on arrival.
    """

    eta: float | None = None
    gamma: float | None = None
    delta: float = 0.05
    estimator: str | EstimatorFunction = "standard"

    decomposition = "mirror descent"

    _checks = RATES | {"estimator": check_estimator}

    def start(self, setting: Setting, rng: np.random.Generator) -> None:
        """Begin with equal weights."""
        if setting.horizon != 1:
            raise ValueError(
                f"DelayedExp3 plays one step, but the horizon is {setting.horizon}. "
                "Use DelayedOREPS or DelayedUOBREPS."
            )
        self.tuning = exp3_tuning(setting).overridden(self.eta, self.gamma)
        self._estimate = estimator_for(self.estimator, setting)
        self._is_initial = (np.arange(setting.n_states) == setting.initial_state)[:, None]
        self._log_weights = np.zeros(setting.shape)
        self._p = softmax(self._log_weights)
        self._p_when_played = WhenPlayed(path_only=isinstance(self.estimator, str))

    def policy(self) -> Floats:
        """The probability of each arm, of shape (1, S, A)."""
        return self._p

    def update(self, trajectory: Trajectory, arrived: Sequence[Feedback]) -> None:
        """Shrink the weight of each arm whose cost has just arrived."""
        eta, gamma = self.tuning
        self._p_when_played.keep(trajectory, self._p)
        for feedback in arrived:
            then = self._p_when_played.pop(feedback.episode)
            self._log_weights -= eta * self._estimate(feedback, then, now=self._p, gamma=gamma)
        if arrived:
            self._p = softmax(self._log_weights)

    def snapshot(self) -> dict[str, Floats]:
        """The occupancy measure `q` and its logarithm `log_q`."""
        log_p = self._log_weights - np.logaddexp.reduce(self._log_weights, axis=2, keepdims=True)
        log_q = np.where(self._is_initial, log_p, -np.inf)
        return {"q": np.where(self._is_initial, self._p, 0.0), "log_q": log_q}
