"""The encrypted database: opening it, transactions, and outlasting its disk."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, Final

import sqlcipher3

from cadfallback.errors import StoreFault
from cadfallback.log.crypto import derived_key
from cadfallback.log.store_faults import (
    FAILURES,
    GONE,
    TRIAL_BYTES,
    explained,
    is_damage,
    is_disk_error,
    is_locked,
)
from cadfallback.log.write_lock import RETRY_SECONDS, WriteLock

LOCK_WAIT_SECONDS: Final = 10.0
STILL_WAITING: Final = (
    "Another copy of CAD Fallback has stopped while writing. Close it, or let it go on: "
    "this entry is then saved."
)
_LONG_WAIT_SECONDS: Final = 1.0

_FILE_CHECK_SECONDS: Final = 1.0
_CACHE_KIB: Final = 2000
_ROWS_PER_INSERT: Final = 32
# A checkpoint is made by whichever commit passes its limit. Long work has the lower one.
_CHECKPOINT_PAGES: Final = 3000
_STEP_CHECKPOINT_PAGES: Final = 2000
_SETTINGS: Final = (
    *("synchronous = FULL", "temp_store = MEMORY", f"cache_size = -{_CACHE_KIB}"),
    f"wal_autocheckpoint = {_CHECKPOINT_PAGES}",
)
_WITH_ITS_LOG: Final = "mode=ro&readonly_shm=1"
_WITHOUT_ITS_LOG: Final = "immutable=1"


class Store:
    """One connection, for one thread. Other threads and processes open their own.

    It outlasts its disk: it can be read while that is full or read-only, refuses to write to a
    file that has been taken away, and connects again once the cause is gone.
    """

    def __init__(
        self, path: Path, key: bytes, on_damage: Callable[[], None] = lambda: None
    ) -> None:
        self.path = path
        self._on_damage = on_damage
        self.file_id = _file_id(path)
        """It changes when another file takes the store's place, which may hold other events."""
        self._key = key
        self.memos: list[dict[Any, Any]] = []
        self.is_writing = self.is_recalling = False
        self._lock = WriteLock(path)
        self._wait_seconds: float | None = None
        self._on_long_wait: Callable[[], object] = lambda: None
        self._memo_version = 0
        self.disk_fault = ""
        """How the disk last failed, until `try_writing` succeeds."""
        self._needs_reconnecting = False
        self._next_file_check = time.monotonic() + _FILE_CHECK_SECONDS
        self._is_closed = False
        self.is_read_only = False
        self._open()
        self.file_id = _file_id(path)

    def key_for(self, purpose: bytes) -> bytes:
        """Derives the key for a file that is kept beside the store."""
        return derived_key(self._key, purpose)

    def close(self) -> None:
        self._is_closed = True
        self.connection.close()

    def close_untouched(self) -> None:
        """Closes the store without moving its write-ahead log into the file.

        The last connection to close does that unless it can only read, so a read-only one is closed
        last.
        """
        last = None
        if _has_content(Path(f"{self.path}-wal")):
            with suppress(*FAILURES):
                last = self._connect("mode=ro")
        self.close()
        if last is not None:
            last.close()

    @contextmanager
    def released(self) -> Iterator[None]:
        """Closes the file for the block, so that it can be replaced: Windows moves no open file."""
        self.close_untouched()
        try:
            yield
        finally:
            self._is_closed = False
            with suppress(StoreFault):
                if _has_content(self.path):
                    self._open()
                    self.file_id, self._needs_reconnecting = _file_id(self.path), self.is_read_only
            self._clear_memos()

    def note_damage(self) -> None:
        """Reports that the store is damaged, unless another file has already taken its place."""
        if _file_id(self.path) == self.file_id:
            self._on_damage()

    def try_writing(self) -> None:
        """Ends the `disk_fault` if its cause is gone."""
        with suppress(StoreFault):
            with self.writing():
                self.set_fact("trial", bytes(TRIAL_BYTES))
                self.run("DELETE FROM facts WHERE name = 'trial'")
            self.disk_fault = ""

    def run(self, sql: str, *values: object) -> int:
        """Runs a statement, and returns the id of the last row inserted."""
        return int(self._execute(sql, values).lastrowid or 0)

    def insert(self, table: str, rows: Sequence[Sequence[object]], or_ignore: bool = False) -> int:
        """Inserts many rows a statement, since running one costs more than storing a row.

        It returns how many were new.
        """
        count, start_of_sql = 0, f"INSERT {'OR IGNORE ' * or_ignore}INTO {table} VALUES "
        for start in range(0, len(rows), _ROWS_PER_INSERT):
            some = rows[start : start + _ROWS_PER_INSERT]
            places = ", ".join([f"({', '.join('?' * len(some[0]))})"] * len(some))
            count += self._execute(start_of_sql + places, [v for row in some for v in row]).rowcount
        return count

    def value(self, sql: str, *values: object) -> Any:
        """Returns the first column of the first row, or None."""
        rows = self.rows(sql, *values)
        return rows[0][0] if rows else None

    def rows(self, sql: str, *values: object) -> list[Any]:
        try:
            return list(self._execute(sql, values))
        except sqlcipher3.Error as error:
            raise self._fault(error) from error

    def stream(self, sql: str, *values: object) -> Iterator[Any]:
        """Yields rows one at a time, for results too large to hold."""
        try:
            # `yield from` would close the cursor of an abandoned stream, after its connection.
            for row in self._execute(sql, values):  # noqa: UP028
                yield row
        except sqlcipher3.Error as error:
            raise self._fault(error) from error

    def fact(self, name: str) -> Any:
        """Returns a value that only this store knows, and no other position. None if unset."""
        return self.value("SELECT value FROM facts WHERE name = ?", name)

    def set_fact(self, name: str, value: int | bytes) -> None:
        self.run("INSERT OR REPLACE INTO facts VALUES (?, ?)", name, value)

    @contextmanager
    def writing(self, *, is_step: bool = False) -> Iterator[None]:
        """Opens a transaction that is durable when the block ends.

        One inside another becomes durable with the outer one, but can fail alone. A step of
        long work lets every command that is waiting go first.
        """
        if self.connection.in_transaction:
            with self._savepoint():
                yield
            return
        try:
            self._follow_file()
            self._take_write_lock(is_step)
            with self._checkpointing_sooner() if is_step else nullcontext(), self._committing():
                self._check_memos()
                self.is_writing = True
                yield
        except BaseException:
            self._clear_memos()
            raise
        finally:
            self.is_writing = False

    @contextmanager
    def waiting(
        self, seconds: float, on_long_wait: Callable[[], object] = lambda: None
    ) -> Iterator[None]:
        """Sets how long the block's writes wait for the store, and what to do after a second."""
        before = self._wait_seconds, self._on_long_wait
        self._wait_seconds, self._on_long_wait = seconds, on_long_wait
        try:
            yield
        finally:
            self._wait_seconds, self._on_long_wait = before

    @property
    def is_step_over(self) -> bool:
        """Whether long work must end its transaction: it has run a while, or a command waits."""
        return self._lock.is_step_over

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Gives a view of the store that does not change, and keeps nobody from writing."""
        if self.connection.in_transaction:
            yield
            return
        self.run("BEGIN")
        with self._committing():
            yield

    @contextmanager
    def recalling(self) -> Iterator[None]:
        """Reads as `reading` does, but takes what the last write left in the memos from there."""
        if self.connection.in_transaction:
            yield
            return
        with self.reading():
            self._check_memos()
            self.is_recalling = True
            try:
                yield
            finally:
                self.is_recalling = False

    def checkpoint(self) -> None:
        """Moves the write-ahead log into the database, so that it is one file to rename.

        Closing does it too, but does not report a failure.
        """
        self.rows("PRAGMA wal_checkpoint(TRUNCATE)")

    @contextmanager
    def raw_connection(self) -> Iterator[Any]:
        """Gives the connection to a library, and reports its failures like any other."""
        try:
            yield self.connection
        except FAILURES as error:
            raise self._fault(error) from error

    def copy_to(self, path: Path) -> None:
        """Writes a consistent copy under the same key."""
        copy = Store(path, self._key)
        try:
            self.connection.backup(copy.connection)
        except sqlcipher3.Error as error:
            raise self._fault(error) from error
        finally:
            copy.close()

    def _connect(self, options: str = "") -> Any:
        target = f"{self.path.absolute().as_uri()}?{options}" if options else str(self.path)
        connection = sqlcipher3.connect(
            target, uri=bool(options), isolation_level=None, timeout=0, cached_statements=256
        )
        try:
            connection.execute("PRAGMA cipher_log_level = NONE")
            connection.execute(f"PRAGMA key = \"x'{self._key.hex()}'\"")
            for setting in _SETTINGS:
                _waiting_for_lock(connection, f"PRAGMA {setting}", ())
        except BaseException:
            connection.close()
            raise
        return connection

    def _open(self) -> None:
        """Connects to the file, for reading only if it cannot be written.

        Even reading makes files beside it, unless SQLite is told not to.
        """
        try:
            self.connection, self.is_read_only = self._connect_to_write(), False
        except FAILURES as error:
            fault = self._fault(error)
            if not (is_disk_error(error) and _has_content(self.path)):
                raise fault from error
            has_log = _has_content(Path(f"{self.path}-wal"))
            try:
                self.connection = self._connect(_WITH_ITS_LOG if has_log else _WITHOUT_ITS_LOG)
            except FAILURES:
                raise fault from error
            self.is_read_only = self._needs_reconnecting = True

    def _connect_to_write(self) -> Any:
        # SQLite would open it for reading, and say nothing until the first call is taken.
        if self.path.exists() and not os.access(self.path, os.W_OK):
            raise sqlcipher3.OperationalError("readonly")
        return self._connect()

    def _follow_file(self) -> None:
        """Connects again if the file has been replaced or has failed, and raises if it is gone.

        An open file can still be written after it is deleted, and that would look saved.
        """
        self._next_file_check = time.monotonic() + _FILE_CHECK_SECONDS
        found = _file_id(self.path)
        if self._is_closed or (found == self.file_id and not self._needs_reconnecting):
            return
        if not _has_content(self.path):
            raise self._fault(FileNotFoundError(GONE))
        try:
            (pages,) = self.connection.execute("PRAGMA wal_autocheckpoint").fetchone()
            if self.is_read_only:
                # A process's connections share one index of the log, and this one's is read-only.
                self.connection = self._connect(_WITHOUT_ITS_LOG)
                self._open()
            else:
                self.connection = self._connect_to_write()
            self.connection.execute(f"PRAGMA wal_autocheckpoint = {pages}")
        except FAILURES as error:
            raise self._fault(error) from error
        # The old connection closes by itself, once the last stream of its rows has ended.
        self.file_id, self._needs_reconnecting = found, self.is_read_only
        self._clear_memos()
        if self.is_read_only:
            raise StoreFault(self.disk_fault)

    def _take_write_lock(self, is_step: bool) -> None:
        began, is_told = time.monotonic(), False

        def try_to_begin() -> bool:
            nonlocal is_told
            try:
                self.connection.execute("BEGIN IMMEDIATE")
            except FAILURES as error:
                waited = time.monotonic() - began
                if not is_locked(error) or waited > (self._wait_seconds or LOCK_WAIT_SECONDS):
                    raise self._fault(error) from error
                if waited > _LONG_WAIT_SECONDS and not is_told:
                    is_told = True
                    self._on_long_wait()
                return False
            return True

        self._lock.take(try_to_begin, is_step=is_step)

    @contextmanager
    def _checkpointing_sooner(self) -> Iterator[None]:
        (pages,) = self.connection.execute("PRAGMA wal_autocheckpoint").fetchone()
        self.connection.execute(f"PRAGMA wal_autocheckpoint = {_STEP_CHECKPOINT_PAGES}")
        try:
            yield
        finally:
            self.connection.execute(f"PRAGMA wal_autocheckpoint = {pages}")

    @contextmanager
    def _committing(self) -> Iterator[None]:
        try:
            yield
            self.run("COMMIT")
        except BaseException:
            with suppress(sqlcipher3.Error):
                self.connection.rollback()
            raise

    @contextmanager
    def _savepoint(self) -> Iterator[None]:
        self.run("SAVEPOINT inner")
        try:
            yield
        except BaseException:
            self._clear_memos()
            # A full disk ends the whole transaction by itself.
            if self.connection.in_transaction:
                self.run("ROLLBACK TO inner")
                self.run("RELEASE inner")
            raise
        self.run("RELEASE inner")

    def _check_memos(self) -> None:
        # This number changes when any other connection commits.
        if (version := self.value("PRAGMA data_version")) != self._memo_version:
            self._memo_version = version
            self._clear_memos()

    def _clear_memos(self) -> None:
        for memo in self.memos:
            memo.clear()

    def _execute(self, sql: str, values: Sequence[object]) -> Any:
        if time.monotonic() > self._next_file_check and not self.connection.in_transaction:
            # What can still be read is better than nothing.
            with suppress(StoreFault):
                self._follow_file()
        # The driver binds these as they are, but first looks for an adapter for bytes or a bool.
        values = [
            bytearray(v) if type(v) is bytes else int(v) if type(v) is bool else v for v in values
        ]
        try:
            return _waiting_for_lock(self.connection, sql, values)
        except FAILURES as error:
            raise self._fault(error) from error

    def _fault(self, error: Exception) -> StoreFault:
        text = explained(self.path, error)
        if is_disk_error(error):
            self.disk_fault = text
            self._needs_reconnecting |= "full" not in str(error)
        elif is_damage(error):
            self.note_damage()
        return StoreFault(text)


def _waiting_for_lock(connection: Any, sql: str, values: Sequence[object]) -> Any:
    deadline = None
    while True:
        try:
            return connection.execute(sql, values)
        except sqlcipher3.Error as error:
            deadline = deadline or time.monotonic() + LOCK_WAIT_SECONDS
            if not is_locked(error) or time.monotonic() > deadline:
                raise
        time.sleep(RETRY_SECONDS)


def _file_id(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino


def _has_content(path: Path) -> bool:
    try:
        return path.stat().st_size > 0
    except OSError:
        return False
