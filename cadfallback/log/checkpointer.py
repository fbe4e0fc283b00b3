"""Moving the write-ahead log into the database, away from whoever is waiting on a command."""

import threading
from contextlib import closing, suppress
from pathlib import Path
from typing import Final

from cadfallback.errors import StoreFault
from cadfallback.log.store import Store

_LULL_SECONDS: Final = 1.0
# Should this thread fail or find no lull, the writer still does it itself, at 80 MiB.
_WRITERS_LIMIT_PAGES: Final = 20_000


class WalCheckpointer:
    """Left to SQLite, every hundredth command does this work, and waits 50 ms or more for it.

    A command is durable either way.
    """

    def __init__(self, store: Store, key: bytes) -> None:
        store.run(f"PRAGMA wal_autocheckpoint = {_WRITERS_LIMIT_PAGES}")
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(store.path, key), daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _run(self, path: Path, key: bytes) -> None:
        """It waits for a lull, because a commit queues behind it for the disk."""
        seen = moved = None
        while not self._stopping.wait(_LULL_SECONDS):
            # A disk that fails here fails the next command too, and is reported there.
            with suppress(OSError, StoreFault):
                before, seen = seen, Path(f"{path}-wal").stat().st_mtime_ns
                # A store that has been moved away must not be made again, empty, by opening it.
                if before == seen != moved and path.exists():
                    with closing(Store(path, key)) as store:
                        store.rows("PRAGMA wal_checkpoint(PASSIVE)")
                    moved = seen
