"""Which of several units is the one for a call: by zone, by station order, and by distance."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Final, NamedTuple

from cadfallback.agency.entries import Firehouse, RunOrder
from cadfallback.clock import MINUTE_MS
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.rulebook import Rulebook, zones_named
from cadfallback.dispatch.model.stations import known_stations, station_key, station_text
from cadfallback.dispatch.model.unit import Unit, name_order
from cadfallback.dispatch.model.whereabouts import Presence, Whereabouts
from cadfallback.places.geometry import LatLon, distance_text, meters_between
from cadfallback.places.lookup.locate import place_of
from cadfallback.places.place import ANY_DISCIPLINE, zone_key, zone_text
from cadfallback.places.street_files.atlas import Atlas
from cadfallback.wording import shortened

# A unit that has cleared is taken to have gone back to its station or its beat after this long.
_STAYS_MS: Final = 15 * MINUTE_MS
# A unit that is known to be this close goes before one that could be anywhere.
_CLOSE_METERS: Final = 1600


class Nearness(NamedTuple):
    """How near a unit is when it is at its station or on its beat. The lesser is the better."""

    turn: float
    """Its station's place in the zone's run order."""
    is_stranger: bool
    """Neither its zone nor its station is the call's."""
    meters: float
    station: tuple[tuple[str, int], ...]


class Geography:
    """Estimates how near units are to a call.

    A unit is taken to be where it last said, or else at its call, its station or its zone.
    """

    def __init__(self, rulebook: Rulebook, atlas: Atlas) -> None:
        self._rulebook, self._atlas = rulebook, atlas
        self._points: dict[str, LatLon | None] = {}

    def point_of(self, seen: Whereabouts) -> LatLon | None:
        """Finds a unit's location on the map."""
        if seen.is_own_words and seen.text not in self._points:
            found = self._stations.get(station_key(seen.text))
            place = None if found else place_of(self._atlas, seen.text)
            self._points[seen.text] = found or (place.at if place else None)
        own = self._points[seen.text] if seen.is_own_words else None
        return own or (seen.place.at if seen.place else None)

    def station_of(self, unit: Unit) -> str:
        """Gives the station that it has said it is at, or else the one that it answers from."""
        seen = unit.last_seen
        is_said = seen is not None and seen.presence is Presence.SAID
        is_there = seen and is_said and station_key(seen.text) in self._station_keys
        return seen.text if seen and is_there else unit.station

    def nearness(self, unit: Unit, card: Card) -> Nearness:
        zone = zone_key(card.zone_of(unit.roster.discipline))
        station, order = station_key(self.station_of(unit)), self._run_orders.get(zone, [])
        turn = order.index(station) if station in order else math.inf
        is_in_zone = self._is_in_zone(unit, card)
        meters = self._meters(unit, card, by_zone=not is_in_zone)
        is_first_due = bool(zone) and station == zone
        return Nearness(turn, not (is_in_zone or is_first_due), meters, name_order(station))

    def elsewhere(self, unit: Unit, call: Call) -> Whereabouts | None:
        """Gives where a unit without a call is, if that is not its station and bears on the call.

        Patrol cars take lesser calls in turn, wherever each cleared its last.
        """
        seen = None if unit.trips else unit.last_seen
        if seen is None or seen.presence is Presence.POST:
            return None
        if seen.presence is Presence.SAID:
            return None if station_key(seen.text) in self._station_keys else seen
        is_recent = (seen.since or 0) + _STAYS_MS > call.received_at
        return seen if is_recent and (unit.station or self._rulebook.may_be_urgent(call)) else None

    def meters_away(self, unit: Unit, call: Call) -> float | None:
        """Gives its distance from the call, if it is elsewhere and both are on the map."""
        here = call.card.place.at if call.card.place else None
        seen = self.elsewhere(unit, call) if here else None
        there = self.point_of(seen) if seen else None
        return meters_between(here, there) if here and there else None

    def is_nearer(self, meters: float, away: Unit, other: Unit, card: Card) -> bool:
        """Whether a unit that is that far from the call goes before one in its usual place."""
        if (theirs := self._meters(other, card, by_zone=True)) < math.inf:
            return meters < theirs
        return meters < _CLOSE_METERS or self.nearness(away, card) < self.nearness(other, card)

    def reason(self, unit: Unit, call: Call) -> str:
        card, roster = call.card, unit.roster
        seen, meters = self.elsewhere(unit, call), self.meters_away(unit, call)
        if seen and meters is not None:
            return f"{shortened(seen.words, 40)}, about {distance_text(meters)}"
        near, home = self.nearness(unit, card), self._home(unit)
        if self._is_in_zone(unit, card):
            return (
                f"{home}, covering"
                if unit.post
                else f"in {zone_text(card.zone_of(roster.discipline))}"
            )
        if near.turn < math.inf or not near.is_stranger:
            return f"{home}, {'next in order' if 0 < near.turn < math.inf else 'first due'}"
        if near.meters < math.inf:
            return f"nearest: {home}, about {distance_text(near.meters)}"
        if unit.station:
            return f"{home}, by number: distance unknown"
        if not roster.zone or self._rulebook.has_units(roster, card):
            return "free the longest"
        zone = zone_text(card.zone_of(roster.discipline))
        return f"{f'no unit has {zone}' if zone else 'the call has no zone'}; free the longest"

    def doubt(self, unit: Unit, rivals: Iterable[Unit], call: Call) -> str:
        """Says why it is only a guess that the unit is the nearest, or gives a blank."""
        card, seen = call.card, self.elsewhere(unit, call)
        if self.meters_away(unit, call) is not None:
            return ""
        if seen and unit.station and seen.presence is Presence.SAID:
            return f"it is {shortened(seen.words, 40)}"
        near, post = self.nearness(unit, card), self._post(unit)
        if near.turn < math.inf or not near.is_stranger:
            return ""
        # Patrol cars with no zones take calls in turn. Engines stand somewhere, named or not.
        is_unsaid = unit.roster.discipline == "fire" and not any(post)
        posts = {(rival.station, rival.roster.zone): rival for rival in rivals}
        elsewhere = (rival for rival in posts.values() if is_unsaid or self._post(rival) != post)
        unplaced = (one for one in elsewhere if self.nearness(one, card).meters == math.inf)
        if (rival := next(unplaced, None)) is None:
            return ""
        if card.place is None or card.place.at is None:
            return "the call is not on the map"
        return f"Set-up does not say where {self._home(rival) or rival.name} is"

    def _is_in_zone(self, unit: Unit, card: Card) -> bool:
        """Whether the call is in its zone. At another station, it has that station's zones."""
        roster, station = unit.roster, station_key(self.station_of(unit))
        if station == station_key(roster.station):
            return self._rulebook.is_in_zone(roster, card)
        zone = zone_key(card.zone_of(roster.discipline))
        return (station, roster.discipline, zone) in self._zones_of_stations

    def _meters(self, unit: Unit, card: Card, *, by_zone: bool) -> float:
        here = card.place.at if card.place else None
        there = self._usual_point(unit, by_zone=by_zone) if here else None
        return meters_between(here, there) if here and there else math.inf

    def _usual_point(self, unit: Unit, *, by_zone: bool) -> LatLon | None:
        roster, seen = unit.roster, unit.whereabouts
        if seen and (unit.trips or seen.presence is Presence.POST) and (at := self.point_of(seen)):
            return at
        if station := self._stations.get(station_key(self.station_of(unit))):
            return station
        zones = sorted(zones_named(roster.zone)) if by_zone and not unit.post else []
        keys = (
            (d, zone) for zone in zones for d in (roster.discipline or "police", ANY_DISCIPLINE)
        )
        return next(filter(None, (self._atlas.zone_middles.get(key) for key in keys)), None)

    def _post(self, unit: Unit) -> tuple[str, frozenset[str]]:
        return station_key(self.station_of(unit)), zones_named(unit.roster.zone)

    def _home(self, unit: Unit) -> str:
        return station_text(self.station_of(unit)) or zone_text(unit.roster.zone)

    @cached_property
    def _zones_of_stations(self) -> set[tuple[str, str, str]]:
        return {
            (station_key(unit.station), unit.discipline, zone)
            for unit in self._rulebook.roster.values()
            for zone in zones_named(unit.zone)
        }

    @cached_property
    def _station_keys(self) -> set[str]:
        return known_stations(self._rulebook).keys() - {""}

    @cached_property
    def _run_orders(self) -> dict[str, list[str]]:
        return {
            zone_key(order.key): list(filter(None, map(station_key, order.stations.split(","))))
            for order in self._rulebook.listed(RunOrder)
        }

    @cached_property
    def _stations(self) -> dict[str, LatLon | None]:
        houses = self._rulebook.listed(Firehouse)
        places = ((house.key, place_of(self._atlas, house.location)) for house in houses)
        return {station_key(name): place.at if place else None for name, place in places}
