"""Stations, and which of them are left with nobody to send."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import Final, NamedTuple

from cadfallback.agency.entries import Firehouse
from cadfallback.agency.response_plans import kind_words
from cadfallback.dispatch.model.rulebook import Rulebook
from cadfallback.dispatch.model.unit import Unit, UnitStatus, is_last_choice, name_order
from cadfallback.places.place import zone_key

_STATION: Final = re.compile(r"^\s*(?:fire\s+)?(?:station|stn|sta)\b\.?\s*#?(?=\S)", re.IGNORECASE)


class EmptyStation(NamedTuple):
    station: str
    lacks: str = ""
    """`engine`, if it still has a free unit of another kind."""

    @property
    def words(self) -> str:
        return (
            f"{station_text(self.station)} {f'without an {self.lacks}' if self.lacks else 'empty'}"
        )


@lru_cache(maxsize=1024)
def station_key(name: str) -> str:
    """Gives a key that is the same for `Station 07`, `Sta. 7` and `7`."""
    return zone_key(_STATION.sub("", name))


def station_text(station: str) -> str:
    return f"Station {station}" if station.isdecimal() else station


def known_stations(rulebook: Rulebook) -> dict[str, str]:
    """Gives each station that the roster or Set-up names, by its key."""
    names = [house.key for house in rulebook.listed(Firehouse)]
    names += [unit.station for unit in rulebook.roster.values() if unit.station]
    return {station_key(name): name for name in names}


def empty_stations(units: Iterable[Unit]) -> list[EmptyStation]:
    """Lists the stations whose own fire and EMS units are on duty and away, with none covering.

    A station with a unit that has not been heard from is not known to be empty. A chief or a
    fireboat does not cover one.
    """
    own: dict[str, list[Unit]] = defaultdict(list)
    there: dict[str, list[Unit]] = defaultdict(list)
    for unit in units:
        roster = unit.roster
        if unit.status is UnitStatus.OFF or roster.discipline == "police" or is_last_choice(roster):
            continue
        if roster.station:
            own[station_key(roster.station)].append(unit)
        if unit.status in (UnitStatus.AVAILABLE, UnitStatus.UNKNOWN):
            there[station_key(unit.station)].append(unit)
    return [
        EmptyStation(own[key][0].roster.station, "engine" if there[key] else "")
        for key in sorted(own, key=name_order)
        if not there[key] or (_has_engine(own[key]) and not _has_engine(there[key]))
    ]


def _has_engine(units: Iterable[Unit]) -> bool:
    return any("engine" in kind_words(unit.roster.kind) for unit in units)
