"""Reading this position's events out for another, in batches.

A few go in order of arrival, which puts a cause before its effect. Of many, those that the board
needs go first. The past then follows in order of arrival, except that no call is opened in a
batch before the one that ends it: a call does not exist until then, so none shows half arrived.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.errors import StoreFault
from cadfallback.log.event import UNDECODABLE, decode_header, event_id
from cadfallback.log.holdings import ChainPoint
from cadfallback.log.identity import position_of
from cadfallback.log.journal import StoredEvent
from cadfallback.log.log import Log
from cadfallback.session.session import Session
from sync.positions.board_first import Place, board_events, calls_begun, outline_of, trust_events
from sync.positions.messages import Batch

BATCH_EVENTS: Final = 500
"""A batch has no more, but for the openings that it has held back."""

# About 2 seconds of a 1 Mbit/s link.
_BATCH_BYTES: Final = 256 << 10
_MOST_LOOKED_AT: Final = 5000
_FEW: Final = 200
_MOST_IN_ORDER: Final = BATCH_EVENTS


class EventPage(NamedTuple):
    batch: Batch
    upto: int
    """Every event that is wanted and arrived up to this one is in this page or an earlier one."""
    remaining: int


class Lack(NamedTuple):
    """Says which of this store's events another lacks."""

    had: Mapping[bytes, int] = {}
    """The seq up to which it has each writer's chain."""
    after: int = 0
    """It has every event that arrived here up to this one."""

    @classmethod
    def beyond(cls, log: Log, marks: Iterable[ChainPoint], after: int = 0) -> "Lack":
        """Gives the lack of a store with these marks. One on another branch counts for nothing."""
        holdings, forks = log.holdings, log.holdings.forks()
        had = {
            writer: seq
            for writer, seq, identifier in marks
            if writer not in forks and holdings.ids_at(writer, seq) in ([], [identifier])
        }
        if had and log.journal.last_arrival - after > _FEW:
            # So that a shared year is not read through.
            firsts = (
                log.journal.first_arrival(writer, after_seq=had.get(writer, 0))
                for writer, head in holdings.heads().items()
                if head > had.get(writer, 0)
            )
            after = max(after, min(firsts, default=log.journal.last_arrival + 1) - 1)
        return cls(had, after)

    def includes(self, event: StoredEvent | Place) -> bool:
        return event.seq > self.had.get(event.writer, 0) and event.arrival > self.after

    def size(self, log: Log) -> int:
        """Gives the most events that can be lacking."""
        if (later := log.journal.last_arrival - self.after) <= _FEW or not self.had:
            return later
        heads = log.holdings.heads().items()
        return min(later, sum(max(0, head - self.had.get(writer, 0)) for writer, head in heads))

    def is_long(self, log: Log) -> bool:
        return self.size(log) > _MOST_IN_ORDER


def board_first(
    session: Session, lack: Lack, open_there: Iterable[str] = (), *, for_anyone: bool = False
) -> Iterator[EventPage]:
    """Yields what is lacking, with an outline before it and a mark where the board is whole.

    Only the last page has nothing `remaining`. Pages that are `for_anyone` may reach a position
    that lacks more than this, so they have every revocation, and say what they leave out.
    """
    log = session.log
    try:
        with log.journal.reading():
            last, left, outline = log.journal.last_arrival, lack.size(log), outline_of(session)
            trust = [
                [place] for place in trust_events(session) if for_anyone or lack.includes(place)
            ]
            needed = board_events(session, lack.after, open_there) if lack.is_long(log) else None
            board = [list(filter(lack.includes, places)) for places in needed or ()]
    except (StoreFault, *UNDECODABLE):
        # Carrying the events is the way out of a store whose derived tables are damaged.
        yield from _in_order(log, Lack() if for_anyone else lack)
        return
    if for_anyone:
        assumes = {
            w: min(seq, outline.heads[w]) for w, seq in lack.had.items() if w in outline.heads
        }
        outline = replace(outline, assumes=assumes)
    sent: set[int] = set()
    newest = last

    def batches() -> Iterator[Batch]:
        nonlocal newest
        yield from _batches_of(log, trust, sent)
        yield Batch(outline=outline)
        if needed:
            yield from _batches_of(log, board, sent)
            yield Batch(ends_board=True)
        for batch in _past(session, lack, last, sent):
            yield batch
            # What is entered meanwhile must not wait for all of the past, should its push be lost.
            later, newest = lack._replace(after=newest), log.journal.last_arrival
            yield from _past(session, later, newest, sent)
        if not needed:
            yield Batch(ends_board=True)

    for batch in batches():
        if batch != Batch():
            yield EventPage(batch, lack.after, left := max(1, left - len(batch.events)))
    yield EventPage(Batch(), newest, 0)


def _in_order(log: Log, lack: Lack) -> Iterator[EventPage]:
    page = EventPage(Batch(), lack.after, 1)
    while page.remaining:
        yield (page := page_after(log, page.upto, lack.includes))


def _batches_of(log: Log, groups: Iterable[list[Place]], sent: set[int]) -> Iterator[Batch]:
    """Yields the groups' events, once each, and splits only a group that fills a batch alone.

    That one's first event goes last, since it may open a call.
    """
    chosen: list[StoredEvent] = []
    size = 0
    for group in groups:
        if not (events := log.journal.at(p.arrival for p in group if p.arrival not in sent)):
            continue
        sent.update(stored.arrival for stored in events)
        more = sum(stored.signed.size for stored in events)
        is_full = _is_full(len(chosen) + len(events), size + more)
        for stored in events[1:] + events[:1] if _is_full(len(events), more) else events:
            if chosen and (is_full or _is_full(len(chosen), size)):
                yield batch_of(log, chosen)
                chosen, size = [], 0
            chosen.append(stored)
            size, is_full = size + stored.signed.size, False
    if chosen:
        yield batch_of(log, chosen)


def _past(session: Session, lack: Lack, last: int, sent: set[int]) -> Iterator[Batch]:
    """Yields the rest, up to the `last` arrival. A call's opening waits for its last event."""
    log, upto = session.log, lack.after
    waiting: list[tuple[int, StoredEvent]] = []
    while upto < last:
        after = upto
        with log.journal.reading():
            chosen, upto = _next_wanted(
                log, after, last, lambda e: e.arrival not in sent and lack.includes(e)
            )
            ends = {}
            with suppress(StoreFault):
                ends = calls_begun(session, after, upto) if chosen else {}
        ends = {first: min(end, last) for first, end in ends.items()}
        waiting += [(ends[e.arrival], e) for e in chosen if ends.get(e.arrival, 0) > upto]
        chosen = [stored for stored in chosen if ends.get(stored.arrival, 0) <= upto]
        chosen += [stored for end, stored in waiting if end <= upto]
        waiting = [(end, stored) for end, stored in waiting if end > upto]
        yield batch_of(log, chosen)


def page_after(log: Log, arrival: int, is_wanted: Callable[[StoredEvent], bool]) -> EventPage:
    """Returns the wanted events among the next to arrive, as many as make a batch."""
    with log.journal.reading():
        last = log.journal.last_arrival
        chosen, upto = _next_wanted(log, arrival, last, is_wanted)
        return EventPage(batch_of(log, chosen), upto, max(0, last - upto))


def _next_wanted(
    log: Log, after: int, last: int, is_wanted: Callable[[StoredEvent], bool]
) -> tuple[list[StoredEvent], int]:
    """Returns a batch's worth of events, and the last arrival that was looked at."""
    chosen, size, upto = [], 0, max(after, min(last, after + _MOST_LOOKED_AT))
    for stored in log.journal.after(after, upto - after):
        if stored.arrival <= upto and is_wanted(stored):
            chosen.append(stored)
            size += len(stored.header) + len(stored.signature) + len(stored.body or b"")
            if _is_full(len(chosen), size):
                return chosen, stored.arrival
    return chosen, upto


def _is_full(events: int, size: int) -> bool:
    return events >= BATCH_EVENTS or size >= _BATCH_BYTES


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
