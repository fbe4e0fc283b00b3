"""Small named things that are edited field by field: settings, list entries, accounts."""

import re
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Final, TypeVar

import msgspec

from cadfallback.log.changes import FieldsSet, TakenBack
from cadfallback.log.disputes import Disputes
from cadfallback.log.event import Event, Subject, encode
from cadfallback.log.history import History, built
from cadfallback.log.journal import Journal
from cadfallback.log.memo import Memo
from cadfallback.log.policy import Policy
from cadfallback.log.store import Store

# Removed here and put back there: a unit or a type that someone still wants stays usable.
_SAFER: Final = {"removed": all}
_FIELDS: Final = "fields"
_LONG_LIST: Final = 500


class Record(msgspec.Struct, frozen=True):
    """The base of each kind of record, which gives its `topic` and `policy` and is in a feature.

    Every field has a default, since its events may arrive in any order.
    """

    topic: ClassVar[str]
    policy: ClassVar[Policy]

    key: str
    removed: bool = False


class RecordKinds(dict[str, type[Record]]):
    """The kinds of record that this version knows, by topic."""

    def __init__(self, kinds: Iterable[type[Record]]) -> None:
        for kind in kinds:
            # An inherited policy was chosen for another kind.
            if not {"topic", "policy"} <= vars(kind).keys():
                raise TypeError(f"{kind.__name__} needs a topic and a policy of its own.")
            if self.setdefault(kind.topic, kind) is not kind:
                raise TypeError(f"{kind.__name__} has the topic of another kind of record.")

    def topics(self, is_wanted: Callable[[Policy], object]) -> frozenset[str]:
        return frozenset(topic for topic, kind in self.items() if is_wanted(kind.policy))

    def policies(self, topics: Collection[str]) -> list[Policy]:
        """Gives the policies of those topics that are records', in the order of declaration."""
        return [kind.policy for topic, kind in self.items() if topic in topics]


R = TypeVar("R", bound=Record)
T = TypeVar("T")


def stored_values(struct: msgspec.Struct, fields: Iterable[str]) -> dict[str, Any]:
    return {field: getattr(struct, field) for field in fields}


class RecordTable:
    """Derives the current values of every record from its events, and looks records up."""

    def __init__(self, store: Store, journal: Journal, kinds: RecordKinds) -> None:
        self.kinds = kinds
        self._journal = journal
        self._store = store
        self._records: Memo[Subject, Any] = Memo(store, most=1024)
        self._results: Memo[Hashable, Any] = Memo(store)
        self._disputes = Disputes(store)

    def get(self, kind: type[R], key: str, drill: bool = False) -> R | None:
        """Returns the record, even if it has been removed."""
        subject = Subject(drill, kind.topic, key)
        record: R | None = self._records.get(subject, lambda: self._read(kind, subject))
        return record

    def all(self, kind: type[R], drill: bool = False) -> list[R]:
        """Returns the records that have not been removed, in order of key."""
        return list(self.remembered((drill, kind), lambda: self._read_all(kind, drill)))

    def remembered(self, key: Hashable, work: Callable[[], T]) -> T:
        """Gives what `work` makes of the records. Commands share it until a record changes."""
        found: T = self._results.get(key, work)
        return found

    def starting(self, kind: type[R], start: str, drill: bool = False) -> list[R]:
        """Returns the records whose key starts with this text, and that have not been removed."""
        sql = """SELECT key, state FROM records WHERE drill = ?3 AND topic = ?1
            AND key >= ?2 AND key < ?2 || char(1114111)"""
        records = (_record(kind, *row) for row in self._store.rows(sql, kind.topic, start, drill))
        return [record for record in records if not record.removed]

    def lacking(self, kind: type[R], field: str, drill: bool) -> list[R]:
        """Returns the records in which a field has never been set, without decoding the rest."""
        sql = "SELECT key, state FROM records WHERE drill = ? AND topic = ? AND NOT instr(state, ?)"
        rows = self._store.rows(sql, drill, kind.topic, encode(field))
        return [record for row in rows if not (record := _record(kind, *row)).removed]

    def keys(self, kind: type[Record], drill: bool, start: str = "") -> list[str]:
        """Returns the keys that start with this text, even of records that have been removed."""
        sql = """SELECT key FROM records WHERE drill = ?3 AND topic = ?1
            AND key >= ?2 AND key < ?2 || char(1114111)"""
        return [key for (key,) in self._store.rows(sql, kind.topic, start, drill)]

    def having(self, kind: type[R], field: str, text: str) -> list[R]:
        """Returns the records whose field is this text, in any letter case."""
        # A list can be long, so only the rows that hold the text somewhere are decoded. SQLite
        # folds the case of ASCII alone, and so is given the longest stretch of that.
        stretch = max(re.split(r"[^ -~]", text), key=len)
        sql = """SELECT key, state FROM records WHERE drill = 0 AND topic = ?
            AND instr(upper(state), upper(?))"""
        records = (_record(kind, *row) for row in self._store.rows(sql, kind.topic, stretch))
        return [r for r in records if not r.removed and getattr(r, field).upper() == text.upper()]

    def disputed(self, kind: type[R], drill: bool) -> list[R]:
        """Returns the records, even removed, in which a field got two values concurrently."""
        keys = self._disputes.keys(drill, kind.topic, _FIELDS)
        return [record for key in keys if (record := self.get(kind, key, drill))]

    def change_to(
        self, record: Record, fields: Iterable[str] | None, drill: bool
    ) -> FieldsSet | None:
        """Returns the change that gives these fields (or all) the record's values, if any."""
        if self.kinds.get(record.topic) is not type(record):
            raise TypeError(f"No feature lists {type(record).__name__} among its records.")
        before = self.get(type(record), record.key, drill)
        baseline = before or type(record)(record.key)
        names = record.__struct_fields__[1:] if fields is None else fields
        changed = [name for name in names if getattr(record, name) != getattr(baseline, name)]
        if before is None:
            changed.append("removed")
        if not changed:
            return None
        history = self._journal.history(Subject(drill, record.topic, record.key))
        return FieldsSet(stored_values(record, changed), replaces=history.replacing(changed))

    def update(self, subject: Subject, added: Sequence[Event]) -> None:
        if added and not any(isinstance(e.change, (FieldsSet, TakenBack)) for e in added):
            return
        self._records.discard(subject)
        self._results.clear()
        history = self._journal.history(subject)
        state = _state(history)
        self._disputes.change(subject, self._disputes.matters(subject), _matters(history))
        if state is None:
            sql = "DELETE FROM records WHERE drill = ? AND topic = ? AND key = ?"
            self._store.run(sql, *subject)
        else:
            self._store.run("INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?)", *subject, state)

    def remove(self, subject: Subject, removed: Sequence[Event]) -> None:
        self.update(subject, ())

    def rederive(self, subject: Subject) -> bool:
        if self.matches_log(subject):
            return False
        self.update(subject, ())
        return True

    def matches_log(self, subject: Subject) -> bool:
        history = self._journal.histories.afresh(subject)
        stored = self._stored(subject), self._disputes.matters(subject)
        return stored == (_state(history), _matters(history))

    def subjects(self) -> Iterator[Subject]:
        for drill, topic, key in self._store.stream("SELECT drill, topic, key FROM records"):
            yield Subject(bool(drill), topic, key)
        yield from self._disputes.subjects()

    def needed_first(self) -> list[Subject]:
        """Lists the settings and the lists, but for one that is long."""
        sql = "SELECT key FROM records WHERE drill = 0 AND topic = ? LIMIT ?"
        found: list[Subject] = []
        for topic in sorted(self.kinds.topics(lambda policy: policy.needs_administrator)):
            if len(rows := self._store.rows(sql, topic, _LONG_LIST)) < _LONG_LIST:
                found += (Subject(False, topic, key) for (key,) in rows)
        return found

    def _read_all(self, kind: type[R], drill: bool) -> list[R]:
        sql = "SELECT key, state FROM records WHERE drill = ? AND topic = ?"
        records = (_record(kind, *row) for row in self._store.rows(sql, drill, kind.topic))
        return [record for record in records if not record.removed]

    def _read(self, kind: type[R], subject: Subject) -> R | None:
        state = self._stored(subject)
        return None if state is None else _record(kind, subject.key, state)

    def _stored(self, subject: Subject) -> bytes | None:
        sql = "SELECT state FROM records WHERE drill = ? AND topic = ? AND key = ?"
        state: bytes | None = self._store.value(sql, *subject)
        return state


def _state(history: History) -> bytes | None:
    values = history.values(_SAFER)
    return encode(values) if values else None


def _matters(history: History) -> set[str]:
    return {_FIELDS} if history.rivals() else set()


def _record(kind: type[R], key: str, state: bytes) -> R:
    values: Mapping[str, Any] = msgspec.msgpack.decode(state)
    return built(kind, values, key=key)
