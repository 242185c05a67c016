"""The outcome of playing one learner against one problem."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from delaylearn.learners.protocol import Learner
from delaylearn.model.arrays import Floats, Ints
from delaylearn.model.problem import Problem


class Noted(NamedTuple):
    """The estimates that a learner passed to `Setting.note_estimate`.

    Attributes:
        estimates: Each episode's, or 0 where none was noted. Shape (K, H, S, A).
        used: The episode at whose end each was noted, or K. Shape (K,).
    """

    estimates: Floats
    used: Ints


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Run:
    """What `play` returns. Its arrays are read-only.

    Attributes:
        learner: A shallow copy of the learner and of any learner inside it, which keeps the
            options it was played with. The package's learners in it are not started.
        problem: The problem that it met.
        seed: The seed that was passed to `play`.
        regret: The running sum of the expected cost less that of the best fixed policy over all
            K episodes. It is exact, not sampled. Shape (K,).
        expected_costs: The expected cost of the policy played in each episode. Shape (K,).
        states: The states visited. Shape (K, H + 1).
        actions: The actions taken. Shape (K, H).
        policies: The policies as played, of shape (K, H, S, A); None with `record=False`.
        trace: The learner's `snapshot()` before each episode and after the last, so that each
            array has K + 1 rows. Empty with `record=False`.
        eta: The learning rate used, or None if the learner reports none.
        gamma: The exploration parameter used, or None if the learner reports none.
        noted: The estimates that the learner noted, if any. `analysis.estimates` reads them.
    """

    learner: Learner
    problem: Problem
    seed: int
    regret: Floats
    expected_costs: Floats
    states: Ints
    actions: Ints
    policies: Floats | None
    trace: Mapping[str, Floats]
    eta: float | None
    gamma: float | None
    noted: Noted | None = None

    def __repr__(self) -> str:
        return (
            f"Run({type(self.learner).__name__}, K={len(self.regret)}, "
            f"D={self.problem.total_delay}, seed={self.seed}, regret={self.regret[-1]:.1f})"
        )
