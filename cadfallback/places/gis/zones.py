"""Zone polygons."""

from collections.abc import Iterator
from typing import Any

import shapely

from cadfallback.places.geometry import LatLon
from cadfallback.places.gis.cells import uses_in_cell, uses_in_name
from cadfallback.places.gis.reading import Batches, LayerReader
from cadfallback.places.gis.request import EVERY_DISCIPLINE, ZONE_USES
from cadfallback.places.place import ANY_DISCIPLINE
from cadfallback.places.street_files.features import LIMITS, Area
from cadfallback.tables.table import quoted


def layer_uses(reader: LayerReader) -> tuple[tuple[str, ...], str]:
    """Returns whose the zones are where no cell says, and the name that tells so, if one does."""
    if reader.request.discipline:
        return (reader.request.discipline,), ""
    names = reader.source.name, reader.request.default_name, *reader.columns.get("name", ())
    told = ((uses, name) for name in names if (uses := uses_in_name(name)))
    return next(told, ((EVERY_DISCIPLINE,), ""))


def read_zones(reader: LayerReader, batches: Batches) -> Iterator[Area]:
    usual, told_by = layer_uses(reader)
    by_row = reader.has("discipline") and not reader.request.discipline
    if not by_row and not reader.request.discipline:
        why = f"going by the name {quoted(told_by)}" if told_by else "as nothing names one"
        labels = " and ".join(ZONE_USES[use] for use in usual)
        reader.notes.append(f"Taken as: {labels}, {why}. Change that with --discipline.")
    for number, cells, geometry in (row for batch in batches for row in batch):
        uses = uses_in_cell(cells["discipline"]) if by_row else usual
        if not uses:
            uses = usual
            remark = f"Taken as: {ZONE_USES[usual[0]]}, for naming no discipline"
            reader.skipped.remark(number, remark, cells["discipline"])
        name = cells["name"] or (LIMITS.upper() if uses == (LIMITS,) else "")
        if geometry is not None and not geometry.is_valid:
            reader.skipped.remark(number, "An outline that crosses itself was mended", name)
            geometry = shapely.make_valid(geometry, method="structure", keep_collapsed=False)
        polygons = _polygons(geometry)
        if not (name and polygons):
            reader.skipped.left_out(number, "no outline" if name else "no name", name)
            continue
        for use in uses:
            discipline = ANY_DISCIPLINE if use == EVERY_DISCIPLINE else use
            yield from (Area(name, discipline, _rings(polygon)) for polygon in polygons)


def _polygons(geometry: Any) -> list[shapely.Polygon]:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if isinstance(part, shapely.Polygon) and part.area]


def _rings(polygon: shapely.Polygon) -> list[list[LatLon]]:
    rings = (polygon.exterior, *polygon.interiors)
    return [[LatLon(lat, lon) for lon, lat in ring.coords] for ring in rings]
