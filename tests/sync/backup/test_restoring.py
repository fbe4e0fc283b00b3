import shutil
from contextlib import contextmanager, suppress

import pytest
from msgspec.structs import replace

from cadfallback.agency.attachments import Attachments
from cadfallback.agency.operators import change_password
from cadfallback.agency.people import Role
from cadfallback.agency.verify import verify_position
from cadfallback.dispatch.cards.drafts import Draft, save_draft, saved_drafts
from cadfallback.errors import Problem, Refused
from cadfallback.log.folder import DataFolder
from cadfallback.progress import Canceled
from cadfallback.readiness.records import BackupRecord
from cadfallback.session.creating import set_up
from cadfallback.session.recovery.loss import loss_of, loss_report
from cadfallback.session.signing_in import sign_in
from sync.backup import refill as refilling
from sync.backup import writing
from sync.backup.archive import DamagedBackup, opened_archive
from sync.backup.refill import refill
from sync.backup.restoring import OtherKeys, merge_backup, unlock_backup
from sync.backup.writing import back_up
from sync.positions import feed
from sync.positions.bundle import read_bundle, write_bundle
from tests.support.agency import OPERATOR, PASSWORD, ZONE
from tests.support.damage import each_write_failing, events_of, spoil
from tests.support.disks import size_limit
from tests.support.positions import demote, joined, locations, state_of, type_at
from tests.support.readiness import check_at
from tests.support.refusals import refused
from tests.support.restoring import restore_anew


@pytest.fixture
def file(session, run, stick):
    run("ON P1", "NEW NOISE; 77 Telltale Rd", "D LAST P1")
    return back_up(session, stick / "b.cfbackup").path


@pytest.fixture
def restored(tmp_path, clock):
    @contextmanager
    def restored(file, password=PASSWORD, **options):
        with restore_anew(
            tmp_path / "new", file, OPERATOR, password, clock=clock, **options
        ) as new:
            refill(new)
            yield new

    return restored


def test_a_backup_is_one_encrypted_file_that_makes_the_position_again(
    session, town, run, stick, restored
):
    run("ON P1", "NEW NOISE; 77 Telltale Rd", "D LAST P1")
    save_draft(session.context(), Draft("card", narrative="half typed"))
    back_up(session, stick / "b.cfbackup")
    (file,) = stick.iterdir()
    secrets = (b"Telltale", b"MAIN ST", b"half typed", b"Exampleton", session.keys.store_key)
    assert not any(secret in file.read_bytes() for secret in secrets)
    with restored(file) as new:
        verdict = verify_position(new.agency)
        assert (verdict.findings, verdict.files, state_of(new)) == ([], 3, state_of(session))
        assert (new.log.identity, saved_drafts(new.context())[0].id) == (
            session.log.identity,
            "card",
        )
        assert "Nothing is known to be missing" in loss_report(new, loss_of(new))
    sign_in(new.folder.path, OPERATOR, PASSWORD).close()


def test_a_backup_is_of_one_moment_though_calls_are_taken_meanwhile(session, run, stick, restored):
    run("NEW NOISE; 1 Elm St")
    with session.new_connection() as other:
        back_up(other, stick / "b", lambda *_: run("NEW NOISE; 2 Oak St"))
    with restored(stick / "b") as new:
        assert locations(new) == ["1 Elm St"] != locations(session)


def test_it_opens_with_the_passwords_of_its_day(session, file, restored, tmp_path):
    change_password(session, PASSWORD, "battery staple")
    with refused("wrong-password"), restored(file, "battery staple"):
        pass
    assert not (tmp_path / "new").exists()
    with restored(file) as new:
        assert locations(new) == ["77 Telltale Rd"]


def test_restoring_reuses_no_number_and_forks_nothing(session, run, file, restored, tmp_path):
    run("NEW NOISE; 2 Oak St")
    with restored(file) as new:
        type_at(new, "NEW NOISE; 3 Ash St")
        for one, other in ((session, new), (new, session)):
            write_bundle(one, tmp_path / "bundle")
            read_bundle(other, tmp_path / "bundle")
        numbers = [call.number for call in new.context().calls.every(False)]
        assert numbers == ["B-261221-001", "B-261221-002", "B-261221-1101"]
        assert (new.log.holdings.forks(), verify_position(new.agency).findings) == (set(), [])
        assert (session.log.identity.code, new.log.identity.code) == ("B", "B2")


def test_restoring_into_a_folder_with_records_loses_none(session, run, file):
    run("NEW NOISE; 2 Oak St")
    before = events_of(session)
    assert merge_backup(session, file).events == 0
    assert before <= events_of(session)


def test_another_positions_backup_is_merged_with_a_password_of_its_day(
    session, run, stick, tmp_path
):
    with joined(session, tmp_path / "c", "C") as other:
        other.update_key_file()
        type_at(other, "NEW NOISE; 2 Oak St")
        file = back_up(other, stick / "c").path
    run("NEW NOISE; 1 Elm St")
    with pytest.raises(OtherKeys):
        merge_backup(session, file)
    merge_backup(session, file, unlock_backup(file, OPERATOR, PASSWORD))
    assert locations(session) == ["1 Elm St", "2 Oak St"]


def test_another_agencys_backup_is_refused(file, tmp_path):
    answers = {"position": "S", "timezone": ZONE, "administrator": "s", "password": PASSWORD}
    with set_up(tmp_path / "s", agency="Elsewhere", **answers) as stranger:
        before = events_of(stranger)
        with refused("other-agency"):
            merge_backup(stranger, file, unlock_backup(file, OPERATOR, PASSWORD))
        assert events_of(stranger) == before


def test_it_takes_a_supervisor(session, file):
    demote(session.agency, Role.DISPATCHER)
    for action in (back_up, merge_backup):
        with refused("role-needed", "supervisor"):
            action(session, file)


def test_a_backup_damaged_or_cut_short_anywhere_is_refused_plainly(file, tmp_path):
    codes = (
        "not-a-backup",
        "damaged-backup",
        "damaged-backup-keys",
        "backup-unusable",
        "newer-format",
    )
    whole = file.read_bytes()
    for at in (*range(0, 70, 3), *range(70, len(whole), len(whole) // 25), len(whole) - 1):
        for content in (whole[:at], whole[:at] + bytes([whole[at] ^ 0xFF]) + whole[at + 1 :]):
            file.write_bytes(content)
            with pytest.raises(Refused) as caught:
                restore_anew(tmp_path / "new", file, OPERATOR, PASSWORD)
            assert caught.value.code in codes
    assert not (tmp_path / "new").exists()


def test_a_backup_from_a_newer_version_is_refused(session, file):
    file.write_bytes(file.read_bytes().replace(b"backup\n\x01", b"backup\n\x02", 1))
    with refused("newer-format"):
        merge_backup(session, file, partly=True)


@pytest.mark.parametrize("part, offset", [(0, 40), (1, 10), (5, 0), (5, 11), (5, 99), (-1, 50)])
def test_what_is_sound_of_a_damaged_backup_can_be_used(
    session, run, stick, restored, monkeypatch, part, offset
):
    monkeypatch.setattr(feed, "_BATCH_BYTES", 2000)
    monkeypatch.setattr(refilling, "_NEWEST_PARTS", 3)
    run("NEW NOISE; 1 Elm St")
    file = back_up(session, stick / "b").path
    with opened_archive(file, session.keys.store_key) as archive:
        spoil(file, list(archive.spans())[part].start + offset)
    with pytest.raises(DamagedBackup), restored(file):
        pass
    with restored(file, partly=True) as new:
        assert locations(new) == ["1 Elm St"] and new.agency.has_role(Role.ADMINISTRATOR)


def test_a_backup_that_does_not_read_back_is_not_kept(session, file, monkeypatch):
    good, write_part = file.read_bytes(), writing.write_part
    monkeypatch.setattr(writing, "write_part", lambda to, _, part: write_part(to, bytes(32), part))
    with pytest.raises(Problem, match="did not read back"):
        back_up(session, file)
    assert (list(file.parent.iterdir()), file.read_bytes()) == ([file], good)
    assert len(session.agency.records.all(BackupRecord)) == 1


def test_a_backup_that_is_canceled_or_does_not_fit_leaves_nothing(session, stick):
    def cancel(done, total):
        raise Canceled

    with pytest.raises(Canceled):
        back_up(session, stick / "b", cancel)
    with size_limit(30_000), pytest.raises(Problem, match="could not be written"):
        back_up(session, stick / "b")
    with pytest.raises(Refused):
        back_up(session, session.folder.store)
    assert (list(stick.iterdir()), session.agency.records.all(BackupRecord)) == ([], [])


def test_a_damaged_street_file_does_not_keep_the_records_from_being_backed_up(session, town, stick):
    attachments = Attachments(session.agency)
    spoil(attachments.path(attachments.usable()[0]), 0)
    written = back_up(session, stick / "b")
    assert (len(written.head.files), len(written.troubles)) == (2, 1)


def test_each_write_of_a_backup_may_fail_and_the_file_is_still_whole(session, file):
    for disk in each_write_failing():
        with suppress(Problem), disk:
            back_up(session, file)
        assert merge_backup(session, file).flaws == ()


def test_each_write_of_a_restore_may_fail_and_it_can_be_finished(file, tmp_path, restored):
    path = tmp_path / "new"
    for disk in each_write_failing():
        shutil.rmtree(path, ignore_errors=True)
        with suppress(Problem), disk, restored(file):
            pass
        is_made = DataFolder(path).is_set_up
        with sign_in(path, OPERATOR, PASSWORD) if is_made else restored(file) as new:
            refill(new)
            assert locations(new) == ["77 Telltale Rd"]


def test_a_backup_grows_old_and_one_beside_the_store_is_only_half_of_one(session, stick, clock):
    assert check_at(session, "backup").state == "fail"
    back_up(session, stick / "b")
    assert "would be lost with it" in check_at(session, "backup").text
    (made,) = session.agency.records.all(BackupRecord)
    session.agency.save(replace(made, key="elsewhere", at=made.at - 1, shares_disk=False))
    assert check_at(session, "backup").state == "pass"
    clock.advance(hours=36 * 24)
    assert check_at(session, "backup").state == "fail"
