"""The solver's copy of the bounds and the weights, and which entries can be positive."""

from typing import Literal

import numpy as np

from delaylearn.model.arrays import Bools, Floats
from delaylearn.model.compiled import inner_kernel, kernel

#: The first axis of the array that `arrange_bounds` returns.
LOWER, UPPER, LOG_LOWER, LOG_UPPER = range(4)
#: Bounds that add up to within this of 1 are taken to add up to 1.
TIGHT = 1e-13

#: True for a confidence set, and None for known transitions. Numba drops a branch that tests for
#: None before it compiles, so a learner does not wait for the code of the other case.
InBox = Literal[True] | None


def arrange_transitions(transitions: Floats) -> Floats:
    """Like `arrange_bounds`, for known transitions. They are arranged once, so NumPy will do."""
    horizon, n_states, _, _ = transitions.shape
    p = transitions.reshape(horizon, -1, n_states).transpose(0, 2, 1)
    bounds = np.empty((4, *p.shape))
    bounds[LOWER] = bounds[UPPER] = p
    with np.errstate(divide="ignore"):
        bounds[LOG_LOWER] = bounds[LOG_UPPER] = np.log(bounds[LOWER])
    return bounds


@kernel
def arrange_bounds(lower: Floats, upper: Floats) -> Floats:
    """Bounds (H, S, A, S) and their logarithms, with axes (kind, step, next state, row)."""
    horizon, n_states, n_actions, _ = lower.shape
    bounds = np.empty((4, horizon, n_states, n_states * n_actions))
    for h in range(horizon):
        for s in range(n_states):
            for a in range(n_actions):
                arrange_row(lower, upper, h, s, a, bounds)
    return bounds


@inner_kernel
def arrange_row(lower: Floats, upper: Floats, h: int, s: int, a: int, bounds: Floats) -> None:
    """Fill in one row of what `arrange_bounds` returns."""
    _, n_states, n_actions, _ = lower.shape
    row, floor = s * n_actions + a, 0.0
    for t in range(n_states):
        floor += lower[h, s, a, t]
    for t in range(n_states):
        low, high = lower[h, s, a, t], upper[h, s, a, t]
        if floor >= 1.0 - TIGHT:
            high = low
        elif high >= 1.0:
            high = np.inf  # It never binds, and rounding must not say that it does.
        bounds[LOWER, h, t, row], bounds[UPPER, h, t, row] = low, high
        bounds[LOG_LOWER, h, t, row] = np.log(low) if low > 0.0 else -np.inf
        bounds[LOG_UPPER, h, t, row] = np.log(high) if high < np.inf else np.inf


@inner_kernel
def arrange_weights(
    log_weights: Floats,
    bounds: Floats,
    in_box: InBox,
    initial_state: int,
    log_w: Floats,
    rows: Bools,
    states: Bools,
    room: Floats,
) -> bool:
    """Fill in the log-weights by (step, next state, row), and masks of the usable rows and states.

    A row is usable if some occupancy measure of finite divergence visits it. Entries that must be
    zero get the log-weight -inf. With known transitions the next-state axis has length 1.
    `room` is working space, with one entry for each row. Returns False for a NaN or +inf.
    """
    horizon, n_states, n_actions, _ = log_weights.shape
    n_rows = n_states * n_actions

    # Backwards: a row must be able to put all its probability on states that can go on.
    for t in range(n_states):
        states[horizon, t] = True
    for h in range(horizon - 1, -1, -1):
        b = min(h, bounds.shape[1] - 1)
        for s in range(n_states):
            for a in range(n_actions):
                room[s * n_actions + a] = 0.0
                for t in range(log_w.shape[1]):
                    log_w[h, t, s * n_actions + a] = log_weights[h, s, a, t]
                    if not log_weights[h, s, a, t] < np.inf:
                        return False
        for t in range(n_states):
            for row in range(n_rows):
                weight = log_w[h, 0 if in_box is None else t, row]
                if states[h + 1, t] and weight > -np.inf and bounds[UPPER, b, t, row] > 0.0:
                    room[row] += min(bounds[UPPER, b, t, row], 1.0)
                    continue
                if bounds[LOWER, b, t, row] > 0.0:
                    room[row] = -np.inf
                if in_box is not None:
                    log_w[h, t, row] = -np.inf
        for s in range(n_states):
            states[h, s] = False
            for row in range(s * n_actions, (s + 1) * n_actions):
                rows[h, row] = room[row] >= 1.0 - TIGHT
                states[h, s] |= rows[h, row]

    # Forwards: keep what the initial state can reach.
    for s in range(n_states):
        states[0, s] &= s == initial_state
    for h in range(horizon):
        b = min(h, bounds.shape[1] - 1)
        for s in range(n_states):
            for row in range(s * n_actions, (s + 1) * n_actions):
                rows[h, row] &= states[h, s]
        for t in range(n_states):
            states[h + 1, t] = False
            for row in range(n_rows):
                if in_box is None:
                    is_open = bounds[UPPER, b, t, row] > 0.0
                else:
                    is_open = log_w[h, t, row] > -np.inf
                if rows[h, row] and is_open:
                    states[h + 1, t] = True
                    break
    return True


@kernel
def find_usable(
    log_weights: Floats,
    bounds: Floats,
    in_box: InBox,
    initial_state: int,
    log_w: Floats,
    rows: Bools,
) -> None:
    """`arrange_weights`, for a caller in Python."""
    horizon, n_states, n_actions, _ = log_weights.shape
    states, room = np.empty((horizon + 1, n_states), dtype=np.bool_), np.empty(n_states * n_actions)
    arrange_weights(log_weights, bounds, in_box, initial_state, log_w, rows, states, room)


@inner_kernel
def exponentiate(log_w: Floats, rows: Bools, weights: Floats, peak: Floats) -> None:
    """Fill in the weights divided by their row's largest, and the logarithm of that largest."""
    horizon, width, n_rows = log_w.shape
    for h in range(horizon):
        for row in range(n_rows):
            peak[h, row] = log_w[h, 0, row]
        for t in range(1, width):
            for row in range(n_rows):
                peak[h, row] = max(peak[h, row], log_w[h, t, row])
        for t in range(width):
            for row in range(n_rows):
                usable = rows[h, row]
                weights[h, t, row] = np.exp(log_w[h, t, row] - peak[h, row]) if usable else 1.0
