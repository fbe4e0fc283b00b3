import shutil
from contextlib import closing

from cadfallback.log.store import Store
from sync.checkpointer import WalCheckpointer


def calls_in_the_database_file_alone(session, folder):
    copy = shutil.copy(session.store.path, folder / "alone.db")
    with closing(Store(copy, session.keys.store_key)) as store:
        return store.value("SELECT count(*) FROM calls")


def test_in_a_lull_the_write_ahead_log_is_moved_into_the_database(session, run, tmp_path):
    checkpointer = WalCheckpointer(session, repr)
    run("NEW NOISE", "NEW FALL")
    checkpointer.take_turn()
    assert calls_in_the_database_file_alone(session, tmp_path) == 0
    checkpointer.take_turn()
    assert calls_in_the_database_file_alone(session, tmp_path) == 2


def test_an_idle_store_is_checkpointed_once(session, run, monkeypatch):
    checkpointer, opened, connect = WalCheckpointer(session, repr), [], session.new_connection
    monkeypatch.setattr(session, "new_connection", lambda: opened.append(1) or connect())
    run("NEW NOISE")
    for _ in range(5):
        checkpointer.take_turn()
    assert len(opened) == 1
