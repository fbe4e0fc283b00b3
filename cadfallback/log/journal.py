"""The stored events, and the index that finds those about one subject."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Literal, NamedTuple

import msgspec

from cadfallback.clock import Instant
from cadfallback.log.changes import ACCOUNT, ContentErased, WriterStarted, is_about_trust
from cadfallback.log.erasures import Erasures
from cadfallback.log.event import (
    Event,
    Header,
    SignedEvent,
    Subject,
    UnknownChange,
    Vocabulary,
    encode,
    entered_at,
    event_id,
)
from cadfallback.log.histories import FIRST_ARRIVAL, Histories
from cadfallback.log.history import History
from cadfallback.log.identity import Signer
from cadfallback.log.memo import Memo
from cadfallback.log.store import Store

_ABOUT = """SELECT id, header, body FROM subjects JOIN events USING (arrival)
    WHERE drill = ? AND topic = ? AND key = ?"""
_REBUILDING = "rebuilding-up-to"
_REDERIVED = "rederived"
_LIST = "INSERT OR IGNORE INTO subjects VALUES (?, ?, ?, ?)"
_UNLIST = "DELETE FROM subjects WHERE drill = ? AND topic = ? AND key = ? AND arrival = ?"
_HOLD = "INSERT INTO held VALUES (?)"
_RELEASE = "DELETE FROM held WHERE arrival = ?"
_STORED = "SELECT arrival, writer, seq, header, signature, body FROM events"


class StoredEvent(NamedTuple):
    """An event's original bytes, and where it is."""

    arrival: int
    writer: bytes
    seq: int
    header: bytes
    signature: bytes
    body: bytes | None

    @property
    def signed(self) -> SignedEvent:
        return SignedEvent(self.header, self.signature, self.body)


class NewEvent(NamedTuple):
    """An event that is about to be stored."""

    signed: SignedEvent
    header: Header
    id: bytes
    event: Event | None
    """None if it is erased, or this version cannot read it."""


class Journal:
    """Stores events and finds them again.

    An event's `arrival` is its place in this store alone, and decides nothing about state.
    """

    def __init__(self, store: Store, vocabulary: Vocabulary) -> None:
        self._store = store
        self.vocabulary = vocabulary
        self.erasures = Erasures(store)
        self._ends: Memo[None, tuple[int, int]] = Memo(store)
        self.histories = Histories(store, self._read)
        self._may_be_rebuilding = True

    def recalling(self) -> AbstractContextManager[None]:
        return self._store.recalling()

    def reading(self) -> AbstractContextManager[None]:
        """Gives a view of the store that does not change, and keeps nobody from writing."""
        return self._store.reading()

    @property
    def file_id(self) -> object:
        """Changes when following the new events is not enough to keep up with the tables.

        That is when the store's file is replaced, or a rebuild changes what a board shows.
        """
        return self._store.file_id, self._store.fact(_REDERIVED)

    def neighbors(self, writer: bytes, seq: int, count: int, *, later: bool) -> list[StoredEvent]:
        """Gives the writer's events before or after that one, the nearest first."""
        which = "seq > ? ORDER BY seq" if later else "seq < ? ORDER BY seq DESC"
        sql = f"{_STORED} WHERE writer = ? AND {which} LIMIT ?"
        return list(map(StoredEvent._make, self._store.rows(sql, writer, seq, count)))

    @property
    def last_arrival(self) -> int:
        return int(self._store.value("SELECT max(arrival) FROM events") or 0)

    @property
    def deepest(self) -> int:
        """Returns the greatest depth stored. Each row carries it, which saves an index."""
        return self._end[1]

    def deepen(self, depth: int) -> None:
        """Makes every event that is written from now on deeper than this."""
        sql = "UPDATE events SET deepest = max(deepest, ?) WHERE arrival = ?"
        self._store.run(sql, depth, self.last_arrival)
        self._ends.clear()

    @property
    def _end(self) -> tuple[int, int]:
        sql = "SELECT arrival, deepest FROM events ORDER BY arrival DESC LIMIT 1"
        return self._ends.get(None, lambda: next(iter(self._store.rows(sql)), (0, 0)))

    @property
    def unread_count(self) -> int:
        """Counts the events from a newer version, which are kept but not shown."""
        return int(self._store.value("SELECT count(*) FROM unread"))

    def history(self, subject: Subject) -> History:
        return self.histories.get(subject)

    def last_entered_at(self, subject: Subject) -> Instant:
        """Gives the latest time at which any of its events was entered, and decodes no change."""
        sql = """SELECT body FROM subjects CROSS JOIN events USING (arrival)
            WHERE drill = ? AND topic = ? AND key = ? AND body IS NOT NULL"""
        return max(entered_at(body) for (body,) in self._store.rows(sql, *subject))

    def has_more_about(self, subject: Subject, count: int) -> bool:
        sql = "SELECT 1 FROM subjects WHERE drill = ? AND topic = ? AND key = ? LIMIT 1 OFFSET ?"
        return bool(self._store.value(sql, *subject, count))

    def latest_about(self, subject: Subject, limit: int) -> list[Event]:
        """Returns the subject's latest events, the newest arrival first."""
        sql = f"{_ABOUT} ORDER BY subjects.arrival DESC LIMIT ?"
        return self._read(self._store.rows(sql, *subject, limit))

    def deepest_before_latest(self, subject: Subject, limit: int) -> int:
        """Gives a depth that no event of the subject passes, but for those of `latest_about`."""
        sql = """SELECT deepest FROM events WHERE arrival = (SELECT arrival FROM subjects
            WHERE drill = ? AND topic = ? AND key = ? ORDER BY arrival DESC LIMIT 1 OFFSET ?)"""
        return int(self._store.value(sql, *subject, limit) or 0)

    def filed(self, drill: bool, topic: str, first: str, last: str) -> Iterator[Event]:
        """Yields the events about the keys in this range as needed, the last key first."""
        sql = """SELECT id, header, body FROM subjects CROSS JOIN events USING (arrival)
            WHERE drill = ? AND topic = ? AND key BETWEEN ? AND ?
            ORDER BY key DESC, subjects.arrival DESC"""
        for row in self._store.stream(sql, drill, topic, first, last):
            yield from self._read([row])

    def latest(self, limit: int, after_arrival: int = 0) -> list[Event]:
        """Returns the latest events, the newest arrival first."""
        sql = "SELECT id, header, body FROM events WHERE arrival > ? ORDER BY arrival DESC LIMIT ?"
        return self._read(self._store.rows(sql, after_arrival, limit))

    def last_from(self, position: bytes) -> Event | None:
        """Returns the last event to have arrived from a position."""
        sql = """SELECT id, header, body FROM events WHERE arrival =
            (SELECT max(+arrival) FROM events WHERE writer BETWEEN ? AND ?)"""
        return next(
            iter(self._read(self._store.rows(sql, position, position + b"\xff" * 32))), None
        )

    def first_of(self, writer: bytes) -> list[Event]:
        """Returns the writer's first event, if it is here."""
        sql = "SELECT id, header, body FROM events WHERE writer = ? AND seq = 1"
        return self._read(self._store.rows(sql, writer))

    def listed_in(self, table: Literal["held", "trust"]) -> list[Event]:
        """Returns the events that the table lists, in order of arrival."""
        sql = f"""SELECT events.id, header, body FROM {table} CROSS JOIN events USING (arrival)
            ORDER BY {table}.arrival"""
        return self._read(self._store.rows(sql))

    def guarded(self, topics: Collection[str]) -> Iterator[tuple[int, Event]]:
        """Yields, with its arrival, each event that is held or is about trust or these topics.

        A drill's events about the topics are left out.
        """
        places = ", ".join("?" * len(topics))
        sql = f"""SELECT arrival, id, header, body FROM events WHERE arrival IN (
            SELECT arrival FROM subjects WHERE drill = 0 AND topic IN ({places})
            UNION SELECT arrival FROM held UNION SELECT arrival FROM trust)"""
        for arrival, *row in self._store.stream(sql, *topics):
            yield from ((arrival, event) for event in self._read([tuple(row)]))

    def at(self, arrivals: Iterable[int]) -> list[StoredEvent]:
        rows = (self._store.rows(f"{_STORED} WHERE arrival = ?", arrival) for arrival in arrivals)
        return [StoredEvent._make(row) for found in rows for row in found]

    def arrival_of(self, event: Event) -> int:
        sql = "SELECT arrival FROM events WHERE writer = ? AND seq = ? AND id = ?"
        return int(self._store.value(sql, event.writer, event.seq, bytes.fromhex(event.id)))

    def events_at(self, arrivals: Iterable[int]) -> list[Event]:
        """Returns the events with these arrivals, leaving out any that cannot be read."""
        return [event for stored in self.at(arrivals) if (event := self.read(stored))]

    def read(self, stored: StoredEvent) -> Event | None:
        return next(iter(self._read([(event_id(stored.header), stored.header, stored.body)])), None)

    def erase(self, events: Mapping[int, Event]) -> dict[Subject, list[Event]]:
        """Deletes the bodies of the events with these arrivals, and gives them by their subjects.

        Their headers and signatures stay, and so the chains do.
        """
        self.histories.note_index_changed()
        removed = defaultdict(list)
        for arrival, event in events.items():
            for subject in event.subjects:
                self._store.run(_UNLIST, *subject, arrival)
                removed[subject].append(event)
            self._store.run("DELETE FROM unread WHERE arrival = ?", arrival)
            self._store.run(_RELEASE, arrival)
            self._store.run("UPDATE events SET body = NULL WHERE arrival = ?", arrival)
        return removed

    def same_act(self, event: Event) -> list[Event]:
        """Returns all the events of the command that made this one, in order."""
        sql = "SELECT id, header, body FROM events WHERE writer = ? AND seq >= ? ORDER BY seq"
        events: list[Event] = []
        for row in self._store.stream(sql, event.writer, event.act):
            for other in self._read([row]):
                if other.act != event.act:
                    return events
                events.append(other)
        return events

    def subjects(self) -> Iterator[Subject]:
        for drill, topic, key in self._store.stream(
            "SELECT DISTINCT drill, topic, key FROM subjects"
        ):
            yield Subject(bool(drill), topic, key)

    def signed_events(self) -> Iterator[SignedEvent]:
        """Yields every event's original bytes, in order of arrival."""
        sql = "SELECT header, signature, body FROM events ORDER BY arrival"
        return map(SignedEvent._make, self._store.stream(sql))

    def after(self, arrival: int, limit: int) -> Iterator[StoredEvent]:
        sql = f"{_STORED} WHERE arrival > ? ORDER BY arrival LIMIT ?"
        return map(StoredEvent._make, self._store.stream(sql, arrival, limit))

    def first_arrival(self, writer: bytes, after_seq: int) -> int:
        sql = "SELECT min(+arrival) FROM events WHERE writer = ? AND seq > ?"
        return int(self._store.value(sql, writer, after_seq) or 0)

    def last_arrival_about(self, topic: str) -> int:
        sql = "SELECT max(arrival) FROM subjects WHERE drill = 0 AND topic = ?"
        return int(self._store.value(sql, topic) or 0)

    def unnamed_heads(self) -> tuple[tuple[bytes, int], ...]:
        """Returns the last seq of each writer, where no writer's first event has named it yet."""
        heads = self._store.rows(
            """SELECT writer, (SELECT max(seq) FROM events WHERE writer = writers.writer) AS head
            FROM writers WHERE head > named_seq"""
        )
        return tuple(heads)

    def lacking(self, events: Mapping[SignedEvent, Header]) -> dict[SignedEvent, Header]:
        """Returns the events that are not stored. Only one whose place is taken is hashed."""
        seqs = defaultdict(list)
        for header in events.values():
            seqs[header.writer].append(header.seq)
        sql = """SELECT seq, id FROM events
            WHERE writer = ? AND seq IN (SELECT value FROM json_each(?))"""
        stored = defaultdict(list)
        for writer, some in seqs.items():
            for seq, identifier in self._store.rows(sql, writer, str(some)):
                stored[writer, seq].append(identifier)
        once = {signed.header: (signed, header) for signed, header in events.items()}
        return {
            signed: header
            for signed, header in once.values()
            if not (there := stored.get((header.writer, header.seq)))
            or event_id(signed.header) not in there
        }

    def signer(self, position: bytes) -> Signer | None:
        stored = self._store.value("SELECT signer FROM signers WHERE position = ?", position)
        return None if stored is None else msgspec.msgpack.decode(stored, type=Signer)

    def keep_signer(self, signer: Signer) -> None:
        """Stores a signer by itself, so that events in a newer format can still be checked."""
        sql = "INSERT OR IGNORE INTO signers VALUES (?, ?)"
        self._store.run(sql, signer.position, encode(signer))

    def new_event(self, signed: SignedEvent, header: Header, identifier: bytes) -> NewEvent:
        event = None if signed.body is None else self.vocabulary.of(identifier, header, signed.body)
        return NewEvent(signed, header, identifier, event)

    def add(self, events: Sequence[NewEvent]) -> dict[Subject, list[Event]]:
        """Stores the bytes whatever they hold, and gives the readable events by their subjects."""
        last, deepest = self._end
        rows, entries = [], []
        added: dict[Subject, list[Event]] = defaultdict(list)
        for arrival, (signed, header, identifier, event) in enumerate(events, last + 1):
            deepest = max(deepest, header.depth)
            rows.append((arrival, header.writer, header.seq, identifier, deepest, *signed))
            if signed.body is not None:
                self._index(arrival, identifier, event)
            if event is not None:
                for subject in event.subjects:
                    entries.append((*subject, arrival))
                    added[subject].append(event)
        self._store.insert("events", rows)
        self._store.insert("subjects", entries)
        self._ends[None] = last + len(events), deepest
        self.histories.note_added(last + 1, added)
        return added

    def set_held(self, arrival: int, held: bool) -> list[Subject]:
        """Takes an event out of the subject index or puts it back. Returns what it is about."""
        self.histories.note_index_changed()
        sql = "SELECT id, header, body FROM events WHERE arrival = ?"
        subjects = [s for e in self._read(self._store.rows(sql, arrival)) for s in e.subjects]
        self._store.run(_HOLD if held else _RELEASE, arrival)
        for subject in subjects:
            self._store.run(_UNLIST if held else _LIST, *subject, arrival)
        return subjects

    def reindex(self, arrivals: Iterable[int]) -> dict[Subject, int]:
        """Enters these events in the indexes afresh. Gives what they are about, and from when."""
        rows: list[tuple[bool, str, str, int]] = []
        places = ", ".join(map(str, arrivals))
        for table in ("unread", "trust"):
            self._store.run(f"DELETE FROM {table} WHERE arrival IN ({places})")
        sql = f"""SELECT arrival, id, header, body, arrival IN (SELECT arrival FROM held)
            FROM events WHERE arrival IN ({places}) AND body IS NOT NULL"""
        for arrival, identifier, header, body, is_held in self._store.rows(sql):
            event = self.vocabulary.read(identifier, header, body)
            self._index(arrival, identifier, event)
            if event and not is_held:
                rows += [(*subject, arrival) for subject in event.subjects]
        if self._store.insert("subjects", rows, or_ignore=True):
            self.histories.note_index_changed()
        subjects = dict.fromkeys(Subject(*row[:3]) for row in rows)
        return {subject: self._store.value(FIRST_ARRIVAL, *subject) for subject in subjects}

    def unread(self, limit: int) -> list[int]:
        """Returns the latest arrivals of the events that could not be read when they came."""
        sql = "SELECT arrival FROM unread ORDER BY arrival DESC LIMIT ?"
        return [arrival for (arrival,) in self._store.rows(sql, limit)]

    def about_trust(self) -> set[int]:
        return {arrival for (arrival,) in self._store.rows("SELECT arrival FROM trust")}

    def about_accounts(self) -> set[int]:
        sql = "SELECT arrival FROM subjects WHERE drill = 0 AND topic = ?"
        return {arrival for (arrival,) in self._store.rows(sql, ACCOUNT)}

    def false_entries(self) -> Iterator[tuple[Subject, int]]:
        """Yields each entry of the index whose event is missing, held or about something else."""
        sql = """SELECT drill, topic, key, subjects.arrival, id, header,
            iif(subjects.arrival IN (SELECT arrival FROM held), NULL, body)
            FROM subjects LEFT JOIN events USING (arrival)"""
        for drill, topic, key, arrival, *row in self._store.stream(sql):
            subject = Subject(bool(drill), topic, key)
            if not any(subject in event.subjects for event in self._read([tuple(row)])):
                yield subject, arrival

    def unlist(self, subject: Subject, arrival: int) -> None:
        self._store.run(_UNLIST, *subject, arrival)
        self.histories.note_index_changed()

    @property
    def rebuilding_up_to(self) -> int:
        """Gives the last arrival that a rebuild has yet to reach, going backward, or else 0."""
        if self._may_be_rebuilding:
            self._may_be_rebuilding = bool(up_to := self._store.fact(_REBUILDING))
            return int(up_to or 0)
        return 0

    @rebuilding_up_to.setter
    def rebuilding_up_to(self, arrival: int) -> None:
        self._store.set_fact(_REBUILDING, arrival)
        self._may_be_rebuilding = True

    def note_rederived(self) -> None:
        """Tells every board that its calls or units have changed, with no new event."""
        self._store.set_fact(_REDERIVED, (self._store.fact(_REDERIVED) or 0) + 1)

    def _index(self, arrival: int, identifier: bytes, event: Event | None) -> None:
        if event is None or isinstance(event.change, UnknownChange):
            self._store.run("INSERT INTO unread VALUES (?)", arrival)
        if event is None:
            return
        if is_about_trust(event):
            self._store.run("INSERT INTO trust VALUES (?, ?)", arrival, identifier)
        elif isinstance(event.change, ContentErased):
            self.erasures.index(arrival, event.change)
        elif isinstance(event.change, WriterStarted):
            for writer, seq in ((event.writer, 0), *event.change.heads):
                self._store.run(
                    """INSERT INTO writers VALUES (?, ?) ON CONFLICT
                    DO UPDATE SET named_seq = max(named_seq, excluded.named_seq)""",
                    *(writer, seq),
                )

    def _read(self, rows: Iterable[tuple[bytes, bytes, bytes | None]]) -> list[Event]:
        read = self.vocabulary.read
        return [
            event
            for identifier, header, body in rows
            if body is not None and (event := read(identifier, header, body))
        ]
