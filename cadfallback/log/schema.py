"""The store's tables, and the migrations that bring an older store up to date.

A store's format version is the number of migrations applied to it. What a released migration makes
never changes: add another.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Final

from cadfallback.errors import StoreFault
from cadfallback.log.store import Store

if TYPE_CHECKING:
    from sqlite_utils import Database

Migration = Callable[["Database"], None]

_COUNTS: Final = {
    "Format": "PRAGMA user_version",
    "Events": "SELECT max(arrival) FROM events",
    "Events held": "SELECT count(*) FROM held",
    "Events from a newer version": "SELECT count(*) FROM unread",
    "Writers": "SELECT count(*) FROM writers",
    "Writers with events still to come": "SELECT count(*) FROM shortfalls",
    "Forked chains": "SELECT count(*) FROM forks",
    "Positions that have written": "SELECT count(*) FROM signers",
    "Real calls": "SELECT count(*) FROM calls WHERE drill = 0",
    "Drill calls": "SELECT count(*) FROM calls WHERE drill = 1",
    "Open calls": "SELECT count(*) FROM calls WHERE is_open",
    "Cards not yet sent": "SELECT count(*) FROM drafts",
}


@contextmanager
def database_of(store: Store) -> Iterator["Database"]:
    """Wraps the store's connection for sqlite-utils, with which tables are made and changed."""
    # Imported here because it takes longer to load than the rest of the core together.
    from sqlite_utils import Database

    with store.raw_connection() as connection:
        yield Database(connection, execute_plugins=False)


def create_without_rowid(
    db: "Database", name: str, key: dict[str, Any], others: dict[str, Any] | None = None
) -> None:
    """Creates a table that is stored in the order of its key, and so needs no index on it.

    sqlite-utils has no option for that, so the clause is added to the statement that it writes.
    """
    statement = db.create_table_sql(name, key | (others or {}), pk=tuple(key))
    db.execute(f"{statement.strip().removesuffix(';')} WITHOUT ROWID")


def _first_format(db: "Database") -> None:
    # Plain SQL is used for what sqlite-utils cannot say: a column without a type, a contentless
    # search index, and a partial index.

    # These are kept: the events, the cards not yet sent, and a few facts about this store.
    db.create_table(
        "events",
        {
            "arrival": int,
            "writer": bytes,
            "seq": int,
            "id": bytes,
            "deepest": int,
            "header": bytes,
            "signature": bytes,
            "body": bytes,
        },
        pk="arrival",
    ).create_index(["writer", "seq", "id"], unique=True)
    db.create_table("drafts", {"id": str, "drill": int, "draft": bytes}, pk="id")
    db.execute("CREATE TABLE facts (name TEXT PRIMARY KEY, value) WITHOUT ROWID")
    create_without_rowid(db, "signers", {"position": bytes}, {"signer": bytes})
    create_without_rowid(db, "shortfalls", {"writer": bytes}, {"whole_to": int})
    create_without_rowid(db, "forks", {"writer": bytes})

    # These are derived, and can be rebuilt from the events.
    subject = {"drill": int, "topic": str, "key": str}
    db.create_table("unread", {"arrival": int}, pk="arrival")
    db.create_table("held", {"arrival": int}, pk="arrival")
    db.create_table("trust", {"arrival": int, "id": bytes}, pk="arrival")
    create_without_rowid(db, "writers", {"writer": bytes}, {"named_seq": int})
    create_without_rowid(db, "subjects", subject | {"arrival": int})
    create_without_rowid(db, "records", subject, {"state": bytes})
    create_without_rowid(db, "units", {"drill": int, "name": str}, {"state": bytes, "is_away": int})
    create_without_rowid(db, "disputes", subject | {"matter": str})
    create_without_rowid(
        db, "former_numbers", {"drill": int, "series": str, "counter": int, "call": str}
    )
    create_without_rowid(db, "engagements", {"drill": int, "unit": str, "call": str})
    db.execute(
        """CREATE VIRTUAL TABLE call_words USING fts5 (words, content='', contentless_delete=1,
            detail=none, tokenize=ascii)"""
    )
    calls = db.create_table(
        "calls",
        {
            "arrival": int,
            "drill": int,
            "id": str,
            "series": str,
            "counter": int,
            "received_at": int,
            "is_open": int,
            "source_key": str,
            "position": str,
            "merged_into": str,
            "state": bytes,
            "open_words": str,
        },
        pk="arrival",
    )
    calls.create_index(["drill", "id"], unique=True)
    calls.create_index(["drill", "series", "counter"])
    calls.create_index(["drill", "received_at"])
    db.execute("CREATE INDEX open_calls ON calls (drill) WHERE is_open")
    db.execute("CREATE INDEX replayed_calls ON calls (source_key) WHERE source_key IS NOT NULL")
    db.execute("CREATE INDEX merged_calls ON calls (merged_into) WHERE merged_into IS NOT NULL")


def _with_erasures(db: "Database") -> None:
    # Both are derived.
    create_without_rowid(db, "erasures", {"writer": bytes, "seq": int, "id": bytes, "erasure": int})
    db.create_table("doomed", {"erasure": int}, pk="erasure")


MIGRATIONS: Final[Sequence[Migration]] = (_first_format, _with_erasures)


def migrate(store: Store, migrations: Sequence[Migration] = MIGRATIONS) -> None:
    """Applies what is missing, all or nothing, after keeping a copy of the store as it was."""
    version = _version(store)
    if version > len(migrations):
        store.close_untouched()
        raise StoreFault(
            f"{store.path} is in format {version}, from a newer CAD Fallback, and this one reads "
            f"up to {len(migrations)}. It has not been touched. Update the program to open it."
        )
    if version == len(migrations):
        return
    if version:
        store.copy_to(store.path.with_name(f"store.format{version}.db"))
    store.run("PRAGMA journal_mode = WAL")
    with store.writing(), database_of(store) as db:
        # Read again under the lock: another process may have got there first.
        for migration in migrations[_version(store) :]:
            migration(db)
        store.run(f"PRAGMA user_version = {len(migrations)}")


def _version(store: Store) -> int:
    return int(store.value("PRAGMA user_version"))


def row_counts(store: Store) -> Iterator[tuple[str, int]]:
    """Says how much the store holds, in numbers alone, for the support bundle."""
    return ((name, int(store.value(sql) or 0)) for name, sql in _COUNTS.items())
