"""What a learner that is built around another learner passes on from it."""

from dataclasses import dataclass
from typing import ClassVar

from numpy.typing import ArrayLike

from delaylearn.learners.options import Check, Options
from delaylearn.learners.protocol import Learner, check_learner


@dataclass(eq=False)
class Wrapper(Options):
    """Plays the policies of `learner`, and changes only what that learner is told."""

    learner: Learner

    _checks: ClassVar[dict[str, Check]] = {"learner": lambda _, learner: check_learner(learner)}
    _live_options = ("learner",)

    @property
    def knows_transitions(self) -> bool:
        """Whether the inner learner asks for the transitions."""
        return bool(getattr(self.learner, "knows_transitions", False))

    def policy(self) -> ArrayLike:
        """The inner learner's policy."""
        return self.learner.policy()

    def _inner_snapshot(self) -> dict[str, ArrayLike]:
        return getattr(self.learner, "snapshot", dict)()
