"""Words that choose among the roster: `ALL`, `E*`, `E1-E10`, `STATION 5` and `ENGINES`."""

import re
from collections.abc import Callable, Sequence
from enum import IntEnum, auto
from fnmatch import fnmatchcase
from typing import Final, NamedTuple

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.agency.positions import own_position
from cadfallback.agency.response_plans import kind_words
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.delivery.territory import has_unit
from cadfallback.dispatch.model.stations import station_key
from cadfallback.dispatch.model.unit import Unit, likely_discipline
from cadfallback.errors import Refused

_LONGEST: Final = 40
_STATION_WORDS: Final = ("STATION", "STA", "STN")
_USUAL_KINDS: Final = ("engine", "ladder", "medic")
_NUMBERED: Final = re.compile(r"(?P<start>(?:.*[^0-9])?)(?P<number>[0-9]{1,6})")
_RANGE: Final = re.compile(
    r"(?P<start>.*[^0-9])(?P<first>[0-9]{1,6})[-–](?P=start)(?P<last>[0-9]{1,6})"
)
_SHORT_RANGE: Final = re.compile(r"(?P<start>[A-Z]*)(?P<first>[0-9]{1,6})[-–](?P<last>[0-9]{1,6})")
_TWO_NAMES: Final = re.compile(r"([A-Z]+[0-9]+)[-–]([A-Z]+[0-9]+)")

_IsUnit = Callable[[str], object]


class Reach(IntEnum):
    """How much of a pattern's choice the operator has spelled out."""

    ALL = auto()
    SOME = auto()
    RANGE = auto()


class Pattern(NamedTuple):
    text: str
    fits: Callable[[Unit], bool]
    reach: Reach = Reach.SOME
    length: int = 1
    """How many words it was typed as."""


def pattern_of_signs(words: Sequence[str], is_unit: _IsUnit) -> Pattern | None:
    """Reads the `E*` or `E1-E10` that the words start with."""
    length = 3 if words[2:] and words[1] in ("-", "–") else 1
    if len(word := "".join(words[:length])) > _LONGEST:
        return None
    if "*" in words[0] and words[0].strip("*"):
        glob = re.sub(r"[?\[]", r"[\g<0>]", words[0])
        return Pattern(words[0], lambda unit: fnmatchcase(unit.name, glob))
    if (ends := _RANGE.fullmatch(word)) and not is_unit(word):
        return _range(ends)._replace(length=length)
    two = _TWO_NAMES.fullmatch(word)
    if two and all(map(is_unit, two.groups())) and not is_unit(word):
        raise Refused("bad-range", f"Both ends of {word} must start alike, as in E1-E10.")
    return None


def pattern_of_words(context: Context, words: Sequence[str], is_unit: _IsUnit) -> Pattern | None:
    """Reads the `ALL`, `ALL FIRE`, `STATION 5`, `ENGINES` or `50-59` that the words start with.

    Each could also be a remark, a place or a ten-code, and so is read only before any unit.
    """
    first, second, *_ = *words, ""
    if ends := _SHORT_RANGE.fullmatch(first):
        are_units = all(is_unit(ends["start"] + ends[end]) for end in ("first", "last"))
        is_range = are_units and int(ends["first"]) < int(ends["last"])
        pattern = _range(ends) if is_range else None
    elif first in _STATION_WORDS and second:
        pattern = _station(second)
    elif first == "ALL" or not first.strip("*"):
        pattern = _all(context, second)
    else:
        pattern = _kind(context, first)
    return None if pattern is None or is_unit("".join(words[: pattern.length])) else pattern


def _range(ends: re.Match[str]) -> Pattern:
    first, last = sorted((int(ends["first"]), int(ends["last"])))

    def fits(unit: Unit) -> bool:
        name = _NUMBERED.fullmatch(unit.name)
        if name is None or name["start"].rstrip("-") != ends["start"].rstrip("-"):
            return False
        return first <= int(name["number"]) <= last

    return Pattern(ends[0], fits, Reach.RANGE)


def _station(name: str) -> Pattern:
    def fits(unit: Unit) -> bool:
        return bool(unit.station) and station_key(unit.station) == station_key(name)

    return Pattern(f"STATION {name[:_LONGEST]}", fits, length=2)


def _all(context: Context, word: str) -> Pattern:
    """Gives all of the discipline or kind that the next word names, or all of this position's."""
    if (name := word.lower()) in DISCIPLINES:
        return Pattern(f"ALL {word}", lambda u: likely_discipline(u.roster) == name, Reach.ALL, 2)
    if kind := _kind(context, word):
        return Pattern(f"ALL {word}", kind.fits, Reach.ALL, 2)
    here, length = own_position(context.agency), 2 if word == "UNITS" else 1
    if not here.scope:
        return Pattern("ALL", lambda _: True, Reach.ALL, length)
    text = f"ALL at this position ({here.scope})"
    return Pattern(text, lambda unit: has_unit(here, unit.roster), Reach.ALL, length)


def _kind(context: Context, word: str) -> Pattern | None:
    """Reads a kind in the plural. In the singular, it starts one unit's name."""
    kind = kind_words(word)
    if not (word.isalpha() and word.endswith("S") and kind == kind_words(word[:-1])):
        return None
    roster = context.agency.roster(context.drill).values()
    if kind[0] in _USUAL_KINDS or any(kind[0] in kind_words(unit.kind) for unit in roster):
        return Pattern(word, lambda unit: kind[0] in kind_words(unit.roster.kind))
    return None
