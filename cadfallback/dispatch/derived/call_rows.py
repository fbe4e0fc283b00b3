"""Keeps each call's row, and the tables beside it, in step with its events."""

from collections.abc import Iterator, Sequence, Set
from contextlib import suppress
from typing import Final, NamedTuple

import msgspec
from msgspec.structs import replace

from cadfallback.dispatch.derived.assignment_state import is_plain_step
from cadfallback.dispatch.derived.call_disputes import disputes_in
from cadfallback.dispatch.derived.call_state import call_from, opening_of
from cadfallback.dispatch.derived.numbering import Number, suffixes_for
from cadfallback.dispatch.derived.word_index import WordIndex, is_abridged, open_words
from cadfallback.dispatch.model.call import Call, DisputeKind
from cadfallback.dispatch.model.changes import CALL, CallMarked, NoteAdded, UnitCleared, UnitSent
from cadfallback.log.disputes import Disputes
from cadfallback.log.event import UNDECODABLE, Event, Subject, encode
from cadfallback.log.histories import FIRST_ARRIVAL, LONG_HISTORY_EVENTS
from cadfallback.log.history import History
from cadfallback.log.journal import Journal
from cadfallback.log.memo import Memo
from cadfallback.log.store import Store

_decode: Final = msgspec.msgpack.Decoder(Call).decode
_ABRIDGED: Final = {
    **dict.fromkeys(
        ("heads", "notes", "assignments", "marks", "people", "vehicles", "reports"), ()
    ),
    **dict.fromkeys(("relay", "unacknowledged", "incident")),
}


class _Row(NamedTuple):
    arrival: int
    stored: Call


class CallRows:
    """Is the derived table of calls.

    A row holds the whole call, but for an open one with a long history. Writing that at each entry
    would cost more with each, so its row is abridged and the rest is derived on reading.
    """

    def __init__(self, store: Store, journal: Journal) -> None:
        self._journal = journal
        self._store = store
        self._rows: Memo[tuple[bool, str], _Row | None] = Memo(store, most=64)
        self.stacked_ids: Memo[bool, list[str]] = Memo(store)
        self._in_use = journal.histories.in_use
        self._disputes = Disputes(store)
        self.words = WordIndex(store)

    def get(self, drill: bool, call_id: str) -> Call | None:
        row = self._row(drill, call_id)
        return self._whole(*row) if row else None

    def call_in(self, arrival: int, state: bytes) -> Call:
        return self._whole(arrival, _decode(state))

    def letters(self, drill: bool, number: str) -> dict[str, str]:
        sql = "SELECT id FROM calls WHERE drill = ? AND series = ? AND counter = ?"
        return suffixes_for([key for (key,) in self._store.rows(sql, drill, *Number.of(number))])

    def update(self, subject: Subject, added: Sequence[Event]) -> None:
        self._write(subject, self._row(subject.drill, subject.key), added)

    def remove(self, subject: Subject, removed: Sequence[Event]) -> None:
        self.update(subject, ())

    def rederive(self, subject: Subject) -> bool:
        drill, _, key = subject
        was_open = self._store.value(
            "SELECT is_open FROM calls WHERE drill = ? AND id = ?", drill, key
        )
        if was_open and self.matches_log(subject):
            return False
        sql = (
            f"SELECT arrival FROM calls WHERE drill = ?1 AND id = ?3 OR arrival = ({FIRST_ARRIVAL})"
        )
        for (arrival,) in self._store.rows(sql, *subject):
            self._store.run("DELETE FROM calls WHERE arrival = ?", arrival)
            self._store.run("DELETE FROM call_words WHERE rowid = ?", arrival)
        for table in ("engagements", "former_numbers"):
            self._store.run(f"DELETE FROM {table} WHERE drill = ? AND call = ?", drill, key)
        self._disputes.change(subject, self._disputes.matters(subject), set())
        self._rows.clear()
        call = self._write(subject, None, ())
        return bool(was_open or (call and (call.is_open or call.unacknowledged)))

    def matches_log(self, subject: Subject) -> bool:
        drill, _, key = subject
        history = self._journal.histories.afresh(subject)
        if call := self._derived(history):
            call = _with_suffix(call, self.letters(drill, call.number).get(key, ""))
        sql = """SELECT state, series, counter, received_at, is_open, position, merged_into,
            open_words, EXISTS (SELECT 1 FROM call_words WHERE rowid = arrival)
            FROM calls WHERE drill = ? AND id = ?"""
        stored = self._store.rows(sql, drill, key)
        sql = "SELECT series, counter FROM former_numbers WHERE drill = ? AND call = ?"
        former = set(self._store.rows(sql, drill, key))
        return (
            stored == ([_columns(_to_store(call, history))] if call else [])
            and (self._engaged_on(subject), former) == (_engaged(call), _former(call))
            and self._disputes.matters(subject) == _dispute_kinds(call)
        )

    def subjects(self) -> Iterator[Subject]:
        sql = """SELECT drill, id FROM calls UNION SELECT drill, call FROM engagements
            UNION SELECT drill, call FROM former_numbers"""
        return (Subject(bool(drill), CALL, key) for drill, key in self._store.stream(sql))

    def needed_first(self) -> list[Subject]:
        sql = """SELECT drill, id FROM calls INDEXED BY open_calls WHERE is_open
            UNION SELECT drill, call FROM engagements"""
        return [Subject(bool(drill), CALL, key) for drill, key in self._store.rows(sql)]

    def _row(self, drill: bool, call_id: str) -> _Row | None:
        return self._rows.get((drill, call_id), lambda: self._read_row(drill, call_id))

    def _read_row(self, drill: bool, call_id: str) -> _Row | None:
        sql = "SELECT arrival, state FROM calls WHERE drill = ? AND id = ?"
        rows = self._store.rows(sql, drill, call_id)
        return _Row(rows[0][0], _decode(rows[0][1])) if rows else None

    def _whole(self, arrival: int, stored: Call) -> Call:
        """Gives the call of a row, from its events if that is abridged or waits to be rebuilt."""
        is_old = not stored.is_open and arrival <= self._journal.rebuilding_up_to
        if is_abridged(stored):
            self._in_use.add(Subject(stored.drill, CALL, stored.id))
        elif self._in_use:
            self._in_use.discard(Subject(stored.drill, CALL, stored.id))
        if not is_old and not is_abridged(stored):
            return stored
        history = self._journal.history(Subject(stored.drill, CALL, stored.id))
        if (call := history.part(with_disputes)) is None:
            return stored
        if stored.lacks_survivor:
            call = replace(call, lacks_survivor=True)
        return _with_suffix(call, stored.suffix)

    def _derived(self, history: History) -> Call | None:
        """Derives the call, without the letter that it may get once it has a row."""
        call = history.part(with_disputes)
        if call and call.merged_into:
            sql = "SELECT 1 FROM calls WHERE drill = ? AND id = ?"
            if not self._store.value(sql, call.drill, call.merged_into):
                return replace(call, lacks_survivor=True)
        return call

    def _write(self, subject: Subject, row: _Row | None, added: Sequence[Event]) -> Call | None:
        history = self._journal.history(subject)
        before, call = row.stored if row else None, self._derived(history)
        if before is None or not _keep_engagements(history, added):
            was = self._engaged_on(subject) if before and is_abridged(before) else _engaged(before)
            self._change_engagements(subject, was, _engaged(call))
        if call is None:
            if row:
                self._remove(row)
        elif row is None:
            self._insert(subject, history, _to_store(call, history))
        else:
            stored, is_same_number = _to_store(call, history), call.number == row.stored.bare_number
            self._rewrite(
                row, _with_suffix(stored, row.stored.suffix) if is_same_number else stored
            )
            if is_same_number:
                return call
        # A row that cannot be read is being rebuilt, and gets both marks in its turn.
        with suppress(*UNDECODABLE):
            for number in {one.bare_number for one in (before, call) if one}:
                self._assign_suffixes(subject.drill, number)
            self._update_duplicates(subject, is_here=call is not None)
        return call

    def _assign_suffixes(self, drill: bool, number: str) -> None:
        for call_id, letter in self.letters(drill, number).items():
            if (row := self._row(drill, call_id)) and row.stored.suffix != letter:
                self._rewrite(row, _with_suffix(row.stored, letter))

    def _update_duplicates(self, survivor: Subject, is_here: bool) -> None:
        sql = "SELECT id FROM calls INDEXED BY merged_calls WHERE merged_into = ? AND drill = ?"
        for (key,) in self._store.rows(sql, survivor.key, survivor.drill):
            if row := self._row(survivor.drill, key):
                self._rewrite(row, replace(row.stored, lacks_survivor=not is_here))

    def _insert(self, subject: Subject, history: History, call: Call) -> None:
        opening = opening_of(history)
        # A call's row is numbered by its first event, so a rebuild keeps the calls in order.
        arrival = self._store.run(
            f"INSERT INTO calls VALUES (({FIRST_ARRIVAL}), ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            *(*subject, call.drill, call.id, *Number.of(call.number), call.received_at),
            *(call.is_open, opening[1].source_key if opening else None, call.position),
            *(call.merged_into or None, encode(call), open_words(call)),
        )
        self._rows[call.drill, call.id] = _Row(arrival, call)
        self.words.add(arrival, call)
        self._update_marks(subject, None, call)

    def _rewrite(self, row: _Row, call: Call) -> None:
        arrival, before = row
        if is_abridged(call) and call == before:
            return
        # Naming a column rewrites its index even when the value is the same.
        changes: dict[str, object] = {"state": encode(call)}
        for column in ("is_open", "received_at", "position"):
            if (value := getattr(call, column)) != getattr(before, column):
                changes[column] = value
        if call.number != before.number:
            changes |= Number.of(call.bare_number)._asdict()
        if call.merged_into != before.merged_into:
            changes["merged_into"] = call.merged_into or None
        if self.words.update(arrival, before, call):
            changes["open_words"] = open_words(call)
        sql = f"UPDATE calls SET {' = ?, '.join(changes)} = ? WHERE arrival = ?"
        self._store.run(sql, *changes.values(), arrival)
        self._rows[call.drill, call.id] = _Row(arrival, call)
        self._update_marks(Subject(call.drill, CALL, call.id), before, call)

    def _remove(self, row: _Row) -> None:
        arrival, call = row
        self._store.run("DELETE FROM calls WHERE arrival = ?", arrival)
        self.words.remove(arrival, call)
        self._rows[call.drill, call.id] = None
        self._update_marks(Subject(call.drill, CALL, call.id), call, None)

    def _engaged_on(self, subject: Subject) -> set[str]:
        sql = "SELECT unit FROM engagements WHERE drill = ? AND call = ?"
        return {unit for (unit,) in self._store.rows(sql, subject.drill, subject.key)}

    def _change_engagements(self, subject: Subject, was: Set[str], now: Set[str]) -> None:
        drill, _, key = subject
        for unit in was - now:
            sql = "DELETE FROM engagements WHERE drill = ? AND unit = ? AND call = ?"
            self._store.run(sql, drill, unit, key)
        for unit in now - was:
            self._store.run("INSERT OR IGNORE INTO engagements VALUES (?, ?, ?)", drill, unit, key)

    def _update_marks(self, subject: Subject, before: Call | None, call: Call | None) -> None:
        if (call.stacked if call else ()) != (before.stacked if before else ()):
            self.stacked_ids.clear()
        if _marks(call) != _marks(before):
            drill, _, key = subject
            self._disputes.change(subject, _dispute_kinds(before), _dispute_kinds(call))
            self._store.run("DELETE FROM former_numbers WHERE drill = ? AND call = ?", drill, key)
            for number in _former(call):
                sql = "INSERT INTO former_numbers VALUES (?, ?, ?, ?)"
                self._store.run(sql, drill, *number, key)


def with_disputes(history: History, before: Call | None, added: Sequence[Event]) -> Call | None:
    if (call := call_from(history)) is None or history.is_linear:
        return call
    is_open = call.is_open and before and before.is_open
    if before and is_open and all(_leaves_disputes(history, before, call, e) for e in added):
        return replace(call, disputes=before.disputes)
    return replace(call, disputes=disputes_in(history, call))


def _leaves_disputes(history: History, before: Call, call: Call, event: Event) -> bool:
    """Whether an event that knew of all before it neither starts a dispute nor settles one."""
    if isinstance(event.change, (NoteAdded, CallMarked)):
        return not (before.disputes and getattr(event.change, "person", None))
    is_only_trip = len(call.assignments_of(getattr(event.change, "unit", ""))) == 1
    return not before.disputes and is_only_trip and is_plain_step(history, event)


def _keep_engagements(history: History, added: Sequence[Event]) -> bool:
    """Whether the events are sure neither to put a unit on the call nor to take one off it."""
    if len(added) != 1 or history.events[-1].id != (event := added[0]).id:
        return False
    if not history.knew_all(event) or isinstance(event.change, (UnitSent, UnitCleared)):
        return False
    return isinstance(event.change, (NoteAdded, CallMarked)) or is_plain_step(history, event)


def _to_store(call: Call, history: History) -> Call:
    if len(history.events) <= LONG_HISTORY_EVENTS or not call.is_open:
        return call
    return replace(call, **_ABRIDGED)


def _with_suffix(call: Call, letter: str) -> Call:
    if letter == call.suffix:
        return call
    return replace(call, number=call.bare_number + letter, suffix=letter)


def _columns(call: Call) -> tuple[object, ...]:
    """Gives the row that `matches_log` expects to read."""
    return (
        *(encode(call), *Number.of(call.bare_number), call.received_at, call.is_open),
        *(call.position, call.merged_into or None, open_words(call), not call.is_open),
    )


def _engaged(call: Call | None) -> set[str]:
    return set(call.unit_names) if call else set()


def _marks(call: Call | None) -> tuple[object, ...]:
    """Gives the parts that only concurrent work changes, so that most commands skip two tables."""
    if call is None:
        return (), "", False, ()
    return call.disputes, call.suffix, call.lacks_survivor, call.former_numbers


def _former(call: Call | None) -> set[Number]:
    return set(map(Number.of, call.former_numbers)) if call else set()


def _dispute_kinds(call: Call | None) -> set[str]:
    matters: set[str] = set(call.disputes) if call else set()
    if call and call.suffix:
        matters.add(DisputeKind.NUMBER)
    if call and call.lacks_survivor:
        matters.add(DisputeKind.SURVIVOR)
    return matters
