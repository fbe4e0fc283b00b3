"""The index of the events that have been named for erasing."""

from cadfallback.log.changes import ContentErased
from cadfallback.log.holdings import ChainPoint
from cadfallback.log.store import Store


class Erasures:
    """Indexes which events have been named for erasing, and by which erasure.

    An erasure is known by its arrival. The `doomed` table lists it while it may have work to do
    here.
    """

    def __init__(self, store: Store) -> None:
        self._store = store

    def index(self, arrival: int, change: ContentErased) -> None:
        rows = [(*point, arrival) for point in change.points]
        self._store.insert("erasures", rows, or_ignore=True)
        self._store.run("INSERT OR IGNORE INTO doomed VALUES (?)", arrival)

    def notice_arrivals(self, after: int) -> None:
        """Reopens each erasure that names an event which has just arrived with its body.

        An old bundle may bring what was erased before it ever got here.
        """
        sql = """INSERT OR IGNORE INTO doomed SELECT erasure
            FROM events CROSS JOIN erasures USING (writer, seq, id)
            WHERE arrival > ? AND body IS NOT NULL"""
        self._store.run(sql, after)

    def naming(self, point: ChainPoint) -> list[int]:
        sql = "SELECT erasure FROM erasures WHERE writer = ? AND seq = ? AND id = ?"
        return [erasure for (erasure,) in self._store.rows(sql, *point)]

    def next_to_do(self) -> int | None:
        sql = "SELECT min(erasure) FROM doomed WHERE erasure NOT IN (SELECT arrival FROM held)"
        erasure: int | None = self._store.value(sql)
        return erasure

    def still_whole(self, change: ContentErased) -> list[int]:
        """Returns the arrivals of the events that the erasure names and that have their bodies."""
        sql = """SELECT arrival FROM events
            WHERE writer = ? AND seq = ? AND id = ? AND body IS NOT NULL"""
        return [found for point in change.points for (found,) in self._store.rows(sql, *point)]

    def mark_done(self, erasure: int) -> None:
        self._store.run("DELETE FROM doomed WHERE erasure = ?", erasure)
