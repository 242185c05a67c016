"""Keeping each episode's policy, the learner's snapshot, and the estimates that it notes."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from delaylearn.experiments.run import Noted
from delaylearn.learners.checked import unchecked
from delaylearn.learners.protocol import Learner
from delaylearn.model import checks
from delaylearn.model.arrays import Floats, read_only
from delaylearn.model.messages import Setting
from delaylearn.model.problem import Problem

#: The most that one recorded run may hold.
MAX_RECORDING_BYTES = 2 * 2**30


class EstimateLog:
    """Takes what a learner passes to `Setting.note_estimate`. It holds nothing until then."""

    def __init__(self, problem: Problem) -> None:
        self.now = 0
        self._shape = problem.cost_sequence.shape
        self._noted: Noted | None = None
        self._is_open = True

    def note(self, episode: int, estimate: Floats) -> None:
        """Keep the estimate of the costs of `episode`, which the learner is using now."""
        if not self._is_open:
            return
        episodes, *shape = self._shape
        estimate = checks.as_numbers("The noted estimate", estimate)
        checks.check_shape("The noted estimate", estimate, shape, checks.PAIR_AXES)
        if self._noted is None:
            self._noted = Noted(np.zeros(self._shape), np.full(episodes, episodes))
        if 0 <= episode <= self.now and self._noted.used[episode] == episodes:
            self._noted.estimates[episode], self._noted.used[episode] = estimate, self.now
        else:  # A wrapper renumbers the episodes, or holds two learners: there is no one estimate.
            self._noted, self._is_open = None, False

    def finish(self) -> Noted | None:
        """All that was noted. The log lets go of it, since the learner outlives the run."""
        noted, self._noted, self._is_open = self._noted, None, False
        return None if noted is None else Noted(read_only(noted.estimates), read_only(noted.used))


class Recording:
    """Arrays for a whole run, allocated before it starts so that a refusal comes at once."""

    def __init__(self, learner: Learner, setting: Setting, log: EstimateLog) -> None:
        self._log = log
        self._snapshot: Callable[[], Mapping[str, Floats]] = getattr(learner, "snapshot", dict)
        episodes = setting.n_episodes
        shapes = {name: np.shape(value) for name, value in self._snapshot().items()}
        kept = [setting.shape, *shapes.values()]
        if _notes_estimates(unchecked(learner)):
            kept.append(setting.shape)
        size = 8 * episodes * sum(map(math.prod, kept))
        if size > MAX_RECORDING_BYTES:
            raise ValueError(
                f"Recording {episodes:,} episodes would take {size / 2**30:,.1f} GiB of memory, "
                f"and the limit is {MAX_RECORDING_BYTES / 2**30:g} GiB. Pass record=False, which "
                "keeps the regret and the trajectories, or play fewer episodes."
            )
        self._policies = np.empty((episodes, *setting.shape))
        self._trace = {name: np.empty((episodes + 1, *shape)) for name, shape in shapes.items()}

    def add(self, episode: int, policy: Floats) -> None:
        """Keep the policy that `episode` is played with, and the learner's state before it."""
        self._policies[episode], self._log.now = policy, episode
        self._add_snapshot(episode)

    def finish(self) -> tuple[Floats, dict[str, Floats]]:
        """The policies, and the trace with the learner's final state as its last row."""
        self._add_snapshot(len(self._policies))
        return read_only(self._policies), {k: read_only(v) for k, v in self._trace.items()}

    def _add_snapshot(self, row: int) -> None:
        snapshot = self._snapshot()
        for name, rows in self._trace.items():
            rows[row] = snapshot[name]


def _notes_estimates(learner: Learner) -> bool:
    has_own_estimator = callable(getattr(learner, "estimator", None))
    return has_own_estimator or getattr(learner, "decomposition", None) in ("estimates", "barrier")
