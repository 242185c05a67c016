"""Broyden's method: steps with old factors, which it corrects by what each step reveals."""

import numpy as np

from delaylearn.geometry.sparse.balance import Flows, measure
from delaylearn.geometry.sparse.factors import Factors, substitute
from delaylearn.geometry.sparse.network import Network
from delaylearn.model.arrays import Floats
from delaylearn.model.compiled import summing_kernel

# The factors serve while each step shrinks the imbalance by this much on average, after a few
# steps of grace.
_CONTRACTION, _GRACE, _MAX_STEPS = 0.6, 3, 60


@summing_kernel
def broyden(
    network: Network,
    log_w: Floats,
    barrier: float,
    potential: Floats,
    factors: Factors,
    flows: Flows,
    tolerance: float,
) -> tuple[float, int]:
    """Step while the factors serve. Returns the imbalance and the number of steps.

    `potential` and `flows` end at the best point met. Broyden's corrections to the Jacobian are
    applied through the past steps, and never stored.
    """
    size = len(potential)
    steps, squares, trial = np.empty((_MAX_STEPS, size)), np.empty(_MAX_STEPS), potential.copy()
    best = imbalance = measure(network, log_w, barrier, potential, flows)
    allowed = best / _CONTRACTION**_GRACE
    for n in range(_MAX_STEPS):
        if not tolerance < imbalance <= allowed:
            break
        step = steps[n]
        substitute(factors, flows.gap, step)
        for past in range(n):
            overlap = _dot(steps[past], step) / squares[past]
            if past < n - 1:
                for i in range(size):
                    step[i] += overlap * steps[past + 1, i]
            else:
                for i in range(size):
                    step[i] *= 1.0 / (1.0 - overlap)
        squares[n] = _dot(step, step)
        for i in range(size):
            trial[i] += step[i]
        imbalance, allowed = measure(network, log_w, barrier, trial, flows), allowed * _CONTRACTION
        if imbalance < best:
            best = imbalance
            for i in range(size):
                potential[i] = trial[i]
    return (best if imbalance == best else measure(network, log_w, barrier, potential, flows)), n


@summing_kernel
def _dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total
