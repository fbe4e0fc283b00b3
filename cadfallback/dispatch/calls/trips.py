"""Starting, advancing and ending one unit's assignment, now or at a time in the past."""

from collections.abc import Iterator, Sequence, Sized
from contextlib import AbstractContextManager, nullcontext
from typing import Final

from cadfallback.clock import MINUTE_MS, Instant
from cadfallback.dispatch.calls.agencies import agency_of_unit
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.derived.assignment_state import is_timed, phase_of
from cadfallback.dispatch.model.assignment import (
    STEP_OF_PHASE,
    STEP_WORDS,
    Assignment,
    Phase,
    Progress,
    Step,
)
from cadfallback.dispatch.model.changes import (
    CALL,
    UNIT,
    UnitCleared,
    UnitKept,
    UnitMoved,
    UnitSent,
)
from cadfallback.dispatch.model.unit import DutyState, Trip, Unit
from cadfallback.errors import Refused
from cadfallback.log.event import Event, Subject
from cadfallback.log.history import History

_EVENTS_SEARCHED_FOR_A_PAST_TRIP: Final = 400
_NEAR_DISPATCH_MS: Final = 5 * MINUTE_MS


def together(context: Context, items: Sized) -> AbstractContextManager[None]:
    """Stores what is written for several units or notes as one batch, and derives the call once.

    None of it can be read back inside, so one item's rule must not read what another's wrote.
    """
    return context.deriving_once() if len(items) > 1 else nullcontext()


def is_before(context: Context, at: Instant | None, since: Instant | None) -> bool:
    """Whether an entry is about a time before the present status began.

    A status dated in the future came from a wrong clock, and makes nothing late.
    """
    return at is not None and since is not None and at < since <= context.now()


def is_late(context: Context, trip: Trip, at: Instant | None) -> bool:
    """Whether a report on this trip is history, and must leave the unit's status alone."""
    assignment = trip.assignment
    if assignment.ended:
        return True
    if assignment.step:
        last_known = assignment.known_since or max(assignment.all_times.values(), default=None)
        return is_before(context, at, last_known) or _has_reported_since(context, trip, at)
    unit = context.find_unit(assignment.unit)
    return unit is not None and (bool(unit.trips) or is_before(context, at, unit.since))


def _has_reported_since(context: Context, trip: Trip, at: Instant | None) -> bool:
    """Whether the unit gave any step of this trip, even one said twice, after that time."""
    if at is None:
        return False
    history = context.call_history(trip.call.id)
    return any(
        is_timed(history, event) and is_before(context, at, history.time_of(event))
        for event in steps_in(history, trip.assignment.id)
        if not isinstance(event.change, UnitCleared)
    )


def is_before_last_report(context: Context, unit: Unit, at: Instant | None) -> bool:
    """Whether an entry is history. A unit that is unknown last reported on its last trip."""
    if at is None or unit.since is not None:
        return is_before(context, at, unit.since)
    last = next((trip for _, trip in _recent_trips(context, unit.name)), None)
    return last is not None and _has_reported_since(context, last, at)


def refuse_if_reported_since(context: Context, trip: Trip, at: Instant | None) -> None:
    """Refuses to end a trip at a time before the unit's last report on it."""
    name, step = trip.assignment.unit, trip.assignment.step
    if step and at is not None and is_late(context, trip, at):
        raise Refused(
            "step-out-of-order",
            f"{name} was {STEP_WORDS[step]} after {context.time_text(at)}, so it cannot have left "
            "then. Give a later time, or none.",
        )


def trip_of(context: Context, call_id: str, assignment_id: str) -> Trip | None:
    call = context.find_call(call_id)
    if call is None:
        return None
    return next((Trip(call, a) for a in call.assignments if a.id == assignment_id), None)


def trip_at(context: Context, unit: Unit, at: Instant | None) -> Trip:
    """Gives the trip that the unit was on at that time, or else the one that it is on."""
    if at is not None and (earlier := _trip_covering(context, unit.name, at)):
        # A trip that is only history cannot run on past the unit's last report on its present one.
        is_history = not (earlier.assignment.step or earlier.assignment.ended)
        if not (is_history and unit.trips) or is_late(context, unit.trips[0], at):
            return earlier
    if open_trips := unit.trips or context.open_trips(unit.name):
        return open_trips[0]
    when = "is not on a call" if at is None else f"was not on a call at {context.time_text(at)}"
    raise Refused("not-dispatched", f"{unit.name} {when}. Dispatch it first: D call {unit.name}")


def in_order_on_trip(unit: Unit, step: Progress, at: Instant | None) -> Instant | None:
    """Puts a time in whole minutes after the trip's earlier steps of that same minute.

    A radio log has no seconds, so en route at 14:05 follows a dispatch at 14:05:20.
    """
    if at is None or at % MINUTE_MS or not unit.trips:
        return at
    times, steps = unit.trips[0].assignment.all_times, list(STEP_WORDS)
    earlier = (times[one] for one in steps[: steps.index(step)] if one in times)
    return max((time for time in earlier if at < time < at + MINUTE_MS), default=at)


def refuse_if_meant_for_present_trip(
    context: Context, unit: Unit, trip: Trip, step: Progress, at: Instant | None
) -> None:
    """Refuses to replace a time on the unit's last call with one that its present call lacks.

    Just before the present dispatch, a time that is a little off is as likely as a correction.
    """
    if at is None or not unit.trips or step not in trip.assignment.all_times:
        return
    present = unit.trips[0]
    sent_at = present.assignment.times.get(Step.DISPATCHED)
    if (
        sent_at
        and step not in present.assignment.all_times
        and 0 < sent_at - at <= _NEAR_DISPATCH_MS
    ):
        raise Refused(
            "which-trip",
            f"{unit.name} was sent to {present.call.short_number} at {context.time_text(sent_at)}. "
            f"Give a later time, or none. To change its time on {trip.call.short_number}, "
            "select that line in the call's timeline, then Correct.",
        )


def _trip_covering(context: Context, name: str, at: Instant) -> Trip | None:
    """Finds the unit's trip at that time. Of trips that overlap, it is the last to start."""
    covering = []
    for event, trip in _recent_trips(context, name):
        if _covers(trip.assignment, at):
            covering.append(trip)
            if not getattr(event.change, "late", False) and event.at >= event.entered_at:
                break
    return max(covering, key=lambda t: t.assignment.times.get(Step.DISPATCHED, at), default=None)


def _recent_trips(context: Context, name: str) -> Iterator[tuple[Event, Trip]]:
    """Gives the unit's trips, each with its dispatch, the last to be entered first."""
    subject = Subject(context.drill, UNIT, name)
    for event in context.journal.latest_about(subject, _EVENTS_SEARCHED_FOR_A_PAST_TRIP):
        change, call_id = event.change, event.about.get(CALL, "")
        if isinstance(change, UnitSent) and (call := context.find_call(call_id)):
            own = (a for a in call.assignments_of(change.unit) if a.id == event.id)
            yield from ((event, Trip(call, assignment)) for assignment in own)


def _covers(assignment: Assignment, at: Instant) -> bool:
    times = assignment.times
    if not assignment.ended:
        return times.get(Step.DISPATCHED, at) <= at
    return times.get(Step.DISPATCHED, at + 1) <= at <= times.get(Step.CLEARED, at - 1)


def start(
    context: Context,
    call_id: str,
    name: str,
    at: Instant | None,
    *,
    late: bool = False,
    untimed: bool = False,
    despite: tuple[str, ...] = (),
    left_zone: str = "",
    untold: tuple[str, ...] = (),
) -> str:
    """Sends a unit to a call, and returns the id of the new assignment."""
    sent = UnitSent(name, late, untimed, despite, left_zone, untold, agency_of_unit(context, name))
    return context.write(sent, call=call_id, unit=name, at=at).id


def advance(
    context: Context,
    trip: Trip,
    step: Progress,
    at: Instant | None,
    destination: str = "",
    *,
    late: bool,
    untimed: bool = False,
    despite: tuple[str, ...] = (),
    label: str = "",
    repeated: bool = False,
    location: str = "",
) -> None:
    """Writes a step. A phase is written as its step, under words that any version shows."""
    is_there, phase = step is Phase.AT_DESTINATION, ""
    if isinstance(step, Phase):
        phase, label = ("", label) if is_there else (step, label or STEP_WORDS[step])
        step = STEP_OF_PHASE[step]
    moved = UnitMoved(
        *(trip.assignment.unit, trip.assignment.id, step, destination, late, untimed, despite),
        *(label, is_there, repeated, phase, location),
    )
    context.write(moved, call=trip.call.id, at=at)


def keep(context: Context, *kept: Trip) -> None:
    with together(context, kept):
        for trip in kept:
            context.write(UnitKept(trip.assignment.unit, trip.assignment.id), call=trip.call.id)


def finish(
    context: Context,
    trip: Trip,
    at: Instant | None,
    reason: str = "",
    *,
    pulled: bool = False,
    untimed: bool = False,
    late: bool | None = None,
    keeps_status: bool = False,
    duty: DutyState | None = None,
) -> DutyState:
    """Ends the trip whatever time it gives, unless told that the entry is `late`.

    The unit becomes available, unless it `keeps_status` or has reported since that time. Returns
    when it last reported and what its next report replaces, which a batch passes on as `duty`.
    """
    name = trip.assignment.unit
    if late is None:
        # Tidying away a trip that was only ever history says nothing of the unit now.
        late = not trip.assignment.step and (at is None or is_late(context, trip, at))
    duty = duty or context.units.duty_state(context.drill, name)
    keeps_status = not (late or untimed) and (keeps_status or is_before(context, at, duty.since))
    replaces = () if late or keeps_status else duty.heads
    cleared = UnitCleared(
        name, trip.assignment.id, reason, pulled, late, untimed, keeps_status, replaces=replaces
    )
    event = context.write(cleared, call=trip.call.id, unit=name, at=at)
    return duty if late or keeps_status else DutyState(since=event.at, heads=(event.id,))


def finish_all(
    context: Context,
    leaving: Sequence[Trip],
    at: Instant | None,
    reason: str = "",
    *,
    pulled: bool = False,
    untimed: bool = False,
    late: bool | None = None,
    is_unasked: bool = False,
) -> None:
    """Ends the trips, of which one unit may have several.

    A unit that is cleared unasked, with its call, stays out or off if its dispatcher had not heard.
    """
    duties: dict[str, DutyState] = {}
    with together(context, leaving):
        for trip in leaving:
            duty = duties.get(name := trip.assignment.unit)
            is_away = is_unasked and _is_away_unheard(context, trip)
            duties[name] = finish(
                *(context, trip, at, reason),
                pulled=pulled,
                untimed=untimed,
                late=late,
                keeps_status=is_away,
                duty=duty,
            )


def _is_away_unheard(context: Context, trip: Trip) -> bool:
    unit = context.find_unit(trip.assignment.unit)
    return unit is not None and not set(unit.absences) <= set(trip.assignment.despite)


def event_of_step(
    context: Context, trip: Trip, step: Progress, at: Instant | None = None
) -> Event | None:
    """Finds the event that gives a step of the trip its time.

    A unit can arrive twice, so an arrival `at` a time after it left the scene is the second.
    """
    history = context.call_history(trip.call.id)
    key = trip.assignment.id
    events = [event for event in steps_in(history, key) if step_of(event) == (key, step)]
    left_at = trip.assignment.times.get(Step.TRANSPORTING)
    if step is Step.ON_SCENE and at is not None and left_at is not None:
        events = [e for e in events if (history.time_of(e) > left_at) == (at > left_at)]
    return min(events, key=history.time_of, default=None)


def steps_in(history: History, assignment_id: str) -> list[Event]:
    """Lists the effective events that record a step of the assignment."""
    return history.having(_assignment_of, assignment_id)


def _assignment_of(event: Event) -> str | None:
    return step[0] if (step := step_of(event)) else None


def step_of(event: Event) -> tuple[str, Progress] | None:
    """Gives the assignment and the step that an event records, if it records one."""
    match event.change:
        case UnitSent():
            return event.id, Step.DISPATCHED
        case UnitMoved(assignment=assignment, step=step, at_destination=True):
            return assignment, step
        case UnitMoved(assignment=assignment, step=step) as moved:
            return assignment, phase_of(moved) or step
        case UnitCleared(assignment=assignment):
            return assignment, Step.CLEARED
    return None
