"""Units in groups, with the free ones counted, and which of them could cover a station."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from enum import StrEnum
from functools import lru_cache
from operator import attrgetter
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.agency.response_plans import kind_words
from cadfallback.dispatch.model.stations import (
    EmptyStation,
    empty_stations,
    station_key,
    station_text,
)
from cadfallback.dispatch.model.unit import Unit, UnitStatus, is_last_choice, name_order
from cadfallback.places.place import zone_key, zone_text

_LONGEST_ABBREVIATION: Final = 3
_SCARCE_SHARE: Final = 0.25


_STANDING: Final = attrgetter("status", "is_busy", "is_assumed")


class Grouping(StrEnum):
    KIND = "kind"
    STATION = "station"
    """A unit that covers a station is in that one's group."""
    ZONE = "zone"
    NONE = "none"


class UnitGroup(NamedTuple):
    title: str
    units: list[Unit]


class FreeCount(NamedTuple):
    free: int
    """Known to be free: neither busy nor only assumed."""
    assumed: int
    unknown: int
    total: int
    """All but the off-duty."""

    @classmethod
    def of(cls, units: Iterable[Unit]) -> "FreeCount":
        # It is counted at most commands, so nothing here runs Python for each unit.
        counts = Counter(map(_STANDING, units))
        free, assumed = (counts[UnitStatus.AVAILABLE, False, flag] for flag in (False, True))
        unknown, off = (
            sum(count for standing, count in counts.items() if standing[0] is status)
            for status in (UnitStatus.UNKNOWN, UnitStatus.OFF)
        )
        return cls(free, assumed, unknown, counts.total() - off)

    @property
    def is_scarce(self) -> bool:
        return self.free <= self.total * _SCARCE_SHARE

    @property
    def words(self) -> str:
        if self.unknown == self.total:
            return f"{self.unknown} not heard from" if self.total else "none on duty"
        doubts = ((self.assumed, "assumed"), (self.unknown, "not heard from"))
        parts = (f"{count} {words}" for count, words in doubts if count)
        return " · ".join((f"{self.free} free of {self.total}", *parts))


def group_of(unit: Unit, grouping: Grouping) -> tuple[str, str]:
    """Gives the key and the title of a unit's group. The key is blank if the roster is silent."""
    roster = unit.roster
    if grouping is Grouping.KIND:
        title = _kind_title(roster.kind or roster.discipline)
        return title.casefold(), title or "Other"
    if grouping is Grouping.STATION:
        return station_key(unit.station), station_text(unit.station) or "No station"
    if grouping is Grouping.ZONE:
        return zone_key(roster.zone), zone_text(roster.zone) or "No zone"
    return "", ""


def grouped(units: Iterable[Unit], grouping: Grouping) -> dict[str, UnitGroup]:
    """Groups the units in an order that no status changes: kinds by size, and places by name.

    If the roster puts no unit in any group, the one group has no title.
    """
    groups: dict[str, UnitGroup] = {}
    for unit in units:
        key, title = group_of(unit, grouping)
        groups.setdefault(key, UnitGroup(title, [])).units.append(unit)
    if groups.keys() == {""}:
        return {"": groups[""]._replace(title="")}

    def order(key: str) -> tuple[bool, int, tuple[tuple[str, int], ...]]:
        return not key, -len(groups[key].units) * (grouping is Grouping.KIND), name_order(key)

    return {key: groups[key] for key in sorted(groups, key=order)}


@lru_cache(maxsize=256)
def _kind_title(kind: str) -> str:
    """Writes `RESCUE SQUAD` as `Rescue squad`, and `ems` and `ALS medic` with their capitals."""
    first, *rest = [
        word.upper() if word == "ems" else word if _is_abbreviation(word) else word.lower()
        for word in kind.split() or [""]
    ]
    return " ".join((first[:1].upper() + first[1:], *rest))


def _is_abbreviation(word: str) -> bool:
    return word.isupper() and len(word) <= _LONGEST_ABBREVIATION


class Cover(NamedTuple):
    """A unit that could move up."""

    unit: Unit
    leaves: EmptyStation | None
    """Its own station, if going would leave that short."""


def covers_for(units: Sequence[Unit]) -> dict[EmptyStation, list[Cover]]:
    """Lists for each empty station the free units of its own kinds, those best spared first."""
    own: dict[str, list[Unit]] = defaultdict(list)
    there: dict[str, list[Unit]] = defaultdict(list)
    for unit in units:
        own[station_key(unit.roster.station)].append(unit)
        there[station_key(unit.station)].append(unit)
    empty = empty_stations(units)
    covers = [
        Cover(unit, _left_by(unit, own, there, empty))
        for unit in units
        if unit.is_free and not unit.post and not is_last_choice(unit.roster)
    ]
    covers.sort(key=lambda cover: (cover.leaves is not None, cover.unit.is_assumed))
    return {
        one: [cover for cover in covers if _fits(cover.unit, own[station_key(one.station)])]
        for one in empty
    }


def _left_by(
    unit: Unit, own: dict[str, list[Unit]], there: dict[str, list[Unit]], empty: list[EmptyStation]
) -> EmptyStation | None:
    key = station_key(unit.station)
    gone = replace(unit, status=UnitStatus.OUT)
    after = empty_stations(gone if one is unit else one for one in (*own[key], *there[key]))
    return next(
        (one for one in after if station_key(one.station) == key and one not in empty), None
    )


def _fits(unit: Unit, own: Sequence[Unit]) -> bool:
    """Whether the unit is an engine for a station that has one, or else of a kind that it has."""
    kinds = {(kind_words(one.roster.kind), one.roster.discipline) for one in own}
    if any("engine" in words for words, _ in kinds):
        return "engine" in kind_words(unit.roster.kind)
    kind = kind_words(unit.roster.kind), unit.roster.discipline
    return kind in kinds and unit.roster.discipline != "police"
