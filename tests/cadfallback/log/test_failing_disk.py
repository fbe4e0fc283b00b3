"""The store on a disk that is really full, read-only or gone."""

import shutil
from contextlib import closing

import pytest

from cadfallback.dispatch.board.board import Board
from cadfallback.errors import StoreFault
from cadfallback.log.verify import verify
from cadfallback.session.session import Session
from cadfallback.session.signing_in import sign_in
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.disks import moves_open_files, size_limit, taken_away
from tests.support.positions import locations, type_at


def assert_sound(session, *places):
    with session.new_connection() as fresh:
        assert (locations(fresh), verify(fresh.log).findings) == (sorted(places), [])


def test_a_disk_that_fills_loses_nothing_acknowledged_and_works_once_there_is_room(
    founded, small_disk
):
    data, taken = shutil.copytree(founded[0], small_disk.path / "data"), []
    with Session(data / "store.db", founded[1], OPERATOR) as session:
        with small_disk.full(but=3 << 20):
            with pytest.raises(StoreFault, match="The disk is full"):
                while True:
                    taken.append(
                        type_at(session, f"NEW NOISE; {len(taken)} Elm St").call.card.location
                    )
            session.store.try_writing()
            assert "The disk is full" in session.store.disk_fault
            assert len(taken) > 20 and locations(session) == sorted(taken)
        session.store.try_writing()
        assert not session.store.disk_fault
        type_at(session, "NEW NOISE; 1 Oak Ave")
        assert_sound(session, *taken, "1 Oak Ave")


@pytest.mark.parametrize("has_crashed", [False, True])
@pytest.mark.parametrize("fault", ["full", "read_only"])
def test_signing_in_on_a_full_or_read_only_disk_shows_the_calls(
    session, data, run, small_disk, fault, has_crashed
):
    run("NEW NOISE; 1 Elm St")
    if not has_crashed:
        session.close()
    data = shutil.copytree(data, small_disk.path / "data")
    with getattr(small_disk, fault)():
        signed_in = sign_in(data, OPERATOR, PASSWORD)
        assert locations(signed_in) == ["1 Elm St"]
        with pytest.raises(StoreFault, match=fault.replace("_", "-")):
            type_at(signed_in, "NEW NOISE; 2 Elm St")
        assert locations(signed_in) == ["1 Elm St"]
    with closing(signed_in):
        type_at(signed_in, "NEW NOISE; 3 Elm St")
        assert_sound(signed_in, "1 Elm St", "3 Elm St")


def test_a_file_size_limit_fails_a_command_whole(session, run):
    run("NEW NOISE; 1 Elm St")
    with size_limit(4096), pytest.raises(StoreFault, match="has room"):
        run("NEW NOISE; 2 Elm St")
    run("NEW NOISE; 3 Elm St")
    assert_sound(session, "1 Elm St", "3 Elm St")


def test_nothing_is_acknowledged_while_the_folder_is_away(session, data, run):
    run("NEW NOISE; 1 Elm St")
    with taken_away(data):
        with pytest.raises(StoreFault, match="Plug its drive in again"):
            run("NEW NOISE; 2 Elm St")
        assert locations(session) == ["1 Elm St"]
        assert not data.exists()
    run("NEW NOISE; 3 Elm St")
    assert_sound(session, "1 Elm St", "3 Elm St")


@moves_open_files
def test_a_folder_that_comes_back_as_an_older_copy_is_the_one_shown_and_written(
    session, data, run, tmp_path
):
    run("NEW NOISE; 1 Elm St")
    copy = shutil.copytree(data, tmp_path / "copy")
    run("NEW NOISE; 2 Elm St")
    board = Board(session.context())
    shutil.rmtree(data)
    copy.rename(data)
    run("NEW NOISE; 3 Elm St")
    board.refresh()
    assert sorted(call.card.location for call in board.pending()) == ["1 Elm St", "3 Elm St"]
    assert_sound(session, "1 Elm St", "3 Elm St")


def test_connecting_again_leaves_no_connection_open(session, data, run):
    for _ in range(3):
        with size_limit(1), pytest.raises(StoreFault):
            run("NEW NOISE")
    run("NEW NOISE")
    session.close()
    assert not (data / "store.db-wal").exists()
