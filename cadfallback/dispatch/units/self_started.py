"""Calls that a unit starts: a traffic stop, or any other."""

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.units.dispatching import joined, refuse_if_busy, send_units
from cadfallback.dispatch.units.steps import report_step


def start_stop(
    context: Context, name: str, typed: str, at: Instant | None = None, *, pull: bool = False
) -> Outcome:
    """Starts a traffic stop from `location; plate; remark`."""
    location, plate, remark = (*typed.split(";", 2), "", "")[:3]
    card = Card(location, "TRAFFIC STOP", plate=plate.upper())
    return start_call(context, name, card, remark, at, pull=pull, insisting_verb="STOP!")


def start_call(
    context: Context,
    name: str,
    card: Card,
    narrative: str = "",
    at: Instant | None = None,
    *,
    pull: bool = False,
    insisting_verb: str = "SELF!",
) -> Outcome:
    """Makes a call with the unit already on scene."""
    context.agency.require(Role.DISPATCHER, "record a call that a unit starts")
    with context.act():
        unit = context.unit(name)
        if not trips.is_before(context, at, unit.since):
            refuse_if_busy(unit, pull, insisting_verb)
        card = replace(card, came_in_on=card.came_in_on or "Radio")
        taken = lifecycle.take_call(context, card, narrative, at)
        call = taken.call
        assert call is not None
        sent = send_units(context, call.id, [unit.name], at, pull=pull, self_initiated=True)
        report_step(context, [unit.name], Step.ON_SCENE, at)
        text = f"New call {lifecycle.describe(call)}, with {unit.name} on scene"
        unplaced = "" if call.card.location else f"Say where: LOC {unit.name}; location"
        warning = joined([unplaced, taken.warning, sent.warning])
        return Outcome(text, context.call(call.id), warning, danger=taken.danger)
