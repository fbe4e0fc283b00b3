"""CAD's export, with the columns that the reader of calls has no use for."""

from collections.abc import Iterator
from datetime import tzinfo
from itertools import islice
from typing import Final

from cadfallback.clock import Instant
from cadfallback.errors import Refused
from cadfallback.progress import Progress, no_progress
from cadfallback.tables.dates import read_written
from cadfallback.tables.field import Field
from cadfallback.tables.mapping import ColumnMap, map_columns
from cadfallback.tables.table import Row, Table
from cadfallback.tables.times import TimeReader
from sync.cad.sources.calls import SourceCall
from sync.cad.sources.fields import TIME_FIELDS
from sync.cad.sources.own_export import is_own
from sync.cad.sources.source import read_source, usable_number

UNNUMBERED: Final = "(no number)"

_A_TIME: Final = Field("time", "Time", "time", is_time=True)
_CELLS_SAMPLED: Final = 10


class CadExport:
    def __init__(
        self,
        table: Table,
        columns: ColumnMap,
        zone: tzinfo,
        day_first: bool | None = None,
        progress: Progress = no_progress,
    ) -> None:
        self.table, self.columns = table, columns
        self.source = read_source(table, columns, zone, day_first=day_first, progress=progress)
        self.calls = self.source.calls
        self.is_ours = is_own(table.columns)
        self._zone, self._day_first = zone, day_first
        self._rows = {row.number: row for row in table.rows}

    @property
    def is_of_our_drill(self) -> bool:
        if not self.is_ours:
            return False
        column = [name.strip().lower() for name in self.table.columns].index("drill")
        return any(row.cells[column] == "yes" for row in self.table.rows)

    def rows_of(self, call: SourceCall) -> list[Row]:
        return [self._rows[number] for number in call.rows]

    def other_times(self) -> Iterator[tuple[str, dict[int, Instant]]]:
        """Yields each unused column of dates and times, with its time for each call, by index."""
        used = {name for field in TIME_FIELDS for name in self.columns.columns[field]}
        firsts = tuple(self._rows[call.row] for call in self.calls)
        for index, name in enumerate(self.table.columns):
            filled = filter(None, (row.cells[index] for row in firsts))
            sample = [read_written(cell) for cell in islice(filled, _CELLS_SAMPLED)]
            timed = sum(bool(one and one.has_date and one.clock) for one in sample)
            if name not in used and timed * 2 > len(sample):
                rows = tuple(Row(row.number, (row.cells[index],)) for row in firsts)
                yield name, self._times_in(Table(self.table.name, (name,), rows))

    def _times_in(self, table: Table) -> dict[int, Instant]:
        columns = map_columns(table, [_A_TIME], {_A_TIME.name: table.columns[0]})
        try:
            reader = TimeReader(table, columns, [_A_TIME.name], self._zone, self._day_first)
        except Refused:
            # Nobody asked for this column, so dates of both orders in it are no fault of the file.
            return {}
        times = (reader.read(row, _A_TIME.name).at for row in table.rows)
        return {index: at for index, at in enumerate(times) if at is not None}


def name_of(call: SourceCall) -> str:
    """Returns CAD's number for a call, or the row of one that has none."""
    number = call.card.source_number
    return number if usable_number(number) else f"row {call.row}"


def number_to_record(call: SourceCall) -> str:
    """Returns CAD's number, or else a mark that is the same however the file is sorted or saved."""
    number = call.card.source_number
    return number if usable_number(number) else f"{UNNUMBERED} {call.key[:8].upper()}"
