"""Reading the entries of a log as points in time, without guessing."""

import numbers
import re
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from delaylearn.instances import written_times

NUMBER, DURATION, CLOCK = "a number", "a duration", "a time of day"
LOCAL, ZONED = "a date with no time zone", "a date with a time zone"

_MISSING = {"", "-", "na", "n/a", "#n/a", "<na>", "nan", "nat", "none", "null"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf", re.IGNORECASE)
_EPOCH = datetime(1970, 1, 1)


class Stamp(NamedTuple):
    """A point in time, as a number or in nanoseconds. Only those of one kind can be compared."""

    kind: str
    value: Any


def shows_day_first(entry: Any) -> bool | None:
    """Whether a date like 30/01/2025 must have its day first, or its month. None if either."""
    text = _text_of(entry)
    return None if text is None else written_times.shows_day_first(text)


def as_stamp(entry: Any, dayfirst: bool | None) -> Stamp | None:
    """`entry` as a point in time, or None if it is missing. A ValueError says what is wrong."""
    if (text := _text_of(entry)) is not None:
        return _from_text(text, dayfirst)
    if entry is None or entry is np.ma.masked or str(entry).lower() in _MISSING:
        return None
    if isinstance(entry, np.datetime64 | np.timedelta64):
        kind, code = (LOCAL, "M8") if isinstance(entry, np.datetime64) else (DURATION, "m8")
        if entry.dtype == f"{code}[ns]":
            return Stamp(kind, int(entry.astype(np.int64)))
        return Stamp(kind, 1000 * int(entry.astype(f"{code}[us]").astype(np.int64)))
    if isinstance(entry, numbers.Real | Decimal) and not isinstance(entry, bool):
        value = entry.item() if isinstance(entry, np.generic) else entry
        return None if value == np.inf else Stamp(NUMBER, value)
    if isinstance(entry, timedelta):
        return Stamp(DURATION, _nanoseconds(entry))
    if isinstance(entry, time) and entry.tzinfo is None:
        return Stamp(CLOCK, _nanoseconds(datetime.combine(_EPOCH, entry) - _EPOCH))
    if isinstance(entry, date):
        moment = entry if isinstance(entry, datetime) else datetime.combine(entry, time())
        if moment.utcoffset() is None:
            return Stamp(LOCAL, _nanoseconds(moment - _EPOCH))
        return Stamp(ZONED, _nanoseconds(moment - _EPOCH.replace(tzinfo=UTC)))
    if hasattr(entry, "start_time"):  # One of pandas' periods.
        return as_stamp(entry.start_time, dayfirst)
    if getattr(entry, "shape", None) == () and not isinstance(entry, np.generic):
        return as_stamp(np.asarray(entry)[()], dayfirst)
    raise ValueError("is no date, time or number. Convert it to a datetime, or to ISO text.")


def _text_of(entry: Any) -> str | None:
    if isinstance(entry, bytes):
        entry = entry.decode(errors="replace")
    return " ".join(entry.split()) if isinstance(entry, str) else None


def _nanoseconds(span: timedelta) -> int:
    whole = (span.days * 86400 + span.seconds) * 10**6 + span.microseconds
    return 1000 * whole + getattr(span, "nanoseconds", 0)


def _from_text(text: str, dayfirst: bool | None) -> Stamp | None:
    if text.lower() in _MISSING:
        return None
    if _NUMBER.fullmatch(text):
        return as_stamp(Decimal(text), dayfirst)
    day, nanoseconds, offset = written_times.read_time(text, dayfirst)
    if day is None:
        return Stamp(CLOCK, nanoseconds)
    midnight = 86400 * (day - _EPOCH.date()).days - (offset or 0)
    return Stamp(LOCAL if offset is None else ZONED, 10**9 * midnight + nanoseconds)
