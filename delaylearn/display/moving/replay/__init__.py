"""Replays of recorded runs."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from delaylearn.display.moving.figure import MovingFigure, as_json, embed
from delaylearn.display.moving.replay.frames import Reel
from delaylearn.display.moving.replay.scenes import scene_of
from delaylearn.experiments.run import Run
from delaylearn.instances.task import Task
from delaylearn.learners.wrapper import Wrapper
from delaylearn.model import checks
from delaylearn.model.arrays import Ints

# With the script and the style, a replay comes to 300 kB.
_MOST_BYTES = 262_000
_MOST_FRAMES, _FEWEST_FRAMES = 1000, 24


def watch(
    run: Run,
    other: Run | None = None,
    *,
    labels: Sequence[str] | None = None,
    task: Task | None = None,
    layout: str | None = None,
    start: int = 1,
    simple: bool = False,
    alt: str | None = None,
) -> MovingFigure:
    """Replay a recorded run, or two side by side on one clock.

    The replay draws the MDP with the occupancy measure and the path of each episode, the reports
    in flight, and the occupancy then and now of each report that lands. Regret, drift and
    stability grow underneath. A long run is thinned to about 300 kB, and keeps the episodes in
    which most reports land. Of a large MDP it draws only the states that are visited most.

    Args:
        run: What `play` returned, with `record=True`.
        other: A second run.
        labels: A title for each run. By default its learner and its mean delay.
        task: The runs' task, for its actions' names and the marks on its grid.
        layout: "layers" draws each step apart. By default a bandit, a river or a grid is drawn as
            what it is, with the steps added up, and any other MDP as layers.
        start: The episode on which the replay opens, counted from 1 as on the screen.
        simple: Open with the MDP, the reports in flight and the regret alone. A button shows
            the rest.
        alt: Describes the replay to those who cannot see it.

    Returns:
        A figure, which a notebook shows. In a script, call its ``save("replay.html")``.
    """
    runs = {"run": run} if other is None else {"run": run, "other": other}
    for name, one in runs.items():
        checks.check_type(name, one, Run, "Pass what play returned.")
        _check_task(task, name, one)
    if layout is not None:
        checks.check_choice("layout", layout, ("layers",))
    checks.check_type("simple", simple, bool, "Give True or False.")
    titles = _titles(labels, list(runs.values()))
    alt = f"A replay of {' beside '.join(titles)}." if alt is None else alt
    checks.check_type("alt", alt, str, "Give a sentence that describes the replay.")
    episodes = max(one.problem.n_episodes for one in runs.values())
    if checks.as_integer("start", start) > episodes:
        raise ValueError(f"start is {start}. Give an episode from 1 to {episodes:,}.")
    scenes = [scene_of(one, task, layout == "layers") for one in runs.values()]
    reels = list(map(Reel, runs.values(), scenes, titles))
    data = _thinned(reels, int(start) - 1) | {"simple": simple}
    return embed("watch", "replay/replay.js", data, alt)


def _check_task(task: Task | None, name: str, run: Run) -> None:
    if task is not None:
        checks.check_type("task", task, Task, "Pass the task whose mdp was played.")
        if task.mdp.shape != run.problem.mdp.shape:
            raise ValueError(f"task has {task.mdp}, but {name} was played on {run.problem.mdp}.")


def _titles(labels: Sequence[str] | None, runs: list[Run]) -> list[str]:
    if labels is not None:
        given = [labels] if isinstance(labels, str) else labels
        titles = [str(label) for label in given] if isinstance(given, Iterable) else []
        if len(titles) != len(runs):
            raise ValueError(f"labels is {labels!r:.60}. Give {len(runs)}, one for each run.")
        return titles
    titles = list(map(_default_title, runs))
    if len(set(titles)) < len(titles):
        estimators = [getattr(_layers(run.learner)[-1], "estimator", "") for run in runs]
        differ = estimators[0] != estimators[1]
        marks = [getattr(e, "__name__", e) for e in estimators] if differ else ["first", "second"]
        titles = [f"{title} ({mark})" for title, mark in zip(titles, marks, strict=True)]
    return titles


def _default_title(run: Run) -> str:
    names = [type(learner).__name__ for learner in _layers(run.learner)]
    parts = ["(".join(names) + ")" * (len(names) - 1)]
    problem = run.problem
    if finite := problem.n_episodes - problem.n_lost:
        parts.append(f"mean delay {problem.total_delay / finite:,.0f}")
    if problem.n_lost:
        parts.append(f"{problem.n_lost:,} lost")
    return ", ".join(parts)


def _layers(learner: object) -> list[object]:
    """Each wrapper from the outside in, and then the learner inside them."""
    return [learner, *_layers(learner.learner)] if isinstance(learner, Wrapper) else [learner]


def _thinned(reels: list[Reel], start: int) -> dict[str, Any]:
    """As many frames as fit. A small cut comes first, to learn what a frame weighs."""
    landings = np.zeros(max(reel.n_episodes for reel in reels), dtype=np.int64)
    for reel in reels:
        landings[: reel.n_episodes] += reel.landings

    def cut(count: int) -> dict[str, Any]:
        kept = _kept_episodes(landings, count, start)
        runs = [reel.cut(kept) for reel in reels]
        return {"episodes": (kept + 1).tolist(), "start": start + 1, "runs": runs}

    data = cut(_FEWEST_FRAMES)
    # Aim high: the small cut overrates a frame, by its share of what all frames have in common.
    count = min(_MOST_FRAMES, int(1.2 * len(data["episodes"]) * _MOST_BYTES / len(as_json(data))))
    while (size := len(as_json(data := cut(max(count, 2))))) > _MOST_BYTES and count > 2:
        count = int(0.97 * min(count, len(landings)) * _MOST_BYTES / size)
    return data


def _kept_episodes(landings: Ints, count: int, start: int) -> Ints:
    """The first, the last, `start`, and the busiest of each of `count` equal stretches."""
    edges = np.unique(np.linspace(0, len(landings), count + 1).astype(int))
    busiest = [end - 1 - landings[a:end][::-1].argmax() for a, end in itertools.pairwise(edges)]
    return np.unique([0, start, *busiest, len(landings) - 1])
