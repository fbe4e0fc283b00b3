"""The backup file: the key file of its day, and then parts that can each be read alone.

Field names are a stored format: add to them, and rename none.
docs/developers/formats.md gives the layout.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Final, NamedTuple

import msgspec

from cadfallback.errors import Refused
from cadfallback.files import opened_to_read
from cadfallback.log import crypto
from cadfallback.log.event import UNDECODABLE, StoredInstant, encode
from cadfallback.log.hashing import digest
from cadfallback.log.keyring import Keyring
from cadfallback.progress import Progress, no_progress
from cadfallback.session.recovery.startup_file import DraftRow, StartupData
from sync.positions.messages import Batch, Piece

SUFFIX: Final = ".cfbackup"
BACKUP_FORMAT: Final = 1
PART_BYTES: Final = 64 << 20

_MAGIC: Final = b"CAD Fallback backup\n"
_PURPOSE: Final = b"cadfallback backup"
_MARKER: Final = b"\xffCF part"
_LENGTH_BYTES: Final = 4
_DIGEST_BYTES: Final = 32
_KEYRING_BYTES: Final = 16 << 20
_SEARCH_BYTES: Final = 64 << 10


class BackupHeader(msgspec.Struct, frozen=True):
    id: bytes
    at: StoredInstant
    position: str
    instance: bytes = msgspec.field(name="seat")
    """The instance id of the data folder that wrote it."""
    after: int
    """It holds the events that arrived after this one: 0 for a full backup."""
    upto: int
    last_id: bytes
    """The id of the event at `upto`, which shows whether a store is still the same one."""
    base: bytes
    """The id of the full backup that it adds to, or its own."""
    turn: int = 0
    """The number of an automatic series, one more than any other in its folder. Otherwise 0."""
    files: tuple[str, ...] = ()
    is_outlined: bool = False
    """Its events start with an outline and with what the board needs."""

    @property
    def is_full(self) -> bool:
        return self.base == self.id


class BackupStart(msgspec.Struct, frozen=True):
    """Holds what a restored laptop needs to take calls before its records are back."""

    startup: StartupData = msgspec.field(name="essentials")
    drafts: list[DraftRow] = []


class BackupPart(msgspec.Struct, frozen=True, omit_defaults=True):
    """Holds one part of the file, which is encrypted and can be read alone.

    The first part has the header, in `head`, and the second the `BackupStart`, in `start`. The
    last has both again.
    """

    backup: bytes
    index: int
    head: BackupHeader | None = None
    start: BackupStart | None = msgspec.field(default=None, name="footing")
    batch: Batch | None = None
    piece: Piece | None = None
    is_last: bool = False


class PartSpan(NamedTuple):
    """Gives the offsets at which a part starts and ends."""

    start: int
    end: int


class DamagedBackup(Refused):
    """Refuses a damaged backup, some of which may still be of use."""


def write_start(stream: BinaryIO, keyring: Keyring) -> None:
    keys = msgspec.json.encode(keyring)
    stream.write(_MAGIC + bytes([BACKUP_FORMAT]))
    stream.write(len(keys).to_bytes(_LENGTH_BYTES) + digest(keys) + keys)


def write_part(stream: BinaryIO, store_key: bytes, part: BackupPart) -> None:
    box = crypto.encrypt(_key(store_key), _PURPOSE, encode(part))
    stream.write(_MARKER + len(box).to_bytes(_LENGTH_BYTES) + box)


def keyring_in(path: Path) -> Keyring:
    with opened_to_read(path) as stream:
        return _read_start(stream, path)


@contextmanager
def opened_archive(path: Path, store_key: bytes) -> Iterator["Archive"]:
    with opened_to_read(path) as stream:
        yield Archive(stream, path, store_key)


def head_of(path: Path, store_key: bytes) -> BackupHeader | None:
    """Returns the header of a backup that this key opens, or None for any other file."""
    with suppress(Refused), opened_archive(path, store_key) as archive:
        return archive.head()
    return None


class Archive:
    """Reads a backup's parts, finding the sound ones even in a damaged file."""

    def __init__(self, stream: BinaryIO, path: Path, store_key: bytes) -> None:
        self.size = stream.seek(0, 2)
        self._stream, self._path, self._key = stream, path, _key(store_key)
        stream.seek(0)
        _refuse_newer(stream.read(len(_MAGIC) + 1), path)

    def check(self, progress: Progress = no_progress) -> BackupHeader:
        """Reads every byte, and returns the header. Any flaw raises DamagedBackup."""
        self._stream.seek(0)
        _read_start(self._stream, self._path)
        start, index, head = self._stream.tell(), 0, None
        while (span := self._span_at(start)) and (part := self.part_at(span)):
            progress(start, self.size)
            head = head or part.head
            if head is None or (part.backup, part.index) != (head.id, index):
                break
            if part.is_last and span.end == self.size:
                return head
            start, index = span.end, index + 1
        is_cut = start + len(_MARKER) + _LENGTH_BYTES > self.size or (span and span.end > self.size)
        raise DamagedBackup(
            "damaged-backup",
            f"{self._path} is {'cut short' if is_cut else 'damaged or has been altered'}.",
        )

    def head(self) -> BackupHeader | None:
        return next((part.head for part in self._end_parts() if part.head), None)

    def backup_start(self) -> BackupStart | None:
        return next((part.start for part in self._end_parts() if part.start), None)

    def spans(self) -> Iterator[PartSpan]:
        """Yields the span of all that looks like a part, searching past any break in the chain."""
        start = self._search(0)
        while start is not None:
            if span := self._span_at(start):
                yield span
            if span and (span.end == self.size or self._span_at(span.end)):
                start = span.end
            else:
                start = self._search(start + 1)

    def part_at(self, span: PartSpan) -> BackupPart | None:
        """Returns the part, or None if it is damaged or the disk cannot read it."""
        with suppress(OSError, crypto.WrongKey, *UNDECODABLE):
            start = self._stream.seek(span.start + len(_MARKER) + _LENGTH_BYTES)
            plain = crypto.decrypt(self._key, _PURPOSE, self._stream.read(span.end - start))
            return msgspec.msgpack.decode(plain, type=BackupPart)
        return None

    def _end_parts(self) -> Iterator[BackupPart]:
        span = None
        for index, span in enumerate(self.spans()):
            if index < 2 and (part := self.part_at(span)):
                yield part
        if span and (part := self.part_at(span)):
            yield part

    def _span_at(self, start: int) -> PartSpan | None:
        self._stream.seek(start)
        marker, length = self._stream.read(len(_MARKER)), self._stream.read(_LENGTH_BYTES)
        if marker != _MARKER or int.from_bytes(length) > PART_BYTES:
            return None
        return PartSpan(start, start + len(_MARKER) + _LENGTH_BYTES + int.from_bytes(length))

    def _search(self, start: int) -> int | None:
        for at in range(start, self.size, _SEARCH_BYTES):
            self._stream.seek(at)
            with suppress(OSError, ValueError):
                return at + self._stream.read(_SEARCH_BYTES + len(_MARKER)).index(_MARKER)
        return None


def _read_start(stream: BinaryIO, path: Path) -> Keyring:
    start = stream.read(len(_MAGIC) + 1)
    if not start.startswith(_MAGIC):
        raise DamagedBackup("not-a-backup", f"{path} is not a backup, or its start is damaged.")
    _refuse_newer(start, path)
    length, checksum = int.from_bytes(stream.read(_LENGTH_BYTES)), stream.read(_DIGEST_BYTES)
    keys = stream.read(min(length, _KEYRING_BYTES))
    if start[-1] == BACKUP_FORMAT and digest(keys) == checksum:
        with suppress(*UNDECODABLE):
            keyring = msgspec.json.decode(keys, type=Keyring)
            if all(slot.credential.is_sound for slot in keyring.slots.values()):
                return keyring
    raise DamagedBackup(
        "damaged-backup-keys", f"{path} is cut short or damaged where its keys are."
    )


def _refuse_newer(start: bytes, path: Path) -> None:
    if start.startswith(_MAGIC) and start[len(_MAGIC) :] > bytes([BACKUP_FORMAT]):
        raise Refused(
            "newer-format", f"{path} is from a newer CAD Fallback. Update this one to restore it."
        )


def _key(store_key: bytes) -> bytes:
    return crypto.derived_key(store_key, _PURPOSE)
