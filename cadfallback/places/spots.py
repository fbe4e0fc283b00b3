"""Telling that two locations are the same spot, with or without a street file.

Calls and hazards are filed under the keys that are made here. See docs/developers/formats.md before
changing one.
"""

from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from cadfallback.log.hashing import digest
from cadfallback.places.addresses.remarks import before_remark
from cadfallback.places.addresses.street_names import DIRECTIONS, StreetName, key_of, name_from
from cadfallback.places.addresses.street_types import COMMON_TYPES, STREET_TYPES
from cadfallback.places.addresses.typed import Typed, Words, parsed


class Spot(NamedTuple):
    """An address or a block on one street, a corner of two, or a name with none.

    Units and towns do not count: a hazard next door, or in the wrong town, is better shown.
    """

    lead: str
    """The number, the block or the name."""
    streets: tuple[StreetName, ...] = ()
    numbers: range | None = None
    is_guess: bool = False
    """It takes the last words for a town or a remark. Two guesses do not make a match."""

    @property
    def key(self) -> str:
        """The same for every way to write the spot, and for a few others: see `could_be`."""
        return " ".join((self.lead, *(street.core for street in self.streets))).strip()

    @property
    def token(self) -> str:
        """The key as one short word."""
        return short_hash(self.key)

    def could_be(self, other: "Spot") -> bool:
        return self.key == other.key and self._shares_streets_with(other)

    def is_within(self, numbers: int, other: "Spot") -> bool:
        """Whether they are on one street, and no more than that many numbers apart."""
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
    """The likeliest first. A place may be given by name and by address."""
    typed = parsed(location)
    on_streets = list(_addresses(typed)) or list(filter(None, [_corner(typed)]))
    name = key_of(typed.name if on_streets else typed.main)
    return (*on_streets, Spot(name)) if name else tuple(on_streets)


def spots_with(location: str, verified_as: str) -> tuple[Spot, ...]:
    """As verified and as typed, since the one may be an alias of the other."""
    return tuple(dict.fromkeys((*spots_of(verified_as), *spots_of(location))))


def _addresses(typed: Typed) -> Iterator[Spot]:
    for address in typed.addresses:
        # In `5 AVE / MAIN` the number is the street's name.
        if address.street and not (typed.corners and address.street[0] in STREET_TYPES):
            house = address.house
            lead = f"{house.prefix}{house.number}" if house else address.lead
            yield Spot(lead, (street := _street(address.street),), address.numbers)
            for length in () if street.type else range(min(len(address.street) - 1, 3), 0, -1):
                yield Spot(lead, (name_from(address.street[:length]),), address.numbers, True)
            return


def _corner(typed: Typed) -> Spot | None:
    for corner in typed.corners:
        if all(corner):
            return Spot("", tuple(sorted(map(_street, corner[:2]), key=lambda name: name.core)))
    return None


def _street(words: Words) -> StreetName:
    """Up to its type and direction, since anything may follow them."""
    words = before_remark(words)
    named = (place for place, word in enumerate(words) if word not in DIRECTIONS)
    for place in range(next(named, 0) + 1, len(words)):
        rest = words[place + 1 : place + 2]
        if STREET_TYPES.get(words[place]) in COMMON_TYPES and not {*rest} & STREET_TYPES.keys():
            return name_from(words[: place + 1 + bool({*rest} & DIRECTIONS.keys())])
    return name_from(words)
