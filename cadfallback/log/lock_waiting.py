"""Waiting for a lock that only one process in a data folder may hold."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final

from cadfallback.log.process_lock import process_lock

_RETRY_SECONDS: Final = 0.01


@contextmanager
def lock_waited_for(path: Path, meanwhile: Callable[[], None]) -> Iterator[None]:
    """Holds the lock for the block. `meanwhile` is called between tries, and may raise."""
    while True:
        with process_lock(path) as is_ours:
            if is_ours:
                yield
                return
        meanwhile()
        time.sleep(_RETRY_SECONDS)
