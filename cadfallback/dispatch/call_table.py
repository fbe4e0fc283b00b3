"""The derived table of calls, and the ways to look one up."""

from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

import msgspec

from cadfallback.clock import Instant
from cadfallback.dispatch.call import Call
from cadfallback.dispatch.call_state import call_from, opening_of
from cadfallback.dispatch.changes import CALL, CallOpened
from cadfallback.dispatch.search_words import Query, has_same_words, indexed_words
from cadfallback.log.event import Event, Subject, encode
from cadfallback.log.journal import Journal
from cadfallback.log.store import Memo

_MOST_WORDS_SPELLED_OUT: Final = 12

_decode: Final = msgspec.msgpack.Decoder(Call).decode


class _Row(NamedTuple):
    arrival: int
    call: Call


class CallTable:
    """An open call keeps its search words in its own row, and a closed one in the full-text index.

    Open calls are few and change often, and writing to that index would double a command's cost.
    """

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._store = journal.store
        self._rows: Memo[tuple[bool, str], _Row | None] = Memo(journal.store)

    def get(self, drill: bool, call_id: str) -> Call | None:
        row = self._row(drill, call_id)
        return row.call if row else None

    def open(self, drill: bool) -> list[Call]:
        return self._select("INDEXED BY open_calls WHERE drill = ? AND is_open", drill)

    def every(self, drill: bool) -> Iterator[Call]:
        """In order of receipt."""
        sql = "SELECT state FROM calls WHERE drill = ? ORDER BY received_at, series, counter"
        return (_decode(state) for (state,) in self._store.stream(sql, drill))

    def count(self, drill: bool) -> int:
        return int(self._store.value("SELECT count(*) FROM calls WHERE drill = ?", drill))

    def numbered(self, drill: bool, series: str, counter: int) -> list[Call]:
        return self._select(
            "WHERE drill = ? AND series = ? AND counter = ?", drill, series, counter
        )

    def open_numbers(self, drill: bool) -> list[tuple[str, str, int]]:
        """The id, series and counter of each open call."""
        sql = """SELECT id, series, counter FROM calls INDEXED BY open_calls
            WHERE drill = ? AND is_open"""
        return self._store.rows(sql, drill)

    def closed_numbers(
        self, drill: bool, counter: int, since: Instant
    ) -> list[tuple[str, str, int]]:
        """The same of each closed call with this counter that was received since then."""
        sql = """SELECT id, series, counter FROM calls
            WHERE drill = ? AND received_at >= ? AND counter = ? AND NOT is_open"""
        return self._store.rows(sql, drill, since, counter)

    def last_made_at(self, drill: bool, position: str) -> Call | None:
        # The plus signs keep SQLite off the indexes: the answer is near the end of the table.
        where = "WHERE +drill = ? AND +series GLOB ? ORDER BY arrival DESC LIMIT 1"
        found = self._select(where, drill, f"{position}-*")
        return found[0] if found else None

    def last_counter(self, drill: bool, series: str) -> int:
        sql = "SELECT max(counter) FROM calls WHERE drill = ? AND series = ?"
        return int(self._store.value(sql, drill, series) or 0)

    def has_source(self, source_key: str) -> bool:
        return bool(self._store.value("SELECT 1 FROM calls WHERE source_key = ?", source_key))

    def on_calls(self, drill: bool, unit: str) -> list[Call]:
        """The calls on which the unit has an assignment that has not ended."""
        sql = """SELECT state FROM engagements CROSS JOIN calls
            ON calls.drill = engagements.drill AND calls.id = call
            WHERE engagements.drill = ? AND unit = ?"""
        return [_decode(state) for (state,) in self._store.rows(sql, drill, unit)]

    def engaged_units(self, drill: bool) -> list[str]:
        sql = "SELECT DISTINCT unit FROM engagements WHERE drill = ?"
        return [unit for (unit,) in self._store.rows(sql, drill)]

    def search(self, drill: bool, text: str, limit: int) -> list[Call]:
        """The newest calls that have every word of the text; with no text, the newest calls."""
        if not text.strip():
            return self._select("WHERE drill = ? ORDER BY received_at DESC LIMIT ?", drill, limit)
        if (query := Query.of(text)) is None:
            return []
        condition, values = query.scan("open_words")
        where = f"""INDEXED BY open_calls WHERE drill = ? AND is_open AND ({condition})
            ORDER BY arrival DESC LIMIT ?"""
        found = self._select(where, drill, *values, limit)
        where = """WHERE arrival IN (SELECT rowid FROM call_words WHERE call_words MATCH ?
            ORDER BY rowid DESC LIMIT ?)"""
        found += self._select(where, query.full_text(drill, self._words_starting), limit)
        return sorted(found, key=lambda call: -call.received_at)[:limit]

    def update(self, subject: Subject, added: Sequence[Event]) -> None:
        history = self._journal.history(subject)
        opening, call = opening_of(history), call_from(history)
        if opening is None or call is None:
            return
        if row := self._row(subject.drill, subject.key):
            arrival, before = row
            self._rewrite(arrival, before, call)
        else:
            arrival, before = self._insert(subject, opening[1], call), None
        self._rows[subject.drill, subject.key] = _Row(arrival, call)
        self._update_engagements(before, call)
        self._update_words(arrival, before, call)

    def matches_log(self, subject: Subject) -> bool:
        call = call_from(self._journal.history(subject))
        sql = """SELECT state, printf('%s-%03d', series, counter), received_at, is_open, open_words,
            EXISTS (SELECT 1 FROM call_words WHERE rowid = arrival)
            FROM calls WHERE drill = ? AND id = ?"""
        stored = self._store.rows(sql, subject.drill, subject.key)
        sql = "SELECT unit FROM engagements WHERE drill = ? AND call = ?"
        engaged = {unit for (unit,) in self._store.rows(sql, subject.drill, subject.key)}
        if call is None:
            return not stored and not engaged
        words = indexed_words(call) if call.is_open else None
        row = (encode(call), call.number, call.received_at, call.is_open, words, not call.is_open)
        return stored == [row] and engaged == _engaged(call)

    def subjects(self) -> Iterator[Subject]:
        sql = "SELECT drill, id FROM calls UNION SELECT drill, call FROM engagements"
        return (Subject(bool(drill), CALL, key) for drill, key in self._store.stream(sql))

    def clear(self) -> None:
        self._rows.clear()
        for table in ("calls", "engagements", "call_words"):
            self._store.run(f"DELETE FROM {table}")

    def _words_starting(self, prefix: str) -> list[str] | None:
        self._store.run(
            """CREATE VIRTUAL TABLE IF NOT EXISTS temp.known_words
            USING fts5vocab (main, call_words, instance)"""
        )
        words: list[str] = []
        sql = "SELECT term FROM temp.known_words WHERE term >= ? LIMIT 1"
        while len(words) < _MOST_WORDS_SPELLED_OUT:
            word = self._store.value(sql, f"{words[-1]}!" if words else prefix)
            if word is None or not word.startswith(prefix):
                return words
            words.append(word)
        return None

    def _row(self, drill: bool, call_id: str) -> _Row | None:
        return self._rows.get((drill, call_id), lambda: self._read_row(drill, call_id))

    def _read_row(self, drill: bool, call_id: str) -> _Row | None:
        sql = "SELECT arrival, state FROM calls WHERE drill = ? AND id = ?"
        rows = self._store.rows(sql, drill, call_id)
        return _Row(rows[0][0], _decode(rows[0][1])) if rows else None

    def _select(self, clauses: str, *values: object) -> list[Call]:
        rows = self._store.rows(f"SELECT state FROM calls {clauses}", *values)
        return [_decode(state) for (state,) in rows]

    def _insert(self, subject: Subject, opened: CallOpened, call: Call) -> int:
        # A call's row is numbered by its first event, so a rebuild keeps the calls in order.
        return self._store.run(
            """INSERT INTO calls VALUES (
                (SELECT min(arrival) FROM subjects WHERE drill = ? AND topic = ? AND key = ?),
                ?, ?, ?, ?, ?, ?, ?, ?, NULL)""",
            *(*subject, call.drill, call.id, opened.series, opened.counter, call.received_at),
            *(call.is_open, opened.source_key, encode(call)),
        )

    def _rewrite(self, arrival: int, before: Call, call: Call) -> None:
        # Naming a column rewrites its index even when the value is the same.
        self._store.run("UPDATE calls SET state = ? WHERE arrival = ?", encode(call), arrival)
        if call.is_open != before.is_open:
            self._store.run("UPDATE calls SET is_open = ? WHERE arrival = ?", call.is_open, arrival)
        if call.received_at != before.received_at:
            sql = "UPDATE calls SET received_at = ? WHERE arrival = ?"
            self._store.run(sql, call.received_at, arrival)

    def _update_words(self, arrival: int, before: Call | None, call: Call) -> None:
        if before and before.is_open == call.is_open and has_same_words(before, call):
            return
        words = indexed_words(call)
        sql = "UPDATE calls SET open_words = ? WHERE arrival = ?"
        self._store.run(sql, words if call.is_open else None, arrival)
        if before and not before.is_open:
            self._store.run("DELETE FROM call_words WHERE rowid = ?", arrival)
        if not call.is_open:
            self._store.run("INSERT INTO call_words (rowid, words) VALUES (?, ?)", arrival, words)

    def _update_engagements(self, before: Call | None, call: Call) -> None:
        was, now = _engaged(before), _engaged(call)
        for unit in was - now:
            sql = "DELETE FROM engagements WHERE drill = ? AND unit = ? AND call = ?"
            self._store.run(sql, call.drill, unit, call.id)
        for unit in now - was:
            sql = "INSERT OR IGNORE INTO engagements VALUES (?, ?, ?)"
            self._store.run(sql, call.drill, unit, call.id)


def _engaged(call: Call | None) -> set[str]:
    return {a.unit for a in call.open_assignments if a.unit} if call else set()
