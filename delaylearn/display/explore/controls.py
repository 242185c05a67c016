"""What an explorer is made of, whichever face shows it."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence, Set, Sized
from dataclasses import dataclass
from typing import Any, Literal

_MOST_RADIO_BUTTONS = 4
_MOST_VALUES = 100_000


@dataclass(frozen=True)
class Control:
    """One keyword of `draw`, with the values that it can take."""

    name: str
    kind: Literal["slider", "radio", "select"]
    values: Sequence[Any]
    labels: Sequence[str]
    opening: int

    @property
    def title(self) -> str:
        """The name as a reader sees it."""
        return self.name.replace("_", " ")


@dataclass(frozen=True)
class Explorer:
    """A drawing function and its controls. A position holds one index for each control."""

    draw: Callable[..., Any]
    controls: Sequence[Control]
    alt: str

    @property
    def opening(self) -> tuple[int, ...]:
        """The position that is shown first."""
        return tuple(control.opening for control in self.controls)

    def values(self, position: Sequence[int]) -> dict[str, Any]:
        """The arguments of `draw` at `position`."""
        return {c.name: c.values[i] for c, i in zip(self.controls, position, strict=True)}

    def describe(self, position: Sequence[int]) -> str:
        """`position` in words, such as "delay: 10, estimator: standard"."""
        pairs = zip(self.controls, position, strict=True)
        return ", ".join(f"{c.title}: {c.labels[i]}" for c, i in pairs)


def read_controls(keywords: Mapping[str, Any], initial: Any) -> list[Control]:
    """The controls that the keywords of `explore` ask for."""
    if not keywords:
        raise ValueError("explore was given no controls. Add one, such as delay=[0, 10, 50].")
    if not isinstance(initial, Mapping):
        raise TypeError(f'initial is {initial!r:.60}. Give a dict, such as {{"delay": 10}}.')
    for name in initial.keys() - keywords.keys():
        raise ValueError(f"initial names {name!r}. The controls are {', '.join(keywords)}.")
    return [_read_control(name, given, initial) for name, given in keywords.items()]


def _read_control(name: str, given: Any, initial: Mapping[str, Any]) -> Control:
    if isinstance(given, str | bytes | Set) or not isinstance(given, Iterable):
        raise TypeError(f"{name} is {given!r:.60}. Give a list of the values to choose from.")
    if isinstance(given, Sized) and len(given) > _MOST_VALUES:
        raise ValueError(f"{name} has {len(given):,} values, and the limit is {_MOST_VALUES:,}.")
    if isinstance(given, Mapping):
        keys, values = list(given), list(given.values())
    else:
        keys = values = given.tolist() if hasattr(given, "tolist") else list(given)
    if not values:
        raise ValueError(f"{name} is empty. Give at least one value.")
    labels = _labels(name, keys)
    opening = _opening(name, initial[name], keys, labels) if name in initial else 0
    if len(keys) > 1 and all(_is_number(key) for key in keys):
        return Control(name, "slider", values, labels, opening)
    few = len(keys) <= _MOST_RADIO_BUTTONS
    return Control(name, "radio" if few else "select", values, labels, opening)


def _opening(name: str, wanted: Any, keys: Sequence[Any], labels: list[str]) -> int:
    """The index of `wanted`. A number may be given as its label shows it, such as 0.3."""
    if wanted in keys:
        return keys.index(wanted)
    for index, (key, label) in enumerate(zip(keys, labels, strict=True)):
        are_numbers = _is_number(wanted) and _is_number(key)
        if are_numbers and (wanted == float(label) or math.isclose(wanted, key, rel_tol=1e-12)):
            return index
    raise ValueError(f"initial[{name!r}] is {wanted!r}. Choose from {', '.join(labels)}.")


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _labels(name: str, keys: Sequence[Any]) -> list[str]:
    """The shortest labels that tell the values apart."""
    for digits in (4, 8, 17):
        labels = [_label(key, digits) for key in keys]
        if len(set(labels)) == len(labels):
            return labels
    twice = next(label for label in labels if labels.count(label) > 1)
    raise ValueError(
        f"{name} has two values that read {twice!r:.60}. "
        "Drop one, or give a dict from labels to values."
    )


def _label(value: Any, digits: int) -> str:
    if _is_number(value) and not isinstance(value, numbers.Integral):
        number = float(value)
        whole = number.is_integer() and abs(number) < 1e9
        return f"{number:.0f}" if whole else f"{number:.{digits}g}"
    return str(getattr(value, "__name__", value))
