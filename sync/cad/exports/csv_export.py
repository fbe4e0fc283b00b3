"""Writes calls as CSV. docs/manual/exports.md lists the columns."""

import codecs
import csv
import re
from collections.abc import Iterable, Sequence
from typing import BinaryIO, Final

from cadfallback.agency.profiles import ProfileColumn
from sync.cad.exports.fields import ExportRow
from sync.cad.exports.layouts import Layout, header, unit_rows

# Apostrophes in front count too, so that a reader can always take exactly one off.
_FORMULA: Final = re.compile(r"'*[=+\-@\t\r]")


def write_call_csv(stream: BinaryIO, rows: Iterable[ExportRow], layout: Layout) -> None:
    """Writes a row for each call. The stream stays open."""
    _write(stream, rows, layout, layout.call_columns)


def write_unit_csv(stream: BinaryIO, rows: Iterable[ExportRow], layout: Layout) -> None:
    """Writes a row for each unit on each call."""
    _write(stream, (trip for row in rows for trip in unit_rows(row)), layout, layout.unit_columns)


def write_text_csv(
    stream: BinaryIO, headings: Sequence[str], rows: Iterable[Iterable[str]]
) -> None:
    """Writes any table of text."""
    _write_cells(stream, headings, (map(_guarded, row) for row in rows))


def _write(
    stream: BinaryIO, rows: Iterable[ExportRow], layout: Layout, columns: Sequence[ProfileColumn]
) -> None:
    cells = ([_cell(layout, column, row) for column in columns] for row in rows)
    _write_cells(stream, [header(column) for column in columns], cells)


def _write_cells(stream: BinaryIO, headings: Sequence[str], rows: Iterable[Iterable[str]]) -> None:
    """Writes rows that a spreadsheet opens as UTF-8, and in which it finds no formula."""
    # Unlike a TextIOWrapper, this one does not close the stream when it is dropped.
    writer = csv.writer(codecs.getwriter("utf-8-sig")(stream, "backslashreplace"))
    writer.writerow(map(_guarded, headings))
    writer.writerows(rows)


def _cell(layout: Layout, column: ProfileColumn, row: ExportRow) -> str:
    value = layout.value(column, row)
    if value is None or value in ("", ()):
        return ""
    text = layout.text(column, value)
    # A number of ours is no formula, although it may start with a minus sign.
    return text if isinstance(value, float) else _guarded(text)


def _guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text
