"""What is remembered of the last check, and what can be told from it with no password.

It is kept in the clear, so it holds only the checks' titles, states and dates.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from typing import Final

import msgspec

from cadfallback.agency.rules import ReadinessRules
from cadfallback.clock import SECOND_MS, Instant, date_text, local, zone_named
from cadfallback.dispatch.declarations.check import CheckState, ReadinessCheck, in_order
from cadfallback.errors import Problem
from cadfallback.files import read_small, written_whole
from cadfallback.log.event import UNDECODABLE, StoredInstant
from cadfallback.log.folder import DataFolder
from cadfallback.log.keyring import read_keyring
from cadfallback.readiness.laptop import SET_THE_CLOCK, disk_check
from cadfallback.wording import roughly

STORE: Final = ReadinessCheck("store", "Store", CheckState.UNKNOWN, "")

_SIGN_IN: Final = "Open Plans, Readiness in the window, or run readiness with the password."
_DEFAULTS: Final = ReadinessRules("")


class RememberedCheck(msgspec.Struct, frozen=True):
    key: str
    title: str
    state: CheckState
    due_on: date | None


class LastCheck(msgspec.Struct, frozen=True):
    at: StoredInstant = 0
    timezone: str = "UTC"
    disk_mib: int = _DEFAULTS.disk_mib
    clock_seconds: int = _DEFAULTS.clock_seconds
    verified_at: StoredInstant | None = None
    is_sound: bool = False
    checks: tuple[RememberedCheck, ...] = ()


def read_last_check(folder: DataFolder) -> LastCheck:
    """Reads what was remembered of the last check. A damaged file counts as none."""
    try:
        last = msgspec.json.decode(read_small(folder.readiness), type=LastCheck)
        zone_named(last.timezone)
    except (OSError, Problem, *UNDECODABLE):
        return LastCheck()
    return last


def remember(folder: DataFolder, last: LastCheck, checks: Sequence[ReadinessCheck]) -> None:
    """Saves the results if it can. A full or read-only disk must not keep them from being told."""
    kept = tuple(RememberedCheck(one.key, one.title, one.state, one.due_on) for one in checks)
    with suppress(Problem), written_whole(folder.readiness) as stream:
        stream.write(msgspec.json.encode(msgspec.structs.replace(last, checks=kept)))


def checks_signed_out(
    folder: DataFolder, now: Instant, fault: ReadinessCheck | None = None
) -> list[ReadinessCheck]:
    """Makes the checks that need no password. `fault` is why signing in failed, if it did."""
    if not folder.is_set_up:
        text = f"CAD Fallback is not set up in {folder.path}."
        remedy = "Open the window to set it up, or name the data folder with --data."
        return [STORE._replace(state=CheckState.FAIL, text=text, remedy=remedy)]
    last = read_last_check(folder)
    checks = [_store_check(folder), disk_check(folder, last.disk_mib)]
    checks += (_clock_check(last, now), *_from_last_time(last, now))
    if fault is not None:
        checks = [fault, *(one for one in checks if one.key != fault.key)]
    return in_order(checks)


def _store_check(folder: DataFolder) -> ReadinessCheck:
    remedy = "Restore a backup, or join this laptop again from another position."
    try:
        read_keyring(folder)
    except Problem as problem:
        return STORE._replace(state=CheckState.FAIL, text=str(problem), remedy=remedy)
    if folder.has_lost_store:
        remedy = "Sign in, and a fresh one is started and refilled."
        return STORE._replace(
            state=CheckState.FAIL, text="It is missing, empty or damaged.", remedy=remedy
        )
    text = "It is there, with its keys. It cannot be verified without a password."
    return STORE._replace(text=text, remedy=_SIGN_IN)


def _clock_check(last: LastCheck, now: Instant) -> ReadinessCheck:
    check = ReadinessCheck(
        "clock", "Clock", CheckState.UNKNOWN, "It cannot be compared without a password."
    )
    if last.clock_seconds and last.at - now > last.clock_seconds * SECOND_MS:
        text = f"It reads {roughly(last.at - now)} earlier than it did at the last full check."
        return check._replace(state=CheckState.FAIL, text=text, remedy=SET_THE_CLOCK)
    return check


def _from_last_time(last: LastCheck, now: Instant) -> Iterator[ReadinessCheck]:
    """Yields the last full check's items. Those that failed then, or are now overdue, fail."""
    if not last.checks:
        text = "No full check has been made here, so no due date is known."
        yield ReadinessCheck("records", "Lists and schedule", CheckState.UNKNOWN, text)
    zone = zone_named(last.timezone)
    then = f"At the last full check, on {date_text(local(last.at, zone).date())},"
    for one in last.checks:
        is_overdue = one.due_on is not None and one.due_on < local(now, zone).date()
        has_failed = one.state is CheckState.FAIL
        # These have been looked at afresh. Only a store that failed to verify is not seen again.
        if one.key in ("disk", "clock") or (one.key == STORE.key and not has_failed):
            continue
        said = "it failed" if has_failed else "it had not failed"
        if one.due_on is not None:
            said = f"it was due by {date_text(one.due_on)}"
        state, remedy = (
            (CheckState.FAIL, _SIGN_IN) if has_failed or is_overdue else (CheckState.UNKNOWN, "")
        )
        yield ReadinessCheck(one.key, one.title, state, f"{then} {said}.", remedy, one.due_on)
