"""Writing a file that someone asked for, without destroying one that cannot be made again."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import BinaryIO, NamedTuple

from cadfallback.errors import Refused
from cadfallback.files import folder_written_whole, written_whole
from cadfallback.log.folder import DataFolder
from cadfallback.outputs.written import (
    WrittenFile,
    description_of,
    keep_note,
    marks_of,
    note_path,
    read_note,
)


class WouldReplace(Refused):
    """A file is in the way, and replacing it was not asked for."""


class RecognizedFile(NamedTuple):
    """A file that its own content shows to be this position's, and of the kind being written."""

    count_lacking: Callable[[], int] = lambda: 0
    """How many of its items the new file lacks. It is asked once the new file is complete."""


@dataclass
class Output:
    """One file to write. Every command and window action that writes a file does so with one.

    Unless `replace` is set, it replaces only an empty file, or this position's own earlier file of
    the same kind, and then only if it holds every item that the earlier one held.
    """

    folder: DataFolder
    owner: bytes
    """The id of the position, or nothing if its store could not be opened."""
    path: Path
    kind: str
    """In words, such as `drill snapshot`. Files of one kind stand in for each other."""
    replace: bool
    items: str = "items"
    """The word for what `holds` names."""
    holds: list[str] = field(default_factory=list)
    """The ids of its calls or entries. They may be added while it is being written."""
    recognize: Callable[[Path], RecognizedFile | None] = lambda _: None
    """Asked about a file that this position has no note of."""
    selection: str = ""
    """How its items were chosen, if choosing so again is meant to give the same file, updated."""
    left_out: list[str] = field(default_factory=list)
    """Items that exist and were not chosen. One that has left the same selection is no loss."""
    is_noted: bool = True
    """False where `recognize` knows every such file, or where no two are alike."""
    may_be_in_store: bool = False
    """The program has named it, and so it may be among the data folder's own files."""

    @contextmanager
    def stream(self) -> Iterator[BinaryIO]:
        """Gives the stream to write to.

        It refuses before any work is done if it can, and otherwise before the file is replaced.
        """
        if os.path.isdir(self.path):  # noqa: PTH112 (never raises)
            raise Refused("is-a-directory", f"{self.path} is a directory. Name a file to write.")
        with self._guarded() as finish, written_whole(self.path) as stream:
            yield stream
            stream.flush()
            finish(Path(stream.name))

    @contextmanager
    def directory(self) -> Iterator[Path]:
        """Gives a folder to fill, under the same rules as `stream`."""
        with self._guarded() as finish, folder_written_whole(self.path) as directory:
            yield directory
            finish(directory)

    @contextmanager
    def _guarded(self) -> Iterator[Callable[[Path], None]]:
        """Gives the function that checks and notes the finished file, just before it is renamed."""
        path = Path(os.path.realpath(self.path))
        if not self.may_be_in_store:
            _refuse_program_file(self.folder, path)
        found, noted_at, new_note = _state(path), None, None
        if found and self.is_noted:
            with suppress(OSError):
                noted_at = note_path(self.folder, path)
        earlier = self._earlier(path, noted_at) if found and not self.replace else RecognizedFile()

        def finish(partial: Path) -> None:
            nonlocal new_note
            if not self.replace and _state(path) not in (None, found):
                raise self._refusal("was written by another program meanwhile")
            if lacking := earlier.count_lacking():
                lost = f"{lacking:,} of its {self.items}"
                raise self._refusal(f"is an earlier {self.kind}, and the new one would lack {lost}")
            if self.is_noted:
                note = WrittenFile(self.owner, self.kind, self.selection, marks_of(self.holds))
                new_note = keep_note(self.folder, partial, path.name, note)

        yield finish
        if noted_at and noted_at != new_note:
            with suppress(OSError):
                noted_at.unlink()

    def _earlier(self, path: Path, noted_at: Path | None) -> RecognizedFile:
        note = noted_at and read_note(noted_at)
        if note and note.owner == self.owner:
            if note.kind != self.kind:
                raise self._refusal(f"is this position's {note.kind}, and not its {self.kind}")
            excused = self.left_out if self.selection and self.selection == note.selection else []
            return RecognizedFile(lambda: note.count_lacking(chain(self.holds, excused)))
        with suppress(OSError, Refused):
            if earlier := self.recognize(path):
                return earlier
        raise self._refusal(f"is {description_of(self.folder, path)}")

    def _refusal(self, why: str) -> WouldReplace:
        return WouldReplace(
            "would-replace",
            f"{self.path} {why}. It has not been touched. "
            "Give another name, or --replace to write over it.",
        )


def is_occupied(path: Path) -> bool:
    """Says whether writing there would replace anything."""
    return _state(path) is not None


def _state(path: Path) -> tuple[int, int] | None:
    """Returns the size and time of a file or folder, or None if it holds nothing."""
    with suppress(OSError, ValueError):
        status = path.stat()
        if any(path.iterdir()) if path.is_dir() else path.is_file() and status.st_size:
            return status.st_size, status.st_mtime_ns
    return None


def _refuse_program_file(own: DataFolder, path: Path) -> None:
    """Refuses a path among a data folder's own files, this position's or another's."""
    for inside in (path, *path.parents[:-1]):
        folder = DataFolder(inside.parent)
        with suppress(OSError):
            if folder.uses_name(inside.name) and (
                folder.is_set_up or folder.path.samefile(own.path)
            ):
                raise Refused(
                    "store-file", f"{path} is one of the store's own files. Choose another name."
                )
