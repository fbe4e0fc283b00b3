import shutil
import threading
from contextlib import closing

from cadfallback.log import checkpointer
from cadfallback.log.store import Store


def calls_in_the_database_file_alone(session, folder):
    copy = shutil.copy(session.store.path, folder / "alone.db")
    with closing(Store(copy, session.keys.store_key)) as store:
        return store.value("SELECT count(*) FROM calls")


def test_in_a_lull_the_write_ahead_log_is_moved_into_the_database(
    session, run, tmp_path, monkeypatch
):
    moved = threading.Event()

    class Watched(Store):
        def close(self):
            super().close()
            moved.set()

    run("NEW NOISE", "NEW FALL")
    assert calls_in_the_database_file_alone(session, tmp_path) == 0
    monkeypatch.setattr(checkpointer, "Store", Watched)
    monkeypatch.setattr(checkpointer, "_LULL_SECONDS", 0.01)
    keeper = checkpointer.WalCheckpointer(session.store, session.keys.store_key)
    moved.wait(30)
    keeper.stop()
    assert calls_in_the_database_file_alone(session, tmp_path) == 2
