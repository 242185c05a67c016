"""Skipping: give up on feedback that takes too long."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from delaylearn.learners.options import not_negative, optional
from delaylearn.learners.protocol import rates_of
from delaylearn.learners.wrapper import Wrapper
from delaylearn.model.messages import Feedback, Setting, Trajectory
from delaylearn.model.warn import warn


@dataclass(eq=False)
class Skipping(Wrapper):
    """Shield any learner from delays above a threshold.

    When an episode has waited that long in vain, the inner learner gets its true path with costs
    of 0, and the real costs are thrown away if they ever come. So the inner learner plays an
    ordinary problem with shorter delays: it frees what it stored for the episode, still learns
    the transitions from the path, and, if it is a `Doubling`, stops counting it as outstanding.
    An importance-weighted estimate of those costs is 0. A learner that averages the costs it sees
    will take the zeros at face value.

    The inner learner is told the total delay min(D, K * threshold), since nobody knows ahead how
    much skipping will remove. To profit from the rest, use `Skipping(Doubling(learner))`.

    Args:
        learner: Any learner. The run reports its eta and gamma.
        threshold: The longest delay that is waited for. By default sqrt(D), so give one if you do
            not know D. The default warns once the reports show that D was given too low.
    """

    threshold: float | None = None

    _checks = Wrapper._checks | {"threshold": optional(not_negative)}

    @property
    def tuning(self) -> Any:
        """The inner learner's eta and gamma."""
        return rates_of(self.learner)

    def start(self, setting: Setting, rng: np.random.Generator) -> None:
        """Start the inner learner with the most total delay that it can meet."""
        K, D = setting.n_episodes, setting.total_delay
        self._patience = math.isqrt(int(D)) if self.threshold is None else int(self.threshold)
        self._waiting: dict[int, Trajectory] = {}
        self._oldest_first: deque[int] = deque()
        self._n_skipped, self._delay_seen = 0, 0
        self._trusted_delay = D if self.threshold is None else math.inf
        self.learner.start(replace(setting, total_delay=min(D, K * self._patience)), rng)

    def update(self, trajectory: Trajectory, arrived: Sequence[Feedback]) -> None:
        """Pass on what came in time, and costs of 0 for the episode whose time has run out."""
        self._check_total_delay(trajectory.episode, arrived)
        self._waiting[trajectory.episode] = trajectory
        self._oldest_first.append(trajectory.episode)
        passed_on = [feedback for feedback in arrived if feedback.episode in self._waiting]
        for feedback in passed_on:
            del self._waiting[feedback.episode]
        last_call = trajectory.episode - self._patience
        while self._oldest_first and self._oldest_first[0] <= last_call:
            overdue = self._waiting.pop(self._oldest_first.popleft(), None)
            if overdue is not None:
                passed_on.append(Feedback(overdue, np.zeros(len(overdue.actions))))
                passed_on.sort(key=lambda feedback: feedback.episode)
                self._n_skipped += 1
        self.learner.update(trajectory, passed_on)

    def snapshot(self) -> dict[str, ArrayLike]:
        """The inner learner's snapshot, and the number of episodes `skipped` so far."""
        return {**self._inner_snapshot(), "skipped": self._n_skipped}

    def _check_total_delay(self, now: int, arrived: Sequence[Feedback]) -> None:
        """Warn once if a report is thrown away by a threshold that rests on a wrong D."""
        for feedback in arrived:
            delay = now - feedback.episode
            self._delay_seen += delay
            if delay > self._patience and self._delay_seen > self._trusted_delay:
                given, self._trusted_delay = self._trusted_delay, math.inf
                warn(
                    f"Skipping throws away every report with a delay above {self._patience}, the "
                    f"square root of total_delay = {given}. But the delays so far add up to "
                    f"{self._delay_seen}. Pass the longest delay worth waiting for as threshold."
                )
