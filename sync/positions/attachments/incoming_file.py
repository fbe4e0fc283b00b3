"""An attachment on its way in. It takes its name only once all of it has been checked."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Final

from cadfallback.agency.attachments import Attachment
from cadfallback.errors import StoreFault
from cadfallback.files import flush_folder, rename, stored_bytes
from cadfallback.log.hashing import new_hash
from cadfallback.wording import mebibytes
from sync.positions.messages import Piece

ROOM_FOR_CALLS_BYTES: Final = 128 << 20
"""No file is let into the last of a disk, or it would stop call entry."""

# Hashing or flushing this much takes a few milliseconds, and a commit may have to wait for it.
_SLICE_BYTES: Final = 1 << 20


class BadCopy(Exception):
    """The finished file did not match its hash, and has been deleted."""


class IncomingFile:
    """Writes and checks a file as its pieces come, going on from whatever is at `path`.

    Each step is short, and leaves no file open. The faults do not name the file, since the sharing
    status is not encrypted.
    """

    def __init__(self, attachment: Attachment, path: Path) -> None:
        self.attachment = attachment
        self.stored = stored_bytes(path)
        self._path, self._checked, self._hash = path, 0, new_hash()

    @property
    def needs_checking(self) -> bool:
        return self._checked < self.stored or self.stored >= self.attachment.size

    def is_next(self, piece: Piece) -> bool:
        fits = 0 < len(piece.content) <= self.attachment.size - self.stored
        return fits and (piece.key, piece.start) == (self.attachment.key, self.stored)

    def require_room(self) -> None:
        """Raises if the rest will not fit, and deletes what has come: it only crowds the store."""
        with self._faults_explained():
            self._path.parent.mkdir(exist_ok=True)
            free = shutil.disk_usage(self._path.parent).free
        if (short := self.attachment.size - self.stored + ROOM_FOR_CALLS_BYTES - free) > 0:
            self._discard()
            raise StoreFault(
                "The disk is too full for a file from another position. "
                f"Free {mebibytes(short)} or more."
            )

    def append(self, piece: Piece) -> None:
        """Adds a piece, which must be the next one."""
        with self._faults_explained(), self._path.open("ab") as stream:
            if stream.tell() != self.stored:
                # It was deleted meanwhile, or the last write failed midway.
                self._begin(stream.tell())
                return
            stream.write(piece.content)
            stream.flush()
            end = stream.tell()
            if end // _SLICE_BYTES > self.stored // _SLICE_BYTES:
                os.fsync(stream.fileno())
            self.stored = end

    def check_some(self) -> bool:
        """Hashes a slice, as it is on disk. Says whether the file is whole and has its name."""
        with self._faults_explained():
            if stored_bytes(self._path) != self.stored:
                self._begin(stored_bytes(self._path))
                return False
            with self._path.open("r+b") as stream:
                stream.seek(self._checked)
                self._hash.update(stream.read(_SLICE_BYTES))
                self._checked = stream.tell()
                if self._checked < self.attachment.size:
                    return False
                os.fsync(stream.fileno())
            found = self._hash.copy().finalize().hex()
            if (found, self.stored) != (self.attachment.key, self.attachment.size):
                self._path.unlink()
                self._begin(0)
                raise BadCopy
            rename(self._path, self._path.with_name(self.attachment.key))
        flush_folder(self._path.parent)
        return True

    def _discard(self) -> None:
        with suppress(OSError):
            self._path.unlink()
        self._begin(stored_bytes(self._path))

    def _begin(self, stored: int) -> None:
        self.stored, self._checked, self._hash = stored, 0, new_hash()

    @contextmanager
    def _faults_explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StoreFault(
                f"A file from another position could not be saved in {self._path.parent}: "
                f"{error.strerror or error}. Check that its disk has room and can be written to."
            ) from error
