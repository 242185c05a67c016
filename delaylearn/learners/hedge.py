"""Delayed Hedge: exponential weights over all deterministic policies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from delaylearn.geometry.counts import VisitCounts
from delaylearn.geometry.mixtures import exploration_bonus, mixture_bound, table_size
from delaylearn.geometry.policy_space import PolicySpace, count_policies
from delaylearn.learners.estimators import importance_weighted
from delaylearn.learners.options import RATES, Options, one_of
from delaylearn.learners.softmax import softmax
from delaylearn.learners.tuning import hedge_tuning
from delaylearn.model.arrays import Floats
from delaylearn.model.checks import as_positive
from delaylearn.model.messages import Feedback, Setting, Trajectory

#: The most policies that Hedge keeps, and the most numbers in one array of an episode's work.
MAX_POLICIES = 2**16
MAX_TABLE_SIZE = 2**22


@dataclass(kw_only=True, eq=False)
class DelayedHedge(Options):
    """Delayed Hedge (Jin et al., 2022), for unknown transitions. Its cost is exponential in SH.

    The book proves the theorem for 9 * eta * H * max_delay <= 1. The default eta is the paper's,
    and does not enforce that. For any delays, fix eta = gamma and wrap it in `Skipping` with the
    threshold 1 / (9 * eta * H).

    Args:
        eta: The learning rate. By default the theorem's.
        gamma: Added to the upper occupancy bound in each estimate. By default the theorem's.
        delta: The failure probability of the confidence sets and in the theorem's tuning.
        confidence_scale: Multiplies the logarithm in the sets' radius. The paper's value is 1.
        bounds: "exact" maximises over one transition function shared by all policies, as in the
            paper. "relaxed" maximises for each policy alone: cheaper, valid, and looser.
    """

    eta: float | None = None
    gamma: float | None = None
    delta: float = 0.05
    confidence_scale: float = 1.0
    bounds: str = "exact"

    decomposition = "hedge"

    _checks = RATES | {"confidence_scale": as_positive, "bounds": one_of(("exact", "relaxed"))}

    def start(self, setting: Setting, rng: np.random.Generator) -> None:
        """Begin with equal weight on every deterministic policy."""
        self._is_exact = self.bounds == "exact"
        _refuse_if_too_large(setting.shape, exact=self._is_exact)
        self.tuning = hedge_tuning(setting, self.delta).overridden(self.eta, self.gamma)
        self._rng = rng
        self._space = PolicySpace(setting.shape, setting.initial_state)
        self._counts = VisitCounts(
            setting, delta=self.delta, confidence_scale=self.confidence_scale
        )
        self._when_played: dict[int, tuple[Floats, Floats]] = {}
        self._log_weights = np.zeros(len(self._space))
        self._prepare_episode()

    def policy(self) -> Floats:
        """The deterministic policy that was drawn for the next episode."""
        return self._space.policy(self._drawn)

    def update(self, trajectory: Trajectory, arrived: Sequence[Feedback]) -> None:
        """Credit each policy with its bonus, and charge it for the costs that arrived."""
        eta, gamma = self.tuning
        self._when_played[trajectory.episode] = (self._bound, self._empirical)
        self._counts.add(trajectory)
        self._log_weights += eta * self._bonus
        for feedback in arrived:
            bound, empirical = self._when_played.pop(feedback.episode)
            estimate = importance_weighted(feedback, bound, gamma)
            self._log_weights -= eta * self._space.expected_costs(empirical, estimate)
        self._prepare_episode()

    def snapshot(self) -> dict[str, Floats]:
        """Each policy's `weights` and `bonus`, the mixture's `bound`, and the `empirical` p."""
        by_policy = {"weights": self._weights, "bonus": self._bonus}
        return {**by_policy, "bound": self._bound, "empirical": self._empirical}

    def _prepare_episode(self) -> None:
        """Work out the next episode's distribution, bound and bonus, and draw its policy."""
        box = self._counts.confidence_set()
        self._weights = softmax(self._log_weights)
        self._empirical = self._counts.empirical_transitions()
        self._bound = mixture_bound(self._space, self._weights, box, exact=self._is_exact)
        self._bonus = exploration_bonus(self._space, box, self._empirical)
        running = self._weights.cumsum()
        self._drawn = int(running.searchsorted(self._rng.random() * running[-1], side="right"))


def _refuse_if_too_large(shape: tuple[int, int, int], *, exact: bool) -> None:
    horizon, n_states, n_actions = shape
    relaxed_fits = (
        count_policies(shape) <= MAX_POLICIES and table_size(shape, exact=False) <= MAX_TABLE_SIZE
    )
    if relaxed_fits and table_size(shape, exact=exact) <= MAX_TABLE_SIZE:
        return
    power = n_states * horizon
    digits = power * math.log10(n_actions)
    rounded = f"about {10 ** (digits % 1):.1f}e{int(digits)}"
    count = f"{n_actions**power:,}" if digits < 15 else rounded
    way_out = 'Pass bounds="relaxed", or use' if relaxed_fits else "Shrink the MDP, or use"
    raise ValueError(
        f"(H, S, A) = {shape} has {n_actions}^{power} = {count} deterministic policies: too large "
        f"for DelayedHedge{' with exact bounds' if relaxed_fits else ''}, whose work per episode "
        f"is exponential in SH. {way_out} DelayedUOBREPS or DelayedUOBFTRL, which take "
        "polynomial time."
    )
