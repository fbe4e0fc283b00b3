"""Notes the files that this position writes, and says what an existing file is.

A note is found by the file's name and content, so a file that has been edited or renamed has none.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from os import fsencode
from pathlib import Path
from typing import Final

import msgspec

from cadfallback.errors import Problem
from cadfallback.files import read_small, written_whole
from cadfallback.log.event import UNDECODABLE, encode
from cadfallback.log.folder import DataFolder
from cadfallback.log.hashing import digest, file_hash
from cadfallback.wording import mebibytes

# The window asks too, and must not wait for a larger file to be read.
_MOST_READ_BYTES: Final = 8 << 20
_FIRST_LINE: Final = re.compile(rb"CAD Fallback (backup|bundle|join file|support bundle)\n")
_PDF_TITLE: Final = re.compile(rb"/Creator \(CAD Fallback.{0,400}?/Title \(([\w -]{1,60})\)", re.S)

MOST_NOTES: Final = 500

_MARK_BYTES: Final = 8
_NOTE_BYTES: Final = 64 << 20


class WrittenFile(msgspec.Struct, frozen=True):
    owner: bytes
    """The position's id. A data folder can be emptied, and set up for another agency."""
    kind: str
    selection: str
    marks: bytes
    """A short hash for each call or entry in the file."""

    def count_lacking(self, holds: Iterable[str]) -> int:
        """Counts the file's calls or entries that are not among these."""
        had = {self.marks[at : at + _MARK_BYTES] for at in range(0, len(self.marks), _MARK_BYTES)}
        return len(had.difference(map(_mark, holds)))


def marks_of(holds: Iterable[str]) -> bytes:
    return b"".join(map(_mark, holds))


def note_path(folder: DataFolder, file: Path, name: str = "") -> Path:
    """Returns where the note of this file or folder would be. It reads all of the file.

    `name` is the one that the file is about to take.
    """
    parts = sorted(file.iterdir()) if file.is_dir() else [file]
    content = "".join(f"{file_hash(part)}\n" for part in parts)
    return (
        folder.written / digest(fsencode((name or file.name).casefold()) + content.encode()).hex()
    )


def read_note(path: Path) -> WrittenFile | None:
    with suppress(OSError, *UNDECODABLE):
        return msgspec.msgpack.decode(read_small(path, _NOTE_BYTES), type=WrittenFile)
    return None


def keep_note(folder: DataFolder, file: Path, name: str, note: WrittenFile) -> Path | None:
    """Saves a note and returns its path.

    It never raises, since a file without a note is only harder to write over.
    """
    with suppress(OSError, Problem):
        folder.written.mkdir(exist_ok=True)
        by_age = sorted(folder.written.iterdir(), key=lambda one: one.stat().st_mtime)
        for old in by_age[: 1 - MOST_NOTES]:
            old.unlink()
        with written_whole(path := note_path(folder, file, name)) as stream:
            stream.write(encode(note))
        return path
    return None


def _mark(name: str) -> bytes:
    return digest(name.encode())[:_MARK_BYTES]


def description_of(folder: DataFolder, path: Path) -> str:
    """Describes a file for someone who may be about to write over it.

    An example is `a CAD Fallback backup (4.2 MiB, saved 12/21/2026 14:05)`.
    """
    what, facts = "a file that this position does not know as its own", ""
    with suppress(OSError, ValueError, OverflowError):
        status = path.stat()
        saved = datetime.fromtimestamp(status.st_mtime, UTC).astimezone()
        if path.is_dir():
            return f"a folder (saved {saved:%m/%d/%Y %H:%M})"
        facts = f" ({mebibytes(status.st_size)}, saved {saved:%m/%d/%Y %H:%M})"
        what = (path.is_file() and _kind_of(folder, path)) or what
    return what + facts


def _kind_of(folder: DataFolder, path: Path) -> str:
    with path.open("rb") as stream:
        start = stream.read(_MOST_READ_BYTES)
    if found := _FIRST_LINE.match(start):
        return f"a CAD Fallback {found[1].decode()}"
    if len(start) < _MOST_READ_BYTES and (note := read_note(note_path(folder, path))):
        return f"this position's {note.kind}"
    if start.startswith(b"%PDF") and (found := _PDF_TITLE.search(start)):
        return f"a CAD Fallback PDF, “{found[1].decode()}”"
    return "an export, with a manifest beside it" if Path(f"{path}.manifest.json").exists() else ""
