"""Results go to standard output; progress and warnings to standard error."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Final

import click

from cadfallback.progress import Progress, unwatched
from cadfallback.wording import shortened

PREVIEW_ROWS: Final = 8

_WIDEST_CELL: Final = 44

json_option: Final = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
replace_option: Final = click.option(
    "--replace", is_flag=True, help="Write over a file that would otherwise be refused."
)


def remark(lines: Iterable[str]) -> None:
    for line in lines:
        click.echo(_printable(line), err=True)


def print_lines(lines: Iterable[str]) -> None:
    for line in lines:
        print(_printable(line))


def print_json_line(value: object) -> None:
    """In ASCII, since some readers would end the line at a Unicode line separator."""
    print(json.dumps(value), flush=True)


def print_json_array(values: Iterable[object]) -> None:
    """One element a line, so that a year of calls is never in memory at once."""
    separator = "["
    for value in values:
        print(separator, json.dumps(value, ensure_ascii=False), sep="\n", end="")
        separator = ","
    print("[]" if separator == "[" else "\n]", flush=True)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [headings, *([_cell(text) for text in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


@contextmanager
def progress_line(label: str) -> Iterator[Progress]:
    """A percentage that rewrites itself, where there is a terminal to show it."""
    shown = -1

    def show(done: int, total: int) -> None:
        nonlocal shown
        if (percent := 100 * done // max(total, 1)) != shown:
            shown = percent
            click.echo(f"\r{label} {percent:3d}%", nl=False, err=True)

    try:
        yield show if sys.stderr.isatty() else unwatched
    finally:
        if shown >= 0:
            click.echo(f"\r{' ' * (len(label) + 5)}\r", nl=False, err=True)


def _cell(text: str) -> str:
    return shortened(_printable(text), _WIDEST_CELL)


def _printable(text: str) -> str:
    """A caller's text must not move the cursor or recolor the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
