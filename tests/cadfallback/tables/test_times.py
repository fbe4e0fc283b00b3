from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from cadfallback.clock import instant_of, iso
from cadfallback.tables.field import Field
from cadfallback.tables.mapping import map_columns
from cadfallback.tables.table import Row, Table
from cadfallback.tables.times import Doubt, TimeReader
from tests.support.refusals import refused

CHICAGO = ZoneInfo("America/Chicago")


def read(*values, header="At", after=None, day_first=None):
    """Each value is a row. Gives their times, their doubts and the notes."""
    rows = tuple(Row(n, tuple(value.split("|"))) for n, value in enumerate(values, start=2))
    table = Table("calls.csv", tuple(header.split("+")), rows)
    columns = map_columns(table, [Field("at", "At", is_time=True)], {"at": header})
    reader = TimeReader(table, columns, ["at"], CHICAGO, day_first)
    start = instant_of(datetime.fromisoformat(after)) if after else None
    readings = [reader.read(row, "at", start) for row in rows]
    times = [at and iso(at, CHICAGO) for at, _ in readings]
    return times, [doubt for _, doubt in readings], " ".join(reader.notes)


@pytest.mark.parametrize(
    "text",
    [
        "2026-12-21 14:05",
        "2026-12-21T14:05:00.000",
        "2026-12-21T20:05:00Z",
        "2026-12-21 15:05:00 -0500",
        "2026-12-21 20:05:00+00",
        "2026/12/21 2:05 p.m.",
        "12/21/2026 02:05:00 PM",
        "12/21/26 2:05pm",
        "12-21-2026 1405",
        "21.12.2026 14.05",
        "21-DEC-26 02.05.00.000000 PM",
        "21DEC2026:14:05:00",
        "Dec 21 2026  2:05PM",
        "Monday, December 21st, 2026 at 2:05 PM",
        "Mon Dec 21 15:05:00 EST 2026",
        "2026 Dec 21 02:05:00 PM",
        "14:05:00 12/21/26",
        "20261221140500",
        "20261221T1405",
        "46377.586805556",
        "1797883500",
    ],
)
def test_the_usual_spellings_give_one_instant(text):
    assert read(text)[:2] == (["2026-12-21T14:05:00-06:00"], [None])


def test_twelve_oclock_and_fractions_are_exact():
    times, _, _ = read("12/21/2026 12:00 AM", "12/21/2026 12:00:01.25 PM", "12/21/2026 24:00")
    assert times == [
        "2026-12-21T00:00:00-06:00",
        "2026-12-21T12:00:01.250-06:00",
        "2026-12-22T00:00:00-06:00",
    ]


@pytest.mark.parametrize(
    "text", ["soon", "2026-02-30 10:00", "12/21/2026 25:00", "1900-01-01 00:00", "9999-12-31"]
)
def test_what_is_not_a_time_is_never_made_into_one(text):
    assert read(text)[:2] == ([None], [Doubt.UNREADABLE])


def test_separate_columns_survive_dropped_zeros_and_placeholders():
    times, _, _ = read(
        "12/21/2026|5", "12/21/2026 12:00:00 AM|12/30/1899 2:05 PM", "46377|0.5", header="D+T"
    )
    assert [time[:16] for time in times] == [
        "2026-12-21T00:05",
        "2026-12-21T14:05",
        "2026-12-21T12:00",
    ]
    times, _, _ = read("20261221|140509", "20261221|509", header="D+T")
    assert [time[11:19] for time in times] == ["14:05:09", "00:05:09"]


def test_one_date_settles_the_order_for_the_whole_file():
    times, _, notes = read("01/02/2026 10:00", "13/02/2026 10:00")
    assert times[0].startswith("2026-02-01")
    assert "day first, because of '13/02/2026 10:00' in row 3" in notes


def test_month_first_is_assumed_aloud_and_can_be_overruled():
    times, _, notes = read("01/02/2026 10:00")
    assert times[0].startswith("2026-01-02")
    assert "--day-first" in notes
    times, _, notes = read("01/02/2026 10:00", day_first=True)
    assert times[0].startswith("2026-02-01")
    assert "--day-first" not in notes


def test_dates_in_both_orders_are_refused_until_one_is_chosen():
    with refused("mixed-date-order", r"row 2 has the month first, but .* row 3 has the day"):
        read("02/13/2026 10:00", "13/02/2026 10:00")
    _, doubts, _ = read("02/13/2026 10:00", "13/02/2026 10:00", day_first=False)
    assert doubts == [None, Doubt.OTHER_ORDER]


def test_a_bare_time_rolls_over_midnight_but_a_slip_does_not():
    times, _, _ = read("0003", "23:57", after="2026-12-31T23:58-06:00")
    assert times == ["2027-01-01T00:03:00-06:00", "2026-12-31T23:57:00-06:00"]


@pytest.mark.parametrize("day", ["2026-11-01 ", ""])
def test_the_repeated_hour_is_read_so_that_time_runs_forward(day):
    times, doubts, _ = read(f"{day}01:55", f"{day}01:05", after="2026-11-01T01:50-05:00")
    assert times == ["2026-11-01T01:55:00-05:00", "2026-11-01T01:05:00-06:00"]
    assert doubts == [Doubt.REPEATED_HOUR] * 2


def test_the_skipped_hour_is_kept_and_doubted():
    assert read("2026-03-08 02:30")[:2] == (["2026-03-08T03:30:00-05:00"], [Doubt.SKIPPED_HOUR])


def test_a_header_that_says_utc_is_believed():
    assert read("2026-12-21 20:05", header="Time (UTC)")[0] == ["2026-12-21T14:05:00-06:00"]
