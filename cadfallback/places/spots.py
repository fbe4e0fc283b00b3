"""Telling that two locations are the same spot, with or without a street file.

Calls and hazards are filed under the keys that are made here. See docs/developers/formats.md before
changing one.
"""

from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import NamedTuple

from cadfallback.log.hashing import digest
from cadfallback.places.addresses.parsing import (
    ParsedLocation,
    Words,
    leading_street,
    parse_location,
)
from cadfallback.places.addresses.street_names import StreetName, key_of, name_from
from cadfallback.places.addresses.street_types import STREET_TYPES


class Spot(NamedTuple):
    """An address or a block on one street, a corner of two, or a name with none.

    Units and towns do not count: it is safer to show the hazard of another apartment, or town.
    """

    lead: str
    """The number, the block or the name."""
    streets: tuple[StreetName, ...] = ()
    numbers: range | None = None
    is_guess: bool = False
    """Whether the last words were taken for a town or a remark. Two guesses do not match."""

    @property
    def key(self) -> str:
        """Returns a key that all ways to write the spot share, and a few others: see `could_be`."""
        return " ".join((self.lead, *(street.core for street in self.streets))).strip()

    @property
    def token(self) -> str:
        """Returns the key as one short word, for indexing."""
        return short_hash(self.key)

    def could_be(self, other: "Spot") -> bool:
        return self.key == other.key and self._shares_streets_with(other)

    def is_within(self, numbers: int, other: "Spot") -> bool:
        """Tells whether they are on one street, and differ by no more than that many numbers."""
        if self.numbers is None or other.numbers is None:
            return False
        gap = max(self.numbers[0] - other.numbers[-1], other.numbers[0] - self.numbers[-1])
        return gap <= numbers and self._shares_streets_with(other)

    def _shares_streets_with(self, other: "Spot") -> bool:
        pairs = zip(self.streets, other.streets, strict=False)
        are_guesses = self.is_guess and other.is_guess
        return not are_guesses and all(mine.could_be(theirs) for mine, theirs in pairs)


def short_hash(text: str) -> str:
    return digest(text.encode()).hex()[:12].upper()


def share_a_spot(these: Iterable[Spot], those: Collection[Spot]) -> bool:
    return any(one.could_be(other) for one in these for other in those)


@lru_cache(maxsize=1024)
def spots_of(location: str) -> tuple[Spot, ...]:
    """Returns the spots that a location may mean, the likeliest first.

    A place may be given both by name and by address.
    """
    parsed = parse_location(location)
    on_streets = _addresses(parsed) or _corners(parsed)
    name = key_of(parsed.name if on_streets else parsed.main)
    return (*on_streets, Spot(name)) if name else tuple(on_streets)


def spots_with(location: str, verified_as: str) -> tuple[Spot, ...]:
    """Returns the spots as verified and as typed, since the one may be an alias of the other."""
    as_verified = spots_of(verified_as) if verified_as else ()
    return tuple(dict.fromkeys((*as_verified, *spots_of(location))))


def spots_on(words: Words, lead: str = "", numbers: range | None = None) -> list[Spot]:
    """Returns the spot on the street that the words start with.

    Where no type shows the end of its name, guesses follow that each take fewer of the words.
    """
    street = leading_street(words)
    lengths = () if street.type else range(min(len(words) - 1, 3), 0, -1)
    guesses = (Spot(lead, (name_from(words[:length]),), numbers, True) for length in lengths)
    return [Spot(lead, (street,), numbers), *guesses]


def _addresses(parsed: ParsedLocation) -> list[Spot]:
    for address in parsed.addresses:
        # In `5 AVE / MAIN` the number is the street's name.
        if address.street and not (parsed.corners and address.street[0] in STREET_TYPES):
            house = address.house
            lead = f"{house.prefix}{house.number}" if house else address.lead
            return spots_on(address.street, lead, address.numbers)
    return []


def _corners(parsed: ParsedLocation) -> list[Spot]:
    for corner in parsed.corners:
        if all(corner):
            streets = sorted(map(leading_street, corner[:2]), key=lambda name: name.core)
            return [Spot("", tuple(streets))]
    return []
