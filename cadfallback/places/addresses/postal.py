"""Splitting a postal address that a file holds in one cell.

A typed location has several readings, and `parsing` standardizes its words. A file's address has
one, and each part keeps the file's spelling, since that becomes the street's label.
"""

import re
from typing import Final, NamedTuple

from cadfallback.places.addresses.house_numbers import (
    HOUSE_NUMBER,
    HouseNumber,
    with_plain_fractions,
)
from cadfallback.places.addresses.remarks import UNIT_WORDS
from cadfallback.places.addresses.street_names import DIRECTIONS
from cadfallback.places.addresses.street_types import STREET_TYPES

_UNIT_WORD: Final = rf"(?:(?:{UNIT_WORDS})\b\.? ?#?|#) ?"
_STATE_AND_POSTCODE: Final = re.compile(r"(?:(?:^|[ ,]+)[A-Z]{2})?[ ,]+(\d{5})(?:-\d{4})?$")
_FIVE_DIGIT_ROAD: Final = re.compile(
    r"(?:^\S+|\b(?:COUNTY|CNTY|CO|PRIVATE|PVT)) (?:[NSEW] )?(?:ROAD|RD|CR|PR) \d{5}$"
)
_ROUTE_WORDS: Final = {"ROAD", "HIGHWAY", "ROUTE"}
_UNIT_START: Final = re.compile(f"^{_UNIT_WORD}(?=.)")
_UNIT_END: Final = re.compile(rf"(?:^| ){_UNIT_WORD}((?:\S*\d\S*|[A-Z]{{1,2}})(?: [A-Z])?)$")


class PostalAddress(NamedTuple):
    house: HouseNumber | None
    street: str
    unit: str = ""
    town: str = ""
    postcode: str = ""


def bare_unit(cell: str) -> str:
    """Returns `4` for `APT 4`, since callers and files seldom agree on the word."""
    return _UNIT_START.sub("", cell) if cell else ""


def split_address(cell: str, town: str = "") -> PostalAddress:
    """Splits `412 N MAIN ST APT 4, SPRINGFIELD, IL 62701`, or any start of that."""
    cell, postcode = _without_postcode(cell)
    first, *others = (part.strip() for part in cell.split(","))
    if town and not others and len(first.removesuffix(f" {town}").split()) > 2:
        first = first.removesuffix(f" {town}")
    unit = bare_unit(others.pop(0)) if others and _UNIT_START.match(others[0]) else ""
    house, street = _house_and_street(first)
    if postcode and not others and not town:
        street, town = _street_and_town(street)
    if (found := _UNIT_END.search(street)) and found.start():
        street, unit = street[: found.start()], found[1]
    town = others[0] if others and len(others[0]) > 2 else town
    return PostalAddress(house, street, unit, town, postcode)


def _without_postcode(cell: str) -> tuple[str, str]:
    found = _STATE_AND_POSTCODE.search(cell)
    if not found or _FIVE_DIGIT_ROAD.search(cell):
        return cell, ""
    before = found[0].replace(",", " ").split()[0]
    if "," in cell[: found.start() + 1] or not (before in STREET_TYPES or before in DIRECTIONS):
        return cell[: found.start()], found[1]
    # What looked like a state is the end of the street.
    return f"{cell[: found.start()]} {before}", found[1]


def _house_and_street(text: str) -> tuple[HouseNumber | None, str]:
    words = text.split()
    for count in (2, 1):
        start = with_plain_fractions(" ".join(words[:count]))
        if words[count:] and (found := HOUSE_NUMBER.fullmatch(start)):
            return HouseNumber.from_match(found), " ".join(words[count:])
    return None, text


def _street_and_town(text: str) -> tuple[str, str]:
    """Splits where there is no comma: the town follows the street's type, direction and unit."""
    words = text.split()
    end = next((at + 1 for at in range(1, len(words)) if words[at] in STREET_TYPES), len(words))
    while end < len(words) and (
        (len(words[end]) <= 4 and words[end] in STREET_TYPES)
        or STREET_TYPES.get(words[end]) in (*_ROUTE_WORDS, "STREET", "AVENUE", "DRIVE")
        or (len(words[end]) <= 2 and words[end] in DIRECTIONS)
        or _UNIT_START.match(f"{words[end]} 1")
        or not words[end].isalpha()
        or len(words[end]) == 1
    ):
        end += 1
    return " ".join(words[:end]), " ".join(words[end:])
