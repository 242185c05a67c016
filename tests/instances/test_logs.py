"""Timestamps in the forms that logs have them."""

import random
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from delaylearn.instances import delays_from_times

LOG = pd.DataFrame(
    {
        "started": ["2025-01-30 07:00", "2025-01-31 07:00", "2025-02-01 07:00", "2025-02-02 07:00"],
        "reported": ["2025-02-01 13:00", None, "2025-02-02 12:00", "2025-02-02 18:00"],
    }
).apply(pd.to_datetime)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 3), st.none() | st.integers(0, 9)), min_size=1))
def test_a_delay_counts_the_later_starts_before_the_report(rows):
    started = np.cumsum([gap for gap, _ in rows])
    reported = [None if w is None else t + w for t, (_, w) in zip(started, rows, strict=True)]
    expected = [
        np.inf if t is None else (started[k + 1 :] < t).sum() for k, t in enumerate(reported)
    ]
    assert delays_from_times(started, reported).tolist() == expected


def written(form):
    return lambda column: column.dt.strftime(form)


@pytest.mark.parametrize(
    "convert",
    [
        lambda column: column,
        lambda column: column.to_numpy("datetime64[m]"),
        lambda column: column.to_numpy("datetime64[ns]"),
        lambda column: column.dt.date if column.name == "started" else column,
        lambda column: column.dt.tz_localize("Asia/Tokyo"),
        lambda column: column - LOG["started"][0],
        lambda column: (column - LOG["started"][0]).dt.total_seconds().astype("Float64"),
        lambda column: (column - LOG["started"][0]).dt.total_seconds().astype(str),
        lambda column: column.dt.strftime(" %Y-%m-%dT%H:%M:%SZ ").fillna("").tolist(),
        *map(written, ["%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%Y %H:%M", "%H:%M %d-%m-%Y"]),
        lambda column: column.dt.to_period("h"),
        lambda column: column.to_numpy("datetime64[m]").astype(str).astype(bytes),
        lambda column: [np.asarray(it) for it in column.to_numpy()],  # As xarray yields them.
        *map(written, ["%Y:%m:%d %H:%M:%S", "%Y-%m-%d_%H-%M-%S", "%d.%m.%Y %H.%M.%S"]),
        *map(written, ["%Y-%m-%d %H.%M.%S", "%d/%b/%Y:%H:%M:%S +0100"]),
        *map(
            written,
            ["%a %b %d %H:%M:%S %Y +0100", "%Y-%m-%d %H:%M:%S:000 +0300 +03", "%Y-%m-%d %Hh"],
        ),
        *map(written, ["%Y/%m/%d %H:%M", "%d %b %Y %H:%M", "%a, %B %d, %Y %H:%M GMT+1"]),
    ],
)
def test_every_form_of_one_log_gives_its_delays(convert):
    delays = delays_from_times(convert(LOG["started"]), convert(LOG["reported"]))
    assert delays.tolist() == [2, np.inf, 1, 0]


def test_zones_are_compared_as_instants_even_when_the_clocks_go_back():
    night = datetime(2025, 10, 26, 2, 40, tzinfo=ZoneInfo("Europe/Berlin"))
    started = [night, (night - timedelta(minutes=30)).replace(fold=1)]
    reported = ["2025-10-26 02:20+01:00", "2025-10-26 04:15 GMT+3"]
    assert delays_from_times(started, reported).tolist() == [1, 0]


def test_times_of_one_day_and_the_order_of_day_and_month():
    started, reported = ["09:00", "09:10", "9:20", "14:00"], ["09:25", "09:12", "2:01 PM", "14:05"]
    assert delays_from_times(started, reported).tolist() == [2, 0, 1, 0]
    started, reported = ["01/01/25", "02/01/25"], ["01/02/25", "02/02/25"]
    assert delays_from_times(started, reported, dayfirst=True).tolist() == [1, 0]
    assert delays_from_times(started, reported, dayfirst=False).tolist() == [0, 0]


def test_minutes_after_a_hyphen_are_no_offset_from_utc():
    started = ["2025-01-30_07-20", "2025-01-30_08-00"]
    assert delays_from_times(started, ["2025-01-30_08-10", None]).tolist() == [1, np.inf]


DAYS = ["2025-01-01", "2025-01-02"]


@pytest.mark.parametrize(
    ("started", "reported", "message"),
    [
        (["01/01/2025", "02/01/2025"], [None] * 2, "row 1, started is '02/01/2025'.* ambiguous"),
        (["30/01/25", "31/01/25"], [None] * 2, "row 0.*ambiguous"),
        (["30/01/2025", "01/31/2025"], [None] * 2, "row 0.*day first.*row 1.*month first"),
        (["30/01/2025", "30/02/2025"], [None] * 2, "row 1.*no date with the day first"),
        (DAYS, ["2025-01-03", "2025-01-03 10:00Z"], "row 1, reported.*a time zone.*no time zone"),
        (DAYS, [None, "2025-01-03 10:00 IST"], "row 1.*time zone IST"),
        (DAYS, [None, "2025-01-01 23:00"], "row 1, reported.*before its start"),
        (DAYS[::-1], [None] * 2, "row 1, started.*Sort"),
        ([1, np.nan], [2, 3], "row 1, started is nan"),
        (DAYS, [None, "2025-01-03 07:30 CET+01:00"], r"zone CET\+01:00. Replace"),
        (DAYS, [None, "2025-01-03+01:00"], "row 1.*cannot be read"),
        (DAYS, [None, "2025-01-03-05:00"], "row 1.*cannot be read"),
        (DAYS, [None, "2025-01-03T07:30.5"], "row 1.*cannot be read"),
        (DAYS, [None, "2025-01-03 07:30 +0100 PM"], "row 1.*cannot be read"),
        (DAYS, [None, "2025-01-03 13:30 AM"], "row 1.*no time of day"),
        (DAYS, [None, "12 Jan 25 2000"], "row 1.*cannot be read"),
        (DAYS, [None, "Mon, 3 Jan 2025"], "row 1.*another weekday"),
        (["07:00", "08:00"], [None, "Friday 09:00"], "row 1.*lacks its date"),
        (DAYS, [None, 5], "row 1.*a number"),
        (DAYS, [None, "3 Jan"], "row 1.*lacks"),
        (["1:30 07:00", "1:31 07:00"], [None] * 2, "row 0.*cannot be read"),
        (DAYS, [None, object()], "row 1.*no date, time or number. Convert"),
        (DAYS, [None, "pending"], "row 1.*cannot be read"),
        (DAYS, [None], "started has 2 rows and reported has 1"),
        (pd.Series([1, 2], [7, 5]), pd.Series([1, 1], [7, 5]), r"row 1 \(index 5\)"),
        (pd.Series([1, 2], [7, 5]), pd.Series([3, 4], [5, 7]), "different indices"),
    ],
)
def test_a_log_that_cannot_be_trusted_names_its_row(started, reported, message):
    with pytest.raises(ValueError, match=message):
        delays_from_times(started, reported)


DATES = ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%G-W%V-%u", "%Y-%b-%d", "%d/%b/%Y"]
DATES += ["%d %B %Y", "%d-%b-%Y", "%d%b%Y", "%a, %d %b %Y", "%A, %B %d, %Y", "%a %b %d %Y"]
DATES += ["%d/%m/%Y", "%d.%m.%Y", "%d-%m-%y", "%m/%d/%Y", "%m/%d/%y"]
CLOCKS = ["%H:%M:%S", "%H:%M:%S.%f", "%H:%M:%S,%f", "%I:%M:%S %p", "%H.%M.%S", "%H-%M-%S", "%H%M%S"]
ZONES = [
    "%z",
    " %z",
    "{iso}",
    " {iso}",
    " UTC{iso}",
    " GMT%z (Local Time)",
    " %z ABC",
    "{iso}[A/B]",
]
#: Endings that move the time or may do so, and which must therefore never be passed over.
DOUBTFUL = [" CET", " EST5EDT", " CET{iso}", " Europe/Paris", " Etc/GMT+1", " +1 day", " 12", " p"]


@pytest.mark.parametrize("seed", range(4))
def test_a_time_in_any_written_form_is_read_to_the_microsecond_or_refused(seed):
    rng, tick = random.Random(seed), timedelta(microseconds=1)
    for _ in range(500):
        offset = timezone(timedelta(minutes=15 * rng.randint(-48, 56)))
        moment = datetime.fromtimestamp(rng.randrange(2 * 10**9), offset)
        day, clock = rng.choice(DATES), rng.choice(CLOCKS)
        moment += rng.randrange(10**6) * tick if "%f" in clock else 0 * tick
        zone = rng.choice(["", rng.choice(ZONES), rng.choice(ZONES), rng.choice(DOUBTFUL)])
        form = day + rng.choice([" ", "T", "_", ", ", " at "]) + clock + zone
        if ":" in clock and "%Y%m" not in day and "%G" not in day and rng.random() < 0.2:
            form = rng.choice([f"{clock}{zone} {day}", f"%a %b %d {clock}{zone} %Y"])
        text = moment.strftime(form.format(iso=moment.isoformat()[-6:]))
        exact = moment.astimezone(UTC) if zone else moment.replace(tzinfo=None)
        # Only a report at that very microsecond follows the second start and not the third.
        log = [exact - tick, exact - tick, exact], [text, None, None]
        if zone in DOUBTFUL:
            with pytest.raises(ValueError, match="row 0, reported"):
                delays_from_times(*log, dayfirst=day.startswith("%d"))
        else:
            assert delays_from_times(*log, dayfirst=day.startswith("%d"))[0] == 1, text


def test_nanoseconds_in_text_are_kept():
    started = [f"2025-01-30T07:00:00.00000000{n}Z" for n in (1, 2, 4)]
    assert delays_from_times(started, [started[2], None, None])[0] == 1


@pytest.mark.parametrize("form", ["{}", "{:.17g}", "{:.18e}"])
def test_numbers_as_text_give_the_delays_of_the_same_floats(form):
    reported = [form.format(0.3), "-", form.format(0.7), form.format(0.9)]
    assert delays_from_times([0.0, 0.2, 0.3, 0.7], reported).tolist() == [1, np.inf, 0, 0]
    reported = [form.format(0.3), form.format(0.3)]
    assert delays_from_times([0.1, 0.3], reported).tolist() == [0, 0]


def test_whole_numbers_beyond_a_floats_precision_are_compared_exactly():
    started = [10**18, 10**18 + 1, 10**18 + 2]
    assert delays_from_times(started, [str(started[2]), "-", "-"])[0] == 1


@pytest.mark.parametrize("rows", [slice(None), slice(7, 8)])
@pytest.mark.filterwarnings("error")
def test_milliseconds_beside_seconds_warn(rows):
    started = 1_735_689_600 + 60 * np.arange(10)
    reported = started + 90
    assert delays_from_times(started, reported).tolist() == [1] * 9 + [0]
    assert delays_from_times([0, 1, 2], [10**6] * 3).tolist() == [2, 1, 0]
    reported[rows] *= 1000
    with pytest.warns(RuntimeWarning, match=f"row {rows.start or 0}, reported.*milliseconds"):
        delays_from_times(started, reported)


def test_a_week_stands_for_its_monday_and_a_doubtful_hyphen_is_refused():
    sent, received = ["2025-W05", "2025-01-28"], ["2025-01-28 01:00", "2025-01-28 02:00"]
    assert delays_from_times(sent, received).tolist() == [1, 0]
    with pytest.raises(ValueError, match="minutes or in an offset"):
        delays_from_times(["20250130T15-05"], ["20250130T16:00"])
