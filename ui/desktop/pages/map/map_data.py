"""Everything in the street files that can be drawn, read once and held on the plane."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, groupby, islice
from operator import itemgetter
from typing import Final, NamedTuple, TypeVar

import numpy as np

from cadfallback.places.geometry import LatLon
from cadfallback.places.street_files.atlas import Atlas
from cadfallback.places.street_files.features import Area, Segment
from cadfallback.places.street_files.layer_format import squares_of
from ui.desktop.pages.map.lines import Lines, MapLine, Points, bounds_of, buckets
from ui.desktop.pages.map.view import FURTHEST_LATITUDE, RADIUS, Bounds, on_plane
from ui.desktop.widgets.theme import ZONE_TINTS

T = TypeVar("T")
Road = tuple[str, bool]
"""A street's name, and whether it is a major road."""

_ROADS_AT_A_TIME: Final = 200
_POINTS_AT_A_TIME: Final = 2000
_WIDEST_GAP_METERS: Final = 500
_SMOOTHINGS: Final = 4
_STRAY_PERCENT: Final = 0.1
# Borders that were traced twice leave cracks about this wide, in meters.
_CRACK: Final = 0.5
_NONE: Final[Points] = np.empty(0, np.complex128)


class ZoneShape(NamedTuple):
    name: str
    rings: Lines
    tint: str = ""


class MapData:
    def __init__(self, atlas: Atlas, pause: Callable[[], object]) -> None:
        """Reads the street files.

        `pause` is called every millisecond or so, and may raise to give up.
        """
        self._pause = pause
        self._served: set[int] = set()
        """The squares that have a road."""
        streets = atlas.gather(lambda layer: self._streets(layer.every_road()))
        self.major, self.minor = self._roads(streets)
        self.shapes = self._shapes(atlas.gather(lambda layer: self._polygons(layer.every_area())))
        """The zones of each discipline, and the agency's limits under `LIMITS`."""
        sites = atlas.gather(lambda layer: self._paced(layer.every_landmark()))
        self.place_names = [site.name for site in sites if site.at]
        self.places = np.array(
            [on_plane(site.at) for site in self._paced(sites) if site.at], complex
        )
        dots = atlas.gather(lambda layer: self._dots(layer.points_outside(self._served)))
        self.dots: Points = np.sort(np.concatenate([_NONE, *dots]))
        """The address points that have no road near them, from west to east."""
        rows = atlas.gather(
            lambda layer: self._rows(layer.clusters_outside(self._served)) if dots else ()
        )
        self.rows_of_houses = self._bucketed(rows)
        """Where the streets of those points must run. They are named, and never drawn."""
        self.faults = list(atlas.faults.values())
        self.bounds = self._bounds()

    def _bounds(self) -> Bounds | None:
        """Finds what to fit in view, without any few points geocoded to the wrong continent."""
        shapes = (shape.rings for shapes in self.shapes.values() for shape in shapes)
        corners = [
            corner for lines in (*self.major, *self.minor, *shapes) for corner in lines.bounds
        ]
        if len(points := np.concatenate([self.dots, self.places])):
            shares = _STRAY_PERCENT, 100 - _STRAY_PERCENT
            x, y = np.percentile([points.real, points.imag], shares, 1, method="nearest").T
            corners += bounds_of(x + 1j * y)
        return Bounds.of(corners) if corners else None

    def _paced(self, items: Iterable[T], size: int = _ROADS_AT_A_TIME) -> Iterator[T]:
        return chain.from_iterable(self._batches(items, size))

    def _batches(self, items: Iterable[T], size: int) -> Iterator[list[T]]:
        items = iter(items)
        while batch := list(islice(items, size)):
            self._pause()
            yield batch

    def _streets(self, segments: Iterable[Segment]) -> Iterator[tuple[Road, list[Points]]]:
        """Groups the segments' points by street.

        No object is kept for a segment, or garbage collection would stall the window.
        """
        streets: dict[Road, list[Points]] = defaultdict(list)
        for batch in self._batches(segments, _ROADS_AT_A_TIME):
            vertices = [vertex for segment in batch for vertex in segment.line]
            self._served |= squares_of(vertices)
            points, start = _projected(vertices), 0
            for segment in batch:
                end = start + len(segment.line)
                streets[segment.street, segment.is_major].append(points[start:end])
                start = end
        yield from streets.items()

    def _roads(self, streets: list[tuple[Road, list[Points]]]) -> tuple[list[Lines], list[Lines]]:
        roads: dict[bool, list[MapLine]] = {True: [], False: []}
        for (name, is_major), pieces in self._paced(streets, 20):
            joined = self._paced(_joined(pieces) if name else pieces)
            roads[is_major] += (MapLine(name, points) for points in joined)
        return self._bucketed(roads[True]), self._bucketed(roads[False])

    def _bucketed(self, lines: list[MapLine]) -> list[Lines]:
        return list(self._paced(buckets(lines), 1))

    def _polygons(self, areas: Iterable[Area]) -> Iterator[tuple[str, str, list[Points]]]:
        for area in self._paced(areas, 1):
            if rings := [_projected([*ring, ring[0]]) for ring in area.rings if len(ring) > 2]:
                yield area.discipline, area.name, rings

    def _shapes(self, polygons: list[tuple[str, str, list[Points]]]) -> dict[str, list[ZoneShape]]:
        zones: dict[tuple[str, str], list[list[Points]]] = defaultdict(list)
        for kind, name, rings in polygons:
            zones[kind, name].append(rings)
        shapes: dict[str, list[ZoneShape]] = defaultdict(list)
        for (kind, name), parts in self._paced(zones.items(), 1):
            if lines := [MapLine("", ring) for ring in _merged(parts)]:
                shapes[kind].append(ZoneShape(name, Lines(lines)))
        return {kind: list(self._paced(_tinted(some), 20)) for kind, some in shapes.items()}

    def _dots(self, points: Iterable[LatLon]) -> Iterator[Points]:
        return map(_projected, self._batches(points, _POINTS_AT_A_TIME))

    def _rows(self, clusters: Iterable[tuple[str, LatLon]]) -> Iterator[MapLine]:
        for street, some in groupby(self._paced(clusters), itemgetter(0)):
            points = _projected(at for _, at in some)
            gaps = 1 + np.flatnonzero(np.abs(np.diff(points)) > _WIDEST_GAP_METERS)
            for run in np.split(points, gaps):
                if len(run) > 1:
                    yield MapLine(street, _smoothed(run))


def _projected(points: Iterable[LatLon]) -> Points:
    lat, lon = np.fromiter(chain.from_iterable(points), float).reshape(-1, 2).T
    lat = np.radians(lat.clip(-FURTHEST_LATITUDE, FURTHEST_LATITUDE))
    return np.asarray(RADIUS * (np.radians(lon) - 1j * np.arcsinh(np.tan(lat))), np.complex128)


def _smoothed(points: Points) -> Points:
    """Smooths a row of houses, which may zigzag from one side of their street to the other."""
    points = points.copy()
    for _ in range(_SMOOTHINGS):
        points[1:-1] = (points[:-2] + 2 * points[1:-1] + points[2:]) / 4
    return points


def _joined(pieces: Sequence[Points]) -> Iterator[Points]:
    """Joins one street's segments end to end, since its name is longer than a block."""
    ends: dict[complex, list[int]] = defaultdict(list)
    for number, piece in enumerate(pieces):
        ends[piece.item(0)].append(number)
        ends[piece.item(-1)].append(number)
    unused = dict(enumerate(pieces))
    while unused:
        run = [unused.popitem()[1]]
        for _ in ("onward", "back"):
            while onward := [n for n in ends[run[-1].item(-1)] if n in unused]:
                piece = unused.pop(onward[0])
                run.append(piece if piece.item(0) == run[-1].item(-1) else piece[::-1])
            run = [piece[::-1] for piece in reversed(run)]
        yield np.concatenate(run)


def _merged(polygons: Sequence[Sequence[Points]]) -> Iterator[Points]:
    """Yields the rings around all of the polygons together.

    A beat is often filed as its many reporting districts, and a line between two of those would
    be taken for the beat's border.
    """
    if len(polygons) == 1:
        yield from polygons[0]
        return
    import shapely

    parts = []
    for rings in polygons:
        outline, *holes = (ring.view(float).reshape(-1, 2) for ring in rings)
        parts.append(shapely.make_valid(shapely.Polygon(outline, holes)))
    whole = shapely.union_all(shapely.buffer(parts, _CRACK, join_style="mitre"))
    for ring in shapely.get_rings(shapely.get_parts(whole)):
        yield shapely.get_coordinates(ring) @ np.array([1, 1j])


def _tinted(shapes: Sequence[ZoneShape]) -> Iterator[ZoneShape]:
    """Gives each shape the tint that is rarest among its neighbors, and then the rarest of all."""
    lows, highs = np.array([shape.rings.bounds for shape in shapes]).T
    tints = np.zeros(len(shapes), int)
    for n, shape in enumerate(shapes):
        one, two = highs[:n] - lows[n], highs[n] - lows[:n]
        is_near = np.minimum.reduce([one.real, one.imag, two.real, two.imag]) >= -_CRACK
        near, used = (
            np.bincount(t, minlength=len(ZONE_TINTS)) for t in (tints[:n][is_near], tints[:n])
        )
        tints[n] = np.lexsort((used, near))[0]
        yield shape._replace(tint=ZONE_TINTS[tints[n]])
