"""Corrects a time or strikes a note. A correction is a new event, and the original stays."""

from collections.abc import Callable

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import trips
from cadfallback.dispatch.calls.timeline import quoted, words_for
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.derived.assignment_state import is_timed
from cadfallback.dispatch.model.assignment import STEP_WORDS, Progress, Step
from cadfallback.dispatch.model.changes import (
    CallClosed,
    NoteAdded,
)
from cadfallback.dispatch.model.unit import Trip
from cadfallback.errors import Refused
from cadfallback.log.changes import NoteStruck, TakenBack, TimeFixed
from cadfallback.log.event import Event
from cadfallback.log.history import History


def fix_time(context: Context, call_id: str, event_id: str, to: Instant) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "correct a time")
    with context.act():
        history = context.call_history(call_id)
        event = effective_event(history, event_id)
        if isinstance(event.change, TakenBack | TimeFixed):
            raise Refused(
                "already-a-correction",
                "That line is itself a correction. Pick the line whose time is wrong.",
            )
        replaces = tuple(fix.id for fix in history.time_fixes(event))
        # Where concurrent corrections disagree, choosing the one that shows settles them.
        if to == history.time_of(event) and is_timed(history, event) and not replaces[1:]:
            raise Refused(
                "same-time",
                f"It is {context.time_text(to)} already. For another day, type the whole date.",
            )
        context.write_about(TimeFixed(event_id, to, replaces=replaces), event.about, None)
        text = (
            f"Change the time of “{words_for(context, history, event)}” to {context.time_text(to)}"
        )
        return Outcome(text, context.call(call_id))


def correct_step(context: Context, trip: Trip, step: Progress, at: Instant) -> str:
    """Gives a step that was reported before a new time, and returns what to say of that."""
    history = context.call_history(trip.call.id)
    event = trips.event_of_step(context, trip, step, at)
    was = history.time_of(event) if event and is_timed(history, event) else None
    if event is None or was == at:
        return ""
    if step is not Step.DISPATCHED and at < trip.assignment.times.get(Step.DISPATCHED, at):
        sent = context.time_text(trip.assignment.times[Step.DISPATCHED])
        raise Refused(
            "step-out-of-order",
            f"{trip.assignment.unit} was not sent until {sent}. Check the time, or first correct "
            "the dispatch's in the call's timeline.",
        )
    fix_time(context, trip.call.id, event.id, at)
    before = f", which was {context.time_text(was)}" if was else ""
    return f"This corrects {trip.assignment.unit}'s {STEP_WORDS[step]} time{before}."


def strike_note(context: Context, call_id: str, note_id: str) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "strike a note")
    with context.act():
        history = context.call_history(call_id)
        event = effective_event(history, note_id)
        if not isinstance(event.change, NoteAdded):
            raise Refused("not-a-note", "Only a note can be struck. Take a command back instead.")
        context.write(NoteStruck(note_id), call=call_id)
        return Outcome(
            f"Strike the note “{words_for(context, history, event)}”", context.call(call_id)
        )


def strike_last_note(context: Context, call_id: str) -> Outcome:
    """Strikes the last note that this operator entered here, whatever time it was given."""
    context.agency.require(Role.CALL_TAKER, "strike a note")
    with context.act():
        history, call = context.call_history(call_id), context.call(call_id)
        notes, is_from_a_merge = history.of_kind(NoteAdded), merge_test(context)
        for note in reversed(notes):
            if context.is_own(note) and not is_from_a_merge(note):
                return strike_note(context, call_id, note.id)
        if not notes:
            raise Refused("no-note", f"{call.number} has no note to strike.")
        raise Refused(
            "no-own-note",
            f"{call.number} has no note of yours. "
            f"To strike {quoted(context, history, notes[-1:])}, "
            "select it in the timeline, then Correct.",
        )


def merge_test(context: Context) -> Callable[[Event], bool]:
    """Gives a test of whether a merge wrote an event, which reads each command once."""
    merges: dict[tuple[bytes, int], bool] = {}

    def is_from_a_merge(event: Event) -> bool:
        if (act := (event.writer, event.act)) not in merges:
            merges[act] = any(map(is_a_merge, context.journal.same_act(event)))
        return merges[act]

    return is_from_a_merge


def is_a_merge(event: Event) -> bool:
    """Whether it closes a call as another's duplicate."""
    return isinstance(event.change, CallClosed) and bool(event.change.merged_into)


def effective_event(history: History, event_id: str) -> Event:
    event = history.find(event_id)
    if event is None:
        raise Refused("no-such-line", "That line is not on this call. Pick it again.")
    if event_id in history.withdrawn:
        raise Refused("already-withdrawn", "That line has already been struck or taken back.")
    return event
