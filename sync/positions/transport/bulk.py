"""Sending large messages: queued by destination, cut to fit Zenoh's queue, and joined again.

Zenoh can be told to wait for room instead, but if the link dies during that wait, it sends nothing
on any other link until the wait runs out. So the sender waits for each piece to arrive.
"""

import os
import struct
import threading
from collections import deque
from collections.abc import Callable
from typing import Final

from sync.positions.network import MESSAGE_BYTES

_MOST_LANES: Final = 32
_MOST_WAITING: Final = 8
_WAITING_BYTES: Final = 2 * MESSAGE_BYTES

QUEUE_BYTES: Final = 192 << 10
"""The most that Zenoh takes at once without waiting for the network."""
PIECE_SECONDS: Final = 10
"""How long a piece may take to arrive."""

_SMALLEST_BYTES: Final = 16 << 10
_FIRST_BYTES: Final = 32 << 10
# An urgent message may wait behind one piece, so pieces shrink on a slow link.
_AIM_SECONDS: Final = 0.25
_MOST_UNFINISHED: Final = 64
_UNFINISHED_BYTES: Final = 4 * MESSAGE_BYTES
_LABEL: Final = struct.Struct("!8sII")
"""The message's random name, its size, and where in it the piece starts."""


def send_in_pieces(
    message: bytes, carry: Callable[[bytes, bytes], bool], seconds: Callable[[], float]
) -> None:
    """Sends a message in pieces, and gives up at the first that does not arrive.

    `carry` takes a label and a piece, waits, and says whether anyone received them.
    """
    name, start, size = os.urandom(8), 0, _FIRST_BYTES
    while True:
        began = seconds()
        arrived = carry(_LABEL.pack(name, len(message), start), message[start : start + size])
        start += size
        if not arrived or start >= len(message):
            return
        fitting = int(size * _AIM_SECONDS / max(seconds() - began, 0.001))
        size = max(_SMALLEST_BYTES, min(fitting, 4 * size, QUEUE_BYTES))


class Reassembler:
    """Joins pieces into messages. A message with a piece missing is dropped."""

    def __init__(self, seconds: Callable[[], float]) -> None:
        self._seconds = seconds
        self._lock = threading.Lock()
        # When each last grew, and what there is of it. The stalest comes first.
        self._unfinished: dict[bytes, tuple[float, bytearray]] = {}

    def add(self, label: bytes, piece: bytes) -> bytes | None:
        """Adds a piece, and returns the whole message if it was the last."""
        if len(label) != _LABEL.size:
            return None
        name, size, start = _LABEL.unpack(label)
        with self._lock:
            _, so_far = self._unfinished.pop(name, (0, bytearray()))
            if start != len(so_far) or not start + len(piece) <= size <= MESSAGE_BYTES:
                return None
            so_far += piece
            if len(so_far) == size:
                return bytes(so_far)
            self._unfinished[name] = (self._seconds(), so_far)
            while self._holds_too_much():
                del self._unfinished[next(iter(self._unfinished))]
        return None

    def forget_abandoned(self) -> None:
        oldest = self._seconds() - 2 * PIECE_SECONDS
        with self._lock:
            self._unfinished = {
                name: each for name, each in self._unfinished.items() if each[0] >= oldest
            }

    def _holds_too_much(self) -> bool:
        held = sum(len(so_far) for _, so_far in self._unfinished.values())
        return len(self._unfinished) > _MOST_UNFINISHED or held > _UNFINISHED_BYTES


class BulkLanes:
    """Sends large messages in the background, so that a slow receiver holds up only its own.

    Each destination has a short queue, with a thread for as long as it has work.
    """

    def __init__(self, put: Callable[[str, bytes], None]) -> None:
        """`put` may wait for as long as the network takes, and must not raise."""
        self._put = put
        self._lock = threading.Lock()
        self._lanes: dict[str, deque[bytes]] = {}

    def add(self, destination: str, message: bytes) -> None:
        """Queues the message, or drops it if too much is waiting already."""
        with self._lock:
            lane = self._lanes.get(destination)
            if lane is None:
                self._start(destination, message)
            elif len(lane) < _MOST_WAITING and self._waiting() + len(message) <= _WAITING_BYTES:
                lane.append(message)

    def _waiting(self) -> int:
        return sum(len(message) for lane in self._lanes.values() for message in lane)

    def _start(self, destination: str, message: bytes) -> None:
        if len(self._lanes) >= _MOST_LANES:
            return
        thread = threading.Thread(target=self._drain, args=[destination], name="bulk", daemon=True)
        try:
            thread.start()
        except RuntimeError:
            # The system has no thread to give, or the program is ending.
            return
        self._lanes[destination] = deque([message])

    def _drain(self, destination: str) -> None:
        while (message := self._next(destination)) is not None:
            self._put(destination, message)

    def _next(self, destination: str) -> bytes | None:
        with self._lock:
            if lane := self._lanes[destination]:
                return lane.popleft()
            del self._lanes[destination]
            return None
