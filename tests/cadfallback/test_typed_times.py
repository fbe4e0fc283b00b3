"""One grammar for typed times and dates, and each place's rule for the day that is meant."""

from datetime import date, time
from zoneinfo import ZoneInfo

import pytest

from cadfallback.agency.entries import CommandAlias
from cadfallback.checklists.library import save_checklist
from cadfallback.checklists.records import Checklist, ChecklistStep
from cadfallback.clock import DAY_MS, iso, local
from cadfallback.commands.interpreter import carry_out_at
from cadfallback.dispatch.cards.in_progress import FromCad, enter_in_progress
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.card import Card
from cadfallback.paper.times import dated_time
from cadfallback.readiness.routines import record_done, routines_done
from cadfallback.side_desks.records import SideDeskRules, check_desk_rules
from cadfallback.typed_times import coming_time, past_time, typed_date, typed_time
from sync.cad.exports.selection import typed_selection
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


CLOCKS = ("09:05", "9:05", "0905", "905", "09:05:00")
DATES = (
    *("12/20", "12-20", "12.20", "12/20/26", "12-20-26", "12.20.2026", "12/20/2026"),
    *("2026-12-20", "2026/12/20", "Dec 20, 2026", "december 20th 2026", "20 Dec 2026", "20DEC26"),
)
MOMENTS = (
    *(f"{day} 9:05" for day in DATES),
    *(f"12/20/26{between}{clock}" for between in (" ", "T", "t", "  ") for clock in CLOCKS),
    *("1220T0905", "2026-12-20 09:05:00-06:00", "2026-12-20T15:05Z", "-1765", "-1765m"),
)
MOMENT = at("09:05", "2026-12-20")


def test_every_place_that_takes_a_time_reads_the_same_spellings(run, context):
    zone, now = context.agency.zone, context.now()
    run("ON P1", "@12/19 0900 NEW NOISE; 1 Elm St")

    def from_cad(typed):
        return enter_in_progress(context, Card(type="FALL"), "", FromCad(typed), now).call

    def card(typed):
        return run(f"@12/20 0900 CARD! 77; FALL; unit=P1 d=0901; as=GOA; closed={typed}").call

    places = {
        "command": lambda typed: run(f"@{typed} NOTE 1; loud").call.notes[0].at,
        "new call": lambda typed: run(f"@{typed} NEW FALL").call.received_at,
        "menu": lambda typed: carry_out_at(context, "NOTE 1; loud", typed).call.notes[0].at,
        "CARD": lambda typed: run(f"@{typed} CARD! 77; FALL; as=GOA").call.received_at,
        "card's closing": lambda typed: card(typed).closed_at,
        "paper form": lambda typed: dated_time("", typed, zone, now, None),
        "from CAD": lambda typed: from_cad(typed).received_at,
        "call back": lambda typed: coming_time(typed, zone, now),
        "replay": lambda typed: typed_time(typed, zone, now, MOMENT),
        "span's start": lambda typed: typed_selection(context, None, typed, "", "", False).start,
        "span's end": lambda typed: typed_selection(context, None, "", typed, "", False).end,
    }
    for place, read in places.items():
        for typed in MOMENTS:
            with context.rehearsal():
                assert read(typed) == MOMENT, (place, typed)


@pytest.mark.parametrize("typed", [*DATES, "1220"])
def test_every_place_that_takes_a_date_reads_the_same_spellings(context, typed):
    agency, day = context.agency, date(2026, 12, 20)
    assert dated_time(typed, "905", agency.zone, context.now(), None) == MOMENT
    assert typed_date("date", typed, agency.today) == day
    record_done(agency, "generator", typed)
    assert local(routines_done(context)[0].at, agency.zone).date() == day


@pytest.mark.parametrize("typed", DATES)
def test_a_date_alone_is_the_whole_of_that_day_in_a_span(context, typed):
    span, midnight = typed_selection(context, None, typed, typed, "", False), at("00:00")
    assert (span.start, span.end) == (midnight - DAY_MS, midnight)


@pytest.mark.parametrize("typed", CLOCKS)
def test_every_place_that_takes_a_time_of_day_reads_the_same_spellings(run, context, typed):
    assert run(f"@{typed} NEW FALL").call.received_at == at("09:05")
    card = run(f"@0900 CARD! 77; FALL; unit=P1 d={typed}; as=GOA").call
    assert card.assignments[0].times[Step.DISPATCHED] == at("09:05")
    checklist = Checklist("OURS", title="Ours", steps=(ChecklistStep("Test", opens=typed),))
    assert save_checklist(context.agency, checklist).steps[0].opens == "09:05"
    check_desk_rules(rules := SideDeskRules("", shift_changes=(typed,)))
    assert rules.shift_change_times == [time(9, 5)]


def test_a_code_after_a_time_is_still_the_command(run, context):
    context.agency.save(CommandAlias("1023", command="AR"))
    run("@1200 ON P1", "@1200 NEW NOISE", "@1210 D 1 P1", "@1221 1023 P1")
    assert (context.unit("P1").status, context.unit("P1").since) == ("on_scene", at("12:21"))


@pytest.mark.parametrize("typed", ["12/20", "12/20 25:61", "2/30/26 9:05", "Dec 20"])
def test_a_date_that_gives_no_time_dates_no_entry(run, context, typed):
    run("NEW NOISE")
    with refused("not-a-time"):
        carry_out_at(context, "NOTE 1; loud", typed)


@pytest.mark.parametrize("typed", ["12/20", "12/20 25:61", "2/30/26 9:05", "+20"])
def test_a_call_is_taken_whatever_is_wrong_with_its_date_and_time(run, clock, typed):
    taken = run(f"@{typed} NEW SHOOTING; 1405 Elm St")
    assert (taken.call.received_at, taken.call.card.location) == (clock.now, "1405 Elm St")
    assert typed in taken.warning


def test_minutes_ahead_date_no_entry(run):
    with refused("time-ahead"):
        run("NEW NOISE", "@+20 NOTE 1; loud")


@pytest.mark.parametrize(
    ("typed", "is_coming", "meant"),
    [
        ("3/1", False, date(2026, 3, 1)),
        ("3/1", True, date(2027, 3, 1)),
        ("12/21", True, date(2026, 12, 21)),
        ("1/5", False, date(2027, 1, 5)),
        ("3/1/27", False, date(2027, 3, 1)),
        ("2027-03-01", False, date(2027, 3, 1)),
        ("3/1/98", False, date(1998, 3, 1)),
        ("3/1/2026 12:00 AM", False, date(2026, 3, 1)),
        (" ", False, None),
    ],
)
def test_which_year_a_date_field_means(typed, is_coming, meant):
    assert typed_date("date", typed, date(2026, 12, 21), is_coming=is_coming) == meant


@pytest.mark.parametrize("typed", ["13/13/2026", "21/12/2026", "2/30", "45000", "2026", "soon"])
def test_a_date_is_typed_month_first_or_refused(typed):
    with refused("not-a-date"):
        typed_date("date", typed, date(2026, 12, 21))
