from contextlib import closing

import pytest

from cadfallback.errors import StoreFault
from cadfallback.log.schema import MIGRATIONS, create_without_rowid, database_of, migrate
from cadfallback.log.store import Store
from cadfallback.session.session import Session
from tests.support.agency import OPERATOR
from tests.support.positions import sealed

CURRENT = len(MIGRATIONS)


def add_a_table(db):
    db.create_table("weather", {"sky": str})
    db["drafts"].transform(rename={"draft": "card"})


def break_down(db):
    db.execute("DELETE FROM events")
    raise StoreFault("The disk is full.")


def shape(store):
    return store.value("PRAGMA user_version"), store.rows("SELECT sql FROM sqlite_master")


def test_a_migration_keeps_an_encrypted_copy_of_the_store_as_it_was(session, data, run):
    call, before = run("NEW NOISE; 1 Sample St").call, shape(session.store)
    migrate(session.store, (*MIGRATIONS, add_a_table))
    assert session.store.value("PRAGMA user_version") == CURRENT + 1
    assert session.store.rows("SELECT sky, card FROM weather, drafts") == []
    copy = data / f"store.format{CURRENT}.db"
    assert b"Sample St" not in copy.read_bytes()
    with Session(copy, session.keys, OPERATOR) as kept:
        assert (shape(kept.store), kept.context().call(call.id)) == (before, call)


def test_migrations_are_all_or_nothing_and_can_be_tried_again(session):
    before = shape(session.store), sealed(session)
    with pytest.raises(StoreFault):
        migrate(session.store, (*MIGRATIONS, add_a_table, break_down))
    assert (shape(session.store), sealed(session)) == before
    migrate(session.store, (*MIGRATIONS, add_a_table))
    assert session.store.value("PRAGMA user_version") == CURRENT + 1


def test_a_store_in_a_newer_format_is_refused_untouched(founded, data):
    with closing(Store(data / "store.db", founded[1].store_key)) as store:
        store.run(f"PRAGMA user_version = {CURRENT + 1}")
    before = {path: path.read_bytes() for path in data.iterdir()}
    with pytest.raises(StoreFault, match=r"from a newer CAD Fallback.*Update the program"):
        Session(data / "store.db", founded[1], OPERATOR)
    assert {path: path.read_bytes() for path in data.iterdir()} == before


def test_a_table_without_a_rowid_has_its_columns_and_its_key_in_order(session):
    with session.store.writing(), database_of(session.store) as db:
        create_without_rowid(db, "weather", {"town": str, "day": int}, {"sky": bytes})
    columns = session.store.rows("SELECT name, type, pk FROM pragma_table_info('weather')")
    assert columns == [("town", "TEXT", 1), ("day", "INTEGER", 2), ("sky", "BLOB", 0)]
    assert session.store.value("SELECT wr FROM pragma_table_list('weather')") == 1


def test_a_disk_that_fills_under_the_library_is_reported_in_plain_words(tmp_path):
    with closing(Store(tmp_path / "small.db", bytes(32))) as store:
        store.run("PRAGMA max_page_count = 1")
        with pytest.raises(StoreFault, match="disk is full"), database_of(store) as db:
            db.create_table("weather", {"sky": str})
