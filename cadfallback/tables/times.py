"""From the dates and times of a table to instants: the order of day and month, and the zone."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from enum import Enum, auto
from typing import NamedTuple

from cadfallback.clock import HOUR_MS, Instant, instant_of, local
from cadfallback.errors import Refused
from cadfallback.tables.candidates import is_no_time
from cadfallback.tables.dates import WrittenTime, read_clock, read_written
from cadfallback.tables.headers import header_words
from cadfallback.tables.mapping import ColumnMap
from cadfallback.tables.table import Row, Table, quoted

# A bare time a little before the one it follows is a slip of the clocks, not nearly a day later.
_SLIP_MS = 2 * HOUR_MS
_SHORT_YEAR = re.compile(r"\d\d[-.]\d\d[-.]\d\d(?!\d)")


class Doubt(Enum):
    UNREADABLE = auto()
    REPEATED_HOUR = auto()
    SKIPPED_HOUR = auto()
    OTHER_ORDER = auto()
    """It is a date only with its day and month the other way around."""
    NO_TIME_OF_DAY = auto()


class ParsedTime(NamedTuple):
    at: Instant | None
    doubt: Doubt | None = None


class TimeReader:
    """Reads the time fields of one table, all with the same order of day and month."""

    def __init__(
        self,
        table: Table,
        columns: ColumnMap,
        fields: Sequence[str],
        zone: tzinfo,
        day_first: bool | None = None,
    ) -> None:
        self._columns = columns
        self._zone = zone
        self.notes: list[str] = []
        self._written = {field: _read_column(table, columns, field) for field in fields}
        self._timed = {
            field: any(written and written.clock for written in column.values())
            for field, column in self._written.items()
        }
        self._zones = {field: self._zone_of(field) for field in fields}
        self._day_first = self._is_day_first(table) if day_first is None else day_first
        self._note_assumptions(table)

    def read(self, row: Row, field: str, after: Instant | None = None) -> ParsedTime:
        """Reads one time field of a row.

        `after` is the time that this one follows. It dates a bare time of day, and chooses within
        the hour that is repeated when the clocks go back.
        """
        if row.number not in self._written[field]:
            return ParsedTime(None)
        written = self._written[field][row.number]
        if written is None or not (written.has_date or after is not None):
            return ParsedTime(None, Doubt.UNREADABLE)
        zone = self._zones[field] if written.offset is None else timezone(written.offset)
        clock = written.clock or timedelta()
        day = written.day_first if self._day_first else written.month_first
        if day is None and (other := written.month_first or written.day_first):
            return ParsedTime(_on_day(other, clock, zone, after).at, Doubt.OTHER_ORDER)
        if day is None:
            return _next_at(clock, zone, after or 0)
        reading = _on_day(day, clock, zone, after)
        if written.clock is None and len(self._columns.columns[field]) > 1:
            return ParsedTime(reading.at, Doubt.NO_TIME_OF_DAY)
        return reading

    def _zone_of(self, field: str) -> tzinfo:
        for column in self._columns.columns.get(field, ()):
            if header_words(column) & {"utc", "gmt"}:
                self.notes.append(f"The times in '{column}' were read as UTC, as its header says.")
                return UTC
        return self._zone

    def _is_day_first(self, table: Table) -> bool:
        examples: dict[tuple[bool, bool], tuple[Row, str]] = {}
        for row in table.rows:
            for field, column in self._written.items():
                if (written := column.get(row.number)) and written.month_first != written.day_first:
                    possible = bool(written.month_first), bool(written.day_first)
                    examples.setdefault(possible, (row, field))
        shown = {
            possible: f"{quoted(self._columns.text(row, field))} in row {row.number}"
            for possible, (row, field) in examples.items()
        }
        month, day = shown.get((True, False)), shown.get((False, True))
        if month and day:
            raise Refused(
                "mixed-date-order",
                f"{table.name}: {month} has the month first, but {day} has the day first. "
                "Correct the dates, or give --month-first or --day-first.",
            )
        if day:
            self.notes.append(f"Dates were read with the day first, because of {day}.")
        elif not month and (either := shown.get((True, True))):
            self.notes.append(
                f"No date shows whether the month or the day comes first, as with {either}. "
                "They were read with the month first; give --day-first if that is wrong."
                if table.is_whole
                else f"No date so far shows whether the month or the day comes first, as with "
                f"{either}. The rest of the file will decide, and failing that the month is "
                "first. To settle it now, give --month-first or --day-first."
            )
        return bool(day)

    def _note_assumptions(self, table: Table) -> None:
        in_our_zone = short_year = False
        for field, column in self._written.items():
            values = [written for written in column.values() if written]
            if not values:
                continue
            name = "+".join(self._columns.columns[field])
            if not self._timed[field]:
                self.notes.append(f"'{name}' has no times of day, so midnight was used.")
            if not all(written.has_date for written in values):
                self.notes.append(
                    f"'{name}' has times without dates. Each was dated by the time before it in "
                    "its row, going past midnight where needed."
                )
            if self._zones[field] is self._zone:
                in_our_zone |= any(written.offset is None for written in values)
            short_year |= any(
                _SHORT_YEAR.match(self._columns.text(r, field)) for r in table.rows[:9]
            )
        if short_year:
            self.notes.append("In dates with a two-digit year, the year was taken to come last.")
        if in_our_zone:
            self.notes.append(f"Times without an offset were read as {self._zone} time.")


def _read_column(table: Table, columns: ColumnMap, field: str) -> dict[int, WrittenTime | None]:
    """Reads a field of each row, by number. An unreadable one is None, and a blank is left out."""
    if not columns.columns.get(field):
        return {}
    cells = {row.number: columns.cells(row, field) for row in table.rows}
    # Where a column holds 140509, its 509 is 00:05:09 with the zeros dropped.
    has_seconds = any(len(parts[-1]) == 6 and parts[-1].isdecimal() for parts in cells.values())
    readings = {parts: _read_cells(parts, has_seconds) for parts in set(cells.values())}
    return {
        number: readings[parts]
        for number, parts in cells.items()
        if not all(is_no_time(part) for part in parts)
    }


def _read_cells(parts: tuple[str, ...], has_seconds: bool) -> WrittenTime | None:
    last = parts[-1].zfill(6) if has_seconds and parts[-1].isdecimal() else parts[-1]
    if len(parts) != 2:
        return read_written(" ".join((*parts[:-1], last)).strip())
    day, clock = read_written(parts[0]), read_clock(last) or read_written(last)
    if is_no_time(last):
        return day
    if is_no_time(parts[0]):
        return clock
    if day and clock and not day.has_date:
        day, clock = clock, day
    if not (day and day.has_date and clock and clock.clock is not None):
        return read_written(" ".join(parts))
    return day._replace(clock=clock.clock, offset=clock.offset)


def _on_day(day: date, clock: timedelta, zone: tzinfo, after: Instant | None) -> ParsedTime:
    moment = datetime.combine(day, time(), zone) + clock
    first, again = instant_of(moment), moment.replace(fold=1)
    if again.utcoffset() == moment.utcoffset():
        return ParsedTime(first)
    second = instant_of(again)
    if first > second:
        # Read by a clock that had not yet been put forward.
        return ParsedTime(first, Doubt.SKIPPED_HOUR)
    return ParsedTime(second if after is not None and first < after else first, Doubt.REPEATED_HOUR)


def _next_at(clock: timedelta, zone: tzinfo, after: Instant) -> ParsedTime:
    earliest = after - _SLIP_MS
    day = local(earliest, zone).date()
    reading = _on_day(day, clock, zone, after)
    if reading.at is not None and reading.at >= earliest:
        return reading
    return _on_day(day + timedelta(days=1), clock, zone, after)
