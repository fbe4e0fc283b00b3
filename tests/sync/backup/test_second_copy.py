import shutil
from itertools import count

import pytest

from cadfallback.dispatch.declarations.check import CheckState, Inspection
from cadfallback.readiness.checks import backup_checks
from sync.backup import second_copy
from sync.backup.archive import opened_archive
from sync.backup.automatic import MOST_ADDITIONS
from sync.backup.second_copy import SecondCopy, update_second_copy
from sync.backup.series import series_in
from sync.backup.service import COPY_EVERY_MS, BackupService
from sync.backup.writing import back_up
from tests.support.exports import export
from tests.support.refusals import refused
from tests.support.shell import cadfallback
from tests.sync.cad.handback.test_retention import SECRET, closed, erase  # noqa: F401


@pytest.fixture
def service(session):
    service = BackupService(session, repr)
    service.steady_clock = count(0, COPY_EVERY_MS).__next__
    return service


def copies(session):
    return series_in(session.folder.second_copy, session.keys.store_key)


def is_copied(session, text):
    for kept in (kept for series in copies(session) for kept in series.files):
        with opened_archive(kept.path, session.keys.store_key) as archive:
            if text in repr(list(map(archive.part_at, archive.spans()))):
                return True
    return False


def take(data, place):
    assert cadfallback(data, "run", typed=f"NEW NOISE; {place}").returncode == 0


def test_it_begins_with_the_first_call_and_is_encrypted(session, run, service):
    service.take_turn()
    assert not session.folder.second_copy.exists()
    for place in ("1 Elm St", "2 Oak St"):
        run(f"NEW NOISE; {place}")
        service.take_turn()
        assert is_copied(session, place)
    assert not any(b"Elm St" in one.read_bytes() for one in session.folder.second_copy.iterdir())


def test_it_stays_one_full_copy_and_a_few_additions(session, run, service, clock):
    for turn in range(MOST_ADDITIONS + 8):
        clock.advance(hours=24 * 8 * (turn == 3))
        run(f"NEW NOISE; {turn} Elm St")
        service.take_turn()
        (series,) = copies(session)
        assert series.is_whole and len(series.files) <= MOST_ADDITIONS + 1


def test_readiness_takes_it_for_no_backup(session, run):
    run("NEW NOISE; 1 Elm St")
    assert "no second copy" in backup_checks(Inspection(session.context(), {}))[0].text
    update_second_copy(session)
    check = backup_checks(Inspection(session.context(), {}))[0]
    assert (check.state, "would be lost with it" in check.text) == (CheckState.FAIL, True)


def test_it_leaves_the_room_that_calls_need_and_raises_no_alarm(session, run, service, monkeypatch):
    monkeypatch.setattr(second_copy, "ROOM_LEFT_BYTES", 1 << 60)
    run("NEW NOISE; 1 Elm St")
    service.take_turn()
    assert (copies(session), service.status.trouble) == ([], "")
    assert "nearly full" in service.status.copy_trouble


def test_a_command_that_is_ending_waits_for_no_large_full_copy(session, run, monkeypatch):
    monkeypatch.setattr(second_copy, "QUICK_BYTES", 0)
    run("NEW NOISE; 1 Elm St")
    update_second_copy(session)
    assert copies(session) == []
    SecondCopy(session).update()
    run("NEW NOISE; 2 Oak St")
    update_second_copy(session)
    assert is_copied(session, "2 Oak St")


@pytest.mark.usefixtures("closed")
def test_what_retention_erases_leaves_it(session, service):
    service.take_turn()
    assert is_copied(session, SECRET)
    erase(session)
    service.take_turn()
    assert (is_copied(session, SECRET), is_copied(session, "3 Oak St")) == (False, True)


@pytest.mark.usefixtures("closed")
def test_after_an_erasure_a_backup_is_replaced_and_an_export_is_not(
    session, context, run, tmp_path
):
    back_up(session, tmp_path / "nightly")
    export(context, "csv", tmp_path / "calls.csv")
    erase(session)
    run(*["NEW NOISE; 4 Ash St"] * 3)
    back_up(session, tmp_path / "nightly")
    with refused("would-replace", "would lack 2 of its calls"):
        export(context, "csv", tmp_path / "calls.csv")
    shutil.rmtree(session.folder.written)
    with refused("would-replace", "has not been touched"):
        export(context, "csv", tmp_path / "calls.csv")


def test_a_deleted_store_comes_back_from_it_with_no_set_up(data):
    take(data, "1 Elm St")
    take(data, "2 Oak St")
    for path in data.glob("store.*"):
        path.unlink()
    listed = cadfallback(data, "calls", "--json").stdout
    assert "1 Elm St" in listed and "2 Oak St" in listed


def test_restore_finds_it_when_the_store_and_the_keys_are_gone(data):
    take(data, "1 Elm St")
    for path in filter(lambda one: one.is_file(), list(data.iterdir())):
        path.unlink()
    assert "is restored" in cadfallback(data, "restore").stdout
    take(data, "2 Oak St")
    assert "1 Elm St" in cadfallback(data, "calls", "--json").stdout
    assert len(list((data / "second-copy").glob("* full*"))) == 1


def test_an_older_store_put_in_place_does_not_cost_it_the_later_calls(data, tmp_path):
    take(data, "1 Elm St")
    older = shutil.copytree(data, tmp_path / "older")
    take(data, "2 Oak St")
    for path in data.glob("store.db*"):
        path.unlink()
    for path in older.glob("store.db*"):
        shutil.copy(path, data)
    take(data, "3 Ash St")
    assert "2 Oak St" not in cadfallback(data, "calls", "--json").stdout
    cadfallback(data, "restore")
    assert "2 Oak St" in cadfallback(data, "calls", "--json").stdout
