"""Calls as a workbook. It is built in memory, so no caller's data is in a temporary file."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from io import BytesIO
from typing import Any, BinaryIO, Final

from xlsxwriter import Workbook

from cadfallback.agency.profiles import ProfileColumn
from cadfallback.clock import local
from cadfallback.errors import Refused
from sync.cad.exports.fields import ADDED_TRIP_FIELDS, TRIP_FIELDS, ExportRow, Time
from sync.cad.exports.layouts import Layout, for_a_spreadsheet, header

CELL_CHARACTERS: Final = 32_767
SHEET_ROWS: Final = 1_048_576

_OUR_UNIT_COLUMNS: Final = tuple(
    map(
        ProfileColumn,
        (
            "number",
            "type",
            "location",
            "received_at",
            *TRIP_FIELDS,
            "drill",
            "cad_number",
            *ADDED_TRIP_FIELDS,
        ),
    )
)
_GOES_ON: Final = " […goes on in the sheet Continued]"
# A character outside the basic plane counts as two in a cell.
_PART_CHARACTERS: Final = (CELL_CHARACTERS - len(_GOES_ON)) // 2
_WIDEST_COLUMN: Final = 50


def write_workbook(
    stream: BinaryIO,
    rows: Iterable[ExportRow],
    layout: Layout,
    drill: bool,
    about: Mapping[str, str],
) -> None:
    """Writes sheets of calls and of units, and a last one with what `about` says of the export."""
    book = _Book(layout, drill)
    calls = book.table("Calls", layout.call_columns)
    unit_columns = layout.unit_columns if layout.profile.columns else _OUR_UNIT_COLUMNS
    units = book.table("Units", unit_columns) if layout.has_units else None
    for row in rows:
        book.add(calls, layout.call_columns, row)
        if units is not None:
            for trip in row.call.assignments:
                book.add(units, unit_columns, row._replace(trip=trip))
    stream.write(book.finished({**about, "Times are in": str(layout.zone)}))


class _Sheet:
    def __init__(self, workbook: Any, name: str, headers: Sequence[str]) -> None:
        self._sheet = workbook.add_worksheet(name)
        self._widths = [0] * len(headers)
        self._row = 0
        bold = workbook.add_format({"bold": True, "bottom": 1})
        for index, title in enumerate(headers):
            self.text(index, title, bold)
            self._widths[index] += 2  # For the filter's button.

    def next_row(self) -> None:
        self._row += 1
        if self._row == SHEET_ROWS:
            raise Refused(
                "too-many-rows",
                f"A sheet holds {SHEET_ROWS:,} rows. Export fewer calls, or use CSV.",
            )

    def text(self, index: int, text: str, style: Any = None) -> None:
        """Writes text as text: never as a formula, a number or a link, whatever it looks like."""
        self._widen(index, len(text))
        if text.startswith("<r>") and text.endswith("</r>"):
            # The library would write this one as its own markup, without escaping it.
            self._sheet.write_rich_string(self._row, index, "<", "r", text[2:])
        elif text:
            self._sheet.write_string(self._row, index, text, style)

    def value(self, index: int, value: object, width: int, style: Any = None) -> None:
        self._widen(index, width)
        self._sheet.write(self._row, index, value, style)

    def finish(self) -> None:
        last = len(self._widths) - 1
        for index, width in enumerate(self._widths):
            self._sheet.set_column(index, index, min(width + 2, _WIDEST_COLUMN))
        self._sheet.freeze_panes(1, 0)
        self._sheet.autofilter(0, 0, self._row, last)
        self._sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def _widen(self, index: int, width: int) -> None:
        self._widths[index] = max(self._widths[index], width)


class _Book:
    def __init__(self, layout: Layout, drill: bool) -> None:
        self._layout, self._prefix = layout, "DRILL " if drill else ""
        self._content = BytesIO()
        self._workbook = Workbook(self._content, {"in_memory": True, "remove_timezone": True})
        self._sheets: list[_Sheet] = []
        self._styles: dict[str, Any] = {}
        self._continued: dict[tuple[str, str], list[str]] = {}

    def table(self, name: str, columns: Sequence[ProfileColumn]) -> _Sheet:
        return self._sheet(name, [header(column) for column in columns])

    def add(self, sheet: _Sheet, columns: Sequence[ProfileColumn], row: ExportRow) -> None:
        sheet.next_row()
        layout = self._layout
        for index, column in enumerate(columns):
            value = layout.value(column, row)
            if isinstance(value, Time):
                date_format = layout.date_format(column)
                moment = local(value, layout.zone)
                sheet.value(index, moment, len(date_format) or 19, self._style(date_format))
            elif isinstance(value, float):
                sheet.value(index, value, 11)
            else:
                sheet.text(index, self._fitted(layout.text(column, value), column, row))

    def finished(self, about: Mapping[str, str]) -> bytes:
        if self._continued:
            self._list("Continued", ("number", "column", "part", "text"), self._later_parts())
        self._list("About", ("This export", ""), about.items())
        for sheet in self._sheets:
            sheet.finish()
        self._workbook.close()
        return self._content.getvalue()

    def _sheet(self, name: str, headers: Sequence[str]) -> _Sheet:
        self._sheets.append(_Sheet(self._workbook, f"{self._prefix}{name}", headers))
        return self._sheets[-1]

    def _list(self, name: str, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        sheet = self._sheet(name, headers)
        for texts in rows:
            sheet.next_row()
            for index, text in enumerate(texts):
                sheet.text(index, text)

    def _style(self, date_format: str) -> Any:
        if date_format not in self._styles:
            style = {"num_format": for_a_spreadsheet(date_format), "align": "left"}
            self._styles[date_format] = self._workbook.add_format(style)
        return self._styles[date_format]

    def _fitted(self, text: str, column: ProfileColumn, row: ExportRow) -> str:
        if len(text) <= _PART_CHARACTERS or len(text.encode("utf-16-le")) <= 2 * CELL_CHARACTERS:
            return text
        first, *rest = (
            text[start : start + _PART_CHARACTERS]
            for start in range(0, len(text), _PART_CHARACTERS)
        )
        whose = f" of {row.trip.unit}" if column.field in ADDED_TRIP_FIELDS else ""
        self._continued[row.call.number, f"{header(column)}{whose}"] = rest
        return f"{first}{_GOES_ON}"

    def _later_parts(self) -> Iterator[Sequence[str]]:
        for (number, title), parts in self._continued.items():
            yield from ((number, title, str(turn), part) for turn, part in enumerate(parts, 2))
