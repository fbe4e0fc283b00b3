"""The sheets of a spreadsheet file, as rows of text."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import IO

from cadfallback.errors import Refused
from cadfallback.tables import sizes
from cadfallback.tables.table import Row

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_CELL_NAME = re.compile(rb"""\sr=["']([A-Za-z]{1,7})(\d{1,10})["']""")
_CALAMINE_BYTES_A_CELL = 32


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


class Workbook:
    def __init__(self, name: str, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._name = name
        with self._refusing_damage():
            if data.startswith(_ZIP):
                _check_archive(name, data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.visible_sheets = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]

    def rows(self, sheet: str) -> list[Row]:
        with self._refusing_damage():
            cells = self._book.get_sheet_by_name(sheet)
            top, left = cells.start or (0, 0)
            sizes.check_grid(self._name, cells.height, left + cells.width)
            margin = ("",) * left
            return [
                Row(number, (*margin, *map(_text, values)))
                for number, values in enumerate(cells.to_python(), start=top + 1)
                if values.count("") < len(values)
            ]

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except (Refused, KeyboardInterrupt, SystemExit):
            raise
        # A panic in calamine's Rust arrives as a BaseException that cannot be imported.
        except BaseException:
            raise Refused(
                f"{self._name} cannot be opened as a spreadsheet: it is damaged, protected by a "
                "password, or another kind of file. Unpack it if it is a ZIP archive; otherwise "
                "save it again as XLSX or CSV, with no password."
            ) from None


def _check_archive(name: str, data: bytes) -> None:
    """Calamine lays a sheet out whole, and ends the process if the memory is not there."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sizes.check_bytes(name, sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            # Reading to the end also proves the size that the archive states.
            with archive.open(member) as stream:
                rows, columns = _extent(stream)
            if "worksheets/" in member.filename:
                sizes.check_grid(name, rows, columns, _CALAMINE_BYTES_A_CELL)


def _extent(stream: IO[bytes]) -> tuple[int, int]:
    """The last row and the last column that any cell names."""
    rows, columns, tail = 0, 0, b""
    while chunk := stream.read(1 << 20):
        if names := _CELL_NAME.findall(tail + chunk):
            letters, numbers = zip(*names, strict=True)
            rows = max(rows, *map(int, set(numbers)))
            columns = max(columns, *map(_column_number, set(letters)))
        tail = chunk[-32:]
    return rows, columns


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number


def _text(value: object) -> str:
    match value:
        case str():
            return value
        case bool():
            return "TRUE" if value else "FALSE"
        case float() if value.is_integer() and abs(value) < 1e18:
            return str(int(value))
        case float():
            # Fifteen digits, as Excel shows: the rest is binary noise.
            return f"{value:.15g}"
        case datetime():
            return _to_the_millisecond(value).isoformat(" ").removesuffix("000")
        case time():
            return _text(datetime.combine(date.min, value)).partition(" ")[2]
        case timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
        case _:
            return str(value)


def _to_the_millisecond(moment: datetime) -> datetime:
    return moment + timedelta(microseconds=round(moment.microsecond, -3) - moment.microsecond)
