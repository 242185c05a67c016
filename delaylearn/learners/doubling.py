"""Doubling: guess K + D, and start afresh with twice the guess when it is used up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
from numpy.typing import ArrayLike

from delaylearn.learners.protocol import rates_of
from delaylearn.learners.wrapper import Wrapper
from delaylearn.model.messages import Feedback, Setting, Trajectory


@dataclass(eq=False)
class Doubling(Wrapper):
    """Run any learner without knowing the number of episodes K or the total delay D.

    A clock starts at 1. Each episode adds 1, and 1 more for every episode whose feedback is still
    outstanding, so no delay is needed before it has passed. Whenever the clock reaches a power of
    two, a new phase begins: the inner learner is started again, with that power as both K and D.
    The episodes of a phase and their waiting within it add up to at most that guess.

    The inner learner sees each phase as a run of its own, numbered from 0. Feedback from an earlier
    phase stops counting as outstanding when it arrives, but is not passed on.

    A report that never comes cannot be told from a late one, so it keeps the clock running and the
    rates falling. If reports can be lost, use `Skipping(Doubling(learner))`.

    Args:
        learner: Any learner. Leave its eta and gamma unset, or the restarts cannot retune them.
            Its delta is kept too, so each phase may fail with that chance. For a guarantee over
            all phases, let its `start` lower delta as the guess grows.
            The run reports those of the last phase in which an episode was played.
    """

    def start(self, setting: Setting, rng: np.random.Generator) -> None:
        """Begin the first phase, with the guess 1."""
        # A phase numbers its episodes from 0, so the run cannot keep its estimates by number.
        self._setting = replace(setting, n_episodes=1, total_delay=1, _log=None)
        self._rng = rng
        self._clock, self._outstanding = 1, 0
        self._begin_phase(guess=1, first_episode=0)
        self._note_tuning()

    def update(self, trajectory: Trajectory, arrived: Sequence[Feedback]) -> None:
        """Pass on this phase's feedback, advance the clock, and restart at a power of two."""
        of_this_phase = [
            Feedback(self._renumbered(feedback.trajectory), feedback.costs)
            for feedback in arrived
            if feedback.episode >= self._first_episode
        ]
        self.learner.update(self._renumbered(trajectory), of_this_phase)
        self._note_tuning()
        self._outstanding += 1 - len(arrived)
        self._clock += 1 + self._outstanding
        if self._clock >= 2 * self._guess:
            self._begin_phase(2 * self._guess, first_episode=trajectory.episode + 1)

    def snapshot(self) -> dict[str, ArrayLike]:
        """The inner learner's snapshot, the `clock`, and the current phase's `guess`."""
        return {**self._inner_snapshot(), "clock": self._clock, "guess": self._guess}

    def _begin_phase(self, guess: int, first_episode: int) -> None:
        self._guess, self._first_episode = guess, first_episode
        self.learner.start(replace(self._setting, n_episodes=guess, total_delay=guess), self._rng)

    def _renumbered(self, path: Trajectory) -> Trajectory:
        return Trajectory(path.episode - self._first_episode, path.states, path.actions)

    def _note_tuning(self) -> None:
        # Copied, because a restart after the last episode sets rates that are never used.
        rates = rates_of(self.learner)
        self.tuning = SimpleNamespace(
            eta=getattr(rates, "eta", None), gamma=getattr(rates, "gamma", None)
        )
