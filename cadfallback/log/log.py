"""Appending to the log, with the derived tables kept in step in the same transaction."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Final, NamedTuple, Protocol

import msgspec

from cadfallback import __version__
from cadfallback.clock import Clock, Instant
from cadfallback.errors import Refused, StoreFault
from cadfallback.log.changes import WriterStarted
from cadfallback.log.event import (
    EVENT_FORMAT,
    ID_BYTES,
    UNDECODABLE,
    Body,
    Change,
    Event,
    Header,
    Sealed,
    Subject,
    decode_header,
    digest,
    encode,
)
from cadfallback.log.identity import Identity
from cadfallback.log.journal import Journal

EVENT_SIGNATURE: Final = b"cadfallback event"

RandomBytes = Callable[[int], bytes]


class DerivedTable(Protocol):
    """State that is a function of the events about each subject."""

    def update(self, subject: Subject, added: Sequence[Event]) -> None:
        """Brings the subject up to date. With nothing `added`, it starts from its first event."""

    def matches_log(self, subject: Subject) -> bool: ...

    def subjects(self) -> Iterable[Subject]: ...

    def clear(self) -> None: ...


class Author(NamedTuple):
    operator: str
    offset_minutes: Callable[[Instant], int]


class _ChainTip(NamedTuple):
    writer: bytes
    seq: int = 0
    header_hash: bytes = b""


class _RehearsalOver(Exception):
    pass


class Log:
    def __init__(
        self,
        journal: Journal,
        identity: Identity,
        tables: Mapping[str, DerivedTable],
        other_topics: DerivedTable,
        clock: Clock,
        random_bytes: RandomBytes,
    ) -> None:
        self.journal = journal
        self.identity = identity
        self.clock = clock
        self.tables = [*tables.values(), other_topics]
        self._table_by_topic = tables
        self._other_topics = other_topics
        self._random_bytes = random_bytes
        self._signing_key = identity.signing_key
        self._tip = _ChainTip(random_bytes(ID_BYTES))
        self._act: int | None = None
        self._act_time: Instant | None = None

    def new_id(self) -> str:
        return self._random_bytes(ID_BYTES).hex()

    def now(self) -> Instant:
        """The clock, which stands still during an act so that all its events share one time."""
        return self.clock() if self._act_time is None else self._act_time

    def table_for(self, subject: Subject) -> DerivedTable:
        return self._table_by_topic.get(subject.topic, self._other_topics)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Everything in the block is durable when it ends, or none of it is."""
        tip = self._tip
        try:
            with self.journal.store.writing():
                yield
        except (StoreFault, KeyboardInterrupt):
            # The commit may have reached the disk after all. A new writer cannot fork the chain.
            self._tip = _ChainTip(self._random_bytes(ID_BYTES))
            raise
        except BaseException:
            self._tip = tip
            raise

    def act(self) -> AbstractContextManager[None]:
        """One command: its events are saved together, and taken back together."""
        return self._new_act() if self._act_time is None else nullcontext()

    @contextmanager
    def _new_act(self) -> Iterator[None]:
        with self.transaction():
            self._act_time = self.clock()
            try:
                yield
            finally:
                self._act = self._act_time = None

    @contextmanager
    def rehearsal(self) -> Iterator[None]:
        """Whatever the block does is undone, so a preview can run the very rule that Enter will."""
        with suppress(_RehearsalOver), self.transaction():
            yield
            raise _RehearsalOver

    def append(
        self,
        author: Author,
        change: Change,
        about: Mapping[str, str],
        *,
        at: Instant | None = None,
        drill: bool = False,
        follows: tuple[str, ...] = (),
    ) -> Event:
        with self.act():
            if self._tip.seq == 0:
                self._add(author, self._introduction(), {}, None, False, ())
                self._act = None
            event = self._add(author, change, about, at, drill, follows)
            for subject in event.subjects:
                self.table_for(subject).update(subject, [event])
        return event

    def accept(self, events: Iterable[Sealed]) -> int:
        """Stores events from elsewhere, in any order, and says how many were new.

        The caller has established who signed them.
        """
        added: dict[Subject, list[Event]] = defaultdict(list)
        count = 0
        with self.transaction():
            for sealed in events:
                header = checked_header(sealed)
                if self.journal.holds(sealed, header):
                    continue
                count += 1
                if event := self.journal.add(sealed, header):
                    for subject in event.subjects:
                        added[subject].append(event)
            for subject, subject_events in added.items():
                self.table_for(subject).update(subject, subject_events)
        return count

    def rebuild(self) -> None:
        """Derives every table afresh from the events."""
        with self.transaction():
            for table in self.tables:
                table.clear()
            self.journal.reindex()
            for subject in self.journal.subjects():
                self.table_for(subject).update(subject, ())

    def rebuild_unless_derived_by(self, derivation: int) -> None:
        """Rebuilds the tables if they were made by rules other than this version's."""
        store = self.journal.store
        if store.value("SELECT value FROM facts WHERE name = 'derivation'") != derivation:
            with self.transaction():
                self.rebuild()
                store.run("INSERT OR REPLACE INTO facts VALUES ('derivation', ?)", derivation)

    def _introduction(self) -> WriterStarted:
        key, heads = self._signing_key.public.point, self.journal.unnamed_heads()
        return WriterStarted(key, self.identity.endorsement, __version__, heads)

    def _add(
        self,
        author: Author,
        change: Change,
        about: Mapping[str, str],
        at: Instant | None,
        drill: bool,
        follows: tuple[str, ...],
    ) -> Event:
        tip, now = self._tip, self.now()
        at = now if at is None else at
        self._act = self._act or tip.seq + 1
        body = encode(
            Body(
                salt=self._random_bytes(ID_BYTES),
                kind=change.kind,
                change=msgspec.Raw(encode(change)),
                about=dict(about),
                by=author.operator,
                position=self.identity.code,
                at=at,
                entered_at=now,
                offset_minutes=author.offset_minutes(at),
                act=self._act,
                drill=drill,
                follows=follows,
            )
        )
        depth = self.journal.deepest + 1
        header = Header(EVENT_FORMAT, tip.writer, tip.seq + 1, tip.header_hash, depth, digest(body))
        header_bytes = encode(header)
        signature = self._signing_key.sign(EVENT_SIGNATURE, header_bytes)
        event = self.journal.add(Sealed(header_bytes, signature, body), header)
        if event is None:
            raise Refused("That time is not between the years 1900 and 9000. Check it.")
        self._tip = _ChainTip(tip.writer, header.seq, digest(header_bytes))
        return event


def checked_header(sealed: Sealed) -> Header:
    """The header of an event whose body is the one that it was made with."""
    try:
        header = decode_header(sealed.header)
    except UNDECODABLE:
        raise Refused("An event's header cannot be read.") from None
    if sealed.body is not None and digest(sealed.body) != header.body_hash:
        raise Refused("An event's content has been altered.")
    return header
