"""DAPO: exponential weights in every state, on delay-adapted action values less a bonus."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from delaylearn.learners.options import RATES, Options
from delaylearn.learners.policy_passes import bonus_to_go, lower_to_zero, occupancy_of
from delaylearn.learners.softmax import check_finite
from delaylearn.learners.tuning import dapo_tuning
from delaylearn.model.arrays import Floats
from delaylearn.model.messages import Feedback, Setting, Trajectory
from delaylearn.model.successors import successors_of
from delaylearn.model.warn import warn


@dataclass(kw_only=True, eq=False)
class DAPO(Options):
    """Delay-adapted policy optimisation (after Lancewicki, Rosenberg and Sotnikov, 2023).

    This is the form for known transitions. The constants, in the default tuning and in the bonus,
    are this package's choice and may differ from the authors'.

    Args:
        eta: The learning rate. By default (H^2 SAK + H^4 (K + D))^(-1/2).
        gamma: Added to the probability in each estimate, and the scale of the bonus, which is
            absent at 0. By default 2H times the default eta.
        delta: Accepted like the other learners', but nothing depends on it. Changing it warns.
    """

    eta: float | None = None
    gamma: float | None = None
    delta: float = 0.05

    knows_transitions = True

    _checks = RATES

    def start(self, setting: Setting, rng: np.random.Generator) -> None:
        """Begin with the uniform policy."""
        if self.delta != DAPO.delta:
            warn(f"delta is {self.delta}, but nothing in DAPO depends on it. Leave it out.")
        self.tuning = dapo_tuning(setting).overridden(self.eta, self.gamma)
        mdp = setting.known_mdp()
        self._initial_state, self._successors = mdp.initial_state, successors_of(mdp)
        self._when_played: dict[int, Floats] = {}
        self._move_to(np.zeros(setting.shape))

    def policy(self) -> Floats:
        """In each step and state, probabilities proportional to the actions' weights."""
        return self._policy

    def update(self, trajectory: Trajectory, arrived: Sequence[Feedback]) -> None:
        """Charge each action its estimated cost to go, less a bonus for leading to rare states."""
        eta, gamma = self.tuning
        self._when_played[trajectory.episode] = self._log_policy
        if not arrived:
            return
        loss = np.zeros(self._policy.shape)
        for feedback in arrived:
            log_then = self._when_played.pop(feedback.episode)
            then, path = np.exp(log_then), feedback.trajectory.visited
            q = occupancy_of(then, self._initial_state, *self._successors)
            # then / max(then, now), from logarithms because both can underflow to 0.
            ratio = np.exp(np.minimum(log_then[path] - self._log_policy[path], 0.0))
            to_go = np.cumsum(feedback.costs[::-1])[::-1]
            loss[path] += ratio * to_go / (q[path] + gamma)
            loss -= bonus_to_go(self._policy, then, q, gamma, *self._successors)
        self._move_to(self._log_policy - eta * loss)

    def _move_to(self, log_weights: Floats) -> None:
        lowered = lower_to_zero(log_weights)
        weights = np.exp(lowered)
        totals = np.einsum("hsa->hs", weights)[..., None]
        check_finite(totals)
        weights /= totals
        lowered -= np.log(totals)
        self._policy, self._log_policy = weights, lowered
