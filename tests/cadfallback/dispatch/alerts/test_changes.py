"""Danger comes to the dispatcher: a change to a call alerts until it is acknowledged."""

import pytest

from cadfallback.agency.people import Job, Operator, Role
from cadfallback.agency.positions import choose_job
from cadfallback.alerts import concerns_here
from cadfallback.commands.interpreter import carry_out
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.calls.acknowledging import acknowledge_as_seen
from cadfallback.dispatch.model.danger_words import speaks_of_danger
from tests.support import conflicts
from tests.support.refusals import refused
from tests.support.rules import alert_texts, alerts_at

pytestmark = pytest.mark.usefixtures("roster")


def changes_at(session):
    return alert_texts(session, "call-changed")


@pytest.fixture
def on_the_way(run):
    return run("NEW NOISE; 1 Elm St", "D 1 P11 P12", "ER P11 P12").call


def test_a_gun_and_a_new_address_alert_everywhere_until_acknowledged(
    session, run, colleague, on_the_way, clock
):
    colleague("SET B-1; safety=weapon; note=shots fired", "LOC B-1; 9 Oak Ave")
    clock.advance(seconds=20)
    told = "WEAPON; new location, 9 Oak Ave; priority 1; “shots fired”"
    expected = [f"B-001 has changed. Tell P11 and P12: {told}"]
    assert changes_at(session) == changes_at(colleague.session) == expected
    assert alerts_at(session)[0].remedies[0].command == "ACK B-261221-001"
    run("AR P11", "D 1 P21", "NOTE 1; x")
    assert len(changes_at(session)) == 1
    assert run("ACK 1").text.endswith(told)
    colleague()
    assert changes_at(session) == changes_at(colleague.session) == []


@pytest.mark.parametrize(
    "line",
    [
        *("LOC 1; 3 Elm St", "PRI 1 1", "PRI 1 3; quiet", "SET 1; type=DISTURBANCE"),
        *(
            "SET 1; safety=hazard",
            "SET 1; safety=injury",
            "HAZARD 1; dog",
            "NOTE 1; he has a knife",
        ),
    ],
)
def test_each_change_alerts_and_taking_it_back_ends_that(session, run, on_the_way, line):
    run(line)
    assert len(changes_at(session)) == 1
    run("UNDO")
    assert changes_at(session) == []


@pytest.mark.parametrize(
    "line", ["SET 1; name=Lee; phone=555-0100", "NOTE 1; no weapons", "PRI 1 2", "LOC 1; 1 Elm St"]
)
def test_what_changes_nothing_for_the_units_does_not_alert(session, run, on_the_way, line):
    run(line)
    assert changes_at(session) == []


def test_a_change_before_the_dispatch_does_not_alert(session, run):
    run("NEW NOISE; 1 Elm St", "SET 1; safety=weapon", "D 1 P11")
    assert changes_at(session) == []


def test_an_address_that_was_changed_and_changed_back_alerts(session, run, on_the_way):
    run("LOC 1; 9 Oak Ave", "LOC 1; 1 Elm St")
    assert "1 Elm St" in changes_at(session)[0]


def test_taking_back_what_the_units_were_told_alerts_again(session, run, colleague, on_the_way):
    colleague("LOC B-1; 9 Oak Ave")
    run("ACK 1")
    colleague("UNDO")
    assert "new location, 1 Elm St" in changes_at(session)[0]


def test_a_change_made_apart_from_the_dispatch_alerts(session, run, colleague):
    run("NEW NOISE; 1 Elm St")
    colleague()
    colleague("SET B-1; safety=weapon", out_of_contact=True)
    run("OK P11", "OK P11", "D 1 P11")
    colleague()
    assert "WEAPON" in changes_at(session)[0]


def test_an_acknowledgment_covers_only_what_its_position_had(session, run, colleague, on_the_way):
    colleague("LOC B-1; 9 Oak Ave")
    colleague("SET B-1; safety=hazard", out_of_contact=True)
    run("ACK 1")
    colleague()
    assert changes_at(session) == ["B-001 has changed. Tell P11 and P12: HAZARD"]


def test_a_click_does_not_acknowledge_what_came_after_it_was_read(context, run, on_the_way):
    seen = run("LOC 1; 9 Oak Ave").call
    run("SET 1; safety=weapon")
    with refused("call-changed-again"):
        acknowledge_as_seen(context, seen)


def test_a_merge_tells_the_units_of_both_calls_what_is_new_to_them(session, run, on_the_way):
    run("NEW DISTURBANCE; 9 Oak Ave; safety=weapon", "MERGE 1 2")
    assert "WEAPON; new location, 9 Oak Ave; now DISTURBANCE" in changes_at(session)[0]
    run("ACK 1", "NEW FALL; 9 Oak Ave; safety=injury", "MERGE 3 2")
    assert changes_at(session) == ["B-002 has changed. Tell P11 and P12: INJURY"]


def test_only_a_dispatcher_acknowledges_or_is_shown_it(session, run, on_the_way):
    run("LOC 1; 9 Oak Ave")
    session.agency.save(Operator("pat", role=Role.CALL_TAKER))
    taker, alert = session.context_of("pat", drill=False), alerts_at(session)[0]
    with refused("role-needed", "dispatcher role"):
        carry_out(taker, "ACK 1")
    assert [concerns_here(Board(context), alert) for context in (taker, session.context())] == [
        False,
        True,
    ]


def test_a_gun_in_a_note_on_a_routine_waiting_call_alerts(session, run):
    run("NEW NOISE; 1 Elm St", "NOTE 1; neighbor is waving a gun")
    assert "waits at priority 2" in changes_at(session)[0]
    run("PRI 1 1")
    assert changes_at(session) == []


def test_a_note_on_a_call_just_closed_reaches_its_dispatcher(session, run, colleague, on_the_way):
    run("CL P11 P12; GOA")
    board = Board(session.context())
    assert "goes to its dispatcher" in colleague("NOTE B-1; he is back").warning
    board.refresh()
    assert list(board.closed_with_changes) == [on_the_way.id]
    (alert,) = alerts_at(session)
    assert (alert.severity, "“he is back”" in alert.text) == ("due", True)
    assert [remedy.command.split()[0] for remedy in alert.remedies] == ["REOPEN", "ACK"]
    assert not run("ACK 1").call.is_open
    assert changes_at(session) == []


def test_the_dispatchers_own_note_after_closing_is_silent_and_lapses(
    session, run, on_the_way, clock
):
    run("CL P11 P12; GOA", "NOTE 1; spoke with the neighbor")
    assert [alert.severity for alert in alerts_at(session)] == ["notice"]
    clock.advance(minutes=11)
    assert changes_at(session) == []


def test_a_note_for_the_record_hours_later_alerts_nobody(
    session, run, colleague, on_the_way, clock
):
    run("CL P11 P12; GOA")
    clock.advance(hours=3)
    assert "Nobody is alerted" in colleague("NOTE B-1; report filed").warning
    assert changes_at(session) == []


def test_closing_does_not_hide_an_address_that_no_unit_was_given(
    session, run, colleague, on_the_way
):
    colleague("LOC B-1; 9 Oak Ave")
    run("CL P11 P12; GOA")
    assert "is closed, and has news: new location, 9 Oak Ave" in changes_at(session)[0]


def test_an_acknowledgment_made_apart_does_not_reopen_a_call(session, run, colleague, on_the_way):
    run("LOC 1; 9 Oak Ave")
    colleague()
    colleague("ACK B-1", out_of_contact=True)
    run("CL P11 P12; GOA")
    colleague()
    assert (session.context().calls.open(False), conflicts.kinds_at(session)) == ([], [])


@pytest.mark.parametrize(
    "text",
    [
        *(
            "SHOTS FIRED",
            "two kids still inside",
            "he went to get his 12 gauge",
            "he stoped breating",
            "a knfe",
            "he's got a gun",
            "pt is not breathing",
            "she isn’t breathing",
            "no pulse",
            "one kid passed out",
            "he won't wake up",
            "kids are still in the house",
        ),
        *("no, he has a knife", "not sure if armed", "no injuries, but a weapon", "kid trapped"),
    ],
)
def test_words_of_danger(text):
    assert speaks_of_danger(text)


@pytest.mark.parametrize(
    "text",
    [
        "no weapons",
        "No guns or knives",
        "not armed",
        "alarmed owner",
        "they are shouting",
        "she tripped",
        "nobody passed out",
        "no one is still in the building",
        "Gunther is home",
        "breathing",
    ],
)
def test_words_of_no_danger(text):
    assert not speaks_of_danger(text)


def test_a_unit_that_was_told_what_is_then_taken_back_is_told_again(session, run, colleague):
    run("NEW OVERDOSE; 1 Elm St", "D 1 P11")
    colleague("LOC B-1; 9 Oak Ave")
    run("D 1 M2")
    colleague("UNDO")
    assert "new location, 1 Elm St" in changes_at(session)[0]


def test_a_premise_hazard_reaches_the_units_that_are_going_there(session, run, on_the_way):
    run("NEW PARKING; 1 Elm St", "HAZARD 2; vicious dog")
    assert "vicious dog" in changes_at(session)[0]
    run("NEW NOISE; 9 Oak Ave", "D 3 P21", "ACK 1", "CLOSE 2; GOA", "LOC 3; 1 Elm St")
    assert changes_at(session)[0].endswith("PREMISE HAZARD: vicious dog")


def test_each_desk_acknowledges_for_its_own_units(session, run, colleague):
    choose_job(session.agency, Job.DISPATCH, ["police"])
    choose_job(colleague.session.agency, Job.DISPATCH, ["fire", "ems"])
    colleague()
    assert (
        "M2 is still alerted"
        in run("NEW ASSAULT; 1 Elm St", "D 1 P11 M2", "NOTE 1; shots fired", "ACK 1").warning
    )
    colleague()
    (alert,) = (alert for alert in alerts_at(session) if alert.kind == "call-changed")
    shown = [concerns_here(Board(one.context()), alert) for one in (session, colleague.session)]
    assert ("Tell M2: " in alert.text, shown) == (True, [False, True])
    colleague("ACK B-1")
    assert changes_at(session) == []


def test_a_change_from_a_disabled_account_says_so(session, run, on_the_way):
    session.agency.save(Operator("pat", role=Role.CALL_TAKER))
    carry_out(session.context_of("pat", drill=False), "LOC 1; 1 Nowhere Rd")
    session.agency.save(Operator("pat", disabled=True), ["disabled"])
    assert "disabled account of pat" in changes_at(session)[0]
