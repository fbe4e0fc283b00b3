"""Picking rows out of a damaged store, page by page and without SQLite.

SQLite needs the header and every page on the way to a row. This needs only the row's own page,
and never writes. It checks nothing: an event is proved by its signature.
"""

import struct
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from itertools import chain
from pathlib import Path
from typing import BinaryIO, Final, Self

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from cadfallback.files import stored_bytes
from cadfallback.log.journal import StoredEvent
from cadfallback.session.recovery.startup_file import DraftRow
from cadfallback.session.recovery.write_ahead import PAGE_BYTES, committed_frames, log_of

# SQLCipher ends each page with its initialization vector and its HMAC.
_USABLE: Final = PAGE_BYTES - 80
_BLOCK: Final = 16
_MOST_LOCAL: Final = _USABLE - 35
_LEAST_LOCAL: Final = (_USABLE - 12) * 32 // 255 - 23
_LONGEST_ROW: Final = 32 << 20
_LEAF: Final = b"\x0d"
_BRANCH: Final = b"\x05"
_INTEGER_BYTES: Final = (0, 1, 2, 3, 4, 6, 8, 8, 0, 0)
# The first format's tables were made first, and so start within these pages.
_ROOTS: Final = range(2, 40)
_DEEPEST_TREE: Final = 3

_Row = tuple[int, list[object]]


class DamagedStoreReader:
    def __init__(self, store: Path, key: bytes) -> None:
        self.pages = range(2, -(-stored_bytes(store) // PAGE_BYTES) + 1)
        self._cipher = algorithms.AES(key)
        self._frames = committed_frames(store)
        self._newest = {frame.page: frame.start for frame in self._frames}
        self._files = ExitStack()
        self._store, self._log = self._opened(store), self._opened(log_of(store))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._files.close()

    def events_in(self, pages: range, *, with_log: bool) -> list[StoredEvent]:
        """Returns the events in these pages, in order of arrival.

        One may be there several times, whole in some and not in others.
        """
        in_file = (self._read(self._store, (number - 1) * PAGE_BYTES) for number in pages)
        in_log = (self._read(self._log, frame.start) for frame in self._frames if with_log)
        rows = (row for page in chain(in_file, in_log) for row in self._rows(page, _is_event))
        return sorted(set(_events(rows)), key=lambda stored: stored.arrival)

    def drafts(self) -> Iterator[DraftRow]:
        """Yields the unsent cards as the table last was: an older page may hold a sent one."""
        for root in _ROOTS:
            for _, values in self._rows_under(root, _DEEPEST_TREE):
                match values:
                    case [str(name), int(drill), bytes(draft)]:
                        yield name, drill, draft
                    case _:
                        break

    def _opened(self, path: Path) -> BinaryIO | None:
        with suppress(OSError):
            return self._files.enter_context(path.open("rb"))
        return None

    def _read(self, stream: BinaryIO | None, start: int) -> bytes:
        """Reads and decrypts a page. It is empty if the disk cannot read it."""
        with suppress(OSError, ValueError):
            if stream is not None and stream.seek(start) == start:
                raw = stream.read(PAGE_BYTES)
                vector = modes.CBC(raw[_USABLE : _USABLE + _BLOCK])
                return Cipher(self._cipher, vector).decryptor().update(raw[:_USABLE])
        return b""

    def _page(self, number: int) -> bytes:
        if number in self._newest:
            return self._read(self._log, self._newest[number])
        return self._read(self._store, (number - 1) * PAGE_BYTES)

    def _rows_under(self, number: int, depth: int) -> Iterator[_Row]:
        page = self._page(number)
        if page[:1] == _BRANCH and depth:
            for child in (*_cells(page, 12), 8):
                yield from self._rows_under(int.from_bytes(page[child : child + 4]), depth - 1)
        else:
            yield from self._rows(page, bool)

    def _rows(self, page: bytes, is_wanted: Callable[[bytes], bool]) -> Iterator[_Row]:
        """Yields a page's rows. `is_wanted` sees the start of each, to save reading the rest."""
        for cell in _cells(page, 8) if page[:1] == _LEAF else ():
            with suppress(IndexError, ValueError):
                size, at = _varint(page, cell)
                row_id, at = _varint(page, at)
                if size <= _LONGEST_ROW and is_wanted(page[at : at + 3]):
                    yield row_id, _values(self._payload(page, at, size))

    def _payload(self, page: bytes, at: int, size: int) -> bytes:
        if size <= _MOST_LOCAL:
            return page[at : at + size]
        local = _LEAST_LOCAL + (size - _LEAST_LOCAL) % (_USABLE - 4)
        end = at + (local if local <= _MOST_LOCAL else _LEAST_LOCAL)
        payload, following = bytearray(page[at:end]), page[end : end + 4]
        while len(payload) < size and (more := self._page(int.from_bytes(following))):
            payload += more[4:]
            following = more[:4]
        return bytes(payload[:size])


def _is_event(start: bytes) -> bool:
    """Recognizes an event's row by its first two types: a rowid, and a 24-byte writer."""
    return start[1:] == b"\x00\x3c"


def _events(rows: Iterable[_Row]) -> Iterator[StoredEvent]:
    for arrival, values in rows:
        match values:
            case [_, bytes(writer), int(seq), _, _, bytes(header), bytes(signature), body, *_]:
                if isinstance(body, bytes | None):
                    yield StoredEvent(arrival, writer, seq, header, signature, body)


def _cells(page: bytes, first: int) -> tuple[int, ...]:
    count = min(int.from_bytes(page[3:5]), (len(page) - first) // 2)
    return struct.unpack_from(f">{count}H", page, first)


def _values(payload: bytes) -> list[object]:
    end, at = _varint(payload, 0)
    start, values = end, list[object]()
    while at < end:
        kind, at = _varint(payload, at)
        size = _INTEGER_BYTES[kind] if kind < 12 else (kind - 12) // 2
        if len(raw := payload[start : (start := start + size)]) < size:
            raise ValueError("the row is cut short")
        if kind >= 12:
            values.append(raw.decode() if kind % 2 else raw)
        else:
            values.append(None if kind == 0 else kind - 8 if kind >= 8 else int.from_bytes(raw))
    return values


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """Reads one of SQLite's variable-length integers, and returns it with where it ends."""
    value = 0
    for end in range(at, at + 8):
        value = value << 7 | data[end] & 0x7F
        if data[end] < 0x80:
            return value, end + 1
    raise ValueError("no row has so large a number")
