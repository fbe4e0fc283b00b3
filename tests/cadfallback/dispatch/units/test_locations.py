"""A unit is placed where it last said it was, and recommendations and emergencies go by that."""

import pytest

from cadfallback.agency.editing import save_entry
from cadfallback.agency.entries import Firehouse, RunOrder
from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.model.stations import empty_stations
from cadfallback.dispatch.model.unit import UnitStatus
from cadfallback.dispatch.units.duty import report_duty
from tests.support.positions import exchange, joined, state_of, type_at
from tests.support.refusals import refused
from tests.support.rules import alert_texts

pytestmark = pytest.mark.usefixtures("roster")


def place(context, name):
    seen = context.unit(name).whereabouts
    return seen and seen.words


def empty(context):
    return [one.words for one in empty_stations(context.all_units())]


@pytest.fixture
def stations(session, town):
    for name, location in (("1", "650 n main"), ("2", "150 haight"), ("3", "9050 hwy 12")):
        save_entry(session.agency, Firehouse(name, location=location))


@pytest.mark.parametrize("first", ["ON P11", "OUT P11; fuel", "BUSY P11; reports", "ROLLCALL"])
def test_saying_where_leaves_the_status_and_its_running_time(context, run, clock, first):
    run(first)
    before = context.unit("P11")
    clock.advance(minutes=5)
    run("AT P11; Town Hall")
    after = context.unit("P11")
    assert place(context, "P11") == "at Town Hall"
    for part in ("status", "since", "reason", "label", "is_busy"):
        assert getattr(after, part) == getattr(before, part)
    run("UNDO")
    assert context.unit("P11") == before


def test_a_place_lasts_through_other_statuses_until_the_unit_moves_or_goes_off(context, run):
    run("AT P11; Town Hall", "OUT P11; lunch", "ON P11")
    assert place(context, "P11") == "at Town Hall"
    run("NEW NOISE; 1 Elm St", "D 1 P11", "ER P11", "CL P11; CANCELED")
    assert place(context, "P11") is None
    run("AT P11; Town Hall", "OFF P11", "ON P11")
    assert place(context, "P11") is None


def test_a_place_given_late_is_only_history(context, run, clock):
    run("NEW NOISE; 1 Elm St", "D 1 P11", "AR P11")
    clock.advance(minutes=10)
    run("AT P11 P12; Town Hall")
    assert "history" in run("@-5 AT P11 P12; Jail").warning
    assert place(context, "P11") == place(context, "P12") == "at Town Hall"


def test_no_report_of_a_unit_holds_the_address_where_it_cleared(session, run):
    run("NEW NOISE; 1 Elm St", "D 1 P11", "AR P11", "CL P11; GOA", "OUT P11; fuel")
    unit_only = [e for e in session.log.journal.latest(20) if "call" not in e.about]
    assert "Elm" not in repr(unit_only)
    assert place(session.context(), "P11") == "cleared at 1 Elm St"


def test_a_place_said_apart_never_frees_a_unit_that_is_out(session, tmp_path, clock):
    with joined(session, tmp_path / "c", "C") as other:
        type_at(other, "OUT P11; crashed", "BUSY P12; reports")
        clock.advance(minutes=1)
        type_at(session, "AT P11 P12; Town Hall")
        exchange(session, other)
        context = session.context()
        assert (context.unit("P11").status, context.unit("P12").is_busy) == ("out", True)
        assert place(context, "P11") == "at Town Hall"
        assert state_of(session) == state_of(other)


def test_a_status_that_a_colleague_has_added_a_place_to_is_not_undone(session, tmp_path, clock):
    with joined(session, tmp_path / "c", "C") as other:
        type_at(session, "OUT P11; fuel", "ON P11")
        exchange(session, other)
        clock.advance(minutes=1)
        type_at(other, "AT P11; Town Hall")
        exchange(session, other)
        with refused("later-entries", "at C by"):
            type_at(session, "UNDO")


@pytest.mark.parametrize("earlier", ["AT P11; Old Rd", "AR P11", "STAGE P11; Old Rd"])
def test_of_two_places_given_apart_the_later_shows(session, run, tmp_path, clock, earlier):
    run("NEW NOISE; 1 Elm St", "D 1 P11")
    with joined(session, tmp_path / "c", "C") as other:
        type_at(other, "NOTE 1; a", "NOTE 1; b", earlier)
        clock.advance(seconds=10)
        run("AT P11; New Rd")
        exchange(session, other)
        assert {one.context().unit("P11").whereabouts.text for one in (session, other)} == {
            "New Rd"
        }


def test_a_place_given_apart_from_a_clearing_keeps_the_unit_on_the_call(session, run, tmp_path):
    run("STOP P11; 1 Elm St")
    with joined(session, tmp_path / "c", "C") as other:
        type_at(other, "AT P11; the woods")
        run("CL P11; GOA")
        exchange(session, other)
    unit = session.context().unit("P11")
    assert (unit.status, unit.whereabouts.text) == ("on_scene", "the woods")
    assert conflicts_of(session.context())


def test_places_are_listed_by_their_times_and_backup_is_told_the_last(run, clock):
    run("STOP P11; 1 Elm St")
    clock.advance(minutes=5)
    outcome = run("AT P11; mile 14", "@-2 AT P11; mile 12", "D P11 P12")
    assert outcome.call.assignments[0].places == ("mile 12", "mile 14")
    assert outcome.warning == "P11 is at mile 14."


def test_a_conflict_offers_a_busy_unit_as_busy_and_where_it_was(session, run, tmp_path):
    with joined(session, tmp_path / "c", "C") as other:
        type_at(other, "BUSY P11; papers; 5 Oak St")
        run("OFF P11")
        exchange(session, other)
    (conflict,) = conflicts_of(context := session.context())
    assert "busy (papers, at 5 Oak St)" in conflict.text
    next(one for one in conflict.choices if one.label == "P11 is busy").carry_out(context)
    assert (context.unit("P11").is_busy, place(context, "P11")) == (True, "at 5 Oak St")


def test_a_unit_that_never_answers_keeps_its_place_and_alerts_until_heard(session, run, clock):
    run("AT P11; 5 Oak St", "NEW NOISE; 1 Elm St", "D 1 P11")
    clock.advance(minutes=2)
    assert "P11 (not answering)" in run("FREE P11; No answer", "OFF P12", "ON P*").warning
    assert "Still not answering: P11" in run("SHIFT Sgt Doe; P12").warning
    said = "P11 has not been heard since it was sent to B-001. It was last at 5 Oak St."
    assert alert_texts(session, "no-answer") == [said]
    help_call = run("EMER P11").call
    assert (help_call.card.location, "sent to B-001" in help_call.notes[0].text) == (
        "5 Oak St",
        True,
    )
    run("SAFE P11", "OK P11")
    assert alert_texts(session, "no-answer") == []


def test_a_busy_unit_is_proposed_only_for_an_urgent_call(context, recommend):
    found = recommend("BUSY P21; reports; Town Hall", "NEW LARCENY; 1 Elm St; zone=2")
    assert (found.names, place(context, "P21")) == ([], "at Town Hall")
    assert (context.unit("P21").status, context.unit("P21").label) == ("available", "busy")
    assert recommend("PRI 1 1").picks[0] == ("P21", "in Zone 2; busy: reports", "")


def test_an_assumed_unit_is_a_doubt_until_it_is_heard(context, run, recommend):
    report_duty(context, ["P21"], UnitStatus.AVAILABLE, assumed={"P21"})
    assert recommend("NEW LARCENY; 1 Elm St; zone=2").remarks == ["Only assumed to be free: P21"]
    assert recommend("OK P21", "NOTE 1; waiting").is_routine
    assert context.unit("P21").label == ""


def test_the_engine_that_says_it_is_nearest_goes_before_the_first_due(stations, session, recommend):
    save_entry(session.agency, RunOrder("9", stations="1, 2, 3"))
    assert recommend("NEW VEHICLE FIRE; 412 n main; zone=9").names == ["E1"]
    found = recommend("AT E3; 430 n main", "NOTE 1; x")
    assert (found.names, found.picks[0].reason[:20]) == (["E3"], "at 430 n main, about")
    assert recommend("HOME E3", "AT E1; 9050 hwy 12", "NOTE 1; x").names == ["E2"]
    assert recommend("AT E1; Station 1", "NOTE 1; x").is_routine


def test_a_first_due_engine_somewhere_unknown_is_a_guess(stations, recommend):
    found = recommend("AT E1; the drill ground", "NEW VEHICLE FIRE; 412 n main")
    assert found.remarks == ["E1 may not be the nearest: it is at the drill ground"]


def test_a_unit_is_taken_to_go_back_after_clearing(stations, run, recommend, clock):
    run("NEW VEHICLE FIRE; 430 n main", "D 1 E3", "AR E3", "CL E3; HANDLED")
    assert recommend("NEW VEHICLE FIRE; 412 n main").names == ["E3"]
    clock.advance(minutes=20)
    assert recommend("CLOSE 2; GOA", "NEW VEHICLE FIRE; 412 n main").names == ["E1"]


def test_a_posted_unit_answers_from_that_station_until_it_is_sent_home(context, run, recommend):
    run("NEW VEHICLE FIRE; 1 Elm St", "D 1 E1")
    assert empty(context) == ["Station 1 without an engine"]
    assert run("POST E3; Sta. 01").warning == "That leaves Station 3 empty."
    assert (empty(context), place(context, "E3")) == (["Station 3 empty"], "covering Station 1")
    assert recommend("NEW VEHICLE FIRE; 2 Elm St; zone=1").names == ["E3"]
    run("GO 2", "AR E3", "CL E3; HANDLED")
    assert context.unit("E3").post == "1"
    run("POST E3; home")
    assert (empty(context), place(context, "E3")) == (["Station 1 without an engine"], None)
    run("UNDO")
    assert context.unit("E3").post == "1"


@pytest.mark.parametrize("ending", ["OFF E3", "POST E3; 3", "HOME E3", "ENDOUTAGE"])
def test_cover_ends(context, run, ending):
    run("NEW NOISE; 1 Elm St", "POST E3; 1", ending)
    assert context.unit("E3").post == ""


def test_a_station_not_heard_from_is_not_called_empty(context, run):
    run("ROLLCALL", "OFF E3")
    assert empty(context) == []
    with refused("not-posted"):
        run("HOME E1")


@pytest.mark.parametrize(
    ("lines", "where"),
    [
        (["AT P11; 5 Oak St"], "5 Oak St"),
        (["BUSY P11; reports; 5 Oak St"], "5 Oak St"),
        (["OUT P11; court; 5 Oak St"], "5 Oak St"),
        (["D 1 P11", "STAGE P11; Oak St / 4th St"], "Oak St / 4th St"),
        (["D 1 P11", "AR P11", "AT P11; basement"], "1 Elm St (reports: basement)"),
        (["D 1 P11", "AR P11", "AT P11; 5 Oak St"], "5 Oak St"),
        (["D 1 P11", "AR P11", "TR P11; Jail", "AT P11; the bridge"], "the bridge"),
        (["D 1 P11", "AR P11", "TR P11; Jail", "AR P11", "CL P11; ARREST"], "Jail (as of 14:30)"),
    ],
)
def test_help_goes_where_the_unit_last_said(run, lines, where):
    assert run("NEW NOISE; 1 Elm St", *lines, "EMER P11").call.card.location == where


def test_help_does_not_go_where_a_unit_cleared_long_ago_but_is_told_of_it(run, clock):
    run("NEW NOISE; 1 Elm St", "D 1 P11", "AR P11", "CL P11; GOA")
    clock.advance(hours=1)
    outcome = run("EMER P11")
    assert (outcome.call.card.location, "Say where" in outcome.warning) == ("", True)
    assert "cleared at 1 Elm St (14:30:00)" in outcome.call.notes[0].text


def test_help_for_a_posted_crew_goes_to_that_stations_address(stations, run):
    assert run("POST E3; 1", "EMER E3").call.card.location == "650 n main (Station 1)"


def test_help_follows_a_unit_that_says_it_has_moved(context, run):
    help_id = run("STOP P11; 1 Elm St", "EMER P11").call.id
    run("AT P11; 9 Oak St")
    assert context.call(help_id).card.location == "9 Oak St"
