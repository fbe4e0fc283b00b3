"""Reading this position's events out for another, in batches and in order of arrival.

That order puts a cause before its effect, so a position that is catching up shows boards that
really were, and not calls that wait only because their dispatch is still to come.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Final, NamedTuple

from cadfallback.log.event import decode_header, event_id
from cadfallback.log.holdings import ChainPoint
from cadfallback.log.identity import position_of
from cadfallback.log.journal import StoredEvent
from cadfallback.log.log import Log
from sync.positions.messages import Batch

# About 2 seconds of a 1 Mbit/s link.
_BATCH_BYTES: Final = 256 << 10
_MOST_LOOKED_AT: Final = 5000
_FEW: Final = 200


class EventPage(NamedTuple):
    batch: Batch
    upto: int
    """The last arrival that was looked at."""
    remaining: int


class EventFeed:
    """Reads out, a page at a time, the events that a position with these marks lacks."""

    def __init__(self, log: Log, marks: Iterable[ChainPoint] = ()) -> None:
        self._log = log
        holdings, forks = log.holdings, log.holdings.forks()
        self._had = {
            writer: seq
            for writer, seq, identifier in marks
            if writer not in forks and holdings.ids_at(writer, seq) in ([], [identifier])
        }
        self._has_begun = False

    def after(self, arrival: int) -> EventPage:
        journal = self._log.journal
        with journal.reading():
            if not self._has_begun and journal.last_arrival - arrival > _FEW:
                arrival = max(arrival, self._start())
            self._has_begun = True
            return page_after(self._log, arrival, self._is_lacked)

    def _is_lacked(self, stored: StoredEvent) -> bool:
        return stored.seq > self._had.get(stored.writer, 0)

    def _start(self) -> int:
        """Finds the arrival before the first lacked event, so that a shared year is not reread."""
        journal = self._log.journal
        if not self._had:
            return 0
        firsts = (
            journal.first_arrival(writer, after_seq=had)
            for writer, head in self._log.holdings.heads().items()
            if head > (had := self._had.get(writer, 0))
        )
        return min(firsts, default=journal.last_arrival + 1) - 1


def page_after(log: Log, arrival: int, is_wanted: Callable[[StoredEvent], bool]) -> EventPage:
    """Returns the wanted events among the next to arrive, as many as make a batch."""
    chosen, size, upto = [], 0, arrival
    for stored in log.journal.after(arrival, _MOST_LOOKED_AT):
        upto = stored.arrival
        if is_wanted(stored):
            chosen.append(stored)
            if (size := size + stored.signed.size) >= _BATCH_BYTES:
                break
    return EventPage(batch_of(log, chosen), upto, max(0, log.journal.last_arrival - upto))


def every_page(log: Log) -> Iterator[EventPage]:
    feed, page = EventFeed(log), None
    while page is None or page.remaining:
        page = feed.after(page.upto if page else 0)
        yield page


def count_lacking(log: Log, batch: Batch) -> int:
    """Counts the batch's events that this store does not have."""
    headers = ((decode_header(one.header), event_id(one.header)) for one in batch.events)
    marks = [ChainPoint(header.writer, header.seq, name) for header, name in headers]
    if log.holdings.contain({mark.writer: mark for mark in sorted(marks)}.values()):
        return 0
    return sum(mark.id not in log.holdings.ids_at(mark.writer, mark.seq) for mark in marks)


def batch_of(log: Log, events: list[StoredEvent]) -> Batch:
    """Makes a batch of events and their signers.

    An erased event is taken only with the erasure that names it, so that goes first.
    """
    journal = log.journal
    erased = (ChainPoint(s.writer, s.seq, event_id(s.header)) for s in events if s.body is None)
    events = [
        *journal.at({e for mark in erased for e in journal.erasures.naming(mark)[:1]}),
        *events,
    ]
    positions = sorted({position_of(stored.writer) for stored in events})
    signers = [signer for signer in map(log.journal.signer, positions) if signer]
    return Batch(signers, [stored.signed for stored in events])
