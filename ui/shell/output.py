"""Prints results on standard output, and progress and remarks on standard error."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import tzinfo
from itertools import zip_longest
from pathlib import Path
from typing import Final, TypeAlias, TypeVar

import click

from cadfallback.clock import Instant, iso
from cadfallback.progress import Progress, no_progress
from cadfallback.wording import shortened

Row: TypeAlias = Sequence[str | list[str]]
"""The cells of a table's row. A cell that is a list takes a line for each of its texts."""

PREVIEW_ROWS: Final = 8
WIDEST_CELL: Final = 44
PDF_HELP: Final = "The PDF to write, which is not encrypted."

_Item = TypeVar("_Item")
_Command = TypeVar("_Command", bound=Callable[..., None])

file_argument: Final = click.argument("file", type=click.Path(path_type=Path))
json_option: Final = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
replace_option: Final = click.option(
    "--replace", is_flag=True, help="Write over a file that would otherwise be refused."
)


def out_option(
    text: str | None = None, *, required: bool = False
) -> Callable[[_Command], _Command]:
    """Returns the option `--out FILE`, with `text` as its help."""
    file = click.Path(dir_okay=False, path_type=Path)
    return click.option("--out", type=file, required=required, help=text)


def remark(*lines: str) -> None:
    """Prints each line that is not empty on standard error."""
    for line in filter(None, lines):
        click.echo(_printable(line), err=True)


def fail_if_any(troubles: Sequence[str]) -> None:
    if troubles:
        raise click.ClickException(" ".join(troubles))


def print_lines(lines: Iterable[str]) -> None:
    for line in lines:
        print(_printable(line))


def print_json_line(value: object) -> None:
    """Prints one line of ASCII, since some readers end a line at a Unicode line separator."""
    print(json.dumps(value), flush=True)


def print_json_array(values: Iterable[object]) -> None:
    """Prints one element a line, so that a year of calls is never in memory at once."""
    separator = "["
    for value in values:
        print(separator, json.dumps(value, ensure_ascii=False), sep="\n", end="")
        separator = ","
    print("[]" if separator == "[" else "\n]", flush=True)


def json_time(at: Instant | None, zone: tzinfo) -> str | None:
    return None if at is None else iso(at, zone)


def print_list(
    items: Iterable[_Item],
    as_json: bool,
    *,
    headings: Sequence[str],
    to_row: Callable[[_Item], Row],
    to_json: Callable[[_Item], object],
    if_empty: str | None = None,
) -> None:
    """Prints the items as a table or as a JSON array. Every command that lists uses this."""
    if as_json:
        print_json_array(map(to_json, items))
    else:
        print_table(headings, map(to_row, items), if_empty)


def print_table(headings: Sequence[str], rows: Iterable[Row], if_empty: str | None = None) -> None:
    """Prints aligned columns. With no rows it remarks `if_empty`, or else prints the headings."""
    lines = [headings, *(line for row in rows for line in _lines_of(row))]
    if if_empty is not None and len(lines) == 1:
        remark(if_empty)
        return
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


@contextmanager
def progress_line(label: str) -> Iterator[Progress]:
    """Shows a percentage that rewrites itself, if standard error is a terminal."""
    shown = -1

    def show(done: int, total: int) -> None:
        nonlocal shown
        if (percent := 100 * done // max(total, 1)) != shown:
            shown = percent
            click.echo(f"\r{label} {percent:3d}%", nl=False, err=True)

    try:
        yield show if sys.stderr.isatty() else no_progress
    finally:
        if shown >= 0:
            click.echo(f"\r{' ' * (len(label) + 5)}\r", nl=False, err=True)


def _lines_of(row: Row) -> Iterator[list[str]]:
    cells = ([cell] if isinstance(cell, str) else cell for cell in row)
    for texts in zip_longest(*cells, fillvalue=""):
        yield [shortened(_printable(text), WIDEST_CELL) for text in texts]


def _printable(text: str) -> str:
    """Blanks control characters, so a caller's text cannot move the cursor or change colors."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
