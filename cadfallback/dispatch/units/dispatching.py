"""Sending units to calls."""

from collections.abc import Sequence
from typing import NamedTuple

from cadfallback.agency.entries import unit_name
from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.calls.corrections import correct_step
from cadfallback.dispatch.calls.warnings import dangers_of
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.assignment import Assignment, Step
from cadfallback.dispatch.model.call import Call, CallStatus, Mark
from cadfallback.dispatch.model.changes import CallMarked
from cadfallback.dispatch.model.rescue import rescuers
from cadfallback.dispatch.model.rulebook import Rulebook
from cadfallback.dispatch.model.slots import Responses
from cadfallback.dispatch.model.unit import AWAY, STATUS_WORDS, Trip, Unit, likely_discipline
from cadfallback.dispatch.units.zone_rule import exceptions_for, leaving_text
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.wording import listed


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
        units, rulebook = list(map(context.unit, names)), context.rulebook()
        left_zone = {} if self_initiated else exceptions_for(context, call, units)
        with trips.together(context, units):
            sendings = [
                _send(context, rulebook, call, unit, at, pull, left_zone.get(unit.name, ""))
                for unit in units
            ]
        warnings = [*_elsewhere_warnings(call), *_sending_warnings(context, sendings)]
        warnings.append(_end_stacking(context, call, units))
        text = f"Dispatch {listed(names)} to {lifecycle.describe(call)}"
        danger = "" if self_initiated else dangers_of(context, call)
        return Outcome(text, context.call(call_id), joined(warnings), danger=danger)


class _Sending(NamedTuple):
    warning: str
    pulled_from: Sequence[Trip] = ()


def _send(
    context: Context,
    rulebook: Rulebook,
    call: Call,
    unit: Unit,
    at: Instant | None,
    pull: bool,
    left_zone: str,
) -> _Sending:
    """However early its time, puts the unit on the call, unless it has since gone elsewhere."""
    late = trips.is_before(context, at, unit.since) and bool(unit.trips or unit.status in AWAY)
    late = late or any(trips.is_late(context, trip, at) for trip in unit.trips[:1] if at)
    own = next((trip for trip in context.open_trips(unit.name) if trip.call.id == call.id), None)
    if own is not None and (own.assignment.step or late):
        if at is None:
            raise Refused("already-on-call", f"{unit.name} is already on {call.number}.")
        return _Sending(correct_step(context, own, Step.DISPATCHED, at))
    if late:
        trips.start(context, call.id, unit.name, at, late=True, despite=unit.absences)
        waits = "" if call.has_units else f"{call.short_number} stays pending."
        return _Sending(joined([late_warning(context, unit.name), waits]))
    refuse_if_busy(unit, pull, "D!")
    if not pull and (warning := emergency_warning(rulebook, unit.name)):
        raise NotFree(warning.removesuffix("."), f"End it with SAFE {unit.name}, or D! sends it")
    trips.finish_all(context, unit.trips, at, f"Pulled for {call.number}", pulled=True)
    if own is not None:
        trips.advance(context, own, Step.DISPATCHED, at, late=False, despite=unit.absences)
        return _Sending("", unit.trips)
    trips.start(context, call.id, unit.name, at, despite=unit.absences, left_zone=left_zone)
    occupied = f"{unit.name} was busy{unit.reason and f' ({unit.reason})'}." * unit.is_busy
    return _Sending(joined([occupied, leaving_text(unit, call, left_zone)]), unit.trips)


def _elsewhere_warnings(call: Call) -> list[str]:
    """Says where the call's first unit has gone since, as in a chase, for those who are sent."""
    first = next((trip for trip in call.assignments if trip.step), None)
    is_elsewhere = first and first.location and not (first.phase or first.left_scene)
    return [f"{first.unit} is at {first.location}."] if first and is_elsewhere else []


def _end_stacking(context: Context, before: Call, sent: Sequence[Unit]) -> str:
    """Takes the call off the stack of a unit that has gone to it, or that another has gone for."""
    if not before.stacked:
        return ""
    call, rulebook = context.call(before.id), context.rulebook()
    lacking = {slot.discipline for slot in Responses(rulebook).lacking(call)}
    gone = {likely_discipline(unit.roster) for unit in sent if unit.name in call.unit_names}
    relieved = [
        unit.key
        for unit in rulebook.roster_units(before.stacked)
        if unit.key in call.unit_names
        or ("" not in lacking and likely_discipline(unit) in gone - lacking)
    ]
    for name in relieved:
        why = "sent" * (name in call.unit_names)
        context.write(CallMarked(Mark.UNSTACKED, name, why), call=call.id)
    others = [name for name in relieved if name not in call.unit_names]
    return f"It is no longer stacked on {listed(others)}." if others else ""


def _sending_warnings(context: Context, sendings: Sequence[_Sending]) -> list[str]:
    last_off = {trip.call.id: trip for sending in sendings for trip in sending.pulled_from}
    warnings, rulebook = [], context.rulebook()
    for sending in sendings:
        for trip in sending.pulled_from:
            left, own = context.call(trip.call.id), trip.assignment
            is_pending = trip is last_off[left.id] and left.status is CallStatus.PENDING
            again = ", which is pending again" if is_pending else ""
            doing = f" was {_doing(own)}, and" if own.has_passenger else ""
            stays = " It stays in that call's PAR." * (own.unit in rescuers(left, rulebook))
            warnings.append(f"{own.unit}{doing} leaves {left.number}{again}.{stays}")
        warnings.append(sending.warning)
    return warnings


def _doing(assignment: Assignment) -> str:
    where = f" ({assignment.destination})" if assignment.destination else ""
    return assignment.step_words + where


def emergency_warning(rulebook: Rulebook, name: str) -> str:
    is_raised = any(one.unit == name for one in rulebook.emergencies)
    return f"{name} has an emergency that is not over." if is_raised else ""


def refuse_if_busy(unit: Unit, pull: bool, insisting_verb: str) -> None:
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


def calls_text(some: Sequence[Trip]) -> str:
    distinct = list({trip.call.id: trip.call for trip in some}.values())
    return (
        listed(call.number for call in distinct)
        if distinct[1:]
        else lifecycle.describe(distinct[0])
    )


def joined(warnings: Sequence[str]) -> str:
    return " ".join(filter(None, warnings))
