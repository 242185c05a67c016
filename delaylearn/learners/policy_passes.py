"""DAPO's passes over the steps. They follow only the transitions that have a positive chance."""

import numpy as np

from delaylearn.model.arrays import Floats, Ints
from delaylearn.model.compiled import kernel


@kernel
def occupancy_of(
    policy: Floats, initial_state: int, starts: Ints, following: Ints, chances: Floats
) -> Floats:
    """The occupancy measure of `policy`, (H, S, A). The last three arguments are `Successors`."""
    horizon, n_states, n_actions = policy.shape
    q = np.zeros((horizon, n_states, n_actions))
    reach = np.zeros((horizon + 1, n_states))
    reach[0, initial_state] = 1.0
    for h in range(horizon):
        for s in range(n_states):
            here = reach[h, s]
            if here == 0.0:
                continue
            for a in range(n_actions):
                flow, row = here * policy[h, s, a], s * n_actions + a
                q[h, s, a] = flow
                for entry in range(starts[h, row], starts[h, row + 1]):
                    reach[h + 1, following[entry]] += flow * chances[entry]
    return q


@kernel
def bonus_to_go(
    now: Floats,
    then: Floats,
    q: Floats,
    gamma: float,
    starts: Ints,
    following: Ints,
    chances: Floats,
) -> Floats:
    """The action values of the policy `then`, whose occupancy measure is `q`, for the bonus.

    That is b(s) = 3 gamma H sum_a now * ratio / (q + gamma), and now * ratio = min(now, then).
    """
    horizon, n_states, n_actions = then.shape
    if gamma == 0.0:
        return np.zeros((horizon, n_states, n_actions))
    bonus = np.empty((horizon, n_states, n_actions))
    value = np.zeros((horizon + 1, n_states))
    for h in range(horizon - 1, -1, -1):
        for s in range(n_states):
            local, expected = 0.0, 0.0
            for a in range(n_actions):
                local += min(now[h, s, a], then[h, s, a]) * (gamma / (q[h, s, a] + gamma))
            for a in range(n_actions):
                to_go, row = 3 * horizon * local, s * n_actions + a
                for entry in range(starts[h, row], starts[h, row + 1]):
                    to_go += chances[entry] * value[h + 1, following[entry]]
                bonus[h, s, a] = to_go
                expected += then[h, s, a] * to_go
            value[h, s] = expected
    return bonus


@kernel
def lower_to_zero(log_weights: Floats) -> Floats:
    """`log_weights`, less the largest in each step and state. NumPy is slow on so short an axis."""
    horizon, n_states, n_actions = log_weights.shape
    lowered = np.empty((horizon, n_states, n_actions))
    for h in range(horizon):
        for s in range(n_states):
            largest = log_weights[h, s, 0]
            for a in range(1, n_actions):
                largest = max(largest, log_weights[h, s, a])
            for a in range(n_actions):
                lowered[h, s, a] = log_weights[h, s, a] - largest
    return lowered
