"""Maximising over a confidence set: one row at a time, and the upper occupancy bound."""

import numpy as np
from numpy.typing import ArrayLike

from delaylearn.geometry.confidence import ConfidenceSet
from delaylearn.model import checks
from delaylearn.model.arrays import Floats, Ints
from delaylearn.model.compiled import inlined_kernel, kernel


def upper_occupancy(policy: ArrayLike, box: ConfidenceSet) -> Floats:
    """The largest probability of visiting each (step, state, action) that `box` allows.

    Each entry is maximised by its own transitions. `policy` and the result have shape (H, S, A).
    """
    checks.check_type("box", box, ConfidenceSet, "For a known MDP, use occupancy(policy, mdp).")
    return upper_bound(checks.as_policy(policy, box.shape), box)


def upper_bound(policy: Floats, box: ConfidenceSet) -> Floats:
    """`upper_occupancy` without the checks, for a policy that is known to be valid."""
    return _backward_passes(policy, box._lower, box._upper, box._initial_state)


@kernel
def _backward_passes(policy: Floats, lower: Floats, upper: Floats, initial_state: int) -> Floats:
    """For each target, plan backwards with the transitions that steer towards it the most."""
    horizon, n_states, n_actions = policy.shape
    reach, order = _start_at_targets(horizon, n_states)  # Target (step, s) has row step * S + s.
    best, spare = np.empty(n_states * n_actions), np.empty(n_states * n_actions)
    for h in range(horizon - 2, -1, -1):
        boxes = _side_by_side(lower[h], upper[h])
        for target in range((h + 1) * n_states, horizon * n_states):
            _fill_best_first(reach[target], order[target], boxes, spare, best)
            for s in range(n_states):
                total = 0.0
                for a in range(n_actions):
                    total += policy[h, s, a] * best[s * n_actions + a]
                reach[target, s] = total
    bound = np.empty((horizon, n_states, n_actions))
    for step, s, a in np.ndindex(bound.shape):
        bound[step, s, a] = reach[step * n_states + s, initial_state] * policy[step, s, a]
    return bound


@kernel
def best_expectations(values: Floats, lower: Floats, upper: Floats) -> Floats:
    """The largest p . v over each row's box, for each of n value vectors v.

    `values` has shape (n, S), the bounds have shape (S', A, S), and the result (n, S', A).
    """
    n_sources, n_actions, n_states = lower.shape
    best, spare = np.empty((len(values), n_sources * n_actions)), np.empty(n_sources * n_actions)
    boxes, order = _side_by_side(lower, upper), np.arange(n_states)
    for i in range(len(values)):
        _fill_best_first(values[i], order, boxes, spare, best[i])
    return best.reshape(len(values), n_sources, n_actions)


@inlined_kernel
def _start_at_targets(horizon: int, n_states: int) -> tuple[Floats, Ints]:
    """Each target's chance of being reached from its own step, and any order of the states."""
    reach = np.zeros((horizon * n_states, n_states))
    order = np.empty((horizon * n_states, n_states), dtype=np.int64)
    for target, s in np.ndindex(reach.shape):
        reach[target, s], order[target, s] = s == target % n_states, s
    return reach, order


@inlined_kernel
def _side_by_side(lower: Floats, upper: Floats) -> Floats:
    """One step's boxes, with the rows last so that a loop over them uses vector instructions.

    For next state t, `boxes[t]` holds the lower bounds and `boxes[S + t]` the room above them.
    `boxes[2 S]` is what each row has left once its lower bounds are met.
    """
    n_sources, n_actions, n_states = lower.shape
    boxes = np.empty((2 * n_states + 1, n_sources * n_actions))
    for s, a in np.ndindex(n_sources, n_actions):
        row, spare = s * n_actions + a, 1.0
        for t in range(n_states):
            boxes[t, row] = lower[s, a, t]
            boxes[n_states + t, row] = upper[s, a, t] - lower[s, a, t]
            spare -= lower[s, a, t]
        boxes[2 * n_states, row] = max(spare, 0.0)
    return boxes


@inlined_kernel
def _fill_best_first(
    value: Floats, order: Ints, boxes: Floats, spare: Floats, best: Floats
) -> None:
    """Start from the lower bounds and give the spare probability to the best states first."""
    n_states, n_rows = len(value), len(best)
    n_floors = 0
    for row in range(n_rows):
        best[row], spare[row] = 0.0, boxes[2 * n_states, row]
        n_floors += spare[row] < 1.0
    for t in range(n_states if n_floors else 0):  # Rows that are seldom seen have no lower bounds.
        worth = value[t]
        for row in range(n_rows):
            best[row] += boxes[t, row] * worth
    _rank(value, order)
    for t in order:
        worth, n_unfilled = value[t], 0
        for row in range(n_rows):
            extra = min(boxes[n_states + t, row], spare[row])
            best[row] += extra * worth
            spare[row] -= extra
            n_unfilled += spare[row] > 0.0
        if n_unfilled == 0:
            break


@inlined_kernel
def _rank(value: Floats, ranking: Ints) -> None:
    """Sort `ranking` by falling value. Insertion allocates nothing and suits short lists."""
    for end in range(1, len(ranking)):
        state, place = ranking[end], end
        while place > 0 and value[ranking[place - 1]] < value[state]:
            ranking[place] = ranking[place - 1]
            place -= 1
        ranking[place] = state
