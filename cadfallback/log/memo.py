"""A cache for the holder of the write lock."""

from collections.abc import Callable
from typing import Final, Generic, TypeVar

from cadfallback.log.store import Store

K = TypeVar("K")
V = TypeVar("V")

_MOST_ENTRIES: Final = 200


class Memo(Generic[K, V]):
    """Caches what recent write transactions have read or written, for the next one to use.

    It is used only under the write lock, and is forgotten when a transaction fails or another
    connection has committed. So it is never stale, and never ahead of the disk.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._known: dict[K, V] = {}
        store.memos.append(self._known)

    def get(self, key: K, read: Callable[[], V]) -> V:
        if not self._store.is_writing:
            return read()
        if key not in self._known:
            self[key] = read()
        return self._known[key]

    def peek(self, key: K) -> V | None:
        return self._known.get(key)

    def __setitem__(self, key: K, value: V) -> None:
        if len(self._known) >= _MOST_ENTRIES:
            self._known.clear()
        if self._store.is_writing:
            self._known[key] = value

    def clear(self) -> None:
        self._known.clear()
