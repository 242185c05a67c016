"""Checked: a guard for a learner that is fed by hand, and not by `play`."""

from collections import OrderedDict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from delaylearn.learners.protocol import rates_of
from delaylearn.learners.skipping import Skipping
from delaylearn.learners.wrapper import Wrapper
from delaylearn.model import checks
from delaylearn.model.arrays import Floats
from delaylearn.model.messages import Feedback, Setting, Trajectory
from delaylearn.model.reports import as_feedback, as_setting, as_trajectory


@dataclass(eq=False)
class Checked(Wrapper):
    """Make any learner safe for live use: a bad report is refused and changes nothing.

    `update` checks all that it is given before the inner learner sees any of it. It raises a
    ValueError for a path that the setting does not allow, an episode that is not later than the
    last, costs that are not H numbers in [0, 1], and a report that is repeated, belongs to no
    episode, or has another path than was played. Mend or drop that item and call it again.

    Paths and costs may be lists, and are copied. Episodes' numbers may have gaps, which
    `Skipping` counts as episodes waited. On good input the inner learner plays exactly as it would
    alone. Any thread may call any method: a call waits for the one before it.

    It keeps each path until the report comes. Directly around `Skipping` it forgets the paths that
    were skipped. A report that old is checked for its form alone, and `Skipping` throws it away.

    Args:
        learner: Any learner. The run reports its eta and gamma, and `decompose` its terms.
    """

    _unusable: str = field(default="Call start(setting, rng) first.", init=False, repr=False)

    @property
    def tuning(self) -> Any:
        """The inner learner's eta and gamma."""
        return rates_of(self.learner)

    def start(self, setting: Setting, rng: np.random.Generator) -> None:
        """Check the setting, and start the inner learner."""
        setting = as_setting(setting)
        self._unusable = "The learner could not be started. Call start again."
        self.learner.start(setting, rng)
        self._setting, self._latest, self._unusable = setting, -1, ""
        self._waiting: OrderedDict[int, Trajectory] = OrderedDict()
        self._newest_forgotten = -1
        self._offered: Floats | None = None

    def policy(self) -> Floats:
        """A copy of the inner learner's policy."""
        with self._lock:
            self._check_usable()
            self._offered = checks.as_floats("policy", self.learner.policy())
            return np.array(self._offered)

    def update(self, trajectory: Trajectory, arrived: Iterable[Feedback]) -> None:
        """Pass on this episode's path and the reports, oldest first, if all of them are sound."""
        self._check_usable()
        try:
            path = self._new_path(trajectory)
            reports = self._new_reports(arrived, path)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{error} Nothing was changed.") from None
        try:
            self.learner.update(path, reports)
        except BaseException:
            self._unusable = (
                f"The learner failed halfway through the update of episode {path.episode}. "
                "Start it again, or go back to a saved copy."
            )
            raise
        self._latest, self._offered = path.episode, None
        self._waiting[path.episode] = path
        for report in reports:
            self._waiting.pop(report.episode, None)
        self._forget_skipped()

    def snapshot(self) -> dict[str, ArrayLike]:
        """The inner learner's snapshot."""
        with self._lock:
            return self._inner_snapshot()

    def _forget_skipped(self) -> None:
        if type(self.learner) is Skipping:  # A subclass might still use a late report.
            while self._waiting and next(iter(self._waiting)) not in self.learner._waiting:
                self._newest_forgotten, _ = self._waiting.popitem(last=False)

    def _check_usable(self) -> None:
        if self._unusable:
            raise RuntimeError(self._unusable)

    def _new_path(self, trajectory: Trajectory) -> Trajectory:
        path = as_trajectory(trajectory, self._setting)
        if path.episode <= self._latest:
            raise ValueError(
                f"The trajectory is that of episode {path.episode}, but episode {self._latest} "
                "has been played. Give each episode once, in order."
            )
        offered, gamma = self._offered, getattr(self.tuning, "gamma", None)
        if offered is None and gamma == 0:  # The caller acted on a policy that it got earlier.
            offered = checks.as_floats("policy", self.learner.policy())
        if offered is not None and not gamma:
            for step in np.flatnonzero(offered[path.visited] == 0):
                raise ValueError(
                    f"In episode {path.episode}, actions[{step}] is {path.actions[step]}, which "
                    "the policy never takes there. An estimate would divide by 0."
                )
        return path

    def _new_reports(self, arrived: Iterable[Feedback], latest: Trajectory) -> list[Feedback]:
        if isinstance(arrived, Feedback) or not isinstance(arrived, Iterable):
            raise TypeError(f"arrived is {arrived!r:.60}. Give a list of Feedback, or [].")
        reports: dict[int, Feedback] = {}
        for given in arrived:
            report = as_feedback(given, self._setting)
            k, (_, states, actions) = report.episode, report.trajectory
            played = latest if k == latest.episode else self._waiting.get(k)
            if k in reports:
                raise ValueError(f"The report for episode {k} comes twice in this update.")
            if played is None and k <= self._newest_forgotten:
                played = report.trajectory
            if played is None:
                cause = "has been reported already, or was never played"
                cause = "has not been played yet" if k > self._latest else cause
                raise ValueError(f"There is a report for episode {k}, which {cause}.")
            if (played.states != states).any() or (played.actions != actions).any():
                raise ValueError(
                    f"The report for episode {k} has the states {states} and actions {actions}, "
                    f"but that episode had {played.states} and {played.actions}."
                )
            reports[k] = report
        return [reports[k] for k in sorted(reports)]


def unchecked(learner: Any) -> Any:
    """The learner inside any `Checked` around it, which plays just as that one does."""
    return unchecked(learner.learner) if type(learner) is Checked else learner
