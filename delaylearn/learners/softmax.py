"""From logarithms of weights to probabilities."""

import numpy as np

from delaylearn.model.arrays import Floats


def softmax(log_weights: Floats) -> Floats:
    """Probabilities proportional to exp(`log_weights`) along the last axis."""
    largest = log_weights.max(axis=-1, keepdims=True)
    check_finite(largest)
    weights = np.exp(log_weights - largest)
    return weights / weights.sum(axis=-1, keepdims=True)


def check_finite(values: Floats) -> None:
    """Refuse to go on from weights that have overflowed."""
    if not np.isfinite(values).all():
        raise FloatingPointError(
            "The learner's weights have overflowed or become NaN. Lower eta or raise gamma."
        )
