"""The layout of a street file: one import, as an encrypted database that is never changed."""

import math
import struct
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Final

from cadfallback.log.schema import create_without_rowid
from cadfallback.places.geometry import LatLon

if TYPE_CHECKING:
    from sqlite_utils import Database

LAYER_FORMAT: Final = 1

UNITS_PER_DEGREE: Final = 10_000_000
"""Coordinates are stored as whole numbers, to about a centimeter."""
BAND_UNITS: Final = 20_000
"""Points and the edges of zones are filed by bands of latitude, each about 220 m tall."""
SQUARE: Final = "lat / 100000 * 100000 + lon / 100000"
"""The number of the square that a point is in, which is a hundredth of a degree across."""

_AS_GIVEN: Final = "BLOB"
"""The type of a column in which SQLite converts nothing, whether it gets text or a number."""


def create_tables(db: "Database") -> None:
    """Creates the tables of an empty street file. Their indexes are made once they are full."""
    row_id = {"id": int}
    db.create_table("extent", _untyped("south west north east"))
    db.create_table("districts", row_id | _untyped("town postcode zone"), pk="id")
    db.create_table("streets", row_id | _untyped("label") | {"key": str}, pk="id")
    # Each way to name a street, with the span of its numbers, to rule it out early.
    create_without_rowid(
        db, "names", {"name": str, "key": str}, _untyped("label omitted lowest highest")
    )
    create_without_rowid(db, "spellings", {"spelling": str, "core": str}, {"sound": str})
    db.create_table(
        "sites",
        {"street": int, "number": int}
        | _untyped("prefix suffix unit district")
        | {"lat": int, "lon": int},
    )
    db.create_table(
        "landmarks",
        row_id | _untyped("name street number prefix suffix unit district lat lon"),
        pk="id",
    )
    create_without_rowid(db, "landmark_names", {"name": str, "landmark": int}, _untyped("is_whole"))
    db.create_table(
        "segments", row_id | _untyped("street is_major from_streets to_streets line"), pk="id"
    )
    # sqlite-utils makes no R-tree.
    db.execute("CREATE VIRTUAL TABLE segment_boxes USING rtree_i32 (id, south, north, west, east)")
    db.create_table(
        "spans",
        {"segment": int, "is_left": _AS_GIVEN, "street": int, "low": int, "high": int}
        | _untyped("first last parity district prefix"),
    )
    db.create_table("junctions", {"street": int, "other": int} | _untyped("district lat lon"))
    db.create_table("areas", row_id | _untyped("name discipline size"), pk="id")
    db.create_table("rings", {"area": int} | _untyped("ring"))
    db.create_table("edges", {"band": int} | _untyped("area west east edges"))


def create_indexes(db: "Database") -> None:
    db.table("streets").create_index(["key"], "streets_by_key")
    db.table("spellings").create_index(["sound"], "spellings_by_sound")
    db.table("sites").create_index(["street", "number"], "sites_by_number")
    # sqlite-utils makes no index on an expression.
    db.execute(f"CREATE INDEX sites_by_band ON sites (lat / {BAND_UNITS}, lon)")
    db.table("spans").create_index(["street", "low", "high"], "spans_by_number")
    db.table("spans").create_index(["segment"], "spans_by_segment")
    db.table("junctions").create_index(["street", "other"], "junctions_by_street")
    db.table("rings").create_index(["area"], "rings_by_area")
    db.table("edges").create_index(["band"], "edges_by_band")


def _untyped(names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), _AS_GIVEN)


def units(degrees: float) -> int:
    return round(degrees * UNITS_PER_DEGREE)


def band_of(lat_units: int) -> int:
    """Returns the band of a latitude, rounding toward zero as SQLite does."""
    return math.trunc(lat_units / BAND_UNITS)


def squares_of(points: Iterable[LatLon]) -> set[int]:
    return {int(lat * 100) * 100_000 + int(lon * 100) for lat, lon in points}


def stored_point(at: LatLon | None) -> tuple[int | None, int | None]:
    return (None, None) if at is None else (units(at.lat), units(at.lon))


def point_from(lat: int | None, lon: int | None) -> LatLon | None:
    if lat is None or lon is None:
        return None
    return LatLon(lat / UNITS_PER_DEGREE, lon / UNITS_PER_DEGREE)


def packed(numbers: Sequence[int]) -> bytes:
    return struct.pack(f"<{len(numbers)}i", *numbers)


def line_units(line: Iterable[LatLon]) -> list[int]:
    return [round(degrees * UNITS_PER_DEGREE) for point in line for degrees in point]


def line_from(stored: bytes) -> list[LatLon]:
    pairs = struct.iter_unpack("<ii", stored)
    return [LatLon(lat / UNITS_PER_DEGREE, lon / UNITS_PER_DEGREE) for lat, lon in pairs]
