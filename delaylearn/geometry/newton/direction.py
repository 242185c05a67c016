"""The Newton direction for log outflow = log inflow.

For the change d_h in step h's potentials, the linearised balance reads

    (I + C_h) d_h - B_h d_{h-1} - P_h d_{h+1} = log inflow - log outflow.

P_h is the policy's transition matrix, B_h says where each state's inflow comes from, and C_h is how
the inflow answers to this step's potentials. Going backwards gives d_h = G_h d_{h-1} + f_h.
"""

import numpy as np

from delaylearn.geometry.newton.flows import FAINT
from delaylearn.geometry.newton.layout import InBox
from delaylearn.model.arrays import Bools, Floats, Ints
from delaylearn.model.compiled import inner_summing_kernel

# How many times more a looked-up entry costs than one in a vectorised sum.
_SPARSE = 8


@inner_summing_kernel
def newton_direction(
    in_box: InBox,
    potential: Floats,
    g: Floats,
    p: Floats,
    log_p: Floats,
    free: Floats,
    states: Bools,
    policy: Floats,
    x: Floats,
    inflow: Floats,
    log_out: Floats,
    log_in: Floats,
    direction: Floats,
    blocks: Floats,
    scratch: Floats,
    feeders: Ints,
) -> None:
    """Fill in `direction`, of shape (H, S).

    The last three arguments are working space, of shapes (H + 1, S, S + 1), (S + 4, SA) and (SA,).
    """
    horizon, n_states, n_actions = policy.shape
    n_rows = n_states * n_actions
    gain, matrix = blocks, blocks[horizon]  # gain[h] is G_h, with f_h as its last column.
    origin, free_origin, free_mass, n_free = scratch[0], scratch[1], scratch[2], scratch[3]
    free_share = scratch[4:]
    n_feeders = 0  # How many rows add to C_h. `feeders` lists them.

    for h in range(horizon - 1, -1, -1):
        before, here = min(h - 1, len(p) - 1), min(h, len(p) - 1)
        if in_box is not None and h > 0:
            for row in range(n_rows):
                free_mass[row], n_free[row] = 1e-300, 0.0
            for t in range(n_states):
                for row in range(n_rows):
                    free_share[t, row] = free[before, t, row] * p[before, t, row]
                    free_mass[row] += free_share[t, row]
                    n_free[row] += free[before, t, row]
            n_feeders = 0  # The two sums below cancel in a row that no bound clips.
            for row in range(n_rows):
                free_mass[row] = 1.0 / free_mass[row]
                feeders[n_feeders] = row
                n_feeders += n_free[row] < n_states
            for t in range(n_states):
                for row in range(n_rows):
                    free_share[t, row] *= free_mass[row]

        for s in range(n_states):
            for t in range(n_states + 1):
                matrix[s, t] = gain[h, s, t] = 0.0
            if not states[h, s]:
                matrix[s, s] = 1.0
                continue
            for a in range(n_actions):  # This adds up to 1, unless a barrier has damped the policy.
                matrix[s, s] += policy[h, s, a]
            gain[h, s, n_states] = log_in[h, s] - log_out[h, s]

            if h > 0:
                if inflow[h, s] >= FAINT:
                    per_unit = 1.0 / inflow[h, s]
                    for row in range(n_rows):
                        origin[row] = x[h - 1, row] * p[before, s, row] * per_unit
                else:
                    for row in range(n_rows):
                        log_x = potential[h - 1, row // n_actions] - g[h - 1, row]
                        origin[row] = np.exp(log_x + log_p[before, s, row] - log_in[h, s])
                for source in range(n_states):
                    for a in range(n_actions):
                        gain[h, s, source] += origin[source * n_actions + a]
                if in_box is None:
                    n_feeders = 0
                    for row in range(n_rows):
                        feeders[n_feeders] = row
                        n_feeders += origin[row] != 0.0
                else:
                    total = 0.0
                    for row in range(n_rows):
                        free_origin[row] = origin[row] * free[before, s, row]
                        total += free_origin[row]
                    matrix[s, s] += total
                for t in range(n_states):
                    if not states[h, t]:
                        continue
                    total = 0.0
                    if _SPARSE * n_feeders < n_rows:
                        for i in range(n_feeders):
                            row = feeders[i]
                            total += origin[row] * p[before, t, row]
                            if in_box is not None:
                                total -= free_origin[row] * free_share[t, row]
                    else:
                        for row in range(n_rows):
                            total += origin[row] * p[before, t, row]
                            if in_box is not None:
                                total -= free_origin[row] * free_share[t, row]
                    matrix[s, t] += total

            if h < horizon - 1:
                for t in range(n_states):
                    onward = 0.0
                    for a in range(n_actions):
                        onward += policy[h, s, a] * p[here, t, s * n_actions + a]
                    if onward > 0.0:
                        for column in range(n_states):
                            matrix[s, column] -= onward * gain[h + 1, t, column]
                        gain[h, s, n_states] += onward * gain[h + 1, t, n_states]
        _solve_in_place(matrix, gain[h])

    for h in range(horizon):
        for s in range(n_states):
            total = gain[h, s, n_states]
            for t in range(n_states if h > 0 else 0):
                total += gain[h, s, t] * direction[h - 1, t]
            direction[h, s] = total


@inner_summing_kernel
def _solve_in_place(matrix: Floats, right: Floats) -> None:
    """Gauss-Jordan with row pivoting. At these sizes a call to LAPACK costs more than the work."""
    size, width = right.shape
    for column in range(size):
        pivot = column
        for row in range(column + 1, size):
            if abs(matrix[row, column]) > abs(matrix[pivot, column]):
                pivot = row
        if pivot != column:
            for j in range(size):
                matrix[column, j], matrix[pivot, j] = matrix[pivot, j], matrix[column, j]
            for j in range(width):
                right[column, j], right[pivot, j] = right[pivot, j], right[column, j]
        inverse = 1.0 / matrix[column, column]
        for row in range(size):
            factor = matrix[row, column] * inverse
            if row != column and factor != 0.0:
                for j in range(size):
                    matrix[row, j] -= factor * matrix[column, j]
                for j in range(width):
                    right[row, j] -= factor * right[column, j]
    for row in range(size):
        inverse = 1.0 / matrix[row, row]
        for j in range(width):
            right[row, j] *= inverse
