import pytest
from msgspec.structs import replace

from cadfallback.dispatch.calls.corrections import fix_time, strike_note
from cadfallback.dispatch.calls.edits import edit_call
from cadfallback.dispatch.calls.timeline import timeline_of
from cadfallback.dispatch.calls.undo import take_back
from cadfallback.dispatch.model.assignment import Step
from cadfallback.log.verify import verify
from tests.support.positions import at, sealed, type_at
from tests.support.refusals import refused


@pytest.fixture
def call(run, session):
    """Whatever a test corrects, the events from before it stay byte for byte."""
    run("ON P1 P2")
    call = run("NEW NOISE; 1 Sample St; name=Pat Example; note=loud").call
    originals = sealed(session)
    yield call
    assert sealed(session)[: len(originals)] == originals
    assert verify(session.log).findings == []


def lines(context, call):
    return [(entry.text, entry.withdrawn) for entry in timeline_of(context, call.id)]


def line_id(context, call, start):
    return next(e.id for e in timeline_of(context, call.id) if e.text.startswith(start))


def test_an_edit_shows_what_it_replaced(run, context, call):
    run("LOC 1; 2 Sample St", "PRI 1 1; fight")
    assert [text for text, _ in lines(context, call)] == [
        "Call received, priority 2",
        "loud",
        "Location: 1 Sample St → 2 Sample St",
        "Priority: 2 → 1 – fight",
    ]


def test_an_edit_from_a_stale_card_changes_only_what_was_edited(run, context, call):
    run("PRI 1 1")
    card = edit_call(context, call.id, call.card, replace(call.card, caller_name="Lee")).call.card
    assert (card.priority, card.caller_name) == (1, "Lee")


def test_a_fixed_time_counts_and_the_first_stays_on_record(run, context, call):
    run("D 1 P1", "AR P1")
    arrival = line_id(context, call, "P1 on scene")
    fix_time(context, call.id, arrival, at("14:10"))
    fixed = fix_time(context, call.id, arrival, at("14:20")).call
    assert fixed.assignments[0].times[Step.ON_SCENE] == context.unit("P1").since == at("14:20")
    assert lines(context, call)[-1][0] == "Time of “P1 on scene” set to 14:20:00 (first 14:30:00)"
    assert run("UNDO").call.assignments[0].times[Step.ON_SCENE] == at("14:10")


def test_moving_the_time_received_to_yesterday_keeps_the_number(context, call):
    then = at("23:00", "2026-12-20")
    fixed = fix_time(context, call.id, line_id(context, call, "Call received"), then).call
    assert (fixed.number, fixed.received_at) == (call.number, then)


def test_a_struck_note_stays_readable(run, context, call):
    (note,) = strike_note(context, call.id, call.notes[0].id).call.notes
    assert (note.text, note.struck) == ("loud", True)
    with refused("already-withdrawn"):
        strike_note(context, call.id, note.id)
    with refused("not-a-note"):
        strike_note(context, call.id, line_id(context, call, "Call received"))
    with refused("no-note"):
        run("STRIKE 1")
    assert not run("UNDO").call.notes[0].struck


def test_strike_takes_the_note_entered_last_whatever_its_time(run, call):
    notes = run("@2099-01-01T00:00 NOTE 1; right", "@14:00 NOTE 1; wrong", "STRIKE 1").call.notes
    assert [note.text for note in notes if note.struck] == ["wrong"]


def test_undo_walks_back_through_every_command(run, context, clock, call):
    def now():
        return [replace(c, heads=()) for c in context.calls.every(False)], [
            (unit.name, unit.status, unit.since) for unit in context.all_units()
        ]

    other, states = run("NEW FALL").call, []
    for line in (
        *("PRI 1 1", "PRI 1 3", "HOLD 1", "D 1 P1 P2", "AR P1", "D! 2 P1", "CL P1; GOA"),
        *("REOPEN 2", "CLOSE 1; UTL", "OUT P1", "ON P9", "ROLLCALL"),
    ):
        states.append(now())
        clock.advance(minutes=1)
        run(line)
    for state in reversed(states):
        run("UNDO")
        assert now() == state
    assert ("Closed: GOA", True) in lines(context, other)


def test_undoing_a_new_call_keeps_its_number_and_its_narrative(run, context, call):
    undone = run("UNDO").call
    assert (undone.status, undone.disposition) == ("closed", "ENTERED IN ERROR")
    assert (undone.card, undone.notes) == (call.card, call.notes)
    run("UNDO")
    assert context.all_units() == []
    with refused("nothing-to-undo"):
        run("UNDO")
    assert run("NEW FALL").call.number == "B-261221-002"


def test_undo_touches_only_this_operators_work_in_these_records(session, run, context, call):
    run("PRI 1 1")
    edit_call(session.context_of("lee", False), call.id, call.card, replace(call.card, plate="X1"))
    type_at(session, "NEW FALL", drill=True)
    card = run("UNDO").call.card
    assert (card.priority, card.plate) == (2, "X1")


def test_taking_back_a_dispatch_takes_the_rest_of_the_trip(run, context, call):
    run("OUT P1; fuel", "D! 1 P1", "AR P1", "CL P1")
    after = take_back(context, call.id, line_id(context, call, "P1 dispatched")).call
    assert (after.status, after.assignments) == ("pending", ())
    assert (context.unit("P1").status, context.unit("P1").reason) == ("out", "fuel")
    assert ("P1 on scene", True) in lines(context, call)


def test_a_clear_cannot_be_taken_back_once_the_unit_is_on_another_call(run, context, call):
    run("D 1 P1", "CL P1; GOA", "NEW FALL", "D 2 P1")
    with refused("unit-sent-since"):
        take_back(context, call.id, line_id(context, call, "P1 clear"))
    assert context.call(call.id).status == "closed"


def test_a_unit_put_back_on_a_held_call_can_still_close_it(run, context, call):
    run("D 1 P1", "FREE P1", "HOLD 1")
    take_back(context, call.id, line_id(context, call, "P1 taken off"))
    assert run("CL P1; GOA").call.status == "closed"


def test_a_call_that_has_been_worked_cannot_be_taken_back(run, context, call):
    run("D 1 P1")
    with refused("worked-on-since"):
        take_back(context, call.id, line_id(context, call, "Call received"))


def test_merging_loses_nothing_and_moves_the_units(run, context, clock, call):
    duplicate = run("NEW FIGHT; 3 Sample St; phone=555-0142; safety=weapon; note=knife").call
    run("D 2 P1", "ER P1")
    clock.advance(minutes=3)
    kept = run("MERGE 2 1").call
    assert (kept.card.priority, kept.card.weapon, kept.card.location) == (1, True, "1 Sample St")
    assert (kept.card.caller_name, kept.card.caller_phone) == ("Pat Example", "")
    assert [note.text for note in kept.notes] == [
        "loud",
        "From B-002 (jdoe): knife",
        "Also reported as B-261221-002, FIGHT at 3 Sample St, by 555-0142",
    ]
    unit, closed = context.unit("P1"), context.call(duplicate.id)
    assert (unit.call.id, unit.status, unit.since) == (call.id, "enroute", at("14:30"))
    assert (closed.disposition, closed.notes) == ("DUPLICATE", duplicate.notes)


def test_the_number_of_a_merged_call_leads_to_the_one_that_stayed(run, call):
    assert run("NEW NOISE", "MERGE 2 1", "NOTE 2; again").call.id == call.id
    with refused("call-merged", "was merged into B-261221-001"):
        run("D 2 P1")
    with refused("merge-into-itself"):
        run("MERGE 1 1")


@pytest.mark.parametrize("earlier", [("HOLD 1",), ("D 1 P1", "CL P1")])
def test_a_waiting_caller_stays_pending_after_a_merge(run, call, earlier):
    assert run(*earlier, "NEW NOISE", "MERGE 2 1").call.status == "pending"


def test_a_merge_can_be_undone(run, context, call):
    duplicate = run("NEW FIGHT", "D 2 P1", "AR P1").call
    run("MERGE 2 1", "UNDO")
    assert replace(context.call(duplicate.id), heads=()) == replace(duplicate, heads=())
    assert (context.call(call.id).card, context.call(call.id).status) == (call.card, "pending")
