"""Imports any of the agency's lists from a table: first it is read, and then it is saved."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Final, Self

from msgspec.structs import replace

from cadfallback.agency.editing import ImportCount, import_entries
from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.import_checks import overwritten_by, refuse_doubtful
from cadfallback.agency.list_files import LIST_FIELDS, ListFile, read_list
from cadfallback.directory.contact_columns import CONTACT_FIELDS
from cadfallback.directory.contact_files import read_contacts
from cadfallback.directory.editing import import_contacts
from cadfallback.dispatch.calls.lifecycle import add_note
from cadfallback.dispatch.calls.locating import hazard_note
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.units.names import name_reader
from cadfallback.dispatch.units.shifts import start_shift_with
from cadfallback.errors import Refused
from cadfallback.log.event import Event
from cadfallback.log.staging import finish_staged
from cadfallback.log.steps import in_steps
from cadfallback.places.hazard_list import HAZARD_FIELDS, read_hazards
from cadfallback.places.hazards import Hazard, hazards_on
from cadfallback.progress import Progress, no_progress
from cadfallback.tables.mapping import ColumnMap
from cadfallback.tables.table import Row, Table

LIST_KINDS: Final = {**LIST_FIELDS, "hazards": HAZARD_FIELDS, "contacts": CONTACT_FIELDS}


class _ReportingRows(tuple[Row, ...]):
    """A table's rows, which report the progress of whichever reader goes through them."""

    _progress: Progress

    def __new__(cls, rows: Iterable[Row], progress: Progress) -> Self:
        reporting = super().__new__(cls, rows)
        reporting._progress = progress
        return reporting

    def __iter__(self) -> Iterator[Row]:
        for done, row in enumerate(super().__iter__()):
            self._progress(done, len(self))
            yield row


def read_entries(
    context: Context,
    kind: str,
    table: Table,
    columns: ColumnMap,
    priorities: Mapping[str, int],
    kind_of_contact: str = "",
    *,
    drops_numbers: bool = False,
    progress: Progress = no_progress,
) -> ListFile:
    """Reads a table as one of `LIST_KINDS`, and notes what it would overwrite. It saves nothing."""
    agency = context.agency
    table = dataclasses.replace(table, rows=_ReportingRows(table.rows, progress))
    with context.reading():
        if kind == "contacts":
            return read_contacts(agency, table, columns, kind_of_contact, replace=drops_numbers)
        if kind == "hazards":
            return read_hazards(agency, context.atlas, table, columns)
        levels, roster = list(agency.priorities), agency.roster(drill=False)
        meant = name_reader(context.on(drill=False))
        found = read_list(
            kind,
            table,
            columns,
            levels=levels,
            priorities=priorities,
            roster=roster,
            unit_meant=meant,
        )
        doubts, notes = overwritten_by(agency, found.entries)
    return replace(found, notes=(*notes, *found.notes), doubts=doubts)


def save_entries(
    context: Context,
    kind: str,
    found: ListFile,
    progress: Progress = no_progress,
    *,
    insist: bool = False,
) -> ImportCount:
    """Saves the entries in the agency's real lists, which a drill shares."""
    if kind == "contacts":
        return import_contacts(context.agency, found.entries, progress)
    afterward = partial(_note_imported_hazards, context)
    return import_entries(
        context.agency, found.entries, found.fields, progress, insist=insist, afterward=afterward
    )


def finish_import(
    context: Context, update_key_file: Callable[[], None], progress: Progress = no_progress
) -> bool:
    """Saves the rest of an import that was cut short, and says whether there was one."""

    def afterward(first: Event) -> None:
        _note_imported_hazards(context, first)
        update_key_file()

    try:
        return finish_staged(context.agency.log, progress, afterward)
    except Refused as damage:
        context.agency.audit_if_able("import", str(damage))
        raise


def _note_imported_hazards(context: Context, first: Event) -> None:
    """Notes on each open call the warnings that an import has brought there, so that it alerts."""
    context = context.on(drill=False, operator=first.by)

    def is_imported(hazard: Hazard) -> bool:
        events = context.history(Hazard.topic, hazard.key).events
        return any(event.writer == first.writer for event in events)

    def note_on(call_id: str) -> None:
        call = context.find_call(call_id)
        # A partner's call is exported to the partner, and our hazards are not theirs to read.
        if call is None or not call.is_open or call.card.partner:
            return
        hazards = hazards_on(context.agency, context.spots_of(call.card), drill=False)
        known = {hazard.warning for hazard in hazards if not is_imported(hazard)}
        for warning in dict.fromkeys(hazard.warning for hazard in hazards):
            is_noted = any(note.text == hazard_note(warning) for note in call.notes)
            if warning not in known and not is_noted:
                add_note(context, call_id, hazard_note(warning))

    in_steps(context.agency.log, [call.id for call in context.calls.open(False)], note_on)


def start_shift_from(
    context: Context, supervisor: str, found: ListFile, *, insist: bool
) -> Outcome:
    """Starts a shift with a roster's units. A doubtful roster is refused, as in any import."""
    if not insist:
        refuse_doubtful(context.agency, found.entries)
    units = [unit for unit in found.entries if isinstance(unit, RosterUnit)]
    return start_shift_with(context, supervisor, units, found.fields)
