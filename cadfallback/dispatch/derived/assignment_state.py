"""Adding the events of a call's units up to its assignments."""

from collections.abc import Sequence
from itertools import groupby
from typing import Final, NamedTuple, TypeVar

from msgspec.structs import replace

from cadfallback.dispatch.model.assignment import Assignment, Phase, Step
from cadfallback.dispatch.model.changes import (
    CallClosed,
    UnitChecked,
    UnitCleared,
    UnitKept,
    UnitMoved,
    UnitSent,
)
from cadfallback.log.event import Event
from cadfallback.log.history import History, takes_corrections

UNIT_CHANGES: Final = (UnitSent, UnitMoved, UnitChecked, UnitCleared, UnitKept)

P = TypeVar("P", Step, Phase)

_AT_ONE_PLACE: Final = {Step.ON_SCENE, Step.IN_CUSTODY}
_AT_THE_SCENE: Final = (Phase.STAGED, Phase.WITH_PATIENT)
_AT_THE_SCENE_BY_NAME: Final[dict[str, Phase]] = {phase: phase for phase in _AT_THE_SCENE}


class Assignments(NamedTuple):
    by_id: dict[str, Assignment]
    in_order: tuple[Assignment, ...] = ()
    last_to_leave: Event | None = None
    kept: frozenset[str] = frozenset()
    """The dispatches that count though taken back."""


@takes_corrections
def assignments_of(
    history: History, before: Assignments | None, added: Sequence[Event]
) -> Assignments:
    """Applies the added events to the assignments. It is a `Part`."""
    kept = frozenset(sendings_kept(history))
    corrected = history.corrected_by(added) if before else ()
    if (
        not before
        or before.kept != kept
        or any(isinstance(e.change, UNIT_CHANGES) for e in corrected)
    ):
        before, added = Assignments({}, kept=kept), history.events
    if not (entries := [event for event in added if isinstance(event.change, UNIT_CHANGES)]):
        return before
    assignments, last_to_leave = dict(before.by_id), before.last_to_leave
    for event in entries:
        counts = event.id not in history.withdrawn or event.id in kept
        if counts and _apply(history, event, assignments):
            last_to_leave = event
    located = {assignment_named(event) for event in entries if _place_in(event)}
    for key in set(map(assignment_named, entries)):
        if (trip := assignments.get(key or "")) and (trip.places or key in located):
            assignments[trip.id] = _with_places(history, trip)
    return Assignments(assignments, tuple(assignments.values()), last_to_leave, kept)


def _apply(history: History, event: Event, assignments: dict[str, Assignment]) -> bool:
    """Changes the assignments as the event says, and says whether it ended one."""
    change, at, timed = event.change, history.time_of(event), is_timed(history, event)
    if isinstance(change, UnitSent):
        assignments[event.id] = _sent(event.id, change, at, timed)
    elif isinstance(change, UnitMoved) and (before := assignments.get(change.assignment)):
        assignments[before.id] = _moved(before, change, at, timed)
    elif isinstance(change, UnitChecked):
        for own in [a for a in assignments.values() if a.unit == change.unit and a.step]:
            assignments[own.id] = _checked(own, at, event.entered_at)
    elif isinstance(change, UnitCleared) and (before := assignments.get(change.assignment)):
        # A late entry cannot take a unit off the call that it is on now.
        if (change.late and before.step) or _reported_apart(history, event, before.id):
            return False
        assignments[before.id] = _cleared(before, change, at if timed else None)
        return True
    return False


def sendings_kept(history: History) -> dict[str, list[Event]]:
    """Finds the dispatches that count though taken back, each with the unit's later entries.

    Taking a dispatch back takes with it the entries that its writer had. Any that is left was made
    concurrently, and says that the unit did go.
    """
    if not history.withdrawn:
        return {}
    closings = history.of_kind(CallClosed)
    # The first release showed no such unit, and so let its call be closed without clearing it.
    return {
        sent: entries
        for sent in sorted(history.withdrawn)
        if (entries := history.having(assignment_named, sent))
        if any(isinstance(entry.change, UnitCleared) for entry in entries)
        or not any(history.knew(closing, entries[-1]) for closing in closings)
    }


def is_plain_step(history: History, event: Event) -> bool:
    """Whether the event is a unit's, and cannot put back on the call one that was sent earlier."""
    if not isinstance(event.change, UNIT_CHANGES):
        return False
    key = assignment_named(event)
    sent = history.find(key) if key else None
    return key not in history.withdrawn and not (sent and getattr(sent.change, "late", False))


def assignment_named(event: Event) -> str | None:
    return getattr(event.change, "assignment", None) or None


def _reported_apart(history: History, clearing: Event, assignment_id: str) -> bool:
    """Whether the unit gave a status that whoever cleared it had not heard. It then stays busy."""
    return not history.is_linear and any(
        history.are_concurrent(event, clearing)
        for event in history.having(holds_unit, assignment_id)
    )


def holds_unit(event: Event) -> str | None:
    """Gives the assignment that an event says its unit is on now, if it says that."""
    match event.change:
        case UnitMoved(assignment=assignment, late=False) | UnitKept(assignment=assignment):
            return assignment
        case UnitChecked(assignment=assignment, late=False) if assignment:
            return assignment
    return None


def is_timed(history: History, event: Event) -> bool:
    return not getattr(event.change, "untimed", False) or history.time_is_fixed(event)


def _sent(event_id: str, change: UnitSent, at: int, timed: bool) -> Assignment:
    step, since = (None, None) if change.late else (Step.DISPATCHED, at)
    return Assignment(
        event_id,
        change.unit,
        {Step.DISPATCHED: at} if timed else {},
        step,
        since,
        despite=change.despite,
        left_zone=change.left_zone,
        untimed=not timed,
    )


def _moved(before: Assignment, change: UnitMoved, at: int, timed: bool) -> Assignment:
    phase = phase_of(change)
    is_leaving = change.step is Step.TRANSPORTING or change.at_destination
    # A late entry about an earlier run does not take a unit that has come back away again.
    is_over = change.late and before.step and before.has_come_back
    after = replace(
        before,
        left_scene=before.left_scene or (is_leaving and not is_over),
        destination=change.destination or before.destination,
        despite=before.despite + change.despite,
    )
    if timed and phase:
        after = replace(after, phase_times=_with_time(before.phase_times, phase, at))
    elif timed:
        after = replace(after, times=_with_time(before.times, change.step, at))
    is_same = change.repeated and change.step is before.step
    if change.late or is_same or before.ended or change.step is Step.CLEARED:
        return after
    after = replace(after, step=change.step, since=at, untimed=not timed)
    if change.step is Step.TRANSPORTING and before.has_come_back and before.destination:
        earlier = (*before.earlier_destinations, before.destination)
        after = replace(after, destination=change.destination, earlier_destinations=earlier)
    if change.step is Step.ENROUTE and before.is_at_destination:
        after = replace(after, left_scene=False)
    if phase in _AT_THE_SCENE or before.phase:
        is_back = phase in _AT_THE_SCENE
        after = replace(
            after, phase=phase if is_back else None, left_scene=after.left_scene and not is_back
        )
    return replace(after, label=change.label, checked_at=None)


def phase_of(change: UnitMoved) -> Phase | None:
    return (
        Phase.AT_DESTINATION if change.at_destination else _AT_THE_SCENE_BY_NAME.get(change.phase)
    )


def _with_places(history: History, trip: Assignment) -> Assignment:
    """Gives the trip the places that its unit named, and the last unless it has moved on since.

    Of two reports that were entered apart, the later by the clock says where it is.
    """
    entries = history.having(assignment_named, trip.id)
    last: Event | None = None
    step = Step.DISPATCHED
    for event in entries:
        if not isinstance(change := event.change, (UnitMoved, UnitChecked)) or change.late:
            continue
        was, step = step, getattr(change, "step", step)
        stays = {was, step} <= _AT_ONE_PLACE or getattr(change, "repeated", False)
        is_older = (
            last
            and history.are_concurrent(event, last)
            and history.time_of(event) < history.time_of(last)
        )
        if (change.location or not stays) and not is_older:
            last = event
    named = map(_place_in, sorted(filter(_place_in, entries), key=history.time_of))
    places = tuple(place for place, _ in groupby(named))
    return replace(trip, location=_place_in(last) if last else "", places=places)


def _place_in(event: Event) -> str:
    return getattr(event.change, "location", "")


def _checked(before: Assignment, at: int, entered_at: int) -> Assignment:
    """Applies a status check.

    A check entered late leaves the timer alone, unless the last word was dated in the future.
    """
    last = before.checked_at or before.since or at
    return before if at < min(last, entered_at) else replace(before, checked_at=at)


def _cleared(before: Assignment, change: UnitCleared, at: int | None) -> Assignment:
    times = before.times if at is None else _with_time(before.times, Step.CLEARED, at)
    reason = change.reason or before.reason
    after = replace(before, times=times, step=None, since=None, label="", checked_at=None)
    return replace(after, phase=None, ended=True, reason=reason, pulled=change.pulled)


def _with_time(times: dict[P, int], step: P, at: int) -> dict[P, int]:
    """Keeps the first time of a step that is reported twice."""
    return {**times, step: min(at, times.get(step, at))}
