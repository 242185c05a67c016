"""The environment's side of an episode: it draws a path and prices the policy."""

import math

import numpy as np
from numpy.typing import ArrayLike

from delaylearn.model import checks
from delaylearn.model.arrays import Floats, Ints, read_only
from delaylearn.model.compiled import kernel
from delaylearn.model.messages import Feedback, Trajectory
from delaylearn.model.problem import Problem
from delaylearn.model.successors import successors_of

_EPISODES_PER_DRAW = 1024
_FLOAT64 = np.dtype(np.float64)
# A named tuple's own constructor is written in Python, which shows in a small episode's time.
_named = tuple.__new__


class World:
    """Plays the episodes of a problem in order, and keeps their paths and expected costs."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        mdp, episodes = problem.mdp, problem.n_episodes
        self._shape, self._successors, self._rng = mdp.shape, successors_of(mdp), rng
        self._tables, self._order = problem.cost_sequence.tables, problem.cost_sequence.order
        self._states = np.full((episodes, mdp.horizon + 1), mdp.initial_state, dtype=np.intp)
        self._actions = np.zeros((episodes, mdp.horizon), dtype=np.intp)
        self._coins = np.empty((0, mdp.horizon, 2))
        # Learners get rows of these views, so they cannot rewrite the run's history.
        self.states = read_only(self._states.view())
        self.actions = read_only(self._actions.view())
        self.expected_costs = np.empty(episodes)

    def play(self, episode: int, offered: ArrayLike) -> tuple[Floats, Feedback]:
        """Play the policy `offered`. Returns it as an array, and the episode's feedback."""
        if episode % _EPISODES_PER_DRAW == 0:
            self._coins = self._rng.random((_EPISODES_PER_DRAW, self._shape[0], 2))
        costs = np.empty(self._shape[0])
        expected = math.nan
        if type(offered) is np.ndarray and offered.dtype == _FLOAT64:
            policy = offered
            if policy.shape == self._shape:
                expected = self._roll_out(episode, policy, costs)
        if math.isnan(expected):  # Not a clean policy: convert it, or say what is wrong.
            policy = self._converted(episode, offered)
            expected = self._roll_out(episode, policy, costs)
        self.expected_costs[episode] = expected
        trajectory = _named(Trajectory, (episode, self.states[episode], self.actions[episode]))
        return policy, _named(Feedback, (trajectory, costs))

    def _roll_out(self, episode: int, policy: Floats, costs: Floats) -> float:
        return _roll_out(
            policy,
            *self._successors,
            self._tables[self._order.item(episode)],
            episode,
            self._coins,
            self._states,
            self._actions,
            costs,
        )

    def _converted(self, episode: int, offered: ArrayLike) -> Floats:
        try:
            return checks.as_policy(offered, self._shape)
        except (TypeError, ValueError) as error:
            raise type(error)(
                f"In episode {episode} the learner's policy() did not return action "
                f"probabilities of shape {self._shape}: {error}"
            ) from None


@kernel
def _draw(probabilities: Floats, coin: float) -> int:
    """The outcome on which a uniform `coin` falls. Rounding never picks an impossible one."""
    outcome = 0
    for candidate in range(len(probabilities)):
        if probabilities[candidate] > 0.0:
            outcome = candidate
            coin -= probabilities[candidate]
            if coin < 0.0:
                break
    return outcome


@kernel
def _roll_out(
    policy: Floats,
    starts: Ints,
    following: Ints,
    chances: Floats,
    cost: Floats,
    episode: int,
    all_coins: Floats,
    all_states: Ints,
    all_actions: Ints,
    costs: Floats,
) -> float:
    """Fill in one path and its costs. Returns the expected cost, or NaN for a bad policy."""
    horizon, n_states, n_actions = policy.shape
    coins = all_coins[episode % _EPISODES_PER_DRAW]
    states, actions = all_states[episode], all_actions[episode]
    value = np.zeros((horizon + 1, n_states))
    for h in range(horizon - 1, -1, -1):
        for s in range(n_states):
            total = 0.0
            for a in range(n_actions):
                if not policy[h, s, a] >= 0.0:
                    return np.nan
                total += policy[h, s, a]
                action_value, row = cost[h, s, a], s * n_actions + a
                for entry in range(starts[h, row], starts[h, row + 1]):
                    action_value += chances[entry] * value[h + 1, following[entry]]
                value[h, s] += policy[h, s, a] * action_value
            if not abs(total - 1.0) < 1e-11:
                return np.nan
    for h in range(horizon):
        actions[h] = _draw(policy[h, states[h]], coins[h, 0])
        row = states[h] * n_actions + actions[h]
        first, end = starts[h, row], starts[h, row + 1]
        states[h + 1] = following[first:end][_draw(chances[first:end], coins[h, 1])]
        costs[h] = cost[h, states[h], actions[h]]
    return value[0, states[0]]
