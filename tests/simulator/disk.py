"""A store's files, and the ways in which writing to them fails."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import sqlcipher3

from cadfallback.log.crypto import KEY_BYTES
from cadfallback.log.schema import migrate
from cadfallback.log.store import Store

STORE_KEY = b"k" * KEY_BYTES
STORE = "store.db"

_DURABLE_FILES = (STORE, f"{STORE}-wal")


class PowerCut(BaseException):
    """Stops a laptop. It is not an Exception, since no handler in the program may outlive it."""


@cache
def blank_image():
    """Returns an empty store's files. Migrating one for each laptop would take most of a run."""
    with TemporaryDirectory() as folder:
        store = Store(Path(folder) / STORE, STORE_KEY)
        migrate(store)
        store.close()
        return image_of(Path(folder))


def image_of(folder):
    """Reads a store's files as they are this instant, with whatever it has not finished."""
    paths = (folder / name for name in _DURABLE_FILES)
    return {path.name: path.read_bytes() for path in paths if path.exists()}


def put_image(folder, image):
    """Replaces a store's files. The folder of attachments stays as it is."""
    folder.mkdir(exist_ok=True)
    for path in filter(Path.is_file, folder.iterdir()):
        path.unlink()
    for name, content in image.items():
        (folder / name).write_bytes(content)


class FailingConnection:
    """Takes a store's connection over, and fails some statements into a write transaction.

    At the latest it fails the commit, before or after that has reached the disk.
    """

    def __init__(self, store, statements, *, is_fatal, commit_lands):
        # After an earlier failure the store connects again, which would leave this one out.
        with store.writing():
            pass
        self._store, self._connection = store, store.connection
        self._left, self._is_fatal, self._commit_lands = statements, is_fatal, commit_lands
        self._changes = self._connection.total_changes
        self._is_dead = False
        store.connection = self

    def __getattr__(self, name):
        return getattr(self._connection, name)

    def execute(self, sql, *values):
        return self._attempt(self._connection.execute, sql, *values)

    def executemany(self, sql, rows):
        return self._attempt(self._connection.executemany, sql, rows)

    def rollback(self):
        if not self._is_dead:
            self._connection.rollback()

    def withdraw(self):
        self._store.connection = self._connection

    def _attempt(self, run, sql, *values):
        if self._is_dead:
            raise PowerCut
        if self._connection.total_changes > self._changes and self._store.is_writing:
            self._left -= 1
            if sql == "COMMIT" and self._commit_lands:
                run(sql, *values)
            if sql == "COMMIT" or self._left < 0:
                raise self._failure()
        return run(sql, *values)

    def _failure(self):
        if self._is_fatal:
            self._is_dead = True
            return PowerCut()
        self.withdraw()
        return sqlcipher3.OperationalError("disk I/O error")
