"""How an MDP is drawn: as arms, as a river, as a grid, as layers, or by its busiest states."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from delaylearn import instances
from delaylearn.experiments.run import Run
from delaylearn.instances.task import Task
from delaylearn.model.arrays import Floats
from delaylearn.model.mdp import MDP

_MOST_ARMS, _MOST_POOLS, _MOST_CELLS, _MOST_STEPS = 32, 8, 150, 100
_MOST_IN_LAYERS, _MOST_BARS = (12, 12, 8), 12
_DIRECTIONS = {(0, -1): "left", (1, 0): "down", (0, 1): "right", (-1, 0): "up"}


@dataclass(frozen=True)
class Scene:
    """One way to draw an MDP. `drawing` is what the front end needs for that kind."""

    kind: str
    actions: tuple[str, ...]
    drawing: dict[str, Any] = field(default_factory=dict)

    def visits(self, q: Floats) -> Floats:
        """What is drawn of an occupancy measure. Only layers keep the steps apart."""
        if self.kind == "bandit":
            return q.sum(axis=(0, 1))
        if self.kind == "states":
            return q[:, self.drawing["states"]].sum(axis=(0, 2))
        return q if self.kind == "layers" else q.sum(axis=0)

    def costs(self, cost: Floats, start: int) -> Floats:
        """What is drawn of a cost function, in the shape of `visits`."""
        if self.kind == "bandit":
            return cost[0, start]
        if self.kind == "states":
            return cost[:, self.drawing["states"]].mean(axis=(0, 2))
        return cost if self.kind == "layers" else cost.mean(axis=0)


def scene_of(run: Run, task: Task | None, layered: bool) -> Scene:
    """The most telling drawing that fits. A run keeps no task, so the transitions must say."""
    mdp = run.problem.mdp
    H, S, A = mdp.shape
    names = None
    if task is not None and task.action_names is not None:
        names = tuple(map(str, task.action_names))
    if not layered and H <= _MOST_STEPS:
        if H == 1 and A <= _MOST_ARMS:
            return Scene("bandit", names or tuple(f"arm {a}" for a in range(A)))
        if A == 2 and 2 <= S <= _MOST_POOLS:
            river = instances.river(H, S)
            if np.allclose(mdp.transitions, river.mdp.transitions):
                return Scene("river", names or river.action_names or ())
        if grid := _grid(mdp, task, names):
            return grid
    names = names or tuple(f"action {a}" for a in range(A))
    if all(size <= most for size, most in zip(mdp.shape, _MOST_IN_LAYERS, strict=True)):
        chances = np.rint(100 * mdp.transitions).astype(int).ravel().tolist()
        return Scene("layers", names, {"chances": chances})
    if layered:
        raise ValueError(
            f"{mdp} is too large to draw as layers, which take (H, S, A) up to "
            f"{_MOST_IN_LAYERS}. Leave out layout."
        )
    busiest = np.argsort(-np.bincount(run.states[:, :-1].ravel(), minlength=S), kind="stable")
    return Scene("states", names, {"states": sorted(busiest[:_MOST_BARS].tolist())})


def _grid(mdp: MDP, task: Task | None, names: tuple[str, ...] | None) -> Scene | None:
    _, S, A = mdp.shape
    if S > _MOST_CELLS + 1 or len(_DIRECTIONS) != A:
        return None
    moves, start = mdp.transitions.mean(axis=0), mdp.initial_state
    ends = np.isclose(moves[np.arange(S), :, np.arange(S)], 1).all(axis=1)
    given = [] if task is None or task.grid is None else [list(row) for row in task.grid]
    if any(given):
        shapes = [(len(given), len(given[0]))]
    else:
        shapes = [(S // columns, columns) for columns in range(2, S // 2 + 1) if S % columns == 0]
    for rows, columns in shapes:
        cells = rows * columns
        if directions := _directions(moves[:cells, :, :cells], columns, start):
            marks = [str(mark).strip(".") for row in given for mark in row]
            if not marks:
                marks = np.where(ends, "end", "").tolist()
                marks[start] = "S"
            drawing = {
                "columns": columns,
                "directions": directions,
                "marks": marks,
                "ends": ends[:cells].astype(int).tolist(),
            }
            return Scene("grid", names or tuple(_DIRECTIONS[d] for d in directions), drawing)
    return None


def _directions(moves: Floats, columns: int, start: int) -> list[tuple[int, int]] | None:
    """Where each action leads, if every move joins neighbours or, like a cliff's, starts over."""
    places = np.column_stack(np.divmod(np.arange(len(moves)), columns))
    shifts = places[None, :] - places[:, None]
    distant = np.abs(shifts).sum(axis=2) > 1
    # A map with several starts has one more state, outside the grid, that chooses among them.
    if (moves.any(axis=1) & distant & (np.arange(len(moves)) != start)).any():
        return None
    directions = []
    for mean in np.einsum("sat,st,std->ad", moves, ~distant, shifts):
        down, right = np.sign(mean) * (np.abs(mean) == np.abs(mean).max())
        directions.append((int(down), int(right)))
    return directions if set(directions) == set(_DIRECTIONS) else None
