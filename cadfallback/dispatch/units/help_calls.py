"""The card that sends help to a unit in an emergency: whom it needs, and where it is."""

from typing import Final

from msgspec.structs import replace

from cadfallback.agency.entries import Firehouse, RosterUnit
from cadfallback.clock import MINUTE_MS
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.derived.assignment_state import holds_unit
from cadfallback.dispatch.derived.card_state import card_of
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.card import ON_THE_WAY, Card
from cadfallback.dispatch.model.danger_words import speaks_of_danger
from cadfallback.dispatch.model.rulebook import has_lasted
from cadfallback.dispatch.model.stations import station_key
from cadfallback.dispatch.model.unit import (
    MAYDAY,
    Trip,
    Unit,
    UnitStatus,
    is_mayday,
    likely_discipline,
)
from cadfallback.dispatch.model.whereabouts import Presence
from cadfallback.limits import FIELD_CHARACTERS
from cadfallback.log.history import History
from cadfallback.places.lookup.locate import place_of
from cadfallback.places.place import Place
from cadfallback.wording import shortened

_MOST_NOTES_QUOTED: Final = 3
_RECENT_MS: Final = 15 * MINUTE_MS


def help_card(context: Context, unit: RosterUnit) -> Card:
    """Gives the card without its location. A fire crew's is a mayday, and the rest need police."""
    card = Card(priority=min(context.agency.priorities, default=1), came_in_on="Radio")
    if is_mayday(unit):
        # Where only its name says that it is a fire unit, the police must see the call too.
        police = () if unit.discipline else ("police",)
        return replace(card, type=MAYDAY, disciplines=(*police, "fire", "ems"))
    kind = context.rulebook().help_type
    needs = ("police", "ems") if likely_discipline(unit) == "ems" else ()
    return replace(card, type=kind, disciplines=needs, in_progress=True)


def at_last_report(context: Context, card: Card, unit: Unit) -> Card:
    """Gives the card the place where the unit last said that it was, and that scene's flags.

    A location on the card stands if it is an address. "Second floor" is added to the scene's.
    """
    if not unit.trips:
        return _without_a_call(context, card, unit)
    there, trip, said = unit.trips[0].call.card, unit.trips[0].assignment, card.location
    if not trip.left_scene:
        card = replace(card, weapon=card.weapon or there.weapon, hazard=card.hazard or there.hazard)
    is_moving = _is_on_the_way(unit.trips[0])
    if _has_an_address(context, said) or (said and is_moving and not trip.location):
        return card
    if trip.location and (is_moving or _has_an_address(context, trip.location)):
        return _at(card, trip.location, [f"reports: {said}"] * bool(said))
    if is_moving:
        goal = trip.destination if trip.left_scene else there.location
        return replace(card, location=goal and ON_THE_WAY + goal)
    now_at, there = there.location, _scene_of(context, unit.trips[0])
    last, said = trip.destination if trip.left_scene else there.location, said or trip.location
    if not last:
        return replace(card, location=said)
    remarks = [f"reports: {said}"] * bool(said)
    remarks += [f"its call is now at {now_at}"] * (now_at != there.location and not trip.left_scene)
    if trip.left_scene:
        return _at(card, last, remarks)
    return replace(_at(card, last, remarks, there.place), zone_given=there.zone_given)


def _without_a_call(context: Context, card: Card, unit: Unit) -> Card:
    """Places a unit where it last said it was. Where it cleared counts only for a short while."""
    seen, said = unit.last_seen, card.location
    if seen is None or _has_an_address(context, said):
        return card
    is_old = has_lasted(seen.since, _RECENT_MS, context.now())
    if is_old and (said or seen.presence is Presence.CLEARED):
        return card
    remarks = [f"reports: {said}"] * bool(said)
    if seen.since and (is_old or seen.presence is Presence.CLEARED):
        remarks.append(f"as of {context.minute_text(seen.since)}")
    houses = context.rulebook().listed(Firehouse)
    if house := next((h for h in houses if station_key(h.key) == station_key(seen.text)), None):
        return _at(card, house.location or seen.text, [seen.text, *remarks][not house.location :])
    return _at(card, seen.text, remarks, None if seen.is_own_words else seen.place)


def _at(card: Card, last: str, remarks: list[str], place: Place | None = None) -> Card:
    location = f"{last} ({'; '.join(remarks)})" if remarks else last
    card = replace(card, location=shortened(location, FIELD_CHARACTERS))
    return replace(card, place=replace(place, typed=last)) if place else card


def _has_an_address(context: Context, text: str) -> bool:
    """Whether the text finds a place by itself, as `second floor` does not."""
    if any(spot.streets for spot in Card(text).spots):
        return True
    place = place_of(context.atlas, text) if text else None
    return place is not None and place.at is not None


def _scene_of(context: Context, trip: Trip) -> Card:
    """Gives the card as it was when the unit last reported there. The call may have moved since."""
    history = context.call_history(trip.call.id)
    last = history.having(holds_unit, trip.assignment.id)[-1:]
    known = History(e for e in history.events if last and history.knew(last[0], e))
    return was if (was := card_of(known)).location else trip.call.card


def _is_on_the_way(trip: Trip) -> bool:
    return trip.assignment.step in (Step.DISPATCHED, Step.ENROUTE, Step.TRANSPORTING)


def last_report_text(context: Context, unit: Unit) -> str:
    """Gives the unit's last report, and its call's vehicles and dangers, for those who go."""
    since = f" since {context.time_text(unit.known_since)}" if unit.known_since else ""
    on = f", on {unit.call.number}, {unit.call.card.summary}" if unit.call else ""
    why = f" ({unit.reason})" if unit.reason else ""
    notes = (note.text for note in (unit.call.notes if unit.call else ()) if not note.struck)
    dangers = list(filter(speaks_of_danger, notes))[-_MOST_NOTES_QUOTED:]
    quoted = "".join(f" “{shortened(text, FIELD_CHARACTERS)}”" for text in dangers)
    vehicles = unit.call.vehicles[:_MOST_NOTES_QUOTED] if unit.call else ()
    seen = "".join(f" {shortened(vehicle.words, FIELD_CHARACTERS)}." for vehicle in vehicles)
    place = _last_place_text(context, unit)
    return f"It was {unit.status_words}{why}{since}{on}.{place}{seen}{quoted}"


def _last_place_text(context: Context, unit: Unit) -> str:
    """Gives any place that the unit named, or where it was before it was sent."""
    seen = unit.whereabouts
    if unit.status is UnitStatus.DISPATCHED and not (seen and seen.is_own_words):
        seen = unit.last_seen
    elif unit.trips and not (seen and unit.trips[0].assignment.location):
        return ""
    when = f" ({context.time_text(seen.since)})" if seen and seen.since else ""
    return f" Last place: {seen.words}{when}." if seen else ""
