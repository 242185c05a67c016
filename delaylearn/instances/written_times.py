"""Dates and times as text. Every character must belong to a known form, or the text is refused."""

import re
from datetime import date, datetime
from typing import NamedTuple

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_ADVICE = (
    "Write it as 2025-01-30 07:00, or convert it with pandas.to_datetime(..., format=...). "
    "Give None for a report that never came."
)


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.IGNORECASE | re.ASCII)


def _any_of(names: str) -> str:
    """A pattern for each name in full, and cut to four or three letters."""
    return "|".join(name[:length] for name in names.split() for length in (None, 4, 3))


_YEAR, _MONTH = r"(?P<year>\d{4})", rf"(?P<month>{_any_of(_MONTHS)})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
#: In the order in which they are tried, since the digits of one form can look like a later one.
_DATES = [
    _pattern(rf"(?<![\w:./-]){form}(?!\d)")
    for form in (
        rf"{_YEAR}[ /-]{_MONTH}[ /-]{_DAY}",  # 2025-Jan-30
        rf"{_DAY}\.?[ /-]?(?:of )?{_MONTH},?[ /-]?{_YEAR}",  # 30 Jan 2025
        rf"{_MONTH}[ /-]?{_DAY}(?:, ?|[ /-]){_YEAR}",  # January 30th, 2025
        rf"{_YEAR}([-/.: ]) ?(?P<month>\d\d?)\2 ?(?P<day>\d\d?)",  # 2025-01-30
        rf"^{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",  # 20250130
        rf"^{_YEAR}-?W(?P<week>\d\d)(?:-?(?P<day>\d))?",  # 2025-W05-4, or its Monday
        r"(?P<first>\d\d?)([-/. ]) ?(?P<second>\d\d?)\2 ?(?P<year>\d{4}|\d\d(?!:))",  # 30/01/2025
    )
]
_WEEKDAY = _pattern(rf"\b({_any_of(_WEEKDAYS)}|thurs)\b\.?,?")
#: Unix writes Jan 30 07:00:00 UTC 2025, and git Jan 30 07:00:00 2025 +0100.
_TIME_BEFORE_YEAR = _pattern(
    r"^([a-z]+ \d\d?|\d\d? [a-z]+) (\d\d?:\d\d.*) ([12]\d{3})( [+-]\d{4})?$"
)
#: A hyphen may join a date to its time, but 2025-01-30-05:00 may be a day in New York.
_JOINT = _pattern(r"^(?:[T_:]|-(?!\d\d:\d\d$)|[,.]? (?:at |- )?|,)")
_CLOCK = _pattern(
    r"(?P<hour>\d\d?(?=\D|$)|\d\d)"
    r"(?:h(?!\d)|(?P<mark>[:.h-]?)(?P<minute>\d\d)"
    r"(?:(?P=mark)(?P<second>\d\d)(?:(?:[.,]|:(?=\d{3}))(?P<part>\d{1,9})0*)?)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>[a-z+(-].*)?"
)
#: A name may follow the offset, as in +0100 CET, +0100 (CET) and +01:00[Europe/Paris].
_OFFSET = _pattern(
    r"\(?(?:UTC|GMT)? ?(?P<sign>[+-])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d)(?::00)?)?\)?"
    r"(?: (?-i:[A-Z]{3,5})| (?P=sign)(?P=hours)(?P=minutes)?| ?\([a-z ]{3,}\)|\[[\w/+-]+\])?"
)


class Written(NamedTuple):
    """What a text says. `nanoseconds` count from midnight. `offset` is seconds ahead of UTC."""

    day: date | None
    nanoseconds: int
    offset: int | None


def shows_day_first(text: str) -> bool | None:
    """Whether a date like 30/01/2025 must have its day first, or its month. None if either."""
    found = _find_date(text)
    if not found or "first" not in found.groupdict() or len(found["year"]) == 2:
        return None
    first, second = int(found["first"]), int(found["second"])
    return None if (first > 12) == (second > 12) else first > 12


def read_time(text: str, dayfirst: bool | None) -> Written:
    """A date, a time of day, or both. A ValueError's message goes on from "..., which"."""
    weekday = _WEEKDAY.search(text)
    text = " ".join(_WEEKDAY.sub("", text, count=1).split())
    text = _TIME_BEFORE_YEAR.sub(r"\1 \3 \2\4", text)
    found = _find_date(text)
    if not found:
        if re.search(_any_of(_MONTHS), text, re.IGNORECASE):
            raise ValueError(f"lacks its day or a year of four digits. {_ADVICE}")
        nanoseconds, offset = _clock(text, follows_date=False)
        if weekday or offset is not None:
            raise ValueError(f"lacks its date. {_ADVICE}")
        return Written(None, nanoseconds, None)

    day = _day(found, dayfirst)
    if weekday and not _WEEKDAYS.split()[day.weekday()].startswith(weekday[1][:3].lower()):
        raise ValueError(f"names another weekday than that of {day}. Check the date, and dayfirst.")
    before, after = text[: found.start()], text[found.end() :].rstrip(",")
    if re.fullmatch(r"T\d\d-\d\d", after):
        raise ValueError(f"may end in minutes or in an offset from UTC. {_ADVICE}")
    if before and after:
        raise ValueError(f"cannot be read as a time. {_ADVICE}")
    if before:
        return Written(day, *_clock(before.removesuffix("on ").rstrip(" ,"), follows_date=False))
    if after not in ("", "."):
        return Written(day, *_clock(_JOINT.sub("", after), follows_date=True))
    return Written(day, 0, None)


def _find_date(text: str) -> re.Match[str] | None:
    return next(filter(None, (form.search(text) for form in _DATES)), None)


def _day(found: re.Match[str], dayfirst: bool | None) -> date:
    parts, order = found.groupdict(), ""
    is_short = len(parts["year"]) == 2
    if "first" in parts:
        first, second = parts["first"], parts["second"]
        if dayfirst is None and (int(first) != int(second) or is_short):
            raise ValueError(
                "is ambiguous. Pass dayfirst=True for day, month, year, or dayfirst=False for "
                "month, day, year."
            )
        parts["day"], parts["month"] = (first, second) if dayfirst else (second, first)
        order = f" with the {'day' if dayfirst else 'month'} first"
    year = datetime.strptime(parts["year"], "%y").year if is_short else int(parts["year"])
    try:
        if "week" in parts:
            return date.fromisocalendar(year, int(parts["week"]), int(parts["day"] or 1))
        return date(year, _month(parts["month"]), int(parts["day"]))
    except ValueError:
        raise ValueError(f"is no date{order}. {_ADVICE}") from None


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return 1 + [name[:3] for name in _MONTHS.split()].index(text[:3].lower())


def _clock(text: str, *, follows_date: bool) -> tuple[int, int | None]:
    """Nanoseconds since midnight, and the offset. Only after a date is 0730 or 07.30 a time."""
    found = _CLOCK.fullmatch(text)
    if not found or not (follows_date or found["mark"] == ":" or found["half"]):
        raise ValueError(f"cannot be read as a time. {_ADVICE}")
    hour, minute, second = (int(found[name] or 0) for name in ("hour", "minute", "second"))
    if hour > (12 if found["half"] else 23) or max(minute, second) > 59:
        raise ValueError(f"is no time of day. {_ADVICE}")
    if found["half"]:
        hour = hour % 12 + (12 if found["half"].lower() == "p" else 0)
    seconds, part = 3600 * hour + 60 * minute + second, (found["part"] or "").ljust(9, "0")
    return 10**9 * seconds + int(part), _offset(found["zone"]) if found["zone"] else None


def _offset(zone: str) -> int:
    if zone.upper() in ("Z", "UTC", "GMT", "(UTC)", "(GMT)"):
        return 0
    if found := _OFFSET.fullmatch(zone):
        size = 3600 * int(found["hours"]) + 60 * int(found["minutes"] or 0)
        return size if found["sign"] == "+" else -size
    if zone[0].isupper():  # IST is in India or in Ireland, and CET+1 is read with either sign.
        raise ValueError(f"has the time zone {zone}. Replace that with an offset, such as +01:00.")
    raise ValueError(f"cannot be read as a time. {_ADVICE}")
