"""A command too long for one transaction, which is still saved whole or not at all.

Its events are made with no write lock, on a writer of their own, as if at a position that is out
of contact. They go to an encrypted file, and renaming that file is what saves the command. From
then on they are stored in steps, by whoever finds the file, and it is deleted last.
"""

import shutil
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, Final, TypeAlias

import msgspec

from cadfallback import __version__
from cadfallback.errors import Problem, Refused, StoreFault
from cadfallback.files import opened_to_read, stored_bytes, written_whole
from cadfallback.log import crypto
from cadfallback.log.changes import WriterStarted
from cadfallback.log.event import Change, Event, Header, SignedEvent, decode_header, encode
from cadfallback.log.folder import DataFolder
from cadfallback.log.lock_waiting import lock_waited_for
from cadfallback.log.log import Log
from cadfallback.log.process_lock import process_lock
from cadfallback.log.records import Record, RecordTable
from cadfallback.log.steps import in_steps
from cadfallback.log.writer import Author, Entry, Writer
from cadfallback.progress import Canceled, Progress, past_canceling

Afterward: TypeAlias = Callable[[Event], object]
"""What is left to do once the events are stored, given their writer's first. It may be repeated."""

_PURPOSE: Final = b"cadfallback staged events"
_EVENTS_IN_A_PIECE: Final = 64
_LENGTH_BYTES: Final = 4
_TURN_WAIT_SECONDS: Final = 5.0
# The store also holds each event's record and its indexes, and its write-ahead log holds a copy.
_ROOM_FOR_EACH_BYTE: Final = 4

_decode_piece: Final = msgspec.msgpack.Decoder(list[SignedEvent]).decode


class Staging:
    """Takes the changes of one command. None of them can be read back until it has ended."""

    def __init__(self, log: Log, records: RecordTable, author: Author, stream: BinaryIO) -> None:
        self._log, self._records, self._stream = log, records, stream
        self._key = log.store.key_for(_PURPOSE)
        self._writer = Writer.new(log.identity, log.instance, log.random_bytes)
        self._now, self._deepest = log.now(), log.journal.deepest
        offset_minutes = author.offset_minutes(self._now)
        self._author = Author(author.operator, lambda _: offset_minutes)
        self._piece: list[SignedEvent] = []

    def save(self, record: Record, fields: Iterable[str] | None = None) -> bool:
        """Stages those of the fields that differ from what is stored, and says if any did."""
        change = self._records.change_to(record, fields, drill=False)
        if change is None:
            return False
        if not self._writer.seq:
            heads = self._log.journal.unnamed_heads()
            self._sign(WriterStarted(self._log.identity.signer, __version__, heads), {})
        self._sign(change, {record.topic: record.key})
        if len(self._piece) >= _EVENTS_IN_A_PIECE:
            self.write_piece()
        return True

    def write_piece(self) -> None:
        if self._piece:
            sealed = crypto.encrypt(self._key, _PURPOSE, encode(self._piece))
            self._stream.write(len(sealed).to_bytes(_LENGTH_BYTES) + sealed)
            self._piece = []

    def _sign(self, change: Change, about: dict[str, str]) -> None:
        seq, entry = self._writer.seq + 1, Entry(self._author, change, about)
        # The writer's first event is a command by itself, and all the rest are one.
        act, depth = min(seq, 2), self._deepest + seq
        self._writer, signed, _ = self._writer.sign(entry, self._now, act, depth)
        self._piece.append(signed)


@contextmanager
def staged_command(
    log: Log, records: RecordTable, author: Author, progress: Progress, afterward: Afterward
) -> Iterator[Staging]:
    """Saves what the block stages. The block reads an unchanging view, and may fail or cancel.

    The second half of `progress` is for storing, which can no longer be canceled.
    """
    deadline = time.monotonic() + _TURN_WAIT_SECONDS

    def wait_for_turn() -> None:
        progress(0, 1)
        if time.monotonic() > deadline:
            raise Refused(
                "import-running",
                "Nothing was changed, since another import is running on this laptop, or has been "
                "suspended. Let it finish, or end it, and try again.",
            )

    with lock_waited_for(_lock_in(log.folder), wait_for_turn):
        _delete_abandoned(log.folder)
        # An empty command takes up a new identity, and fails if the store cannot be written.
        with log.act():
            if has_staged(log.folder):
                raise Refused(
                    "import-unfinished", "An earlier import is still being saved. Try again soon."
                )
        with written_whole(_file_in(log.folder)) as stream, log.journal.reading():
            staging = Staging(log, records, author, stream)
            yield staging
            staging.write_piece()
            _refuse_without_room(log.folder, stream.tell())
        _store(log, past_canceling(lambda done, size: progress(size + done, 2 * size)), afterward)


def has_staged(folder: DataFolder) -> bool:
    return _file_in(folder).exists()


def finish_staged(log: Log, progress: Progress, afterward: Afterward) -> bool:
    """Stores a staged command that nobody else is storing, and says whether there was one."""
    if not has_staged(log.folder):
        return False
    with process_lock(_lock_in(log.folder)) as is_ours:
        if is_left := is_ours and has_staged(log.folder):
            _store(log, progress, afterward)
        return is_left


def _store(log: Log, progress: Progress, afterward: Afterward) -> None:
    path = _file_in(log.folder)
    try:
        with opened_to_read(path) as stream:
            pieces, size = _Pieces(stream, log.store.key_for(_PURPOSE)), stored_bytes(path)
            in_steps(
                log,
                pieces,
                lambda piece: log.accept_checked(piece, ()),
                lambda *_: progress(stream.tell(), size),
            )
        for first in log.journal.first_of(pieces.writer):
            afterward(first)
        path.unlink()
    except Canceled:
        raise
    except KeyboardInterrupt:
        raise Refused(
            "import-saved",
            "It is too late to stop the import, which is already saved in part. The window, "
            "serve or the next command other than run saves the rest.",
        ) from None
    except (Problem, OSError) as fault:
        raise StoreFault(
            "Part of the import is saved. The rest will be saved by itself, once this is put "
            f"right: {fault}"
        ) from fault
    if pieces.is_damaged:
        raise Refused(
            "import-damaged",
            "An import was cut short, and its copy in the data folder is damaged, so only part "
            "of it is saved. Import the file again.",
        )


class _Pieces:
    """Reads the staged events a piece at a time, up to any damage."""

    def __init__(self, stream: BinaryIO, key: bytes) -> None:
        self._stream, self._key = stream, key
        self.writer = b""
        self.is_damaged = False

    def __iter__(self) -> Iterator[dict[SignedEvent, Header]]:
        while length := self._stream.read(_LENGTH_BYTES):
            try:
                sealed = self._stream.read(int.from_bytes(length))
                events = _decode_piece(crypto.decrypt(self._key, _PURPOSE, sealed))
            except (crypto.WrongKey, MemoryError, OverflowError):
                self.is_damaged = True
                return
            piece = {signed: decode_header(signed.header) for signed in events}
            self.writer = piece[events[0]].writer
            yield piece


def _delete_abandoned(folder: DataFolder) -> None:
    """Deletes the partial file of a command that crashed before it was saved."""
    for abandoned in folder.path.glob(f".{_file_in(folder).name}.*.partial"):
        with suppress(OSError):
            abandoned.unlink()


def _refuse_without_room(folder: DataFolder, staged_bytes: int) -> None:
    """Refuses while that still changes nothing. Calls need the room that storing would take."""
    if shutil.disk_usage(folder.path).free < _ROOM_FOR_EACH_BYTE * staged_bytes:
        raise Refused(
            "no-room",
            f"Nothing was imported, since the disk of {folder.path} would be full. "
            "Free some space and try again.",
        )


def _file_in(folder: DataFolder) -> Path:
    return folder.store.with_suffix(".staged")


def _lock_in(folder: DataFolder) -> Path:
    return folder.store.with_suffix(".staging")
