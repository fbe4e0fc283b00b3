"""What people add after a street: a unit, a town, a state, a ZIP code, or a remark."""

import re
from collections.abc import Collection
from typing import Final, NamedTuple

from cadfallback.places.addresses.parsing import ParsedLocation, Words
from cadfallback.places.addresses.remarks import (
    NO_TOWNS,
    REMARKS,
    STATE_NAMES,
    STATES,
    SURE_REMARKS,
)
from cadfallback.places.addresses.street_names import DIRECTIONS, key_of
from cadfallback.places.addresses.street_types import COMMON_TYPES, STREET_TYPES
from cadfallback.places.place import District

_POSTCODE: Final = re.compile(r"(?:^| )([0-9]{5})(?: [0-9]{4})?$")
_BARE_UNIT: Final = re.compile("[A-Z]?[0-9]{1,4}[A-Z]?|[A-Z]")


class Trailing(NamedTuple):
    town: str = ""
    """The town's key."""
    postcode: str = ""
    unit: str = ""
    unknown: str = ""
    """Words after a comma that may be a town, and are none that the file has."""

    def allows(self, district: District) -> bool:
        """Tells whether the district fits.

        A file that gives no town or ZIP code contradicts nothing.
        """
        town = key_of(district.town.split())
        return (not (town and self.town) or town == self.town) and (
            not (district.postcode and self.postcode) or district.postcode[:5] == self.postcode
        )


def trailing(
    street: Words, rest: Words, parsed: ParsedLocation, towns: Collection[str]
) -> Trailing | None:
    """Reads what follows a street.

    Returns None if the words that follow it with no comma could be more of its name.
    """
    has_type = bool(street[1:]) and street[-1] in STREET_TYPES
    found = Trailing()
    if rest and has_type and _is_bare_unit(rest[0]) and not _takes_a_number(street):
        found, rest = Trailing(unit=f"#{rest[0]}"), rest[1:]
    if rest and _is_a_remark(rest, has_type):
        found = _with_town_after_in(found, rest, towns)
    elif rest:
        # CT alone is a court, and not Connecticut.
        found = _with_locality(found, rest, towns, state_alone=False)
        if found.unknown and not (has_type and found.unknown != " ".join(rest)):
            return None
    for words in (parsed.name, *parsed.asides):
        found = found._replace(town=key_of(words)) if words and key_of(words) in towns else found
    for words in parsed.after:
        read = _with_locality(found, words, towns, state_alone=True)
        if read.unknown and len(words) == 1 and _is_bare_unit(words[0]):
            found = found._replace(unit=f"#{words[0]}")
        elif read.unknown and REMARKS.intersection(words):
            found = _with_town_after_in(found, words, towns)
        else:
            found = read
    return found


def _takes_a_number(street: Words) -> bool:
    return street[-1] == "HIGHWAY" or street[-2:] == ("COUNTY", "ROAD")


def _is_a_remark(rest: Words, follows_a_type: bool) -> bool:
    if rest[0] in SURE_REMARKS:
        return True
    ends_a_name = STREET_TYPES.get(rest[-1]) in COMMON_TYPES
    return rest[0] in REMARKS and follows_a_type and not ends_a_name


def _with_town_after_in(found: Trailing, remark: Words, towns: Collection[str]) -> Trailing:
    words = remark[len(remark) - remark[::-1].index("IN") :] if "IN" in remark else ()
    is_a_town = key_of(words) in towns or not NO_TOWNS.intersection(words)
    return _with_locality(found, words, towns, state_alone=False) if words and is_a_town else found


def _is_bare_unit(word: str) -> bool:
    return word not in DIRECTIONS and bool(_BARE_UNIT.fullmatch(word))


def _with_locality(
    found: Trailing, words: Words, towns: Collection[str], *, state_alone: bool
) -> Trailing:
    text = " ".join(words)
    if postcode := _POSTCODE.search(text):
        found, words = found._replace(postcode=postcode[1]), tuple(text[: postcode.start()].split())
    for length in (2, 1):
        state, can_go = "".join(words[-length:]), words[length:] or state_alone
        is_state = state in STATE_NAMES or (length == 1 and state in STATES)
        if is_state and can_go and key_of(words) not in towns:
            words = words[:-length]
            break
    if not words:
        return found
    if key_of(words) in towns:
        return found._replace(town=key_of(words))
    return found._replace(unknown=" ".join(words))
