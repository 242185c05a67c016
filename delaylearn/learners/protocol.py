"""What `play` asks of a learner."""

import copy
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from delaylearn.learners.options import Options, check_options, forget_run, is_packaged
from delaylearn.model.messages import Feedback, Setting, Trajectory


class Learner(Protocol):
    """Any object with these three methods can be played. There is no class to inherit from.

    Four attributes are optional:

    - `knows_transitions = True` puts the MDP into the setting.
    - `eta` and `gamma`, or a `tuning` that holds them, are reported on the run.
    - `snapshot()` returns a dict of arrays, which a recorded run keeps in `run.trace`.
    - `decomposition` names the way in which `decompose` splits the regret.
    """

    def start(self, setting: Setting, rng: np.random.Generator) -> None:
        """Forget any earlier run and prepare for the first episode."""

    def policy(self) -> ArrayLike:
        """The action probabilities for the next episode, of shape (H, S, A)."""

    def update(self, trajectory: Trajectory, arrived: Sequence[Feedback]) -> None:
        """Take in this episode's path and the feedback that arrived at its end, oldest first."""


_METHODS = ("start", "policy", "update")


def check_learner(learner: Any) -> None:
    """Refuse an object that cannot be played."""
    if isinstance(learner, type):
        raise TypeError(f"learner is a class. Pass an instance of it: {learner.__name__}().")
    missing = [name for name in _METHODS if not callable(getattr(learner, name, None))]
    if missing:
        raise TypeError(
            f"learner has type {type(learner).__name__}, with no method {' or '.join(missing)}. "
            "A learner has start(setting, rng), policy() and update(trajectory, arrived)."
        )
    if isinstance(learner, Options):
        check_options(learner)


def rates_of(learner: Learner) -> Any:
    """The object that holds the `eta` and `gamma` in use. It may lack them, or be None."""
    return getattr(learner, "tuning", None if is_packaged(type(learner)) else learner)


def parts_of(learner: Learner) -> list[Learner]:
    """`learner`, and every learner that it holds, alone or in a list, tuple or dict."""
    parts, seen = [learner], {id(learner)}
    for part in parts:
        for value in list(getattr(part, "__dict__", {}).values()):
            for item in _items(value) or [value]:
                if id(item) not in seen and _is_learner(item):
                    seen.add(id(item))
                    parts.append(item)
    return parts


def with_its_options(learner: Learner) -> Learner:
    """A shallow copy of `learner`, of its estimator, and of every learner inside it.

    The package's learners among them keep nothing of an earlier run.
    """
    copies: dict[int, Any] = {}

    def copied(value: Any) -> Any:
        if items := _items(value):
            if not any(map(_is_learner, items)):
                return value
            items = [copied(item) if _is_learner(item) else item for item in items]
            return type(value)(zip(value, items, strict=True) if type(value) is dict else items)
        if not _is_learner(value):
            return value
        if id(value) not in copies:
            twin = copies[id(value)] = _shallow_copy(value)
            if isinstance(twin, Options) and twin is not value:
                forget_run(twin)
            held = getattr(twin, "__dict__", {})
            for name, inner in list(held.items()):
                held[name] = _shallow_copy(inner) if name == "estimator" else copied(inner)
        return copies[id(value)]

    return copied(learner)


def _items(value: Any) -> list[Any]:
    if type(value) is dict:
        return list(value.values())
    return list(value) if type(value) in (list, tuple) else []


def _shallow_copy(value: Any) -> Any:
    try:
        return copy.copy(value)
    except RecursionError:  # A __getattr__ that forwards everything loops on an empty copy.
        twin = object.__new__(type(value))
        vars(twin).update(vars(value))
        return twin
    except Exception:  # What cannot be copied, such as a module, is shared.
        return value


def _is_learner(value: Any) -> bool:
    try:
        return not isinstance(value, type) and all(hasattr(value, name) for name in _METHODS)
    except Exception:  # A dict whose keys are attributes raises KeyError.
        return False
