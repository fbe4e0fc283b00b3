"""Stores the cards that are being typed. They stay on this position, and are not events."""

from cadfallback.log.store import Store


class DraftTable:
    def __init__(self, store: Store) -> None:
        self._store = store

    def all(self, drill: bool) -> list[bytes]:
        rows = self._store.rows("SELECT draft FROM drafts WHERE drill = ?", drill)
        return [draft for (draft,) in rows]

    def save(self, draft_id: str, drill: bool, draft: bytes) -> None:
        with self._store.writing():
            self._store.run(
                "INSERT OR REPLACE INTO drafts VALUES (?, ?, ?)", draft_id, drill, draft
            )

    def delete(self, draft_id: str) -> None:
        with self._store.writing():
            self._store.run("DELETE FROM drafts WHERE id = ?", draft_id)
