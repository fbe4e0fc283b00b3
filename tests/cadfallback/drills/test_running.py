import pytest

from cadfallback.agency.people import Operator, Role
from cadfallback.commands.interpreter import carry_out, preview
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.model.activation import activated_since
from cadfallback.drills.attendance import drilled_since, strike_attendance
from cadfallback.drills.drill import drill_on, drills_of
from tests.support.drills import MADE_UP, in_drill, open_locations
from tests.support.partners import sign
from tests.support.positions import exchange, sealed, state_of, type_at
from tests.support.refusals import refused
from tests.support.rules import alerts_at


def states(session):
    return [(one.name, one.state_text(session.log.now())) for one in drills_of(session.agency)]


def test_a_drill_starts_with_a_clean_board(session, clock):
    in_drill(session, "ON P1 P2", f"NEW FIGHT; 1 Elm St; {MADE_UP}", "D 1 P1", "HOLDALL NOISE")
    in_drill(session, "EMER P2", "BOLO STOLEN; a van; plate=ABC", "PLAN POWER", "NOTREAL")
    clock.advance(minutes=1)
    type_at(session, "DRILL Nights")
    board = Board(session.context(drill=True))
    assert (board.calls, alerts_at(session, drill=True)) == ({}, [])
    assert {unit.status for unit in board.units.values()} == {"unknown"}
    assert in_drill(session, "NEW NOISE; 2 Elm St").call.status == "pending"
    assert "HIT" not in in_drill(session, "PLATE ABC").warning


def test_a_drill_starts_owing_a_partner_nothing(session, clock):
    sign(session)
    in_drill(session, "DRILL a", "COVER PINE", "HANGUP PINE; 555-0123")
    clock.advance(hours=1)
    in_drill(session, "ENDDRILL")
    clock.advance(hours=48)
    in_drill(session, "DRILL b")
    assert alerts_at(session, drill=True) == []
    assert drill_on(session.agency).outage.number == 2


def test_a_drill_writes_nothing_in_the_real_records(session, run):
    before = state_of(session)[0]
    run("DRILL Nights; backup; shift=B", "ATTEND Pat Example")
    in_drill(session, "ON P1", "NEW NOISE; 1 Elm St", "D 1 P1", "OUTAGE CAD failure")
    run("ENDDRILL", "NOTREAL")
    assert state_of(session)[0] == before


def test_no_drill_starts_during_a_real_outage_or_another_drill(run):
    run("NEW NOISE; 1 Elm St")
    with refused("outage-running"):
        run("DRILL Nights")
    assert "Real calls are open" in run("ENDOUTAGE", "DRILL Nights").warning
    with refused("drill-running", "Nights"):
        run("DRILL Days")


@pytest.mark.parametrize(
    ("line", "code", "naming"),
    [
        ("DRILL", "drill-name-needed", ""),
        ("DRILL a; huge", "no-such-drill-kind", ""),
        (f"DRILL {'a' * 81}", "text-too-long", "80"),
        ("ENDDRILL", "no-drill-on", ""),
        ("ATTEND Pat", "no-drill-yet", ""),
        ("ATTEND ,", "attendees-needed", ""),
        ("NOTREAL", "nothing-in-doubt", ""),
        ("REAL 1", "no-such-call", ""),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(session, run, line, code, naming):
    before = sealed(session)
    with refused(code, naming):
        run(line)
    assert sealed(session) == before


def test_a_supervisor_starts_and_ends_a_drill_but_anyone_leaves_it_for_real(session, run):
    session.agency.save(Operator("lee", role=Role.DISPATCHER))
    dispatcher = session.context_of("lee", drill=True)
    with refused("role-needed", "start a drill"):
        carry_out(dispatcher, "DRILL Nights")
    run("DRILL Nights")
    with refused("role-needed", "end a drill"):
        carry_out(dispatcher, "ENDDRILL")
    carry_out(dispatcher, "REALOUTAGE Power failure")
    assert states(session) == [("Nights", "Left for a real outage")]
    assert activated_since(session.agency, drill=False) is not None


def test_neither_way_of_ending_closes_a_call(session, clock):
    for number, ending in enumerate(("ENDOUTAGE", "REALOUTAGE")):
        clock.advance(hours=1)
        in_drill(session, "DRILL d", f"NEW NOISE; {number} Elm St; {MADE_UP}", ending)
        assert open_locations(session, drill=True) == [f"{number} Elm St"]
        assert drill_on(session.agency) is None


def test_typing_the_verb_that_leaves_a_drill_does_nothing_before_enter(session, run):
    run("DRILL Nights")
    assert "REAL outage" in preview(session.context(drill=True), "REALOUTAGE").text
    assert states(session) == [("Nights", "On")]


def test_undo_takes_back_neither_a_start_nor_the_call_to_a_real_outage(session):
    in_drill(session, "ON P1", "DRILL Nights", "REALOUTAGE", "UNDO")
    assert states(session) == [("Nights", "Left for a real outage")]
    assert [alert.kind for alert in alerts_at(session, drill=True)] == ["real-outage"]


def test_two_drills_started_concurrently_are_one_with_everyone_on_it(session, other, clock):
    exchange(session, other)
    type_at(session, "DRILL Here", "ATTEND Pat Example")
    clock.advance(minutes=1)
    type_at(other, "DRILL There", "ATTEND Lee Sample, pat example")
    exchange(session, other)
    assert states(session) == states(other) == [("There", "On")]
    assert sorted(drilled_since(session.agency, 0)) == ["lee sample", "pat example"]
    clock.advance(minutes=1)
    type_at(session, "ENDDRILL")
    exchange(session, other)
    assert states(other) == [("There", "Ended")]


def test_a_forgotten_drill_is_not_on_the_next_day(session, run, clock):
    run("DRILL Nights")
    clock.advance(hours=25)
    run("DRILL Days")
    assert states(session) == [("Nights", "Never ended"), ("Days", "On")]


def test_it_is_known_who_has_drilled_so_that_every_shift_takes_part(session, context, run, clock):
    run("DRILL a; shift=Days", "ATTEND Pat Example, Lee Sample")
    clock.advance(hours=1)
    run("ENDDRILL", "DRILL b; shift=Nights", "ATTEND Sample, Lee; Madeup, Sam", "ATTEND Slip")
    run("ATTEND Wrong")
    in_drill(session, "UNDO")
    strike_attendance(context, "SLIP", drill_on(session.agency))
    assert drilled_since(session.agency, clock.now) == dict.fromkeys(
        ("madeup, sam", "sample, lee"), clock.now
    )
    assert len(drilled_since(session.agency, 0)) == 4
