import errno
import shutil
from pathlib import Path

import pytest

from cadfallback.access import failures
from cadfallback.access.idle_lock import idle_minutes, set_access
from cadfallback.access.lockouts import lockouts, release
from cadfallback.access.notice import read_notice
from cadfallback.access.records import CodeKind, Lockout, SealedCode, access_rules, sheets_of
from cadfallback.agency.people import Job, Role
from cadfallback.agency.positions import choose_job
from cadfallback.dispatch.declarations.check import CheckState
from cadfallback.errors import Refused, StoreFault
from cadfallback.log.log import Log
from cadfallback.session.recovery_key import recover
from cadfallback.session.screen_lock import ScreenLock
from cadfallback.session.signing_in import SignInSource, sign_in, sign_in_by_code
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
from tests.support.refusals import refused


@pytest.fixture(autouse=True)
def staff(session):
    hire(session, "lee", Role.DISPATCHER)
    hire(session, "sgt", Role.SUPERVISOR)


@pytest.fixture
def other(session, tmp_path):
    with second_laptop(session, tmp_path / "c") as other:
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
def until_released(session):
    """Chooses so, and gives the emergency code that it takes."""
    code = sealed_code(session, CodeKind.EMERGENCY)
    set_access(session, lock_until_released=True)
    return code


@pytest.mark.parametrize("is_recorded", [False, True])
def test_by_default_everyone_gets_in_again_after_five_minutes(session, clock, is_recorded):
    sealed_code(session, CodeKind.RECOVERY), sealed_code(session, CodeKind.EMERGENCY)
    staff = {"lee": WORDS, "sgt": WORDS, OPERATOR: PASSWORD}
    for user in staff:
        strike_out(session, user)
    clock.advance(minutes=4)
    for user, password in staff.items():
        assert "in 5 minutes" in refusal(session, user, password if is_recorded else "wrong again")
    clock.advance(minutes=1)
    for user in staff:
        assert "do not match" in refusal(session, user)
    for user, password in staff.items():
        enter(session, user, password).close()
    assert len(trail(session, "Locked the account")) == 3


def test_a_lock_stored_with_no_rule_lapses_and_a_later_choice_does_not_revive_it(session, clock):
    session.agency.save(Lockout("old", user="lee", at=clock.now, position="B"))
    clock.advance(minutes=5)
    sealed_code(session, CodeKind.EMERGENCY)
    set_access(session, lock_until_released=True)
    enter(session, "lee").close()


def test_a_lock_from_a_clock_far_ahead_hides_no_real_one(session, clock):
    session.agency.save(Lockout("ahead", user="lee", at=clock.now * 2, position="C"))
    strike_out(session, "lee")
    assert "is locked" in refusal(session, "lee", WORDS)


def test_until_released_cannot_be_chosen_without_an_emergency_code(session):
    with refused("emergency-code-needed"):
        set_access(session, lock_until_released=True)
    assert not access_rules(session.agency).lock_until_released


@pytest.mark.parametrize("fate", ["used", "gone"])
def test_until_released_stops_holding_with_the_emergency_code(session, clock, until_released, fate):
    strike_out(session, "lee")
    clock.advance(hours=1)
    assert "is locked" in refusal(session, "lee", WORDS)
    if fate == "used":
        sign_in_by_code(session.folder.path, "Pat", until_released, clock=clock).close()
    else:
        session.agency.remove(SealedCode, sheets_of(session.agency, CodeKind.EMERGENCY)[0].key)
    enter(session, "lee").close()


def test_a_lock_waits_for_a_supervisor_where_that_is_chosen(session, clock, until_released):
    said = strike_out(session, "lee")
    assert "do not match" in said[0] and "One more" in said[3] and "is locked" in said[4]
    clock.advance(hours=500)
    assert refusal(session, "lee", WORDS) == said[4]
    assert check_at(session, "locked").state is CheckState.FAIL
    with enter(session, "sgt") as sgt:
        release(sgt.agency, sgt.folder, "Lee")
        with refused("not-locked"):
            release(sgt.agency, sgt.folder, "lee")
    assert "do not match" in refusal(session, "lee")
    enter(session, "lee").close()
    assert trail(session, "the account of") == [
        "(sign-in): Locked the account of lee, after 5 wrong passwords",
        "sgt: Released the account of lee",
    ]


def test_only_wrong_passwords_in_a_row_count_and_an_empty_one_is_no_guess(session):
    for _ in range(2):
        for password in ("a", "b", "", "c", "", "d"):
            refusal(session, "lee", password)
        enter(session, "lee").close()
    assert lockouts(session.agency) == []


def test_the_emergency_code_still_works_and_releases_nobody(session):
    code = sealed_code(session, CodeKind.EMERGENCY)
    assert "use the emergency code" in strike_out(session, "lee")[-1]
    with (
        sign_in_by_code(session.folder.path, "Lee", code) as lee,
        refused("role-needed", "supervisor"),
    ):
        release(lee.agency, lee.folder, "lee")


def test_a_lock_and_its_release_hold_at_every_position_after_sync(session, other):
    strike_out(other, "lee")
    enter(other, "sgt").close()
    sync(other, session)
    assert "is locked" in refusal(session, "lee", WORDS)
    assert "lee is locked out" in alerts_at(session)["account-locked"].text
    release(session.agency, session.folder, "lee")
    sync(session, other)
    enter(other, "lee").close()


def test_a_release_does_not_undo_a_lock_that_it_had_not_heard_of(session, other):
    for position in (session, other):
        strike_out(position, "lee")
    release(session.agency, session.folder, "lee")
    enter(other, "sgt").close()
    sync(session, other)
    assert [[lock.position for lock in lockouts(p.agency)] for p in (session, other)] == [["C"]] * 2


def test_the_recovery_key_releases_the_only_administrator(session, clock, until_released):
    key = sealed_code(session, CodeKind.RECOVERY)
    strike_out(session, "sgt"), strike_out(session, OPERATOR)
    clock.advance(hours=1)
    assert "recovery key" in refusal(session, OPERATOR, PASSWORD)
    recover(session.folder.path, key, OPERATOR, "a wholly new phrase", clock=clock)
    enter(session, OPERATOR, "a wholly new phrase").close()


@pytest.mark.parametrize("minutes", [5, -600_000])
def test_a_lock_that_nobody_could_release_lapses_whatever_the_clock_does(
    session, clock, until_released, minutes
):
    strike_out(session, "sgt"), strike_out(session, OPERATOR)
    assert "in 5 minutes" in refusal(session, OPERATOR, PASSWORD)
    clock.advance(minutes=minutes)
    enter(session, OPERATOR, PASSWORD).close()
    sealed_code(session, CodeKind.RECOVERY)
    assert [lock.user for lock in lockouts(session.agency)] == ["sgt"]


def test_failures_reach_the_audit_with_their_own_times_and_never_with_what_was_typed(
    session, clock
):
    refusal(session, "lee")
    clock.advance(minutes=7)
    refusal(session, "my secret typed too soon")
    assert b"secret" not in session.folder.failed_sign_ins.read_bytes()
    clock.advance(hours=5)
    enter(session, "sgt", source=SignInSource.WINDOW).close()
    assert trail(session, "sign in:") == [
        "(sign-in): Failed to sign in: lee, on 12/21/2026 at 14:30:00 CST",
        "(sign-in): Failed to sign in: an unknown or disabled user name, "
        "on 12/21/2026 at 14:37:00 CST",
        "sgt: Signed in: in the window",
    ]


def test_a_script_is_audited_only_when_it_follows_a_failure(session):
    before = session.log.journal.last_arrival
    enter(session, "lee").close()
    assert session.log.journal.last_arrival == before
    refusal(session, "lee")
    enter(session, "lee").close()
    assert trail(session, "Signed in") == ["lee: Signed in: from a script"]


def test_a_flood_of_failures_is_counted_and_not_all_kept(session, monkeypatch):
    monkeypatch.setattr(failures, "_MOST_KEPT", 3)
    for _ in range(10):
        refusal(session, "nobody")
    enter(session, "lee").close()
    first, *rest = trail(session, "Failed")
    assert "7 earlier ones" in first and len(rest) == 3


@pytest.mark.parametrize(
    "content",
    [b"", b"\xff{", b"[]", b'{"waiting":[{"id":"1","who":"lee","at":99999999999999999999}]}'],
)
def test_a_damaged_file_of_failures_keeps_nobody_out(session, content):
    session.folder.failed_sign_ins.write_bytes(content)
    enter(session, "lee").close()
    assert "do not match" in refusal(session, "lee")


def test_a_full_disk_keeps_nobody_from_signing_in_and_still_counts(session, fill_the_disk):
    code = sealed_code(session, CodeKind.EMERGENCY)
    with pytest.MonkeyPatch.context() as patch:
        fill_the_disk(patch)
        strike_out(session, "lee")
        assert "is locked" in refusal(session, "lee", WORDS)
        enter(session, "sgt", source=SignInSource.WINDOW).close()
        sign_in_by_code(session.folder.path, "Lee", code, source=SignInSource.WINDOW).close()
    enter(session, "sgt").close()
    assert [lock.user for lock in lockouts(session.agency)] == ["lee"]


@pytest.mark.parametrize("fault", ["full", "read_only"])
def test_every_way_in_works_on_a_real_disk_that_takes_no_write(session, small_disk, fault):
    code = sealed_code(session, CodeKind.EMERGENCY)
    refusal(session, "lee")
    data = shutil.copytree(session.folder.path, small_disk.path / "data")
    with getattr(small_disk, fault)():
        with refused("wrong-password"):
            sign_in(data, "lee", "a wrong guess")
        with sign_in_by_code(data, "Pat", code, source=SignInSource.WINDOW) as signed_in:
            (lock := ScreenLock(signed_in)).lock("by the operator")
            lock.by_password("lee", WORDS)
            assert signed_in.agency.operator == "lee"
        sign_in(data, "lee", WORDS, source=SignInSource.WINDOW).close()


def test_the_code_used_on_a_full_disk_is_announced_once_there_is_room(session, small_disk):
    code = sealed_code(session, CodeKind.EMERGENCY)
    data = shutil.copytree(session.folder.path, small_disk.path / "data")
    with small_disk.full():
        signed_in = sign_in_by_code(data, "Pat", code, source=SignInSource.WINDOW)
        (lock := ScreenLock(signed_in)).catch_up()
        assert trail(signed_in, "with sheet") == []
    with signed_in:
        lock.catch_up()
        lock.catch_up()
        (entry,) = trail(signed_in, "with sheet")
        assert entry.startswith("Pat (emergency code): Signed in")
        assert any("Pat signed in" in alert.text for alert in alerts_at(signed_in).values())


def test_failures_that_could_not_be_cleared_lock_and_are_audited_only_once(session):
    strike_out(session, "lee")
    failures = session.folder.failed_sign_ins.read_bytes()
    release(session.agency, session.folder, "lee")
    session.folder.failed_sign_ins.write_bytes(failures)
    enter(session, "lee").close()
    assert len(trail(session, "Failed")) == 5


def test_a_locked_screen_opens_with_the_disk_full_and_the_key_files_gone(session, fill_the_disk):
    lock = ScreenLock(session)
    fill_the_disk()
    lock.lock("by the operator")
    for path in session.folder.key_files:
        path.unlink()
    lock.by_password("lee", WORDS)
    assert session.agency.operator == "lee"


def test_the_lock_screen_does_not_tell_a_guesser_when_a_locked_password_is_right(session):
    lock, said = ScreenLock(session), []
    for password in (*"abcdef", WORDS):
        with pytest.raises(Refused) as caught:
            lock.by_password("lee", password)
        said.append(str(caught.value))
    assert len(set(said[4:])) == 1 and session.agency.operator == OPERATOR


def test_a_dispatch_position_in_a_secure_room_may_turn_the_idle_lock_off(session, other):
    set_access(session, minutes=10, secure_room=True)
    sync(session, other)
    assert (idle_minutes(session.agency), idle_minutes(other.agency)) == (None, 10)
    assert trail(other, "secure room") == ["jdoe: Turned the idle lock off, in a secure room, at B"]
    choose_job(session.agency, Job.CALL_TAKING)
    assert idle_minutes(session.agency) == 10
    with refused("idle-lock-required"):
        set_access(session, secure_room=True)
    with refused("idle-minutes", "1 to 720"):
        set_access(session, minutes=0)


def test_the_notice_can_be_read_at_every_position_before_its_store_is_open(session, other):
    for notice in ("Authorized use only.\nSolo uso autorizado: ñ.", ""):
        set_access(session, notice=notice)
        sync(session, other)
        assert read_notice(session.folder) == read_notice(other.folder) == notice
