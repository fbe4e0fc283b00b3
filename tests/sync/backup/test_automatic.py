import os
import shutil
from contextlib import suppress
from itertools import count

import pytest

from cadfallback.agency.people import Role
from cadfallback.errors import Problem, Refused
from cadfallback.readiness.records import BackupRecord
from cadfallback.session.session import Session
from sync.backup import automatic
from sync.backup.automatic import SERIES_KEPT, AutomaticBackups
from sync.backup.refill import refill
from sync.backup.series import series_in
from sync.backup.service import BACKUP_EVERY_MS, BackupService
from sync.backup.settings import backup_folder, choose_backup_folder
from sync.backup.writing import back_up
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.damage import each_write_failing, spoil
from tests.support.disks import taken_away
from tests.support.positions import demote, locations, type_at
from tests.support.refusals import refused
from tests.support.restoring import restore_anew

WEEK_HOURS = 7 * 24


@pytest.fixture
def service(session):
    """Gives a backup service for which a minute goes by between turns."""
    service = BackupService(session, repr)
    service.steady_clock = count(0, BACKUP_EVERY_MS).__next__
    return service


@pytest.fixture
def places_in(tmp_path):
    """Gives a function that lists what a new laptop gets from the newest series."""

    def places_in(session, folder):
        shutil.rmtree(tmp_path / "new", ignore_errors=True)
        file = series_in(folder, session.keys.store_key)[0].files[0].path
        with restore_anew(tmp_path / "new", file, OPERATOR, PASSWORD) as new:
            refill(new)
            return locations(new)

    return places_in


def test_during_an_outage_each_minute_adds_only_what_is_new(
    session, town, run, kept_in, service, places_in
):
    demote(session.agency, Role.CALL_TAKER)
    for number in range(3):
        run(f"NEW NOISE; {number} Elm St")
        service.take_turn()
    service.take_turn()
    ((full, *additions),) = (one.files for one in series_in(kept_in, session.keys.store_key))
    assert [len(kept.head.files) for kept in (full, *additions)] == [3, 0, 0]
    assert all(kept.head.upto - kept.head.after < 9 for kept in additions)
    assert (places_in(session, kept_in), service.status.trouble) == (locations(session), "")
    assert len(session.agency.records.all(BackupRecord)) == 1


def test_the_number_of_files_is_bounded_and_others_files_are_spared(
    session, run, kept_in, service, clock, monkeypatch, places_in, tmp_path
):
    monkeypatch.setattr(automatic, "MOST_ADDITIONS", 2)
    (kept_in / "CAD Fallback B 2001-01-01 000000 full.cfbackup").write_text("someone's")
    back_up(session, kept_in / "by hand.cfbackup")
    with Session(session.store.path, session.keys, OPERATOR, instance=b"copy") as other:
        AutomaticBackups(other, kept_in).catch_up()
    others = set(kept_in.iterdir())
    for turn in range(24):
        # A clock that jumps back must not make the newest look the oldest.
        clock.advance(hours=0 if turn % 5 else -WEEK_HOURS)
        run(f"NEW NOISE; {turn} Elm St")
        service.take_turn()
        assert others < set(kept_in.iterdir())
    ours = set(kept_in.iterdir()) - others
    assert sum(" full" in path.name for path in ours) == SERIES_KEPT
    assert len(ours) <= 3 * SERIES_KEPT
    assert places_in(session, kept_in) == locations(session)


def test_a_pulled_stick_is_said_and_backups_resume_when_it_is_back(
    session, run, stick, kept_in, service, places_in
):
    with taken_away(stick):
        stick.mkdir()
        run("NEW NOISE; 1 Elm St")
        service.take_turn()
        assert "Plug the stick back in" in service.status.trouble
        stick.rmdir()
    service.take_turn()
    assert (service.status.trouble, places_in(session, kept_in)) == ("", ["1 Elm St"])


def test_a_full_stick_is_said_keeps_its_last_backup_and_resumes(
    session, run, small_disk, service, clock, places_in
):
    folder = choose_backup_folder(session, small_disk.path)
    run("NEW NOISE; 1 Elm St")
    service.take_turn()
    clock.advance(hours=WEEK_HOURS)
    run("NEW NOISE; 2 Oak St")
    with small_disk.full():
        service.take_turn()
        assert "No space left" in service.status.trouble
        assert places_in(session, folder) == ["1 Elm St"]
    service.take_turn()
    assert (service.status.trouble, places_in(session, folder)) == ("", locations(session))


@pytest.mark.parametrize("newest_is_sound", [True, False])
def test_older_backups_make_room_only_if_the_newest_is_good(
    session, small_disk, service, clock, monkeypatch, newest_is_sound
):
    monkeypatch.setattr(automatic, "_SPARE_BYTES", 0)
    folder = choose_backup_folder(session, small_disk.path)
    for _ in range(2):
        service.take_turn()
        clock.advance(hours=WEEK_HOURS)
    newer, older = (one.files[0].path for one in series_in(folder, session.keys.store_key))
    if not newest_is_sound:
        spoil(newer, newer.stat().st_size // 2)
    with small_disk.full():
        service.take_turn()
    assert (newer.exists(), older.exists()) == (True, not newest_is_sound)


def test_a_lost_addition_is_refused_on_restoring_and_starts_a_new_series(
    session, run, kept_in, service, places_in
):
    for number in range(3):
        run(f"NEW NOISE; {number} Elm St")
        service.take_turn()
    series_in(kept_in, session.keys.store_key)[0].files[1].path.unlink()
    with refused("damaged-backup", "not beside it"):
        places_in(session, kept_in)
    service.take_turn()
    assert places_in(session, kept_in) == locations(session)


def test_each_write_may_fail_and_the_next_turn_makes_up_for_it(session, kept_in, clock, places_in):
    for turn, disk in enumerate(each_write_failing()):
        clock.advance(hours=WEEK_HOURS)
        type_at(session, f"NEW NOISE; {turn} Elm St")
        with suppress(Problem), disk:
            AutomaticBackups(session, kept_in).catch_up()
        AutomaticBackups(session, kept_in).catch_up()
        assert places_in(session, kept_in) == locations(session)


def test_what_a_crash_left_half_written_is_swept_up(session, kept_in, service):
    left = kept_in / ".CAD Fallback B 2026-12-20 101010 full.cfbackup.0a0b0c0d.partial"
    left.touch()
    os.utime(left, (0, 0))
    service.take_turn()
    assert not left.exists()


def test_the_folder_must_exist_and_be_outside_the_data_folder(session, stick):
    for place in (stick / "unplugged", session.folder.path):
        with pytest.raises(Refused):
            choose_backup_folder(session, place)
    assert backup_folder(session.folder) is None


def test_an_idle_position_opens_no_connection_until_something_changes(session, run, monkeypatch):
    service, opened, open_one = BackupService(session, repr), [], session.new_connection
    monkeypatch.setattr(session, "new_connection", lambda: opened.append(1) or open_one())
    service.steady_clock = lambda: 1
    for _ in range(5):
        service.take_turn()
    assert len(opened) == 1
    run("NEW NOISE; 1 Elm St")
    service.take_turn()
    assert len(opened) == 2 and service.status.copied_at
