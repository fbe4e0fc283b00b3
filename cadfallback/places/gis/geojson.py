"""GeoJSON, as one collection or as a feature on each line.

It is not given to GDAL, which would fetch a projection that the file links to, and would parse
the file from its start for each batch.
"""

import codecs
import re
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Final

import msgspec
import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from cadfallback.errors import Refused
from cadfallback.files import opened_to_read
from cadfallback.places.gis.source import FeatureBatch, GisSource, cell_text, sampled
from cadfallback.tables import sizes
from cadfallback.tables.decoding import decode

_PIECE_BYTES: Final = 1 << 20
_START: Final = re.compile(r'[\s\x1e]*(?:\[\s*)?\{\s*"')
_NOT_A_NUMBER: Final = re.compile(rb"(?<=[:,\[])\s*(?:NaN|-?Infinity)(?=\s*[,\]}])")
_CODE: Final = re.compile(r"(EPSG|ESRI)\W+(?:[\d.]+[:/])?(\d+)$", re.IGNORECASE)


class _Feature(msgspec.Struct):
    properties: Any = None
    geometry: msgspec.Raw = msgspec.Raw(b"null")


class _Collection(msgspec.Struct):
    type: str = ""
    features: list[msgspec.Raw] | None = None
    crs: Any = None


class _Columns(msgspec.Struct):
    properties: dict[str, msgspec.Raw] | None = None


def is_json(start: bytes) -> bool:
    return bool(_START.match(start.replace(b"\0", b"").decode("ascii", "ignore")))


def geojson(name: str, path: Path, encoding: str) -> GisSource:
    with opened_to_read(path) as stream:
        stream.seek(3 if stream.read(3) == codecs.BOM_UTF8 else 0)
        # With no size, what was buffered is joined to the rest, and that makes a second copy.
        data, notes = _as_utf8(name, stream.read(path.stat().st_size), encoding)
    if b"NaN" in data or b"Infinity" in data:
        data = _NOT_A_NUMBER.sub(b"null", data)
    features, crs = _features(name, data)
    sizes.check_rows(name, len(features) + 1)
    columns: dict[str, object] = {}
    for feature in features:
        with suppress(msgspec.DecodeError):
            columns |= dict.fromkeys(msgspec.json.decode(feature, type=_Columns).properties or ())
    sizes.check_grid(name, len(features), len(columns), 1)

    def read(indexes: range, wanted: Sequence[str]) -> FeatureBatch:
        some = [_feature(features[index]) for index in indexes]
        cells = {key: [cell_text(one.properties.get(key)) for one in some] for key in wanted}
        geometries = np.array([_geometry(bytes(one.geometry)) for one in some], dtype=object)
        return FeatureBatch([index + 1 for index in indexes], cells, geometries)

    return sampled(name, list(columns), len(features), read, crs, notes)


def _as_utf8(name: str, data: bytes, encoding: str) -> tuple[bytes, list[str]]:
    if b"\0" not in data and _is_utf8(data):
        return data.rstrip(b"\x1a") if data.endswith(b"\x1a") else data, []
    text, notes = decode(name, data, encoding)
    return text.encode(), notes


def _is_utf8(data: bytes) -> bool:
    """Checks for UTF-8 a piece at a time, since a county's file is too large to hold twice."""
    pieces = (data[at : at + _PIECE_BYTES] for at in range(0, len(data), _PIECE_BYTES))
    try:
        deque(codecs.iterdecode(pieces, "utf-8"), maxlen=0)
    except UnicodeDecodeError:
        return False
    return True


def _features(name: str, data: bytes) -> tuple[Sequence[msgspec.Raw | bytes], str]:
    """Returns the features and the projection. Each feature is left as text until it is read."""
    try:
        whole = msgspec.json.decode(data, type=_Collection | list[msgspec.Raw])
    except (msgspec.DecodeError, RecursionError) as error:
        lines = [text for line in data.splitlines() if (text := line.strip(b"\x1e \t,"))]
        if _feature(lines[0]).properties:
            return lines, "OGC:CRS84"
        raise Refused(
            "damaged-geojson",
            f"{name} is not whole GeoJSON ({error}). It may have been cut short. Export it again.",
        ) from None
    if isinstance(whole, list):
        return whole, "OGC:CRS84"
    if whole.type == "Feature":
        return [data], _crs(whole.crs)
    if whole.features is None or whole.type.casefold() != "featurecollection":
        raise Refused(
            "not-geojson", f"{name} is JSON, but not GeoJSON. Export it as GeoJSON or a shapefile."
        )
    return whole.features, _crs(whole.crs)


def _crs(member: Any) -> str:
    """Returns the code of a stated projection, or blank for anything else, such as a link."""
    match member:
        case None:
            return "OGC:CRS84"
        case {"properties": {"name": str(name)}} if name.upper().endswith("CRS84"):
            return "OGC:CRS84"
        case {"properties": {"name": str(name)}} if code := _CODE.search(name):
            return f"{code[1]}:{code[2]}"
        case {"properties": {"code": int(number)}}:
            return f"EPSG:{number}"
    return ""


def _feature(text: msgspec.Raw | bytes) -> _Feature:
    try:
        feature = msgspec.json.decode(text, type=_Feature)
    except (msgspec.DecodeError, RecursionError):
        return _Feature({})
    return feature if isinstance(feature.properties, dict) else _Feature({}, feature.geometry)


def _geometry(text: bytes) -> shapely.Geometry | None:
    if (geometry := shapely.from_geojson(text, on_invalid="ignore")) is not None:
        return geometry
    # The slower reader closes an open ring, and takes numbers that are in quotes.
    with suppress(ShapelyError, AttributeError, LookupError, TypeError, ValueError):
        return shape(msgspec.json.decode(text))
    return None
