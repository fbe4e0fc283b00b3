import shutil
import threading
from contextlib import closing

from cadfallback.log import upkeep
from cadfallback.log.store import Store


def calls_in_the_database_file_alone(station, folder):
    copy = shutil.copy(station.store.path, folder / "alone.db")
    with closing(Store(copy, station.keys.store_key)) as store:
        return store.value("SELECT count(*) FROM calls")


def test_in_a_lull_the_write_ahead_log_is_moved_into_the_database(
    station, run, tmp_path, monkeypatch
):
    moved = threading.Event()

    class Watched(Store):
        def close(self):
            super().close()
            moved.set()

    run("NEW NOISE", "NEW FALL")
    assert calls_in_the_database_file_alone(station, tmp_path) == 0
    monkeypatch.setattr(upkeep, "Store", Watched)
    monkeypatch.setattr(upkeep, "_LULL_SECONDS", 0.01)
    keeper = upkeep.Upkeep(station.store, station.keys.store_key)
    moved.wait(30)
    keeper.stop()
    assert calls_in_the_database_file_alone(station, tmp_path) == 2
