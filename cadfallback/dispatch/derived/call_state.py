"""Adding a call's events up to the call."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.dispatch.derived.assignment_state import assignments_of, is_timed
from cadfallback.dispatch.derived.card_state import (
    card_of,
    former_types,
    former_words,
    is_priority_unset,
)
from cadfallback.dispatch.derived.incident_state import incident_of
from cadfallback.dispatch.derived.involved_state import with_involved
from cadfallback.dispatch.derived.numbering import number_text
from cadfallback.dispatch.derived.relay_state import is_wanted_again, relay_of
from cadfallback.dispatch.derived.unacknowledged import unacknowledged_in
from cadfallback.dispatch.model.call import (
    RELAY_ATTEMPTS,
    Call,
    CallStatus,
    Mark,
    Marked,
    Note,
)
from cadfallback.dispatch.model.card import SAFETY_FLAGS, Card
from cadfallback.dispatch.model.changes import (
    CALL,
    CALL_STATE_CHANGES,
    CallClosed,
    CallHeld,
    CallMarked,
    CallOpened,
    CallQueued,
    CallRenumbered,
    NoteAdded,
    UnitCleared,
)
from cadfallback.log.changes import FieldsSet, TakenBack, TimeFixed
from cadfallback.log.event import Event
from cadfallback.log.history import History, built, takes_corrections

_BEAR_ON_THE_RESPONSE: Final = frozenset(("type", "disciplines", *SAFETY_FLAGS))
_EDITS: Final = (FieldsSet, CallRenumbered)
_TIME: Final = attrgetter("at")


def opening_of(history: History) -> tuple[Event, CallOpened] | None:
    """Gives the event that opened the call, or None while only later ones have arrived."""
    for event in history.events:
        if isinstance(event.change, CallOpened):
            return event, event.change
    return None


def state_events(history: History) -> list[Event]:
    """Lists the latest holding, queuing or closing. There are several if they were concurrent."""
    return history.current(history.all_of_kind(*CALL_STATE_CHANGES))


def call_from(history: History) -> Call | None:
    """Derives the call. One that has grown by `History.then` costs only its new events."""
    return history.part(_call)


def _call(history: History, before: Call | None, added: Sequence[Event]) -> Call | None:
    if (entered := history.part(_as_entered)) is None:
        return None
    _, assignments, last_to_leave, _ = history.part(assignments_of)
    notes = history.part(_notes)
    has_units = any(assignment.step for assignment in assignments)
    call = replace(
        entered.call,
        status=CallStatus.ACTIVE if has_units else CallStatus.PENDING,
        assignments=assignments,
        notes=_once_each(notes) if entered.is_imported else notes,
        heads=history.heads,
        relay=relay_of(history) if entered.call.card.partner else None,
    )
    # A past trip that lacks its clear time leaves the call pending: nobody is known to be on it.
    if not has_units and not call.open_assignments:
        call = _without_units(call, history, last_to_leave)
    if entered.stacked and call.is_open:
        names = call.unit_names
        call = replace(call, stacked=tuple(n for n in entered.stacked if n not in names))
    call = with_involved(history, call)
    if incident := incident_of(history, call):
        call = replace(call, incident=incident)
    new = unacknowledged_in(history, call, before, added)
    return replace(call, unacknowledged=new) if new else call


class _Entered(NamedTuple):
    call: Call
    """With its card, numbers and marks, and without its notes and units."""
    is_imported: bool
    stacked: tuple[str, ...]


def _as_entered(
    history: History, before: _Entered | None, added: Sequence[Event]
) -> _Entered | None:
    if before and not any(isinstance(e.change, _EDITS) for e in added):
        if not any(isinstance(event.change, CallMarked) for event in added):
            return before
        marks = _with_marks(before.call.marks, history, added)
        return _Entered(replace(before.call, marks=marks), before.is_imported, _stacked(marks))
    if (opening := opening_of(history)) is None:
        return None
    first, opened = opening
    number, former_numbers = _numbers(history, opened)
    card = card_of(history)
    call = Call(
        id=first.about[CALL],
        number=number,
        status=CallStatus.PENDING,
        card=card,
        received_at=history.time_of(first),
        taken_by=card.written_by or first.by,
        position=first.position,
        drill=first.drill,
        marks=_with_marks((), history, history.of_kind(CallMarked)),
        former_numbers=former_numbers,
        untimed=not is_timed(history, first),
        activation=opened.activation,
        priority_unset=is_priority_unset(history),
        former_types=former_types(history, card),
        former_words=former_words(history, card),
    )
    return _Entered(call, bool(opened.source_key), _stacked(call.marks))


def _stacked(marks: Sequence[Marked]) -> tuple[str, ...]:
    names: dict[str, None] = {}
    for marked in marks:
        if marked.mark == Mark.STACKED:
            names[marked.text] = None
        elif marked.mark == Mark.UNSTACKED:
            names.pop(marked.text, None)
    return tuple(names)


def _numbers(history: History, opened: CallOpened) -> tuple[str, tuple[str, ...]]:
    """Gives the call's number, and every other that it has been given."""
    number = number_text(opened.series, opened.counter)
    given = [number]
    for event in history.all_of_kind(CallRenumbered):
        if isinstance(change := event.change, CallRenumbered):
            given.append(number_text(change.series, change.counter))
            number = number if event.id in history.withdrawn else given[-1]
    return number, tuple(sorted(set(given) - {number})) if given[1:] else ()


def _without_units(call: Call, history: History, last_to_leave: Event | None) -> Call:
    states = state_events(history)
    closed = states[-1].change if states else None
    if isinstance(closed, CallClosed) and _is_over(history, states, call.card):
        return replace(
            call,
            status=CallStatus.CLOSED,
            closed_at=history.time_of(states[-1]) if is_timed(history, states[-1]) else None,
            disposition=closed.disposition,
            merged_into=closed.merged_into,
        )
    waits = [event for event in states if not isinstance(event.change, CallClosed)]
    if last_to_leave is not None and _is_handled(history, last_to_leave, waits):
        return replace(call, status=CallStatus.ACTIVE, needs_disposition=True)
    if waits and all(isinstance(event.change, CallHeld) for event in waits):
        return _held(call, history, waits)
    return replace(call, still_needs=_still_needed(history, waits)) if waits else call


def _still_needed(history: History, waits: list[Event]) -> tuple[str, ...]:
    """Lists the disciplines that a call was left waiting for. Empty if it waits for them all."""
    needs = [event.change.needs for event in waits if isinstance(event.change, CallQueued)]
    if not all(needs) or any(_is_outdated(history, event) for event in waits):
        return ()
    return tuple(dict.fromkeys(need for some in needs for need in some))


def _held(call: Call, history: History, holds: list[Event]) -> Call:
    """Applies the call's holds.

    One that has become urgent or unsafe since it was queued for the telephone needs a unit.
    """
    last = max(reversed(holds), key=lambda hold: bool(getattr(hold.change, "telephone", None)))
    assert isinstance(last.change, CallHeld)
    if report := last.change.telephone:
        bearing = history.of_kind(FieldsSet, CallMarked)
        since = [event.change for event in bearing if not history.knew(last, event)]
        edits = (built(Card, change.values) for change in since if isinstance(change, FieldsSet))
        if any(map(report.rules_out, (call.card, *edits))):
            return call
        if any(isinstance(c, CallMarked) and c.mark == Mark.CALLBACK for c in since):
            report = replace(report, call_back_at=None)
    return replace(call, status=CallStatus.HELD, hold_reason=last.change.reason, telephone=report)


def _is_handled(history: History, last_to_leave: Event, waits: list[Event]) -> bool:
    """Whether the last unit did the job, and left after any holding or queuing of the call."""
    if not isinstance(last_to_leave.change, UnitCleared) or last_to_leave.change.pulled:
        return False
    return all(
        wait.depth < last_to_leave.depth and not history.are_concurrent(wait, last_to_leave)
        for wait in waits
    )


def _is_over(history: History, states: list[Event], card: Card) -> bool:
    """Whether the call is closed.

    A call stays open if something was added to it that whoever closed it had not seen.
    """
    if not all(isinstance(event.change, CallClosed) for event in states):
        return False
    is_merged = getattr(states[-1].change, "merged_into", "")
    if not is_merged and is_wanted_again(history, states, card.partner):
        return False
    return history.is_linear or not unheard_by(history, states)


def unheard_by(history: History, closings: list[Event]) -> list[Event]:
    """Lists what was added to the call that none of those who closed it had seen.

    An entry that kept the call open may have been taken back. What was added while it stood, and
    which its taking back was not checked against, keeps the call open in its place.
    """

    def is_concurrent(event: Event) -> bool:
        return all(history.are_concurrent(event, closing) for closing in closings)

    undoings = [
        (target, event)
        for event in history.of_kind(TakenBack)
        if isinstance(event.change, TakenBack) and (target := history.find(event.change.target))
        if isinstance(target.change, CallQueued) or (_is_addition(target) and is_concurrent(target))
    ]

    def was_added_while_open(event: Event) -> bool:
        return any(
            history.knew(event, target)
            and not history.knew(event, undoing)
            and (is_concurrent(target) or history.are_concurrent(event, undoing))
            for target, undoing in undoings
        )

    additions = filter(_is_addition, history.unknown_to(closings))
    return [event for event in additions if is_concurrent(event) or was_added_while_open(event)]


def _is_addition(event: Event) -> bool:
    is_tidying = isinstance(event.change, CallClosed | UnitCleared | CallRenumbered)
    mark = getattr(event.change, "mark", "")
    return not is_tidying and mark not in (*RELAY_ATTEMPTS, Mark.ACKNOWLEDGED, Mark.UNSTACKED)


def _has_lapsed(history: History, mark: Event) -> bool:
    """Whether a mark that no more units are needed predates a change to the call."""
    return getattr(mark.change, "mark", "") == Mark.ENOUGH and _is_outdated(history, mark)


def _is_outdated(history: History, decision: Event) -> bool:
    """Whether the call's type, flags or disciplines have changed since a decision on its units."""
    return any(
        isinstance(event.change, FieldsSet)
        and not _BEAR_ON_THE_RESPONSE.isdisjoint(event.change.values)
        and not history.knew(decision, event)
        for event in history.of_kind(FieldsSet)
    )


@takes_corrections
def _notes(
    history: History, before: tuple[Note, ...] | None, added: Sequence[Event]
) -> tuple[Note, ...]:
    """Lists the notes in order of time, and then of the log."""
    notes = before or ()
    for event in history.corrected_by(added) if notes else ():
        if isinstance(event.change, NoteAdded):
            if history.all_of_kind(TimeFixed):
                return _notes(history, None, history.events)
            notes = tuple(_note(history, event) if n.id == event.id else n for n in notes)
    new = [_note(history, event) for event in added if isinstance(event.change, NoteAdded)]
    new.sort(key=_TIME)
    merged = notes + tuple(new)
    is_late = notes and new and new[0].at < notes[-1].at
    return tuple(sorted(merged, key=_TIME)) if is_late else merged


def _note(history: History, event: Event) -> Note:
    said, at = event.change, history.time_of(event)
    assert isinstance(said, NoteAdded)
    return Note(
        *(event.id, said.text, at, event.by, event.position, event.id in history.withdrawn),
        *(said.unit, said.person, said.vehicle, said.is_bookkeeping),
    )


def _with_marks(
    marks: tuple[Marked, ...], history: History, added: Sequence[Event]
) -> tuple[Marked, ...]:
    return marks + tuple(
        Marked(change.mark, change.text, history.time_of(event), change.about, change.units)
        for event in added
        if isinstance(change := event.change, CallMarked)
        if event.id not in history.withdrawn and not _has_lapsed(history, event)
    )


def _once_each(notes: tuple[Note, ...]) -> tuple[Note, ...]:
    """Drops the notes that are doubled because two positions each imported the call."""
    writers: dict[tuple[int, str], str] = {}
    return tuple(n for n in notes if writers.setdefault((n.at, n.text), n.position) == n.position)
