"""The grammar of a typed location.

It gives every reading, since only a street file can say which is right. Verifying, spots, EIDO and
reconciling all read locations through it.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import dropwhile
from typing import Final, NamedTuple, TypeAlias

from cadfallback.limits import FIELD_CHARACTERS, storable
from cadfallback.places.addresses.house_numbers import (
    HOUSE_NUMBER,
    HouseNumber,
    with_plain_fractions,
)
from cadfallback.places.addresses.remarks import APARTMENT_WORDS, STATES, UNIT_WORDS, before_remark
from cadfallback.places.addresses.spelling import typos_between
from cadfallback.places.addresses.street_names import (
    DIRECTIONS,
    StreetName,
    in_capitals,
    name_from,
    words_of,
)
from cadfallback.places.addresses.street_types import COMMON_TYPES, STREET_TYPES

Words: TypeAlias = tuple[str, ...]

_MOST_WORDS: Final = 14
_MOST_SEPARATORS: Final = 4
_MOST_NUMBERS_OF_A_BUILDING: Final = 20
_CACHED_STREETS: Final = 1024
"""Addresses are many and streets are few, so it is the reading of a street that is remembered."""

_ASIDE: Final = re.compile(r"\([^)]*\)?|;.*|(?<=[A-Z]) -+ (?![0-9]+ [A-Z]).*")
_UNIT_NAME: Final = r"(?:[A-Z]{0,2}-?[0-9]{1,5}(?:-?[A-Z]|-[0-9]+)?|[A-Z])\b"
_UNIT: Final = re.compile(
    rf"\b(?:{UNIT_WORDS}|BLDG|BUILDING|TRAILER)"
    rf"(?: ?# ?| |(?=[0-9])){_UNIT_NAME}|\b(?:FL|FLR|FLOOR) [0-9]{{1,3}}\b"
    r"|\b[0-9]{1,3}(?:ST|ND|RD|TH) (?:FL|FLR|FLOOR)\b|(?<=.)# ?[\w-]+"
)
_APARTMENT: Final = re.compile(f"#|{APARTMENT_WORDS}")
_SURE_LEAD_IN: Final = re.compile(
    r"\b(?:AT|NEAR|BEHIND|OUTSIDE|IFO|IAO|OF|(?:[NS][EW] )?CORNER|INTERSECTION) "
)
# The other words may as well start a name, as in FRONT ST and THE EMBARCADERO.
_LEAD_IN: Final = re.compile(
    rf"^(?:{_SURE_LEAD_IN.pattern}|(?:THE|IN|FRONT|REAR|BACK|AREA|ACROSS|FROM|NEXT|TO) )+(?=.)"
)
_PART_SEPARATOR: Final = re.compile(r"[,:]|(?<![0-9]) -+ | (?:@|AT) (?=[0-9]+ [A-Z])")
_BLOCK: Final = re.compile(
    r"(?:([0-9]{1,7})[ -]?(?:BLOCK|BLK|BLCK)|([0-9]{1,5}|(?=XX))(X{1,3}))\b"
    r"(?: (?:OF|BLOCK|BLK)\b)*"
)
# It matches `1100 B/O`, `BLK 1100` and `1100-1199`.
_OTHER_BLOCK: Final = re.compile(
    r"(?:([0-9]+) ?(?:B/O|BLK\.?|BLOCK)(?: OF)?|(?:BLK\.?|BLOCK)(?: OF)? ([0-9]+)(?: OF)?"
    r"|([0-9]*00|0) ?- ?[0-9]*99(?: BLOCK| BLK)?(?: OF)?) (?=[A-Z0-9])"
)
_MISSPELLED_BLOCK: Final = re.compile(
    r"([0-9]{1,7}X{0,3})[ -]([A-Z]{2,7})(?: (?:OF|FO|OFF|O|F))? ([^/\\&@+]+)"
)
_NUMBERED_CORNER: Final = re.compile(r"^([0-9]+) (?:[/&@]|AND )")
_TWO_NUMBERS: Final = re.compile(r"([0-9]{1,7}) ?- ?([0-9]{1,7})(?= )")
_UNSPACED_NUMBER: Final = re.compile(r"^([0-9]+)(?!(?:ST|ND|RD|TH)\b|X+\b)(?=[A-Z]{3})")
_STREET_SEPARATOR: Final = re.compile(r"\s*(?:[/\\&@+]+|\b(?:AND|AT|NEAR|X|BETWEEN|BTWN|BTW)\b)\s*")
_BETWEEN: Final = re.compile(r"\b(?:BETWEEN|BTWN|BTW)\b")


class Address(NamedTuple):
    """One reading of a location as a house number or a block, and a street."""

    numbers: range
    house: HouseNumber | None
    """It is None for a block."""
    street: Words
    """Its last words may turn out to be a town, a unit or a remark."""

    @classmethod
    def of(cls, house: HouseNumber, street: Words = ()) -> "Address":
        return cls(range(house.number, house.number + 1), house, street)

    @property
    def lead(self) -> str:
        """Returns what goes before the street: `412`, or `400 BLOCK OF`."""
        return str(self.house) if self.house else f"{self.numbers.start} BLOCK OF"

    @property
    def noun(self) -> str:
        """Returns what a message calls it: `412`, or `400 block`."""
        return str(self.house) if self.house else f"{self.numbers.start} block"


class ParsedLocation(NamedTuple):
    text: str
    """All that is outside brackets."""
    name: Words
    """What comes before the address, in `Corner Store, 412 Main St`."""
    main_text: str
    """The part that names a street or a place."""
    addresses: list[Address]
    """The likeliest reading is first, here and in `corners`."""
    corners: list[tuple[Words, ...]]
    """Each has two streets, or three. The last is empty if it has yet to be typed."""
    is_between: bool
    """Whether the first street of a corner is meant, between the others."""
    unit: str
    after: list[Words]
    """What follows each comma."""
    asides: list[Words]
    """What is in brackets, or after a dash or a semicolon."""
    lead_in: str
    """The words before the address, such as `BEHIND` or `IN FRONT OF`."""

    @property
    def whole(self) -> Words:
        """Returns every word outside brackets, in case they are the name of a place."""
        return _words(self.text)

    @property
    def main(self) -> Words:
        return _words(self.main_text)

    @property
    def without_locality(self) -> "ParsedLocation":
        return self._replace(after=[], asides=[], name=())


def parse_location(text: str) -> ParsedLocation:
    text = with_plain_fractions(storable(text[:FIELD_CHARACTERS]))
    asides = [] if text.startswith("(") else _ASIDE.findall(text)
    text = _ASIDE.sub(" ", text) if asides else text
    unit = " ".join(_UNIT.findall(text))
    parts = [" ".join(part.split()) for part in _PART_SEPARATOR.split(_UNIT.sub(" ", text))]
    parts = [part for part in parts if part] or [""]
    # A place's name may come before its address.
    first = int(len(parts) > 1 and _is_on_a_street(parts[1]) and not _is_on_a_street(parts[0]))
    main = _UNSPACED_NUMBER.sub(r"\1 ", parts[first])
    mains = list(dict.fromkeys((main, _LEAD_IN.sub("", main))))
    return ParsedLocation(
        text=text,
        name=_words(parts[0]) if first else (),
        main_text=main,
        addresses=[address for reading in mains for address in _addresses(reading)],
        corners=[corner for reading in mains for corner in _corners(reading)],
        is_between=bool(_BETWEEN.search(main)),
        unit=unit,
        after=[_words(part) for part in parts[first + 1 :]],
        asides=[_words(aside) for aside in asides],
        lead_in=main.removesuffix(mains[-1]).strip(),
    )


def standard_forms(text: str) -> list[str]:
    """Rewrites a location's rarer forms as the usual ones, and returns the likeliest first.

    This is a step before `parse_location`, and not a part of it, because the stored keys of spots
    are made from what that returns, and must not change.
    """
    text = " ".join(text.upper().split())
    if (lead_in := _LEAD_IN.match(text)) and _SURE_LEAD_IN.search(lead_in[0]):
        text = text[lead_in.end() :]
    if block := _OTHER_BLOCK.match(text):
        text = f"{next(filter(None, block.groups()))} BLOCK OF {text[block.end() :]}"
    if (found := _MISSPELLED_BLOCK.fullmatch(text)) and _may_mean_block(found[2]):
        as_block = f"{found[1]} BLOCK OF {found[3]}"
        # BLACK may be a slip for BLOCK, or the street's name.
        return [as_block] if found[2] in ("BLOCK", "BLK") else [as_block, text]
    # With no space before the slash, the 16 of `16 & MISSION` cannot be a house number.
    return [_NUMBERED_CORNER.sub(r"\1/", text)]


@lru_cache(maxsize=_CACHED_STREETS)
def leading_street(words: Words) -> StreetName:
    """Reads a street's name up to its type and direction, since anything may follow them."""
    words = before_remark(words)
    named = (index for index, word in enumerate(words) if word not in DIRECTIONS)
    for index in range(next(named, 0) + 1, len(words)):
        rest = words[index + 1 : index + 2]
        if STREET_TYPES.get(words[index]) in COMMON_TYPES and not {*rest} & STREET_TYPES.keys():
            return name_from(words[: index + 1 + bool({*rest} & DIRECTIONS.keys())])
    return name_from(words)


def apartment_in(text: str) -> str:
    """Returns the apartment, suite or room that a location names, and any units that follow it."""
    if not _APARTMENT.search(text := in_capitals(text)):
        return ""
    return " ".join(dropwhile(lambda unit: not _APARTMENT.match(unit), _UNIT.findall(text)))


def _may_mean_block(word: str) -> bool:
    return word in ("BLK", "BL", "BK", "BLOCKOF") or typos_between(word, "BLOCK") <= 1


@lru_cache(maxsize=_CACHED_STREETS)
def _words(text: str) -> Words:
    return tuple(words_of(text)[:_MOST_WORDS])


def _is_on_a_street(part: str) -> bool:
    return any(a.street for a in _addresses(part)) or bool(re.search(r"[/\\]", part))


def _addresses(text: str) -> Iterator[Address]:
    if block := _BLOCK.match(re.sub("^UNIT BL", "0 BL", text)):
        size = 10 ** len(block[3]) if block[3] else 100
        start = int(block[2] or 0) * size if block[3] else int(block[1]) // size * size
        for street in _streets(block.string[block.end() :]):
            yield Address(range(start, start + size), None, street)
    elif found := HOUSE_NUMBER.match(text):
        house = HouseNumber.from_match(found)
        for street in _streets(text[found.end() :]):
            yield from (Address.of(*reading) for reading in _house_readings(house, street))
    # `10-12` is one building, unless the file numbers its houses with hyphens.
    if (both := _TWO_NUMBERS.match(text)) and 0 < int(both[2]) - int(
        both[1]
    ) <= _MOST_NUMBERS_OF_A_BUILDING:
        yield from _addresses(both[1] + text[both.end() :])


@lru_cache(maxsize=_CACHED_STREETS)
def _streets(text: str) -> tuple[Words, ...]:
    """Reads a street with and without what may be a cross street.

    The AND of `LEWIS AND CLARK RD` is part of the name, and the slash of `MAIN ST / 4TH` is not.
    """
    readings = _words(text), _words(_STREET_SEPARATOR.split(text)[0]) or _words(text)
    return tuple(dict.fromkeys((*readings, _respelled(text))))


def _respelled(text: str) -> Words:
    """Reads `500N`, `SO MAIN` and `UT-12` as what they may mean, and are not sure to."""
    text = re.sub(r"(?<=[0-9])(?=[NSEW]\b)", " ", re.sub(r"^ ?([NS])O\b(?= .)", r"\1", text))
    route = re.match(r" ?([A-Z]{2})[ -]?(?=[0-9])", text)
    return _words(f"STATE HIGHWAY {text[route.end() :]}" if route and route[1] in STATES else text)


def _house_readings(house: HouseNumber, street: Words) -> Iterator[tuple[HouseNumber, Words]]:
    if len(house.suffix) == 1 and house.suffix in "NSEW":
        yield house._replace(suffix=""), (house.suffix, *street)
    yield house, street
    # A stray N is a wrong direction, and no part of the number.
    if not house.suffix and street[1:] and re.fullmatch("(?![NSEW])[A-Z]", street[0]):
        yield house._replace(suffix=street[0]), street[1:]


def _corners(text: str) -> Iterator[tuple[Words, ...]]:
    """Yields a corner for each separator, since a street's own name may have AND in it."""
    separators = list(_STREET_SEPARATOR.finditer(text))[:_MOST_SEPARATORS]
    if len(separators) == 2 and all(streets := tuple(map(_words, _STREET_SEPARATOR.split(text)))):
        yield streets
    for found in separators:
        if first := _words(text[: found.start()]):
            yield first, _words(text[found.end() :])
