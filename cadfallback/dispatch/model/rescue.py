"""The crews that are sent to help one of a call's units. They are at that call's scene."""

from cadfallback.clock import Instant
from cadfallback.dispatch.model.assignment import Assignment, Step
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.records import Emergency
from cadfallback.dispatch.model.rulebook import Rulebook
from cadfallback.dispatch.model.unit import Trip


def rescue_trips(call: Call, rulebook: Rulebook) -> list[Trip]:
    """Lists the trips, ended or not, to the calls for help that were raised at this call.

    While an emergency's unit is not named, they are those of the crews that left this call for it.
    """
    found: dict[str, Trip] = {}
    for one in rulebook.recorded(Emergency):
        if not one.call or (one.unit and not _was_there(call, one.unit, one)):
            continue
        help_call = rulebook.find_call(one.call)
        if help_call and help_call.merged_into:
            help_call = rulebook.find_call(help_call.merged_into)
        if help_call is None or help_call.id == call.id:
            continue
        for trip in help_call.assignments:
            if trip.unit and (one.unit or _was_there(call, trip.unit, one)):
                found[trip.id] = Trip(help_call, trip)
    return list(found.values())


def rescuers(call: Call, rulebook: Rulebook) -> dict[str, Assignment]:
    """Gives the units that are on those calls now, and not on this one."""
    trips = (one.assignment for one in rescue_trips(call, rulebook))
    return {one.unit: one for one in trips if one.step and one.unit not in call.unit_names}


def was_on_it(trip: Assignment, at: Instant) -> bool:
    has_left = trip.ended and trip.times.get(Step.CLEARED, at) < at
    return trip.times.get(Step.DISPATCHED, at) <= at and not has_left


def _was_there(call: Call, name: str, emergency: Emergency) -> bool:
    is_raised, at = emergency.ended_at is None, emergency.raised_at or 0
    return any((is_raised and one.step) or was_on_it(one, at) for one in call.assignments_of(name))
