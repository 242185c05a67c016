"""Delayed O-REPS: mirror descent over the occupancy measures of a known MDP."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from delaylearn.geometry.projection import SOLVERS
from delaylearn.geometry.projector import Projector
from delaylearn.learners.options import RATES, Options, one_of
from delaylearn.learners.own_estimator import EstimatorFunction, check_estimator, estimator_for
from delaylearn.learners.tuning import oreps_tuning
from delaylearn.learners.when_played import WhenPlayed
from delaylearn.model.arrays import Floats
from delaylearn.model.messages import Feedback, Setting, Trajectory


@dataclass(kw_only=True, eq=False)
class DelayedOREPS(Options):
    """Delayed O-REPS (Jin et al., 2022), for known transitions.

    Args:
        eta: The learning rate. By default the theorem's.
        gamma: Added to the probability in each estimate. By default the theorem's.
        delta: The failure probability in the theorem's tuning.
        estimator: "delay-adapted", "standard", or your own
            `function(feedback, then, now, gamma)`, which returns an estimate of shape (H, S, A).
            `then` and `now` are the occupancy measures at play and on arrival.
        solver: "newton" or "cvxpy", for the projection.
    """

    eta: float | None = None
    gamma: float | None = None
    delta: float = 0.05
    estimator: str | EstimatorFunction = "delay-adapted"
    solver: str = "newton"

    knows_transitions = True
    decomposition = "mirror descent"

    _checks = RATES | {"estimator": check_estimator, "solver": one_of(SOLVERS)}

    def start(self, setting: Setting, rng: np.random.Generator) -> None:
        """Begin at the projection of equal weights: the occupancy measure of most entropy."""
        self.tuning = oreps_tuning(setting, self.delta).overridden(self.eta, self.gamma)
        self._project = Projector(setting.known_mdp(), self.solver).project
        self._estimate = estimator_for(self.estimator, setting)
        self._q_when_played = WhenPlayed(path_only=isinstance(self.estimator, str))
        self._move_to(np.zeros(setting.shape))

    def policy(self) -> Floats:
        """The policy of the current occupancy measure."""
        return self._policy

    def update(self, trajectory: Trajectory, arrived: Sequence[Feedback]) -> None:
        """Take one mirror-descent step on the costs that arrived in this episode."""
        eta, gamma = self.tuning
        self._q_when_played.keep(trajectory, self._q)
        if not arrived:
            return
        loss = np.zeros(self._q.shape)
        for feedback in arrived:
            then = self._q_when_played.pop(feedback.episode)
            loss += self._estimate(feedback, then, now=self._q, gamma=gamma)
        self._move_to(self._log_q - eta * loss)

    def snapshot(self) -> dict[str, Floats]:
        """The occupancy measure `q` and its logarithm `log_q`, both (H, S, A)."""
        return {"q": self._q, "log_q": self._log_q}

    def _move_to(self, log_weights: Floats) -> None:
        self._log_q, self._q, self._policy, _ = self._project(log_weights)
