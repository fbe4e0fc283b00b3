import errno
import shutil
from pathlib import Path

import pytest

from cadfallback.access import failures
from cadfallback.access.admitting import Way
from cadfallback.access.idle_lock import idle_minutes, set_access
from cadfallback.access.lockouts import lockouts, release
from cadfallback.access.notice import read_notice
from cadfallback.access.records import Lockout, Seal, Sheet, access_rules, sheets_of
from cadfallback.access.recovery import recover
from cadfallback.access.screen_lock import ScreenLock
from cadfallback.access.signing_in import sign_in, sign_in_by_code
from cadfallback.agency.people import Job, Role
from cadfallback.agency.positions import choose_job
from cadfallback.continuity.readiness.check import State
from cadfallback.errors import Refused, StoreFault
from cadfallback.log.log import Log
from tests.support.agency import OPERATOR, PASSWORD
from tests.support.getting_in import (
    WORDS,
    alerts_at,
    enter,
    hire,
    refusal,
    sealed_code,
    second_laptop,
    strike_out,
    sync,
    trail,
)
from tests.support.readiness import check_at


@pytest.fixture(autouse=True)
def staff(station):
    hire(station, "lee", Role.DISPATCHER)
    hire(station, "sgt", Role.SUPERVISOR)


@pytest.fixture
def other(station, tmp_path):
    with second_laptop(station, tmp_path / "c") as other:
        yield other


@pytest.fixture
def fill_the_disk(monkeypatch):
    def no_room(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    def unsaved(*_, **__):
        raise StoreFault("The disk is full.")

    def fill_the_disk(patch=monkeypatch):
        patch.setattr(Path, "replace", no_room)
        patch.setattr(Log, "append", unsaved)

    return fill_the_disk


@pytest.fixture
def until_released(station):
    """Chooses so, and gives the emergency code that it takes."""
    code = sealed_code(station, Seal.EMERGENCY)
    set_access(station, lock_until_released=True)
    return code


@pytest.mark.parametrize("is_recorded", [False, True])
def test_by_default_everyone_gets_in_again_after_five_minutes(station, clock, is_recorded):
    sealed_code(station, Seal.RECOVERY), sealed_code(station, Seal.EMERGENCY)
    staff = {"lee": WORDS, "sgt": WORDS, OPERATOR: PASSWORD}
    for user in staff:
        strike_out(station, user)
    clock.advance(minutes=4)
    for user, password in staff.items():
        assert "in 5 minutes" in refusal(station, user, password if is_recorded else "wrong again")
    clock.advance(minutes=1)
    for user in staff:
        assert "do not match" in refusal(station, user)
    for user, password in staff.items():
        enter(station, user, password).close()
    assert len(trail(station, "Locked the account")) == 3


def test_a_lock_stored_with_no_rule_lapses_and_a_later_choice_does_not_revive_it(station, clock):
    station.agency.save(Lockout("old", user="lee", at=clock.now, position="B"))
    clock.advance(minutes=5)
    sealed_code(station, Seal.EMERGENCY)
    set_access(station, lock_until_released=True)
    enter(station, "lee").close()


def test_a_lock_from_a_clock_far_ahead_hides_no_real_one(station, clock):
    station.agency.save(Lockout("ahead", user="lee", at=clock.now * 2, position="C"))
    strike_out(station, "lee")
    assert "is locked" in refusal(station, "lee", WORDS)


def test_until_released_cannot_be_chosen_without_an_emergency_code(station):
    with pytest.raises(Refused, match="emergency code first"):
        set_access(station, lock_until_released=True)
    assert not access_rules(station.agency).lock_until_released


@pytest.mark.parametrize("fate", ["used", "gone"])
def test_until_released_stops_holding_with_the_emergency_code(station, clock, until_released, fate):
    strike_out(station, "lee")
    clock.advance(hours=1)
    assert "is locked" in refusal(station, "lee", WORDS)
    if fate == "used":
        sign_in_by_code(station.folder.path, "Pat", until_released, clock=clock).close()
    else:
        station.agency.remove(Sheet, sheets_of(station.agency, Seal.EMERGENCY)[0].key)
    enter(station, "lee").close()


def test_a_lock_waits_for_a_supervisor_where_that_is_chosen(station, clock, until_released):
    said = strike_out(station, "lee")
    assert "do not match" in said[0] and "One more" in said[3] and "is locked" in said[4]
    clock.advance(hours=500)
    assert refusal(station, "lee", WORDS) == said[4]
    assert check_at(station, "locked").state is State.FAIL
    with enter(station, "sgt") as sgt:
        release(sgt.agency, sgt.folder, "Lee")
        with pytest.raises(Refused, match="not locked"):
            release(sgt.agency, sgt.folder, "lee")
    assert "do not match" in refusal(station, "lee")
    enter(station, "lee").close()
    assert trail(station, "the account of") == [
        "(sign-in): Locked the account of lee, after 5 wrong passwords",
        "sgt: Released the account of lee",
    ]


def test_only_wrong_passwords_in_a_row_count_and_an_empty_one_is_no_guess(station):
    for _ in range(2):
        for password in ("a", "b", "", "c", "", "d"):
            refusal(station, "lee", password)
        enter(station, "lee").close()
    assert lockouts(station.agency) == []


def test_the_emergency_code_still_works_and_releases_nobody(station):
    code = sealed_code(station, Seal.EMERGENCY)
    assert "use the emergency code" in strike_out(station, "lee")[-1]
    with (
        sign_in_by_code(station.folder.path, "Lee", code) as lee,
        pytest.raises(Refused, match="supervisor"),
    ):
        release(lee.agency, lee.folder, "lee")


def test_a_lock_and_its_release_hold_at_every_position_after_sync(station, other):
    strike_out(other, "lee")
    enter(other, "sgt").close()
    sync(other, station)
    assert "is locked" in refusal(station, "lee", WORDS)
    assert "lee is locked out" in alerts_at(station)["account-locked"].text
    release(station.agency, station.folder, "lee")
    sync(station, other)
    enter(other, "lee").close()


def test_a_release_does_not_undo_a_lock_that_it_had_not_heard_of(station, other):
    for position in (station, other):
        strike_out(position, "lee")
    release(station.agency, station.folder, "lee")
    enter(other, "sgt").close()
    sync(station, other)
    assert [[lock.position for lock in lockouts(p.agency)] for p in (station, other)] == [["C"]] * 2


def test_the_recovery_key_releases_the_only_administrator(station, clock, until_released):
    key = sealed_code(station, Seal.RECOVERY)
    strike_out(station, "sgt"), strike_out(station, OPERATOR)
    clock.advance(hours=1)
    assert "recovery key" in refusal(station, OPERATOR, PASSWORD)
    recover(station.folder.path, key, OPERATOR, "a wholly new phrase", clock=clock)
    enter(station, OPERATOR, "a wholly new phrase").close()


@pytest.mark.parametrize("minutes", [5, -600_000])
def test_a_lock_that_nobody_could_release_lapses_whatever_the_clock_does(
    station, clock, until_released, minutes
):
    strike_out(station, "sgt"), strike_out(station, OPERATOR)
    assert "in 5 minutes" in refusal(station, OPERATOR, PASSWORD)
    clock.advance(minutes=minutes)
    enter(station, OPERATOR, PASSWORD).close()
    sealed_code(station, Seal.RECOVERY)
    assert [lock.user for lock in lockouts(station.agency)] == ["sgt"]


def test_failures_reach_the_audit_with_their_own_times_and_never_with_what_was_typed(
    station, clock
):
    refusal(station, "lee")
    clock.advance(minutes=7)
    refusal(station, "my secret typed too soon")
    assert b"secret" not in station.folder.failed_sign_ins.read_bytes()
    clock.advance(hours=5)
    enter(station, "sgt", way=Way.WINDOW).close()
    assert trail(station, "sign in:") == [
        "(sign-in): Failed to sign in: lee, on 12/21/2026 at 14:30:00 CST",
        "(sign-in): Failed to sign in: an unknown or disabled user name, "
        "on 12/21/2026 at 14:37:00 CST",
        "sgt: Signed in: in the window",
    ]


def test_a_script_is_audited_only_when_it_follows_a_failure(station):
    before = station.log.journal.last_arrival
    enter(station, "lee").close()
    assert station.log.journal.last_arrival == before
    refusal(station, "lee")
    enter(station, "lee").close()
    assert trail(station, "Signed in") == ["lee: Signed in: from a script"]


def test_a_flood_of_failures_is_counted_and_not_all_kept(station, monkeypatch):
    monkeypatch.setattr(failures, "_MOST_KEPT", 3)
    for _ in range(10):
        refusal(station, "nobody")
    enter(station, "lee").close()
    first, *rest = trail(station, "Failed")
    assert "7 earlier ones" in first and len(rest) == 3


@pytest.mark.parametrize(
    "content",
    [b"", b"\xff{", b"[]", b'{"waiting":[{"id":"1","who":"lee","at":99999999999999999999}]}'],
)
def test_a_damaged_tally_keeps_nobody_out(station, content):
    station.folder.failed_sign_ins.write_bytes(content)
    enter(station, "lee").close()
    assert "do not match" in refusal(station, "lee")


def test_a_full_disk_keeps_nobody_from_signing_in_and_still_counts(station, fill_the_disk):
    code = sealed_code(station, Seal.EMERGENCY)
    with pytest.MonkeyPatch.context() as patch:
        fill_the_disk(patch)
        strike_out(station, "lee")
        assert "is locked" in refusal(station, "lee", WORDS)
        enter(station, "sgt", way=Way.WINDOW).close()
        sign_in_by_code(station.folder.path, "Lee", code, way=Way.WINDOW).close()
    enter(station, "sgt").close()
    assert [lock.user for lock in lockouts(station.agency)] == ["lee"]


@pytest.mark.parametrize("fault", ["full", "read_only"])
def test_every_way_in_works_on_a_real_disk_that_takes_no_write(station, small_disk, fault):
    code = sealed_code(station, Seal.EMERGENCY)
    refusal(station, "lee")
    data = shutil.copytree(station.folder.path, small_disk.path / "data")
    with getattr(small_disk, fault)():
        with pytest.raises(Refused, match="do not match"):
            sign_in(data, "lee", "a wrong guess")
        with sign_in_by_code(data, "Pat", code, way=Way.WINDOW) as signed_in:
            (lock := ScreenLock(signed_in)).lock("by the operator")
            lock.by_password("lee", WORDS)
            assert signed_in.agency.operator == "lee"
        sign_in(data, "lee", WORDS, way=Way.WINDOW).close()


def test_the_code_used_on_a_full_disk_is_announced_once_there_is_room(station, small_disk):
    code = sealed_code(station, Seal.EMERGENCY)
    data = shutil.copytree(station.folder.path, small_disk.path / "data")
    with small_disk.full():
        signed_in = sign_in_by_code(data, "Pat", code, way=Way.WINDOW)
        (lock := ScreenLock(signed_in)).catch_up()
        assert trail(signed_in, "with sheet") == []
    with signed_in:
        lock.catch_up()
        lock.catch_up()
        (entry,) = trail(signed_in, "with sheet")
        assert entry.startswith("Pat (emergency code): Signed in")
        assert any("Pat signed in" in alert.text for alert in alerts_at(signed_in).values())


def test_a_tally_that_could_not_be_cleared_locks_and_is_audited_only_once(station):
    strike_out(station, "lee")
    tally = station.folder.failed_sign_ins.read_bytes()
    release(station.agency, station.folder, "lee")
    station.folder.failed_sign_ins.write_bytes(tally)
    enter(station, "lee").close()
    assert len(trail(station, "Failed")) == 5


def test_a_locked_screen_opens_with_the_disk_full_and_the_key_files_gone(station, fill_the_disk):
    lock = ScreenLock(station)
    fill_the_disk()
    lock.lock("by the operator")
    for path in station.folder.key_files:
        path.unlink()
    lock.by_password("lee", WORDS)
    assert station.agency.operator == "lee"


def test_the_lock_screen_does_not_tell_a_guesser_when_a_locked_password_is_right(station):
    lock, said = ScreenLock(station), []
    for password in (*"abcdef", WORDS):
        with pytest.raises(Refused) as refused:
            lock.by_password("lee", password)
        said.append(str(refused.value))
    assert len(set(said[4:])) == 1 and station.agency.operator == OPERATOR


def test_a_dispatch_position_in_a_secure_room_may_turn_the_idle_lock_off(station, other):
    set_access(station, minutes=10, secure_room=True)
    sync(station, other)
    assert (idle_minutes(station.agency), idle_minutes(other.agency)) == (None, 10)
    assert trail(other, "secure room") == ["jdoe: Turned the idle lock off, in a secure room, at B"]
    choose_job(station.agency, Job.CALL_TAKING)
    assert idle_minutes(station.agency) == 10
    with pytest.raises(Refused, match="dispatches"):
        set_access(station, secure_room=True)
    with pytest.raises(Refused, match="1 to 720"):
        set_access(station, minutes=0)


def test_the_notice_can_be_read_at_every_position_before_its_store_is_open(station, other):
    for notice in ("Authorized use only.\nSolo uso autorizado: ñ.", ""):
        set_access(station, notice=notice)
        sync(station, other)
        assert read_notice(station.folder) == read_notice(other.folder) == notice
