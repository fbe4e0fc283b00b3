"""Reading one street file. Nothing is held in memory but a few pages of it."""

import struct
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Final, NamedTuple

from cadfallback.errors import StoreFault
from cadfallback.log.store import Store
from cadfallback.places.addresses.house_numbers import HouseNumber
from cadfallback.places.addresses.street_names import Omitted
from cadfallback.places.geometry import Box, LatLon
from cadfallback.places.place import District
from cadfallback.places.street_files import layer_format as stored
from cadfallback.places.street_files.features import Area, Junction, Parity, Segment, Site, Span

_CACHE_KIB: Final = 400
_MOST_OF_A_SOUND: Final = 100
_AFTER_EVERY_LETTER: Final = "\U0010ffff"
_SITE: Final = "label, number, prefix, suffix, unit, town, postcode, zone, lat, lon"
_SITES: Final = """streets CROSS JOIN sites ON street = streets.id
    JOIN districts ON districts.id = district"""
_LANDMARKS: Final = """landmarks LEFT JOIN streets ON street = streets.id
    JOIN districts ON districts.id = district"""
_CROSSINGS: Final = """streets one CROSS JOIN junctions ON street = one.id
    JOIN streets two ON two.id = other"""
_SEGMENT: Final = "label, line, from_streets, to_streets, is_major"
_SPAN: Final = "is_left, first, last, parity, town, postcode, zone, prefix"
# It groups points that are within about a kilometer of one another.
_SAME_KILOMETER: Final = "district, lat / 100000, lon / 100000"


class NewerFormat(StoreFault):
    pass


class Street(NamedTuple):
    key: str
    label: str
    omitted: Omitted = Omitted.NOTHING
    """What is left out by the name that it was found under."""


class Coverage(NamedTuple):
    """What a file covers, coarsely enough that its next edition has nearly the same."""

    towns: set[str]
    squares: set[int]
    """The squares of the map, each about a kilometer across."""
    names: set[str]
    """The names of its streets' hundred-blocks, its corners, places, aliases and zones."""


class Layer:
    def __init__(self, path: Path, secret: bytes) -> None:
        self._store = store = Store(path, secret)
        try:
            store.run("PRAGMA query_only = ON")
            store.run(f"PRAGMA cache_size = -{_CACHE_KIB}")
            if store.value("PRAGMA user_version") > stored.LAYER_FORMAT:
                raise NewerFormat("It was made by a newer CAD Fallback. Update this position.")
            extent = store.rows("SELECT * FROM extent")[0]
            self._has_streets, self._has_landmarks = self._has("names"), self._has("landmarks")
            self.has_names = self._has_streets or self._has_landmarks
            self.has_sites, self.has_spans = self._has("sites"), self._has("spans")
            self.has_junctions, self.has_areas = self._has("junctions"), self._has("areas")
        except BaseException:
            store.close()
            raise
        self.extent = (
            None if None in extent else Box(*(n / stored.UNITS_PER_DEGREE for n in extent))
        )

    def close(self) -> None:
        self._store.close()

    @cached_property
    def towns(self) -> list[str]:
        return self._column("SELECT DISTINCT town FROM districts WHERE town != ''")

    @cached_property
    def spellings(self) -> list[str]:
        return self._column("SELECT DISTINCT spelling FROM spellings")

    def coverage(self) -> Coverage:
        squares = f"""SELECT {stored.SQUARE} FROM (SELECT lat, lon FROM sites
            UNION ALL SELECT lat, lon FROM landmarks UNION ALL SELECT lat, lon FROM junctions
            UNION ALL SELECT south, west FROM segment_boxes
            UNION ALL SELECT band * {stored.BAND_UNITS}, west FROM edges)
            WHERE lat IS NOT NULL GROUP BY 1"""
        names = """SELECT key || ' ' || (number / 100) FROM sites JOIN streets ON id = street
            UNION SELECT key || ' ' || (low / 100) FROM spans JOIN streets ON id = street
            UNION SELECT name || '=' || key FROM names WHERE omitted = 0
            UNION SELECT name FROM landmark_names WHERE is_whole
            UNION SELECT discipline || ' ' || upper(name) FROM areas"""
        towns = {town.upper() for town in self.towns}
        return Coverage(towns, set(self._column(squares)), set(self._column(names)))

    def streets_named(self, names: Collection[str]) -> list[tuple[str, Street]]:
        """Returns the streets with any of these names, each with the name that found it."""
        sql = f"SELECT name, key, label, omitted FROM names WHERE name IN ({_marks(names)})"
        rows = self._store.rows(sql, *names) if self._has_streets else []
        return [(name, Street(key, label, Omitted(omitted))) for name, key, label, omitted in rows]

    def streets_starting(self, start: str, numbers: range | None, limit: int) -> list[Street]:
        """Returns streets whose names start so. With `numbers`, their own must come near those."""
        low, high = (numbers.start, numbers.stop - 1) if numbers else (-1, 1 << 31)
        sql = """SELECT DISTINCT key, label FROM names WHERE name >= ? AND name < ?
            AND highest >= ? AND lowest <= ? LIMIT ?"""
        values = start, start + _AFTER_EVERY_LETTER, low, high, limit
        return [Street(*row) for row in self._store.rows(sql, *values)] if self._has_streets else []

    def cores_spelled(self, spellings: Sequence[str], sound: str) -> list[tuple[str, str, bool]]:
        """Returns the bare names with any of these spellings or this sound.

        Each comes after its spelling, and before whether it has the sound.
        """
        select = "SELECT spelling, core, sound = ?1 FROM spellings WHERE"
        sql = f"""{select} spelling IN ({_marks(spellings)})
            UNION SELECT * FROM ({select} sound = ?1 LIMIT {_MOST_OF_A_SOUND})"""
        return self._store.rows(sql, sound, *spellings) if self._has_streets else []

    def sites_on(self, street_key: str, numbers: range) -> list[Site]:
        """Returns one site for each building, whose first unit stands for the rest."""
        sql = f"""SELECT {_SITE}, min(unit) FROM {_SITES} WHERE key = ? AND number BETWEEN ? AND ?
            GROUP BY number, prefix, suffix, {_SAME_KILOMETER}"""
        return self._sites(sql, street_key, numbers.start, numbers.stop - 1)

    def units_at(self, street_key: str, number: int) -> list[Site]:
        sql = f"SELECT {_SITE} FROM {_SITES} WHERE key = ? AND number = ? AND unit != ''"
        return self._sites(sql, street_key, number)

    def sides_on(self, street_key: str, numbers: range) -> list[Segment]:
        """Returns each side of a segment that reaches into the numbers, as a one-sided segment."""
        if not self.has_spans:
            return []
        sql = f"""SELECT {_SEGMENT}, {_SPAN} FROM streets
            CROSS JOIN spans ON spans.street = streets.id JOIN segments ON segments.id = segment
            JOIN districts ON districts.id = district WHERE key = ? AND low <= ? AND high >= ?"""
        rows = self._store.rows(sql, street_key, numbers.stop - 1, numbers.start)
        return [_with_side(_segment(*row[:5]), *row[5:]) for row in rows]

    def extremes_on(self, street_key: str) -> list[int]:
        """Returns the street's lowest and highest numbers, or none."""
        sql = "SELECT lowest, highest FROM names WHERE name = ?1 AND key = ?1 AND lowest >= 0"
        rows = self._store.rows(sql, street_key) if self._has_streets else []
        return [number for row in rows for number in row]

    def junctions_of(self, street_key: str, other_key: str) -> list[Junction]:
        sql = f"""SELECT one.label, two.label, lat, lon, town, postcode, zone FROM {_CROSSINGS}
            JOIN districts ON districts.id = district WHERE one.key = ? AND two.key = ?"""
        rows = self._store.rows(sql, street_key, other_key) if self.has_junctions else []
        return [Junction(r[0], r[1], stored.point_from(*r[2:4]), District(*r[4:])) for r in rows]

    def keys_crossing(self, street_key: str) -> list[str]:
        sql = f"SELECT two.key FROM {_CROSSINGS} WHERE one.key = ?"
        return self._column(sql, street_key) if self.has_junctions else []

    def streets_crossing(self, street_key: str, start: str, limit: int) -> list[Street]:
        """Returns the streets that cross this one and have a name that starts so."""
        sql = f"""SELECT DISTINCT two.key, two.label FROM {_CROSSINGS} WHERE one.key = ?1 AND
            (?2 = '' OR +two.key IN (SELECT key FROM names WHERE name >= ?2 AND name < ?3))
            ORDER BY 2 LIMIT ?4"""
        values = street_key, start, start + _AFTER_EVERY_LETTER, limit
        return (
            [Street(*row) for row in self._store.rows(sql, *values)] if self.has_junctions else []
        )

    def landmarks_named(self, name: str) -> list[Site]:
        return self._landmarks("n.name = ? AND is_whole LIMIT 200", name)

    def landmarks_starting(self, start: str, limit: int) -> list[Site]:
        where = "n.name >= ? AND n.name < ? LIMIT ?"
        return self._landmarks(where, start, start + _AFTER_EVERY_LETTER, limit)

    @cached_property
    def landmark_names(self) -> list[str]:
        return self._column("SELECT DISTINCT name FROM landmark_names WHERE is_whole")

    def locations_at(self, share: float) -> list[str]:
        """Returns an address, a block and a corner, each that share of the way through the file."""
        picks = {
            "sites": "number || ' ' || one.label FROM sites t",
            "spans": "first || ' ' || one.label FROM spans t",
            "junctions": """one.label || ' / ' || two.label FROM junctions t
                JOIN streets two ON two.id = other""",
        }
        found = []
        for table, pick in picks.items():
            sql = f"""SELECT {pick} JOIN streets one ON one.id = t.street
                WHERE t.rowid > ? * (SELECT max(rowid) FROM {table}) - 1 ORDER BY t.rowid LIMIT 1"""
            found += self._column(sql, share)
        return list(filter(None, found))

    def every_landmark(self) -> Iterator[Site]:
        rows = self._store.stream(f"SELECT {_SITE}, name FROM {_LANDMARKS}")
        return (_site(row)._replace(name=row[-1]) for row in rows)

    def sites_in(self, box: Box, limit: int, near: LatLon | None = None) -> list[Site]:
        """Returns the sites in the box, and with `near` the nearest first."""
        south, west, north, east = map(stored.units, box)
        bands = ", ".join(map(str, range(stored.band_of(south), stored.band_of(north) + 1)))
        order = ""
        if near is not None:
            lat, lon, narrowing = *stored.stored_point(near), (north - south) / max(east - west, 1)
            across = f"(lon - {lon}) * {narrowing}"
            order = f"ORDER BY (lat - {lat}) * (lat - {lat}) + {across} * {across}, unit"
        sql = f"""SELECT {_SITE} FROM (SELECT * FROM sites WHERE lat / {stored.BAND_UNITS} IN
            ({bands}) AND lon BETWEEN ? AND ? AND lat BETWEEN ? AND ? {order} LIMIT ?)
            JOIN streets ON street = streets.id JOIN districts ON districts.id = district"""
        return self._sites(sql, west, east, south, north, limit)

    def points_outside(self, squares: Collection[int]) -> Iterator[LatLon]:
        """Yields the position of each address point that is in none of the squares."""
        rows = self._store.stream(f"SELECT lat, lon FROM {_sites_outside(squares)}")
        return (point for row in rows if (point := stored.point_from(*row)))

    def clusters_outside(self, squares: Collection[int]) -> Iterator[tuple[str, LatLon]]:
        """Yields the middle of every few address points that are in none of the squares.

        They come street by street, in the order of their numbers.
        """
        sql = f"""SELECT label, y, x FROM (SELECT street, number / 25 AS run, avg(lat) AS y,
            avg(lon) AS x FROM {_sites_outside(squares)} GROUP BY street, run, {_SAME_KILOMETER})
            JOIN streets ON street = streets.id ORDER BY street, run"""
        rows = self._store.stream(sql)
        return ((row[0], at) for row in rows if (at := stored.point_from(*row[1:])))

    def segments_in(self, box: Box) -> list[Segment]:
        """Returns the named segments whose bounds touch the box."""
        sql = f"""SELECT segments.id, {_SEGMENT} FROM segment_boxes CROSS JOIN segments USING (id)
            JOIN streets ON streets.id = street
            WHERE north >= ? AND east >= ? AND south <= ? AND west <= ?"""
        rows = self._store.rows(sql, *map(stored.units, box))
        found = {row[0]: _segment(*row[1:]) for row in rows}
        sql = f"""SELECT segment, {_SPAN} FROM spans JOIN districts ON districts.id = district
            WHERE segment IN ({", ".join(map(str, found))})"""
        for segment, *side in self._store.rows(sql):
            found[segment] = _with_side(found[segment], *side)
        return list(found.values())

    def every_road(self) -> Iterator[Segment]:
        """Yields each segment that can be drawn, without its numbers."""
        sql = f"""SELECT {_SEGMENT} FROM segments LEFT JOIN streets ON streets.id = street
            WHERE length(line)"""
        return (_segment(*row) for row in self._store.stream(sql))

    def every_area(self) -> Iterator[Area]:
        for id_, name, discipline in self._store.rows("SELECT id, name, discipline FROM areas"):
            rings = self._column("SELECT ring FROM rings WHERE area = ? ORDER BY rowid", id_)
            yield Area(name, discipline, [stored.line_from(ring) for ring in rings])

    def zones_at(self, at: LatLon) -> list[tuple[str, str]]:
        """Returns the discipline and name of each area that has the point, the smallest first."""
        lat, lon = stored.units(at.lat), stored.units(at.lon)
        sql = """SELECT discipline, name, edges FROM edges JOIN areas ON id = area
            WHERE band = ?1 AND west <= ?2 AND east >= ?2 ORDER BY size, name"""
        rows = self._store.rows(sql, stored.band_of(lat), lon) if self.has_areas else []
        return [
            (discipline, name) for discipline, name, edges in rows if _contains(edges, lat, lon)
        ]

    def zone_middles(self) -> list[tuple[str, str, LatLon]]:
        """Returns roughly the middle of each zone, with its discipline and name."""
        sql = f"""SELECT discipline, name, (avg(band) + 0.5) * {stored.BAND_UNITS},
            avg((west + east) / 2) FROM edges JOIN areas ON id = area GROUP BY 1, 2"""
        rows, scale = self._store.rows(sql) if self.has_areas else [], stored.UNITS_PER_DEGREE
        return [(kind, name, LatLon(lat / scale, lon / scale)) for kind, name, lat, lon in rows]

    def _has(self, table: str) -> bool:
        return bool(self._store.value(f"SELECT 1 FROM {table} LIMIT 1"))

    def _column(self, sql: str, *values: object) -> list[Any]:
        return [value for (value,) in self._store.stream(sql, *values)]

    def _sites(self, sql: str, *values: object) -> list[Site]:
        return [_site(row) for row in self._store.rows(sql, *values)] if self.has_sites else []

    def _landmarks(self, where: str, *values: object) -> list[Site]:
        sql = f"""SELECT {_SITE}, landmarks.name FROM landmark_names n
            CROSS JOIN {_LANDMARKS} WHERE landmarks.id = landmark AND {where}"""
        rows = self._store.rows(sql, *values) if self._has_landmarks else []
        return [_site(row)._replace(name=row[-1]) for row in rows]


def _marks(values: Collection[object]) -> str:
    return ", ".join("?" * len(values))


def _sites_outside(squares: Collection[int]) -> str:
    listed = ", ".join(map(str, squares))
    return f"sites NOT INDEXED WHERE lat IS NOT NULL AND {stored.SQUARE} NOT IN ({listed})"


def _site(row: Sequence[Any]) -> Site:
    house = None if row[1] is None else HouseNumber(*row[1:4])
    at = stored.point_from(*row[8:10])
    return Site(house, row[0] or "", at, row[4], "", District(*row[5:8]))


def _segment(label: str | None, line: bytes, start: str, end: str, is_major: int) -> Segment:
    ends = start.splitlines(), end.splitlines()
    return Segment(label or "", None, None, stored.line_from(line), *ends, bool(is_major))


def _with_side(segment: Segment, is_left: int, *side: Any) -> Segment:
    first, last, parity, *district, prefix = side
    span = Span(first, last, Parity(parity), District(*district), prefix)
    return segment._replace(left=span) if is_left else segment._replace(right=span)


def _contains(edges: bytes, lat: int, lon: int) -> bool:
    """Tells whether a point is inside an outline, by counting the edges due east of it.

    It works in whole numbers, so that a shared border is in exactly one zone.
    """
    is_inside = False
    for lat1, lon1, lat2, lon2 in struct.iter_unpack("<4i", edges):
        if (lat1 > lat) != (lat2 > lat):
            lean = (lon2 - lon1) * (lat - lat1) - (lon - lon1) * (lat2 - lat1)
            is_inside ^= lean > 0 if lat2 > lat1 else lean < 0
    return is_inside
