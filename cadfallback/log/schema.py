"""The store's tables, and the migrations that bring an older store up to date.

A store's format version is the number of migrations applied to it. A released migration is never
edited: add another.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Final

from cadfallback.errors import StoreFault
from cadfallback.log.store import Store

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

if TYPE_CHECKING:
    from sqlite_utils import Database

Migration = Callable[["Database"], None]


def _first_format(db: "Database") -> None:
    # What is kept: the events, the cards not yet sent, and a few facts about this store.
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
    db.execute("CREATE TABLE signers (position BLOB PRIMARY KEY, signer BLOB) WITHOUT ROWID")
    db.execute("CREATE TABLE shortfalls (writer BLOB PRIMARY KEY, whole_to INTEGER) WITHOUT ROWID")
    db.execute("CREATE TABLE forks (writer BLOB PRIMARY KEY) WITHOUT ROWID")

    # What is derived, and can be rebuilt from the events.
    db.create_table("unread", {"arrival": int}, pk="arrival")
    db.create_table("held", {"arrival": int}, pk="arrival")
    db.create_table("trust", {"arrival": int, "id": bytes}, pk="arrival")
    for statement in (
        "CREATE TABLE writers (writer BLOB PRIMARY KEY, named_seq INTEGER) WITHOUT ROWID",
        """CREATE TABLE subjects (drill INTEGER, topic TEXT, key TEXT, arrival INTEGER,
            PRIMARY KEY (drill, topic, key, arrival)) WITHOUT ROWID""",
        """CREATE TABLE records (drill INTEGER, topic TEXT, key TEXT, state BLOB,
            PRIMARY KEY (drill, topic, key)) WITHOUT ROWID""",
        """CREATE TABLE units (drill INTEGER, name TEXT, state BLOB, is_away INTEGER,
            PRIMARY KEY (drill, name)) WITHOUT ROWID""",
        """CREATE TABLE disputes (drill INTEGER, topic TEXT, key TEXT, matter TEXT,
            PRIMARY KEY (drill, topic, key, matter)) WITHOUT ROWID""",
        """CREATE TABLE former_numbers (drill INTEGER, series TEXT, counter INTEGER, call TEXT,
            PRIMARY KEY (drill, series, counter, call)) WITHOUT ROWID""",
        """CREATE TABLE engagements (drill INTEGER, unit TEXT, call TEXT,
            PRIMARY KEY (drill, unit, call)) WITHOUT ROWID""",
        """CREATE VIRTUAL TABLE call_words USING fts5 (words, content='', contentless_delete=1,
            detail=none, tokenize=ascii)""",
    ):
        db.execute(statement)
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
    db.execute(
        """CREATE TABLE erasures (writer BLOB, seq INTEGER, id BLOB, erasure INTEGER,
            PRIMARY KEY (writer, seq, id, erasure)) WITHOUT ROWID"""
    )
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
    # Imported here because it takes longer to load than the rest of the core together.
    from sqlite_utils import Database

    if version:
        store.copy_to(store.path.with_name(f"store.format{version}.db"))
    store.run("PRAGMA journal_mode = WAL")
    db = Database(store.connection, execute_plugins=False)
    with store.writing():
        # Read again under the lock: another process may have got there first.
        for migration in migrations[_version(store) :]:
            migration(db)
        store.run(f"PRAGMA user_version = {len(migrations)}")


def _version(store: Store) -> int:
    return int(store.value("PRAGMA user_version"))


def row_counts(store: Store) -> Iterator[tuple[str, int]]:
    return ((name, int(store.value(sql) or 0)) for name, sql in _COUNTS.items())
