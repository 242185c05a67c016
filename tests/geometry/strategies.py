"""Hypothesis strategies for awkward regions: zero widths, tight rows, unreachable states."""

import numpy as np
from hypothesis import strategies as st

import delaylearn as dl
from tests.samples import box_around, random_transitions

shapes = st.tuples(st.integers(1, 4), st.integers(1, 4), st.integers(1, 3))
generators = st.integers(0, 2**32).map(np.random.default_rng)


@st.composite
def mdps_in_boxes(draw):
    """An MDP, a confidence set that holds it, and a generator for whatever else is needed."""
    shape, rng = draw(shapes), draw(generators)
    p, start = random_transitions(rng, shape), draw(st.integers(0, shape[1] - 1))
    grain = draw(st.sampled_from([None, 1, 4]))
    if grain is None:
        return dl.MDP(p, start), box_around(rng, p, draw(st.sampled_from([0, 0.05, 1])), start), rng
    # On a grid of quarters, bounds often add up to exactly 1.
    p = rng.multinomial(grain, p) / grain
    lower, upper = (np.clip(p + sign * rng.integers(0, 3, p.shape) / 4, 0, 1) for sign in (-1, 1))
    return dl.MDP(p, start), dl.ConfidenceSet(lower, upper, start), rng


def ladder(size, chance):
    """Action 0 steps down. Action 1 climbs with this chance, and otherwise falls to the foot."""
    p, states = np.zeros((size, 2, size)), np.arange(size)
    p[states, 0, np.maximum(states - 1, 0)] = 1
    p[states, 1, np.minimum(states + 1, size - 1)] = chance
    p[:, 1, 0] = 1 - chance
    return dl.MDP(p, horizon=size)
