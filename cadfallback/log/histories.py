"""Reads each subject's history once, and then only what has been added to it."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Final, NamedTuple

from cadfallback.log.event import Event, Subject
from cadfallback.log.history import History
from cadfallback.log.memo import Memo
from cadfallback.log.store import Store

LONG_HISTORY_EVENTS: Final = 48

_MOST_EVENTS_KEPT: Final = 5000
FIRST_ARRIVAL: Final = (
    "SELECT min(arrival) FROM subjects WHERE drill = ?1 AND topic = ?2 AND key = ?3"
)
_EDITION: Final = "index-edition"
_SINCE: Final = """SELECT arrival, id, header, body FROM subjects CROSS JOIN events USING (arrival)
    WHERE drill = ? AND topic = ? AND key = ? AND subjects.arrival >= ?
    ORDER BY subjects.arrival"""


class _Kept(NamedTuple):
    history: History
    last: tuple[int, bytes]
    """The arrival and the id of its last event, which show whether that was rolled back."""
    edition: object


class Histories:
    """Caches histories at two levels.

    Under the write lock, a `Memo` has any subject's with no query. That is lost at each preview
    and each commit by another connection, so a long history is also kept, and checked on use.
    """

    def __init__(
        self, store: Store, read: Callable[[Iterable[tuple[bytes, bytes, bytes]]], list[Event]]
    ) -> None:
        self._store, self._read = store, read
        self._recent: Memo[Subject, tuple[History, list[Event]]] = Memo(store, most=64)
        self._just_added: Memo[None, tuple[int, Mapping[Subject, list[Event]]]] = Memo(store)
        self._kept: dict[Subject, _Kept] = {}
        self.in_use: set[Subject] = set()
        """Those that are kept whatever their size, such as the long calls that are open."""

    def get(self, subject: Subject) -> History:
        history, added = self._recent.get(subject, lambda: (self._caught_up(subject), []))
        if added:
            self._recent[subject] = (history := history.then(added)), []
        return history

    def afresh(self, subject: Subject) -> History:
        return self._history_of(self._store.rows(_SINCE, *subject, 0))

    def note_added(self, first_arrival: int, added: Mapping[Subject, list[Event]]) -> None:
        self._just_added[None] = first_arrival, added
        for subject, events in added.items():
            if known := self._recent.peek(subject):
                known[1].extend(events)

    def note_index_changed(self) -> None:
        """Tells every connection that an event has left a history, or joined one out of turn."""
        self._recent.clear()
        self._just_added.clear()
        self._store.set_fact(_EDITION, os.urandom(8))

    def _history_of(self, rows: list[tuple[int, bytes, bytes, bytes]]) -> History:
        return History(self._read([row[1:] for row in rows]))

    def _caught_up(self, subject: Subject) -> History:
        if (kept := self._kept.pop(subject, None)) is None:
            first, added = self._just_added.get(None, lambda: (0, {}))
            if subject in added and self._store.value(FIRST_ARRIVAL, *subject) >= first:
                return History(added[subject])
            rows = self._store.rows(f"{_SINCE} LIMIT {LONG_HISTORY_EVENTS + 1}", *subject, 0)
            if len(rows) <= LONG_HISTORY_EVENTS:
                return self._history_of(rows)
        with self._store.reading():
            edition = self._store.file_id, self._store.fact(_EDITION)
            rows = self._store.rows(_SINCE, *subject, kept.last[0]) if kept else []
            if kept and kept.edition == edition and rows and rows[0][:2] == kept.last:
                history = kept.history.then(self._read([row[1:] for row in rows[1:]]))
            else:
                history = self._history_of(rows := self._store.rows(_SINCE, *subject, 0))
        if rows:
            self._keep(subject, _Kept(history, rows[-1][:2], edition))
        return history

    def _keep(self, subject: Subject, kept: _Kept) -> None:
        kept.history.keep_as_base()
        room = _MOST_EVENTS_KEPT - len(kept.history.events) * (subject not in self.in_use)
        for other in [other for other in reversed(self._kept) if other not in self.in_use]:
            if (room := room - len(self._kept[other].history.events)) < 0:
                del self._kept[other]
        self._kept[subject] = kept
