"""The checks of what an outage draws on: the lists, a backup and the go-kit."""

from collections.abc import Iterable

from cadfallback.agency.agreements import agreements_of
from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.unit_disciplines import evident_disciplines
from cadfallback.checklists.library import checklists_of
from cadfallback.clock import Instant
from cadfallback.directory.contacts import contacts_changed_at, directory_of, fitting, with_partners
from cadfallback.dispatch.declarations.check import CheckState, Inspection, ReadinessCheck
from cadfallback.log.event import Subject
from cadfallback.places.street_files.atlas import street_files
from cadfallback.readiness.go_kit import contents_of
from cadfallback.readiness.records import BackupRecord, DoneRecord, PrintedKit
from cadfallback.wording import counted, listed


def list_checks(it: Inspection) -> Iterable[ReadinessCheck]:
    return filter(None, (_roster_check(it), _streets_check(it), _contacts_check(it)))


def _roster_check(it: Inspection) -> ReadinessCheck:
    units = [unit for unit in it.agency.records.all(RosterUnit) if not unit.agency]
    check = ReadinessCheck(
        "roster", "Roster", CheckState.FAIL, "There are no units.", "Add them in Set-up, Units."
    )
    journal = it.agency.log.journal
    subjects = (Subject(False, RosterUnit.topic, unit.key) for unit in units)
    changes = (event.entered_at for one in subjects for event in journal.latest_about(one, 1))
    check = _aged(it, check, _count(len(units), "unit"), changes, it.rules.roster_days)
    if check.state is CheckState.PASS and (evident := evident_disciplines(units)):
        return check._replace(
            state=CheckState.ADVICE,
            text=f"{check.text} No discipline is set for {counted(len(evident), 'unit')}.",
            remedy="In Set-up, Units, choose Work out disciplines.",
        )
    return check


def _contacts_check(it: Inspection) -> ReadinessCheck:
    count = len(directory_of(it.agency))
    check = ReadinessCheck(
        "contacts", "Contacts", CheckState.FAIL, "There are none.", "Add them in Plans, Directory."
    )
    changes = [contacts_changed_at(it.agency)]
    check = _aged(it, check, _count(count, "contact"), changes, it.rules.contact_days)
    if check.state is CheckState.PASS and (lacking := _nobody_listed_for(it)):
        text = f"The checklists ask for some who are not listed: {listed(lacking)}."
        return check._replace(
            state=CheckState.ADVICE, text=text, remedy="Add them in Plans, Directory."
        )
    return check


def _nobody_listed_for(it: Inspection) -> list[str]:
    contacts = with_partners(directory_of(it.agency), agreements_of(it.agency))
    wanted = (step.contact for one in checklists_of(it.agency) for step in one.steps)
    return [one for one in dict.fromkeys(filter(None, wanted)) if not fitting(contacts, one)]


def _streets_check(it: Inspection) -> ReadinessCheck | None:
    """Checks the street files. A center may do without one, and then there is no check."""
    if not (files := street_files(it.context.atlas)):
        return None
    check = ReadinessCheck("streets", "Street file", CheckState.FAIL, "")
    if unread := [one.file.label for one in files if one.fault]:
        text = f"The {listed(unread)} cannot be read."
        return check._replace(text=text, remedy="Run verify --repair, or import it again.")
    if lacking := [one.file.label for one in files if not one.is_here]:
        text = f"This laptop lacks the newest {listed(lacking)}."
        remedy = "Link it to a position that has it, read a bundle from one, or import it again."
        return check._replace(text=text, remedy=remedy)
    # Zones and aliases rarely change, so it is the newest import that shows they are kept up.
    changes = (one.file.added_at for one in files)
    return _aged(it, check, counted(len(files), "file"), changes, it.rules.street_days)


def _aged(
    it: Inspection, empty: ReadinessCheck, count: str, changes: Iterable[Instant | None], days: int
) -> ReadinessCheck:
    """Checks how long ago a list was changed or confirmed.

    `empty` is the result with no `count`.
    """
    if not count:
        return empty if days else empty._replace(state=CheckState.PASS)
    changed = it.latest(changes) or it.founded_at
    confirmed = it.latest(
        one.at for one in it.agency.records.all(DoneRecord) if one.what == empty.key
    )
    last = max(changed, confirmed or changed)
    state, due_on, due = it.age_limit(last, days)
    text = (
        f"{count}, last {'found right' if last == confirmed else 'changed'} {it.when(last)}.{due}"
    )
    remedy = "Bring it up to date, or look it over and record that it is still right."
    return empty._replace(state=state, text=text, remedy=remedy, due_on=due_on)


def _count(number: int, noun: str) -> str:
    return counted(number, noun) if number else ""


def backup_checks(it: Inspection) -> list[ReadinessCheck]:
    """Checks for a recent backup on another disk. Any position's will do, as each holds all."""
    days, remedy = it.rules.backup_days, "Back up to a USB stick or another disk."
    made = [one for one in it.agency.records.all(BackupRecord) if it.has_come(one.at)]
    if not made:
        state = CheckState.FAIL if days else CheckState.PASS
        return [
            ReadinessCheck(
                "backup", "Backup", state, f"None has been made.{_second_copy(it)}", remedy
            )
        ]
    # A recent backup on another disk counts, even if a newer one is beside the store.
    elsewhere = [
        b for b in made if not b.shares_disk and it.age_limit(b.at, days).state is CheckState.PASS
    ]
    last = max(elsewhere or made, key=lambda one: one.at)
    state, due_on, due = it.age_limit(last.at, days)
    text = f"Made at {last.position} {it.when(last.at)}, as {last.place}.{due}"
    if last.shares_disk and days:
        text += " It is on that laptop's own disk, and would be lost with it."
        state = CheckState.ADVICE if state is CheckState.PASS else state
    return [ReadinessCheck("backup", "Backup", state, text, remedy, due_on)]


def _second_copy(it: Inspection) -> str:
    if it.context.folder.newest_of_second_copy():
        return " The second copy is on this laptop's own disk, and would be lost with it."
    return " This laptop has no second copy either." if it.context.calls.count(drill=False) else ""


def kit_checks(it: Inspection) -> list[ReadinessCheck]:
    """Checks the go-kit's age and contents. A change is only advice, as most is still right."""
    days = it.rules.kit_days
    printed = [one for one in it.agency.records.all(PrintedKit) if it.has_come(one.at)]
    if not printed:
        state, text = CheckState.FAIL if days else CheckState.PASS, "None has been printed."
        return [
            ReadinessCheck("go-kit", "Go-kit", state, text, "Print one, and keep it by the door.")
        ]
    current = contents_of(it.agency).digests
    last = max(printed, key=lambda one: (one.at, one.digests == current))
    state, due_on, due = it.age_limit(last.at, days)
    text = f"Printed {it.when(last.at)}.{due}"
    if changed := [name for name, value in current.items() if last.digests.get(name) != value]:
        text += f" It is out of date: the {listed(changed)} changed since."
        state = CheckState.ADVICE if days and state is CheckState.PASS else state
    remedy = "Print a new one. Keep the old one's blank cards, and destroy the rest of it."
    return [ReadinessCheck("go-kit", "Go-kit", state, text, remedy, due_on)]
