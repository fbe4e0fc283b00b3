"""Where centerlines meet.

Lines meet at a point that they share, or where one ends on another. Lines that merely cross
are a bridge and the road beneath it.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations
from typing import Any, Final, NamedTuple, TypeAlias

import numpy as np
import shapely

from cadfallback.places.addresses.street_names import StreetName, street_name
from cadfallback.places.geometry import METERS_PER_DEGREE, LatLon, meters_between
from cadfallback.places.place import District
from cadfallback.places.street_files.features import Junction, Segment

_SAME_CORNER_METERS: Final = 60
"""Two divided roads meet at four nodes."""

_TOUCH_METERS: Final = 1.0
_ARM_METERS: Final = 10.0
_MOST_STEPS: Final = 100
_TOUCHES_AT_ONCE: Final = 50_000

_Arm: TypeAlias = complex
"""A way out of a node, known by a point a little along it. Two names on one stretch share it."""


class Road(NamedTuple):
    segment: Segment
    line: Any
    district: District
    is_freeway: bool
    levels: tuple[str, str]
    """The level at each end, where the file tells a bridge from the ground."""


class _Touch(NamedTuple):
    """A road's passing through a node."""

    along: float
    node: int
    road: int
    back: _Arm | None
    """It is None at the line's start, as `ahead` is at its end."""
    ahead: _Arm | None


def shared_district(districts: Sequence[District]) -> District:
    """Returns one district for a point on a border.

    Either town will do, but a zone is not guessed.
    """
    towns, postcodes, zones = ([*filter(None, same)] for same in zip(*districts, strict=True))
    zone = zones[0] if len(set(zones)) == 1 else ""
    return District(min(towns, default=""), min(postcodes, default=""), zone)


class DistinctCorners:
    """Gives each intersection once, however many rows or nodes there are for it."""

    def __init__(self) -> None:
        self._seen: defaultdict[tuple[str, ...], list[LatLon | None]] = defaultdict(list)

    def new(
        self, pairs: Iterable[tuple[str, str]], at: LatLon | None, district: District
    ) -> Iterator[Junction]:
        for one, other in pairs:
            keys = sorted(name_and_key(label)[1] for label in (one, other))
            seen = self._seen[*keys, "" if at else district.town]
            if keys[0] != keys[1] and not any(_is_same_corner(at, before) for before in seen):
                seen.append(at)
                yield Junction(one, other, at, district)


@lru_cache(maxsize=1 << 16)
def name_and_key(label: str) -> tuple[StreetName, str]:
    """Parses a label with a larger cache, since a county has more streets than the lookup keeps."""
    name = street_name(label)
    return name, name.key


def _is_same_corner(one: LatLon | None, other: LatLon | None) -> bool:
    return not (one and other) or meters_between(one, other) < _SAME_CORNER_METERS


class RoadNetwork:
    def __init__(self, roads: Sequence[Road]) -> None:
        self._roads = roads
        self._at_node: defaultdict[int, list[_Touch]] = defaultdict(list)
        self._on_road: list[list[_Touch]] = [[] for _ in roads]
        self._node_points: list[LatLon] = []
        for touch in self._touches() if roads else ():
            self._at_node[touch.node].append(touch)
            self._on_road[touch.road].append(touch)
        for touches in self._on_road:
            touches.sort()
        self._pairs = {node: self._meeting(touches) for node, touches in self._at_node.items()}

    def meetings(self) -> Iterator[tuple[list[tuple[str, str]], LatLon, District]]:
        for node, pairs in self._pairs.items():
            if pairs:
                districts = [self._roads[touch.road].district for touch in self._at_node[node]]
                yield pairs, self._node_points[node], shared_district(districts)

    def cross_streets(self, road: int) -> tuple[list[str], list[str]]:
        """Returns the cross streets at a road's two ends, or the next beyond a mid-block end."""
        touches = self._on_road[road]
        # A loop ends where it starts.
        last = touches[-1] if touches[-1].ahead is None else touches[0]
        return self._walk(touches[0], touches[0].ahead), self._walk(last, last.back)

    def _walk(self, touch: _Touch, came_by: _Arm | None) -> list[str]:
        street = self._street(touch)
        for _ in range(_MOST_STEPS):
            pairs = self._pairs[touch.node]
            others = [
                b for pair in pairs for a, b in (pair, pair[::-1]) if _is_same_street(a, street)
            ]
            if others or not (step := self._onward(touch.node, street, came_by)):
                return _each_once(others)
            touch, came_by = step
        return []

    def _onward(
        self, node: int, street: str, came_by: _Arm | None
    ) -> tuple[_Touch, _Arm | None] | None:
        for touch in self._at_node[node]:
            if _is_same_street(self._street(touch), street):
                line = self._on_road[touch.road]
                index = line.index(touch)
                if touch.ahead not in (None, came_by) and index + 1 < len(line):
                    return line[index + 1], line[index + 1].back
                if touch.back not in (None, came_by) and index:
                    return line[index - 1], line[index - 1].ahead
        return None

    def _street(self, touch: _Touch) -> str:
        return self._roads[touch.road].segment.street

    def _meeting(self, touches: Sequence[_Touch]) -> list[tuple[str, str]]:
        arms: defaultdict[str, set[_Arm]] = defaultdict(set)
        levels: defaultdict[str, set[str]] = defaultdict(set)
        freeways = set()
        for touch in touches:
            street, road = self._street(touch), self._roads[touch.road]
            arms[street] |= {arm for arm in (touch.back, touch.ahead) if arm is not None}
            if None in (touch.back, touch.ahead) and (level := road.levels[touch.ahead is None]):
                levels[street].add(level)
            if road.is_freeway:
                freeways.add(street)

        def meet(one: str, other: str) -> bool:
            if _is_same_street(one, other) or arms[one] <= arms[other] or arms[other] <= arms[one]:
                return False
            if levels[one] and levels[other]:
                return bool(levels[one] & levels[other])
            # Some files put a node wherever lines cross, but nothing crosses a freeway at grade.
            return not (freeways & {one, other}) or min(len(arms[one]), len(arms[other])) < 2

        return [pair for pair in combinations(sorted(arms), 2) if meet(*pair)]

    def _touches(self) -> Iterator[_Touch]:
        lines = np.array([road.line for road in self._roads], dtype=object)
        middle = math.radians(np.median(shapely.bounds(lines)[:, 1]))
        scale = np.array([math.cos(middle), 1]) * METERS_PER_DEGREE
        lines = shapely.transform(lines, lambda points: points * scale)
        nodes = _nodes(lines)
        self._node_points = [LatLon(lat, lon) for lon, lat in (nodes / scale).tolist()]
        points = np.asarray(shapely.points(nodes))
        found = shapely.STRtree(lines).query(points, "dwithin", _TOUCH_METERS)
        for start in range(0, found.shape[1], _TOUCHES_AT_ONCE):
            node, road = found[:, start : start + _TOUCHES_AT_ONCE]
            along, length = (
                shapely.line_locate_point(lines[road], points[node]),
                shapely.length(lines[road]),
            )
            slack = np.minimum(_TOUCH_METERS, length / 2)
            back = _arms(lines[road], np.maximum(along - _ARM_METERS, 0), along > slack)
            ahead = _arms(lines[road], along + _ARM_METERS, along < length - slack)
            yield from map(_Touch, along.tolist(), node.tolist(), road.tolist(), back, ahead)


def _nodes(lines: Any) -> Any:
    """Returns the ends of the lines, and the other points that several lines have."""
    points, owners = shapely.get_coordinates(lines, return_index=True)
    is_end = (np.diff(owners, prepend=-1) != 0) | (np.diff(owners, append=-1) != 0)
    _, first, which, counts = np.unique(
        _point_keys(points), return_index=True, return_inverse=True, return_counts=True
    )
    is_node = counts > 1
    is_node[which[is_end]] = True
    return points[first[is_node]]


def _point_keys(points: Any) -> Any:
    """Turns each point into one number, to a tenth of a meter."""
    return np.round(points[:, 0], 1) + 1j * np.round(points[:, 1], 1)


def _arms(lines: Any, along: Any, exists: Any) -> list[_Arm | None]:
    spots = _point_keys(shapely.get_coordinates(shapely.line_interpolate_point(lines, along)))
    return list(np.where(exists, spots, np.array(None)))


def _each_once(streets: Sequence[str]) -> list[str]:
    """Drops repeats of a street, taking N MAIN ST and S MAIN ST as one."""
    kept: list[str] = []
    for street in streets:
        if not any(_is_same_street(street, before) for before in kept):
            kept.append(street)
    return kept


@lru_cache(maxsize=1 << 16)
def _is_same_street(label: str, other_label: str) -> bool:
    """Tells whether two names differ at most in direction. On a grid, 500 N and 500 E are two."""
    one, other = (name_and_key(each)[0].without_route_owner for each in (label, other_label))
    if one.core != other.core:
        return False
    if one.core.isdecimal() and not (one.type or other.type):
        return one.after == other.after
    return not (one.type and other.type) or one.types[0] == other.types[0]
