"""Delayed UOB-REPS: mirror descent over the occupancy measures of a confidence set."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from delaylearn.geometry.confidence import ConfidenceSet
from delaylearn.geometry.counts import VisitCounts, current_set
from delaylearn.geometry.optimism import upper_bound
from delaylearn.geometry.projection import SOLVERS, project_logs
from delaylearn.geometry.reweighing import reweigh
from delaylearn.learners.options import RATES, Options, one_of
from delaylearn.learners.own_estimator import EstimatorFunction, check_estimator, estimator_for
from delaylearn.learners.tuning import uob_reps_tuning
from delaylearn.learners.when_played import WhenPlayed
from delaylearn.model.arrays import Floats
from delaylearn.model.checks import as_positive
from delaylearn.model.messages import Feedback, Setting, Trajectory


@dataclass(kw_only=True, eq=False)
class DelayedUOBREPS(Options):
    """Delayed UOB-REPS (Jin et al., 2022), for unknown transitions.

    Args:
        eta: The learning rate. By default the theorem's.
        gamma: Added to the upper occupancy bound in each estimate. By default the theorem's.
        delta: The failure probability of the confidence sets and in the theorem's tuning.
        confidence_scale: Multiplies the logarithm in the sets' radius. The paper's value is 1.
        estimator: "delay-adapted", "standard", or your own
            `function(feedback, then, now, gamma)`, which returns an estimate of shape (H, S, A).
            `then` and `now` are the upper occupancy bounds at play and on arrival.
        solver: "newton" or "cvxpy", for the projection.
        trajectories: "delayed" counts a path when its costs arrive, as the paper's proof needs.
            "immediate" counts it at once, as the paper's main text does.
    """

    eta: float | None = None
    gamma: float | None = None
    delta: float = 0.05
    confidence_scale: float = 1.0
    estimator: str | EstimatorFunction = "delay-adapted"
    solver: str = "newton"
    trajectories: str = "delayed"

    decomposition = "mirror descent"

    _checks = RATES | {
        "confidence_scale": as_positive,
        "estimator": check_estimator,
        "solver": one_of(SOLVERS),
        "trajectories": one_of(("delayed", "immediate")),
    }
    _live_options = ("solver",)

    def start(self, setting: Setting, rng: np.random.Generator) -> None:
        """Begin with every transition plausible, and so with the uniform policy."""
        self.tuning = uob_reps_tuning(setting, self.delta).overridden(self.eta, self.gamma)
        self._estimate = estimator_for(self.estimator, setting)
        self._counts = VisitCounts(
            setting, delta=self.delta, confidence_scale=self.confidence_scale
        )
        self._counts_at_once = self.trajectories == "immediate"
        self._bound_when_played = WhenPlayed(path_only=isinstance(self.estimator, str))
        self._move_to(np.zeros((*setting.shape, setting.n_states)), current_set(self._counts))

    def policy(self) -> Floats:
        """The policy of the current occupancy measure."""
        return self._policy

    def update(self, trajectory: Trajectory, arrived: Sequence[Feedback]) -> None:
        """Take one mirror-descent step on the costs that arrived, into the new confidence set."""
        eta, gamma = self.tuning
        self._bound_when_played.keep(trajectory, self._bound)
        paths = [trajectory] if self._counts_at_once else [it.trajectory for it in arrived]
        if not paths:
            return
        for path in paths:
            self._counts.add(path)
        loss = np.zeros(self._bound.shape)
        for feedback in arrived:
            then = self._bound_when_played.pop(feedback.episode)
            loss += self._estimate(feedback, then, now=self._bound, gamma=gamma)
        log_weights = reweigh(self._log_q, eta, loss)  # log q - eta * loss
        self._move_to(log_weights, current_set(self._counts))

    def snapshot(self) -> dict[str, Floats]:
        """`q` and its upper occupancy `bound`, both (H, S, A), and `log_q`, (H, S, A, S)."""
        return {"q": self._q, "log_q": self._log_q, "bound": self._bound}

    def _move_to(self, log_weights: Floats, box: ConfidenceSet) -> None:
        self._log_q, self._q, self._policy, _ = project_logs(log_weights, box, self.solver)
        self._bound = upper_bound(self._policy, box)
