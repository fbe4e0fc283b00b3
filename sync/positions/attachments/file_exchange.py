"""One position's part in passing attachments round. It pauses while events are caught up."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.agency.people import Position
from cadfallback.clock import SECOND_MS
from sync.positions.attachments.fetching import FileFetcher, PeerId
from sync.positions.attachments.inventory import AttachmentInventory
from sync.positions.catch_up import Peer
from sync.positions.messages import PIECE_BYTES, FileMessage, FileReply, FileRequest, NoFile, Piece

# How many peers are served at once. The rest are told to wait, and soon find the file at those
# that were served first.
MOST_SERVED: Final = 2
_TURN_KEPT_MS: Final = 2 * SECOND_MS

_SURVEY_MS: Final = SECOND_MS
_PAUSE_MS: Final = SECOND_MS


class FileExchange:
    def __init__(
        self,
        agency: Agency,
        address: bytes,
        send: Callable[[bytes, FileMessage], None],
        steady_clock: Callable[[], int],
    ) -> None:
        self.inventory = AttachmentInventory(agency)
        self.fetching = FileFetcher(self.inventory, address, send, self._code_of)
        self._server = FileServer(self.inventory, address)
        self._agency, self._send, self._now = agency, send, steady_clock
        self._next_survey = self._busy_until = steady_clock()

    def pause(self) -> None:
        """Holds files back. Call it at each batch of a catch-up with more to come, either way."""
        self._busy_until = self._now() + _PAUSE_MS

    def tick(self, peers: Mapping[PeerId, Peer]) -> None:
        if (now := self._now()) >= self._next_survey:
            self._next_survey = now + _SURVEY_MS
            if self.inventory.survey(now):
                self.fetching.follow_inventory()
        if now >= self._busy_until:
            self.fetching.proceed(peers, now)

    def receive(self, position: bytes, message: FileMessage) -> None:
        """Handles a message about a file, which must be from a member."""
        peer_id, now = (position, message.address), self._now()
        match message:
            case FileRequest():
                answer = self._server.answer(message, now, is_busy=now < self._busy_until)
                self._send(message.address, answer)
            case FileReply():
                self.fetching.on_reply(peer_id, message.piece, now)
            case NoFile():
                self.fetching.on_refusal(peer_id, message, now)

    def _code_of(self, position: bytes) -> str:
        record = self._agency.records.get(Position, position.hex())
        return record.code if record else "?"


class FileServer:
    """Answers the positions that ask for a piece of an attachment."""

    def __init__(self, inventory: AttachmentInventory, address: bytes) -> None:
        self._inventory = inventory
        self._address = address
        self._served_at: dict[bytes, int] = {}

    def answer(self, request: FileRequest, now: int, *, is_busy: bool) -> FileReply | NoFile:
        others = {
            address: at
            for address, at in self._served_at.items()
            if address != request.address and now - at < _TURN_KEPT_MS
        }
        if request.key in self._inventory.usable and (is_busy or len(others) >= MOST_SERVED):
            return NoFile(self._address, request.key, is_busy=True)
        if not (content := self._read(request)):
            return NoFile(self._address, request.key, is_busy=False)
        self._served_at = others | {request.address: now}
        return FileReply(self._address, Piece(request.key, request.start, content))

    def _read(self, request: FileRequest) -> bytes:
        if attachment := self._inventory.usable.get(request.key):
            with (
                suppress(OSError),
                self._inventory.attachments.path(attachment).open("rb") as stream,
            ):
                stream.seek(request.start)
                return stream.read(min(request.size, PIECE_BYTES))
        return b""
