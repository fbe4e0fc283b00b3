"""One position's part in passing attachments round. It stands back while events are caught up."""

from collections.abc import Callable, Mapping
from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.agency.people import Position
from cadfallback.clock import SECOND_MS
from sync.positions.attachments.fetching import FileFetcher
from sync.positions.attachments.inventory import AttachmentInventory
from sync.positions.attachments.serving import FileServer
from sync.positions.attachments.sources import Name
from sync.positions.catch_up import Peer
from sync.positions.messages import FileMessage, FileReply, FileRequest, NoFile

_SURVEY_MS: Final = SECOND_MS
_STANDING_BACK_MS: Final = SECOND_MS


class FileExchange:
    def __init__(
        self,
        agency: Agency,
        address: bytes,
        send: Callable[[bytes, FileMessage], None],
        steady_clock: Callable[[], int],
    ) -> None:
        self.shelf = AttachmentInventory(agency)
        self.fetching = FileFetcher(self.shelf, address, send, self._code_of)
        self._lending = FileServer(self.shelf, address)
        self._agency, self._send, self._now = agency, send, steady_clock
        self._next_survey = self._busy_until = steady_clock()

    def stand_back(self) -> None:
        """Call it at each batch of a catch-up that has more to come, in either direction."""
        self._busy_until = self._now() + _STANDING_BACK_MS

    def tick(self, peers: Mapping[Name, Peer]) -> None:
        if (now := self._now()) >= self._next_survey:
            self._next_survey = now + _SURVEY_MS
            if self.shelf.survey(now):
                self.fetching.follow_shelf()
        if now >= self._busy_until:
            self.fetching.proceed(peers, now)

    def receive(self, position: bytes, message: FileMessage) -> None:
        """From a position in good standing."""
        name, now = (position, message.address), self._now()
        match message:
            case FileRequest():
                answer = self._lending.answer(message, now, is_busy=now < self._busy_until)
                self._send(message.address, answer)
            case FileReply():
                self.fetching.supplied(name, message.piece, now)
            case NoFile():
                self.fetching.declined(name, message, now)

    def _code_of(self, position: bytes) -> str:
        record = self._agency.records.get(Position, position.hex())
        return record.code if record else "?"
