"""Splitting text into rows and cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, islice

from cadfallback import limits
from cadfallback.errors import Refused
from cadfallback.tables import sizes
from cadfallback.tables.table import Row

_SEPARATORS = "\t;|,"
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
# A Windows program that translates line ends twice writes CR CR LF.
_LINE = re.compile(r"([^\r\n]*)(\r{0,2}\n|\r|\Z)")
_SAMPLE_LINES = 200
_LONG_LINE = 1 << 20


def split_rows(name: str, text: str) -> Iterator[Row]:
    # The csv module's own limit on a cell is global, and lower than a long narrative.
    csv.field_size_limit(max(csv.field_size_limit(), limits.TABLE_BYTES))
    if declared := _SEPARATOR_LINE.match(text):
        text = text[declared.end() :]
    # StringIO would hold the text again, at four bytes a letter.
    stream = (f"{line[1]}\n" if line[2] else line[1] for line in _LINE.finditer(text) if line[0])
    lines = list(islice(stream, limits.TABLE_ROWS + 2))
    sizes.check_rows(name, _count_rows(lines))
    lines += islice(stream, limits.TABLE_LINES - len(lines))
    if next(stream, None) is not None:
        raise Refused(
            "too-many-lines",
            f"{name} has more than {limits.TABLE_LINES:,} lines, which is the limit for a table "
            "with line breaks in its cells. Look for a stray quotation mark, or split it.",
        )
    sample = [line[:_LONG_LINE] for line in lines[:_SAMPLE_LINES]]
    separator = declared[1] if declared else _separator(sample)
    return _rows(name, lines, separator)


def _count_rows(lines: list[str]) -> int:
    """Counts the rows without reading them: a line ends a row unless a quote is open."""
    quotes = accumulate(line.count('"') for line in lines)
    return sum(count % 2 == 0 for count in quotes)


def _separator(lines: list[str]) -> str:
    """Returns the separator that splits the most rows, the most evenly."""
    scores = {separator: _evenness(lines, separator) for separator in _SEPARATORS}
    best = max(scores, key=lambda separator: scores[separator])
    return best if scores[best] > (0, 0) else ","


def _evenness(lines: list[str], separator: str) -> tuple[float, int]:
    widths = [len(cells) for cells in _lenient(lines, separator) if cells]
    split = Counter(width for width in widths if width > 1)
    if not split or (split.total() * 3 < len(widths) and widths[0] == 1):
        return 0, 0
    width, count = split.most_common(1)[0]
    return (split.total() + count) / len(widths), width


def _lenient(lines: list[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")


def _rows(name: str, lines: list[str], separator: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=True)
    number = filled = width = 0
    while (start := reader.line_num) < len(lines):
        number += 1
        sizes.check_rows(name, number)
        # Splitting a line takes eight times its size, and no text has this many separators.
        if len(lines[start]) > _LONG_LINE and (count := lines[start].count(separator)) > _LONG_LINE:
            sizes.check_width(name, count + 1)
        try:
            cells = next(reader)
        except csv.Error:
            # A stray quote within a line is harmless. One that runs on would swallow other rows.
            if reader.line_num > start + 1 or lines[start].count('"') % 2:
                raise Refused(
                    "unclosed-quote",
                    f"{name}, row {number}: a quotation mark opens a cell and nothing closes it. "
                    "Remove or close the mark, or export the file again if it was cut short.",
                ) from None
            cells = next(_lenient([lines[start]], separator))
        if any(cells):
            filled, width = filled + 1, max(width, len(cells))
            sizes.check_width(name, width)
            sizes.check_grid(name, filled, width)
        yield Row(number, tuple(cells))
