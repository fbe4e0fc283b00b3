"""A lock for a job that only one process in a data folder may do at a time."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import sqlcipher3

from cadfallback.errors import StoreFault


@contextmanager
def process_lock(path: Path) -> Iterator[bool]:
    """Tries for the lock, and says whether this process has it for the block.

    It is SQLite's lock, which works on every system and ends with a crash.
    """
    try:
        connection = sqlcipher3.connect(str(path), isolation_level=None, timeout=0)
    except sqlcipher3.Error as error:
        raise _fault(path, error) from error
    with closing(connection):
        try:
            connection.execute("PRAGMA journal_mode = OFF")
            connection.execute("BEGIN EXCLUSIVE")
            is_ours = True
        except sqlcipher3.Error as error:
            if "locked" not in str(error):
                raise _fault(path, error) from error
            is_ours = False
        yield is_ours


def _fault(path: Path, error: Exception) -> StoreFault:
    return StoreFault(
        f"{path} could not be used ({error}). Delete it, and check that its folder is writable."
    )
