"""How much of each writer's chain this store has, which is what positions compare."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import Final, NamedTuple

from cadfallback.log.event import ID_BYTES, Count, Header, decode_header
from cadfallback.log.store import Store

# Steps from writer to writer in the index, without reading the events between.
_HEADS: Final = """WITH RECURSIVE found (writer) AS (
        SELECT min(writer) FROM events WHERE writer >= ?1
        UNION ALL SELECT (SELECT min(writer) FROM events WHERE writer > found.writer)
        FROM found WHERE writer < ?2)
    SELECT writer, (SELECT max(seq) FROM events WHERE writer = found.writer)
    FROM found WHERE writer < ?2"""
_AFTER_ANY_WRITER: Final = b"\xff" * 32


class ChainPoint(NamedTuple):
    """Names one event of a chain. Its id shows whether two stores are on the same branch."""

    writer: bytes
    seq: Count
    id: bytes


class Holdings:
    """Says how much of each chain is here: all up to its last event, unless `shortfalls` says less.

    A shortfall is noted when it is received, and is not derived. So `verify` can tell events
    that have not come yet from events that were here and have been removed.
    """

    def __init__(self, store: Store) -> None:
        self._store = store

    def heads(self, prefix: bytes = b"") -> dict[bytes, int]:
        """Returns the last seq of each writer whose id has this prefix, whatever gaps there are."""
        return dict(self._store.rows(_HEADS, prefix, prefix + _AFTER_ANY_WRITER))

    def head(self, writer: bytes) -> int:
        return int(self._store.value("SELECT max(seq) FROM events WHERE writer = ?", writer) or 0)

    def deepest(self, prefix: bytes) -> int:
        """Returns the greatest depth among the events of the writers whose ids have this prefix."""
        sql = "SELECT header FROM events WHERE writer = ? AND seq = ?"
        lasts = (row for head in self.heads(prefix).items() for row in self._store.rows(sql, *head))
        return max((decode_header(header).depth for (header,) in lasts), default=0)

    def shortfalls(self) -> dict[bytes, int]:
        """Returns, for each writer with events still to come, the seq up to which it is whole."""
        return dict(self._store.rows("SELECT writer, whole_to FROM shortfalls"))

    def forks(self) -> set[bytes]:
        return {writer for (writer,) in self._store.rows("SELECT writer FROM forks")}

    def whole_to(self, writer: bytes) -> int:
        sql = """SELECT coalesce((SELECT whole_to FROM shortfalls WHERE writer = ?1),
            (SELECT max(seq) FROM events WHERE writer = ?1), 0)"""
        return int(self._store.value(sql, writer))

    def ids_at(self, writer: bytes, seq: int) -> list[bytes]:
        """Returns the ids of the events at this place in a chain. More than one means a fork."""
        sql = "SELECT id FROM events WHERE writer = ? AND seq = ?"
        return [identifier for (identifier,) in self._store.rows(sql, writer, seq)]

    def complete_ends(self, writers: Iterable[bytes] | None = None) -> list[ChainPoint]:
        """Returns the point up to which each chain is whole.

        A forked chain is left out, so that all of it is offered.
        """
        forks = self.forks()
        points: list[ChainPoint] = []
        for writer in self.heads() if writers is None else writers:
            if writer not in forks and (seq := self.whole_to(writer)):
                points.extend(ChainPoint(writer, seq, found) for found in self.ids_at(writer, seq))
        return points

    def last_points(self, prefix: bytes) -> tuple[ChainPoint, ...]:
        heads = self.heads(prefix).items()
        return tuple(ChainPoint(w, seq, found) for w, seq in heads for found in self.ids_at(w, seq))

    def off_the_branch(self, writer: bytes, ends: Sequence[ChainPoint]) -> set[bytes]:
        """Returns the ids of the writer's events that are shown not to lead up to any of these."""
        line = {(end.seq, end.id) for end in ends if end.writer == writer}
        sql = "SELECT seq, id, header FROM events WHERE writer = ? ORDER BY seq DESC"
        rows = self._store.rows(sql, writer)
        for seq, identifier, header in rows:
            if (seq, identifier) in line:
                line.add((seq - 1, decode_header(header).previous[:ID_BYTES]))
        known = {seq for seq, _ in line}
        return {name for seq, name, _ in rows if seq in known and (seq, name) not in line}

    def size(self, writer: bytes) -> int:
        return int(self._store.value("SELECT count(*) FROM events WHERE writer = ?", writer))

    def tips_after(self, arrival: int) -> list[ChainPoint]:
        """Returns each writer's last event among those that have arrived since."""
        sql = """SELECT writer, max(seq), id FROM events NOT INDEXED WHERE arrival > ?
            GROUP BY writer"""
        return list(map(ChainPoint._make, self._store.rows(sql, arrival)))

    def contain(self, points: Iterable[ChainPoint]) -> bool:
        """Says whether this store has each of these events, and all before it in its chain."""
        forks = self.forks()
        return all(
            writer not in forks
            and identifier in self.ids_at(writer, seq)
            and self.whole_to(writer) >= seq
            for writer, seq, identifier in points
        )

    def review(self, was_whole_to: Mapping[bytes, int]) -> None:
        """Updates the shortfalls after events from elsewhere were added.

        `was_whole_to` says how far each of their writers' chains was whole before.
        """
        for writer, whole_to in was_whole_to.items():
            last = whole_to
            sql = "SELECT seq FROM events WHERE writer = ? AND seq > ? ORDER BY seq"
            for (last,) in self._store.stream(sql, writer, whole_to):
                if last > whole_to + 1:
                    break
                whole_to = last
            named = self._store.value("SELECT named_seq FROM writers WHERE writer = ?", writer)
            if whole_to >= max(last, named or 0):
                self._store.run("DELETE FROM shortfalls WHERE writer = ?", writer)
            else:
                self._store.run("INSERT OR REPLACE INTO shortfalls VALUES (?, ?)", writer, whole_to)

    def look_for_forks(self, added: Sequence[Header]) -> None:
        """Notes any chain that these events show to have forked.

        A running program that is cloned, as a virtual machine can be, forks its chain.
        """
        by_writer = defaultdict(list)
        for header in added:
            by_writer[header.writer].append(header.seq)
        for writer, seqs in by_writer.items():
            if any(self._has_forked(writer, first - 1, last + 1) for first, last in _runs(seqs)):
                self._store.run("INSERT OR IGNORE INTO forks VALUES (?)", writer)

    def _has_forked(self, writer: bytes, first: int, last: int) -> bool:
        """Says whether the chain forks between these seqs.

        Two branches can fill each other's gaps, and then only the hashes show it.
        """
        sql = """SELECT seq, id, header FROM events WHERE writer = ? AND seq BETWEEN ? AND ?
            ORDER BY seq"""
        rows = self._store.rows(sql, writer, first, last)
        return any(
            later == seq or (later == seq + 1 and decode_header(header).previous[:ID_BYTES] != name)
            for (seq, name, _), (later, _, header) in pairwise(rows)
        )


def _runs(seqs: Iterable[int]) -> Iterator[tuple[int, int]]:
    """Yields the first and the last of each unbroken run of numbers."""
    for _, run in groupby(enumerate(sorted(set(seqs))), lambda pair: pair[1] - pair[0]):
        numbers = [seq for _, seq in run]
        yield numbers[0], numbers[-1]
