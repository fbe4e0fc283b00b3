"""Every write that the program makes, and a process that is killed at each of them in turn.

python -m tests.interrupted.writes OPERATION PREPARED_FOLDER
"""

import os
import shutil
import signal
import sys
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path

import pytest
import sqlcipher3

from cadfallback.log import keyring, store
from tests.interrupted.operations import OPERATIONS
from tests.support.agency import QUICK_ROUNDS

_WRITING = ("INSERT", "UPDATE", "DELETE", "REPLACE", "CREATE", "COMMIT")


class Turn:
    """Picks out one write: the one with that number after `begin`."""

    def __init__(self, number, stride=1):
        self._left, self._stride, self._seen = number, stride, count()
        self._has_begun = self.has_come = False

    def begin(self):
        self._has_begun = True

    def is_at_statement(self, sql):
        """Says whether the turn is here. Of a long run in one transaction, only some count."""
        if not (self._has_begun and sql.lstrip().startswith(_WRITING)):
            return False
        return (sql == "COMMIT" or next(self._seen) % self._stride == 0) and self.is_now()

    def is_now(self):
        self._left -= self._has_begun
        self.has_come |= self._left == -1
        return self._left == -1


def _at_file_writes(patch, turn, interrupt):
    def write(real, *arguments):
        if turn.is_now():
            interrupt()
        return real(*arguments)

    for name in ("fsync", "replace", "rename"):
        patch.setattr(os, name, partial(write, getattr(os, name)))


@contextmanager
def failing_at(turn):
    real = store._waiting_for_lock

    def execute(connection, sql, values):
        if turn.is_at_statement(sql):
            raise sqlcipher3.OperationalError("disk I/O error")
        return real(connection, sql, values)

    def fail():
        raise OSError(5, "Input/output error")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(store, "_waiting_for_lock", execute)
        _at_file_writes(patch, turn, fail)
        yield


def _die_at(turn):
    real, patch = sqlcipher3.connect, pytest.MonkeyPatch()

    def die():
        os.kill(os.getpid(), signal.SIGKILL)

    def connect(*arguments, **options):
        connection = real(*arguments, **options)
        connection.set_trace_callback(lambda sql: turn.is_at_statement(sql) and die())
        return connection

    patch.setattr(sqlcipher3, "connect", connect)
    _at_file_writes(patch, turn, die)


def kill_at_each_write(operation, prepared):
    """Leaves a folder for each kill beside the prepared one. Forking spares starting Python."""
    for number in count():
        place = shutil.copytree(prepared, prepared.with_name(f"killed{number}"))
        if (child := os.fork()) == 0:
            _die_at(turn := Turn(number, 4 * operation.stride))
            operation.run(place, turn.begin)
            os._exit(0)
        if (status := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) != -signal.SIGKILL:
            shutil.rmtree(place)
            sys.exit(status)


if __name__ == "__main__":
    import sqlite_utils  # noqa: F401 (once, and not in each child)

    keyring.PASSWORD_ROUNDS = QUICK_ROUNDS
    kill_at_each_write(OPERATIONS[sys.argv[1]], Path(sys.argv[2]))
