"""What may be said of a call in a room that is not the dispatch floor.

A call-taker can type anything into a type or a location, a caller's name included. So nothing is
passed on as typed: a type comes from the agency's list, and a place is cut down to its block.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.agency.defaults import standard_types
from cadfallback.agency.entries import CallType
from cadfallback.agency.type_matching import standard_matcher
from cadfallback.dispatch.model.card import Card, needs_text
from cadfallback.dispatch.model.rulebook import Rulebook, zones_named
from cadfallback.places.addresses.parsing import parse_location
from cadfallback.places.addresses.street_names import DIRECTIONS
from cadfallback.places.addresses.street_types import COMMON_TYPES, STREET_TYPES
from cadfallback.places.geometry import LatLon
from cadfallback.places.place import zone_key, zone_text
from cadfallback.wording import plain

_PLAIN_WORDS: Final = frozenset({"incident", "other", "call", "mayday"})
_MOST_TYPE_WORDS: Final = 4
_MOST_NAME_WORDS: Final = 2
_ENDINGS: Final = COMMON_TYPES | {"HIGHWAY", "PARKWAY", "TERRACE", "TRAIL", "FREEWAY", "PIKE"}
_ORDINAL: Final = re.compile(r"[0-9]{1,3}(?:ST|ND|RD|TH)")
# A longer one may be a telephone number.
_HIGHEST_HOUSE: Final = 99_999
# About 200 m, so that a pin does not pick out a house.
_GRID_DEGREES: Final = 0.002
# About 1 km, which tells no more than a zone.
_PRIVATE_GRID_DEGREES: Final = 0.01
PUBLIC_TYPES: Final = frozenset().union(
    ("STRUCTURE FIRE", "VEHICLE FIRE", "BRUSH FIRE", "WILDFIRE", "FIRE UNKNOWN", "FIRE ALARM"),
    ("EXPLOSION", "HAZMAT", "GAS LEAK", "CO ALARM", "WIRES DOWN", "UTILITY", "ROAD HAZARD"),
    ("CRASH", "CRASH INJURY", "CRASH UNKNOWN", "AIRCRAFT", "TRAFFIC", "RESCUE", "ELEVATOR"),
    ("ACTIVE SHOOTER", "BOMB THREAT", "PURSUIT", "OFFICER HELP", "MAYDAY"),
    ("ACTIVE THREAT", "MASS CASUALTY", "TRAIN WRECK", "RUBBISH FIRE"),
)
"""What anyone in the street could see. The place of any other call is a patient's or a victim's."""


def is_public(agency: Agency, card: Card) -> bool:
    """Whether its type is one of `PUBLIC_TYPES`, or plainly means one and nothing else."""
    if card.type in standard_types():
        return card.type in PUBLIC_TYPES
    entry = agency.entry(CallType, card.type) if card.type else None
    return _means_public((entry and entry.description) or card.type)


@lru_cache(maxsize=512)
def _means_public(words: str) -> bool:
    matcher = standard_matcher()
    meant = {one.key for one in matcher.fitting(words)}
    return matcher.named_by(words) is not None and meant <= PUBLIC_TYPES


def public_type(agency: Agency, card: Card) -> str:
    """Gives a type that is listed, or made of the list's own words. Any other is `EMS call`."""
    if card.type and agency.entry(CallType, card.type):
        return card.type
    known = agency.records.remembered(public_type, lambda: _words_of_types(agency))
    words = plain(card.type).split()
    if 0 < len(words) <= _MOST_TYPE_WORDS and known.issuperset(words):
        return " ".join(words).upper()
    return unnamed_type(card)


def unnamed_type(card: Card) -> str:
    return f"{needs_text(card.disciplines) or 'Other'} call"


def _words_of_types(agency: Agency) -> frozenset[str]:
    texts = (f"{one.key} {one.description}" for one in agency.entries(CallType))
    return _PLAIN_WORDS.union(filter(str.isalpha, plain(" ".join(texts)).split()))


def public_zone(rulebook: Rulebook, card: Card) -> str:
    """Gives the street file's zone, or a typed one that some unit has."""
    if card.zone_given:
        zones = (zones_named(unit.zone) for unit in rulebook.roster.values())
        if any(zone_key(card.zone_given) in some for some in zones):
            return zone_text(card.zone_given)
    return zone_text(card.place.zone_for(card.disciplines)) if card.place else ""


def public_block(card: Card) -> str:
    """Gives the block or the corner, or a blank if the location is not plainly either."""
    if card.is_on_the_way:
        return ""
    return _block(card.verified_as or card.location, is_verified=bool(card.verified_as))


@lru_cache(maxsize=64)
def _block(text: str, *, is_verified: bool) -> str:
    parsed, street_in = parse_location(text), " ".join if is_verified else _street_in
    for corner in parsed.corners:
        if all(streets := [street_in(words) for words in corner[:2]]):
            return " / ".join(streets)
    for address in parsed.addresses:
        if address.numbers.start <= _HIGHEST_HOUSE and (street := street_in(address.street)):
            hundreds = address.numbers.start // 100 * 100
            return f"{hundreds} block of {street}" if hundreds else street
    return ""


def _street_in(words: Sequence[str]) -> str:
    """Gives the street that typed words begin with, if they have the form of one."""
    first = int(bool(words) and words[0] in DIRECTIONS)
    for end in range(first + 1, min(len(words), first + _MOST_NAME_WORDS + 1)):
        name = words[first:end]
        is_name = all(word.isalpha() or _ORDINAL.fullmatch(word) for word in name)
        if is_name and STREET_TYPES.get(words[end]) in _ENDINGS:
            return " ".join(words[: end + 1])
    return " ".join(words[: first + 1]) if _ORDINAL.fullmatch("".join(words[first:][:1])) else ""


def public_point(at: LatLon, *, is_private: bool) -> LatLon:
    grid = _PRIVATE_GRID_DEGREES if is_private else _GRID_DEGREES
    return LatLon(*(round(degrees / grid) * grid for degrees in at))
