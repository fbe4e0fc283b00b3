"""The derived table of calls, and the ways to look one up."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Final, NamedTuple

import msgspec
from msgspec.structs import replace

from cadfallback.clock import EARLIEST, LATEST, Instant
from cadfallback.dispatch.derived.call_disputes import disputes_in
from cadfallback.dispatch.derived.call_state import call_from, opening_of
from cadfallback.dispatch.derived.numbering import Number, suffixes_for
from cadfallback.dispatch.derived.word_index import WordIndex
from cadfallback.dispatch.model.call import Call, DisputeKind
from cadfallback.dispatch.model.changes import CALL
from cadfallback.dispatch.model.search_words import SearchQuery, indexed_words
from cadfallback.log.disputes import Disputes
from cadfallback.log.event import Event, Subject, encode
from cadfallback.log.history import History
from cadfallback.log.journal import Journal
from cadfallback.log.memo import Memo
from cadfallback.log.store import Store

ALL_TIME: Final = range(EARLIEST, LATEST + 1)

_RECEIVED_IN: Final = "WHERE drill = ? AND received_at >= ? AND received_at < ?"
# Counting on from a faulty position's number could pass the largest that an event can hold.
_ABSURD_COUNTER: Final = 10**9

_decode: Final = msgspec.msgpack.Decoder(Call).decode


class _Row(NamedTuple):
    arrival: int
    call: Call


def _last_made(drill: bool) -> str:
    return "last-drill-call" if drill else "last-call"


class CallTable:
    def __init__(self, store: Store, journal: Journal) -> None:
        self._journal = journal
        self._store = store
        self._rows: Memo[tuple[bool, str], _Row | None] = Memo(store)
        self._disputes = Disputes(store)
        self.words = WordIndex(store)

    def get(self, drill: bool, call_id: str) -> Call | None:
        row = self._row(drill, call_id)
        return row.call if row else None

    def open(self, drill: bool) -> list[Call]:
        return self._select("INDEXED BY open_calls WHERE drill = ? AND is_open", drill)

    def every(
        self, drill: bool, span: range = ALL_TIME, activations: Sequence[str] = ()
    ) -> Iterator[Call]:
        """Yields the calls received in the span or taken in those activations, oldest first."""
        where = _RECEIVED_IN + " OR (drill = ?1 AND instr(state, ?))" * len(activations)
        sql = f"SELECT state FROM calls {where} ORDER BY received_at, series, counter"
        rows = self._store.stream(sql, drill, span.start, span.stop, *map(encode, activations))
        return (_decode(state) for (state,) in rows)

    def for_partners(self, drill: bool, span: range = ALL_TIME) -> list[Call]:
        """Lists partners' calls in order of receipt.

        Our own calls, however many, are not decoded.
        """
        where = f"{_RECEIVED_IN} AND instr(state, ?) ORDER BY received_at, series, counter"
        found = self._select(where, drill, span.start, span.stop, encode("partner"))
        return [call for call in found if call.card.partner]

    def closed_with_changes(self, drill: bool, since: Instant) -> list[Call]:
        """Lists the closed calls, received since then, that have something unacknowledged."""
        where = "WHERE drill = ? AND received_at >= ? AND NOT is_open AND instr(state, ?)"
        found = self._select(where, drill, since, encode("unacknowledged"))
        return [call for call in found if call.unacknowledged]

    def count(self, drill: bool, span: range = ALL_TIME) -> int:
        sql = f"SELECT count(*) FROM calls {_RECEIVED_IN}"
        return int(self._store.value(sql, drill, span.start, span.stop))

    def numbered(self, drill: bool, series: str, counter: int) -> list[Call]:
        return self._select(
            "WHERE drill = ? AND series = ? AND counter = ?", drill, series, counter
        )

    def once_numbered(self, drill: bool, series: str, counter: int) -> list[Call]:
        """Lists the calls that had this number, and have since been given another number."""
        where = """WHERE drill = ?1 AND id IN (SELECT call FROM former_numbers
            WHERE drill = ?1 AND series = ?2 AND counter = ?3)"""
        return self._select(where, drill, series, counter)

    def namesakes(self, drill: bool, call_ids: Iterable[str]) -> set[str]:
        """Gives the calls that gain or lose a letter when these come or are renumbered."""
        found: set[str] = set()
        for call_id in call_ids:
            if (call := self.get(drill, call_id)) and (call.suffix or call.former_numbers):
                for number in (call.bare_number, *call.former_numbers):
                    found.update(self._letters(drill, number))
        return found

    def disputed(self, drill: bool, kind: DisputeKind) -> list[Call]:
        calls = (self.get(drill, key) for key in self._disputes.keys(drill, CALL, kind))
        return [call for call in calls if call is not None]

    def open_numbers(self, drill: bool) -> list[tuple[str, str, int]]:
        """Lists the id, series and counter of each open call."""
        sql = """SELECT id, series, counter FROM calls INDEXED BY open_calls
            WHERE drill = ? AND is_open"""
        return self._store.rows(sql, drill)

    def closed_numbers(
        self, drill: bool, counter: int, since: Instant
    ) -> list[tuple[str, str, int]]:
        """Lists the same of each closed call with this counter that was received since then."""
        sql = """SELECT id, series, counter FROM calls
            WHERE drill = ? AND received_at >= ? AND counter = ? AND NOT is_open"""
        return self._store.rows(sql, drill, since, counter)

    def last_made_at(self, drill: bool, position: str) -> Call | None:
        if noted := self._store.fact(_last_made(drill)):
            return self.get(drill, noted)
        # The plus sign keeps SQLite off the indexes: the answer is near the end of the table.
        where = "WHERE +drill = ? AND position = ? ORDER BY arrival DESC LIMIT 1"
        if noted is not None:
            where = (
                "WHERE drill = ? AND position = ? ORDER BY received_at DESC, arrival DESC LIMIT 1"
            )
        found = self._select(where, drill, position)
        return found[0] if found else None

    def last_counter(self, drill: bool, series: str) -> int:
        """Gives the highest counter used in the series.

        A number that a call has given up was said on the radio, and is not given again.
        """
        where = f"WHERE drill = ?1 AND series = ?2 AND counter < {_ABSURD_COUNTER}"
        sql = f"""SELECT (SELECT max(counter) FROM calls {where}),
            (SELECT max(counter) FROM former_numbers {where}),
            (SELECT value FROM facts WHERE name = 'numbers-skipped' AND substr(?2, -6) <=
                (SELECT value FROM facts WHERE name = 'numbers-skipped-until'))"""
        return max(int(counter or 0) for counter in self._store.rows(sql, drill, series)[0])

    def skip_numbers(self, counter: int, day: str) -> None:
        """Makes numbers start after this counter up to that day, in a store that follows a lost
        one.
        """
        sql = "INSERT OR REPLACE INTO facts VALUES (?, ?)"
        self._store.run(sql, "numbers-skipped", counter)
        self._store.run(sql, "numbers-skipped-until", day)
        for drill in (False, True):
            self._store.run(sql, _last_made(drill), "")

    def note_made(self, drill: bool, call_id: str) -> None:
        """Records which call was made last here.

        Only where calls are being refilled, since old ones then arrive after new ones.
        """
        self._store.run("UPDATE facts SET value = ? WHERE name = ?", call_id, _last_made(drill))

    def has_source(self, source_key: str) -> bool:
        return bool(self._store.value("SELECT 1 FROM calls WHERE source_key = ?", source_key))

    def on_calls(self, drill: bool, unit: str) -> list[Call]:
        """Lists the calls on which the unit has an assignment that has not ended."""
        sql = """SELECT state FROM engagements CROSS JOIN calls
            ON calls.drill = engagements.drill AND calls.id = call
            WHERE engagements.drill = ? AND unit = ?"""
        return [_decode(state) for (state,) in self._store.rows(sql, drill, unit)]

    def with_units(self, drill: bool) -> list[Call]:
        where = "WHERE drill = ?1 AND id IN (SELECT call FROM engagements WHERE drill = ?1)"
        return self._select(where, drill)

    def doubly_engaged_units(self, drill: bool) -> list[str]:
        sql = "SELECT unit FROM engagements WHERE drill = ? GROUP BY unit HAVING count(*) > 1"
        return [unit for (unit,) in self._store.rows(sql, drill)]

    def search(self, drill: bool, text: str, limit: int) -> list[Call]:
        """Lists the newest calls that have every word of the text, or simply the newest."""
        if not text.strip():
            return self._select("WHERE drill = ? ORDER BY received_at DESC LIMIT ?", drill, limit)
        query = SearchQuery.of(text)
        return self.matching(drill, query, limit) if query else []

    def matching(self, drill: bool, query: SearchQuery, limit: int) -> list[Call]:
        condition, values = query.scan("open_words")
        where = f"""INDEXED BY open_calls WHERE drill = ? AND is_open AND ({condition})
            ORDER BY arrival DESC LIMIT ?"""
        found = self._select(where, drill, *values, limit)
        where = """WHERE arrival IN (SELECT rowid FROM call_words WHERE call_words MATCH ?
            ORDER BY rowid DESC LIMIT ?)"""
        found += self._select(where, query.full_text(drill, self.words.starting), limit)
        return sorted(found, key=lambda call: -call.received_at)[:limit]

    def update(self, subject: Subject, added: Sequence[Event]) -> None:
        history, row = self._journal.history(subject), self._row(subject.drill, subject.key)
        before, call = row.call if row else None, self._derived(history)
        if call is None:
            if row:
                self._remove(row)
        elif row is None:
            self._insert(subject, history, call)
        else:
            same_number = call.number == row.call.bare_number
            self._rewrite(row, _with_suffix(call, row.call.suffix) if same_number else call)
            if same_number:
                return
        for number in {one.bare_number for one in (before, call) if one}:
            self._assign_suffixes(subject.drill, number)
        self._update_duplicates(subject, is_here=call is not None)

    def matches_log(self, subject: Subject) -> bool:
        drill, _, key = subject
        call = self._derived(self._journal.history(subject))
        if call is not None:
            call = _with_suffix(call, self._letters(drill, call.number).get(key, ""))
        sql = """SELECT state, series, counter, received_at, is_open, position, merged_into,
            open_words, EXISTS (SELECT 1 FROM call_words WHERE rowid = arrival)
            FROM calls WHERE drill = ? AND id = ?"""
        stored = self._store.rows(sql, drill, key)
        sql = "SELECT unit FROM engagements WHERE drill = ? AND call = ?"
        engaged = {unit for (unit,) in self._store.rows(sql, drill, key)}
        sql = "SELECT series, counter FROM former_numbers WHERE drill = ? AND call = ?"
        former = set(self._store.rows(sql, drill, key))
        return (
            stored == ([_columns(call)] if call else [])
            and (engaged, former) == (_engaged(call), _former(call))
            and self._disputes.matters(subject) == _dispute_kinds(call)
        )

    def subjects(self) -> Iterator[Subject]:
        sql = """SELECT drill, id FROM calls UNION SELECT drill, call FROM engagements
            UNION SELECT drill, call FROM former_numbers"""
        return (Subject(bool(drill), CALL, key) for drill, key in self._store.stream(sql))

    def clear(self) -> None:
        self._rows.clear()
        for table in ("calls", "engagements", "call_words", "former_numbers"):
            self._store.run(f"DELETE FROM {table}")

    def _row(self, drill: bool, call_id: str) -> _Row | None:
        return self._rows.get((drill, call_id), lambda: self._read_row(drill, call_id))

    def _read_row(self, drill: bool, call_id: str) -> _Row | None:
        sql = "SELECT arrival, state FROM calls WHERE drill = ? AND id = ?"
        rows = self._store.rows(sql, drill, call_id)
        return _Row(rows[0][0], _decode(rows[0][1])) if rows else None

    def _select(self, clauses: str, *values: object) -> list[Call]:
        rows = self._store.rows(f"SELECT state FROM calls {clauses}", *values)
        return [_decode(state) for (state,) in rows]

    def _derived(self, history: History) -> Call | None:
        """Derives the call, without the letter that it may get once it has a row."""
        call = call_from(history)
        if call is None:
            return None
        if call.merged_into and self.get(call.drill, call.merged_into) is None:
            call = replace(call, lacks_survivor=True)
        matters = disputes_in(history, call)
        return replace(call, disputes=matters) if matters else call

    def _letters(self, drill: bool, number: str) -> dict[str, str]:
        sql = "SELECT id FROM calls WHERE drill = ? AND series = ? AND counter = ?"
        return suffixes_for([key for (key,) in self._store.rows(sql, drill, *Number.of(number))])

    def _assign_suffixes(self, drill: bool, number: str) -> None:
        for call_id, letter in self._letters(drill, number).items():
            if (row := self._row(drill, call_id)) and row.call.suffix != letter:
                self._rewrite(row, _with_suffix(row.call, letter))

    def _update_duplicates(self, survivor: Subject, is_here: bool) -> None:
        where = "INDEXED BY merged_calls WHERE merged_into = ? AND drill = ?"
        for duplicate in self._select(where, survivor.key, survivor.drill):
            if row := self._row(survivor.drill, duplicate.id):
                self._rewrite(row, replace(duplicate, lacks_survivor=not is_here))

    def _insert(self, subject: Subject, history: History, call: Call) -> None:
        opening = opening_of(history)
        # A call's row is numbered by its first event, so a rebuild keeps the calls in order.
        arrival = self._store.run(
            """INSERT INTO calls VALUES (
                (SELECT min(arrival) FROM subjects WHERE drill = ? AND topic = ? AND key = ?),
                ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, NULL)""",
            *(*subject, call.drill, call.id, *Number.of(call.number), call.received_at),
            *(call.is_open, opening[1].source_key if opening else None, call.position),
            *(call.merged_into or None, encode(call)),
        )
        self._rows[call.drill, call.id] = _Row(arrival, call)
        self.words.update(arrival, None, call)
        self._update_side_tables(subject, None, call)

    def _rewrite(self, row: _Row, call: Call) -> None:
        arrival, before = row
        # Naming a column rewrites its index even when the value is the same.
        self._store.run("UPDATE calls SET state = ? WHERE arrival = ?", encode(call), arrival)
        if call.is_open != before.is_open:
            self._store.run("UPDATE calls SET is_open = ? WHERE arrival = ?", call.is_open, arrival)
        if call.received_at != before.received_at:
            sql = "UPDATE calls SET received_at = ? WHERE arrival = ?"
            self._store.run(sql, call.received_at, arrival)
        if call.number != before.number:
            sql = "UPDATE calls SET series = ?, counter = ? WHERE arrival = ?"
            self._store.run(sql, *Number.of(call.bare_number), arrival)
        if call.position != before.position:
            sql = "UPDATE calls SET position = ? WHERE arrival = ?"
            self._store.run(sql, call.position, arrival)
        if call.merged_into != before.merged_into:
            sql = "UPDATE calls SET merged_into = ? WHERE arrival = ?"
            self._store.run(sql, call.merged_into or None, arrival)
        self._rows[call.drill, call.id] = _Row(arrival, call)
        self.words.update(arrival, before, call)
        self._update_side_tables(Subject(call.drill, CALL, call.id), before, call)

    def _remove(self, row: _Row) -> None:
        arrival, call = row
        self._store.run("DELETE FROM calls WHERE arrival = ?", arrival)
        self.words.remove(arrival, call)
        self._rows[call.drill, call.id] = None
        self._update_side_tables(Subject(call.drill, CALL, call.id), call, None)

    def _update_side_tables(self, subject: Subject, before: Call | None, call: Call | None) -> None:
        drill, _, key = subject
        was, now = _engaged(before), _engaged(call)
        for unit in was - now:
            sql = "DELETE FROM engagements WHERE drill = ? AND unit = ? AND call = ?"
            self._store.run(sql, drill, unit, key)
        for unit in now - was:
            self._store.run("INSERT OR IGNORE INTO engagements VALUES (?, ?, ?)", drill, unit, key)
        if _marks(call) != _marks(before):
            self._disputes.change(subject, _dispute_kinds(before), _dispute_kinds(call))
            self._store.run("DELETE FROM former_numbers WHERE drill = ? AND call = ?", drill, key)
            for number in _former(call):
                sql = "INSERT INTO former_numbers VALUES (?, ?, ?, ?)"
                self._store.run(sql, drill, *number, key)


def _with_suffix(call: Call, letter: str) -> Call:
    if letter == call.suffix:
        return call
    return replace(call, number=call.bare_number + letter, suffix=letter)


def _columns(call: Call) -> tuple[object, ...]:
    """Gives the row that `matches_log` expects to read."""
    words = indexed_words(call) if call.is_open else None
    return (
        *(encode(call), *Number.of(call.bare_number), call.received_at, call.is_open),
        *(call.position, call.merged_into or None, words, not call.is_open),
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
