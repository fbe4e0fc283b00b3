"""Reads a write-ahead log without SQLite.

SQLite takes damage there for the end of the log, and drops what follows without a word.
"""

import struct
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice
from pathlib import Path
from typing import BinaryIO, Final, NamedTuple

PAGE_BYTES: Final = 4096

_HEADER_BYTES: Final = 32
_FRAME: Final = struct.Struct(">II8sII")
_INDEX: Final = struct.Struct("=16xI12x8s")
_WORD: Final = 0xFFFFFFFF

_Checksum = tuple[int, int]


class Frame(NamedTuple):
    number: int
    page: int
    is_commit: bool
    salt: bytes
    checksum: _Checksum

    @property
    def start(self) -> int:
        """Returns where the frame's page is in the file."""
        return _frame_start(self.number) + _FRAME.size


class _LogScan(NamedTuple):
    frames: list[Frame]
    """Those that were written since the log last began again."""
    sound_to: int
    """The number of the last commit that SQLite will accept."""
    indexed_to: int
    """That of the last commit that was acknowledged, if the index of the log still says."""

    @property
    def has_lost_commits(self) -> bool:
        """Says whether SQLite would drop a transaction that had been committed.

        A crash can leave the last transaction unfinished, but not one that another follows.
        """
        later = sum(frame.is_commit for frame in self.frames if frame.number > self.sound_to)
        return later > 1 or self.indexed_to > self.sound_to


def log_of(store: Path) -> Path:
    return store.with_name(f"{store.name}-wal")


def index_of(store: Path) -> Path:
    return store.with_name(f"{store.name}-shm")


def has_damaged_log(store: Path) -> bool:
    """Says whether the write-ahead log has lost commits. Ask before opening the store.

    It looks twice, since another process may have been writing.
    """
    with suppress(OSError):
        if (first := _scan(store)).has_lost_commits:
            return _scan(store) == first
    return False


def committed_frames(store: Path) -> list[Frame]:
    """Returns the frames of committed transactions, sound or not, in the order of writing."""
    with suppress(OSError):
        scan = _scan(store)
        last = max((frame.number for frame in scan.frames if frame.is_commit), default=0)
        return [f for f in scan.frames if f.number <= max(last, scan.indexed_to)]
    return []


def _scan(store: Path) -> _LogScan:
    with log_of(store).open("rb") as stream:
        header = stream.read(_HEADER_BYTES).ljust(_HEADER_BYTES, b"\0")
        order, salt = ">" if header[3] & 1 else "<", header[16:24]
        checksum = _summed((0, 0), header[:24], order)
        is_sound = any(header) and checksum == struct.unpack(">II", header[24:])
        if not is_sound:
            salts = Counter(frame.salt for frame in islice(_frames(stream), 3) if any(frame.salt))
            salt = salts.most_common(1)[0][0] if salts else salt
        frames = [frame for frame in _frames(stream) if frame.salt == salt]
        sound_to = _last_sound_commit(stream, frames, checksum, order) if is_sound else 0
    # Reading the index ends this process's locks on it, so it is left alone unless there is doubt.
    is_in_doubt = bool(frames) and frames[-1].number > sound_to
    return _LogScan(frames, sound_to, _indexed_to(store, salt) if is_in_doubt else 0)


def _last_sound_commit(
    stream: BinaryIO, frames: list[Frame], checksum: _Checksum, order: str
) -> int:
    last = 0
    for expected, frame in enumerate(frames, 1):
        stream.seek(_frame_start(frame.number))
        whole = stream.read(_FRAME.size + PAGE_BYTES).ljust(_FRAME.size + PAGE_BYTES, b"\0")
        checksum = _summed(checksum, whole[:8] + whole[_FRAME.size :], order)
        if (frame.number, frame.checksum) != (expected, checksum):
            break
        last = frame.number if frame.is_commit else last
    return last


def _frames(stream: BinaryIO) -> Iterator[Frame]:
    for number in count(1):
        stream.seek(_frame_start(number))
        if len(header := stream.read(_FRAME.size)) < _FRAME.size:
            return
        page, size_after, salt, first, second = _FRAME.unpack(header)
        yield Frame(number, page, size_after > 0, salt, (first, second))


def _frame_start(number: int) -> int:
    return _HEADER_BYTES + (number - 1) * (_FRAME.size + PAGE_BYTES)


def _indexed_to(store: Path, salt: bytes) -> int:
    with suppress(OSError, struct.error), index_of(store).open("rb") as stream:
        last, its_salt = _INDEX.unpack(stream.read(_INDEX.size))
        return int(last) if its_salt == salt else 0
    return 0


def _summed(checksum: _Checksum, data: bytes, order: str) -> _Checksum:
    first, second = checksum
    for one, other in struct.iter_unpack(f"{order}II", data):
        first = (first + one + second) & _WORD
        second = (second + other + first) & _WORD
    return first, second
