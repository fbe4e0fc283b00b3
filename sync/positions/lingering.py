"""Keeps a dead link from stopping the live ones.

Zenoh sets SO_LINGER to 10 seconds on every link and has no setting for it. Linux honors that even
on a non-blocking socket, so closing a dead link stops one of the two threads that receive from all
links. When a site with 14 positions is cut off, the other site would be deaf for over a minute.
"""

import socket
import struct
import sys
from contextlib import suppress
from pathlib import Path
from typing import Final

_AS_ZENOH_SETS_IT: Final = struct.pack("ii", 1, 10)
_OFF: Final = struct.pack("ii", 0, 0)


def stop_lingering() -> None:
    """Turns it off for the links that this process has now."""
    if sys.platform == "linux":
        with suppress(OSError):
            for entry in Path("/proc/self/fd").iterdir():
                _stop(int(entry.name))


def _stop(descriptor: int) -> None:
    # It fails for whatever is not a socket, or has been closed since it was listed.
    with suppress(OSError):
        # Borrowed, not duplicated: closing a copy of the store's file would drop SQLite's locks.
        borrowed = socket.socket(fileno=descriptor)
        try:
            option = (socket.SOL_SOCKET, socket.SO_LINGER)
            if borrowed.getsockopt(*option, len(_OFF)) == _AS_ZENOH_SETS_IT:
                borrowed.setsockopt(*option, _OFF)
        finally:
            borrowed.detach()
