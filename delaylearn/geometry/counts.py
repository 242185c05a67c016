"""Visit counts, and the empirical transitions and Bernstein boxes that they give."""

import math

import numpy as np

from delaylearn.geometry.confidence import ConfidenceSet, unchecked_box
from delaylearn.geometry.newton.layout import arrange_row
from delaylearn.model import checks
from delaylearn.model.arrays import Floats, Ints
from delaylearn.model.compiled import kernel
from delaylearn.model.limits import check_fits
from delaylearn.model.messages import Setting, Trajectory


class VisitCounts:
    """How often each (step, state, action, next state) has been seen.

    Args:
        setting: Gives the sizes, the initial state and K.
        delta: The failure probability in the logarithm log(10 HSAK / delta).
        confidence_scale: Multiplies that logarithm. The paper's value is 1.
    """

    def __init__(
        self, setting: Setting, *, delta: float = 0.05, confidence_scale: float = 1.0
    ) -> None:
        events = 10 * math.prod(setting.shape) * setting.n_episodes
        scale = checks.as_positive("confidence_scale", confidence_scale)
        self._log_term = scale * math.log(events / checks.as_failure_probability("delta", delta))
        self._initial_state = setting.initial_state
        shape = (*setting.shape, setting.n_states)
        advice = "Use a smaller MDP, or a learner that knows the transitions."
        # The counts, both bounds and one set's copies of them: the least that any learner holds.
        check_fits(f"Confidence sets of shape {shape}", 5 * math.prod(shape), advice)
        self._counts = np.zeros(shape)
        self._lower, self._upper = np.zeros_like(self._counts), np.ones_like(self._counts)
        self._arranged = np.empty((0, 0, 0, 0))  # The solver's copy, once `current_set` asks.

    @property
    def counts(self) -> Floats:
        """A copy of the counts, of shape (H, S, A, S)."""
        return self._counts.copy()

    def add(self, trajectory: Trajectory) -> None:
        """Count the H transitions of one episode."""
        states, actions = np.asarray(trajectory.states), np.asarray(trajectory.actions)
        if not _count(
            states, actions, self._log_term, self._counts, self._lower, self._upper, self._arranged
        ):
            raise ValueError(
                f"The trajectory with states {states} and actions {actions} does not fit "
                f"(H, S, A) = {self._counts.shape[:3]}. Give H + 1 states and H actions, from 0."
            )

    def empirical_transitions(self) -> Floats:
        """The frequencies of the next states, (H, S, A, S); uniform in a row never visited."""
        visits = self._counts.sum(axis=3, keepdims=True)
        uniform = np.full(self._counts.shape, 1 / self._counts.shape[3])
        return np.divide(self._counts, visits, out=uniform, where=visits > 0)

    def confidence_set(self) -> ConfidenceSet:
        """The Bernstein box around the empirical transitions; [0, 1] in a row never visited."""
        return unchecked_box(self._lower.copy(), self._upper.copy(), self._initial_state)


def current_set(counts: VisitCounts) -> ConfidenceSet:
    """Like `counts.confidence_set()` with nothing copied, so it changes with the next `add`."""
    if not len(counts._arranged):
        counts._arranged = counts.confidence_set()._arranged()
    box = object.__new__(ConfidenceSet)
    box._lower, box._upper = counts._lower, counts._upper
    box._initial_state, box._solver_bounds = counts._initial_state, counts._arranged
    return box


@kernel
def bernstein_radius(frequency: float, visits: float, log_term: float) -> float:
    """How far a probability may lie from its observed frequency after so many visits."""
    return math.sqrt(16 * frequency * log_term / visits) + 10 * log_term / visits


@kernel
def _count(
    states: Ints,
    actions: Ints,
    log_term: float,
    counts: Floats,
    lower: Floats,
    upper: Floats,
    arranged: Floats,
) -> bool:
    """Add a path to the counts and redraw the boxes of its rows. False if it does not fit."""
    horizon, n_states, n_actions, _ = counts.shape
    if len(states) != horizon + 1 or len(actions) != horizon:
        return False
    for h in range(horizon + 1):
        if not (0 <= states[h] < n_states and 0 <= actions[min(h, horizon - 1)] < n_actions):
            return False
    for h in range(horizon):
        s, a, visits = states[h], actions[h], 0.0
        counts[h, s, a, states[h + 1]] += 1
        for t in range(n_states):
            visits += counts[h, s, a, t]
        for t in range(n_states):
            frequency = counts[h, s, a, t] / visits
            radius = bernstein_radius(frequency, visits, log_term)
            lower[h, s, a, t] = max(frequency - radius, 0.0)
            upper[h, s, a, t] = min(frequency + radius, 1.0)
        if len(arranged):
            arrange_row(lower, upper, h, s, a, arranged)
    return True
