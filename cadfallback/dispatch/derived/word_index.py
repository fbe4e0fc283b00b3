"""Where each call's search words are kept."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Final

from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.search_words import has_same_words, indexed_words
from cadfallback.log.store import Store

_MOST_WORDS_SPELLED_OUT: Final = 12
_PAGES_MERGED_AT_ONCE: Final = 50

ABRIDGED_WORD: Final = " §abridged "
"""It ends the words of a row that has only its card's."""


def is_abridged(stored: Call) -> bool:
    """Whether the row lacks the call's entries. Any whole call has a newest event."""
    return not stored.heads


def open_words(stored: Call) -> str | None:
    return indexed_words(stored) + ABRIDGED_WORD * is_abridged(stored) if stored.is_open else None


class WordIndex:
    """Stores the search words.

    An open call keeps its search words in its own row, and a closed one in the full-text index.
    Open calls are few and change often, and writing to that index would double a command's cost.
    """

    def __init__(self, store: Store) -> None:
        self._store = store

    def add(self, arrival: int, call: Call) -> None:
        if not call.is_open:
            sql = "INSERT INTO call_words (rowid, words) VALUES (?, ?)"
            self._store.run(sql, arrival, indexed_words(call))

    def update(self, arrival: int, before: Call, call: Call) -> bool:
        """Updates the index, and says whether the call's own row needs new `open_words`."""
        if before.is_open == call.is_open and has_same_words(before, call):
            return is_abridged(before) != is_abridged(call)
        self.remove(arrival, before)
        self.add(arrival, call)
        return call.is_open or before.is_open

    def remove(self, arrival: int, call: Call) -> None:
        if not call.is_open:
            self._store.run("DELETE FROM call_words WHERE rowid = ?", arrival)

    def starting(self, prefix: str) -> list[str] | None:
        """Lists the words of closed calls that start so, or None if there are many."""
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

    def forget_removed(self, step: Callable[[], AbstractContextManager[None]]) -> None:
        """Purges removed words, which the index only marks as gone, a little in each step."""
        sql = "INSERT INTO call_words (call_words, rank) VALUES ('merge', ?)"
        pages, is_changing = -_PAGES_MERGED_AT_ONCE, True
        while is_changing:
            with step():
                before = self._store.value("SELECT total_changes()")
                self._store.run(sql, pages)
                is_changing = self._store.value("SELECT total_changes()") > before + 1
            pages = abs(pages)
