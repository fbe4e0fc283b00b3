"""A layer or a table, once the format that it came in no longer matters."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Final, NamedTuple, TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray

from cadfallback.tables.table import Row, Table

Geometries: TypeAlias = NDArray[np.object_]
"""An array of Shapely's geometries, with None where a row has none."""

BATCH_ROWS: Final = 20_000
_SAMPLE_RUNS: Final = 12
_RUN_ROWS: Final = 25


class GeometryKind(StrEnum):
    POINT = "points"
    LINE = "lines"
    POLYGON = "polygons"
    NONE = "no geometry"


class FeatureBatch(NamedTuple):
    numbers: Sequence[int]
    cells: Mapping[str, Sequence[str]]
    """The text of each row, by column."""
    geometries: Geometries | None


Read: TypeAlias = Callable[[range, Sequence[str]], FeatureBatch]
"""Gives some columns of the rows at some indexes."""


@dataclass(frozen=True)
class GisSource:
    name: str
    count: int
    read: Read
    sample: Table
    """Rows from all through it, to choose columns by."""
    geometries: Geometries | None
    """The geometries of the sample's rows."""
    crs: str = ""
    """The projection, as the file states it."""
    caveat: str = ""
    """Says that only the start of a table was read."""
    start: "GisSource | None" = None
    """What a preview reads of a table, where that is less than all."""

    def batches(self, columns: Sequence[str], most: int) -> Iterator[FeatureBatch]:
        end = min(self.count, most)
        for start in range(0, end, BATCH_ROWS):
            yield self.read(range(start, min(start + BATCH_ROWS, end)), columns)


def sampled(
    name: str, columns: Sequence[str], count: int, read: Read, crs: str, notes: Sequence[str]
) -> GisSource:
    step = max(count // _SAMPLE_RUNS, _RUN_ROWS)
    runs = [read(range(at, min(at + _RUN_ROWS, count)), columns) for at in range(0, count, step)]
    rows = tuple(
        Row(number, tuple(run.cells[column][index].strip() for column in columns))
        for run in runs
        for index, number in enumerate(run.numbers)
    )
    drawn = [run.geometries for run in runs if run.geometries is not None]
    geometries = np.concatenate(drawn) if drawn else None
    if shape_of(geometries) is GeometryKind.NONE and count <= len(rows):
        geometries = None
    return GisSource(
        name, count, read, Table(name, tuple(columns), rows, (*notes,)), geometries, crs
    )


def table_source(table: Table) -> GisSource:
    def read(indexes: range, columns: Sequence[str]) -> FeatureBatch:
        rows = table.rows[indexes.start : indexes.stop]
        at_column = {column: table.columns.index(column) for column in columns}
        cells = {column: [row.cells[at] for row in rows] for column, at in at_column.items()}
        return FeatureBatch([row.number for row in rows], cells, None)

    source = sampled(table.name, table.columns, len(table.rows), read, "", table.notes)
    start = table_source(table.start) if table.start else None
    return replace(source, caveat=table.caveat, start=start)


def shape_of(geometries: Geometries | None) -> GeometryKind:
    """Returns the kind that most of the geometries are."""
    if geometries is None:
        return GeometryKind.NONE
    dimensions = shapely.get_dimensions(geometries[~shapely.is_empty(geometries)])
    found = dimensions[dimensions >= 0]
    return list(GeometryKind)[np.bincount(found).argmax()] if len(found) else GeometryKind.NONE


def cell_text(value: object) -> str:
    """Returns a value as text, given that whole numbers arrive as floats if a cell is blank."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return "" if value != value else str(int(value)) if value.is_integer() else repr(value)
    return "" if value is None else str(value)
