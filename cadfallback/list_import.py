"""Imports any of the agency's lists from a table: first it is read, and then it is saved."""

from collections.abc import Mapping
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.editing import ImportCount, import_entries
from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.import_checks import overwritten_by, refuse_doubtful
from cadfallback.agency.list_files import LIST_FIELDS, ListFile, read_list
from cadfallback.directory.contact_columns import CONTACT_FIELDS
from cadfallback.directory.contact_files import read_contacts
from cadfallback.directory.editing import import_contacts
from cadfallback.dispatch.calls.locating import noting_new_hazards
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.units.names import name_reader
from cadfallback.dispatch.units.shifts import start_shift_with
from cadfallback.places.hazard_list import HAZARD_FIELDS, read_hazards
from cadfallback.progress import Progress, no_progress
from cadfallback.tables.mapping import ColumnMap
from cadfallback.tables.table import Table

LIST_KINDS: Final = {**LIST_FIELDS, "hazards": HAZARD_FIELDS, "contacts": CONTACT_FIELDS}


def read_entries(
    context: Context,
    kind: str,
    table: Table,
    columns: ColumnMap,
    priorities: Mapping[str, int],
    kind_of_contact: str = "",
    *,
    drops_numbers: bool = False,
) -> ListFile:
    """Reads a table as one of `LIST_KINDS`, and notes what it would overwrite. It saves nothing."""
    agency = context.agency
    if kind == "contacts":
        return read_contacts(agency, table, columns, kind_of_contact, replace=drops_numbers)
    if kind == "hazards":
        return read_hazards(agency, context.atlas, table, columns)
    levels, roster = list(agency.priorities), agency.roster(drill=False)
    meant = name_reader(context.on(drill=False))
    found = read_list(
        kind, table, columns, levels=levels, priorities=priorities, roster=roster, unit_meant=meant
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
    with noting_new_hazards(context.on(drill=False)):
        return import_entries(context.agency, found.entries, found.fields, progress, insist=insist)


def start_shift_from(
    context: Context, supervisor: str, found: ListFile, *, insist: bool
) -> Outcome:
    """Starts a shift with a roster's units. A doubtful roster is refused, as in any import."""
    if not insist:
        refuse_doubtful(context.agency, found.entries)
    units = [unit for unit in found.entries if isinstance(unit, RosterUnit)]
    return start_shift_with(context, supervisor, units, found.fields)
