"""Taking units off their calls, whether or not they have handled them."""

import re
from collections.abc import Callable, Sequence
from functools import cache, reduce
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.entries import unit_name
from cadfallback.agency.people import Role
from cadfallback.clock import SECOND_MS, Instant
from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.calls.corrections import correct_step
from cadfallback.dispatch.calls.partner_cards import why_kept_open
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.changes import UnitReported
from cadfallback.dispatch.model.rulebook import Rulebook, has_lasted
from cadfallback.dispatch.model.unit import AWAY, NOT_ANSWERING, STATUS_WORDS, Trip, UnitStatus
from cadfallback.dispatch.units.dispatching import (
    calls_text,
    distinct_names,
    emergency_warning,
    joined,
    late_warning,
)
from cadfallback.dispatch.units.history import last_call_of
from cadfallback.dispatch.units.stacking import stacked_warning
from cadfallback.dispatch.units.steps import note_remark, noting
from cadfallback.limits import checked_text
from cadfallback.wording import listed

_CALLED_OFF: Final = re.compile(r"cancel|disregard|not needed|duplicate|unfounded|stood down", re.I)


def clear_units(
    context: Context,
    names: Sequence[str],
    disposition: str = "",
    at: Instant | None = None,
    remark: str = "",
) -> Outcome:
    """Clears units from their calls.

    The disposition is each unit's reason for clearing, and closes a call that has none left. A call
    that still needs a discipline goes back among the pending instead. For a unit that is already
    clear, it closes the call that the unit left without one.
    """
    context.agency.require(Role.DISPATCHER, "clear a unit")
    names, disposition = distinct_names(names), lifecycle.disposition_code(context, disposition)
    with context.act():
        if disposition and (waiting := calls_left_open(context, names, at)):
            others = [name for name in names if name not in waiting]
            done = [clear_units(context, others, disposition, at, remark)] if others else []
            for call_id in dict.fromkeys(call.id for call in waiting.values()):
                if remark:
                    lifecycle.add_note(context, call_id, remark, at)
                done.append(lifecycle.close_call(context, call_id, disposition, at))
            return reduce(lambda a, b: a.followed_by(b, f"{a.text}. {b.text}"), done)
        cleared, warnings, last_at = [], list[str](), at
        rulebook = context.rulebook()
        is_unlikely = _unlikely_clearings(context, rulebook, disposition, set(names))
        with trips.together(context, names):
            for unit in map(context.unit, names):
                its_time = trips.in_order_on_trip(unit, Step.CLEARED, at)
                trip = trips.trip_at(context, unit, its_time)
                warnings += (
                    _clear(context, trip, its_time, disposition, is_unlikely),
                    emergency_warning(rulebook, unit.name),
                )
                cleared.append(trip)
                last_at = max(last_at or 0, its_time or 0) or None
        danger = note_remark(context, cleared, remark, last_at)
        text = f"Clear {listed(names)} from {calls_text(cleared)}{noting(remark)}"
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
        warnings.append(stacked_warning(context, names))
        return Outcome(text, context.call(cleared[0].call.id), joined(warnings), danger=danger)


def calls_left_open(context: Context, names: Sequence[str], at: Instant | None) -> dict[str, Call]:
    """Gives, for each unit with no call, the one that it cleared if that lacks a disposition."""
    found = {}
    for name in map(unit_name, names):
        if not context.open_trips(name) and (left := last_call_of(context, name)):
            call, clearing = left
            was_pulled = getattr(clearing.change, "pulled", False)
            if call.needs_disposition and not was_pulled and (at is None or at >= clearing.at):
                found[name] = call
    return found


def _clear(
    context: Context,
    trip: Trip,
    at: Instant | None,
    reason: str,
    is_unlikely: Callable[[Trip], bool],
) -> str:
    if trip.assignment.ended and at is not None:
        return correct_step(context, trip, Step.CLEARED, at)
    late = trips.is_late(context, trip, at)
    is_doubted = not late and is_unlikely(trip)
    leaving = [trip] if late else _with_doubles(trip)
    trips.finish_all(context, leaving, at, reason, late=late, pulled=is_doubted)
    if is_doubted:
        name, number = trip.assignment.unit, trip.call.short_number
        return (
            f"{name} never arrived, so {number} still needs such a unit. If it did: UNDO, AR {name}"
        )
    return late_warning(context, trip.assignment.unit) if late else ""


def _unlikely_clearings(
    context: Context, rulebook: Rulebook, reason: str, names: set[str]
) -> Callable[[Trip], bool]:
    """Gives a test for a unit that clears as if it had been at an urgent call, though it was on
    its way to others there.
    """

    @cache
    def is_urgent_with_others(call_id: str) -> bool:
        call = context.call(call_id)
        has_others = any(a.step for a in call.assignments if a.unit not in names)
        return has_others and rulebook.is_urgent(call.card)

    def is_unlikely(trip: Trip) -> bool:
        is_on_the_way = trip.assignment.step is Step.ENROUTE and not trip.assignment.left_scene
        has_been = is_on_the_way and bool(reason) and not _CALLED_OFF.search(reason)
        return has_been and is_urgent_with_others(trip.call.id)

    return is_unlikely


def _with_doubles(trip: Trip) -> list[Trip]:
    """Gives the trip, with any other by which the unit was sent to that call concurrently."""
    call, own = trip.call, trip.assignment
    same = (a for a in call.assignments_of(own.unit) if a.step and a.id != own.id)
    return [trip, *(Trip(call, a) for a in same if own.step and not a.overlaps_knowingly(own))]


def free_units(
    context: Context, names: Sequence[str], reason: str = "", at: Instant | None = None
) -> Outcome:
    """Takes units off a call that they have not handled, so that it waits for another."""
    context.agency.require(Role.DISPATCHER, "take a unit off a call")
    names, reason = distinct_names(names), checked_text("reason", reason)
    with context.act():
        freed = [trips.trip_at(context, context.unit(name), None) for name in names]
        with trips.together(context, freed):
            warnings = [_free(context, trip, reason, at) for trip in freed]
        warnings.append(stacked_warning(context, names))
        call = context.call(freed[0].call.id)
        again = ", which is pending again" if call.status is CallStatus.PENDING else ""
        return Outcome(
            f"Take {listed(names)} off {calls_text(freed)}{again}", call, joined(warnings)
        )


def _free(context: Context, trip: Trip, reason: str, at: Instant | None) -> str:
    """Takes the unit off. One that never answered the dispatch has not said that it is free."""
    assignment, name = trip.assignment, trip.assignment.unit
    trips.refuse_if_reported_since(context, trip, at)
    duty = after = context.units.duty_state(context.drill, name)
    limit = context.rulebook().rules.answer_seconds
    is_silent = assignment.is_unanswered
    keeps_status = is_silent and duty.status is not UnitStatus.AVAILABLE
    for each in _with_doubles(trip):
        after = trips.finish(
            context, each, at, reason, pulled=True, keeps_status=keeps_status, duty=after
        )
    is_overdue = (
        is_silent and limit and has_lasted(assignment.since, limit * SECOND_MS, at or context.now())
    )
    if is_overdue and duty.status not in AWAY:
        why = f"sent to {trip.call.short_number}"
        report = UnitReported(UnitStatus.UNKNOWN, why, label=NOT_ANSWERING, place=duty.place)
        context.write(replace(report, replaces=after.heads), unit=name, at=at)
        return f"{name} never answered, so its status is unknown. Once it does: ON {name}"
    if keeps_status:
        return f"{name} never answered, and stays {STATUS_WORDS[duty.status]}."
    return ""
