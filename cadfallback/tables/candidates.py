"""The columns of a table as a field sees them: a header and a sample of values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from cadfallback.tables.dates import read_clock, read_written
from cadfallback.tables.field import TIME_WORDS, mostly
from cadfallback.tables.headers import header_words
from cadfallback.tables.table import Table

NULLS = frozenset(
    {"NULL", "null", "\\N", "NaN", "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "<null>", "(null)"}
)
"""What databases and spreadsheets write in place of nothing."""

_SAMPLE_ROWS = 200
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_SERIAL_WITH_TIME = re.compile(r"\d{5}[.,]\d{3,}")
_NO_TIME = re.compile(r"[\s:/.-]*|n/?a|none|nan|nat|0000-00-00.*", re.IGNORECASE)


class TimeContent(IntEnum):
    """What a column says about time. The greater says more."""

    NONE = 0
    EMPTY = 1
    DATE = 2
    CLOCK = 3
    BOTH = 4


@dataclass(frozen=True)
class ColumnCandidate:
    """One column, or a column of dates with its column of times."""

    columns: tuple[str, ...]
    sample: tuple[str, ...]
    """The same rows for every candidate of a table, blanks included."""

    @property
    def header(self) -> str:
        return self.columns[-1]

    @cached_property
    def values(self) -> list[str]:
        return [value for value in self.sample if value]

    @cached_property
    def timing(self) -> TimeContent:
        if len(self.columns) > 1:
            return TimeContent.BOTH
        values = [value for value in self.values if not is_no_time(value)]
        if not values:
            return TimeContent.EMPTY
        words = header_words(self.header)
        if mostly(_is_plain_number)(values) and not words & TIME_WORDS:
            # 1405 may well be a time, but only beside another that says so.
            return TimeContent.CLOCK if all(map(_is_military, values)) else TimeContent.NONE
        if "date" not in words and all(map(read_clock, values)):
            return TimeContent.CLOCK
        return _timing_of(values)

    @cached_property
    def is_plainly_time(self) -> bool:
        return self.timing > TimeContent.EMPTY and not mostly(_is_plain_number)(self.values)

    @property
    def shows_it_is_time(self) -> bool:
        """Says whether its values or header show a time. 911 under `Call Type` is not 9:11."""
        return self.is_plainly_time or bool(header_words(self.header) & TIME_WORDS)

    def on(self, day: "ColumnCandidate") -> "ColumnCandidate":
        """Joins this column of times to that column of dates. The times stay the sample."""
        return ColumnCandidate((*day.columns, *self.columns), self.sample)


def is_no_time(text: str) -> bool:
    """Says whether a cell is one of the usual ways to leave a time out."""
    return bool(_NO_TIME.fullmatch(text))


def single_columns(table: Table) -> list[ColumnCandidate]:
    rows = table.rows[:: max(1, len(table.rows) // _SAMPLE_ROWS)]
    return [
        ColumnCandidate(
            (name,), tuple("" if row.cells[i] in NULLS else row.cells[i] for row in rows)
        )
        for i, name in enumerate(table.columns)
    ]


def time_columns(singles: Sequence[ColumnCandidate]) -> list[ColumnCandidate]:
    """Returns the columns that hold times, with `Call Date` and `Call Time` made one."""
    dates = {_subject(single): single for single in singles if single.timing is TimeContent.DATE}
    found = []
    for single in singles:
        if single.timing is TimeContent.CLOCK and (day := dates.get(_subject(single))):
            found.append(single.on(day))
        elif single.timing is not TimeContent.NONE:
            found.append(single)
    return found


def _subject(candidate: ColumnCandidate) -> frozenset[str]:
    return header_words(candidate.header) - TIME_WORDS - {"of"}


def _timing_of(values: Sequence[str]) -> TimeContent:
    readable = [written for value in values if (written := read_written(value))]
    if len(readable) * 2 < len(values):
        return TimeContent.NONE
    dated = [written for written in readable if written.has_date]
    if len(dated) * 2 < len(readable):
        return TimeContent.CLOCK
    # A database writes a bare date with midnight after it.
    return TimeContent.BOTH if any(written.clock for written in dated) else TimeContent.DATE


def _is_plain_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) and not _SERIAL_WITH_TIME.fullmatch(text)


def _is_military(text: str) -> bool:
    return len(text) <= 4 and read_clock(text) is not None
