"""Locked accounts: how failures become a lock that every position knows, and releasing one."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Final

from msgspec.structs import replace

from cadfallback.access.expiry import has_expired
from cadfallback.access.failures import (
    LAPSE_MINUTES,
    STRIKES,
    FailedSignIn,
    FailedSignIns,
    end_run,
    has_lapsed,
    read_tally,
    strike_off,
)
from cadfallback.access.records import CodeKind, Lockout, access_rules, has_unused
from cadfallback.agency.agency import Agency
from cadfallback.agency.operators import KeyFileOwner, operator_named, reset_password
from cadfallback.agency.people import RECOVERY_OPERATOR, Operator, Role, operator_key
from cadfallback.clock import EARLIEST, LATEST, Instant, local
from cadfallback.errors import Problem, Refused
from cadfallback.log.folder import DataFolder

DOOR: Final = "(sign-in)"
"""Failures are entered under this name, since whoever opens the store next did not make them."""

_AUDITED_FACT: Final = "last-failure-audited"


def lockouts(agency: Agency, recorded: Sequence[Lockout] | None = None) -> list[Lockout]:
    """Those in force, the latest of each account. Each says whether it waits for a release."""
    recorded = agency.records.all(Lockout) if recorded is None else recorded
    locks = sorted((one for one in recorded if agency.role_of(one.user)), key=lambda one: one.at)
    waiting, now = _waiting_for_release(agency, locks), agency.log.now()
    timed = (replace(one, until_released=False) for one in locks if not has_lapsed(one.at, now))
    return list({lock.user: lock for lock in (*timed, *waiting)}.values())


def locks_wait_for_release(agency: Agency) -> bool:
    """Whether that is chosen, and an unused emergency code would still let calls be taken."""
    return access_rules(agency).lock_until_released and has_unused(agency, CodeKind.EMERGENCY)


def lock_rule_text(agency: Agency) -> str:
    lead = f"After {STRIKES} wrong passwords in a row, an account is locked"
    if locks_wait_for_release(agency):
        return f"{lead} until a supervisor releases it."
    is_chosen = access_rules(agency).lock_until_released
    why = ", since there is no unused emergency code" if is_chosen else ""
    return f"{lead} for {LAPSE_MINUTES} minutes{why}."


def _waiting_for_release(agency: Agency, locks: Sequence[Lockout]) -> list[Lockout]:
    """Where nobody could release an administrator, theirs lapses whatever was chosen."""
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
    """It counts a lock that could not be stored yet."""
    recorded = [*agency.records.all(Lockout), *_unrecorded(agency, read_tally(folder))]
    return any(lock.user == user for lock in lockouts(agency, recorded))


def record_failures(agency: Agency, folder: DataFolder) -> None:
    """Brings them into the audit and the shared locks. If that cannot be saved, they wait."""
    tally = read_tally(folder)
    struck_out = [user for user, run in tally.runs.items() if run.lock]
    if not (tally.waiting or struck_out):
        return
    door = Agency(agency.log, agency.records, DOOR)
    with suppress(Problem):
        with door.log.act():
            _audit(door, tally)
            already = {lock.user for lock in lockouts(door)}
            for lock in _unrecorded(door, tally):
                if lock.user not in already:
                    door.save(lock)
                    detail = f"{lock.user}, after {STRIKES} wrong passwords"
                    door.audit("account-locked", detail, drill=False, at=lock.at)
        strike_off(folder, tally.waiting)
        for user in already.union(struck_out):
            end_run(folder, user)


def release(agency: Agency, folder: DataFolder, user: str) -> None:
    user = operator_named(agency, user).key
    if not clear_locks(agency, folder, user):
        raise Refused(
            "not-locked", f"{user} is not locked. If they cannot sign in, reset their password."
        )


def reset_and_release(laptop: KeyFileOwner, user: str, password: str) -> None:
    """A forgotten password is the usual cause of a lock, which would outlast the new one."""
    reset_password(laptop, user, password)
    clear_locks(laptop.agency, laptop.agency.log.folder, operator_key(user))


def forget_lapsed_locks(agency: Agency) -> None:
    """Those of whoever has just got in, which could come back with the next sealed sheet."""
    for lock in agency.records.all(Lockout):
        if lock.user == agency.operator:
            agency.remove(Lockout, lock.key)


def clear_locks(agency: Agency, folder: DataFolder, user: str) -> bool:
    """Says whether there were any."""
    if agency.operator != RECOVERY_OPERATOR:
        agency.require(Role.SUPERVISOR, "release a locked account")
    record_failures(agency, folder)
    with agency.log.act():
        locks = [lock for lock in agency.records.all(Lockout) if lock.user == user]
        for lock in locks:
            agency.remove(Lockout, lock.key)
        if locks:
            agency.audit("account-released", user, drill=False)
    end_run(folder, user)
    return bool(locks)


def _unrecorded(agency: Agency, tally: FailedSignIns) -> list[Lockout]:
    """Each is named for its last failure, so a tally that cannot be cleared locks only once."""
    return [
        Lockout(
            run.lock.id,
            user=user,
            at=_plausible(agency, run.lock),
            position=agency.log.identity.code,
            until_released=locks_wait_for_release(agency),
        )
        for user, run in tally.runs.items()
        if run.lock and agency.records.get(Lockout, run.lock.id) is None
    ]


def _audit(door: Agency, tally: FailedSignIns) -> None:
    ids = [failure.id.encode() for failure in tally.waiting]
    last = door.log.fact(_AUDITED_FACT)
    done = ids.index(last) + 1 if last in ids else 0
    if tally.dropped and not done:
        door.audit("sign-in-failed", f"{tally.dropped:,} earlier ones, not kept", drill=False)
    for failure in tally.waiting[done:]:
        at = _plausible(door, failure)
        detail = f"{failure.who}, on {local(at, door.zone):%m/%d/%Y at %H:%M:%S %Z}"
        door.audit("sign-in-failed", detail, drill=False, at=at)
    if ids:
        door.log.set_fact(_AUDITED_FACT, ids[-1])


def _plausible(agency: Agency, failure: FailedSignIn) -> Instant:
    """A time that the log would refuse must not keep the rest out of it."""
    return failure.at if EARLIEST <= failure.at <= LATEST else agency.log.now()
