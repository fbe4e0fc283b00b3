"""Changing which unit has which call: stacking one on a busy unit, and swapping two."""

from collections.abc import Collection

from cadfallback.agency.people import Role
from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.calls.marking import write_mark
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.dispatch.model.unit import AWAY, Unit, UnitStatus, likely_discipline
from cadfallback.dispatch.units.dispatching import emergency_warning, joined, send_units
from cadfallback.errors import Refused
from cadfallback.wording import listed


def stack_call(context: Context, call_id: str, name: str) -> Outcome:
    """Gives the call to the unit to take next, in place of any other of its discipline.

    The call stays pending, and its timers run.
    """
    context.agency.require(Role.DISPATCHER, "stack a call")
    with context.act():
        call, unit = lifecycle.open_call(context, call_id), context.unit(name)
        if unit.name in (*call.unit_names, *call.stacked):
            how = "stacked on" if unit.name in call.stacked else "with"
            raise Refused("already-on-call", f"{call.number} is already {how} {unit.name}.")
        if unit.status is UnitStatus.OFF:
            raise Refused("unit-not-free", f"{unit.name} is off duty. Stack it on another unit.")
        rulebook = context.rulebook()
        others = rulebook.roster_units(call.stacked)
        relieved = [u.key for u in others if likely_discipline(u) == likely_discipline(unit.roster)]
        for other in relieved:
            write_mark(context, call.id, Mark.UNSTACKED, other)
        call = write_mark(context, call.id, Mark.STACKED, unit.name)
    instead = f", instead of {listed(relieved)}" if relieved else ""
    is_unserved = rulebook.may_be_urgent(call) and not call.has_units
    warnings = (
        f"{unit.name} is free now: D {call.short_number} {unit.name}" * unit.is_free,
        "It is urgent, and alerts until a unit is sent." * is_unserved,
    )
    return Outcome(
        f"Stack {lifecycle.describe(call)}, on {unit.name}{instead}", call, joined(warnings)
    )


def unstack_call(context: Context, call_id: str, name: str = "") -> Outcome:
    """Takes the call off that unit's stack, or off every unit's."""
    context.agency.require(Role.DISPATCHER, "stack a call")
    with context.act():
        call = lifecycle.open_call(context, call_id)
        if not (names := [one for one in call.stacked if name in ("", one)]):
            raise Refused("not-stacked", f"{call.number} is not stacked on {name or 'any unit'}.")
        for one in names:
            call = write_mark(context, call.id, Mark.UNSTACKED, one)
    return Outcome(f"{lifecycle.describe(call)}, is no longer stacked on {listed(names)}", call)


def unstack_unit(context: Context, name: str) -> Outcome:
    """Takes its one stacked call off the unit."""
    with context.act():
        calls = [call for call in context.calls.stacked(context.drill) if name in call.stacked]
        if calls[1:]:
            numbers = [call.short_number for call in calls]
            advice = f"Say which: UNSTACK {numbers[0]} {name}"
            raise Refused("ambiguous-call", f"{name} has {listed(numbers)} stacked. {advice}")
        if not calls:
            raise Refused("not-stacked", f"No call is stacked on {name}.")
        return unstack_call(context, calls[0].id, name)


def stacked_warning(context: Context, names: Collection[str]) -> str:
    """Says which call each of these units, just come free, is to take next."""
    first: dict[str, Call] = {}
    for call in context.calls.stacked(context.drill):
        first = {name: call for name in call.stacked if name in names} | first
    return joined(
        [
            f"{name} has {call.card.summary} stacked: D {call.short_number} {name}"
            for name, call in first.items()
            if context.unit(name).is_free
        ]
    )


def swap_units(context: Context, first_name: str, second_name: str) -> Outcome:
    """Sends each unit to the other's call. One that takes no call is available."""
    context.agency.require(Role.DISPATCHER, "swap units")
    with context.act():
        first, second = context.unit(first_name), context.unit(second_name)
        _refuse_unswappable(context, first, second)
        for unit, other in ((first, second), (second, first)):
            # A unit that never answered has not said that it is free.
            for trip in unit.trips:
                is_silent = trip.assignment.is_unanswered and other.call is None
                reason = f"Swapped with {other.name}"
                trips.finish(context, trip, None, reason, pulled=True, keeps_status=is_silent)
        parts, sendings = [], []
        for unit, other in ((first, second), (second, first)):
            if other.call is None:
                parts.append(f"{unit.name} is {context.unit(unit.name).status_words}")
            else:
                parts.append(f"{unit.name} goes to {lifecycle.describe(other.call)}")
                sendings.append(send_units(context, other.call.id, [unit.name], pull=True))
        warnings = [one.warning for one in sendings]
        warnings.append(stacked_warning(context, (first.name, second.name)))
        danger = joined([one.danger for one in sendings])
        return Outcome(
            f"Swap: {'; '.join(parts)}", sendings[0].call, joined(warnings), danger=danger
        )


def _refuse_unswappable(context: Context, first: Unit, second: Unit) -> None:
    if (first.call and first.call.id) == (second.call and second.call.id):
        where = f"both on {first.call.number}" if first.call else "on no call"
        raise Refused("nothing-to-swap", f"{first.name} and {second.name} are {where}.")
    for unit in (first, second):
        if unit.trips[1:]:
            raise Refused(
                "unit-on-two-calls", f"{unit.name} is on two calls. Settle that first: F10"
            )
        if warning := emergency_warning(context.rulebook(), unit.name):
            raise Refused("unit-not-free", f"{warning} End it with SAFE {unit.name}")
        if unit.status in AWAY or any(trip.assignment.has_passenger for trip in unit.trips):
            raise Refused(
                "unit-not-free", f"{unit.name} is {unit.status_words}. To send it anyway, use D!"
            )
