"""The derived table of subjects whose events disagree, so that listing them scans nothing."""

from collections.abc import Iterator, Set

from cadfallback.log.event import Subject
from cadfallback.log.store import Store


class Disputes:
    """Has a row for each matter in dispute about a subject.

    The table that derives a subject also keeps its rows here up to date.
    """

    def __init__(self, store: Store) -> None:
        self._store = store

    def keys(self, drill: bool, topic: str, matter: str) -> list[str]:
        sql = "SELECT key FROM disputes WHERE topic = ? AND drill = ? AND matter = ? ORDER BY key"
        return [key for (key,) in self._store.rows(sql, topic, drill, matter)]

    def matters(self, subject: Subject) -> set[str]:
        sql = "SELECT matter FROM disputes WHERE drill = ? AND topic = ? AND key = ?"
        return {matter for (matter,) in self._store.rows(sql, *subject)}

    def change(self, subject: Subject, was: Set[str], now: Set[str]) -> None:
        for matter in was - now:
            sql = "DELETE FROM disputes WHERE drill = ? AND topic = ? AND key = ? AND matter = ?"
            self._store.run(sql, *subject, matter)
        for matter in now - was:
            self._store.run("INSERT OR IGNORE INTO disputes VALUES (?, ?, ?, ?)", *subject, matter)

    def subjects(self) -> Iterator[Subject]:
        rows = self._store.stream("SELECT DISTINCT drill, topic, key FROM disputes")
        return (Subject(bool(drill), topic, key) for drill, topic, key in rows)
