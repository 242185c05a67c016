"""What a replay shows of one run at each of the episodes that it keeps."""

from typing import Any

import numpy as np

from delaylearn.display.moving.replay.accounts import Accounts
from delaylearn.display.moving.replay.scenes import Scene
from delaylearn.experiments.run import Run
from delaylearn.model.arrays import Floats, Ints
from delaylearn.model.planning import occupancy

_MOST_ENVELOPES, _MOST_RANGES_NAMED = 16, 5
_GOLDEN = (5**0.5 - 1) / 2


class Reel:
    """A recorded run, ready to be cut into frames."""

    def __init__(self, run: Run, scene: Scene, label: str) -> None:
        if run.policies is None:
            raise ValueError("This run was played with record=False. Play it with record=True.")
        self._run, self._policies, self._scene, self._label = run, run.policies, scene, label
        self._accounts = Accounts(run)
        self._arrivals = run.problem.arrivals
        self._has_a_wait = np.isfinite(run.problem.delays)
        self.n_episodes = len(self._arrivals)
        landed = np.flatnonzero(self._arrivals < self.n_episodes)
        #: How many reports land at the end of each episode.
        self.landings = np.bincount(self._arrivals[landed], minlength=self.n_episodes)
        self._in_order_of_landing = landed[np.argsort(self._arrivals[landed], kind="stable")]
        self._landed_by = np.cumsum(self.landings)

    def cut(self, episodes: Ints) -> dict[str, Any]:
        """The frames at these episodes. Past its end, the run stays at its last one."""
        problem, scene = self._run.problem, self._scene
        episodes = np.minimum(episodes, self.n_episodes - 1)
        tables, which = np.unique(problem.cost_sequence.order[episodes], return_inverse=True)
        costs = (problem.cost_sequence.tables[table] for table in tables)
        return {
            "label": self._label,
            "episodes": self.n_episodes,
            "shape": problem.mdp.shape,
            "start": problem.mdp.initial_state,
            "scene": {"kind": scene.kind, "actions": scene.actions} | scene.drawing,
            "costs": [_scaled(scene.costs(c, problem.mdp.initial_state), 100) for c in costs],
            "curves": {
                name: _digits(curve[episodes], 5) for name, curve in self._accounts.curves.items()
            },
            "missing": self._accounts.missing,
            "eta": self._run.eta,
            "gamma": self._run.gamma,
            "divisor": self._accounts.divisor,
            "bounds": self._accounts.bounds is not None,
            "frames": [
                [
                    _scaled(scene.visits(self._occupancy(t)), 1000),
                    table,
                    self._path(t),
                    self._in_flight(t),
                    self._latest_report(t),
                    self._named(t),
                ]
                for t, table in zip(episodes.tolist(), which.tolist(), strict=True)
            ],
        }

    def _occupancy(self, episode: int) -> Floats:
        return occupancy(self._policies[episode], self._run.problem.mdp)

    def _path(self, episode: int) -> list[int]:
        """State, action, state, ..., state."""
        states, actions = self._run.states[episode], self._run.actions[episode]
        return [*np.column_stack([states[:-1], actions]).ravel().tolist(), int(states[-1])]

    def _waiting(self, episode: int) -> Ints:
        return np.flatnonzero(self._arrivals[: episode + 1] > episode)

    def _named(self, episode: int) -> list[list[int]]:
        """The oldest reports in flight, as ranges [first, last] of episodes counted from 1."""
        waiting = self._waiting(episode) + 1
        firsts = waiting[np.diff(waiting, prepend=-1) > 1]
        lasts = waiting[np.diff(waiting, append=episode + 3) > 1]
        return list(np.column_stack([firsts, lasts])[:_MOST_RANGES_NAMED].tolist())

    def _in_flight(self, episode: int) -> list[int]:
        """How many reports wait and how many of them never land, then a code for each envelope.

        A code is ten times the percentage of the wait that has passed, plus the envelope's lane.
        """
        waiting = self._waiting(episode)
        lost = np.count_nonzero(self._arrivals[waiting] >= self.n_episodes)
        coming = waiting[self._has_a_wait[waiting]]  # A lost report gets no nearer.
        # The choice depends on the report alone, so an envelope is there from frame to frame.
        shown = coming[np.argsort(coming * _GOLDEN % 1)[:_MOST_ENVELOPES]]
        passed = 100 * (episode - shown) // (self._arrivals[shown] - shown)
        return [len(waiting), int(lost), *(10 * passed + shown % 3).tolist()]

    def _latest_report(self, episode: int) -> list[Any] | None:
        """Of the reports that landed last, the one that waited longest."""
        if not (count := self._landed_by[episode]):
            return None
        arrival = int(self._arrivals[self._in_order_of_landing[count - 1]])
        together = int(self.landings[arrival])
        k = int(self._in_order_of_landing[count - together])
        run, bounds, estimates = self._run, self._accounts.bounds, self._accounts.estimates
        path = (np.arange(run.actions.shape[1]), run.states[k, :-1], run.actions[k])
        then, now = (
            (self._occupancy(t) if bounds is None else bounds[t])[path] for t in (k, arrival)
        )
        paid = run.problem.cost_sequence[k][path]
        # The one step that is spelt out: of those that cost something, the one that moved most.
        moved = np.abs(now - then) / np.maximum(np.maximum(then, now), 1e-300)
        step = int(np.argmax(np.where(paid > 0, moved.round(9) + 2, moved.round(9))))
        numbers = [paid[step]]
        if estimates is not None:
            numbers += self._accounts.counted(estimates[k][path][step], then[step], now[step])
        report = [k + 1, arrival + 1, together, self._path(k), _digits(then, 3), _digits(now, 3)]
        return [*report, step, *_digits(np.array(numbers), 3)]


def _scaled(values: Floats, scale: int) -> list[int]:
    return np.rint(scale * values).astype(int).ravel().tolist()


def _digits(values: Floats, digits: int) -> list[float]:
    rounded = (float(f"{value:.{digits}g}") for value in values.tolist())
    return [int(value) if value.is_integer() and abs(value) < 1e9 else value for value in rounded]
