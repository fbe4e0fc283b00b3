"""Adding a call's events up to the call."""

from typing import Final

from msgspec.structs import replace

from cadfallback.dispatch.derived.card_state import card_of, former_types, is_priority_unset
from cadfallback.dispatch.derived.numbering import number_text
from cadfallback.dispatch.derived.relay_state import is_wanted_again, relay_of
from cadfallback.dispatch.derived.unacknowledged import unacknowledged_in
from cadfallback.dispatch.model.call import (
    RELAY_ATTEMPTS,
    Assignment,
    Call,
    CallStatus,
    Mark,
    Marked,
    Note,
    Step,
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
    UnitChecked,
    UnitCleared,
    UnitKept,
    UnitMoved,
    UnitSent,
)
from cadfallback.log.changes import FieldsSet, TakenBack
from cadfallback.log.event import Event
from cadfallback.log.history import History, built

_BEAR_ON_THE_RESPONSE: Final = frozenset(("type", "disciplines", *SAFETY_FLAGS))


def opening_of(history: History) -> tuple[Event, CallOpened] | None:
    """Gives the event that opened the call, or None while only later ones have arrived."""
    for event in history.events:
        if isinstance(event.change, CallOpened):
            return event, event.change
    return None


def state_events(history: History) -> list[Event]:
    """Lists the latest holding, queuing or closing. There are several if they were concurrent."""
    return history.current([e for e in history.events if isinstance(e.change, CALL_STATE_CHANGES)])


def call_from(history: History) -> Call | None:
    if (opening := opening_of(history)) is None:
        return None
    first, opened = opening
    assignments, last_to_leave = _assignments(history)
    number, former_numbers = _numbers(history, opened)
    has_units = any(assignment.step for assignment in assignments)
    card = card_of(history)
    call = Call(
        id=first.about[CALL],
        number=number,
        status=CallStatus.ACTIVE if has_units else CallStatus.PENDING,
        card=card,
        received_at=history.time_of(first),
        taken_by=card.written_by or first.by,
        position=first.position,
        drill=first.drill,
        assignments=assignments,
        notes=_once_each(_notes(history)) if opened.source_key else _notes(history),
        marks=tuple(
            Marked(event.change.mark, event.change.text, history.time_of(event), event.change.about)
            for event in history.effective
            if isinstance(event.change, CallMarked) and not _has_lapsed(history, event)
        ),
        heads=history.heads,
        former_numbers=former_numbers,
        relay=relay_of(history) if card.partner else None,
        untimed=not is_timed(history, first),
        activation=opened.activation,
        priority_unset=is_priority_unset(history),
        former_types=former_types(history, card),
    )
    # A past trip that lacks its clear time leaves the call pending: nobody is known to be on it.
    if not call.open_assignments:
        call = _without_units(call, history, last_to_leave)
    new = unacknowledged_in(history, call)
    return replace(call, unacknowledged=new) if new else call


def _numbers(history: History, opened: CallOpened) -> tuple[str, tuple[str, ...]]:
    """Gives the call's number, and every other that it has been given."""
    number = number_text(opened.series, opened.counter)
    given = [number]
    for event in history.events:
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
        since = [event.change for event in history.effective if not history.knew(last, event)]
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
        for event in history.effective
        if isinstance(event.change, TakenBack) and (target := history.find(event.change.target))
        if isinstance(target.change, CallQueued) or (_is_addition(target) and is_concurrent(target))
    ]

    def was_added_while_open(event: Event) -> bool:
        return not any(history.knew(closing, event) for closing in closings) and any(
            history.knew(event, target)
            and not history.knew(event, undoing)
            and (is_concurrent(target) or history.are_concurrent(event, undoing))
            for target, undoing in undoings
        )

    additions = filter(_is_addition, history.effective)
    return [event for event in additions if is_concurrent(event) or was_added_while_open(event)]


def _is_addition(event: Event) -> bool:
    is_tidying = isinstance(event.change, CallClosed | UnitCleared | CallRenumbered)
    mark = getattr(event.change, "mark", "")
    return not is_tidying and mark not in (*RELAY_ATTEMPTS, Mark.ACKNOWLEDGED)


def _has_lapsed(history: History, mark: Event) -> bool:
    """Whether a mark that no more units are needed predates a change to the call."""
    return getattr(mark.change, "mark", "") == Mark.ENOUGH and _is_outdated(history, mark)


def _is_outdated(history: History, decision: Event) -> bool:
    """Whether the call's type, flags or disciplines have changed since a decision on its units."""
    return any(
        isinstance(event.change, FieldsSet)
        and not _BEAR_ON_THE_RESPONSE.isdisjoint(event.change.values)
        and not history.knew(decision, event)
        for event in history.effective
    )


def _notes(history: History) -> tuple[Note, ...]:
    notes = [
        Note(e.id, e.change.text, history.time_of(e), e.by, e.position, e.id in history.withdrawn)
        for e in history.events
        if isinstance(e.change, NoteAdded)
    ]
    return tuple(sorted(notes, key=lambda note: note.at))


def _once_each(notes: tuple[Note, ...]) -> tuple[Note, ...]:
    """Drops the notes that are doubled because two positions each imported the call."""
    writers: dict[tuple[int, str], str] = {}
    return tuple(n for n in notes if writers.setdefault((n.at, n.text), n.position) == n.position)


def _assignments(history: History) -> tuple[tuple[Assignment, ...], Event | None]:
    """Gives the assignments, and the last event that ended one."""
    assignments: dict[str, Assignment] = {}
    last_to_leave = None
    events = history.effective
    if kept := sendings_kept(history):
        events = [e for e in history.events if e.id in kept or e.id not in history.withdrawn]
    for event in events:
        change, at = event.change, history.time_of(event)
        if isinstance(change, UnitSent):
            times = {Step.DISPATCHED: at} if is_timed(history, event) else {}
            step, since = (None, None) if change.late else (Step.DISPATCHED, at)
            assignments[event.id] = Assignment(
                event.id,
                change.unit,
                times,
                step,
                since,
                despite=change.despite,
                left_zone=change.left_zone,
                untimed=not times,
            )
        elif isinstance(change, UnitMoved) and (before := assignments.get(change.assignment)):
            assignments[before.id] = _moved(before, change, at, is_timed(history, event))
        elif isinstance(change, UnitChecked):
            for own in [a for a in assignments.values() if a.unit == change.unit and a.step]:
                assignments[own.id] = _checked(own, at, event.entered_at)
        elif isinstance(change, UnitCleared) and (before := assignments.get(change.assignment)):
            # A late entry cannot take a unit off the call that it is on now.
            if (change.late and before.step) or _reported_concurrently(history, event, before.id):
                continue
            time = at if is_timed(history, event) else None
            assignments[before.id], last_to_leave = _cleared(before, change, time), event
    return tuple(assignments.values()), last_to_leave


def sendings_kept(history: History) -> dict[str, list[Event]]:
    """Finds the dispatches that count though taken back, each with the unit's later entries.

    Taking a dispatch back takes with it the entries that its writer had. Any that is left was made
    concurrently, and says that the unit did go.
    """
    if not history.withdrawn:
        return {}
    steps: dict[str, list[Event]] = {}
    for event in history.effective:
        if (sent := getattr(event.change, "assignment", "")) in history.withdrawn:
            steps.setdefault(sent, []).append(event)
    closings = [event for event in history.effective if isinstance(event.change, CallClosed)]
    # The first release showed no such unit, and so let its call be closed without clearing it.
    return {
        sent: entries
        for sent, entries in steps.items()
        if any(isinstance(entry.change, UnitCleared) for entry in entries)
        or not any(history.knew(closing, entries[-1]) for closing in closings)
    }


def _reported_concurrently(history: History, clearing: Event, assignment_id: str) -> bool:
    """Whether the unit gave a status that whoever cleared it had not heard. It then stays busy."""
    return not history.is_linear and any(
        holds_unit(event) == assignment_id and history.are_concurrent(event, clearing)
        for event in history.effective
    )


def holds_unit(event: Event) -> str | None:
    """Gives the assignment that an event says its unit is on now, if it says that."""
    match event.change:
        case UnitMoved(assignment=assignment, late=False) | UnitKept(assignment=assignment):
            return assignment
    return None


def is_timed(history: History, event: Event) -> bool:
    return not getattr(event.change, "untimed", False) or history.time_is_fixed(event)


def _moved(before: Assignment, change: UnitMoved, at: int, timed: bool) -> Assignment:
    timed_step = timed and not change.at_destination
    is_leaving = change.step is Step.TRANSPORTING or change.at_destination
    after = replace(
        before,
        times=_with_time(before, change.step, at) if timed_step else before.times,
        left_scene=before.left_scene or is_leaving,
        destination=change.destination or before.destination,
        despite=before.despite + change.despite,
    )
    is_same = change.repeated and change.step is before.step
    if change.late or is_same or before.ended or change.step is Step.CLEARED:
        return after
    after = replace(after, step=change.step, since=at, untimed=not timed)
    return replace(after, label=change.label, checked_at=None)


def _checked(before: Assignment, at: int, entered_at: int) -> Assignment:
    """Applies a status check.

    A check entered late leaves the timer alone, unless the last word was dated in the future.
    """
    last = before.checked_at or before.since or at
    return before if at < min(last, entered_at) else replace(before, checked_at=at)


def _cleared(before: Assignment, change: UnitCleared, at: int | None) -> Assignment:
    times = before.times if at is None else _with_time(before, Step.CLEARED, at)
    reason = change.reason or before.reason
    after = replace(before, times=times, step=None, since=None, label="", checked_at=None)
    return replace(after, ended=True, reason=reason, pulled=change.pulled)


def _with_time(assignment: Assignment, step: Step, at: int) -> dict[Step, int]:
    """Keeps the first time of a step that is reported twice."""
    return {**assignment.times, step: min(at, assignment.times.get(step, at))}
