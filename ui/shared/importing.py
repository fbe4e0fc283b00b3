"""Reading one of the agency's lists from a table, for the window and for the shell."""

from collections.abc import Mapping
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.editing import ImportCount, import_entries
from cadfallback.agency.import_checks import overwritten_by
from cadfallback.agency.list_files import LIST_FIELDS, ListFile, read_list
from cadfallback.directory.contact_columns import CONTACT_FIELDS
from cadfallback.directory.contact_files import read_contacts
from cadfallback.directory.editing import import_contacts
from cadfallback.dispatch.calls.locating import noting_new_hazards
from cadfallback.dispatch.units.names import name_reader
from cadfallback.places.hazard_list import HAZARD_FIELDS, read_hazards
from cadfallback.progress import Progress, unwatched
from cadfallback.session.session import Session
from cadfallback.tables.mapping import ColumnMap
from cadfallback.tables.table import Table

LIST_KINDS: Final = {**LIST_FIELDS, "hazards": HAZARD_FIELDS, "contacts": CONTACT_FIELDS}


def read_entries(
    session: Session,
    kind: str,
    table: Table,
    columns: ColumnMap,
    priorities: Mapping[str, int],
    kind_of_contact: str = "",
    *,
    drops_numbers: bool = False,
) -> ListFile:
    if kind == "contacts":
        return read_contacts(session.agency, table, columns, kind_of_contact, replace=drops_numbers)
    if kind == "hazards":
        return read_hazards(session.agency, session.atlas, table, columns)
    levels, roster = list(session.agency.priorities), session.agency.roster(drill=False)
    meant = name_reader(session.context())
    found = read_list(
        kind, table, columns, levels=levels, priorities=priorities, roster=roster, unit_meant=meant
    )
    doubts, notes = overwritten_by(session.agency, found.entries)
    return replace(found, notes=(*notes, *found.notes), doubts=doubts)


def save_entries(
    session: Session,
    kind: str,
    found: ListFile,
    progress: Progress = unwatched,
    *,
    insist: bool = False,
) -> ImportCount:
    if kind == "contacts":
        return import_contacts(session.agency, found.entries, progress)
    with noting_new_hazards(session.context()):
        return import_entries(session.agency, found.entries, found.fields, progress, insist=insist)
