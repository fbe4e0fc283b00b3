"""This position's notes of the files that it has written, by which it knows one again.

A note is found by the file's name and content, so a file that has been edited or renamed has none.
"""

from collections.abc import Iterable
from contextlib import suppress
from os import fsencode
from pathlib import Path
from typing import Final

import msgspec

from cadfallback.errors import Problem
from cadfallback.files import read_small, written_whole
from cadfallback.log.event import UNDECODABLE, encode
from cadfallback.log.folder import DataFolder
from cadfallback.log.hashing import digest, file_hash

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
        """How many of the file's calls or entries are not among these."""
        had = {self.marks[at : at + _MARK_BYTES] for at in range(0, len(self.marks), _MARK_BYTES)}
        return len(had.difference(map(_mark, holds)))


def marks_of(holds: Iterable[str]) -> bytes:
    return b"".join(map(_mark, holds))


def note_path(folder: DataFolder, file: Path, name: str = "") -> Path:
    """Where the note of this file or folder is, if there is one. It reads all of the file.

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
    """Says where it is. It never raises, since a file without one is only harder to write over."""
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
