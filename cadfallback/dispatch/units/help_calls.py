"""The card that sends help to a unit in an emergency: whom it needs, and where it is."""

from typing import Final

from msgspec.structs import replace

from cadfallback.agency.entries import RosterUnit
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.derived.assignment_state import holds_unit
from cadfallback.dispatch.derived.card_state import card_of
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.card import ON_THE_WAY, Card
from cadfallback.dispatch.model.danger_words import speaks_of_danger
from cadfallback.dispatch.model.unit import Trip, Unit, likely_discipline
from cadfallback.limits import FIELD_CHARACTERS
from cadfallback.log.history import History
from cadfallback.wording import shortened

MAYDAY: Final = "MAYDAY"

_MOST_NOTES_QUOTED: Final = 3


def is_mayday(unit: RosterUnit) -> bool:
    return likely_discipline(unit) == "fire"


def help_card(context: Context, unit: RosterUnit) -> Card:
    """Gives the card without its location. A fire crew's is a mayday, and the rest need police."""
    card = Card(priority=min(context.agency.priorities, default=1), came_in_on="Radio")
    if is_mayday(unit):
        # Where only its name says that it is a fire unit, the police must see the call too.
        police = () if unit.discipline else ("police",)
        return replace(card, type=MAYDAY, disciplines=(*police, "fire", "ems"))
    kind = context.rulebook().rules.emergency_type or "OFFICER HELP"
    needs = ("police", "ems") if likely_discipline(unit) == "ems" else ()
    return replace(card, type=kind, disciplines=needs, in_progress=True)


def at_last_report(context: Context, card: Card, unit: Unit) -> Card:
    """Gives the card the place where the unit last said that it was, and that scene's flags.

    A location on the card stands if it is an address. "Second floor" is added to the scene's.
    """
    if not unit.trips:
        return card
    there, trip, said = unit.trips[0].call.card, unit.trips[0].assignment, card.location
    if not trip.left_scene:
        card = replace(card, weapon=card.weapon or there.weapon, hazard=card.hazard or there.hazard)
    if any(spot.streets for spot in card.spots) or (said and _is_on_the_way(unit.trips[0])):
        return card
    if _is_on_the_way(unit.trips[0]):
        goal = trip.destination if trip.left_scene else there.location
        return replace(card, location=goal and ON_THE_WAY + goal)
    now_at, there = there.location, _scene_of(context, unit.trips[0])
    last = trip.destination if trip.left_scene else there.location
    remarks = [f"reports: {said}"] * bool(said)
    remarks += [f"its call is now at {now_at}"] * (now_at != there.location and not trip.left_scene)
    location = f"{last} ({'; '.join(remarks)})" if last and remarks else said or last
    card = replace(card, location=shortened(location, FIELD_CHARACTERS))
    if trip.left_scene or not last:
        return card
    place = there.place and replace(there.place, typed=last)
    return replace(card, place=place, zone_given=there.zone_given)


def _scene_of(context: Context, trip: Trip) -> Card:
    """Gives the card as it was when the unit last reported there. The call may have moved since."""
    history = context.call_history(trip.call.id)
    last = history.having(holds_unit, trip.assignment.id)[-1:]
    known = History(e for e in history.events if last and history.knew(last[0], e))
    return was if (was := card_of(known)).location else trip.call.card


def _is_on_the_way(trip: Trip) -> bool:
    return trip.assignment.step in (Step.DISPATCHED, Step.ENROUTE, Step.TRANSPORTING)


def last_report_text(context: Context, unit: Unit) -> str:
    """Gives the unit's last report and its call's notes of danger, for whoever must find it."""
    since = f" since {context.time_text(unit.known_since)}" if unit.known_since else ""
    on = f", on {unit.call.number}, {unit.call.card.summary}" if unit.call else ""
    why = f" ({unit.reason})" if unit.reason else ""
    notes = (note.text for note in (unit.call.notes if unit.call else ()) if not note.struck)
    dangers = list(filter(speaks_of_danger, notes))[-_MOST_NOTES_QUOTED:]
    quoted = "".join(f" “{shortened(text, FIELD_CHARACTERS)}”" for text in dangers)
    return f"It was {unit.status_words}{why}{since}{on}.{quoted}"
