"""Delayed UOB-FTRL: follow the regularised leader over a shrinking set of occupancy measures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from delaylearn.geometry.confidence import ConfidenceSet, intersect
from delaylearn.geometry.counts import VisitCounts
from delaylearn.geometry.optimism import upper_bound
from delaylearn.geometry.projection import SOLVERS, Projection, project_logs
from delaylearn.learners.estimators import importance_weighted
from delaylearn.learners.options import RATES, Options, one_of, optional
from delaylearn.learners.tuning import ftrl_delta, ftrl_tuning
from delaylearn.learners.when_played import WhenPlayed
from delaylearn.model.arrays import Floats
from delaylearn.model.checks import as_failure_probability, as_positive
from delaylearn.model.messages import Feedback, Setting, Trajectory
from delaylearn.model.warn import warn


def regularised_leader(
    loss: Floats, eta: float, box: ConfidenceSet, solver: str, start: Floats | None = None
) -> Projection:
    """The minimiser of <q, loss> + sum(q log q) / eta: the projection of exp(-eta loss)."""
    log_weights = np.empty(box.lower.shape)
    log_weights[:] = -eta * loss[..., None]
    return project_logs(log_weights, box, solver, start)


@dataclass(kw_only=True, eq=False)
class DelayedUOBFTRL(Options):
    """Delayed UOB-FTRL (Jin et al., 2022), for unknown transitions.

    It optimises over the intersection of all confidence sets so far. If a row of that intersection
    becomes empty, it warns once and restarts the row from the current set.

    Args:
        eta: The learning rate. By default the theorem's.
        gamma: Added to the upper occupancy bound in each estimate. By default the theorem's.
        delta: The failure probability. By default the theorem's, 1 / ((HSA)^2 K^5).
        confidence_scale: Multiplies the logarithm in the sets' radius. The paper's value is 1.
        solver: "newton" or "cvxpy", for the minimisation.
    """

    eta: float | None = None
    gamma: float | None = None
    delta: float | None = None
    confidence_scale: float = 1.0
    solver: str = "newton"

    decomposition = "ftrl"

    _checks = RATES | {
        "delta": optional(as_failure_probability),
        "confidence_scale": as_positive,
        "solver": one_of(SOLVERS),
    }
    _live_options = ("solver",)

    def start(self, setting: Setting, rng: np.random.Generator) -> None:
        """Begin with no loss and every transition plausible, and so with the uniform policy."""
        delta = ftrl_delta(setting) if self.delta is None else self.delta
        self.tuning = ftrl_tuning(setting, delta).overridden(self.eta, self.gamma)
        self._counts = VisitCounts(setting, delta=delta, confidence_scale=self.confidence_scale)
        self._box = self._counts.confidence_set()
        self._observed_loss = np.zeros(setting.shape)
        self._bound_when_played = WhenPlayed(path_only=True)
        self._has_warned = False
        self._potential = np.zeros((setting.horizon + 1, setting.n_states))
        self._follow_leader()

    def policy(self) -> Floats:
        """The policy of the current occupancy measure."""
        return self._policy

    def update(self, trajectory: Trajectory, arrived: Sequence[Feedback]) -> None:
        """Shrink the set, add the costs that arrived to the total, and minimise afresh."""
        self._bound_when_played.keep(trajectory, self._bound)
        self._counts.add(trajectory)
        self._box, emptied = intersect(self._box, self._counts.confidence_set())
        if emptied:
            self._warn_once(trajectory.episode)
        for feedback in arrived:
            then = self._bound_when_played.pop(feedback.episode)
            self._observed_loss += importance_weighted(feedback, then, self.tuning.gamma)
        self._follow_leader()

    def snapshot(self) -> dict[str, Floats]:
        """`q` and `bound`, (H, S, A); `log_q` and the set's `lower` and `upper`, (H, S, A, S)."""
        box = {"lower": self._box.lower, "upper": self._box.upper}
        return {"q": self._q, "log_q": self._log_q, "bound": self._bound, **box}

    def _follow_leader(self) -> None:
        self._log_q, self._q, self._policy, self._potential = regularised_leader(
            self._observed_loss, self.tuning.eta, self._box, self.solver, self._potential
        )
        self._bound = upper_bound(self._policy, self._box)

    def _warn_once(self, episode: int) -> None:
        if not self._has_warned:
            self._has_warned = True
            warn(
                f"In episode {episode} the confidence sets' intersection became empty in a row, "
                "which restarts from the current set. Some set has missed the true transitions, "
                f"so the theorem no longer applies. Raise confidence_scale "
                f"(now {self.confidence_scale:g}) to make this rare."
            )
