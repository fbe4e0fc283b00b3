import shutil
from contextlib import closing, contextmanager, suppress

import pytest

from cadfallback.agency.people import Role
from cadfallback.agency.verify import verify_position
from cadfallback.dispatch.cards.drafts import Draft, save_draft, saved_drafts
from cadfallback.errors import StoreFault
from cadfallback.log import store as stores
from cadfallback.log.event import decode_header
from cadfallback.log.folder import DataFolder
from cadfallback.log.store import Store
from cadfallback.session import opening
from cadfallback.session.recovery.damaged_store import DamagedStoreReader
from cadfallback.session.recovery.loss import loss_of, loss_report
from cadfallback.session.recovery.replacing import damaged_stores_in
from cadfallback.session.recovery.write_ahead import has_damaged_log
from sync.backup import refill as refilling
from sync.backup.automatic import AutomaticBackups
from sync.backup.refill import refill
from sync.backup.service import BackupService
from sync.backup.settings import choose_backup_folder
from sync.positions.bundle import read_bundle, write_bundle
from sync.services import StoreMonitor
from tests.support.damage import (
    PAGE,
    PowerCut,
    each_write_failing,
    events_of,
    opened,
    put_back,
    refilled,
    spoil,
)
from tests.support.disks import moves_open_files, size_limit
from tests.support.positions import joined, locations, type_at

PLACES = ["1 Elm St", "2 Oak St", "3 Ash St"]
LONG_NOTE = "a long story " * 900
FRAME = PAGE + 24


class Laptop:
    """Holds a data folder that has taken three calls, with a fourth being typed."""

    def __init__(self, data, keys, clock, tmp_path):
        self.path, self.folder, self._way_in = data, DataFolder(data), (data, keys, clock)
        self.store, self.log = self.folder.store, data / "store.db-wal"
        self.crashed = tmp_path / "crashed"
        with self.opened() as session:
            type_at(session, "ON P1", *(f"NEW NOISE; {place}" for place in PLACES))
            type_at(session, "D 1 P1", f"NOTE 2; {LONG_NOTE}")
            save_draft(session.context(), Draft("card", narrative="caller is whispering"))
            self.events = events_of(session)
            shutil.copytree(data, self.crashed)
        self.closed = shutil.copytree(data, tmp_path / "closed")

    def opened(self):
        return opened(*self._way_in)

    def refilled(self):
        return refilled(*self._way_in)

    def back_up(self, stick):
        with self.opened() as session:
            AutomaticBackups(session, choose_backup_folder(session, stick)).catch_up()


@pytest.fixture
def laptop(data, founded, clock, tmp_path):
    return Laptop(data, founded[1], clock, tmp_path)


def account(session):
    return loss_report(session, loss_of(session))


def narratives(session):
    return [draft.narrative for draft in saved_drafts(session.context())]


def test_a_damaged_store_is_set_aside_and_calls_are_taken_at_once_in_a_fresh_one(laptop):
    spoil(laptop.store, 0, 100)
    damaged = laptop.store.read_bytes()
    with laptop.opened() as session:
        assert session.agency.has_role(Role.ADMINISTRATOR)
        assert session.agency.settings.name == "Exampleton 911"
        assert (locations(session), narratives(session)) == ([], ["caller is whispering"])
        assert type_at(session, "NEW NOISE; 4 Fir St").call.number == "B-261221-1101"
        refill(session)
        assert laptop.events <= events_of(session)
        assert type_at(session, "PRI LAST 1").call.card.location == "4 Fir St"
        assert "Nothing is known to be missing" in account(session)
        assert (verify_position(session.agency).findings, session.log.identity.code) == ([], "B")
    assert [path.read_bytes() for path in damaged_stores_in(laptop.folder)] == [damaged]


def test_numbers_start_from_one_again_the_next_day(laptop, clock):
    laptop.store.unlink()
    with laptop.opened() as session:
        clock.advance(hours=24)
        assert type_at(session, "NEW NOISE; 4 Fir St").call.number == "B-261222-001"


def test_a_second_loss_in_one_day_reuses_no_number_either(laptop):
    numbers = []
    for _ in range(3):
        spoil(laptop.store, 0)
        with laptop.opened() as session:
            numbers.append(type_at(session, "NEW NOISE; 4 Fir St").call.number)
    with laptop.refilled() as session:
        assert (len(set(numbers)), len(locations(session))) == (3, 6)


def test_what_is_entered_before_the_refill_sorts_after_what_comes_back(laptop):
    spoil(laptop.store, 0)
    with laptop.opened() as session:
        type_at(session, "ON P2")
        (newest,) = session.log.journal.latest(1)
        assert newest.depth > max(decode_header(lost.header).depth for lost in laptop.events)


def test_bytes_damaged_anywhere_lose_nothing_that_a_backup_has(laptop, stick, tmp_path):
    laptop.back_up(stick)
    backed_up = shutil.copytree(laptop.path, tmp_path / "backed-up")
    for page in range(0, laptop.store.stat().st_size // PAGE, 11):
        put_back(backed_up, laptop.path)
        spoil(laptop.store, page * PAGE + page * 577 % PAGE, 200)
        with laptop.refilled() as session:
            assert laptop.events <= events_of(session)
            assert (locations(session), verify_position(session.agency).findings) == (PLACES, [])


def test_with_no_copy_only_the_damaged_event_is_lost_and_it_is_not_misread(laptop, founded):
    with DamagedStoreReader(laptop.store, founded[1].store_key) as reader:
        (page,) = (
            n
            for n in reader.pages
            for stored in reader.events_in(range(n, n + 1), with_log=False)
            if b"3 Ash St" in stored.body
        )
        at = reader._page(page).index(b"3 Ash St")
    spoil(laptop.store, (page - 1) * PAGE + at)
    with laptop.refilled() as session:
        assert (locations(session), len(laptop.events - events_of(session))) == (PLACES[:2], 1)
        assert "Missing: 1 call (B-261221-003) and at least 1 entry." in account(session)


@pytest.mark.parametrize("where", [0, 20, 32, 45, FRAME * 3, FRAME * 40, -FRAME + 10, -FRAME + 20])
def test_a_damaged_write_ahead_log_is_noticed_and_loses_nothing(laptop, where):
    put_back(laptop.crashed, laptop.path)
    spoil(laptop.log, where % laptop.log.stat().st_size)
    with laptop.refilled() as session:
        assert loss_of(session) and laptop.events <= events_of(session)
        assert narratives(session) == ["caller is whispering"]


def test_a_crash_in_the_middle_of_a_write_is_not_damage(laptop):
    put_back(laptop.crashed, laptop.path)
    assert not has_damaged_log(laptop.store)
    torn = laptop.log.read_bytes()[-FRAME:-100]
    with laptop.log.open("ab") as log:
        log.write(torn)
    with laptop.opened() as session:
        assert (loss_of(session), events_of(session)) == (None, laptop.events)


@pytest.mark.parametrize("left", [None, 0, 5 * PAGE + 7])
def test_a_store_that_is_missing_empty_or_cut_short_is_refilled_from_backup(laptop, stick, left):
    laptop.back_up(stick)
    content = laptop.store.read_bytes()
    laptop.store.unlink() if left is None else laptop.store.write_bytes(content[:left])
    with laptop.refilled() as session:
        assert laptop.events <= events_of(session)


def test_what_is_missing_is_named_until_a_peer_has_sent_it(laptop, tmp_path):
    with laptop.opened() as session, joined(session, tmp_path / "c", "C") as peer:
        write_bundle(peer, tmp_path / "c.cfbundle")
    laptop.store.unlink()
    with laptop.refilled() as session:
        assert "Missing: 3 calls (B-261221-001, B-261221-002, B-261221-003)" in account(session)
        read_bundle(session, tmp_path / "c.cfbundle")
        assert "Nothing is known to be missing" in account(session)
        assert locations(session) == PLACES


def test_a_stick_that_was_out_is_read_when_it_is_back_before_it_is_written(laptop, stick):
    laptop.back_up(stick)
    laptop.store.unlink()
    away = stick.rename(stick.with_name("away"))
    with laptop.opened() as session:
        (service := BackupService(session, repr)).take_turn()
        assert locations(session) == [] and "Missing: 3 calls" in service.status.loss
        away.rename(stick)
        service.take_turn()
        assert (locations(session), service.status.trouble) == (PLACES, "")
        assert len(list(stick.glob("*/* full*"))) == 2


def test_a_store_of_the_last_release_has_no_startup_file_and_gets_its_settings_back(laptop):
    laptop.folder.startup_file.unlink()
    spoil(laptop.store, 0)
    with laptop.opened() as session:
        assert type_at(session, "NEW NOISE; 4 Fir St").call.number.endswith("-1001")
        refill(session)
        assert session.agency.has_role(Role.ADMINISTRATOR) and laptop.events <= events_of(session)


def test_a_long_store_is_refilled_from_its_newest_pages_first(laptop, monkeypatch):
    monkeypatch.setattr(refilling, "_NEWEST_PAGES", 10)
    monkeypatch.setattr(refilling, "_PAGES_AT_ONCE", 10)
    spoil(laptop.store, 0)
    with laptop.refilled() as session:
        assert laptop.events <= events_of(session)
        assert verify_position(session.agency).findings == []


@pytest.mark.parametrize("harm", ["damaged", pytest.param("deleted", marks=moves_open_files)])
def test_damage_in_mid_shift_is_mended_without_signing_in_again(laptop, monkeypatch, harm):
    monkeypatch.setattr(opening, "_CHECKED_WHOLE_BYTES", 0)
    with laptop.opened() as session, stopped_afterward(session) as service:
        monitor = StoreMonitor(session, [service])
        assert not monitor.check()
        if harm == "deleted":
            laptop.store.unlink()
        else:
            session.store.run("PRAGMA shrink_memory")
            spoil(laptop.store, 2 * PAGE + 9)
            spoil(laptop.store, PAGE + 4090)
        with pytest.raises(StoreFault):
            type_at(session, "NEW NOISE; 4 Fir St")
        assert monitor.check()
        type_at(session, "NEW NOISE; 4 Fir St")
        service.stop()
        refill(session)
        assert locations(session) == [*PLACES, "4 Fir St"]
        assert narratives(session) == ["caller is whispering"]
        assert verify_position(session.agency).findings == []


@contextmanager
def stopped_afterward(session):
    yield (service := BackupService(session, repr))
    service.stop()


@pytest.mark.parametrize(
    "error",
    [
        pytest.param(None, id="full disk"),
        pytest.param(PowerCut(), id="power cut", marks=moves_open_files),
    ],
)
def test_each_write_of_setting_aside_may_fail_and_nothing_is_lost(laptop, error):
    for disk in each_write_failing(error):
        put_back(laptop.crashed, laptop.path)
        spoil(laptop.log, 0)
        with suppress(StoreFault, PowerCut), disk:
            laptop.opened().close()
        with laptop.refilled() as session:
            assert laptop.events <= events_of(session)
            assert type_at(session, "NEW NOISE; 4 Fir St").call.number > "B-261221-1000"


def test_a_damaged_store_stays_where_it_is_while_there_is_no_room_for_a_fresh_one(laptop):
    spoil(laptop.store, 0)
    damaged = laptop.store.read_bytes()
    with size_limit(20_000), pytest.raises(StoreFault, match="a fresh one could not be made"):
        laptop.opened()
    assert laptop.store.read_bytes() == damaged
    with laptop.refilled() as session:
        assert locations(session) == PLACES


def is_untouched(folder):
    return not (folder.set_aside.exists() or folder.damage_mark.exists())


def test_a_locked_store_is_not_damaged(laptop, founded, monkeypatch):
    monkeypatch.setattr(stores, "LOCK_WAIT_SECONDS", 0.01)
    with closing(Store(laptop.store, founded[1].store_key)) as other:
        other.run("PRAGMA locking_mode = EXCLUSIVE")
        other.run("BEGIN EXCLUSIVE")
        with pytest.raises(StoreFault, match="Another program"):
            laptop.opened()
    assert is_untouched(laptop.folder)


def test_a_store_from_a_newer_version_is_not_damaged(laptop):
    with laptop.opened() as session:
        session.store.run("PRAGMA user_version = 99")
    newer = laptop.store.read_bytes()
    with pytest.raises(StoreFault, match="newer"):
        laptop.opened()
    assert is_untouched(laptop.folder) and laptop.store.read_bytes() == newer


@pytest.mark.parametrize("state", ["full", "read_only"])
def test_a_store_on_a_failing_disk_is_not_damaged(laptop, small_disk, founded, clock, state):
    path = shutil.copytree(laptop.closed, small_disk.path / "data")
    with getattr(small_disk, state)(), opened(path, founded[1], clock) as session:
        with pytest.raises(StoreFault):
            type_at(session, "NEW NOISE; 4 Fir St")
        assert locations(session) == PLACES
    assert is_untouched(DataFolder(path))
