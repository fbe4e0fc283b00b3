"""Keeping one dispatcher from closing a call that another is still working."""

from cadfallback.agency.positions import own_position
from cadfallback.dispatch.calls import trips
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.delivery.territory import others_units
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.card import needs_text
from cadfallback.dispatch.model.unit import Trip
from cadfallback.errors import Refused
from cadfallback.wording import listed


def refuse_if_another_works_it(context: Context, call: Call, unserved: tuple[str, ...]) -> None:
    """Refuses a closing that would end another dispatcher's part of the call."""
    ours, number = set(own_position(context.agency).disciplines), call.short_number
    if ours & set(call.card.disciplines) and (theirs := tuple(sorted(set(unserved) - ours))):
        raise Refused(
            "others-still-needed",
            f"{number} still needs {needs_text(theirs)}, which this position does not dispatch. "
            f"Clear your own units with CL. If it needs no more: ENOUGH {number}; why",
        )
    if theirs_on_it := others_units(context, call.unit_names):
        raise Refused(
            "others-units-on-it",
            f"{number} has {listed(theirs_on_it)} on it, which another position dispatches. "
            "Clear your own units with CL.",
        )
    for assignment in call.open_assignments:
        step, name = assignment.step, assignment.unit
        if step and assignment.has_passenger:
            report = trips.event_of_step(context, Trip(call, assignment), step, assignment.since)
            if report and not context.is_own(report):
                raise Refused(
                    "unit-at-work",
                    f"{name} is {assignment.step_words}, as entered at {report.position} by "
                    f"{report.by}. If it has cleared: CL {name}",
                )
