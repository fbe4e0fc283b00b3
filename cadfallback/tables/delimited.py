"""Splitting text into rows and cells, as it is read."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain, count, islice

from cadfallback import limits
from cadfallback.errors import Refused
from cadfallback.tables import sizes
from cadfallback.tables.decoding import PADDING
from cadfallback.tables.table import Row

_SEPARATORS = "\t;|,"
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\n])"?[,;\t]*\n', re.IGNORECASE)
_SAMPLE_LINES = 200
_LONG_LINE = 1 << 20


def split_rows(name: str, pieces: Iterable[str]) -> Iterator[Row]:
    # The csv module's own limit on a cell is global, and lower than a long narrative.
    csv.field_size_limit(max(csv.field_size_limit(), limits.TABLE_BYTES))
    lines = _lines(pieces)
    first = [next(lines, "").lstrip("\ufeff")]
    if declared := _SEPARATOR_LINE.match(first[0]):
        return _rows(name, lines, declared[1])
    size = 0
    while len(first) < _SAMPLE_LINES and size < _LONG_LINE and (line := next(lines, "")):
        first.append(line)
        size += len(line)
    return _rows(name, chain(first, lines), _separator([line[:_LONG_LINE] for line in first]))


def refuse_if_too_long(name: str, pieces: Iterable[str]) -> None:
    """Counts the rows without splitting them: a line ends a row unless a quote is open."""
    quotes = accumulate(line.count('"') for line in islice(_lines(pieces), limits.TABLE_ROWS + 2))
    sizes.check_rows(name, sum(total % 2 == 0 for total in quotes))


def _lines(pieces: Iterable[str]) -> Iterator[str]:
    """Yields each line with a line feed, whatever ended it."""
    unended: list[str] = []
    returns = ""
    for piece in pieces:
        # What a carriage return means depends on what follows it.
        text = (returns + piece).removesuffix("\r").removesuffix("\r")
        returns = "\r" * (len(returns) + len(piece) - len(text))
        # A Windows program that translates line ends twice writes CR CR LF.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        *ended, last = text.split("\n")
        if ended:
            ended[0], unended = "".join([*unended, ended[0]]), []
            yield from (f"{line}\n" for line in ended)
        unended.append(last)
    if last := "".join(unended).rstrip(PADDING):
        yield last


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
    width, rows = split.most_common(1)[0]
    return (split.total() + rows) / len(widths), width


def _lenient(lines: list[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")


def _rows(name: str, lines: Iterator[str], separator: str) -> Iterator[Row]:
    line = ""

    def checked_lines() -> Iterator[str]:
        nonlocal line
        for number, line in enumerate(lines, start=1):
            if number > limits.TABLE_LINES:
                raise Refused(
                    "too-many-lines",
                    f"{name} has more than {limits.TABLE_LINES:,} lines, which is the limit for a "
                    "table with line breaks in its cells. Look for a stray quotation mark, or "
                    "split it.",
                )
            # Splitting a line takes eight times its size, and no text has this many separators.
            if len(line) > _LONG_LINE and (marks := line.count(separator)) > _LONG_LINE:
                sizes.check_width(name, marks + 1)
            yield line

    skips_spaces = separator != " "
    reader = csv.reader(
        checked_lines(), delimiter=separator, skipinitialspace=skips_spaces, strict=True
    )
    filled = width = 0
    for number in count(1):
        start = reader.line_num
        try:
            cells = next(reader, None)
        except csv.Error:
            # A stray quote within a line is harmless. One that runs on would swallow other rows.
            if reader.line_num > start + 1 or line.count('"') % 2:
                raise Refused(
                    "unclosed-quote",
                    f"{name}, row {number}: a quotation mark opens a cell and nothing closes it. "
                    "Remove or close the mark, or export the file again if it was cut short.",
                ) from None
            cells = next(_lenient([line], separator))
        if cells is None:
            return
        sizes.check_rows(name, number)
        if any(cells):
            filled, width = filled + 1, max(width, len(cells))
            sizes.check_width(name, width)
            sizes.check_grid(name, filled, width)
            yield Row(number, tuple(cells))
