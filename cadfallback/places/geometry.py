"""Distances and directions over a county, which is small enough to be taken as flat."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Final, NamedTuple

METERS_PER_DEGREE: Final = 111_195.0
METERS_PER_FOOT: Final = 0.3048
FEET_PER_MILE: Final = 5280
_COMPASS: Final = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


class LatLon(NamedTuple):
    """A point in degrees, on WGS 84."""

    lat: float
    lon: float

    def __str__(self) -> str:
        return f"{self.lat:.5f}, {self.lon:.5f}"


class Box(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    @classmethod
    def of(cls, points: Sequence[LatLon]) -> "Box":
        lats, lons = zip(*points, strict=True)
        return cls(min(lats), min(lons), max(lats), max(lons))

    @classmethod
    def around(cls, middle: LatLon, meters: float) -> "Box":
        up = meters / METERS_PER_DEGREE
        across = up / _narrowing(middle.lat)
        return cls(middle.lat - up, middle.lon - across, middle.lat + up, middle.lon + across)


class NearestPoint(NamedTuple):
    """The point of a line that is nearest to something."""

    meters_away: float
    share: float
    """How far along the line, from 0 to 1."""
    is_left: bool
    """Whether the thing is on the left of someone walking the line from its start."""


def _narrowing(lat: float) -> float:
    """Returns the length of a degree of longitude there, as a share of a degree of latitude."""
    return max(math.cos(math.radians(lat)), 0.01)


def offset(origin: LatLon, point: LatLon) -> tuple[float, float]:
    """Returns how many meters east and north of `origin` the point is."""
    east = (point.lon - origin.lon) * _narrowing((origin.lat + point.lat) / 2)
    return east * METERS_PER_DEGREE, (point.lat - origin.lat) * METERS_PER_DEGREE


def moved(origin: LatLon, east: float, north: float) -> LatLon:
    across = east / METERS_PER_DEGREE / _narrowing(origin.lat)
    return LatLon(origin.lat + north / METERS_PER_DEGREE, origin.lon + across)


def meters_between(one: LatLon, other: LatLon) -> float:
    return math.hypot(*offset(one, other))


def compass(origin: LatLon, point: LatLon) -> str:
    east, north = offset(origin, point)
    return _COMPASS[round(math.degrees(math.atan2(east, north)) / 45) % 8]


def distance_text(meters: float) -> str:
    feet = meters / METERS_PER_FOOT
    return f"{round(feet, -1):.0f} ft" if feet < 995 else f"{feet / FEET_PER_MILE:.1f} mi"


def along(line: Sequence[LatLon], share: float, meters_left: float = 0) -> LatLon:
    """Returns the point that share of the way along a line, and that many meters to its left."""
    lengths = [meters_between(*step) for step in pairwise(line)]
    to_go = min(share * sum(lengths), sum(lengths) - 1e-6)
    for (start, end), length in zip(pairwise(line), lengths, strict=True):
        if length > max(to_go, 0):
            east, north = (meters / length for meters in offset(start, end))
            return moved(
                start, east * to_go - north * meters_left, north * to_go + east * meters_left
            )
        to_go -= length
    return line[-1]


def nearest_point_on(line: Sequence[LatLon], point: LatLon) -> NearestPoint:
    """Finds the point of a line that is nearest to `point`."""
    best, walked = (meters_between(line[0], point), 0.0, True), 0.0
    for (x, y), (next_x, next_y) in pairwise(offset(point, corner) for corner in line):
        dx, dy = next_x - x, next_y - y
        if length := math.hypot(dx, dy):
            step = min(max(-(x * dx + y * dy) / length, 0), length)
            away = math.hypot(x + dx * step / length, y + dy * step / length)
            if away <= best[0]:
                best = away, walked + step, dy * x > dx * y
            walked += length
    return NearestPoint(best[0], best[1] / walked if walked else 0, best[2])
