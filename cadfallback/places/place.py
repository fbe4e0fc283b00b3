"""What the street file said of a call's location.

The names of these fields are stored in events: add to them, and rename none.
"""

import re
from collections.abc import Sequence
from enum import StrEnum
from functools import lru_cache
from typing import Annotated, Final, NamedTuple

import msgspec

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.limits import FIELD_CHARACTERS
from cadfallback.places.geometry import LatLon
from cadfallback.wording import shortened

ANY_DISCIPLINE: Final = ""

_ZONE_PARTS: Final = re.compile(r"[0-9]+|[^\W\d_]+")
_ZONE_NOUNS: Final = re.compile("ZONE|BEAT|DISTRICT|SECTOR|AREA|STATION|STA|ENGINE|COMPANY|ESN")


class LocationStatus(StrEnum):
    VERIFIED = "verified"
    """The file has that very place."""
    AMBIGUOUS = "ambiguous"
    """It has several that fit, and nobody has chosen."""
    UNVERIFIED = "unverified"


class Place(msgspec.Struct, frozen=True, omit_defaults=True):
    """What the street file said of a location.

    It is stored with the call, so a position whose street file differs shows the same.
    """

    status: LocationStatus = LocationStatus.UNVERIFIED
    label: str = ""
    """The file's spelling. For a point that is not verified, it says what the point is near."""
    lat: Annotated[float, msgspec.Meta(ge=-90, le=90)] | None = None
    lon: Annotated[float, msgspec.Meta(ge=-180, le=180)] | None = None
    zones: tuple[tuple[str, str], ...] = ()
    """Pairs of a discipline and its zone."""
    cross_streets: tuple[str, ...] = ()
    typed: str = ""
    """The location that an operator chose this place for. Blank if the file alone decided."""

    @classmethod
    def of(
        cls,
        status: LocationStatus,
        label: str,
        at: LatLon | None,
        zones: tuple[tuple[str, str], ...],
        cross_streets: tuple[str, ...],
    ) -> "Place":
        """Makes a place that fits in an event, whatever the file holds."""
        lat, lon = (round(at.lat, 7), round(at.lon, 7)) if at else (None, None)
        return cls(status, shortened(label, FIELD_CHARACTERS), lat, lon, zones, cross_streets)

    @property
    def at(self) -> LatLon | None:
        return None if self.lat is None or self.lon is None else LatLon(self.lat, self.lon)

    @property
    def is_verified(self) -> bool:
        return self.status is LocationStatus.VERIFIED

    @property
    def verified_as(self) -> str:
        return self.label if self.is_verified else ""

    def zone_of(self, discipline: str) -> str:
        zones = dict(self.zones)
        return zones.get(discipline) or zones.get(ANY_DISCIPLINE, "")

    def zone_for(self, disciplines: Sequence[str] = ()) -> str:
        """Returns the one zone that best says where a call for these disciplines is."""
        choices = (*disciplines, ANY_DISCIPLINE, *DISCIPLINES)
        return next(filter(None, map(self.zone_of, choices)), "")

    @property
    def zones_text(self) -> str:
        """Names the zones: `Zone 2`, or `Police 4, Fire Engine 6` where disciplines differ."""
        if len({name for _, name in self.zones}) == 1:
            return zone_text(self.zones[0][1])
        return ", ".join(
            f"{DISCIPLINES[kind]} {name}" if kind in DISCIPLINES else zone_text(name)
            for kind, name in self.zones
        )

    @property
    def verdict(self) -> str:
        return "not verified" if self.status is LocationStatus.UNVERIFIED else self.status

    @property
    def details(self) -> list[str]:
        return [text for text in (self.zones_text, self.cross_streets_text) if text]

    @property
    def mark(self) -> str:
        """Gives the status: `✓ 412 N MAIN ST`, `? Not verified`, or what a bare point is near."""
        if self.is_verified:
            return f"✓ {self.label}"
        if self.at:
            return f"◎ {self.label or self.at}"
        return "? Not verified" if self.status is LocationStatus.UNVERIFIED else "? Ambiguous"

    @property
    def description(self) -> str:
        """Describes it in full: `verified as 412 N MAIN ST, Zone 2, between OAK AVE and 4TH ST`."""
        if self.is_verified:
            return ", ".join([f"verified as {self.label}", *self.details])
        point = [self.label or str(self.at)] if self.at else []
        return ", ".join([self.verdict, *point, *self.details])

    @property
    def cross_streets_text(self) -> str:
        word = "between" if self.cross_streets[1:] else "near"
        return f"{word} {' and '.join(self.cross_streets)}" if self.cross_streets else ""


@lru_cache(maxsize=512)
def zone_key(name: str) -> str:
    """Returns a key that is the same for `Zone 01` on a roster and `1` in a street file."""
    words = [word.lstrip("0") or "0" for word in _ZONE_PARTS.findall(name.upper())]
    return " ".join(words[1:] if words[1:] and _ZONE_NOUNS.fullmatch(words[0]) else words)


def zone_text(name: str) -> str:
    """Puts `Zone` before a bare number or letter, which would not say what it is."""
    return f"Zone {name}" if name[:1].isdigit() or 0 < len(name) < 3 else name


class District(NamedTuple):
    town: str = ""
    postcode: str = ""
    zone: str = ""
    """What a column of the file gives, such as an ESN. It serves every discipline."""
