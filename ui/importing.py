"""Reading one of the agency's lists from a table, for the window and for the shell."""

from collections.abc import Mapping
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.editing import ImportCount, import_entries
from cadfallback.agency.import_checks import overwritten_by
from cadfallback.agency.list_files import LIST_FIELDS, ListFile, read_list
from cadfallback.continuity.directory.contact_columns import CONTACT_FIELDS
from cadfallback.continuity.directory.contact_files import read_contacts
from cadfallback.continuity.directory.editing import import_contacts
from cadfallback.dispatch.locating import noting_new_hazards
from cadfallback.dispatch.unit_names import name_reader
from cadfallback.places.hazard_list import HAZARD_FIELDS, read_hazards
from cadfallback.progress import Progress, unwatched
from cadfallback.station import Station
from cadfallback.tables.mapping import ColumnMap
from cadfallback.tables.table import Table

LIST_KINDS: Final = {**LIST_FIELDS, "hazards": HAZARD_FIELDS, "contacts": CONTACT_FIELDS}


def read_entries(
    station: Station,
    kind: str,
    table: Table,
    columns: ColumnMap,
    priorities: Mapping[str, int],
    kind_of_contact: str = "",
    *,
    drops_numbers: bool = False,
) -> ListFile:
    if kind == "contacts":
        return read_contacts(station.agency, table, columns, kind_of_contact, replace=drops_numbers)
    if kind == "hazards":
        return read_hazards(station.agency, station.atlas, table, columns)
    levels, roster = list(station.agency.priorities), station.agency.roster(drill=False)
    meant = name_reader(station.desk())
    found = read_list(
        kind, table, columns, levels=levels, priorities=priorities, roster=roster, unit_meant=meant
    )
    doubts, notes = overwritten_by(station.agency, found.entries)
    return replace(found, notes=(*notes, *found.notes), doubts=doubts)


def save_entries(
    station: Station,
    kind: str,
    found: ListFile,
    progress: Progress = unwatched,
    *,
    insist: bool = False,
) -> ImportCount:
    if kind == "contacts":
        return import_contacts(station.agency, found.entries, progress)
    with noting_new_hazards(station.desk()):
        return import_entries(station.agency, found.entries, found.fields, progress, insist=insist)
