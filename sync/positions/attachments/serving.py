"""Answering the positions that ask for a piece of an attachment."""

from contextlib import suppress
from typing import Final

from cadfallback.clock import SECOND_MS
from sync.positions.attachments.inventory import AttachmentInventory
from sync.positions.messages import PIECE_BYTES, FileReply, FileRequest, NoFile, Piece

# The rest are told to wait, and soon find it at those that were served first.
MOST_BORROWERS: Final = 2

_TURN_KEPT_MS: Final = 2 * SECOND_MS


class FileServer:
    def __init__(self, shelf: AttachmentInventory, address: bytes) -> None:
        self._shelf = shelf
        self._address = address
        self._served_at: dict[bytes, int] = {}

    def answer(self, want: FileRequest, now: int, *, is_busy: bool) -> FileReply | NoFile:
        others = {
            address: at
            for address, at in self._served_at.items()
            if address != want.address and now - at < _TURN_KEPT_MS
        }
        if want.key in self._shelf.usable and (is_busy or len(others) >= MOST_BORROWERS):
            return NoFile(self._address, want.key, is_busy=True)
        if not (content := self._read(want)):
            return NoFile(self._address, want.key, is_busy=False)
        self._served_at = others | {want.address: now}
        return FileReply(self._address, Piece(want.key, want.start, content))

    def _read(self, want: FileRequest) -> bytes:
        if attachment := self._shelf.usable.get(want.key):
            with suppress(OSError), self._shelf.attachments.path(attachment).open("rb") as stream:
                stream.seek(want.start)
                return stream.read(min(want.size, PIECE_BYTES))
        return b""
