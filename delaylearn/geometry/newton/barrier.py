"""What adding -b sum(log q) to the divergence changes, for known transitions.

Without the barrier log q = z, where z = log w + V - p . V'. With it, log q - b / q = z.
So log q answers to a change in z with the slope 1 / (1 + b / q), in place of 1.
"""

import numpy as np

from delaylearn.model.arrays import Bools, Floats
from delaylearn.model.compiled import inner_kernel


@inner_kernel
def bend(z: float, log_b: float) -> float:
    """The log q at which log q - b / q = z."""
    # u = b / q solves u + log u = t. Two steps of Fritsch's iteration give all of its digits.
    t = log_b - z
    if t < -40.0:
        return z
    u = np.log(1.0 + np.exp(t)) if -2.0 < t < 2.0 else np.exp(t) if t < 0.0 else t - np.log(t)
    for _ in range(2):
        residual = t - u - np.log(u)
        newton, curve = residual / (1.0 + u), 2.0 * (1.0 + u) + 4.0 * residual / 3.0
        u *= 1.0 + newton * (curve - newton) / (curve - 2.0 * newton)
    return z + u if u < 1.0 else log_b - np.log(u)


@inner_kernel
def slope(log_q: float, log_b: float) -> float:
    """The derivative of `bend` in z."""
    return 1.0 / (1.0 + np.exp(log_b - log_q))


@inner_kernel
def bend_rows(potential: Floats, rows: Bools, log_b: float, g: Floats) -> float:
    """Replace each price g by -log q. Returns the largest number whose rounding shows in log q."""
    horizon, n_rows = rows.shape
    n_actions, largest = n_rows // potential.shape[1], 0.0
    for h in range(horizon):
        for row in range(n_rows):
            if rows[h, row]:
                here = potential[h, row // n_actions]
                g[h, row] = -bend(here - g[h, row], log_b)
                largest = max(largest, abs(here) * slope(-g[h, row], log_b))
    return largest


@inner_kernel
def damp(rows: Bools, log_b: float, g: Floats, x: Floats, policy: Floats) -> None:
    """Multiply each row's flow by its slope, in all three forms that the Jacobian reads."""
    horizon, n_states, n_actions = policy.shape
    for h in range(horizon):
        for row in range(n_states * n_actions):
            if rows[h, row]:
                factor = slope(-g[h, row], log_b)
                g[h, row] -= np.log(factor)
                x[h, row] *= factor
                policy[h, row // n_actions, row % n_actions] *= factor
