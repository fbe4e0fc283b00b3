"""The checks of the laptop itself: its store, disk and clock, and its contact with the others."""

import os
import shutil
from collections.abc import Iterator
from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.agency.people import Position
from cadfallback.agency.positions import other_positions
from cadfallback.clock import DAY_MS, SECOND_MS, local
from cadfallback.dispatch.declarations.check import CheckState, Inspection, ReadinessCheck
from cadfallback.files import stored_bytes
from cadfallback.log.event import Subject
from cadfallback.log.folder import DataFolder
from cadfallback.wording import counted, listed, mebibytes, roughly

SET_THE_CLOCK: Final = "Check the date and time in the system's settings, against a phone."

_NEWEST_EVENTS: Final = 200
_LONG_IDLE_MS: Final = 2 * 365 * DAY_MS
_CLOCK_FACT: Final = "clock-right-at-arrival"


def disk_check(folder: DataFolder, least_mib: int) -> ReadinessCheck:
    check = ReadinessCheck(
        "disk", "Disk", CheckState.FAIL, "", "Delete or move other files on this disk."
    )
    if not all(os.access(path, os.W_OK) for path in (folder.path, folder.store) if path.exists()):
        text = "The data folder cannot be written to, so no call could be saved."
        return check._replace(text=text, remedy=f"Make {folder.path} and its files writable.")
    free, least = shutil.disk_usage(folder.path).free, least_mib << 20
    text = f"{mebibytes(free)} free."
    if free < least:
        return check._replace(text=f"{text} The least is {mebibytes(least)}.")
    if least and free < least + stored_bytes(folder.store):
        text += " An update may need room for a second copy of the store."
        return check._replace(state=CheckState.ADVICE, text=text)
    return check._replace(state=CheckState.PASS, text=text)


def _clock_check(it: Inspection) -> ReadinessCheck:
    reading = f"It reads {local(it.now, it.agency.zone):%m/%d/%Y %H:%M %Z}."
    doubts = [*_against_events(it), *_against_peers(it)] if it.rules.clock_seconds else []
    states = {state for state, _ in doubts}
    state = next((one for one in CheckState if one in states), CheckState.PASS)
    text = " ".join((reading, *(text for _, text in doubts)))
    return ReadinessCheck("clock", "Clock", state, text, SET_THE_CLOCK)


def confirm_clock(agency: Agency) -> None:
    """Records that the clock is right, so that earlier entries no longer count against it."""
    agency.log.set_fact(_CLOCK_FACT, agency.log.journal.last_arrival)


def laptop_checks(it: Inspection) -> Iterator[ReadinessCheck]:
    yield from _membership_checks(it)
    yield disk_check(it.context.folder, it.rules.disk_mib)
    yield _clock_check(it)
    yield from _sync_checks(it)


def _membership_checks(it: Inspection) -> Iterator[ReadinessCheck]:
    """Yields a check only if this position is revoked, or its version is too old."""
    log = it.agency.log
    if not log.membership.is_member(log.identity.position):
        text = "This position has been revoked. What is entered here reaches no other."
        remedy = "Enroll a new position, and join it from this laptop in a new data folder."
        yield ReadinessCheck("revoked", "This position", CheckState.FAIL, text, remedy)
    if count := log.journal.unread_count:
        text = f"A newer version wrote {counted(count, 'entry', 'entries')} that this cannot show."
        yield ReadinessCheck(
            "version", "Version", CheckState.FAIL, text, "Update CAD Fallback on this laptop."
        )


def _sync_checks(it: Inspection) -> Iterator[ReadinessCheck]:
    """Checks when each other position was last heard from.

    A bundle shows only when that position last made an entry, and that is what counts.
    """
    for position in other_positions(it.agency) if it.rules.sync_days else ():
        code, contact = position.code, it.heard.get(position.key)
        event = it.agency.log.journal.last_from(position.id)
        last = it.latest((contact.at if contact else None, event.entered_at if event else None))
        remedy = (
            f"Start {code} on the same network as this laptop, or carry a bundle each way. "
            "If it is gone for good, revoke it."
        )
        if last is None:
            enrolled_at = it.first_known(Subject(False, Position.topic, position.key))
            state, due_on, _ = it.age_limit(enrolled_at, it.rules.sync_days)
            state = CheckState.ADVICE if state is CheckState.PASS else state
            text = f"Enrolled {it.when(enrolled_at)}, and never heard from."
        else:
            state, due_on, due = it.age_limit(last, it.rules.sync_days)
            text = f"Last in touch {it.when(last)}.{due}"
        yield ReadinessCheck("sync", f"Position {code}", state, text, remedy, due_on, code)


def _against_events(it: Inspection) -> Iterator[tuple[CheckState, str]]:
    """Compares the clock with the newest entries.

    One other position's entries are not enough to fail it: that one may be wrong.
    """
    log = it.agency.log
    events = log.journal.latest(_NEWEST_EVENTS, log.fact(_CLOCK_FACT) or 0)
    ahead = [e for e in events if e.entered_at - it.now > it.rules.clock_seconds * SECOND_MS]
    if ahead:
        codes, lead = sorted({e.position for e in ahead}), max(e.entered_at for e in ahead) - it.now
        state = CheckState.FAIL if log.identity.code in codes or codes[1:] else CheckState.ADVICE
        yield state, f"Entries made at {listed(codes)} are dated up to {roughly(lead)} after that."
    elif events and (idle := it.now - max(e.entered_at for e in events)) > _LONG_IDLE_MS:
        yield CheckState.ADVICE, f"That is {roughly(idle)} after the newest entry."


def _against_peers(it: Inspection) -> Iterator[tuple[CheckState, str]]:
    """Compares the clock with those of the positions heard from within a day.

    It fails unless one of them agrees with it.
    """
    contacts = ((one.code, it.heard.get(one.key)) for one in other_positions(it.agency))
    leads = {
        code: last.ahead_ms for code, last in contacts if last and abs(it.now - last.at) < DAY_MS
    }
    differing = {c: ms for c, ms in leads.items() if abs(ms) > it.rules.clock_seconds * SECOND_MS}
    if differing:
        each = (
            f"{code}'s was {roughly(abs(ms))} {'ahead' if ms > 0 else 'behind'}"
            for code, ms in differing.items()
        )
        yield (
            CheckState.FAIL if differing == leads else CheckState.ADVICE,
            f"When last heard, {listed(each)}.",
        )
