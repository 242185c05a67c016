"""The step of mirror descent that comes before the projection, over (h, s, a, s')."""

import numpy as np

from delaylearn.model.arrays import Floats
from delaylearn.model.compiled import kernel


@kernel
def reweigh(log_q: Floats, eta: float, loss: Floats) -> Floats:
    """The logarithm of q(h, s, a, s') exp(-eta loss(h, s, a)). NumPy's broadcasting is slower."""
    horizon, n_states, n_actions, _ = log_q.shape
    log_weights = np.empty(log_q.shape)
    for h in range(horizon):
        for s in range(n_states):
            for a in range(n_actions):
                for t in range(n_states):
                    log_weights[h, s, a, t] = log_q[h, s, a, t] - eta * loss[h, s, a]
    return log_weights
