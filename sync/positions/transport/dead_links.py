"""Two socket options that Zenoh has no setting for, and that Linux needs to let a dead link go.

Zenoh sets SO_LINGER to 10 seconds, which Linux honors even on a non-blocking socket. Closing a dead
link then stops one of the two threads that receive from all links: with a site of 14 positions cut
off, the other site would be deaf for over a minute.

Zenoh also keeps a link that died with a full buffer until TCP gives up, and makes no new one to
that position meanwhile. Linux tries for a quarter of an hour, at intervals of up to two minutes.
"""

import socket
import struct
import sys
from contextlib import suppress
from pathlib import Path
from typing import Final

_ZENOHS_LINGER: Final = struct.pack("ii", 1, 10)
_NO_LINGER: Final = struct.pack("ii", 0, 0)
_UNACKNOWLEDGED_MILLISECONDS: Final = 6000


def let_dead_links_go() -> None:
    """Sets the two options on the links that this process has now."""
    if sys.platform == "linux":
        with suppress(OSError):
            for entry in Path("/proc/self/fd").iterdir():
                # It fails for whatever is not a socket, or has been closed since it was listed.
                with suppress(OSError):
                    _adjust(int(entry.name))


def _adjust(descriptor: int) -> None:
    # Borrowed, not duplicated: closing a copy of the store's file would drop SQLite's locks.
    borrowed = socket.socket(fileno=descriptor)
    try:
        linger = borrowed.getsockopt(socket.SOL_SOCKET, socket.SO_LINGER, len(_NO_LINGER))
        if sys.platform == "linux" and linger == _ZENOHS_LINGER:
            borrowed.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _NO_LINGER)
            borrowed.setsockopt(
                socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, _UNACKNOWLEDGED_MILLISECONDS
            )
    finally:
        borrowed.detach()
