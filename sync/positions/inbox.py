"""Messages on their way from the network's threads to the one that stores them."""

import queue
import threading
from contextlib import suppress
from typing import Final

_MOST_MESSAGES: Final = 4096
_MOST_BYTES: Final = 32 << 20


class Inbox:
    """When it is full it drops what comes. Whatever mattered is pulled again."""

    def __init__(self) -> None:
        self._queue: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._bytes = 0

    def put(self, message: bytes) -> None:
        with self._lock:
            if self._queue.qsize() >= _MOST_MESSAGES or self._bytes + len(message) > _MOST_BYTES:
                return
            self._bytes += len(message)
        self._queue.put(message)

    def wake(self) -> None:
        """Ends the wait of `get`, which then gives no message."""
        if self._queue.empty():
            self._queue.put(b"")

    def get(self, seconds: float) -> bytes:
        with suppress(queue.Empty):
            message = self._queue.get(timeout=seconds)
            with self._lock:
                self._bytes -= len(message)
            return message
        return b""
