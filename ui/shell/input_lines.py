"""Reads the lines that are piped to a command, in whatever encoding they were saved."""

import codecs
import io
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import BinaryIO, Final

import click

from cadfallback.tables.decoding import WINDOWS_CODE_PAGE, encoding_of

TOO_LONG: Final = "The line is longer than the limit of 1 MiB. Shorten it."

_LONGEST_LINE_BYTES: Final = 1 << 20


def lines_of(stream: BinaryIO) -> Iterator[str | None]:
    """Yields each line as soon as it is whole, or None for one that is too long."""
    first = True
    while raw := stream.readline(_LONGEST_LINE_BYTES):
        if first and raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            # Windows PowerShell writes UTF-16 with >.
            yield from _utf16_lines(raw, stream)
        elif len(raw) == _LONGEST_LINE_BYTES and not raw.endswith(b"\n"):
            while (rest := stream.readline(_LONGEST_LINE_BYTES)) and not rest.endswith(b"\n"):
                pass
            yield None
        else:
            yield from io.StringIO(_decoded(raw), newline=None)
        first = False


def _decoded(raw: bytes) -> str:
    # Most scripts are all ASCII, and so never wait for the detector to load.
    if not raw.isascii() and encoding_of(raw) == WINDOWS_CODE_PAGE:
        click.echo("A line is not UTF-8, and was read as Windows-1252.", err=True)
        return raw.decode(WINDOWS_CODE_PAGE, "replace")
    text = raw.decode("utf-8-sig", "replace")
    if "\ufffd" in text:
        click.echo("A line has bytes that are not UTF-8. Each was read as \ufffd.", err=True)
    return text


def _utf16_lines(start: bytes, stream: BinaryIO) -> Iterator[str | None]:
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder("utf-16")("replace"), True)
    longest, rest = _LONGEST_LINE_BYTES // 2, ""
    for piece in chain([start], iter(partial(stream.read, _LONGEST_LINE_BYTES), b""), [b""]):
        *lines, rest = (rest + decoder.decode(piece, final=not piece)).split("\n")
        lines += [rest] if rest and not piece else []
        yield from (line if len(line) < longest else None for line in lines)
        rest = rest[:longest]
