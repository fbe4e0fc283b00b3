"""Finding the table among a sheet's titles, blank rows, page headings and totals."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from cadfallback.errors import Refused
from cadfallback.tables import sizes
from cadfallback.tables.dates import read_written
from cadfallback.tables.field import Field, HeaderFit
from cadfallback.tables.table import Row, Table, quoted, rows_named

_TOP_ROWS = 40
_MOST_COLUMNS = 1000

_RULE = re.compile(r"[-=_+ ]+|```\w*")
_TOTAL = re.compile(r"(?:(?:grand|sub) ?)?totals?\b[^\d]{0,30}[\d,]*[^\d]{0,12}|count:?", re.I)
_FIGURE = re.compile(r"[-+\d.,:%$ ]+[a-z]*", re.I)
_WHOLE_NUMBER = re.compile(r"(?:\d+\.0)?")
_CLOSING_LINE = re.compile(
    r"[-*(= ]*(?:page \d+|end of (?:report|file|list|data)|[\d,]+ (?:rows?|records?)\b"
    r"|(?:report )?(?:printed|generated|exported|run)(?: on| by| at| date|:| \d)"
    r"|(?:(?:record|row) count|rows|records|count|source|note) ?:|# )",
    re.IGNORECASE,
)


def lay_out(
    name: str,
    rows: Sequence[Row],
    fields: Sequence[Field],
    notes: list[str],
    *,
    is_whole: bool = True,
) -> Table:
    """Finds the table in rows that are already trimmed, and of which none is blank."""
    if not rows:
        raise Refused("empty-file", f"{name} is empty. Choose a file that holds a table.")
    width = max(len(row.cells) for row in rows)
    sizes.check_width(name, width)
    sizes.check_grid(name, len(rows), width)
    start, has_header = _find_start(rows, fields)
    header = rows[start] if has_header else Row(0, ())
    if start:
        notes.append(f"Left out above the table: {_shown(rows[:start])}.")
    if not has_header:
        notes.append(f"No header was found, so row {rows[start].number} was read as data.")
    elif fields and not header_score(header, fields):
        notes.append(f"Row {header.number} was taken as the header.")
    body = _body(rows[start + has_header :], header, rows[:start], notes, is_whole)
    if not body:
        raise Refused(
            "no-rows",
            f"{name} has no rows under its header in row {header.number}. "
            "Choose a file that holds a table.",
        )
    if has_header and (long := [row.number for row in body if any(row.cells[len(header.cells) :])]):
        notes.append(
            f"There are more cells than headers in {rows_named(long)}. "
            "If a separator was typed inside a value, the cells after it are out of place."
        )
    return replace(_table(name, header, body, width, notes), is_whole=is_whole)


def header_score(row: Row, fields: Sequence[Field]) -> int:
    """Scores a row: two for each cell that is a field's header, and one for each like one."""
    score = 0
    for cell in [cell for cell in row.cells if cell][:100]:
        matches = [match for field in fields if (match := field.match(cell))]
        if any(match.brevity == 0 for match in matches):
            score += 2
        elif any(match.likeness is HeaderFit.PARTIAL for match in matches):
            # `Unit 12` is a unit, not a header.
            score += not _has_digit(cell)
    return score


def best_header_score(rows: Sequence[Row], fields: Sequence[Field]) -> int:
    return max((header_score(row, fields) for row in rows[:_TOP_ROWS]), default=0)


def _find_start(rows: Sequence[Row], fields: Sequence[Field]) -> tuple[int, bool]:
    """Returns the index of the table's first row, and whether that is a header."""
    widths = [_filled(row) for row in rows[: _TOP_ROWS * 5]]
    usual = max(Counter(widths).items(), key=lambda item: (item[1], item[0]))[0]
    best, best_score = None, 0
    for index, row in enumerate(rows[:_TOP_ROWS]):
        score = header_score(row, fields)
        if score > best_score and _could_be_header(_filled(row), rows[:index], usual, score):
            best, best_score = index, score
    if best is not None:
        return best, True
    start = next(i for i, width in enumerate(widths) if width >= min(usual, max(2, usual * 0.6)))
    return start, _stands_out(rows[start], rows[start + 1 : start + _TOP_ROWS], bool(fields))


def _could_be_header(width: int, above: Sequence[Row], usual: int, score: int) -> bool:
    if score >= 4:
        return True
    # On less evidence, a title or a row of data may happen to use a header's words.
    if usual == 1 and width == 1:
        are_titles = len(above) <= 4 and not any(map(_is_a_code, above))
        return not above or (score == 2 and are_titles)
    if width == 1:
        return score == 2 and not above
    return score * 2 >= min(width, 4) - 1 and all(_filled(row) < width for row in above)


def _is_a_code(row: Row) -> bool:
    text = next(filter(None, row.cells))
    return " " not in text and text == text.upper()


def _stands_out(first: Row, below: Sequence[Row], expected_known_words: bool) -> bool:
    """Says whether a row with no known header in it is unlike the rows under it."""
    filled = [(index, cell) for index, cell in enumerate(first.cells) if cell]
    if any(cell.isdecimal() or read_written(cell) for _, cell in filled):
        return False
    if not expected_known_words:
        return True
    for index, cell in filled:
        values = [row.cells[index] for row in below if any(row.cells[index : index + 1])]
        if not values or _has_digit(cell):
            continue
        if len(filled) > 1 and all(value.isdecimal() or read_written(value) for value in values):
            return True
        if (
            len(values) > 2
            and not cell.isupper()
            and all(value == value.upper() for value in values)
        ):
            return True
    return False


def _body(
    rows: Sequence[Row], header: Row, titles: Sequence[Row], notes: list[str], is_whole: bool
) -> list[Row]:
    headings = {_content(row) for row in (header, *titles)}
    starts = {content[0] for content in headings if content}
    body: list[Row] = []
    left_out: list[Row] = []
    for row in rows:
        first = next(filter(None, row.cells))
        is_heading = first.casefold() in starts and _content(row) in headings
        (left_out if is_heading or _is_rule_or_footer(row, first, header) else body).append(row)
    while is_whole and len(body) > 1 and _is_footnote(body[-1], body[-2]):
        left_out.append(body.pop())
    if left_out:
        notes.append(f"Left out as headings, totals or footers: {_shown(sorted(left_out))}.")
    return body


def _is_rule_or_footer(row: Row, first: str, header: Row) -> bool:
    """Says whether a row is a ruled line, a total or a page number."""
    if _RULE.fullmatch(first):
        return all(map(_RULE.fullmatch, _content(row)))
    if _TOTAL.fullmatch(first):
        return all(_FIGURE.fullmatch(cell) for cell in _content(row)[1:])
    return bool(_CLOSING_LINE.match(first)) and _filled(row) <= max(1, _filled(header) // 2)


def _is_footnote(last: Row, before: Row) -> bool:
    """Says whether the last row is a sentence by itself, below a gap or a wide table."""
    content = _content(last)
    if len(content) > 1 or len(content[0].split()) < 4:
        return False
    after_gap = last.number > before.number + 1
    return _filled(before) > 2 or (after_gap and (_filled(before) > 1 or content[0].endswith(".")))


def _table(name: str, header: Row, body: Sequence[Row], width: int, notes: list[str]) -> Table:
    """Pads the rows to one width, and drops the columns that are wholly blank."""

    def padded(row: Row) -> Row:
        missing = width - len(row.cells)
        return Row(row.number, row.cells + ("",) * missing) if missing else row

    headers, rows = padded(header).cells, [padded(row) for row in body]
    kept = [i for i in range(width) if headers[i] or any(row.cells[i] for row in rows)]
    if len(kept) > _MOST_COLUMNS:
        raise Refused(
            "too-many-columns",
            f"{name} has {len(kept):,} columns and the limit is {_MOST_COLUMNS:,}. "
            "Delete those that are not needed.",
        )
    if len(kept) < width:
        rows = [Row(row.number, tuple(row.cells[i] for i in kept)) for row in rows]
    rows = _without_point_zero(rows)
    names = [" ".join(headers[i].split()) or f"Column {i + 1}" for i in kept]
    return Table(name, _unique(names), tuple(rows), tuple(notes))


def _without_point_zero(rows: list[Row]) -> list[Row]:
    """Turns `12.0` into `12` where a whole column is written so.

    Some programs do that to a column of whole numbers that has a blank in it.
    """
    whole = {
        index
        for index in range(len(rows[0].cells))
        if any(row.cells[index] for row in rows)
        and all(_WHOLE_NUMBER.fullmatch(row.cells[index]) for row in rows)
    }
    if not whole:
        return rows
    return [
        Row(number, tuple(cell[:-2] if i in whole else cell for i, cell in enumerate(cells)))
        for number, cells in rows
    ]


def _unique(names: Sequence[str]) -> tuple[str, ...]:
    unique: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for name in names:
        numbered = name
        while numbered.casefold() in unique:
            counts[name.casefold()] += 1
            numbered = f"{name} ({counts[name.casefold()] + 1})"
        unique[numbered.casefold()] = numbered
    return tuple(unique.values())


def _shown(rows: Sequence[Row]) -> str:
    first = next(filter(None, rows[0].cells))
    return f"{rows_named([row.number for row in rows])}, starting {quoted(first)}"


def _content(row: Row) -> tuple[str, ...]:
    return tuple(cell.casefold() for cell in row.cells if cell)


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def _has_digit(text: str) -> bool:
    return any(map(str.isdecimal, text))
