"""Turns the bytes of someone's file into text."""

from typing import Final

from cadfallback.errors import Refused

WINDOWS_CODE_PAGE: Final = "cp1252"

_WITH_BYTE_ORDER_MARK: Final = ("utf-8-sig", "utf-16", "utf-32")
# A few accents cannot tell one code page from another, so there is only one to choose.
_CANDIDATES: Final = (*_WITH_BYTE_ORDER_MARK, "utf-8", "utf-16-le", "utf-16-be", WINDOWS_CODE_PAGE)
# DOS programs end a file with Ctrl-Z, and some pad it with zeros.
_PADDING: Final = "\x1a\x00"


def encoding_of(data: bytes) -> str | None:
    """Returns the name of the data's encoding, or None if it is not text."""
    import chardet  # Its models take 35 MiB, and most launches read no file.

    if data.endswith((b"\x1a", bytes(4))):  # Fewer zeros may be part of the last character.
        data = data.rstrip(_PADDING.encode())
    return chardet.detect(
        data, max_bytes=len(data) + 1, include_encodings=_CANDIDATES, compat_names=False
    )["encoding"]


def decode(name: str, data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Returns the file's text, and a note if a code page had to be assumed.

    `encoding` is the one that the user named. A byte order mark overrules it.
    """
    detected = encoding_of(data)
    codec = detected if detected in _WITH_BYTE_ORDER_MARK else encoding or detected
    if codec is None:
        raise Refused(
            "not-text",
            f"{name} is neither text nor a spreadsheet. Save the table as CSV or XLSX, "
            "or name its encoding with --encoding.",
        )
    text = _decode_as(name, data, codec).lstrip("\ufeff").rstrip(_PADDING)
    if encoding or codec != WINDOWS_CODE_PAGE or text.isascii():
        return text, []
    return text, [
        "The file is not plain UTF-8, so it was read as Windows-1252. "
        "If accented letters look wrong, name its encoding with --encoding."
    ]


def _decode_as(name: str, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data[: error.start].decode(encoding, "replace").count("\n") + 1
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
