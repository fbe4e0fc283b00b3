"""Shapefiles, GeoPackages and File Geodatabases, through GDAL."""

import codecs
import re
import sqlite3
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, Final

import shapely

from cadfallback.errors import Refused
from cadfallback.places.gis.projection import check_self_contained
from cadfallback.places.gis.source import FeatureBatch, GisSource, cell_text, sampled
from cadfallback.tables import sizes
from cadfallback.tables.decoding import decode

DRIVERS: Final = frozenset({"ESRI Shapefile", "GPKG", "OpenFileGDB"})

_BYTES_AS_TEXT: Final = "ISO-8859-1"
_OUTSIDE_TABLE: Final = re.compile(
    r"CREATE\s+VIRTUAL\s(?!.*\sUSING\s+(?:rtree|fts\d)\b)", re.I | re.S
)


def shapefile(name: str, folder: Path, encoding: str) -> GisSource:
    """Opens a shapefile whose parts are in the folder as `data.shp` and so on.

    A .dbf alone is read as a table.
    """
    crs, code_page = (_read_and_delete(folder / f"data.{ending}") for ending in ("prj", "cpg"))
    if encoding:
        decode(name, b"  ", encoding)
    codec = encoding or _codec_named(code_page)
    path, notes = folder / "data.shp", []
    if not path.exists():
        path, notes = folder / "data.dbf", [f"There is no {name}.shp, so it was read as a table."]
    with _refusing_damage(name):
        if path.suffix == ".shp":
            _check_whole(path)
        _gdal().set_gdal_config_options({"SHAPE_RESTORE_SHX": not (folder / "data.shx").exists()})
        _gdal().list_layers(path)
        _gdal().set_gdal_config_options({"SHAPE_RESTORE_SHX": False})
    return _layer(name, path, {"encoding": _BYTES_AS_TEXT}, partial(_recoded, codec), crs, notes)


def geopackage(name: str, path: Path) -> list[GisSource]:
    path = path.rename(path.with_name("data.gpkg"))
    with _refusing_damage(name), closing(sqlite3.connect(path)) as database:
        schema = database.execute("SELECT sql FROM sqlite_master WHERE sql IS NOT NULL").fetchall()
        if any(_OUTSIDE_TABLE.match(sql) for (sql,) in schema):
            raise Refused(
                "linked-table",
                f"{name} has a table that links to other files. Export its layer alone.",
            )
        for row in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
            check_self_contained(name, str(row))
    return geodatabase(name, path)


def geodatabase(name: str, path: Path) -> list[GisSource]:
    with _refusing_damage(name):
        layers = [layer for layer, _ in _gdal().list_layers(path)]
    return [_layer(layer, path, {"layer": layer}, str) for layer in layers]


@cache
def _gdal() -> Any:
    """Loads GDAL with no driver but ours, since some of the others follow links in a file."""
    import pyogrio
    from pyogrio._ogr import _register_drivers

    others = ",".join(sorted(pyogrio.list_drivers().keys() - DRIVERS))
    pyogrio.set_gdal_config_options({"GDAL_SKIP": others})
    _register_drivers()
    return pyogrio


def _layer(
    name: str,
    path: Path,
    opening: dict[str, Any],
    recoded: Callable[[str], str],
    crs: str = "",
    notes: Sequence[str] = (),
) -> GisSource:
    with _refusing_damage(name):
        info = _gdal().read_info(path, **opening, force_feature_count=True)
    stored = {recoded(column): column for column in info["fields"]}

    def texts(values: Any) -> list[str]:
        cells = map(cell_text, values.tolist())
        return [cell if cell.isascii() else recoded(cell) for cell in cells]

    def read(indexes: range, columns: Sequence[str]) -> FeatureBatch:
        with _refusing_damage(name):
            meta, ids, shapes, values = _gdal().raw.read(
                path,
                **opening,
                columns=[stored[column] for column in columns],
                skip_features=indexes.start,
                max_features=len(indexes),
                force_2d=True,
                return_fids=True,
                datetime_as_string=True,
            )
            geometries = None if shapes is None else shapely.from_wkb(shapes, on_invalid="fix")
        cells = dict(zip(map(recoded, meta["fields"]), map(texts, values), strict=True))
        return FeatureBatch(
            range(indexes.start + 1, indexes.start + 1 + len(ids)), cells, geometries
        )

    sizes.check_rows(name, info["features"] + 1)
    return sampled(name, list(stored), info["features"], read, crs or info["crs"] or "", notes)


def _check_whole(shapes: Path) -> None:
    """Raises if a .shp file is cut short, where GDAL would silently give rows no geometry."""
    with shapes.open("rb") as stream:
        stated_bytes = 2 * int.from_bytes(stream.read(28)[24:])
    if shapes.stat().st_size < stated_bytes:
        raise ValueError


def _read_and_delete(path: Path) -> str:
    """Returns the text of a small file, and deletes the file so that GDAL does not see it."""
    if not path.exists():
        return ""
    with path.open("rb") as stream:
        text = stream.read(100_000).replace(b"\0", b"").decode("ascii", "ignore").strip()
    path.unlink()
    return text


def _codec_named(code_page: str) -> str:
    """Returns the codec for what a .cpg file says: `UTF-8`, `1252`, `ANSI 1252` or `88591`."""
    number = code_page.upper().removeprefix("ANSI").removeprefix("OEM").strip()
    for name in (f"cp{number}", re.sub("^8859-?", "iso8859-", number)):
        with suppress(LookupError, ValueError):
            b" ".decode(name, "replace")
            return codecs.lookup(name).name
    return ""


def _recoded(codec: str, text: str) -> str:
    """Decodes a cell as UTF-8 if it is valid as that, and otherwise with the stated codec.

    Files often lack their encoding or misstate it, and text is seldom valid UTF-8 by chance.
    """
    data = text.encode(_BYTES_AS_TEXT, "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252" if codec in ("", "utf-8") else codec, "replace")


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    # All of pyogrio's errors are of the first kind.
    except (RuntimeError, ValueError, sqlite3.Error):
        raise Refused(
            "damaged-file",
            f"{name} cannot be read: it is damaged, cut short, or not what its name says. "
            "Get it again, or have it exported as a GeoPackage or a shapefile.",
        ) from None
