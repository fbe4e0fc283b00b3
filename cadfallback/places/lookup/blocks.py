"""Whether an address or a corner is within a block of a corner, by the street files."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Final, NamedTuple

from cadfallback.places.addresses.street_names import StreetName, street_name
from cadfallback.places.lookup.checking import streets_fitting
from cadfallback.places.spots import Spot
from cadfallback.places.street_files.atlas import Atlas

_EVERY_NUMBER: Final = range(1 << 31)


class Along(NamedTuple):
    """A corner, and another spot on one of its streets."""

    street: StreetName
    cross: StreetName
    """The corner's other street."""
    numbers: range | None
    other_cross: StreetName | None
    """For a spot that is itself a corner."""


def along_one_street(one: Spot, other: Spot) -> Along | None:
    corner, spot = (one, other) if one.streets[1:] else (other, one)
    if not corner.streets[1:] or spot.is_guess or not (spot.numbers or spot.streets[1:]):
        return None
    for street, cross in (corner.streets, corner.streets[::-1]):
        for place, name in enumerate(spot.streets):
            if name.core == street.core and name.could_be(street):
                other_cross = spot.streets[1 - place] if spot.streets[1:] else None
                return Along(street if street.type else name, cross, spot.numbers, other_cross)
    return None


def has_street(names: Sequence[str], street: StreetName) -> bool:
    core = street.core
    return any(_core_of(name) == core and street_name(name).could_be(street) for name in names)


@lru_cache(maxsize=1024)
def _core_of(name: str) -> str:
    return street_name(name).core


class Blocks:
    """Remembers what it has read, and so is kept only for one location and the present files."""

    def __init__(self, atlas: Atlas) -> None:
        self._atlas = atlas
        self._keys: dict[StreetName, list[str]] = {}
        self._next_corners: dict[tuple[StreetName, StreetName], list[str]] = {}

    def is_within_one(self, along: Along) -> bool | None:
        """Whether one block has both spots. None if no file says what is at that block's ends."""
        street, cross, numbers, other_cross = along
        if other_cross is None:
            ends = [name for a, b in self._ends(street, numbers or range(0)) for name in (*a, *b)]
            return has_street(ends, cross) if ends else None
        if (street, cross) not in self._next_corners:
            blocks = self._ends(street, _EVERY_NUMBER)
            here = {end for ends in blocks for end in ends if has_street(end, cross)}
            beside = (ends for ends in blocks if not here.isdisjoint(ends))
            self._next_corners[street, cross] = [n for a, b in beside for n in (*a, *b)]
        names = self._next_corners[street, cross]
        return has_street(names, other_cross) if names else None

    def _ends(self, name: StreetName, numbers: range) -> set[tuple[tuple[str, ...], ...]]:
        """Gives the streets at the two ends of each block that has any of the numbers."""
        if name not in self._keys:
            words = tuple(filter(None, (name.before, *name.words, name.type, name.after)))
            self._keys[name] = [street.key for street in streets_fitting(self._atlas, words)]
        sides = self._atlas.gather(
            lambda layer: [
                side for key in self._keys[name] for side in layer.sides_on(key, numbers)
            ]
        )
        return {(tuple(side.from_streets), tuple(side.to_streets)) for side in sides}
