"""What the cells of a street file say, in the ways that GIS offices fill them."""

import re
from functools import lru_cache
from typing import Final, NamedTuple

from cadfallback.places.addresses.house_numbers import (
    HOUSE_NUMBER,
    HouseNumber,
    house_number,
    with_plain_fractions,
)
from cadfallback.places.addresses.street_names import DIRECTIONS
from cadfallback.places.addresses.street_types import STREET_TYPES
from cadfallback.places.gis.request import EVERY_DISCIPLINE
from cadfallback.places.street_files.features import LIMITS, Parity
from cadfallback.tables.candidates import NULLS
from cadfallback.tables.disciplines import disciplines_named

# Stricter than for a cell: a name is full of other words, and EL PASO is no sheriff's office.
_IN_A_NAME: Final = {
    "police": re.compile(r"police|sheriff|patrol|\b(?:law|beats?|pd)\b|^law(?:zone|bound|enf)"),
    "fire": re.compile(r"fire(?!baugh|stone)|\b(?:engines?|battalions?|fd)\b"),
    "ems": re.compile(r"\bems|ambulance|medic(?!ine)"),
}
_LIMITS: Final = re.compile(
    r"limits|provisioning|psap|municipal|inc ?muni|jurisdiction|\ba 3 ?polygon"
    r"|(?:city|town|county) ?bound|^(?:cities|towns)$"
)
_WORD: Final = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")

PARITIES: Final = {
    **dict.fromkeys(("O", "ODD"), Parity.ODD),
    **dict.fromkeys(("E", "EVEN"), Parity.EVEN),
    **dict.fromkeys(("B", "BOTH", "M", "MIXED", "A", "ALL"), Parity.BOTH),
}

_BLANKS: Final = {null.upper() for null in NULLS} | {"NONE", "N/A", "-", "--"}
_NO_NAME: Final = re.compile(r"UN-?NAMED(?: (?:ST|STREET|RD|ROAD))?|UNKNOWN|NO ?NAME|[\W_]*")
_NO_CROSS_STREET: Final = re.compile(
    r"(?:DEAD[ -]?)?END(?: OF (?:ROAD|STREET))?|START|BEGIN|CUL[ -]?DE[ -]?SAC|TERMINUS"
    r"|(?:CITY|TOWN|COUNTY|STATE) (?:LIMITS?|LINE|BOUNDARY)"
)
_BETWEEN_STREETS: Final = re.compile(r"[\\;|@]|(?<!\d)/|/(?![2-48]\b)| & ")
_BETWEEN_TWO: Final = re.compile(r"&| AND | AT ")
_UNIT_WORD: Final = r"(?:(?:APARTMENT|APT|UNIT|SUITE|STE|ROOM|RM|LOT|SPACE|SPC|TRLR)\b\.? ?#?|#) ?"
_UNIT_START: Final = re.compile(f"^{_UNIT_WORD}(?=.)")
_UNIT_END: Final = re.compile(rf"(?:^| ){_UNIT_WORD}((?:\S*\d\S*|[A-Z]{{1,2}})(?: [A-Z])?)$")
_STATE_AND_POSTCODE: Final = re.compile(r"(?:(?:^|[ ,]+)[A-Z]{2})?[ ,]+(\d{5})(?:-\d{4})?$")
_FIVE_DIGIT_ROAD: Final = re.compile(
    r"(?:^\S+|\b(?:COUNTY|CNTY|CO|PRIVATE|PVT)) (?:[NSEW] )?(?:ROAD|RD|CR|PR) \d{5}$"
)
_ROUTE_WORDS: Final = {"ROAD", "HIGHWAY", "ROUTE"}


class WholeAddress(NamedTuple):
    house: HouseNumber | None
    street: str
    unit: str = ""
    town: str = ""
    postcode: str = ""


@lru_cache(maxsize=1 << 16)
def tidy(cell: str) -> str:
    """In capitals, with single spaces, and blank for the ways of saying nothing."""
    if not cell.isprintable():
        cell = "".join(letter if letter.isprintable() else " " for letter in cell)
    text = " ".join(cell.upper().split())
    return "" if text in _BLANKS else text


@lru_cache(maxsize=1 << 16)
def house_in(cell: str) -> HouseNumber | None:
    """A spreadsheet may have put a comma or a space in the thousands, or an exponent."""
    if re.fullmatch(r"\d\.\d+E\+0*[0-6]", cell):
        cell = f"{float(cell):.3f}"
    return house_number(re.sub(r"(?<=\d)[, ](?=\d{3}\b)", "", cell))


def named(street: str) -> str:
    return "" if _NO_NAME.fullmatch(street) else street


def streets_in(cell: str) -> list[str]:
    """The cross streets of a cell that may have several, or a word for having none."""
    names = (named(name.strip()) for name in _BETWEEN_STREETS.split(cell))
    return [name for name in names if name and not _NO_CROSS_STREET.fullmatch(name)]


def corner_in(cell: str) -> list[str]:
    """The streets of `MAIN ST / OAK AVE`. AND parts them only where nothing else does."""
    streets = streets_in(cell)
    return streets if len(streets) > 1 else streets_in(_BETWEEN_TWO.sub(";", cell))


def unit_in(cell: str) -> str:
    """`4` for `APT 4`, since callers and files seldom agree on the word."""
    return _UNIT_START.sub("", cell) if cell else ""


def is_address(cell: str) -> bool:
    """`500 N` and `5 AVE` are streets."""
    house, street, *_ = whole_address(tidy(cell))
    return bool(house and street) and street not in DIRECTIONS and street not in STREET_TYPES


def whole_address(cell: str, town: str = "") -> WholeAddress:
    """From `412 N MAIN ST APT 4, SPRINGFIELD, IL 62701`, or any start of that."""
    cell, postcode = _without_postcode(cell)
    first, *others = (part.strip() for part in cell.split(","))
    if town and not others and len(first.removesuffix(f" {town}").split()) > 2:
        first = first.removesuffix(f" {town}")
    unit = unit_in(others.pop(0)) if others and _UNIT_START.match(others[0]) else ""
    house, street = _house_and_street(first)
    if postcode and not others and not town:
        street, town = _street_and_town(street)
    if (found := _UNIT_END.search(street)) and found.start():
        street, unit = street[: found.start()], found[1]
    town = others[0] if others and len(others[0]) > 2 else town
    return WholeAddress(house, named(street), unit, town, postcode)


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
    """With no comma, the town is what follows the street's type, direction and unit."""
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


def uses_in_name(name: str) -> tuple[str, ...]:
    """By what a layer, a file or a column is called."""
    words = " ".join(_WORD.findall(name)).lower()
    found = tuple(use for use, pattern in _IN_A_NAME.items() if pattern.search(words))
    return found or ((LIMITS,) if _LIMITS.search(words) else ())


@lru_cache(maxsize=256)
def uses_in_cell(cell: str) -> tuple[str, ...]:
    """NENA names a service as `urn:emergency:service:responder.fire`."""
    text = cell.lower()
    if text in (EVERY_DISCIPLINE, LIMITS):
        return (text,)
    if not text.startswith("urn:"):
        return disciplines_named(text)
    if text.endswith((":sos", "psap")):
        return (LIMITS,)
    return disciplines_named(text.replace(".", " "))[:1] or ("other",)
