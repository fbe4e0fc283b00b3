"""The sheets of a spreadsheet file, as rows of text."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING

from cadfallback.errors import Refused
from cadfallback.progress import Progress
from cadfallback.tables import sizes
from cadfallback.tables.table import Row, quoted

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_CELL_NAME = re.compile(rb"""\sr=["']([A-Za-z]{1,7})(\d{1,10})["']""")
_CALAMINE_BYTES_A_CELL = 32


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def read_sheets(path: Path, wanted: str | None) -> dict[str, list[Row]]:
    """Reads the sheet that is wanted, or else all that are visible.

    Calamine lays a sheet out whole, and ends the process if the memory is not there. The usual
    causes are refused by name first, and any other ends only the child that it runs in.
    """
    from cadfallback.child_process import read_in_child_process

    with _refusing_damage(path.name), path.open("rb") as stream:
        if stream.read(len(_ZIP)) == _ZIP:
            _check_archive(path.name, stream)
    return read_in_child_process(path.name, partial(_sheets, path, wanted))


def _sheets(path: Path, wanted: str | None, _: Progress) -> dict[str, list[Row]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _refusing_damage(path.name), path.open("rb") as stream:
        book = CalamineWorkbook.from_filelike(stream)
        sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        titles = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        if wanted:
            titles = [_sheet_named(path.name, wanted, [sheet.name for sheet in sheets])]
        found = {title: _rows(path.name, book.get_sheet_by_name(title)) for title in titles}
    # A text that is stored once can be in a million cells.
    cells = (row.cells for rows in found.values() for row in rows)
    sizes.check_bytes(path.name, sum(sum(map(len, row)) for row in cells))
    return found


def _sheet_named(name: str, wanted: str, titles: Sequence[str]) -> str:
    for title in titles:
        if title.strip().casefold() == wanted.strip().casefold():
            return title
    raise Refused(
        "no-such-sheet",
        f"{name} has no sheet {quoted(wanted)}. Its sheets are: {', '.join(titles)}.",
    )


def _rows(name: str, sheet: "CalamineSheet") -> list[Row]:
    top, left = sheet.start or (0, 0)
    sizes.check_grid(name, sheet.height, left + sheet.width)
    margin = ("",) * left
    return [
        Row(number, (*margin, *map(_text, values)))
        for number, values in enumerate(sheet.to_python(), start=top + 1)
        if values.count("") < len(values)
    ]


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (Refused, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    # A panic in calamine's Rust arrives as a BaseException that cannot be imported.
    except BaseException as error:
        if str(error).startswith("Cell limit exceeded"):
            raise MemoryError from None
        raise Refused(
            "damaged-spreadsheet",
            f"{name} cannot be opened as a spreadsheet: it is damaged, protected by a "
            "password, or another kind of file. Unpack it if it is a ZIP archive; otherwise "
            "save it again as XLSX or CSV, with no password.",
        ) from None


def _check_archive(name: str, file: IO[bytes]) -> None:
    with zipfile.ZipFile(file) as archive:
        sizes.check_archive(name, archive)
        sizes.check_bytes(name, sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            with archive.open(member) as stream:
                rows, columns = _extent(stream)
            if "worksheets/" in member.filename:
                sizes.check_grid(name, rows, columns, _CALAMINE_BYTES_A_CELL)


def _extent(stream: IO[bytes]) -> tuple[int, int]:
    """Returns the last row and the last column that any cell names."""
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
