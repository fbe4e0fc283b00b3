"""Locked accounts: how failures become a lock that every position knows, and releasing one."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Final

from msgspec.structs import replace

from cadfallback.access.expiry import has_expired
from cadfallback.access.failures import (
    FAILURES_TO_LOCK,
    LOCK_MINUTES,
    FailedSignIn,
    FailedSignIns,
    end_streak,
    has_lapsed,
    read_failures,
    remove_audited,
)
from cadfallback.access.records import CodeKind, Lockout, access_rules, has_unused
from cadfallback.agency.agency import Agency
from cadfallback.agency.operators import KeyFileOwner, operator_named, reset_password
from cadfallback.agency.people import RECOVERY_OPERATOR, Operator, Role, operator_key
from cadfallback.clock import EARLIEST, LATEST, Instant, local
from cadfallback.errors import Problem, Refused
from cadfallback.log.folder import DataFolder

FAILURES_AUTHOR: Final = "(sign-in)"
"""Failures are entered under this name, since whoever opens the store next did not make them."""

_AUDITED_FACT: Final = "last-failure-audited"


def lockouts(agency: Agency, recorded: Sequence[Lockout] | None = None) -> list[Lockout]:
    """Returns each account's latest lock in force. Each says whether it waits for a release."""
    recorded = agency.records.all(Lockout) if recorded is None else recorded
    locks = sorted((one for one in recorded if agency.role_of(one.user)), key=lambda one: one.at)
    waiting, now = _waiting_for_release(agency, locks), agency.log.now()
    timed = (replace(one, until_released=False) for one in locks if not has_lapsed(one.at, now))
    return list({lock.user: lock for lock in (*timed, *waiting)}.values())


def locks_wait_for_release(agency: Agency) -> bool:
    """Says whether locks last until released.

    That must be chosen, and there must be an unused emergency code with which to take calls.
    """
    return access_rules(agency).lock_until_released and has_unused(agency, CodeKind.EMERGENCY)


def lock_rule_text(agency: Agency) -> str:
    lead = f"After {FAILURES_TO_LOCK} wrong passwords in a row, an account is locked"
    if locks_wait_for_release(agency):
        return f"{lead} until a supervisor releases it."
    is_chosen = access_rules(agency).lock_until_released
    why = ", since there is no unused emergency code" if is_chosen else ""
    return f"{lead} for {LOCK_MINUTES} minutes{why}."


def _waiting_for_release(agency: Agency, locks: Sequence[Lockout]) -> list[Lockout]:
    """Returns the locks that last until released.

    Where nobody could release an administrator, theirs lapses whatever was chosen.
    """
    locks = [lock for lock in locks if lock.until_released]
    if not (locks and locks_wait_for_release(agency)):
        return []
    free = agency.credentials().keys() - {lock.user for lock in locks}
    roles = (agency.role_of(user) for user in free if not has_expired(agency, user))
    if has_unused(agency, CodeKind.RECOVERY) or any(r and r.covers(Role.SUPERVISOR) for r in roles):
        return locks
    return [lock for lock in locks if agency.role_of(lock.user) is not Role.ADMINISTRATOR]


def account_status(agency: Agency, operator: Operator, locked: Collection[str]) -> str:
    if operator.key in locked:
        return "locked"
    return "password expired" if has_expired(agency, operator.key) else operator.status


def is_locked(agency: Agency, folder: DataFolder, user: str) -> bool:
    """Says whether the account is locked, counting a lock that could not be stored yet."""
    recorded = [*agency.records.all(Lockout), *_unrecorded(agency, read_failures(folder))]
    return any(lock.user == user for lock in lockouts(agency, recorded))


def record_failures(agency: Agency, folder: DataFolder) -> None:
    """Moves failed sign-ins into the audit and the shared locks, or leaves them waiting."""
    failures = read_failures(folder)
    locked_out = [user for user, streak in failures.runs.items() if streak.lock]
    if not (failures.waiting or locked_out):
        return
    recorder = Agency(agency.log, agency.records, FAILURES_AUTHOR)
    with suppress(Problem):
        with recorder.log.act():
            _audit(recorder, failures)
            already = {lock.user for lock in lockouts(recorder)}
            for lock in _unrecorded(recorder, failures):
                if lock.user not in already:
                    recorder.save(lock)
                    detail = f"{lock.user}, after {FAILURES_TO_LOCK} wrong passwords"
                    recorder.audit("account-locked", detail, drill=False, at=lock.at)
        remove_audited(folder, failures.waiting)
        for user in already.union(locked_out):
            end_streak(folder, user)


def release(agency: Agency, folder: DataFolder, user: str) -> None:
    user = operator_named(agency, user).key
    if not clear_locks(agency, folder, user):
        raise Refused(
            "not-locked", f"{user} is not locked. If they cannot sign in, reset their password."
        )


def reset_and_release(laptop: KeyFileOwner, user: str, password: str) -> None:
    """Resets a password and releases the account, whose lock would outlast the reset."""
    reset_password(laptop, user, password)
    clear_locks(laptop.agency, laptop.agency.log.folder, operator_key(user))


def forget_lapsed_locks(agency: Agency) -> None:
    """Removes the operator's old locks, which could come back with the next sealed sheet."""
    remover = Agency(agency.log, agency.records, FAILURES_AUTHOR) if agency.is_viewer else agency
    for lock in agency.records.all(Lockout):
        if lock.user == agency.operator:
            remover.remove(Lockout, lock.key)


def clear_locks(agency: Agency, folder: DataFolder, user: str) -> bool:
    """Releases an account, and says whether it had any locks."""
    if agency.operator != RECOVERY_OPERATOR:
        agency.require(Role.SUPERVISOR, "release a locked account")
    record_failures(agency, folder)
    with agency.log.act():
        locks = [lock for lock in agency.records.all(Lockout) if lock.user == user]
        for lock in locks:
            agency.remove(Lockout, lock.key)
        if locks:
            agency.audit("account-released", user, drill=False)
    end_streak(folder, user)
    return bool(locks)


def _unrecorded(agency: Agency, failures: FailedSignIns) -> list[Lockout]:
    """Returns the locks that are not yet in the store.

    Each is named for its last failure, so a file that cannot be cleared locks only once.
    """
    return [
        Lockout(
            streak.lock.id,
            user=user,
            at=_plausible(agency, streak.lock),
            position=agency.log.identity.code,
            until_released=locks_wait_for_release(agency),
        )
        for user, streak in failures.runs.items()
        if streak.lock and agency.records.get(Lockout, streak.lock.id) is None
    ]


def _audit(recorder: Agency, failures: FailedSignIns) -> None:
    ids = [failure.id.encode() for failure in failures.waiting]
    last = recorder.log.fact(_AUDITED_FACT)
    done = ids.index(last) + 1 if last in ids else 0
    if failures.dropped and not done:
        recorder.audit(
            "sign-in-failed", f"{failures.dropped:,} earlier ones, not kept", drill=False
        )
    for failure in failures.waiting[done:]:
        at = _plausible(recorder, failure)
        detail = f"{failure.who}, on {local(at, recorder.zone):%m/%d/%Y at %H:%M:%S %Z}"
        recorder.audit("sign-in-failed", detail, drill=False, at=at)
    if ids:
        recorder.log.set_fact(_AUDITED_FACT, ids[-1])


def _plausible(agency: Agency, failure: FailedSignIn) -> Instant:
    """Returns the failure's time, or now if the log would refuse it and so block the rest."""
    return failure.at if EARLIEST <= failure.at <= LATEST else agency.log.now()
