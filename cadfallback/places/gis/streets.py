"""Centerlines and range tables, with the house numbers on each side of a street."""

import re
from collections.abc import Iterator
from itertools import combinations
from typing import Any, Final

import shapely

from cadfallback.errors import Refused
from cadfallback.places.geometry import LatLon
from cadfallback.places.gis.cells import PARITIES, house_in, streets_in
from cadfallback.places.gis.labels import StreetLabeler
from cadfallback.places.gis.network import DistinctCorners, Road, RoadNetwork, shared_district
from cadfallback.places.gis.reading import Batches, Cells, GisRow, LayerReader
from cadfallback.places.place import District
from cadfallback.places.street_files.features import Feature, Parity, Segment, Span
from cadfallback.tables.table import quoted

RANGE_ENDS: Final = ("left_from", "left_to"), ("right_from", "right_to"), ("low", "high")
_PLACEHOLDER: Final = re.compile(r"(?:0+|-\d+)(?:\.0+)?|")
_RANGE: Final = re.compile(r" ?(?:[-–]|TO) ?")
_FIRST_BLOCK: Final = 100

# The codes are the Census Bureau's, present and past.
_NOT_A_ROAD: Final = re.compile(r"[CHKLPR]\d{4}|[B-H]\d\d")
_FREEWAY: Final = re.compile(r"(?:S1100|A1\d|MOTORWAY)$|(?!.*RAMP).*(?:INTERSTATE|FREEWAY)")
_MAJOR: Final = re.compile(
    r"S1[12]00|A[1-3]\d|[1-4]$|(?!.*RAMP).*(?:PRIMARY|SECONDARY|ARTERIAL|HIGHWAY|HWY|INTERSTATE"
    r"|FREEWAY|EXPRESSWAY|MOTORWAY|TRUNK|MAJOR)"
)
_NO: Final = ("", "0", "N", "NO", "F", "FALSE")


def read_streets(reader: LayerReader, batches: Batches) -> Iterator[Feature]:
    _check_range_ends(reader)
    if not reader.has("left_from", "right_from", "low", "range"):
        reader.notes.append(
            "No columns of address ranges were found, so this file cannot verify a house number. "
            "If it has them, name them with --map."
        )
    streets = _Streets(reader)
    for batch in batches:
        for row in batch:
            yield from streets.take(row)
    yield from streets.joined()


class _Streets:
    """Turns rows into segments and junctions.

    A row with a line is held until every line is known, since any may cross it.
    """

    def __init__(self, reader: LayerReader) -> None:
        self._reading, self._labels, self._corners = (
            reader,
            StreetLabeler(reader.sample()),
            DistinctCorners(),
        )
        self._roads: list[Road] = []

    def take(self, row: GisRow) -> Iterator[Feature]:
        number, cells, geometry = row
        street, lines = self._labels.label(cells), _lines(geometry)
        if _NOT_A_ROAD.fullmatch(cells["road_class"]):
            self._reading.skipped.left_out(number, "not a road", street)
        elif not (street or lines):
            self._reading.skipped.left_out(number, "no street")
        else:
            segment = self._segment(number, cells, street)
            yield from self._labels.new_aliases(cells, street)
            if lines:
                self._hold(segment, cells, lines)
            else:
                yield from self._listed(segment, cells)

    def joined(self) -> Iterator[Feature]:
        named = [road for road in self._roads if road.segment.street]
        network = RoadNetwork(named)
        for index, road in enumerate(named):
            start, end = network.cross_streets(index)
            segment = _drawn(road)
            yield segment._replace(
                from_streets=segment.from_streets or start, to_streets=segment.to_streets or end
            )
        yield from (_drawn(road) for road in self._roads if not road.segment.street)
        for pairs, at, district in network.meetings():
            yield from self._corners.new(pairs, at, district)

    def _segment(self, number: int, cells: Cells, street: str) -> Segment:
        left, right = _spans_of(self._reading, number, cells)
        if not street:
            self._reading.skipped.remark(number, "Only drawn, for having no name")
        ends = [
            streets_in(cells[end]) if cells[end] else () for end in ("from_street", "to_street")
        ]
        is_major = cells["major"] not in _NO or bool(_MAJOR.match(cells["road_class"]))
        return Segment(street, left, right, (), ends[0], ends[1], is_major)

    def _district(self, cells: Cells) -> District:
        return shared_district([self._reading.district(cells, side) for side in ("left", "right")])

    def _hold(self, segment: Segment, cells: Cells, lines: list[Any]) -> None:
        """Keeps a row's lines for later.

        The numbers of a line that is in pieces go on the longest.
        """
        is_freeway = bool(_FREEWAY.match(cells["road_class"]))
        levels = cells["from_level"], cells["to_level"]
        for line in lines:
            self._roads.append(Road(segment, line, self._district(cells), is_freeway, levels))
            segment = Segment(segment.street, is_major=segment.is_major)

    def _listed(self, segment: Segment, cells: Cells) -> Iterator[Feature]:
        """Yields the features of a row with no line.

        With one end and no numbers, it is only a corner.
        """
        if segment.left or segment.right or cells["to_street"] or not cells["from_street"]:
            yield segment
        for others in (segment.from_streets, segment.to_streets):
            pairs = combinations((segment.street, *others), 2)
            yield from self._corners.new(pairs, None, self._district(cells))


def _lines(geometry: Any) -> list[Any]:
    """Returns the separate lines of a geometry, the longest first."""
    if geometry is None:
        return []
    if isinstance(geometry, shapely.LineString):
        return [geometry]
    parts = [
        p for p in shapely.get_parts(geometry) if isinstance(p, shapely.LineString) and p.length
    ]
    if len(parts) > 1:
        merged = shapely.line_merge(shapely.MultiLineString(parts), directed=True)
        parts = sorted(shapely.get_parts(merged), key=lambda part: -part.length)
    return parts


def _drawn(road: Road) -> Segment:
    line = [LatLon(lat, lon) for lon, lat in shapely.get_coordinates(road.line).tolist()]
    return road.segment._replace(line=line)


def _check_range_ends(reader: LayerReader) -> None:
    """Refuses a layer with only one end of a range, which would be read as a single number."""
    for pair in RANGE_ENDS:
        for found, lacking in (pair, pair[::-1]):
            if reader.has(found) and not reader.has(lacking):
                raise Refused(
                    "half-a-range",
                    f"{reader.source.name} has one end of a range in "
                    f"{quoted(reader.columns[found][0])}, and no column of numbers was found for "
                    f"the other. Name one with --map {lacking}=COLUMN.",
                )


def _spans_of(reader: LayerReader, row: int, cells: Cells) -> tuple[Span | None, Span | None]:
    """Returns the numbers on a row's left and right. A range that has no side goes on the left."""
    if reader.has("left_from", "right_from"):
        left, right = (
            _span(reader, row, cells, side, cells[f"{side}_from"], cells[f"{side}_to"])
            for side in ("left", "right")
        )
        return left, right
    ends = _RANGE.split(cells["range"], 1) if cells["range"] else [cells["low"], cells["high"]]
    return _span(reader, row, cells, "", ends[0], ends[-1]), None


def _span(
    reader: LayerReader, row: int, cells: Cells, side: str, start: str, end: str
) -> Span | None:
    given = [text for text in (start, end) if not _PLACEHOLDER.fullmatch(text)]
    if not given:
        return None
    houses = [house for text in given if (house := house_in(text))]
    if len(houses) < len(given) or houses[0].prefix != houses[-1].prefix:
        remark = "A range that is not understood was not used"
        reader.skipped.remark(row, remark, f"{start} to {end}")
        return None
    if not (start and end):
        reader.skipped.remark(row, "A range with a blank end was taken as one number", given[0])
    first, last = houses[0].number, houses[-1].number
    stated = PARITIES.get(cells[f"{side}_parity"] or cells["parity"])
    parity = stated or (_parity(first, last) if side else Parity.BOTH)
    # A street may start at 0, but 1200 to 0 is one number and a blank.
    lowest = 2 if parity is Parity.EVEN else 1
    if start == "0" and (last < _FIRST_BLOCK or not side):
        first = min(lowest, last)
    elif end == "0" and first < _FIRST_BLOCK and side:
        last = min(lowest, first)
    prefix = houses[0].prefix or cells[f"{side}_prefix"].replace(" ", "")
    prefix = f"{prefix}-" if prefix.isdecimal() else prefix
    return Span(first, last, parity, reader.district(cells, side), prefix)


def _parity(first: int, last: int) -> Parity:
    return Parity.BOTH if (first - last) % 2 else Parity.ODD if first % 2 else Parity.EVEN
