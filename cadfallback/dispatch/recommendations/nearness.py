"""Which of several units is the one for a call: by zone, by station order, and by distance."""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from cadfallback.agency.entries import Firehouse, RunOrder
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.rulebook import Rulebook, zones_named
from cadfallback.dispatch.model.stations import station_text
from cadfallback.dispatch.model.unit import Unit, name_order
from cadfallback.places.geometry import LatLon, distance_text, meters_between
from cadfallback.places.lookup.locate import place_of
from cadfallback.places.place import ANY_DISCIPLINE, zone_key, zone_text
from cadfallback.places.street_files.atlas import Atlas


class Nearness(NamedTuple):
    """The lesser is the better."""

    turn: float
    """Its station's place in the zone's run order."""
    is_stranger: bool
    """Neither its zone nor its station is the call's."""
    meters: float
    station: tuple[tuple[str, int], ...]


class Geography:
    """Estimates how near units are to a call.

    No unit reports its position. It is taken to be at its call, its station or its zone.
    """

    def __init__(self, rulebook: Rulebook, atlas: Atlas) -> None:
        self._rulebook, self._atlas = rulebook, atlas

    def nearness(self, unit: Unit, card: Card) -> Nearness:
        roster, zone = unit.roster, zone_key(card.zone_of(unit.roster.discipline))
        station, order = zone_key(roster.station), self._run_orders.get(zone, [])
        turn = order.index(station) if station in order else math.inf
        is_in_zone = self._rulebook.is_in_zone(roster, card)
        here = card.place.at if card.place else None
        there = self._point_of(unit, by_zone=not is_in_zone) if here else None
        meters = meters_between(here, there) if here and there else math.inf
        is_first_due = bool(zone) and station == zone
        return Nearness(turn, not (is_in_zone or is_first_due), meters, name_order(station))

    def reason(self, unit: Unit, card: Card) -> str:
        near, roster = self.nearness(unit, card), unit.roster
        if self._rulebook.is_in_zone(roster, card):
            return f"in {zone_text(card.zone_of(roster.discipline))}"
        home = _home(unit)
        if near.turn < math.inf or not near.is_stranger:
            return f"{home}, {'next in order' if 0 < near.turn < math.inf else 'first due'}"
        if near.meters < math.inf:
            return f"nearest: {home}, about {distance_text(near.meters)}"
        if roster.station:
            return f"{home}, by number: distance unknown"
        if not roster.zone or self._rulebook.has_units(roster, card):
            return "free the longest"
        zone = zone_text(card.zone_of(roster.discipline))
        return f"{f'no unit has {zone}' if zone else 'the call has no zone'}; free the longest"

    def doubt(self, unit: Unit, rivals: Iterable[Unit], card: Card) -> str:
        """Says why it is only a guess that the unit is the nearest, or gives a blank if it is
        known.
        """
        near, post = self.nearness(unit, card), _post(unit)
        if near.turn < math.inf or not near.is_stranger:
            return ""
        # Patrol cars with no zones take calls in turn. Engines stand somewhere, named or not.
        is_unsaid = unit.roster.discipline == "fire" and not any(post)
        posts = {(rival.roster.station, rival.roster.zone): rival for rival in rivals}
        elsewhere = (rival for rival in posts.values() if is_unsaid or _post(rival) != post)
        unplaced = (one for one in elsewhere if self.nearness(one, card).meters == math.inf)
        if (rival := next(unplaced, None)) is None:
            return ""
        if card.place is None or card.place.at is None:
            return "the call is not on the map"
        return f"Set-up does not say where {_home(rival) or rival.name} is"

    def _point_of(self, unit: Unit, *, by_zone: bool) -> LatLon | None:
        roster = unit.roster
        if unit.call is not None and unit.call.card.place is not None:
            return unit.call.card.place.at
        if station := self._stations.get(zone_key(roster.station)):
            return station
        zones = sorted(zones_named(roster.zone)) if by_zone else []
        keys = (
            (d, zone) for zone in zones for d in (roster.discipline or "police", ANY_DISCIPLINE)
        )
        return next(filter(None, (self._atlas.zone_middles.get(key) for key in keys)), None)

    @cached_property
    def _run_orders(self) -> dict[str, list[str]]:
        return {
            zone_key(order.key): list(filter(None, map(zone_key, order.stations.split(","))))
            for order in self._rulebook.listed(RunOrder)
        }

    @cached_property
    def _stations(self) -> dict[str, LatLon | None]:
        houses = self._rulebook.listed(Firehouse)
        places = ((house.key, place_of(self._atlas, house.location)) for house in houses)
        return {zone_key(name): place.at if place else None for name, place in places}


def _post(unit: Unit) -> tuple[str, frozenset[str]]:
    return zone_key(unit.roster.station), zones_named(unit.roster.zone)


def _home(unit: Unit) -> str:
    return station_text(unit.roster.station) or zone_text(unit.roster.zone)
