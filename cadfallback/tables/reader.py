"""Reads every table, however it was saved. A file is known by its content, not its name."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import BinaryIO, Final

from cadfallback import limits
from cadfallback.errors import Refused
from cadfallback.files import opened_to_read
from cadfallback.progress import Progress, no_progress
from cadfallback.tables import sizes
from cadfallback.tables.decoding import BLOCK_BYTES, decode_stream
from cadfallback.tables.delimited import refuse_if_too_long, split_rows
from cadfallback.tables.field import Field
from cadfallback.tables.layout import best_header_score, lay_out
from cadfallback.tables.table import Row, Table, quoted
from cadfallback.tables.workbook import is_workbook, read_sheets

START_ROWS: Final = 1000
"""How many rows of a text file a preview reads, under the first."""

_ROWS_BETWEEN_REPORTS: Final = 64
_START_CHARACTERS: Final = 1 << 20
_MOST_PREVIEW_BLOCKS: Final = (16 << 20) // BLOCK_BYTES
_NOT_TABLES: Final = {
    "a PDF document": re.compile(r"%PDF-"),
    "a rich text document": re.compile(r"\{\\rtf"),
    "a web page or XML": re.compile(r"\s*<(?:\?xml|!doctype|html|table|head|meta|body)", re.I),
    "JSON": re.compile(r'\s*(?:\[\s*)?\{\s*"'),
}
_INVISIBLE: Final = {0x00: None, 0x200B: None, 0xFEFF: None, 0xA0: " ", 0x202F: " "}
_MARK_BYTES: Final = 400
_GUARDED_FORMULA = re.compile(r"'+[-=+@\t\r\n]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def read_table(
    path: Path,
    fields: Sequence[Field] = (),
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    only_start: bool = False,
    progress: Progress = no_progress,
) -> Table:
    """Reads a table. The fields, if given, help to find the header row and the sheet.

    With `only_start`, as for a preview, a long text file is left after its first rows.
    """
    try:
        with opened_to_read(path) as stream:
            sizes.check_bytes(path.name, size := path.stat().st_size)
            start = stream.read(_MARK_BYTES)
            if not is_workbook(start):
                _refuse_other_kinds(path.name, start)
                if not only_start and _line_ends_in(stream) > limits.TABLE_ROWS:
                    refuse_if_too_long(path.name, decode_stream(path.name, stream, encoding)[0])
                pieces, notes = _text_of(path.name, stream, encoding, only_start)
                if sheet:
                    notes.append("The file is text and has no sheets, so --sheet was not used.")
                rows = _reported(
                    split_rows(path.name, pieces), lambda: progress(stream.tell(), size)
                )
                return _read_text(path.name, _trimmed(rows), fields, notes, only_start)
        on_sheet, notes = _read_workbook(path, fields, sheet)
        return lay_out(path.name, on_sheet, fields, notes)
    except MemoryError:
        pass
    # Out here, where all that was read has been let go.
    raise Refused(
        "out-of-memory",
        f"{path.name} is within the limits for a table, but needs more memory than this computer "
        "has free. Split it into smaller files.",
    )


def _refuse_other_kinds(name: str, start: bytes) -> None:
    text = start.replace(b"\x00", b"").decode("ascii", "ignore")
    for kind, pattern in _NOT_TABLES.items():
        if pattern.match(text):
            raise Refused(
                "not-a-table", f"{name} is {kind}, not a table. Save or export it as CSV or XLSX."
            )


def _line_ends_in(stream: BinaryIO) -> int:
    blocks = iter(partial(stream.read, BLOCK_BYTES), b"")
    return sum(block.count(b"\n") or block.count(b"\r") for block in blocks)


def _text_of(
    name: str, stream: BinaryIO, encoding: str | None, only_start: bool
) -> tuple[Iterator[str], list[str]]:
    if not only_start:
        return decode_stream(name, stream, encoding)
    pieces, notes = decode_stream(name, stream, encoding, _MOST_PREVIEW_BLOCKS)

    def bounded() -> Iterator[str]:
        yield from islice(pieces, _MOST_PREVIEW_BLOCKS)
        if any(pieces):
            raise Refused(
                "too-long-to-preview",
                f"The first rows of {name} run past {_MOST_PREVIEW_BLOCKS * BLOCK_BYTES >> 20} "
                "MiB, which is all that a preview reads. Look for a stray quotation mark.",
            )

    return bounded(), notes


def _reported(rows: Iterable[Row], report: Callable[[], None]) -> Iterator[Row]:
    for done, row in enumerate(rows):
        if not done % _ROWS_BETWEEN_REPORTS:
            report()
        yield row


def _read_text(
    name: str, rows: Iterator[Row], fields: Sequence[Field], notes: list[str], only_start: bool
) -> Table:
    first: list[Row] = []
    size = 0
    for row in rows:
        if len(first) > START_ROWS or (size > _START_CHARACTERS and len(first) > 1):
            break
        first.append(row)
        size += sum(map(len, row.cells))
    else:
        return lay_out(name, first, fields, notes)
    start = partial(lay_out, name, first, fields, [*notes], is_whole=False)
    if only_start:
        return start()
    table = lay_out(name, [*first, row, *rows], fields, notes)
    with suppress(Refused):
        return replace(table, start=start())
    return table


def _read_workbook(
    path: Path, fields: Sequence[Field], sheet: str | None
) -> tuple[list[Row], list[str]]:
    found = read_sheets(path, sheet)
    sheets = {title: rows for title in list(found) if (rows := [*_trimmed(found.pop(title))])}
    if len(sheets) < 2:
        return next(iter(sheets.values()), []), []
    # A cover sheet may use a header's words, but it has no table under them.
    best = max(sheets, key=lambda t: (len(sheets[t]) > 1, best_header_score(sheets[t], fields)))
    others = ", ".join(quoted(title) for title in sheets if title != best)
    return sheets[best], [f"Sheet {quoted(best)} was read, not {others}. Choose with --sheet."]


def _trimmed(rows: Iterable[Row]) -> Iterator[Row]:
    # Cells that repeat then share one string, which halves the memory of a large table.
    trim = lru_cache(maxsize=1 << 14)(_trimmed_cell)
    trimmed = (Row(row.number, tuple(map(trim, row.cells))) for row in rows)
    return (row for row in trimmed if any(row.cells))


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
