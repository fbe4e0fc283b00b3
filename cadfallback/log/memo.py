"""A cache for the holder of the write lock."""

from collections.abc import Callable
from typing import Generic, TypeVar

from cadfallback.log.store import Store

K = TypeVar("K")
V = TypeVar("V")


class Memo(Generic[K, V]):
    """Caches what recent write transactions have read or written, for the next one to use.

    It is filled only under the write lock, and is forgotten when a transaction fails or another
    connection has committed. So it is never stale, and never ahead of the disk.
    """

    def __init__(self, store: Store, most: int = 256) -> None:
        self._store, self._most = store, most
        self._known: dict[K, V] = {}
        store.memos.append(self._known)

    def get(self, key: K, read: Callable[[], V]) -> V:
        if not self._store.is_writing:
            return self._known[key] if self._store.is_recalling and key in self._known else read()
        if key in self._known:
            return self._known[key]
        self[key] = value = read()
        return value

    def peek(self, key: K) -> V | None:
        return self._known.get(key)

    def __setitem__(self, key: K, value: V) -> None:
        if len(self._known) >= self._most and key not in self._known:
            for oldest in list(self._known)[: self._most // 2]:
                del self._known[oldest]
        if self._store.is_writing:
            self._known[key] = value

    def discard(self, key: K) -> None:
        self._known.pop(key, None)

    def clear(self) -> None:
        self._known.clear()
