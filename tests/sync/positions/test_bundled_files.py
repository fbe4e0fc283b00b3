"""Attachments in bundles."""

import shutil
import tracemalloc
from types import SimpleNamespace

import pytest

from cadfallback.agency.positions import revoke
from cadfallback.progress import Canceled
from sync.positions import bundled_files
from sync.positions.bundle import read_bundle, write_bundle
from sync.positions.joining import join, write_join_file
from sync.positions.messages import PIECE_BYTES
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.attached import attach, files_of, has_sound, spoil, stored_names
from tests.support.positions import exchange, joined, locations, type_at
from tests.support.refusals import refused


@pytest.fixture
def other(session, tmp_path):
    with joined(session, tmp_path / "other", "C") as other:
        yield other


@pytest.fixture
def stick(tmp_path):
    return tmp_path / "stick.cfbundle"


def carry(writer, reader, stick):
    write_bundle(writer, stick)
    return read_bundle(reader, stick)


def test_a_laptop_that_joins_and_never_has_a_network_gets_the_files_by_bundle(
    session, stick, tmp_path
):
    files = [attach(session, str(size), size) for size in (1, PIECE_BYTES, 2 * PIECE_BYTES + 1)]
    code = write_join_file(session, "C", invitation := tmp_path / "C.cfjoin")
    assert invitation.stat().st_size < PIECE_BYTES
    with join(tmp_path / "C", invitation, code=code, user=OPERATOR, password=PASSWORD) as spare:
        assert files_of(spare).missing() == files
        assert str(write_bundle(session, stick)).endswith("events and 3 files")
        assert "Took 3 new files." in str(read_bundle(spare, stick))
        assert all(has_sound(spare, file) for file in files)
        assert "Took" not in str(read_bundle(spare, stick))


def test_a_bundle_brings_a_new_edition_and_an_old_bundle_does_not_bring_back_the_old(
    session, other, stick, tmp_path
):
    attach(session)
    carry(session, other, older := tmp_path / "older.cfbundle")
    new = attach(session)
    assert (carry(session, other, stick).files, read_bundle(other, older).files) == (1, 0)
    assert stored_names(other) == {new.key}
    files_of(session).remove("streets", "County")
    carry(session, other, older)
    assert (read_bundle(other, stick).files, stored_names(other)) == (0, set())


def test_an_old_edition_is_taken_while_there_is_no_newer_one_here(session, other, stick):
    old = attach(session)
    write_bundle(session, stick)
    attach(session)
    exchange(session, other)
    read_bundle(other, stick)
    assert files_of(other).usable() == [old]


def test_of_a_revoked_positions_files_only_those_whose_records_count_are_taken(
    session, other, stick
):
    before = attach(other, "Before")
    exchange(session, other)
    revoke(session.agency, "C")
    attach(other, "After")
    assert (carry(other, session, stick).files, stored_names(session)) == (1, {before.key})


def test_a_damaged_file_is_left_out_and_the_writer_is_told(session, other, stick):
    sound = attach(session, "Sound")
    spoil(session, attach(session))
    (trouble,) = write_bundle(session, stick).troubles
    assert "County is damaged, and was left out" in trouble
    assert (read_bundle(other, stick).troubles, stored_names(other)) == ((), {sound.key})


def test_a_bad_copy_in_a_bundle_is_not_kept_and_the_rest_is(session, other, stick, monkeypatch):
    sound = attach(session, "Sound")
    spoil(session, attach(session))
    monkeypatch.setattr(bundled_files, "_is_sound", lambda *_: True)
    (trouble,) = carry(session, other, stick).troubles
    assert "County was not taken. It is damaged" in trouble
    assert stored_names(other) == {sound.key}


def test_with_no_room_for_a_file_the_records_are_still_read(session, other, stick, monkeypatch):
    attach(session)
    type_at(session, "NEW NOISE; 1 Elm St")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10 << 20))
    (trouble,) = carry(session, other, stick).troubles
    assert "disk is too full" in trouble
    assert (locations(other), stored_names(other)) == (["1 Elm St"], set())


def test_a_reading_that_is_refused_or_canceled_leaves_no_part_of_a_file(session, other, stick):
    attach(session, size=3 * PIECE_BYTES)
    write_bundle(session, stick)

    def cancel_within_the_file(done, total):
        if stored_names(other):
            raise Canceled

    with pytest.raises(Canceled):
        read_bundle(other, stick, cancel_within_the_file)
    stick.write_bytes(stick.read_bytes()[:-PIECE_BYTES])
    with refused("bundle-unreadable", "cut short"):
        read_bundle(other, stick)
    assert stored_names(other) == set()


def test_a_file_is_never_in_memory_whole(session, other, stick):
    file = attach(session, size=24 << 20)
    tracemalloc.start()
    try:
        carry(session, other, stick)
        _, most = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert (has_sound(other, file), most < file.size // 4) == (True, True)
