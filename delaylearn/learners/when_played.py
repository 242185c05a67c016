"""What a learner remembers of an episode until its costs arrive, in as little memory as will do."""

import numpy as np

from delaylearn.geometry.confidence import ConfidenceSet, unchecked_box
from delaylearn.geometry.counts import VisitCounts
from delaylearn.model.arrays import Floats, Ints
from delaylearn.model.messages import Trajectory

#: Up to this many numbers, cutting a table down costs more time than the memory is worth.
_SMALL_TABLE = 256


class WhenPlayed:
    """A table of shape (H, S, A) for each outstanding episode, such as its occupancy measure.

    Args:
        path_only: Whether only the H entries on the episode's path will be read, as by the
            package's estimators. The other entries may then come back as NaN.
    """

    def __init__(self, *, path_only: bool) -> None:
        self._path_only = path_only
        self._whole: dict[int, Floats] = {}
        self._on_path: dict[int, tuple[tuple[int, ...], Ints, Floats]] = {}

    def keep(self, trajectory: Trajectory, table: Floats) -> None:
        """Remember `table`, which nobody may change, for the episode of `trajectory`."""
        if self._path_only and table.size > _SMALL_TABLE:
            places = np.ravel_multi_index(trajectory.visited, table.shape)
            self._on_path[trajectory.episode] = table.shape, places, table.take(places)
        else:
            self._whole[trajectory.episode] = table

    def pop(self, episode: int) -> Floats:
        """The table of `episode`, which is then forgotten."""
        if episode in self._whole:
            return self._whole.pop(episode)
        shape, places, entries = self._on_path.pop(episode)
        table = np.full(shape, np.nan)
        table.put(places, entries)
        return table


#: A confidence set as one entry for each (step, state, action): that row's two bounds.
SavedSet = tuple[bytes, ...]


class SetHistory:
    """The confidence sets of `counts`, saved so that they share the rows that they have in common.

    An episode changes only H rows. So a saved set takes HSA references, not 2 HS^2A numbers.
    """

    def __init__(self, counts: VisitCounts) -> None:
        box = counts.confidence_set()
        self._counts, self._shape, self._initial_state = counts, box.shape, box.initial_state
        unvisited = box.lower[0, 0, 0].tobytes() + box.upper[0, 0, 0].tobytes()
        self._rows = [unvisited] * box.lower[..., 0].size

    def add(self, trajectory: Trajectory) -> None:
        """Count one episode's transitions. `counts` must get no path in any other way."""
        self._counts.add(trajectory)
        box, (horizon, n_states, n_actions) = self._counts.confidence_set(), self._shape
        for h in range(horizon):
            s, a = int(trajectory.states[h]), int(trajectory.actions[h])
            bounds = box.lower[h, s, a].tobytes() + box.upper[h, s, a].tobytes()
            self._rows[(h * n_states + s) * n_actions + a] = bounds

    def save(self) -> SavedSet:
        """The current set, for `restore`."""
        return tuple(self._rows)

    def restore(self, saved: SavedSet) -> ConfidenceSet:
        """The set as it was when it was saved."""
        bounds = np.frombuffer(b"".join(saved)).reshape(*self._shape, 2, -1)
        lower, upper = bounds[..., 0, :].copy(), bounds[..., 1, :].copy()
        return unchecked_box(lower, upper, self._initial_state)
