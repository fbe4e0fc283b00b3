"""What a street file holds, whatever form it came in.

A street is named by its whole label, as the file spells it: `N MAIN ST`. Blank means not known.
"""

from collections.abc import Sequence
from enum import StrEnum
from typing import Final, NamedTuple, TypeAlias

from cadfallback.places.addresses.house_numbers import HouseNumber
from cadfallback.places.geometry import LatLon
from cadfallback.places.place import District

LIMITS: Final = "limits"
"""It takes the place of a discipline for a town or the jurisdiction, which is only drawn."""


class Site(NamedTuple):
    """An address point, a common place, or both. It has a number and a street, or a name."""

    house: HouseNumber | None = None
    street: str = ""
    at: LatLon | None = None
    unit: str = ""
    name: str = ""
    district: District = District()


class Parity(StrEnum):
    ODD = "O"
    EVEN = "E"
    BOTH = "B"


class Span(NamedTuple):
    """The numbers on one side of a segment. `first` is at the line's start, and may be greater."""

    first: int
    last: int
    parity: Parity
    district: District = District()
    prefix: str = ""
    """The prefix that each of its numbers has."""

    def has(self, number: int) -> bool:
        is_within = min(self.first, self.last) <= number <= max(self.first, self.last)
        return is_within and self.parity is not (Parity.EVEN if number % 2 else Parity.ODD)


class Segment(NamedTuple):
    """A stretch of street: a centerline, a row of a range table, or both."""

    street: str
    """It is blank for a road that is only drawn."""
    left: Span | None = None
    right: Span | None = None
    line: Sequence[LatLon] = ()
    from_streets: Sequence[str] = ()
    """The cross streets at the line's start."""
    to_streets: Sequence[str] = ()
    is_major: bool = False


class Junction(NamedTuple):
    """Two streets that meet. Where three do, there is one for each pair."""

    street: str
    other: str
    at: LatLon | None = None
    district: District = District()


class Alias(NamedTuple):
    name: str
    street: str
    """It may be in another file."""


class Area(NamedTuple):
    """One polygon of a zone. A zone may have several."""

    name: str
    discipline: str
    rings: Sequence[Sequence[LatLon]]
    """The outline, and then any holes."""


Feature: TypeAlias = Site | Segment | Junction | Alias | Area
