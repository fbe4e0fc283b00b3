"""Reading the CSV file, EIDO or folder of EIDOs in which a partner returns the calls it took.

One bad call refuses them all. An EIDO is read into cells under our own columns' names, as a row is.
Other systems' EIDOs are not read.
"""

import html
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Final, NamedTuple
from urllib.parse import unquote

import msgspec
from msgspec.structs import replace

from cadfallback.clock import EARLIEST, LATEST, Instant, instant_of
from cadfallback.dispatch.model.card import (
    CALLER_FIELDS,
    SAFETY_FLAGS,
    SHARED_DETAILS,
    Card,
    checked_card,
)
from cadfallback.errors import Refused
from cadfallback.files import opened_to_read
from cadfallback.limits import FIELD_CHARACTERS, NOTE_CHARACTERS, checked_text
from cadfallback.partners.involved import involved_in
from cadfallback.partners.receiving import TakenCall, TakenNote
from cadfallback.progress import Progress, no_progress
from cadfallback.tables.disciplines import disciplines_named
from cadfallback.tables.field import Field
from cadfallback.tables.reader import read_table
from cadfallback.tables.table import Row, Table, quoted
from cadfallback.wording import counted, shortened
from sync.cad.exports.eido.remarks import FOR_A_PARTNER, OF_A_PARTNERS_CALL
from sync.cad.exports.fields import ALL_FIELDS
from sync.cad.exports.manifest import is_manifest, manifest_of
from sync.cad.sources.own_export import by_our_names, own_notes

_TEXTS: Final = (*("location", "type", "type_description", *CALLER_FIELDS, "came_in_on"),)
_YES: Final = ("yes", "true", "y", "1")
_NO: Final = ("no", "false", "n", "0")
_STATUSES: Final = ("pending", "active", "held", "closed")

_MOST_BYTES: Final = 16 << 20
_STRUCK: Final = re.compile(r"\(struck\) <s>(.*)</s>", re.DOTALL)

_NEEDED: Final = (
    *("incident_id", "taken_at_center", "partner", "updated_at", "drill", "status", "number"),
    *("received_at", "closed_at", "disposition", "duplicate_of", "priority", "disciplines"),
    *("safety", "no_ani_ali", "taken_by", "notes", *_TEXTS, "plate"),
)
"""The columns that must be there. Read as blank, one would erase what an earlier import gave."""
_HEADERS: Final = [Field(name, name, name.replace("_", " ")) for name in _NEEDED]


class PartnerFile(NamedTuple):
    calls: list[TakenCall]
    warnings: list[str]
    is_whole: bool = True


def read_partner_file(
    path: Path, progress: Progress = no_progress, *, only_start: bool = False
) -> PartnerFile:
    if is_manifest(path):
        raise Refused(
            "only-a-manifest",
            f"{path.name} only lists the export. Choose the file or folder beside it.",
        )
    warnings: list[str] = []
    is_whole = True
    if path.is_dir():
        calls = _read_folder(path, progress)
    elif path.suffix.lower() == ".json":
        calls = [_read_incident(path)]
    else:
        table = read_table(path, _HEADERS, only_start=only_start)
        calls, is_whole = _read_rows(table), table.is_whole
        warnings += filter(None, (table.caveat, *table.notes))
    # Of two copies of one call, the later is kept.
    latest = {call.incident: call for call in sorted(calls, key=lambda call: call.updated_at)}
    if not latest:
        raise Refused("no-calls", f"{path.name} holds no calls.")
    if is_whole and (manifest := manifest_of(path)) and manifest.calls != len(latest):
        warnings.append(f"Its manifest lists {counted(manifest.calls, 'call')}. Ask for it again.")
    return PartnerFile(list(latest.values()), warnings, is_whole)


def _read_folder(folder: Path, progress: Progress) -> list[TakenCall]:
    """Reads each EIDO in a folder, skipping the hidden files that copying to a stick can leave."""
    try:
        found = (path for path in sorted(folder.iterdir()) if path.suffix.lower() == ".json")
        paths = [path for path in found if not (path.name.startswith(".") or is_manifest(path))]
    except OSError as error:
        raise Refused("file-unreadable", f"{folder} cannot be read: {error.strerror}.") from None
    calls = []
    for done, path in enumerate(paths):
        progress(done, len(paths))
        calls.append(_read_incident(path))
    return calls


def _read_rows(table: Table) -> list[TakenCall]:
    names = by_our_names(table.columns)
    if missing := [name for name in _NEEDED if name not in names]:
        raise Refused(
            "no-such-column",
            f"{table.name} has no column {', '.join(missing[:4])}. Ask the other center for "
            "export --partner --format csv, with no profile. A CAD export is for replay.",
        )
    places = {name: table.columns.index(header) for name, header in names.items()}
    return [_read_row(table, row, places) for row in table.rows]


def _read_row(table: Table, row: Row, places: dict[str, int]) -> TakenCall:
    cells = {name: row.cells[index] for name, index in places.items()}
    try:
        notes = own_notes(cells["notes"].splitlines(), _instant_in(cells["received_at"]))
        return _taken_call(cells, [TakenNote(*note) for note in notes])
    except Refused as refusal:
        raise table.refusal(row, f"{refusal} Use the file as it was sent.") from None


class _Reference(msgspec.Struct, frozen=True):
    to: str = msgspec.field(name="$ref")


class _Component(msgspec.Struct, frozen=True, rename="camel"):
    last_update_time_stamp: str = ""


class _Note(_Component, frozen=True):
    notes_action_comments: str = ""
    agent_reference: _Reference | None = None


class _Disposition(_Component, frozen=True):
    disposition_category_text: str = ""
    disposition_primary_indicator: bool = True


class _Location(_Component, frozen=True):
    location_type_description_registry_text: str = ""
    location_description_text: str = ""


class _Incident(_Component, frozen=True):
    internal_incident_id: str = ""
    incident_type_internal_code: str = ""
    incident_type_internal_text: str = ""
    incident_priority_internal_text: str = ""
    incident_status_internal_text: tuple[str, ...] = ()
    agent_reference: tuple[_Reference, ...] = ()
    disposition_component: tuple[_Disposition, ...] = ()


class _Document(_Component, frozen=True):
    incident_component: _Incident = _Incident()
    location_component: tuple[_Location, ...] = ()
    notes_component: tuple[_Note, ...] = ()


def _read_incident(path: Path) -> TakenCall:
    with opened_to_read(path) as stream:
        content = stream.read(_MOST_BYTES + 1)
    if len(content) > _MOST_BYTES:
        raise Refused(
            "file-too-large", f"{path.name} is over the limit of 16 MiB for one incident."
        )
    try:
        document = msgspec.json.decode(content.removeprefix(b"\xef\xbb\xbf"), type=_Document)
        notes = [_note(one) for one in document.notes_component if one.agent_reference]
        return _taken_call(_cells(document), [note for note in notes if note.text])
    except (msgspec.MsgspecError, UnicodeDecodeError, RecursionError):
        raise Refused(
            "not-an-eido", f"{path.name} is not an EIDO, or is damaged. Ask for it again."
        ) from None
    except Refused as refusal:
        raise Refused(refusal.code, f"{path.name}: {refusal}") from None


def _cells(document: _Document) -> dict[str, str]:
    incident = document.incident_component
    statuses = incident.incident_status_internal_text
    places = {
        one.location_type_description_registry_text: one.location_description_text.strip()
        for one in document.location_component
    }
    taker = "".join(one.to for one in incident.agent_reference[:1])
    return {
        **dict.fromkeys(_NEEDED, ""),
        **_stated(document),
        "number": incident.internal_incident_id,
        "type": incident.incident_type_internal_code.strip(),
        "type_description": incident.incident_type_internal_text,
        "priority": incident.incident_priority_internal_text,
        "status": "".join(statuses[:1]),
        "drill": "yes" if "DRILL" in statuses else "no",
        "location": places.get("CurrentIncident", ""),
        "caller_address": places.get("Caller", ""),
        "taken_by": unquote(taker.removeprefix("agent.").rpartition("@")[0]),
        "disposition": "".join(
            one.disposition_category_text
            for one in incident.disposition_component[:1]
            if one.disposition_primary_indicator
        ),
        "updated_at": document.last_update_time_stamp,
    }


def _stated(document: _Document) -> dict[str, str]:
    """Reads the remark that says whose call it is. A typed note has an author, so is not that."""
    fields = {ALL_FIELDS[field].label: field for field in OF_A_PARTNERS_CALL}
    for note in document.notes_component:
        first, *lines = _text(note.notes_action_comments).split("\n")
        if first == FOR_A_PARTNER and note.agent_reference is None:
            pairs = (line.partition(": ") for line in lines)
            return {fields[label]: value for label, _, value in pairs if label in fields}
    raise Refused(
        "not-for-a-partner",
        "It was not exported for a partner. Ask the other center for export --partner.",
    )


def _note(note: _Note) -> TakenNote:
    struck = _STRUCK.fullmatch(note.notes_action_comments)
    text = _text(struck[1] if struck else note.notes_action_comments)
    at = _instant_in(note.last_update_time_stamp)
    return TakenNote(checked_text("note", text, NOTE_CHARACTERS), at, bool(struck))


def _text(markup: str) -> str:
    return html.unescape(markup.replace("<br>", "\n"))


def _taken_call(cells: Mapping[str, str], notes: Sequence[TakenNote]) -> TakenCall:
    """Makes a call from its cells. The caller says in which file and row a refusal is."""
    if not re.fullmatch("[0-9a-f]{32}", incident := cells["incident_id"].lower()):
        raise Refused("bad-incident-id", f"{quoted(incident)} is not an incident id.")
    if (status := cells["status"].lower()) not in _STATUSES:
        raise Refused("bad-status", f"{quoted(status)} is not a call's status.")
    if cells["drill"].lower() not in (*_YES, *_NO):
        raise Refused(
            "bad-drill-flag", f"{quoted(cells['drill'])} does not say whether it is a drill's call."
        )
    if not re.fullmatch("[1-9]?", cells["priority"]):
        raise Refused("not-a-priority", f"{quoted(cells['priority'])} is not a priority.")
    if not (cells["location"] or cells["type"]):
        raise Refused("empty-card", "The call has no location and no type.")
    return TakenCall(
        incident=incident,
        center=cells["taken_at_center"],
        taken_for=cells["partner"],
        is_drill=cells["drill"].lower() in _YES,
        card=checked_card(_card(cells)),
        received_at=_instant_in(cells["received_at"]),
        updated_at=_instant_in(cells["updated_at"]),
        notes=notes,
        is_open=status != "closed",
        closed_at=_instant_in(cells["closed_at"]) if cells["closed_at"] else None,
        disposition=cells["disposition"],
        duplicate_of=cells["duplicate_of"].lower(),
        involved=involved_in(cells.get("involved", "")),
    )


def _instant_in(text: str) -> Instant:
    """Reads a time that has its offset, without which it could be in either center's zone."""
    try:
        moment = datetime.fromisoformat(text)
        if moment.tzinfo is not None and EARLIEST < (at := instant_of(moment)) < LATEST:
            return at
    except (ValueError, OverflowError):
        pass
    raise Refused(
        "not-a-time", f"{quoted(text)} is not a time with its offset, as the export writes them."
    )


def _card(cells: Mapping[str, str]) -> Card:
    level, safety = cells["priority"], cells["safety"].casefold()
    taker = " at ".join(filter(None, (cells["taken_by"], cells["taken_at_center"])))
    return replace(
        Card(),
        priority=int(level or 0),
        disciplines=disciplines_named(cells["disciplines"]),
        no_ani_ali=cells["no_ani_ali"].lower() in _YES,
        source_number=cells["number"],
        source_priority=level,
        written_by=shortened(taker, FIELD_CHARACTERS),
        **{field: cells[field] for field in _TEXTS},
        # A partner on an older version lacks the newer ones.
        **{field: cells.get(field, "") for field in SHARED_DETAILS},
        **{flag: label.casefold() in safety for flag, label in SAFETY_FLAGS.items()},
    )
