"""One layer, with its columns chosen: its rows by field, and its geometry in degrees."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import Any, Final, NamedTuple

import numpy as np
import shapely

from cadfallback.errors import Refused
from cadfallback.limits import FIELD_CHARACTERS
from cadfallback.places.gis.cells import tidy
from cadfallback.places.gis.fields import FIELDS, POSITION_FIELDS
from cadfallback.places.gis.headers import GisField
from cadfallback.places.gis.projection import Projection
from cadfallback.places.gis.request import ImportRequest
from cadfallback.places.gis.source import FeatureBatch, Geometries, GisSource, shape_of
from cadfallback.places.place import District
from cadfallback.progress import Progress
from cadfallback.tables.candidates import single_columns
from cadfallback.tables.dates import read_written
from cadfallback.tables.mapping import ColumnMap, map_columns
from cadfallback.tables.table import quoted
from cadfallback.wording import counted

_EXAMPLES: Final = 3
_NO_TOWN: Final = re.compile(r"UNINC(?:ORPORATED)?\b.*|UNKNOWN")
_LAT_LON: Final = re.compile(r"\((-?[\d.]+), ?(-?[\d.]+)\)")
_SRID: Final = re.compile(r"^SRID=(\d+);", re.IGNORECASE)
_RETIRED: Final = ("RETIRED", "DELETED", "HISTORIC", "HISTORICAL", "OBSOLETE", "VACATED")
_POINT_KINDS: Final = ("addresses", "places", "intersections")
_LISTS: Final = ("alias", "cross_street")
"""The fields whose columns each hold a name of their own, and not a part of one."""
_EARLIEST_REAL_YEAR: Final = 1971
"""Programs write their day zero for no date."""


class Cells(dict[str, str]):
    """A row's tidied text, by field. A field without a column is blank."""

    def __missing__(self, field: str) -> str:
        return ""


class GisRow(NamedTuple):
    number: int
    cells: Cells
    geometry: Any
    """The row's shape in degrees, or None."""


class SkippedRows:
    """Counts the rows that were left out or mended, by cause."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._examples: defaultdict[str, list[str]] = defaultdict(list)

    def left_out(self, row: int, cause: str, text: str = "") -> None:
        self.remark(row, f"Left out, {cause}", text)

    def remark(self, row: int, remark: str, text: str = "") -> None:
        self._counts[remark] += 1
        if len(examples := self._examples[remark]) < _EXAMPLES:
            examples.append(f"{row} {quoted(text)}" if text.strip() else str(row))

    def lines(self) -> list[str]:
        return [
            f"{remark}: {counted(count, 'row')} ({'such as ' * (count > _EXAMPLES)}"
            f"row{'s' * (count > 1)} {', '.join(self._examples[remark])})."
            for remark, count in self._counts.most_common()
        ]


def columns_for(source: GisSource, kind: str, mapped: Mapping[str, str]) -> ColumnMap:
    blank = frozenset(one.header for one in single_columns(source.sample) if not one.values)
    fields = [replace(field, blank_columns=blank) for field in FIELDS[kind]]
    draft = map_columns(source.sample, fields, mapped).columns

    def is_detected(field: GisField) -> bool:
        if field.name in POSITION_FIELDS and source.geometries is not None:
            return False
        is_needless = any(draft[name] for name in field.needless_with)
        return not is_needless and (not field.needs or bool(draft[field.needs]))

    fields = [field if is_detected(field) else field.undetected() for field in fields]
    if kind == "addresses" and draft["suffix"] and not draft["street"]:
        # Beside a column of types, a bare NAME is no business or resident.
        fields = [replace(f, spellings="name") if f.name == "street" else f for f in fields]
    return map_columns(source.sample, fields, mapped)


class LayerReader:
    def __init__(self, source: GisSource, kind: str, request: ImportRequest) -> None:
        self.source, self.kind, self.request = source, kind, request
        self.map = columns_for(source, kind, request.mapped)
        self.columns = {
            field.name: self._in_order(field)
            for field in FIELDS[kind]
            if self.map.columns[field.name]
        }
        """The columns of each field that has any."""
        table = source.sample
        cells = {name: [row.cells[i] for row in table.rows] for i, name in enumerate(table.columns)}
        self._sample = FeatureBatch([row.number for row in table.rows], cells, source.geometries)
        self.shape = shape_of(self._geometries(self._sample))
        self.notes: list[str] = []
        self.skipped = SkippedRows()
        self.projection: Projection | None = None
        self.rows_read = 0

    def has(self, *fields: str) -> bool:
        return any(field in self.columns for field in fields)

    def sample(self) -> list[Cells]:
        return list(self._cells(self._sample))

    def check_against_preview(self) -> None:
        """Refuses a table whose first rows, which a preview shows, suggest other columns."""
        if self.source.start and not self.map.problems:
            # A column with no header is not in a preview if it is blank there.
            with suppress(Refused):
                shown = columns_for(self.source.start, self.kind, self.request.mapped)
                self.map.compare_with_preview(shown)
            self.map.check()

    def project(self) -> None:
        """Chooses the projection, or refuses the layer."""
        if (sample := self._geometries(self._sample)) is not None:
            stated = self.source.crs or self._srid()
            self.projection = Projection(self.source.name, stated, self.request.crs, sample)
            self.notes += self.projection.notes
        elif self.kind in _POINT_KINDS:
            self.notes.append(
                "No coordinates were found, so these cannot be put on the map or in a drawn zone. "
                "If it has them, name them with --map."
            )

    def batches(self, most: int, progress: Progress) -> Iterator[list[GisRow]]:
        """Yields the rows in batches, without those that are expired, retired or too long."""
        wanted = list(dict.fromkeys(name for each in self.columns.values() for name in each))
        for batch in self.source.batches(wanted, most):
            progress(self.rows_read, min(most, self.source.count))
            self.rows_read += len(batch.numbers)
            too_long = self._too_long(batch)
            rows = map(GisRow, batch.numbers, self._cells(batch), self._in_degrees(batch))
            yield [one for one in rows if one.number not in too_long and self._is_current(one)]

    def district(self, cells: Cells, side: str = "") -> District:
        """Returns the row's district, or a side's, whose blanks are filled from the row's."""
        town, postcode, zone = cells["town"], cells["postcode"], cells["zone"]
        if side:
            town, postcode = cells[f"{side}_town"] or town, cells[f"{side}_postcode"] or postcode
            zone = cells[f"{side}_zone"] or zone
        return _district(town, postcode, zone, self.request.town)

    def _in_order(self, field: GisField) -> Sequence[str]:
        """Returns a field's columns in the order of a name's parts, not in the file's order."""
        columns = self.map.columns[field.name]
        ranks = {name: match.rank for name in columns if (match := field.match(name))}
        if field.gathers and len(ranks) == len(columns):
            return sorted(columns, key=lambda name: -ranks[name])
        return columns

    def _cells(self, batch: FeatureBatch) -> Iterator[Cells]:
        texts = {}
        for field, columns in self.columns.items():
            if field not in POSITION_FIELDS:
                parts = [list(map(tidy, batch.cells[column])) for column in columns]
                join = ";".join if field in _LISTS else " ".join
                joined = (join(filter(None, row)) for row in zip(*parts, strict=True))
                texts[field] = list(joined) if parts[1:] else parts[0]
        rows = zip(batch.numbers, *texts.values(), strict=True)
        return (Cells(zip(texts, row[1:], strict=True)) for row in rows)

    def _too_long(self, batch: FeatureBatch) -> set[int]:
        found = set()
        for column in {c for f, each in self.columns.items() if f != "geometry" for c in each}:
            if max(map(len, batch.cells[column]), default=0) <= FIELD_CHARACTERS:
                continue
            for number, cell in zip(batch.numbers, batch.cells[column], strict=True):
                if len(cell) > FIELD_CHARACTERS and number not in found:
                    found.add(number)
                    cause = f"a field has more than {FIELD_CHARACTERS} characters"
                    self.skipped.left_out(number, cause, cell)
        return found

    def _is_current(self, row: GisRow) -> bool:
        expires, status = row.cells.get("expires"), row.cells.get("status")
        if status in _RETIRED:
            self.skipped.left_out(row.number, "retired", status)
            return False
        if expires and _is_past(expires, self.request.today):
            self.skipped.left_out(row.number, "expired", expires)
            return False
        return True

    def _in_degrees(self, batch: FeatureBatch) -> Sequence[Any]:
        geometries = self._geometries(batch)
        if geometries is None or self.projection is None:
            return [None] * len(batch.numbers)
        geometries, is_wrong = self.projection.in_degrees(geometries)
        is_missing = shapely.is_missing(geometries) | shapely.is_empty(geometries)
        geometries[is_missing] = None
        for index in np.flatnonzero(is_missing).tolist():
            cause = (
                "are 0, 0 or far from the rest" if is_wrong[index] else "are missing or unreadable"
            )
            self.skipped.remark(batch.numbers[index], f"Not placed, as the coordinates {cause}")
        return list(geometries)

    def _geometries(self, batch: FeatureBatch) -> Geometries | None:
        if self.has("lat") and self.has("lon"):
            x, y = (
                [_coordinate(cell) for cell in batch.cells[self.columns[field][0]]]
                for field in ("lon", "lat")
            )
            points = np.asarray(shapely.points(x, y))
            points[~(np.isfinite(x) & np.isfinite(y))] = None
            return points
        if self.has("geometry"):
            texts = [_as_wkt(cell) for cell in batch.cells[self.columns["geometry"][0]]]
            return np.asarray(shapely.from_wkt(texts, on_invalid="fix"))
        return batch.geometries

    def _srid(self) -> str:
        cells = (c for name in self.columns.get("geometry", ()) for c in self._sample.cells[name])
        return next((found[1] for cell in cells if (found := _SRID.match(cell))), "")


@lru_cache(maxsize=4096)
def _district(town: str, postcode: str, zone: str, default_town: str) -> District:
    town = tidy(default_town) if not town or _NO_TOWN.fullmatch(town) else town
    if found := re.fullmatch(r"(\d{3,5})(?:-?\d{4})?", postcode):
        # A column of numbers has lost the zeros that New England's begin with.
        postcode = found[1].zfill(5)
    return District(town, postcode if postcode.strip("0-") else "", zone if zone.strip("0") else "")


@lru_cache(maxsize=4096)
def _is_past(text: str, today: date) -> bool:
    written = read_written(text)
    day = written and (written.month_first or written.day_first)
    return bool(day and day.year >= _EARLIEST_REAL_YEAR and day < today)


def _coordinate(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        text = cell.upper().replace("−", "-").replace("°", "").replace(" ", "")
    is_decimal_comma = text.count(",") == 1 and "." not in text
    try:
        number = float(
            text.lstrip("(").rstrip("NSEW)-").replace(",", "." if is_decimal_comma else "")
        )
    except ValueError:
        return np.nan
    # A spreadsheet may show a negative number as an accountant would.
    return -abs(number) if text.endswith(("S", "W", ")", "-")) else number


def _as_wkt(cell: str) -> str:
    """Returns a cell as WKT, given that open data portals write a point as `(37.7, -122.4)`."""
    pair = _LAT_LON.fullmatch(cell)
    return f"POINT ({pair[2]} {pair[1]})" if pair else _SRID.sub("", cell)


Batches = Iterable[Sequence[GisRow]]
