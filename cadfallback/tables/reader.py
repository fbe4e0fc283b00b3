"""Reads every table, however it was saved. A file is known by its content, not its name."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Final

from cadfallback.errors import Refused
from cadfallback.files import opened_to_read
from cadfallback.tables import sizes
from cadfallback.tables.decoding import decode
from cadfallback.tables.delimited import split_rows
from cadfallback.tables.field import Field
from cadfallback.tables.layout import best_header_score, lay_out
from cadfallback.tables.table import Row, Table, quoted
from cadfallback.tables.workbook import is_workbook, read_sheets

_NOT_TABLES: Final = {
    "a PDF document": re.compile(r"%PDF-"),
    "a rich text document": re.compile(r"\{\\rtf"),
    "a web page or XML": re.compile(r"\s*<(?:\?xml|!doctype|html|table|head|meta|body)", re.I),
    "JSON": re.compile(r'\s*(?:\[\s*)?\{\s*"'),
}
_INVISIBLE: Final = {0x00: None, 0x200B: None, 0xFEFF: None, 0xA0: " ", 0x202F: " "}
_MARK_BYTES: Final = 8
_GUARDED_FORMULA = re.compile(r"'+[-=+@\t\r\n]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def read_table(
    path: Path,
    fields: Sequence[Field] = (),
    *,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Reads a table. The fields, if given, help to find the header row and the sheet."""
    try:
        rows, notes = _read(path, fields, encoding, sheet)
        return lay_out(path.name, rows, fields, notes)
    except MemoryError:
        pass
    # Out here, where all that was read has been let go.
    raise Refused(
        "out-of-memory",
        f"{path.name} is within the limits for a table, but needs more memory than this computer "
        "has free. Split it into smaller files.",
    )


def _read(
    path: Path, fields: Sequence[Field], encoding: str | None, sheet: str | None
) -> tuple[list[Row], list[str]]:
    with opened_to_read(path) as stream:
        sizes.check_bytes(path.name, size := path.stat().st_size)
        is_text = not is_workbook(stream.read(_MARK_BYTES))
        stream.seek(0)
        data = stream.read(size) if is_text else None
    if data is None:
        return _read_workbook(path, fields, sheet)
    rows, notes = _read_text(path.name, data, encoding)
    if sheet:
        notes.append("The file is text and has no sheets, so --sheet was not used.")
    return rows, notes


def _read_text(name: str, data: bytes, encoding: str | None) -> tuple[list[Row], list[str]]:
    start = data[:400].replace(b"\x00", b"").decode("ascii", "ignore")
    for kind, pattern in _NOT_TABLES.items():
        if pattern.match(start):
            raise Refused(
                "not-a-table", f"{name} is {kind}, not a table. Save or export it as CSV or XLSX."
            )
    text, notes = decode(name, data, encoding)
    return _trimmed(split_rows(name, text)), notes


def _read_workbook(
    path: Path, fields: Sequence[Field], sheet: str | None
) -> tuple[list[Row], list[str]]:
    found = read_sheets(path, sheet)
    sheets = {title: rows for title in list(found) if (rows := _trimmed(found.pop(title)))}
    if len(sheets) < 2:
        return next(iter(sheets.values()), []), []
    # A cover sheet may use a header's words, but it has no table under them.
    best = max(sheets, key=lambda t: (len(sheets[t]) > 1, best_header_score(sheets[t], fields)))
    others = ", ".join(quoted(title) for title in sheets if title != best)
    return sheets[best], [f"Sheet {quoted(best)} was read, not {others}. Choose with --sheet."]


def _trimmed(rows: Iterable[Row]) -> list[Row]:
    # Cells that repeat then share one string, which halves the memory of a large table.
    trim = lru_cache(maxsize=1 << 14)(_trimmed_cell)
    trimmed = (Row(row.number, tuple(map(trim, row.cells))) for row in rows)
    return [row for row in trimmed if any(row.cells)]


def _trimmed_cell(text: str) -> str:
    if not text.isascii() or "\x00" in text:
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    text = text.strip()
    if not text.startswith(("'", "=")):
        return text
    # Our exports put an apostrophe before whatever a spreadsheet would run as a formula.
    if _GUARDED_FORMULA.match(text):
        return text[1:].strip()
    # Other programs write ="007" to keep the zeros.
    formula = _TEXT_FORMULA.fullmatch(text)
    return formula[1].strip() if formula else text
