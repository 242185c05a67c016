"""DAPO: exponential weights in every state, on delay-adapted action values less a bonus."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from delaylearn.learners.estimators import importance_weighted
from delaylearn.learners.options import RATES, Options
from delaylearn.learners.softmax import softmax
from delaylearn.learners.tuning import dapo_tuning
from delaylearn.model.arrays import Floats
from delaylearn.model.compiled import kernel
from delaylearn.model.messages import Feedback, Setting, Trajectory
from delaylearn.model.planning import forward_pass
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
        self._mdp = setting.known_mdp()
        self._when_played: dict[int, tuple[Floats, Floats]] = {}
        self._move_to(np.zeros(setting.shape))

    def policy(self) -> Floats:
        """In each step and state, probabilities proportional to the actions' weights."""
        return self._policy

    def update(self, trajectory: Trajectory, arrived: Sequence[Feedback]) -> None:
        """Charge each action its estimated cost to go, less a bonus for leading to rare states."""
        eta, gamma = self.tuning
        self._when_played[trajectory.episode] = (self._policy, self._log_policy)
        if not arrived:
            return
        p, loss = self._mdp.transitions, np.zeros(self._policy.shape)
        for feedback in arrived:
            then, log_then = self._when_played.pop(feedback.episode)
            q = forward_pass(then, p, self._mdp.initial_state)
            # then / max(then, now), from logarithms because both can underflow to 0.
            ratio = np.exp(np.minimum(log_then - self._log_policy, 0.0))
            to_go = Feedback(feedback.trajectory, feedback.costs[::-1].cumsum()[::-1])
            loss += ratio * importance_weighted(to_go, q, gamma)
            loss -= bonus_to_go(self._policy * ratio, then, q, p, gamma)
        self._move_to(self._log_policy - eta * loss)

    def _move_to(self, log_weights: Floats) -> None:
        self._policy = softmax(log_weights)
        self._log_policy = log_weights - np.logaddexp.reduce(log_weights, axis=2, keepdims=True)


@kernel
def bonus_to_go(weight: Floats, policy: Floats, q: Floats, p: Floats, gamma: float) -> Floats:
    """The action values of `policy` for the bonus b(s) = 3 gamma H sum_a weight / (q + gamma)."""
    horizon, n_states, n_actions = policy.shape
    bonus = np.zeros((horizon, n_states, n_actions))
    if gamma == 0.0:
        return bonus
    value = np.zeros((horizon + 1, n_states))
    for h in range(horizon - 1, -1, -1):
        for s in range(n_states):
            local = 0.0
            for a in range(n_actions):
                local += 3 * horizon * weight[h, s, a] * (gamma / (q[h, s, a] + gamma))
            for a in range(n_actions):
                bonus[h, s, a] = local
                for following in range(n_states):
                    bonus[h, s, a] += p[h, s, a, following] * value[h + 1, following]
                value[h, s] += policy[h, s, a] * bonus[h, s, a]
    return bonus
