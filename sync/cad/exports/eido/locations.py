"""A location as PIDF-LO: a civic address (RFC 5139), and a point where there is one."""

import re
from collections.abc import Mapping
from typing import Final, NamedTuple
from xml.sax.saxutils import escape

from cadfallback.places.addresses.parsing import ParsedLocation, parse_location
from cadfallback.places.addresses.street_names import StreetName, name_from, street_name
from cadfallback.places.addresses.street_types import STREET_TYPES
from cadfallback.places.place import Place

_NOT_XML: Final = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_IN_ORDER: Final = ("country", "A1", "PRD", "RD", "STS", "POD", "HNO", "HNS", "LOC", "UNIT")
_PIDF: Final = "urn:ietf:params:xml:ns:pidf"


class PidfLocation(NamedTuple):
    pidf: str
    intersecting: list[str]
    cross_streets: list[str]


class PidfWriter(NamedTuple):
    """Writes the PIDF-LO documents of one incident."""

    entity: str
    """Whom the documents are about, as `name@domain`."""
    region: Mapping[str, str]
    """The parts that every address of the agency has."""

    def locate(self, text: str, place: Place) -> PidfLocation:
        """Describes a location with its text as typed, split up only if it reads as an address."""
        parts, *others = _streets_of(parse_location(place.verified_as or text), place.is_verified)
        cross_streets = (_street_parts(street_name(name)) for name in place.cross_streets)
        return PidfLocation(
            self._document({**parts, "LOC": text}, place),
            [self._document(street, Place()) for street in others],
            [self._document(street, Place()) for street in cross_streets],
        )

    def _document(self, parts: Mapping[str, str], place: Place) -> str:
        parts = {**self.region, **parts}
        civic = "".join(
            f"<{tag}>{escape(_NOT_XML.sub(' ', parts[tag]))}</{tag}>"
            for tag in _IN_ORDER
            if parts.get(tag)
        )
        info = f'<civicAddress xmlns="{_PIDF}:geopriv10:civicAddr">{civic}</civicAddress>'
        shapes = {"civic": info} | ({"point": _point(*place.at)} if place.at else {})
        tuples = "".join(
            f'<tuple id="{name}"><status><gp:geopriv><gp:location-info>{shape}</gp:location-info>'
            "<gp:usage-rules/><gp:method>Manual</gp:method></gp:geopriv></status></tuple>"
            for name, shape in shapes.items()
        )
        return (
            f'<?xml version="1.0" encoding="UTF-8"?><presence xmlns="{_PIDF}" '
            f'xmlns:gp="{_PIDF}:geopriv10" entity="pres:{self.entity}">{tuples}</presence>'
        )


def _point(lat: float, lon: float) -> str:
    return (
        '<Point xmlns="http://www.opengis.net/gml" srsName="urn:ogc:def:crs:EPSG::4326">'
        f"<pos>{lat:.6f} {lon:.6f}</pos></Point>"
    )


def _streets_of(parsed: ParsedLocation, is_verified: bool) -> list[dict[str, str]]:
    """Returns the parts of the address, and then of any streets that meet there.

    `2 men fighting` has a number and words, so an unverified street must end as one does.
    """
    addresses = [(address, name_from(address.street)) for address in parsed.addresses]
    with_type = [pair for pair in addresses if pair[1].type]
    if likely := with_type or [pair for pair in addresses if is_verified and pair[1].words]:
        address, street = min(likely, key=lambda pair: len(pair[0].street))
        house, parts = address.house, {**_street_parts(street), "UNIT": parsed.unit}
        if house is not None:
            parts |= {"HNO": str(house._replace(suffix="")), "HNS": house.suffix}
        return [parts]
    for corner in parsed.corners:
        streets = [name_from(words) for words in corner]
        if all(street.type or (is_verified and street.words) for street in streets):
            return [_street_parts(street) for street in streets[: 1 if parsed.is_between else None]]
    return [{}]


def _street_parts(street: StreetName) -> dict[str, str]:
    name, kind = " ".join(street.words), STREET_TYPES.get(street.type, "")
    return {"PRD": street.before, "RD": name, "STS": kind, "POD": street.after}
