"""Newton's method with backtracking, from given potentials."""

import numpy as np

from delaylearn.geometry.newton.barrier import bend_rows, damp
from delaylearn.geometry.newton.direction import newton_direction
from delaylearn.geometry.newton.flows import measure_flows
from delaylearn.geometry.newton.layout import LOG_LOWER, LOWER, InBox, arrange_weights, exponentiate
from delaylearn.geometry.newton.rows import price_known_rows, solve_box_rows
from delaylearn.model.arrays import Bools, Floats
from delaylearn.model.compiled import inner_kernel, kernel

#: What `solve` returns in place of the number of evaluations when it has no answer.
STALLED, INFEASIBLE, NOT_A_NUMBER = -1, -2, -3

#: The relative imbalance allowed at any state, however faint its flow.
TOLERANCE = 1e-10
#: The imbalance allowed in absolute terms when huge logarithms make rounding exceed that.
MAX_LEAK = 1e-7
#: Backtracking stops at a step shorter than this.
SHORTEST_STEP = 1e-3
_MAX_EVALUATIONS = 300


@kernel
def solve(
    log_weights: Floats,
    bounds: Floats,
    in_box: InBox,
    barrier: float | None,
    initial_state: int,
    log_q: Floats,
    q: Floats,
    policy: Floats,
    potential: Floats,
) -> int:
    """Project exp(`log_weights`), of shape (H, S, A, S) if `in_box`, or else (H, S, A, 1).

    Improves `potential` (H + 1, S) in place, and fills in `log_q` (shaped like the weights), its
    marginal `q` (H, S, A) and the `policy`. Returns the number of evaluations, or a negative code.
    With known transitions, a `barrier` times -sum(log q) is added to the divergence.
    """
    horizon, n_states, n_actions, width = log_weights.shape
    n_rows = n_states * n_actions
    log_w, scratch = np.empty((horizon, width, n_rows)), np.empty((n_states + 4, n_rows))
    rows = np.empty((horizon, n_rows), dtype=np.bool_)
    states = np.empty((horizon + 1, n_states), dtype=np.bool_)
    if not arrange_weights(
        log_weights, bounds, in_box, initial_state, log_w, rows, states, scratch[0]
    ):
        return NOT_A_NUMBER
    if not states[0, initial_state]:
        return INFEASIBLE

    blocks, feeders = np.empty((horizon + 1, n_states, n_states + 1)), np.empty(n_rows, np.int64)
    by_row, by_state = np.empty((4, horizon, n_rows)), np.zeros((5, horizon, n_states))
    g, x, stretch, peak = by_row[0], by_row[1], by_row[2], by_row[3]
    inflow, log_out, log_in, direction = by_state[0], by_state[1], by_state[2], by_state[3]
    # log q = base - g. A barrier's potentials are so large that the difference would lose it.
    base = potential if barrier is None else by_state[4]
    if in_box is None:
        p, log_p, free = bounds[LOWER], bounds[LOG_LOWER], log_w
    else:
        by_entry = np.empty((4, horizon, n_states, n_rows))
        p, log_p, free, weights = by_entry[0], by_entry[1], by_entry[2], by_entry[3]
        exponentiate(log_w, rows, weights, peak)
        stretch.fill(1.0)

    accepted, step, evaluations = np.inf, 0.0, 0
    while True:
        if in_box is None:
            price_known_rows(log_w, p, rows, potential, g)
        else:
            steps = horizon - 1 if evaluations else horizon  # The last step's rows never change.
            solve_box_rows(
                steps, log_w, weights, peak, bounds, rows,
                potential, stretch, p, log_p, free, g, scratch,
            )  # fmt: skip
        if barrier is None:
            largest = _largest(potential)
        else:
            largest = bend_rows(potential, rows, np.log(barrier), g)
        measure_flows(base, g, p, log_p, states, policy, x, inflow, log_out, log_in)
        imbalance = _imbalance(largest, states, log_out, log_in)
        evaluations += 1
        if imbalance <= TOLERANCE:
            break
        if evaluations == _MAX_EVALUATIONS:
            return STALLED
        # A step that is short already is taken anyway: it crosses the kink that blocks the search.
        if imbalance <= (1.0 - 1e-4 * step) * accepted or step < SHORTEST_STEP:
            if not imbalance < np.inf:
                return STALLED
            if barrier is not None:
                damp(rows, np.log(barrier), g, x, policy)
            newton_direction(
                in_box, base, g, p, log_p, free, states,
                policy, x, inflow, log_out, log_in, direction, blocks, scratch, feeders,
            )  # fmt: skip
            accepted, step, move = imbalance, 1.0, 1.0
        else:
            step /= 2
            move = -step
        for h in range(horizon):
            for s in range(n_states):
                potential[h, s] += move * direction[h, s]

    for h in range(horizon):
        for s in range(n_states):
            outflow = np.exp(log_out[h, s]) if states[h, s] else 0.0
            is_rough = abs(log_out[h, s] - log_in[h, s]) > MAX_LEAK
            if is_rough and not abs(outflow - np.exp(log_in[h, s])) <= MAX_LEAK:
                return STALLED
            for a in range(n_actions):
                row = s * n_actions + a
                q[h, s, a] = outflow * policy[h, s, a]
                for t in range(width):
                    log_q[h, s, a, t] = base[h, s] - g[h, row]
                    if in_box is not None:
                        log_q[h, s, a, t] += log_p[h, t, row]
    return evaluations


@inner_kernel
def _largest(potential: Floats) -> float:
    largest = 0.0
    for h in range(potential.shape[0]):
        for s in range(potential.shape[1]):
            largest = max(largest, abs(potential[h, s]))
    return largest


@inner_kernel
def _imbalance(largest: float, states: Bools, log_out: Floats, log_in: Floats) -> float:
    """The Euclidean norm of log outflow - log inflow, less what rounding can explain."""
    horizon, n_states = log_out.shape
    total = 0.0
    for h in range(horizon):
        for s in range(n_states):
            rounding = 4e-15 * (largest + abs(log_out[h, s]))
            excess = abs(log_out[h, s] - log_in[h, s]) - rounding
            if states[h, s] and not excess <= 0.0:
                total += excess * excess
    return np.sqrt(total)
