"""Sending units to calls, and following them until they clear."""

import re
from collections.abc import Sequence
from typing import Final

from cadfallback.agency.entries import unit_name
from cadfallback.agency.people import Role
from cadfallback.clock import SECOND_MS, Instant
from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.calls.corrections import fix_time
from cadfallback.dispatch.calls.partner_cards import why_kept_open
from cadfallback.dispatch.calls.warnings import dangers_of
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.derived.assignment_state import is_timed
from cadfallback.dispatch.model.call import (
    AT_DESTINATION,
    STEP_WORDS,
    Assignment,
    Call,
    CallStatus,
    Step,
)
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.changes import UnitReported
from cadfallback.dispatch.model.rulebook import has_lasted
from cadfallback.dispatch.model.unit import AWAY, STATUS_WORDS, Trip, Unit, UnitStatus
from cadfallback.dispatch.units.zone_rule import exception_for, leaving_text
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.wording import listed

_CALLED_OFF: Final = re.compile(r"cancel|disregard|not needed|duplicate|unfounded|stood down", re.I)


class NotFree(Refused):
    """The unit is busy or out, and goes only if the dispatcher insists."""

    def __init__(self, situation: str, remedy: str) -> None:
        super().__init__("unit-not-free", f"{situation}. {remedy}.")
        self.situation = situation


def distinct_names(names: Sequence[str]) -> list[str]:
    checked = (checked_text("unit's name", unit_name(name)) for name in names)
    distinct = [name for name in dict.fromkeys(checked) if name]
    if not distinct:
        raise Refused("unit-needed", "Name at least one unit.")
    return distinct


def late_warning(context: Context, name: str) -> str:
    unit = context.unit(name)
    since = f" since {context.time_text(unit.known_since)}" if unit.known_since else ""
    return f"Recorded as history: {name} stays {STATUS_WORDS[unit.status]}{since}."


def require_dispatcher(context: Context) -> None:
    context.agency.require(Role.DISPATCHER, "send units")


def send_units(
    context: Context,
    call_id: str,
    names: Sequence[str],
    at: Instant | None = None,
    *,
    pull: bool = False,
    self_initiated: bool = False,
) -> Outcome:
    """Sends units to a call, all of them or none.

    With `pull`, a unit is taken from whatever it is doing.
    """
    require_dispatcher(context)
    names = distinct_names(names)
    with context.act():
        call = lifecycle.open_call(context, call_id)
        if call.status is CallStatus.HELD:
            lifecycle.reopen_call(context, call_id, at)
        warnings = []
        for unit in map(context.unit, names):
            left_zone = "" if self_initiated else exception_for(context, call, unit, names)
            warnings.append(_send(context, call, unit, at, pull, left_zone))
        text = f"Dispatch {listed(names)} to {lifecycle.describe(call)}"
        danger = "" if self_initiated else dangers_of(context, call)
        return Outcome(text, context.call(call_id), _joined(warnings), danger=danger)


def _send(
    context: Context, call: Call, unit: Unit, at: Instant | None, pull: bool, left_zone: str
) -> str:
    """Returns what the dispatcher should know.

    However early its time, it puts the unit on the call, unless the unit has since gone elsewhere.
    """
    late = trips.is_before(context, at, unit.since) and bool(unit.trips or unit.status in AWAY)
    own = next((trip for trip in context.open_trips(unit.name) if trip.call.id == call.id), None)
    if own is not None and (own.assignment.step or late):
        if at is None:
            raise Refused("already-on-call", f"{unit.name} is already on {call.number}.")
        return _corrected(context, own, Step.DISPATCHED, at)
    if late:
        trips.start(context, call.id, unit.name, at, late=True, despite=unit.absences)
        waits = "" if call.has_units else f"{call.short_number} stays pending."
        return _joined([late_warning(context, unit.name), waits])
    warning = _freed(context, unit, at, pull, call)
    if own is None:
        trips.start(context, call.id, unit.name, at, despite=unit.absences, left_zone=left_zone)
        warning = _joined([warning, leaving_text(unit, call, left_zone)])
    else:
        trips.advance(context, own, Step.DISPATCHED, at, late=False, despite=unit.absences)
    return warning


def _freed(context: Context, unit: Unit, at: Instant | None, pull: bool, wanted_for: Call) -> str:
    _refuse_if_busy(unit, pull, "D!")
    if not pull and (warning := _emergency_warning(context, unit.name)):
        raise NotFree(warning.removesuffix("."), f"End it with SAFE {unit.name}, or D! sends it")
    warnings = []
    for trip in unit.trips:
        trips.finish(context, trip, at, f"Pulled for {wanted_for.number}", pulled=True)
        pending = context.call(trip.call.id).status is CallStatus.PENDING
        again = ", which is pending again" if pending else ""
        doing = f" was {_doing(trip.assignment)}, and" if trip.assignment.has_passenger else ""
        warnings.append(f"{unit.name}{doing} leaves {trip.call.number}{again}.")
    return _joined(warnings)


def _doing(assignment: Assignment) -> str:
    where = f" ({assignment.destination})" if assignment.destination else ""
    return assignment.step_words + where


def _emergency_warning(context: Context, name: str) -> str:
    is_raised = any(one.unit == name for one in context.rulebook().emergencies)
    return f"{name} has an emergency that is not over." if is_raised else ""


def _refuse_if_busy(unit: Unit, pull: bool, insisting_verb: str) -> None:
    if pull:
        return
    if unit.call is not None:
        trip = unit.trips[0].assignment
        doing = f"{_doing(trip)}, " if trip.has_passenger else ""
        situation = f"{unit.name} is {doing}on {lifecycle.describe(unit.call)}"
        raise NotFree(situation, f"{insisting_verb} pulls it from there")
    if unit.status in AWAY:
        why = f" ({unit.reason})" if unit.reason else ""
        situation = f"{unit.name} is {STATUS_WORDS[unit.status]}{why}"
        raise NotFree(situation, f"{insisting_verb} sends it anyway")


def report_step(
    context: Context,
    names: Sequence[str],
    step: Step,
    at: Instant | None = None,
    destination: str = "",
    label: str = "",
) -> Outcome:
    """Records a step: en route, on scene, in custody, transporting, or an agency's own status."""
    context.agency.require(Role.DISPATCHER, "change a unit's status")
    names, destination = distinct_names(names), checked_text("destination", destination)
    with context.act():
        reported, warnings = [], []
        for unit in map(context.unit, names):
            its_time = trips.in_order_on_trip(unit, step, at)
            trip = trips.trip_at(context, unit, its_time)
            trips.refuse_if_meant_for_present_trip(context, unit, trip, step, its_time)
            warnings.append(_advance(context, unit, trip, step, its_time, destination, label))
            reported.append(trip)
        to = f" to {destination}" if destination else ""
        words = label or STEP_WORDS[step]
        if not (label or at) and step is Step.ON_SCENE and reported[0].assignment.left_scene:
            words = AT_DESTINATION
        text = f"Mark {listed(names)} {words}{to}: {_calls_text(reported)}"
        return Outcome(text, context.call(reported[0].call.id), _joined(warnings))


def _advance(
    context: Context,
    unit: Unit,
    trip: Trip,
    step: Step,
    at: Instant | None,
    destination: str,
    label: str,
) -> str:
    assignment, late = trip.assignment, trips.is_late(context, trip, at)
    is_new = (step, label) != (assignment.step, assignment.label)
    is_correction = late and not label and trips.event_of_step(context, trip, step, at) is not None
    if is_new and not (is_correction and step in assignment.times):
        despite = () if late else unit.absences
        left_at = assignment.times.get(Step.TRANSPORTING)
        has_left = assignment.left_scene and not trips.is_before(context, at, left_at)
        trips.advance(
            context,
            trip,
            step,
            at,
            destination,
            late=late,
            despite=despite,
            label=label,
            at_destination=has_left and step is Step.ON_SCENE,
        )
        return late_warning(context, assignment.unit) if late else ""
    # Said twice, a status must not restart the unit's running time.
    if destination and destination != assignment.destination:
        trips.advance(context, trip, step, at, destination, late=late, repeated=True)
    elif at is None:
        return f"{assignment.unit} was already {label or STEP_WORDS[step]}."
    return "" if at is None else _corrected(context, trip, step, at)


def _corrected(context: Context, trip: Trip, step: Step, at: Instant) -> str:
    history, event = (
        context.call_history(trip.call.id),
        trips.event_of_step(context, trip, step, at),
    )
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


def clear_units(
    context: Context, names: Sequence[str], disposition: str = "", at: Instant | None = None
) -> Outcome:
    """Clears units from their calls.

    The disposition is each unit's reason for clearing, and closes a call that has none left. A call
    that still needs a discipline goes back among the pending instead.
    """
    context.agency.require(Role.DISPATCHER, "clear a unit")
    names, disposition = distinct_names(names), lifecycle.disposition_code(context, disposition)
    with context.act():
        cleared, warnings, last_at = [], list[str](), at
        for name in names:
            unit = context.unit(name)
            its_time = trips.in_order_on_trip(unit, Step.CLEARED, at)
            trip = trips.trip_at(context, unit, its_time)
            warnings += (
                _clear(context, trip, its_time, disposition, names),
                _emergency_warning(context, name),
            )
            cleared.append(trip)
            last_at = max(last_at or 0, its_time or 0) or None
        text = f"Clear {listed(names)} from {_calls_text(cleared)}"
        for call in map(context.call, dict.fromkeys(trip.call.id for trip in cleared)):
            if not call.needs_disposition:
                continue
            if owed := why_kept_open(call) or lifecycle.wait_for_unserved(context, call, last_at):
                warnings.append(owed)
            elif disposition:
                lifecycle.record_closing(context, call.id, disposition, last_at)
                text += f", and close {call.short_number} as {disposition}"
            else:
                warnings.append(f"{call.short_number} stays open until it has a disposition.")
        return Outcome(text, context.call(cleared[0].call.id), _joined(warnings))


def _clear(
    context: Context, trip: Trip, at: Instant | None, reason: str, with_it: Sequence[str]
) -> str:
    if trip.assignment.ended and at is not None:
        return _corrected(context, trip, Step.CLEARED, at)
    late = trips.is_late(context, trip, at)
    is_doubted = not late and _is_unlikely(context, trip, reason, with_it)
    for each in [trip] if late else _with_doubles(trip):
        trips.finish(context, each, at, reason, late=late, pulled=is_doubted)
    if is_doubted:
        name, number = trip.assignment.unit, trip.call.short_number
        return (
            f"{name} never arrived, so {number} still needs such a unit. If it did: UNDO, AR {name}"
        )
    return late_warning(context, trip.assignment.unit) if late else ""


def _is_unlikely(context: Context, trip: Trip, reason: str, with_it: Sequence[str]) -> bool:
    """Whether a unit on its way to others at an urgent call clears as if it had been there."""
    has_others = any(a.step for a in trip.call.assignments if a.unit not in with_it)
    is_on_the_way = trip.assignment.step is Step.ENROUTE and not trip.assignment.left_scene
    if not (reason and has_others and is_on_the_way) or _CALLED_OFF.search(reason):
        return False
    return context.rulebook().is_urgent(trip.call.card)


def _with_doubles(trip: Trip) -> list[Trip]:
    """Gives the trip, with any other by which the unit was sent to that call concurrently."""
    call, own = trip.call, trip.assignment
    same = (a for a in call.assignments if a.step and a.unit == own.unit and a.id != own.id)
    return [trip, *(Trip(call, a) for a in same if own.step and not a.overlaps_knowingly(own))]


def free_units(
    context: Context, names: Sequence[str], reason: str = "", at: Instant | None = None
) -> Outcome:
    """Takes units off a call that they have not handled, so that it waits for another."""
    context.agency.require(Role.DISPATCHER, "take a unit off a call")
    names, reason = distinct_names(names), checked_text("reason", reason)
    with context.act():
        freed, warnings = [], []
        for name in names:
            freed.append(trips.trip_at(context, context.unit(name), None))
            warnings.append(_free(context, freed[-1], reason, at))
        call = context.call(freed[0].call.id)
        again = ", which is pending again" if call.status is CallStatus.PENDING else ""
        return Outcome(
            f"Take {listed(names)} off {_calls_text(freed)}{again}", call, _joined(warnings)
        )


def _free(context: Context, trip: Trip, reason: str, at: Instant | None) -> str:
    """Takes the unit off. One that never answered the dispatch has not said that it is free."""
    assignment, name = trip.assignment, trip.assignment.unit
    trips.refuse_if_reported_since(context, trip, at)
    duty, limit = (
        context.units.duty_state(context.drill, name),
        context.rulebook().rules.answer_seconds,
    )
    is_silent = assignment.is_unanswered
    keeps_status = is_silent and duty.status is not UnitStatus.AVAILABLE
    for each in _with_doubles(trip):
        trips.finish(context, each, at, reason, pulled=True, keeps_status=keeps_status)
    if keeps_status:
        return f"{name} never answered, and stays {STATUS_WORDS[duty.status]}."
    if is_silent and limit and has_lasted(assignment.since, limit * SECOND_MS, at or context.now()):
        heads = context.units.duty_state(context.drill, name).heads
        context.write(UnitReported(UnitStatus.UNKNOWN, replaces=heads), unit=name, at=at)
        return f"{name} never answered, so its status is unknown. Once it does: ON {name}"
    return ""


def start_stop_as_typed(
    context: Context, name: str, typed: str, at: Instant | None = None, *, pull: bool = False
) -> Outcome:
    """Starts a stop from `location; plate`."""
    location, _, plate = typed.partition(";")
    return start_stop(context, name, location, plate, at, pull=pull)


def start_stop(
    context: Context,
    name: str,
    location: str,
    plate: str = "",
    at: Instant | None = None,
    *,
    pull: bool = False,
) -> Outcome:
    """Makes a call that the unit starts, already on scene."""
    context.agency.require(Role.DISPATCHER, "record a unit's stop")
    with context.act():
        unit = context.unit(name)
        if not trips.is_before(context, at, unit.since):
            _refuse_if_busy(unit, pull, "STOP!")
        card = Card(location, "TRAFFIC STOP", plate=plate.upper(), came_in_on="Radio")
        taken = lifecycle.take_call(context, card, at=at)
        call = taken.call
        assert call is not None
        warning = send_units(
            context, call.id, [unit.name], at, pull=pull, self_initiated=True
        ).warning
        report_step(context, [unit.name], Step.ON_SCENE, at)
        text = f"New call {lifecycle.describe(call)}, with {unit.name} on scene"
        warning = _joined([taken.warning, warning])
        return Outcome(text, context.call(call.id), warning, danger=taken.danger)


def _calls_text(some: Sequence[Trip]) -> str:
    distinct = list({trip.call.id: trip.call for trip in some}.values())
    return (
        listed(call.number for call in distinct)
        if distinct[1:]
        else lifecycle.describe(distinct[0])
    )


def _joined(warnings: Sequence[str]) -> str:
    return " ".join(filter(None, warnings))
