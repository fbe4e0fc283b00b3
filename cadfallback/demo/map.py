"""The street files of Exampleton, as its GIS office would hand them over."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import combinations, pairwise
from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.demo.streets import HIGHWAY, MAJOR, Block, blocks
from cadfallback.places.addresses.house_numbers import HouseNumber
from cadfallback.places.addresses.street_names import street_name
from cadfallback.places.geometry import LatLon, along, moved
from cadfallback.places.place import District
from cadfallback.places.street_files.adding import add_layer
from cadfallback.places.street_files.features import (
    LIMITS,
    Alias,
    Area,
    Feature,
    Junction,
    Parity,
    Segment,
    Site,
    Span,
)
from cadfallback.places.street_files.layer_writer import write_layer

MIDDLE: Final = LatLon(40.0, -100.0)
"""SAMPLE ST at FABLE AVE. The real place is farmland."""

_TOWN: Final = District("EXAMPLETON")
_LOT_METERS: Final = 50
_SETBACK_METERS: Final = 20
_APARTMENTS: Final = {"232 RIDDLE ST": "1234", "142 STORYBOOK CT": "ABCD"}
_PLACES: Final = {
    "TOWN HALL": "132 N FABLE AVE",
    "EXAMPLETON HIGH SCHOOL": "233 FOLKLORE ST",
    "MAKE-BELIEVE MARKET": "732 MYTH ST",
    "ST NOBODY HOSPITAL": "333 IMAGINARY BLVD",
    "FIRE STATION 1": "332 2ND ST",
    "FIRE STATION 2": "212 PLACEHOLDER PKWY",
    "PUBLIC LIBRARY": "533 7TH ST",
}
_PARKS: Final = {"NEVERLAND PARK": -330 + 610j, "MOONBEAM BALLFIELD": 1330 - 190j}

_WEST: Final = (-1500 + 1080j, -1900 + 700j, -1900 - 760j, -1300 - 1100j)
_SOUTHEAST: Final = (1500 - 1100j, 1950 - 700j)
_NORTHEAST: Final = (1950 + 620j, 1400 + 1080j)
_AREAS: Final = {
    (LIMITS, "Exampleton"): (*_WEST, *_SOUTHEAST, *_NORTHEAST),
    ("police", "Zone 1"): (*_WEST, -240 - 1100j, -240 + 1080j),
    ("police", "Zone 2"): (-240 - 80j, 1950 - 80j, *_NORTHEAST, -240 + 1080j),
    ("police", "Zone 3"): (-240 - 1100j, *_SOUTHEAST, 1950 - 80j, -240 - 80j),
    ("fire", "Station 1"): (*_WEST, 400 - 1100j, 400 + 1080j),
    ("fire", "Station 2"): (400 - 1100j, *_SOUTHEAST, *_NORTHEAST, 400 + 1080j),
    ("ems", "Medic 1"): (*_WEST[:2], -1900 + 80j, 1950 + 80j, *_NORTHEAST),
    ("ems", "Medic 2"): (-1900 + 80j, *_WEST[2:], *_SOUTHEAST, 1950 + 80j),
}


def add_demo_map(agency: Agency) -> None:
    files: dict[str, Sequence[Feature]] = {
        "streets": [*map(_segment, blocks()), *junctions(), Alias("TALL TALE HWY", HIGHWAY)],
        "addresses": [*houses(), *_apartments()],
        "places": places(),
        "zones": [Area(name, kind, [_line(ring)]) for (kind, name), ring in _AREAS.items()],
    }
    for kind, features in files.items():
        add_layer(agency, kind, f"Exampleton {kind}", partial(write_layer, features=features))


def address_of(site: Site) -> str:
    return f"{site.house} {site.street}"


@cache
def houses() -> list[Site]:
    """Lists a site for each building, in pairs that face each other."""
    return [house for block in blocks() if block.street != HIGHWAY for house in _houses(block)]


@cache
def junctions() -> list[Junction]:
    return [
        Junction(*pair, _point(corner), _TOWN)
        for corner, streets in _streets_by_corner().items()
        for pair in combinations(streets, 2)
        if street_name(pair[0]).core != street_name(pair[1]).core
    ]


def places() -> list[Site]:
    parks = [Site(at=_point(at), name=name, district=_TOWN) for name, at in _PARKS.items()]
    return [_house(address)._replace(name=name) for name, address in _PLACES.items()] + parks


def _point(at: complex) -> LatLon:
    return moved(MIDDLE, at.real, at.imag)


def _line(points: Sequence[complex]) -> list[LatLon]:
    return [_point(at) for at in points]


@cache
def _streets_by_corner() -> dict[complex, list[str]]:
    streets = defaultdict(set)
    for block in blocks():
        for end in (block.line[0], block.line[-1]):
            streets[end].add(block.street)
    return {corner: sorted(names) for corner, names in streets.items()}


def _segment(block: Block) -> Segment:
    street, hundred, line = block
    start, end = ([s for s in _streets_by_corner()[line[n]] if s != street] for n in (0, -1))
    left = Span(hundred + 1, hundred + 99, Parity.ODD, _TOWN)
    right = Span(hundred, hundred + 98, Parity.EVEN, _TOWN)
    return Segment(street, left, right, _line(line), start, end, street in MAJOR)


def _houses(block: Block) -> Iterator[Site]:
    meters, line = sum(abs(b - a) for a, b in pairwise(block.line)), _line(block.line)
    lots = max(1, round(meters / _LOT_METERS) - 1)
    for share in ((lot + 1) / (lots + 1) for lot in range(lots)):
        even = block.hundred + 2 * round(49 * share)
        for number, left in ((even, -_SETBACK_METERS), (even + 1, _SETBACK_METERS)):
            yield Site(HouseNumber(number), block.street, along(line, share, left), district=_TOWN)


def _house(address: str) -> Site:
    return next(house for house in houses() if address_of(house) == address)


def _apartments() -> list[Site]:
    return [
        _house(address)._replace(unit=unit)
        for address, units in _APARTMENTS.items()
        for unit in units
    ]
