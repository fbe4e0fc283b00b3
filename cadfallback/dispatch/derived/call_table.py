"""The ways to look a call up."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import starmap
from typing import Final

from cadfallback.clock import EARLIEST, LATEST, Instant
from cadfallback.dispatch.derived.call_rows import CallRows
from cadfallback.dispatch.derived.call_state import call_from
from cadfallback.dispatch.derived.word_index import ABRIDGED_WORD
from cadfallback.dispatch.model.call import Call, DisputeKind
from cadfallback.dispatch.model.changes import CALL
from cadfallback.dispatch.model.plates import keys_of
from cadfallback.dispatch.model.search_words import SearchQuery, indexed_words
from cadfallback.log.disputes import Disputes
from cadfallback.log.event import Event, Subject, encode
from cadfallback.log.history import History
from cadfallback.log.journal import Journal
from cadfallback.log.store import Store

ALL_TIME: Final = range(EARLIEST, LATEST + 1)

_RECEIVED_IN: Final = "WHERE drill = ? AND received_at >= ? AND received_at < ?"
# Counting on from a faulty position's number could pass the largest that an event can hold.
_ABSURD_COUNTER: Final = 10**9


def _last_made(drill: bool) -> str:
    return "last-drill-call" if drill else "last-call"


class CallTable:
    def __init__(self, store: Store, journal: Journal) -> None:
        self._journal = journal
        self._store = store
        self._disputes = Disputes(store)
        self.rows = CallRows(store, journal)
        self.words = self.rows.words

    def get(self, drill: bool, call_id: str) -> Call | None:
        return self.rows.get(drill, call_id)

    def open(self, drill: bool) -> list[Call]:
        return self._select("INDEXED BY open_calls WHERE drill = ? AND is_open", drill)

    def every(
        self, drill: bool, span: range = ALL_TIME, activations: Sequence[str] = ()
    ) -> Iterator[Call]:
        """Yields the calls received in the span or taken in those activations, oldest first."""
        where = _RECEIVED_IN + " OR (drill = ?1 AND instr(state, ?))" * len(activations)
        sql = f"SELECT arrival, state FROM calls {where} ORDER BY received_at, series, counter"
        rows = self._store.stream(sql, drill, span.start, span.stop, *map(encode, activations))
        return starmap(self.rows.call_in, rows)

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

    def stacked(self, drill: bool) -> list[Call]:
        """Lists the open calls that a unit is to take next, the most urgent first."""
        sql = """SELECT id FROM calls INDEXED BY open_calls
            WHERE drill = ? AND is_open AND instr(state, ?)"""
        ids = self.rows.stacked_ids.get(
            drill, lambda: [key for (key,) in self._store.rows(sql, drill, encode("stacked"))]
        )
        found = (call for key in ids if (call := self.get(drill, key)) and call.stacked)
        return sorted(found, key=lambda call: (call.card.priority, call.received_at))

    def ids(self, drill: bool) -> list[str]:
        return [key for (key,) in self._store.rows("SELECT id FROM calls WHERE drill = ?", drill)]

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
                    found.update(self.rows.letters(drill, number))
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
        self, drill: bool, counter: int | None, since: Instant
    ) -> list[tuple[str, str, int]]:
        """Lists the same of each closed call received since then, with this counter or with any."""
        # The index tells which are open, so that their rows are not read.
        sql = """SELECT id, series, counter FROM calls WHERE drill = ?1 AND received_at >= ?2
            AND arrival NOT IN
                (SELECT arrival FROM calls INDEXED BY open_calls WHERE drill = ?1 AND is_open)
            AND counter = coalesce(?3, counter)"""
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

    def expect_old_calls(self) -> None:
        """Has the last call made here noted from now on, since older ones may arrive after it."""
        for drill in (False, True):
            self._store.run("INSERT OR IGNORE INTO facts VALUES (?, '')", _last_made(drill))

    def note_made(self, drill: bool, call_id: str) -> None:
        """Records which call was made last here.

        Only where calls are being refilled, since old ones then arrive after new ones.
        """
        self._store.run("UPDATE facts SET value = ? WHERE name = ?", call_id, _last_made(drill))

    def has_source(self, source_key: str) -> bool:
        return bool(self._store.value("SELECT 1 FROM calls WHERE source_key = ?", source_key))

    def on_calls(self, drill: bool, unit: str) -> list[Call]:
        """Lists the calls on which the unit has an assignment that has not ended."""
        sql = "SELECT call FROM engagements WHERE drill = ? AND unit = ?"
        calls = (self.get(drill, key) for (key,) in self._store.rows(sql, drill, unit))
        return [call for call in calls if call is not None]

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
        if not query.is_of_spots:
            shown = {call.id for call in found}
            where = "INDEXED BY open_calls WHERE drill = ? AND is_open AND instr(open_words, ?)"
            for call in self._select(where, drill, ABRIDGED_WORD):
                history = self._journal.history(Subject(drill, CALL, call.id))
                if call.id not in shown and query.fits(history.part(_words)):
                    found.append(call)
        where = """WHERE arrival IN (SELECT rowid FROM call_words WHERE call_words MATCH ?
            ORDER BY rowid DESC LIMIT ?)"""
        found += self._select(where, query.full_text(drill, self.words.starting), limit)
        return sorted(found, key=lambda call: -call.received_at)[:limit]

    def open_with_plate(self, drill: bool, keys: Collection[str]) -> list[Call]:
        """Lists the open calls that have any of these plate keys. Few others are read."""
        tests = " OR instr(replace(replace(open_words, 'o', '0'), 'i', '1'), ?)" * len(keys)
        where = (
            f"INDEXED BY open_calls WHERE drill = ? AND is_open AND (instr(open_words, ?){tests})"
        )
        found = self._select(where, drill, ABRIDGED_WORD, *keys)
        return [call for call in found if not keys_of(call).isdisjoint(keys)]

    def _select(self, clauses: str, *values: object) -> list[Call]:
        rows = self._store.rows(f"SELECT arrival, state FROM calls {clauses}", *values)
        return list(starmap(self.rows.call_in, rows))


def _words(history: History, before: str | None, added: Sequence[Event]) -> str:
    call = call_from(history)
    return indexed_words(call) if call else ""
