"""Answering the other positions' requests for events."""

from collections.abc import Iterator
from dataclasses import dataclass

from cadfallback.session.session import Session
from sync.positions.feed import EventPage, Lack, board_first, page_after
from sync.positions.messages import MOST_NODES, EventsReply, EventsRequest


@dataclass
class _Feed:
    pull: int
    lack: Lack
    pages: Iterator[EventPage] | None
    """None if the events go in order of arrival."""
    last: EventsReply | None = None
    """The latest of the pages, which is sent again if it was lost."""


class Answers:
    """Keeps the place in each position's pull."""

    def __init__(self, session: Session, address: bytes) -> None:
        self._session, self._address = session, address
        self._feeds: dict[tuple[bytes, bytes], _Feed] = {}

    def forget(self, position: bytes, address: bytes) -> None:
        self._feeds.pop((position, address), None)

    def reply_to(self, position: bytes, request: EventsRequest) -> EventsReply | None:
        """Returns the reply, or None for a request that is out of date."""
        log, feed = self._session.log, self._feeds.get((position, request.address))
        if request.marks is not None and (feed is None or feed.pull < request.pull):
            if len(self._feeds) >= MOST_NODES:
                self._feeds.clear()
            with log.journal.reading():
                lack, calls = Lack.beyond(log, request.marks, request.after), request.open_calls
                is_board_first = calls is not None and lack.is_long(log)
            pages = board_first(self._session, lack, calls or ()) if is_board_first else None
            feed = self._feeds[position, request.address] = _Feed(request.pull, lack, pages)
        if feed is None or feed.pull != request.pull:
            return None
        if feed.pages is None:
            page = page_after(log, max(request.after, feed.lack.after), feed.lack.includes)
            return EventsReply(
                self._address, feed.pull, request.after, page.upto, page.remaining, page.batch
            )
        is_next = feed.last is None or feed.last.upto == request.after
        if is_next and (following := next(feed.pages, None)):
            batch, stored_to, remaining = following
            count = request.after, request.after + 1
            feed.last = EventsReply(self._address, feed.pull, *count, remaining, batch, stored_to)
        return feed.last if feed.last and feed.last.after == request.after else None
