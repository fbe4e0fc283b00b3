"""What the cells and the names in a street file say, in the ways that GIS offices write them."""

import re
from functools import lru_cache
from typing import Final

from cadfallback.places.addresses.house_numbers import HouseNumber, house_number
from cadfallback.places.addresses.postal import PostalAddress, split_address
from cadfallback.places.addresses.street_names import DIRECTIONS
from cadfallback.places.addresses.street_types import STREET_TYPES
from cadfallback.places.gis.request import EVERY_DISCIPLINE
from cadfallback.places.street_files.features import LIMITS, Parity
from cadfallback.tables.candidates import NULLS
from cadfallback.tables.disciplines import disciplines_named

# These are stricter than for a cell: a name has other words, and EL PASO is no sheriff's office.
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


@lru_cache(maxsize=1 << 16)
def tidy(cell: str) -> str:
    """Puts a cell in capitals with single spaces, and blanks the ways of saying nothing."""
    if not cell.isprintable():
        cell = "".join(letter if letter.isprintable() else " " for letter in cell)
    text = " ".join(cell.upper().split())
    return "" if text in _BLANKS else text


@lru_cache(maxsize=1 << 16)
def house_in(cell: str) -> HouseNumber | None:
    """Reads a house number, even with a spreadsheet's comma, space or exponent in it."""
    if re.fullmatch(r"\d\.\d+E\+0*[0-6]", cell):
        cell = f"{float(cell):.3f}"
    return house_number(re.sub(r"(?<=\d)[, ](?=\d{3}\b)", "", cell))


def named(street: str) -> str:
    """Returns the street's name, or blank if it is a word for having none."""
    return "" if _NO_NAME.fullmatch(street) else street


def streets_in(cell: str) -> list[str]:
    """Splits a cell of cross streets, which may have several, or a word for having none."""
    names = (named(name.strip()) for name in _BETWEEN_STREETS.split(cell))
    return [name for name in names if name and not _NO_CROSS_STREET.fullmatch(name)]


def corner_in(cell: str) -> list[str]:
    """Splits `MAIN ST / OAK AVE` into its streets. AND parts them only where nothing else does."""
    streets = streets_in(cell)
    return streets if len(streets) > 1 else streets_in(_BETWEEN_TWO.sub(";", cell))


def address_in(cell: str, town: str = "") -> PostalAddress:
    """Splits a whole address, and blanks a street that the file calls unnamed."""
    address = split_address(cell, town)
    return address._replace(street=named(address.street))


def is_address(cell: str) -> bool:
    """Tells whether a cell has a house number and a street.

    `500 N` and `5 AVE` are only streets.
    """
    house, street, *_ = address_in(tidy(cell))
    return bool(house and street) and street not in DIRECTIONS and street not in STREET_TYPES


def uses_in_name(name: str) -> tuple[str, ...]:
    """Returns the disciplines that the name of a layer, a file or a column suggests."""
    words = " ".join(_WORD.findall(name)).lower()
    found = tuple(use for use, pattern in _IN_A_NAME.items() if pattern.search(words))
    return found or ((LIMITS,) if _LIMITS.search(words) else ())


@lru_cache(maxsize=256)
def uses_in_cell(cell: str) -> tuple[str, ...]:
    """Returns the disciplines that a cell names, even as `urn:emergency:service:responder.fire`."""
    text = cell.lower()
    if text in (EVERY_DISCIPLINE, LIMITS):
        return (text,)
    if not text.startswith("urn:"):
        return disciplines_named(text)
    if text.endswith((":sos", "psap")):
        return (LIMITS,)
    return disciplines_named(text.replace(".", " "))[:1] or ("other",)
