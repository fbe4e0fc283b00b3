"""Appending to the log, with the derived tables kept in step in the same transaction."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any, Final, Protocol

import msgspec

from cadfallback import __version__
from cadfallback.clock import Clock, Instant
from cadfallback.errors import Refused, StoreFault
from cadfallback.log.admission import Admission, Permits, TrustRules
from cadfallback.log.changes import EntriesKept, WriterStarted, is_about_trust
from cadfallback.log.crypto import PrivateKey, RandomBytes
from cadfallback.log.event import (
    ID_BYTES,
    UNDECODABLE,
    Change,
    Event,
    Header,
    SignedEvent,
    Subject,
    decode_header,
    encode,
    event_id,
)
from cadfallback.log.folder import DataFolder
from cadfallback.log.hashing import digest
from cadfallback.log.holdings import Holdings
from cadfallback.log.identity import Identity, Signer
from cadfallback.log.journal import Journal, NewEvent
from cadfallback.log.membership import Membership
from cadfallback.log.memo import Memo
from cadfallback.log.store import Store
from cadfallback.log.write_lock import without_pauses
from cadfallback.log.writer import AUTOMATIC, Author, Entry, Writer

_MOST_KEPT_IN_AN_EVENT: Final = 5000
# Longer than any step of long work. Typing goes on without a preview if the store is stuck.
_PREVIEW_WAIT_SECONDS: Final = 0.5


class DerivedTable(Protocol):
    """State that is a function of the events about each subject."""

    def update(self, subject: Subject, added: Sequence[Event]) -> None:
        """Brings the subject up to date. With nothing `added`, it starts from its first event."""

    def remove(self, subject: Subject, removed: Sequence[Event]) -> None:
        """Brings the subject up to date, after these of its events were erased."""

    def matches_log(self, subject: Subject) -> bool: ...

    def subjects(self) -> Iterable[Subject]: ...

    def rederive(self, subject: Subject) -> bool:
        """Derives the subject whatever its rows hold, and says whether a board may show that."""

    def needed_first(self) -> Iterable[Subject]:
        """Lists what must be derived again before a call is taken, once the rules have changed."""


_THE_PROGRAM: Final = Author(AUTOMATIC, lambda _: 0)


class _DryRunOver(Exception):
    pass


class Log:
    """Appends this position's events, accepts those of others, and keeps the tables in step."""

    def __init__(
        self,
        store: Store,
        journal: Journal,
        identity: Identity,
        instance: bytes,
        tables: Mapping[str, DerivedTable],
        other_topics: DerivedTable,
        clock: Clock,
        random_bytes: RandomBytes,
        rules: TrustRules,
    ) -> None:
        self.store = store
        self.folder = DataFolder(store.path.parent)
        self.journal = journal
        self.holdings = Holdings(store)
        self.admission = Admission(store, journal, self.holdings, rules)
        self.identity = self._first_identity = identity
        self.instance = instance
        """The id of this data folder on this machine."""
        self.on_append: Callable[[], None] = lambda: None
        """It is called once a command is durable."""
        self.give_way: Callable[[], None] = lambda: None
        """It is called before each step of long work, and may wait until the window is idle."""
        self.clock = clock
        self.tables = [*tables.values(), other_topics]
        self._table_by_topic = tables
        self._other_topics = other_topics
        self.random_bytes = random_bytes
        self.stored_identity: Memo[None, Identity] = Memo(store)
        self._chain_end: Memo[bytes, int] = Memo(store)
        self._tip = self._new_writer()
        self._file_id = store.file_id
        self._act: int | None = None
        self._act_time: Instant | None = None
        self._batch: list[NewEvent] | None = None
        self._last_in_batch: dict[Subject, str] = {}

    @property
    def signing_key(self) -> PrivateKey:
        return self._tip.key

    @property
    def membership(self) -> Membership:
        return self.admission.membership(self.identity)

    def become(self, identity: Identity) -> None:
        """Makes every process that has this store open sign as `identity` from its next command."""
        with self.transaction():
            self.store.set_fact("identity", encode(identity))
            self.stored_identity.clear()

    def follow_identity(self) -> None:
        """Takes up the identity that any process has given this store, if it is a new one."""
        identity = self.stored_identity.get(None, self._read_identity)
        if identity != self.identity:
            self.identity = identity
            self._tip = self._new_writer()

    def _read_identity(self) -> Identity:
        stored = self.store.fact("identity")
        return msgspec.msgpack.decode(stored, type=Identity) if stored else self._first_identity

    def fact(self, name: str) -> Any:
        """Gives something that only this store knows, and no other position. None if unset."""
        return self.store.fact(name)

    def set_fact(self, name: str, value: int | bytes) -> None:
        with self.store.writing():
            self.store.set_fact(name, value)

    def new_id(self) -> str:
        return self.random_bytes(ID_BYTES).hex()

    def now(self) -> Instant:
        """Returns the time, which is fixed during a command so that all its events share one."""
        return self.clock() if self._act_time is None else self._act_time

    def table_for(self, subject: Subject) -> DerivedTable:
        return self._table_by_topic.get(subject.topic, self._other_topics)

    @contextmanager
    def transaction(self, *, is_step: bool = False) -> Iterator[None]:
        """Opens a transaction: all of the block is durable when it ends, or none of it is."""
        assert self._batch is None, "a batch cannot be rolled back in part"
        tip, store = self._tip, self.store
        try:
            with store.writing(is_step=is_step):
                yield
        except (StoreFault, KeyboardInterrupt):
            # The commit may have reached the disk after all. A new writer cannot fork the chain.
            self._tip = self._new_writer()
            raise
        except BaseException:
            self._tip = tip if tip.id == self._tip.id else self._new_writer()
            raise
        if self._tip is not tip and not store.is_writing:
            self.on_append()

    @contextmanager
    def step(self) -> Iterator[None]:
        """Opens one transaction of long work, which is to end once `store.is_step_over`."""
        if not self.store.is_writing:
            self.give_way()
        with without_pauses(), self.transaction(is_step=True):
            yield

    def act(self) -> AbstractContextManager[None]:
        """Opens one command, whose events are saved together and taken back together."""
        return self._new_act() if self._act_time is None else nullcontext()

    @contextmanager
    def _new_act(self) -> Iterator[None]:
        with self.transaction() if self._batch is None else nullcontext():
            self.follow_identity()
            self._leave_chain_if_overtaken()
            self._act_time = self.clock()
            try:
                yield
            finally:
                self._act = self._act_time = None

    @contextmanager
    def deriving_once(self) -> Iterator[None]:
        """Stores what the block appends as one batch at its end, and derives each subject once.

        Nothing that is appended can be read back meanwhile. A failure inside must end the block.
        """
        if self._batch is not None:
            yield
            return
        with self.transaction():
            batch: list[NewEvent] = []
            self._batch = batch
            try:
                yield
            finally:
                self._batch, self._last_in_batch = None, {}
            self._store_own(batch)

    def last_in_batch(self, subject: Subject) -> str | None:
        """Gives the id of the subject's last event that `deriving_once` has yet to store."""
        return self._last_in_batch.get(subject)

    @contextmanager
    def dry_run(self) -> Iterator[None]:
        """Undoes whatever the block does, so that a preview runs the very rule that Enter will."""
        with suppress(_DryRunOver), self.store.waiting(_PREVIEW_WAIT_SECONDS), self.transaction():
            yield
            raise _DryRunOver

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
            author.check(change, about)
            self._introduce(author)
            new, event = self._signed(Entry(author, change, about, at, drill, follows))
            if self._batch is None:
                self._store_own([new])
            else:
                self._batch.append(new)
                self._last_in_batch |= dict.fromkeys(event.subjects, event.id)
        return event

    def accept(self, events: Iterable[SignedEvent], signers: Iterable[Signer] = ()) -> int:
        """Stores events from elsewhere, in any order, and says how many were new.

        The caller has checked their signatures.
        """
        return self.accept_checked({signed: checked_header(signed) for signed in events}, signers)

    def accept_checked(
        self,
        headers: Mapping[SignedEvent, Header],
        signers: Iterable[Signer],
        is_own_past: bool = False,
    ) -> int:
        """Does as `accept`, for a caller that has each event's `checked_header` already.

        A position's own past comes back out of order, and says for itself what was kept.
        """
        with self.transaction():
            for signer in signers:
                self.journal.keep_signer(signer)
            membership, permits = self.membership, self.admission.permits(self.identity)
            shown_to = 0 if is_own_past else self.journal.last_arrival
            headers = self.journal.lacking(headers)
            added = self._store_received(headers, membership, permits)
            if self.membership is not membership:
                added.update({s: [] for s in self._keep_or_hold(shown_to, permits)})
            for subject, subject_events in added.items():
                self.table_for(subject).update(subject, subject_events)
        return len(headers)

    def erase(self, events: Mapping[int, Event]) -> None:
        """Erases these events, given by arrival. The caller has an erasure that names each."""
        with self.transaction():
            for subject, removed in self.journal.erase(events).items():
                self.table_for(subject).remove(subject, removed)

    def review_held(self) -> None:
        """Holds and releases events as the log says, whatever the list of held events has."""
        self.admission.forget()
        with self.store.reading():
            if self.admission.due_to_be_held(self.identity) == self.admission.held():
                return
        with self.transaction():
            for subject in self._keep_or_hold(shown_to=0):
                self.table_for(subject).rederive(subject)

    def _store_own(self, batch: Sequence[NewEvent]) -> None:
        events = [new.event for new in batch if new.event]
        before = self.admission.permits(self.identity) if any(map(is_about_trust, events)) else None
        for subject, added in self.journal.add(batch).items():
            self.table_for(subject).update(subject, added)
        # An author may have lost the role a moment ago, and then every position holds the event.
        is_barred = any(self.admission.bars(event, self.identity) for event in events)
        if is_barred or before is not None:
            shown_to = self.journal.last_arrival
            for subject in self._keep_or_hold(shown_to, None if is_barred else before):
                self.table_for(subject).update(subject, ())

    def _keep_or_hold(self, shown_to: int, before: Permits | None = None) -> set[Subject]:
        """Holds and releases events as the log now says, and returns what they are about.

        Dispatch work that was in force here, up to that arrival, is kept instead of held. This is
        in the transaction that brings the revocation, so no board is ever without it.
        """
        admission = self.admission
        due = admission.due_to_be_held(self.identity, before)
        leaving = self.journal.events_at(a for a in sorted(due - admission.held()) if a <= shown_to)
        if kept := admission.rules.worth_keeping(leaving, self.journal):
            with self.act():
                self._introduce(_THE_PROGRAM)
                for start in range(0, len(kept), _MOST_KEPT_IN_AN_EVENT):
                    ids = tuple(event.id for event in kept[start : start + _MOST_KEPT_IN_AN_EVENT])
                    self.journal.add([self._signed(Entry(_THE_PROGRAM, EntriesKept(ids), {}))[0]])
            due = admission.due_to_be_held(self.identity, before)
        return admission.hold_only(due)

    def _store_received(
        self, events: Mapping[SignedEvent, Header], membership: Membership, permits: Permits
    ) -> dict[Subject, list[Event]]:
        """Stores events from elsewhere, and returns those that count, by their subjects."""
        whole_to = self.holdings.whole_to
        before = {writer: whole_to(writer) for writer in {h.writer for h in events.values()}}
        last_arrival = self.journal.last_arrival
        new = [self.journal.new_event(s, h, event_id(s.header)) for s, h in events.items()]
        counting = self.journal.add(new)
        for arrival, (signed, header, _, event) in enumerate(new, last_arrival + 1):
            if event is not None and isinstance(event.change, WriterStarted):
                self.journal.keep_signer(event.change.signer)
                before |= {w: whole_to(w) for w, _ in event.change.heads if w not in before}
            if not self.admission.counts(signed, header, event, membership, permits):
                for subject in self.journal.set_held(arrival, True):
                    counting[subject] = [one for one in counting[subject] if one is not event]
        self.journal.erasures.notice_arrivals(last_arrival)
        self.holdings.review(before)
        self.holdings.look_for_forks(list(events.values()))
        self._chain_end.clear()
        return {subject: added for subject, added in counting.items() if added}

    def _leave_chain_if_overtaken(self) -> None:
        """Starts a new writer if this one's chain may have gone on elsewhere.

        A clone of this program may have written further, and filling the gap would hide the fork.
        """
        if self._file_id != self.store.file_id:
            # The folder that came back may be an older copy, without the end of this chain.
            self._file_id, self._tip = self.store.file_id, self._new_writer()
        writer = self._tip.id
        if self._chain_end.get(writer, lambda: self.holdings.head(writer)) > self._tip.seq:
            self._tip = self._new_writer()

    def _new_writer(self) -> Writer:
        return Writer.new(self.identity, self.instance, self.random_bytes)

    def _introduce(self, author: Author) -> None:
        """Writes the writer's first event, unless it has one."""
        if self._tip.seq:
            return
        signer, heads = self.identity.signer, self.journal.unnamed_heads()
        self.journal.keep_signer(signer)
        new, _ = self._signed(Entry(author, WriterStarted(signer, __version__, heads), {}))
        self.journal.add([new])
        self._act = None

    def _signed(self, entry: Entry) -> tuple[NewEvent, Event]:
        """Makes this writer's next event, which the caller stores."""
        self._act = self._act or self._tip.seq + 1
        depth = self._batch[-1].header.depth if self._batch else self.journal.deepest
        tip, signed, header = self._tip.sign(entry, self.now(), self._act, depth + 1)
        new = self.journal.new_event(signed, header, tip.header_hash[:ID_BYTES])
        if new.event is None:
            raise Refused(
                "time-out-of-range", "That time is not between the years 1900 and 9000. Check it."
            )
        self._tip = tip
        return new, new.event


def checked_header(signed: SignedEvent) -> Header:
    """Decodes an event's header, and refuses if the body is not the one that it was made with."""
    try:
        header = decode_header(signed.header)
    except UNDECODABLE:
        raise Refused("bad-event-header", "An event's header cannot be read.") from None
    if signed.body is not None and digest(signed.body) != header.body_hash:
        raise Refused("event-altered", "An event's content has been altered.")
    return header
