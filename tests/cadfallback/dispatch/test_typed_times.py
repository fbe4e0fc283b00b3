from zoneinfo import ZoneInfo

import pytest

from cadfallback.clock import iso
from cadfallback.dispatch.typed_times import coming_time, past_time, typed_time
from tests.support.agency import START, ZONE
from tests.support.positions import at
from tests.support.refusals import refused


@pytest.mark.parametrize(
    ("now", "typed", "meant"),
    [
        (START, "14:05", "2026-12-21T14:05:00-06:00"),
        (START, "905", "2026-12-21T09:05:00-06:00"),
        (START, "14:05:09", "2026-12-21T14:05:09-06:00"),
        (START, "14:30", "2026-12-21T14:30:00-06:00"),
        (START, "19:00", "2026-12-20T19:00:00-06:00"),
        (START, "-10", "2026-12-21T14:20:00-06:00"),
        (START, "2/14T10:00", "2026-02-14T10:00:00-06:00"),
        (START, "2026-12-21T14:05:09-05:00", "2026-12-21T13:05:09-06:00"),
        (START, "2026-07-04t18:00:00.250z", "2026-07-04T13:00:00.250-05:00"),
        (START, "2026-07-04T18:00", "2026-07-04T18:00:00-05:00"),
        ("2027-01-01T00:02:00-06:00", "23:58", "2026-12-31T23:58:00-06:00"),
        ("2027-01-01T00:02:00-06:00", "00:00", "2027-01-01T00:00:00-06:00"),
        # Spring: 02:00 to 03:00 does not happen.
        ("2026-03-08T03:05:00-05:00", "01:55", "2026-03-08T01:55:00-06:00"),
        ("2026-03-08T03:05:00-05:00", "-10", "2026-03-08T01:55:00-06:00"),
        ("2026-03-08T03:45:00-05:00", "02:30", "2026-03-08T03:30:00-05:00"),
        ("2027-03-14T09:00:00-05:00", "3/14T02:30", "2027-03-14T03:30:00-05:00"),
        (START, "2026-03-08T02:30", "2026-03-08T03:30:00-05:00"),
        # Autumn: 01:00 to 02:00 happens twice.
        ("2026-11-01T01:45:00-05:00", "01:30", "2026-11-01T01:30:00-05:00"),
        ("2026-11-01T01:10:00-06:00", "01:30", "2026-11-01T01:30:00-05:00"),
        ("2026-11-01T01:58:00-05:00", "01:00", "2026-11-01T01:00:00-05:00"),
        ("2026-11-01T01:45:00-06:00", "01:30", "2026-11-01T01:30:00-06:00"),
        ("2026-11-01T01:45:00-06:00", "2026-11-01T01:30-05:00", "2026-11-01T01:30:00-05:00"),
    ],
)
def test_a_time_is_the_latest_such_time_in_the_past(run, clock, now, typed, meant):
    clock.set(now)
    assert iso(run(f"@{typed} NEW NOISE").call.received_at, ZoneInfo(ZONE)) == meant


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "noon",
        "24:00",
        "14:60",
        "2026-12-21",
        "0001-01-01T00:00",
        "2/30 1:00",
    ],
)
def test_what_is_no_time_is_refused(typed):
    with refused("not-a-time"):
        typed_time(typed, ZoneInfo(ZONE), at("14:30"))


def test_a_corrected_time_is_the_one_nearest_to_the_old():
    old = at("23:58", "2026-12-01")
    assert typed_time("00:03", ZoneInfo(ZONE), at("14:30"), old) == at("00:03", "2026-12-02")


def test_a_date_just_after_new_year_is_near_one_just_before():
    eve = at("23:50", "2026-12-31")
    meant = typed_time("1/1 00:05", ZoneInfo(ZONE), at("09:00", "2027-01-02"), near=eve)
    assert meant == at("00:05", "2027-01-01")


@pytest.mark.parametrize(
    ("now", "typed"),
    [
        *(("2026-12-21T14:05:50-06:00", typed) for typed in ("14:06", "1415", "12/21T14:06")),
        ("2026-12-21T14:05:50-06:00", "12/21/2026T14:06"),
        ("2026-12-21T14:05:50-06:00", "2026-12-21T14:08:00-06:00"),
        ("2026-12-21T23:59:30-06:00", "00:00"),
        ("2026-12-31T23:59:30-06:00", "1/1T00:01"),
        ("2026-03-08T01:59:30-06:00", "02:00"),
        ("2026-11-01T01:29:30-06:00", "01:30"),
    ],
)
def test_a_few_minutes_ahead_means_now(run, context, clock, now, typed):
    clock.set(now)
    stop = run("ON P1", f"@{typed} STOP P1; 1 Elm St")
    assert (stop.call.received_at, stop.warning) == (clock.now, "")
    assert (context.unit("P1").status, context.unit("P1").since) == ("on_scene", clock.now)


@pytest.mark.parametrize("typed", ["14:50", "16:30", "12/21T16:30", "12/22T14:00"])
@pytest.mark.parametrize("command", ["STOP P1; 1 Elm St", "NEW NOISE"])
def test_a_call_whose_time_is_well_ahead_is_taken_and_dated_now(run, clock, typed, command):
    taken = run("ON P1", f"@{typed} {command}")
    assert taken.call.received_at == clock.now
    assert f"{typed} has not come yet" in taken.warning


@pytest.mark.parametrize(
    ("typed", "advice"),
    [("14:50", "yesterday type 12/20T14:50"), ("12/25T10:00", "last year type 12/25/2025T10:00")],
)
def test_any_other_entry_that_is_well_ahead_asks_which_day_is_meant(run, context, typed, advice):
    run("ON P1", "STOP P1; 1 Elm St")
    with refused("time-ahead", advice):
        run(f"@{typed} CL P1; GOA")
    assert context.unit("P1").status == "on_scene"


def test_a_time_is_never_corrected_into_the_future():
    zone, now, old = ZoneInfo(ZONE), at("14:05:50"), at("14:01")
    assert past_time("14:06", zone, now, old) == now
    with refused("time-ahead"):
        past_time("15:00", zone, now, old)
    assert past_time("15:00", zone, now, at("14:01", "2026-12-20")) == at("15:00", "2026-12-20")


def test_a_time_to_call_back_is_the_next_such_time_as_clocks_change():
    zone, now = ZoneInfo(ZONE), at("01:10", "2026-11-01", "-05:00")
    assert coming_time("01:30", zone, now) == at("01:30", "2026-11-01", "-05:00")
    spring = at("01:50", "2026-03-08")
    assert coming_time("02:30", zone, spring) == at("03:30", "2026-03-08", "-05:00")


@pytest.mark.parametrize("typed", ["noon", "25:61", "2/30T1:00", ""])
@pytest.mark.parametrize("command", ["NEW SHOOTING; 1 Elm St", "STOP P1; 1 Elm St"])
def test_what_is_no_time_dates_a_new_call_now(run, typed, command):
    outcome = run("ON P1", f"@{typed} {command}")
    assert (outcome.call.is_open, outcome.call.received_at) == (True, at("14:30"))
    assert "is not a time, so the call is dated now" in outcome.warning


@pytest.mark.parametrize("command", ["OUT P1", "CARD B-C1; FALL; as=GOA"])
def test_what_is_no_time_dates_nothing_that_is_over(run, command):
    with refused("not-a-time"):
        run("ON P1", f"@noon {command}")
