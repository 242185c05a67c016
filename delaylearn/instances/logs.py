"""From the times in a log to delays, which count episodes."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from delaylearn.instances.timestamps import LOCAL, NUMBER, ZONED, Stamp, as_stamp, shows_day_first
from delaylearn.model.arrays import Floats
from delaylearn.model.warn import warn

_GIVE_ZONES = "Give all a zone: end a text with its offset, or use .dt.tz_localize in pandas."


def delays_from_times(
    started: Iterable[Any], reported: Iterable[Any], *, dayfirst: bool | None = None
) -> Floats:
    """For each episode, the number of later ones that start before its report is in. Shape (K,).

    An episode that starts at the very time of a report can use it. A missing report (None, NaN,
    NaT or an empty text) gives `np.inf`. Times may be numbers, NumPy's, pandas' or Python's dates,
    or text. Offsets from UTC may differ from row to row, but all times have a zone or none has.

    Text is read exactly or refused. It may be a number, or a date and time such as
    2025-01-30T07:30:00.25+01:00, 30/01/2025 07:30 or Thu, Jan 30, 2025 7:30 PM GMT+1. A zone needs
    its offset, unless it is UTC. If any number is a float, all numbers are compared as floats.

    Args:
        started: When each episode began, earliest first. A list, an array or a pandas column.
        reported: When its costs became known.
        dayfirst: Whether 01/02/2025 is in February. By default a date such as 30/01/2025 in
            either column settles it. Nothing is guessed.

    Raises:
        ValueError: For an ambiguous date, times with and without a zone, starts out of order, or
            a report before its start. It names the row, counted from 0.

    Warns:
        RuntimeWarning: If numbers seem to be in two units, such as seconds and milliseconds.
    """
    if dayfirst not in (None, True, False):
        raise ValueError(f"dayfirst is {dayfirst!r}. Give True or False, or leave it out.")
    log = _Log(started, reported)
    starts, reports = log.times(log.day_first() if dayfirst is None else dayfirst)
    for row, (start, report) in enumerate(zip(starts, reports, strict=True)):
        if start is None:
            raise ValueError(f"{log.shown('started', row)}. Give its time, or drop the row.")
        if row and start < starts[row - 1]:
            raise ValueError(
                f"{log.shown('started', row)}, earlier than the {log.text('started', row - 1)} of "
                "the row before. Sort the log, and its costs, by the time of the start."
            )
        if report is not None and report < start:
            raise ValueError(
                f"{log.shown('reported', row)}, before its start at {log.text('started', row)}. "
                "Check that both columns use one clock and one unit."
            )
    return np.array(
        [
            np.inf if report is None else max(bisect_left(starts, report) - 1 - row, 0)
            for row, report in enumerate(reports)
        ],
        dtype=np.float64,
    )


class _Log:
    """Two columns of one length, and the words that point at an entry."""

    def __init__(self, started: Any, reported: Any) -> None:
        self._columns = {
            "started": _entries("started", started),
            "reported": _entries("reported", reported),
        }
        first, second = map(len, self._columns.values())
        if first != second or not first:
            raise ValueError(
                f"started has {first} rows and reported has {second}. Give both for each "
                "episode, with None for a report that never came."
            )
        labels = [it.index.tolist() for it in (started, reported) if hasattr(it, "iloc")]
        if len(labels) == 2 and labels[0] != labels[1]:
            raise ValueError(
                "started and reported have different indices, so their rows may not belong "
                "together. Pass `reported.reindex(started.index)`."
            )
        self._labels = labels[0] if labels else range(first)

    def text(self, column: str, row: int) -> str:
        entry = self._columns[column][row]
        return f"{str(entry)!r:.60}" if isinstance(entry, str) else f"{entry!s:.60}"

    def shown(self, column: str, row: int, opening: str = "In") -> str:
        label = self._labels[row]
        index = "" if label == row else f" (index {label!r:.40})"
        return f"{opening} row {row}{index}, {column} is {self.text(column, row)}"

    def day_first(self) -> bool | None:
        """The order of day and month, if some date can be read in only one way."""
        seen: dict[bool, tuple[str, int]] = {}
        for column, entries in self._columns.items():
            for row, entry in enumerate(entries):
                if (order := shows_day_first(entry)) is not None:
                    seen.setdefault(order, (column, row))
        if len(seen) == 2:
            raise ValueError(
                f"{self.shown(*seen[True])}, with the day first. {self.shown(*seen[False])}, with "
                "the month first. Write all dates in one way."
            )
        return next(iter(seen), None)

    def times(self, dayfirst: bool | None) -> tuple[list[Any], list[Any]]:
        """Both columns as values that can be compared, with None where one is missing."""
        values: dict[str, list[Any]] = {column: [] for column in self._columns}
        kinds: dict[str, tuple[str, int]] = {}
        for row in range(len(self._labels)):
            for column in self._columns:
                stamp = self._stamp(column, row, dayfirst)
                values[column].append(stamp.value if stamp else None)
                if stamp:
                    kinds.setdefault(stamp.kind, (column, row))
            if len(kinds) > 1:
                (earlier, there), (later, here) = list(kinds.items())[:2]
                zones = {earlier, later} == {LOCAL, ZONED}
                raise ValueError(
                    f"{self.shown(*here)}, {later}, but {self.shown(*there, 'in')}, {earlier}. "
                    + (_GIVE_ZONES if zones else "Use one kind.")
                )
        if NUMBER in kinds:
            values = _at_one_precision(values)
            self._warn_of_two_units(values)
        return values["started"], values["reported"]

    def _warn_of_two_units(self, values: dict[str, list[Any]]) -> None:
        """A clock that counts from long ago, as from 1970, does not leap a hundredfold."""
        places = {
            value: (column, row)
            for column, entries in values.items()
            for row, value in reversed(list(enumerate(entries)))
            if value is not None
        }
        times = sorted(places)
        n_near = bisect_left(times, 2 * times[0])
        if 2 <= n_near < len(times) and times[n_near] >= 100 * times[n_near - 1]:
            warn(
                f"{self.shown(*places[times[n_near]])}, but "
                f"{self.shown(*places[times[0]], 'in')}. If those are in two units, such as "
                "milliseconds and seconds, convert them to one. If the first stands for a report "
                "that never came, give None."
            )

    def _stamp(self, column: str, row: int, dayfirst: bool | None) -> Stamp | None:
        try:
            return as_stamp(self._columns[column][row], dayfirst)
        except ValueError as error:
            raise ValueError(f"{self.shown(column, row)}, which {error}") from None


def _at_one_precision(values: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """All as floats if one is, since the text "0.3" is not exactly the float 0.3."""
    if not any(isinstance(value, float) for entries in values.values() for value in entries):
        return values
    return {
        column: [None if value is None else float(value) for value in entries]
        for column, entries in values.items()
    }


def _entries(name: str, column: Any) -> list[Any]:
    if isinstance(column, str | bytes | Mapping | Set) or not isinstance(column, Iterable):
        raise TypeError(f"{name} is {column!r:.60}. Give a column, with one time for each episode.")
    if len(shape := getattr(column, "shape", (0,))) != 1:
        raise ValueError(f"{name} has shape {shape}. Give one column, such as log[{name!r}].")
    return column.to_pylist() if hasattr(column, "to_pylist") else list(column)
