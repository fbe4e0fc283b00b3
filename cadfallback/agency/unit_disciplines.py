"""Works out a unit's discipline from its kind, its name and the rest of the roster.

A chief, a squad or a rescue is a different thing in each agency. Such a unit gets a discipline
only where the units around it leave one answer.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import Final, NamedTuple

from cadfallback.agency.entries import RosterUnit
from cadfallback.tables.disciplines import discipline_of_kind, plain_kind

_FIRE_AND_EMS: Final = frozenset(("fire", "ems"))
_EMERGENCY_SERVICES: Final = _FIRE_AND_EMS | {"police"}
_LETTERS: Final = re.compile(r"[A-Z]*")
_FEWEST_NAMESAKES: Final = 2


class _Reading(NamedTuple):
    """What a kind that several disciplines have can be."""

    words: str
    possible: frozenset[str]
    usual: str = ""
    """Which it is in a department that runs both fire and EMS units."""


_SPECIAL: Final = (
    "support|investigation|investigator|arson|inspector|prevention|training|safety|airport|boat"
    "|marine|dive|utility|air|rehab|canteen|chaplain|logistics|supply|staff|atv|utv|drone"
)
_IS_SPECIAL: Final = re.compile(rf"\b(?:{_SPECIAL}|fireboat|haz ?mat|foam|arff|dozer|usar)s?\b")
_READINGS: Final = (
    _Reading("private", frozenset(("ems",))),
    _Reading("rescue (?:captain|supervisor)|life squad|first aid|aid car", _FIRE_AND_EMS, "ems"),
    _Reading("rescue", _FIRE_AND_EMS, "fire"),
    _Reading("transport", frozenset(("police", "ems")), "ems"),
    _Reading("chief|squad|captain|lieutenant|marshal|command", _EMERGENCY_SERVICES, "fire"),
    _Reading(_SPECIAL, _EMERGENCY_SERVICES | {"other"}, "fire"),
    _Reading(
        "supervisor|officer|commander|car|suv|bike|bicycle|foot|reserve|admin|administration",
        _EMERGENCY_SERVICES | {"other"},
    ),
)


@lru_cache(maxsize=256)
def is_special_kind(kind: str) -> bool:
    """Whether it is for special work, as a fireboat is, and no first choice for just any call."""
    words = plain_kind(kind)
    return bool(_IS_SPECIAL.search(words)) and "patrol" not in words and "engine" not in words


def evident_disciplines(roster: Iterable[RosterUnit]) -> dict[str, str]:
    """Gives a discipline to each unit that lacks one, unless there is doubt.

    Each agency's units are judged apart: a visiting chief need not be what our own chiefs are.
    """
    by_agency: defaultdict[str, list[RosterUnit]] = defaultdict(list)
    for unit in roster:
        by_agency[unit.agency].append(unit)
    found: dict[str, str] = {}
    for units in by_agency.values():
        blank = [unit for unit in units if not unit.discipline]
        if blank and any(map(stated_discipline, units)):
            evidence = _Evidence(units)
            found |= {unit.key: name for unit in blank if (name := evidence.discipline_of(unit))}
    return found


def stated_discipline(unit: RosterUnit) -> str:
    """Gives the discipline that the unit's own entry says: ENGINE1 and EMS6 say it by name."""
    if said := unit.discipline or discipline_of_kind(unit.kind):
        return said
    return discipline_of_kind(letters) if len(letters := letters_of(unit.key)) > 2 else ""


def letters_of(name: str) -> str:
    """Gives the letters that a unit's name starts with."""
    return "".join(_LETTERS.findall(name)[:1])


def _station(unit: RosterUnit) -> str:
    return unit.station.casefold().lstrip("0")


@lru_cache(maxsize=256)
def _reading(kind: str) -> _Reading | None:
    words = plain_kind(kind)
    return next((one for one in _READINGS if re.search(rf"\b(?:{one.words})s?\b", words)), None)


class _Evidence:
    """What one agency's units of known discipline say about the others."""

    def __init__(self, units: Iterable[RosterUnit]) -> None:
        self._served: set[str] = set()
        self._known = 0
        self._unknown: Counter[str] = Counter()
        self._by_letters: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._by_station: defaultdict[str, set[str]] = defaultdict(set)
        for unit in units:
            if not (name := stated_discipline(unit)):
                self._unknown[plain_kind(unit.kind)] += 1
                continue
            self._known += 1
            self._served.add(name)
            self._by_letters[letters_of(unit.key)][name] += 1
            self._by_station[_station(unit)].add(name)

    def discipline_of(self, unit: RosterUnit) -> str:
        if stated := stated_discipline(unit):
            return stated
        reading, namesake = _reading(unit.kind), self._of_namesakes(unit)
        if reading is None:
            # A kind that is not understood may be why the unit differs from its namesakes.
            return "" if unit.kind else namesake
        if namesake in reading.possible:
            return namesake
        around = self._around(unit)
        if around and around <= _FIRE_AND_EMS and len(reading.possible) == 1:
            return min(reading.possible)
        if around == _FIRE_AND_EMS:
            return reading.usual
        return min(around) if len(around) == 1 and around <= reading.possible else ""

    def _of_namesakes(self, unit: RosterUnit) -> str:
        """Gives the discipline of the units with the same letters, such as P, if they agree."""
        alike = self._by_letters.get(letters) if (letters := letters_of(unit.key)) else None
        is_plain = alike and len(alike) == 1 and alike.total() >= _FEWEST_NAMESAKES
        return min(alike) if alike and is_plain else ""

    def _around(self, unit: RosterUnit) -> set[str]:
        """Gives the disciplines of the department that the unit is in, as far as that shows."""
        # One engine does not make twenty squads the fire department's.
        if self._unknown[plain_kind(unit.kind)] > self._known:
            return set()
        ours = self._served & _FIRE_AND_EMS
        if self._served == ours or len(self._served) == 1:
            # Where all the others have a station, a unit that has a beat is not one of them.
            is_apart = unit.zone and not unit.station and "" not in self._by_station
            return set() if is_apart else self._served
        housemates = self._by_station.get(_station(unit), set()) if unit.station else set()
        if housemates:
            return ours if housemates <= ours else housemates
        reading = _reading(unit.kind)
        return ours if reading and reading.possible == _FIRE_AND_EMS else set()
