"""A real call taken during a drill can never be lost among the drill's."""

import pytest

from cadfallback.alerts import alerts_of
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.cards.drafts import Draft, draft_of, save_draft, saved_drafts
from cadfallback.dispatch.model.card import Card
from cadfallback.drills.doubts import doubted_calls
from cadfallback.drills.real_calls import carry_cards_over, make_card_real
from tests.support.drills import MADE_UP, feeder_of, in_drill, open_locations
from tests.support.partners import sign
from tests.support.positions import exchange, state_of, type_at
from tests.support.refusals import refused
from tests.support.rules import alerts_at


@pytest.fixture(autouse=True)
def drill(session, run, clock):
    run("DRILL Nights")
    clock.advance(minutes=1)
    return session.context(drill=True)


def doubted(session):
    return [call.card.location for call in doubted_calls(session.context())]


def real_call(session):
    (call,) = session.context().calls.open(False)
    return call


def notes(call):
    return " ".join(note.text for note in call.notes)


def test_a_call_made_real_keeps_its_time_and_notes_and_waits_for_a_real_unit(session, clock):
    taken = in_drill(session, "NEW FALL; 1 Elm St; phone=312 867 5309; note=Door is open").call
    clock.advance(minutes=2)
    in_drill(session, "ON M1", "D 1 M1", "REAL 1")
    call = real_call(session)
    assert (call.status, call.received_at, call.card) == ("pending", taken.received_at, taken.card)
    assert "Door is open" in notes(call) and "M1 was dispatched" in notes(call)
    assert (open_locations(session, drill=True), doubted(session)) == ([], [])


def test_making_a_call_real_twice_or_undoing_it_in_the_drill_leaves_one_real_call(session, run):
    in_drill(session, "NEW FALL; 1 Elm St", "REAL 1")
    before = real_call(session)
    run("REAL 1")
    assert real_call(session) == before
    in_drill(session, "UNDO")
    assert real_call(session) == before


def test_what_is_added_in_the_drill_after_the_move_is_in_doubt_until_it_follows(session, other):
    in_drill(session, "NEW FALL; 1 Elm St")
    exchange(session, other)
    in_drill(session, "REAL 1")
    in_drill(other, "NOTE 1; Not breathing now", "LOC 1; 11 Elm St")
    exchange(session, other)
    assert doubted(session) == ["11 Elm St"]
    in_drill(session, "REAL 1")
    assert "Not breathing now" in notes(real_call(session))
    assert "Location: 11 Elm St" in notes(real_call(session))
    assert doubted(session) == []


def test_a_partners_call_made_real_is_in_the_real_relay_queue(session):
    sign(session)
    in_drill(session, "HANGUP PINE; 312 867 5309", "REAL 1")
    assert [alert.kind for alert in alerts_at(session)] == ["abandoned"]


def test_undoing_on_the_real_board_cannot_close_a_call_on_both(session, run):
    number = in_drill(session, "NEW FALL; 1 Elm St").call.number
    run(f"REAL {number}")
    with refused("moved-from-drill"):
        run("UNDO")
    assert real_call(session).status == "pending"


def test_the_most_urgent_real_call_is_the_one_that_the_drill_board_names(session, run, clock):
    run("NEW NOISE; 1 Elm St; p=3", "NEW SHOOTING; 2 Elm St; p=1")
    alerts = alerts_of(Board(session.context(drill=True)), clock())
    assert "2 Elm St, priority 1" in next(one.text for one in alerts if one.kind == "real-call")


def test_a_call_that_was_fed_cannot_be_made_real(session):
    feeder_of(session, 1).advance()
    with refused("fed-call"):
        in_drill(session, "REAL 1")


def test_a_typed_call_is_in_doubt_even_once_closed_or_merged_into_a_made_up_one(session):
    feeder_of(session, 1).advance()
    in_drill(session, f"NEW NOISE; scripted; {MADE_UP}", "NEW NOISE; slip", "UNDO")
    in_drill(session, "NEW FALL; closed", "CLOSE LAST; GOA", "NEW NOISE; merged", "MERGE LAST 1")
    assert "B-004 and B-005" in in_drill(session, "ENDDRILL").warning
    assert doubted(session) == ["closed", "merged"]


def test_the_next_drill_waits_until_each_doubt_is_answered(session, run, clock):
    in_drill(session, "NEW FALL; 1 Elm St", "NEW FALL; 2 Elm St", "ENDDRILL")
    clock.advance(hours=24 * 90)
    for answer in ("NOTREAL 1", "NOTREAL"):
        with refused("drill-calls-in-doubt", "perhaps real"):
            run("DRILL Days")
        run(answer)
    run("DRILL Days")
    assert open_locations(session, drill=True) == []


def test_calls_of_a_position_that_was_cut_off_when_the_drill_ended_are_asked_about(
    session, other, run, clock
):
    exchange(session, other)
    in_drill(session, "NEW NOISE; practice", "ENDDRILL", "NOTREAL")
    clock.advance(minutes=5)
    in_drill(other, "NEW FALL; open", "NEW FALL; closed", "CLOSE LAST; GOA")
    clock.advance(hours=48)
    exchange(session, other)
    assert doubted(session) == doubted(other) == ["open", "closed"]
    assert state_of(session) == state_of(other)


def test_a_real_call_at_a_position_outside_the_drill_is_an_alert_on_the_drill_board(session, other):
    exchange(session, other)
    type_at(other, "NEW PARKING; 1 Elm St")
    exchange(session, other)
    (alert,) = alerts_at(session, drill=True)
    assert (alert.severity, alert.is_real) == ("urgent", True)
    assert "REAL CALL C-001 is waiting" in alert.text
    type_at(session, "ON P1", "D 1 P1")
    assert [alert.text[:23] for alert in alerts_at(session, True)] == ["REAL CALL C-001 is open"]
    type_at(session, "CL P1; GOA")
    assert alerts_at(session, drill=True) == []


def test_a_real_card_that_is_out_of_sight_is_an_alert_on_the_drill_board(session, context):
    save_draft(context, Draft("a", context.now(), Card(location="1 Elm")))
    assert [one.text for one in alerts_at(session, True)] == ["A REAL CARD is not sent: 1 Elm"]


def test_unsent_cards_come_to_the_real_board_marked_and_tied_to_no_drill_call(
    session, context, drill
):
    call = in_drill(session, "NEW FALL; 1 Elm St").call
    save_draft(drill, Draft("a", context.now(), Card(location="2 Elm")))
    save_draft(drill, Draft("b", context.now() + 1, call.card, "more", call.id, call.card))
    carry_cards_over(drill)
    cards = [
        (d.card.location, d.narrative, d.call_id, d.is_from_drill) for d in saved_drafts(context)
    ]
    assert cards == [("2 Elm", "", "", True), ("1 Elm St", "more", "", True)]
    assert saved_drafts(drill) == []


def test_a_sent_card_that_is_made_real_brings_its_call(session, drill):
    call = in_drill(session, "NEW FALL; 1 Elm St").call
    assert make_card_real(drill, draft_of(call, "a")).call_id == real_call(session).id


def test_a_call_made_real_keeps_its_people_plates_and_benchmarks_but_no_drill_unit(session):
    in_drill(session, "ON M1", "NEW FALL; 1 Elm St; plate=A1", "SET 1; plate=B2", "D 1 M1")
    in_drill(session, "STAGE M1; school lot", "PERSON M1; patient; girl, 9", "VEHICLE 1; van")
    in_drill(session, "MARK 1; extricated", "COMMAND 1; Lee", "REAL 1", "REAL 1")
    call = real_call(session)
    assert [(one.role, one.text, one.unit) for one in call.people] == [("patient", "girl, 9", "")]
    assert sorted(one.details for one in call.vehicles) == ["plate A1", "plate B2", "van"]
    assert ([one.text for one in call.marks], call.card.command) == (["extricated"], "Lee")
    assert "M1 was dispatched 14:31:00, staged 14:31:00. It was at school lot" in notes(call)
