"""Turns the bytes of someone's file into text."""

import codecs
from collections.abc import Iterator
from functools import partial
from io import BytesIO
from itertools import islice
from typing import BinaryIO, Final

from cadfallback.errors import Refused

WINDOWS_CODE_PAGE: Final = "cp1252"

_WITH_BYTE_ORDER_MARK: Final = ("utf-8-sig", "utf-16", "utf-32")
# A few accents cannot tell one code page from another, so there is only one to choose.
_CANDIDATES: Final = (*_WITH_BYTE_ORDER_MARK, "utf-8", "utf-16-le", "utf-16-be", WINDOWS_CODE_PAGE)
# DOS programs end a file with Ctrl-Z, and some pad it with zeros.
PADDING: Final = "\x1a\x00"
BLOCK_BYTES: Final = 1 << 16


def encoding_of(data: bytes) -> str | None:
    """Returns the name of the data's encoding, or None if it is not text."""
    import chardet  # Its models take 35 MiB, and most launches read no file.

    if data.endswith((b"\x1a", bytes(4))):  # Fewer zeros may be part of the last character.
        data = data.rstrip(PADDING.encode())
    return chardet.detect(
        data, max_bytes=len(data) + 1, include_encodings=_CANDIDATES, compat_names=False
    )["encoding"]


def decode(name: str, data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Returns the file's text, and a note if a code page had to be assumed."""
    pieces, notes = decode_stream(name, BytesIO(data), encoding)
    return "".join(pieces).lstrip("\ufeff").rstrip(PADDING), notes


def decode_stream(
    name: str, stream: BinaryIO, encoding: str | None, most_blocks: int | None = None
) -> tuple[Iterator[str], list[str]]:
    """Returns the text a block at a time, and a note if a code page had to be assumed.

    `encoding` is the one that the user named. A byte order mark overrules it.
    """
    sample = _sample(stream, most_blocks)
    detected = encoding_of(sample)
    codec = detected if detected in _WITH_BYTE_ORDER_MARK else encoding or detected
    if codec is None:
        raise Refused(
            "not-text",
            f"{name} is neither text nor a spreadsheet. Save the table as CSV or XLSX, "
            "or name its encoding with --encoding.",
        )
    pieces = _decode_as(name, stream, codec)
    if encoding or codec != WINDOWS_CODE_PAGE or sample.isascii():
        return pieces, []
    return pieces, [
        "The file is not plain UTF-8, so it was read as Windows-1252. "
        "If accented letters look wrong, name its encoding with --encoding."
    ]


def _blocks(stream: BinaryIO) -> Iterator[bytes]:
    stream.seek(0)
    return iter(partial(stream.read, BLOCK_BYTES), b"")


def _sample(stream: BinaryIO, most_blocks: int | None) -> bytes:
    """Returns the start of a file and its first accents, however much of it is to be read."""
    blocks = islice(_blocks(stream), most_blocks)
    start = next(blocks, b"")
    accented = next((b for b in blocks if not b.isascii()), b"") if start.isascii() else b""
    # A block may end in the middle of a letter.
    return start + accented + next(blocks, b"")


def _decode_as(name: str, stream: BinaryIO, encoding: str) -> Iterator[str]:
    row = 1
    try:
        "".encode(encoding)  # It refuses a codec that is not for text, such as zip.
        for piece in codecs.iterdecode(_blocks(stream), encoding):
            row += piece.count("\n")
            yield piece
    except UnicodeDecodeError as error:
        row += error.object[: error.start].decode(error.encoding, "replace").count("\n")
        raise Refused(
            "bad-encoding",
            f"{name}, row {row}: the text is not valid {encoding}. "
            "Save the file again as CSV UTF-8, or name its encoding with --encoding.",
        ) from None
    except (LookupError, ValueError):
        raise Refused(
            "no-such-encoding",
            f"{name} cannot be read as '{encoding}', which is not a text encoding. "
            "Give a name such as utf-8, utf-16 or cp1252.",
        ) from None
