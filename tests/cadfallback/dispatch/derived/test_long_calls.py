"""A long incident costs no more to work than a new call, and reads the same everywhere."""

import pytest

from cadfallback.commands.interpreter import carry_out, preview
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.changes import NoteAdded, UnitMoved
from cadfallback.log import histories
from cadfallback.log.verify import verify
from tests.support.lines import lines_run
from tests.support.positions import empty_position, exchange, state_of, type_at


def fire(context, notes, units):
    names = " ".join(f"U{notes}X{number}" for number in range(units))
    carry_out(context, f"ON {names}")
    call = carry_out(context, f"NEW FIRE; {notes} Elm St").call
    carry_out(context, f"D LAST {names}")
    carry_out(context, "SET LAST; safety=weapon")
    with context.deriving_once():
        for number in range(notes):
            context.write(NoteAdded("shots fired" if number % 9 else f"w{number}"), call=call.id)
    return context.call(call.id)


@pytest.mark.parametrize("kind", ["note", "step"])
def test_an_entry_runs_the_same_lines_on_a_call_five_times_as_long(session, context, kind):
    def cost(call):
        trip = call.assignments[0]
        change = NoteAdded("x") if kind == "note" else UnitMoved(trip.unit, trip.id, Step.ENROUTE)

        def enter():
            context.write(change, call=call.id)
            assert context.call(call.id).unacknowledged

        def preview_and_enter():
            with context.rehearsal():
                enter()
            enter()

        for _ in range(2):
            preview_and_enter()
        with session.new_connection() as other:
            other.context().write(NoteAdded("y"), call=call.id)
        return lines_run(preview_and_enter)

    short = cost(fire(context, 60, 10))
    assert cost(fire(context, 300, 50)) == pytest.approx(short, rel=0.02)


def test_any_number_of_long_open_calls_are_derived_once(context, monkeypatch):
    monkeypatch.setattr(histories, "_MOST_EVENTS_KEPT", 100)
    for notes in (60, 61, 62):
        fire(context, notes, 1)
    first, second = context.calls.open(False), context.calls.open(False)
    assert [one is again for one, again in zip(first, second, strict=True)] == [True] * 3


def test_a_preview_leaves_no_trace_on_a_long_call(session, context, run):
    call = fire(context, 60, 3)
    for line in ("NOTE LAST; never sent", "CL U60X0", "SET LAST; safety="):
        preview(context, line)
        assert context.call(call.id) == call
    assert run("NOTE LAST; sent").call.notes[-1].text == "sent"
    assert not verify(session.log).findings


def test_a_long_call_is_found_by_its_notes_open_or_closed(session, context, run):
    call = fire(context, 60, 1)
    run("NOTE LAST; propane tank", "NEW FALL; 1 Oak St")
    assert [found.id for found in context.calls.search(False, "propane elm w54", 9)] == [call.id]
    assert context.calls.search(False, "propane oak", 9) == []
    run("ACK 1", "CL U60X0", "CLOSE 1; GOA")
    (found,) = context.calls.search(False, "propane", 9)
    assert (found.is_open, len(found.notes)) == (False, 61)
    assert not verify(session.log).findings


def test_another_connection_sees_that_a_long_call_has_lost_an_event(session, context):
    call = fire(context, 60, 1)
    with session.new_connection() as other:
        assert len(other.context().call(call.id).notes) == 60
        event = context.call_history(call.id).get(call.notes[5].id)
        session.log.erase({session.log.journal.arrival_of(event): event})
        assert len(other.context().call(call.id).notes) == 59


def test_two_positions_that_work_a_long_call_apart_agree_when_they_meet(session, context, tmp_path):
    fire(context, 60, 3)
    with empty_position(session, tmp_path / "c", "C") as other:
        exchange(session, other)
        type_at(session, "CL U60X0", "NOTE B-1; here")
        type_at(other, "AR U60X0", "CL U60X1", "NOTE B-1; there")
        exchange(session, other)
        assert state_of(session) == state_of(other)
        assert context.unit("U60X0").call and not context.unit("U60X1").call
        assert not verify(session.log).findings + verify(other.log).findings
