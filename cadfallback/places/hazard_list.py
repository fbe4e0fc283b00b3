"""The agency's list of premise hazards: from a table, or typed in Set-up."""

from typing import Final

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.editing import save_entry
from cadfallback.agency.list_files import ListFile
from cadfallback.errors import Refused
from cadfallback.log.steps import in_steps
from cadfallback.places.hazards import Hazard, hazard_of
from cadfallback.places.lookup.locate import place_of
from cadfallback.places.spots import spots_of
from cadfallback.places.street_files.atlas import Atlas
from cadfallback.progress import Progress
from cadfallback.tables.field import Field, mostly
from cadfallback.tables.mapping import ColumnMap, RowReader
from cadfallback.tables.table import Row, Table


def _is_on_a_street(text: str) -> bool:
    return any(spot.streets for spot in spots_of(text))


HAZARD_FIELDS: Final = (
    Field(
        "number",
        "House number",
        "house|address|street|addr|st number|num|no|nbr, housenumber",
        never="phone",
    ),
    Field(
        "location",
        "Location",
        "location|address|addr *, full|street|site|premise|premises address|addr|location *",
        vague_headers="street name, street|premise|premises|place|site",
        never="number num no nbr id type email mailing owner",
        recognizes=mostly(_is_on_a_street),
        required=True,
    ),
    Field(
        "warning",
        "Hazard",
        "hazard|hazards|warning|caution|alert|flag, "
        "hazard|warning|caution|alert|flag|premise text|description|note|notes|info|details",
        vague_headers="description|note|notes|comment|comments|remarks|text|details|narrative",
        never="id date code",
        recognizes=mostly(lambda text: " " in text and not _is_on_a_street(text)),
        required=True,
    ),
    Field("kind", "Kind", "hazard|warning|caution|alert|flag type|category, type|category"),
    Field("unit", "Unit", "apt|apartment|unit|suite|lot *", never="type"),
    Field("expires", "Expires", "expires|expiration|expiry|expire|until *, end date"),
)


def checked_hazard(atlas: Atlas, location: str, warning: str) -> Hazard:
    place = place_of(atlas, location)
    return hazard_of(location, warning, place.verified_as if place else "")


def save_hazard(agency: Agency, atlas: Atlas, typed: Hazard, instead_of: str | None) -> str:
    hazard = checked_hazard(atlas, typed.location, typed.warning)
    listed = agency.records.get(Hazard, hazard.key)
    if hazard.key != instead_of and listed is not None and not listed.removed:
        raise Refused(
            "already-listed", "That hazard is already on the list. Select it to change it."
        )
    return save_entry(agency, hazard, instead_of)


def refile_hazards(agency: Agency, atlas: Atlas, progress: Progress) -> None:
    """Files each hazard under the address that the street files give its place, as a new one is."""
    keys, moves = agency.records.keys(Hazard, False), []
    for done, key in enumerate(keys):
        progress(done, len(keys))
        if listed := agency.entry(Hazard, key):
            checked = checked_hazard(atlas, listed.location, listed.warning)
            if checked.verified_as and checked.key != key:
                moves.append((key, checked))

    def move(one: tuple[str, Hazard]) -> None:
        key, checked = one
        with agency.log.act():
            if agency.entry(Hazard, key):
                agency.remove(Hazard, key)
                agency.save(checked)

    in_steps(agency.log, moves, move)


def read_hazards(agency: Agency, atlas: Atlas, table: Table, columns: ColumnMap) -> ListFile:
    columns.check()
    hazards: dict[str, Hazard] = {}
    reader = RowReader(table, columns)
    for row in table.rows:
        location, warning = _texts(table, columns, row)
        if not (spots_of(location) and warning):
            reader.remark(row, "Left out for having no location or no hazard")
            continue
        hazard = _as_filed(agency, checked_hazard(atlas, location, warning))
        hazards[hazard.key] = hazard
        if atlas.has_names and not hazard.verified_as:
            reader.remark(row, "Kept, although the street file does not verify it")
    if not hazards:
        raise Refused(
            "no-usable-row",
            f"{table.name}: no row has both a location and a hazard. "
            "Name their columns with --map location=COLUMN --map warning=COLUMN.",
        )
    # In the order of their keys, each step of saving them writes few of the store's pages.
    in_order = tuple(hazards[key] for key in sorted(hazards))
    return ListFile(in_order, ("location", "warning", "verified_as"), tuple(reader.notes))


def _texts(table: Table, columns: ColumnMap, row: Row) -> tuple[str, str]:
    number, street, kind, warning, unit, expires = (
        " ".join(columns.text(row, field).split())
        for field in ("number", "location", "kind", "warning", "unit", "expires")
    )
    location = street if street.startswith(f"{number} ") else f"{number} {street}".strip()
    warning = ": ".join(dict.fromkeys(filter(None, (kind, warning))))
    # A hazard shows for its whole building, and for as long as it is listed.
    about = ", ".join(filter(None, (unit and f"unit {unit}", expires and f"until {expires}")))
    warning = f"{warning} ({about})" if warning and about else warning
    return table.checked(row, "location", location), table.checked(row, "hazard", warning)


def _as_filed(agency: Agency, hazard: Hazard) -> Hazard:
    """Gives a hazard the key that it had before there was a street file, so it is not doubled."""
    if not hazard.verified_as:
        return hazard
    before = agency.records.get(Hazard, hazard_of(hazard.location, hazard.warning).key)
    return hazard if before is None or before.removed else replace(hazard, key=before.key)
