"""Writing small GIS files in each format, and reading them as an import does."""

import csv
import json
import tempfile
import zipfile
from datetime import date
from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely

from cadfallback.limits import TABLE_ROWS
from cadfallback.places.gis.conversion import Conversion
from cadfallback.places.gis.request import ImportRequest
from cadfallback.progress import no_progress

TODAY = date(2026, 12, 21)
_DRIVERS = {".shp": "ESRI Shapefile", ".gpkg": "GPKG", ".gdb": "OpenFileGDB"}


def write_layer_file(path, columns, geometries=None, crs="EPSG:4326", layer=None, **options):
    """Writes a layer in the format that the name's ending says. A geometry may be given as WKT."""
    if geometries is not None and any(isinstance(one, str) for one in geometries):
        geometries = shapely.from_wkt(geometries)
    if path.suffix in _DRIVERS:
        _write_with_gdal(path, columns, geometries, crs, layer, options)
    elif path.suffix == ".geojson":
        _write_geojson(path, columns, geometries, crs)
    else:
        shapes = {} if geometries is None else {"WKT": shapely.to_wkt(geometries, -1)}
        with path.open("w", newline="", encoding="utf-8") as stream:
            rows = zip(*columns.values(), *shapes.values(), strict=True)
            csv.writer(stream).writerows([[*columns, *shapes], *rows])
    return path


def zipped(path, files, inside=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, inside + file.name)
    return path


def request_for(kind, path, **options):
    return ImportRequest(kind, path, TODAY, **options)


def read_features(kind, path, **options):
    """Returns the features and the report, read in this process."""
    with tempfile.TemporaryDirectory() as scratch:
        conversion = Conversion(request_for(kind, path, **options), Path(scratch))
        return list(conversion.features(TABLE_ROWS, no_progress)), conversion.report


def _write_with_gdal(path, columns, geometries, crs, layer, options):
    values = [
        np.array(cells, dtype=object if isinstance(cells[0], str) else None)
        for cells in columns.values()
    ]
    values = [cells.astype("int32") if cells.dtype == "int64" else cells for cells in values]
    kind = None
    if geometries is not None:
        drawn = [one for one in geometries if one is not None]
        kind = max((one.geom_type for one in drawn), key=len) + " Z" * drawn[0].has_z
    pyogrio.raw.write(
        path,
        None if geometries is None else shapely.to_wkb(geometries),
        values,
        list(columns),
        layer=layer,
        driver=_DRIVERS[path.suffix],
        geometry_type=kind,
        crs=crs if kind else None,
        **options,
    )


def _write_geojson(path, columns, geometries, crs):
    features = [
        {
            "type": "Feature",
            "properties": dict(zip(columns, row, strict=True)),
            "geometry": geometry and json.loads(shapely.to_geojson(geometry)),
        }
        for geometry, *row in zip(geometries, *columns.values(), strict=True)
    ]
    named = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:{crs.replace(':', '::')}"}}
    collection = {"type": "FeatureCollection", "crs": named, "features": features}
    path.write_text(json.dumps(collection, ensure_ascii=False), encoding="utf-8")
