"""One call from an EIDO that was exported for a partner. Other systems' EIDOs are not read."""

import html
import re
from pathlib import Path
from typing import Final
from urllib.parse import unquote

import msgspec

from cadfallback.errors import Refused
from cadfallback.files import opened_to_read
from cadfallback.limits import NOTE_CHARACTERS, checked_text
from cadfallback.partners.receiving import TakenCall, TakenNote
from sync.cad.eido.remarks import FOR_A_PARTNER, OF_A_PARTNERS_CALL
from sync.cad.exports.fields import ALL_FIELDS
from sync.cad.partner_files.cells import NEEDED, instant_in, taken_call

_MOST_BYTES: Final = 16 << 20
_STRUCK: Final = re.compile(r"\(struck\) <s>(.*)</s>", re.DOTALL)


class _Reference(msgspec.Struct, frozen=True):
    to: str = msgspec.field(name="$ref")


class _Component(msgspec.Struct, frozen=True, rename="camel"):
    last_update_time_stamp: str = ""


class _Note(_Component, frozen=True):
    notes_action_comments: str = ""
    agent_reference: _Reference | None = None


class _Disposition(_Component, frozen=True):
    disposition_category_text: str = ""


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


def read_incident(path: Path) -> TakenCall:
    with opened_to_read(path) as stream:
        content = stream.read(_MOST_BYTES + 1)
    if len(content) > _MOST_BYTES:
        raise Refused(
            "file-too-large", f"{path.name} is over the limit of 16 MiB for one incident."
        )
    try:
        document = msgspec.json.decode(content.removeprefix(b"\xef\xbb\xbf"), type=_Document)
        notes = [_note(one) for one in document.notes_component if one.agent_reference]
        return taken_call(_cells(document), [note for note in notes if note.text])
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
        **dict.fromkeys(NEEDED, ""),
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
            one.disposition_category_text for one in incident.disposition_component[:1]
        ),
        "updated_at": document.last_update_time_stamp,
    }


def _stated(document: _Document) -> dict[str, str]:
    """From the one remark that says whose call it is. A typed note has an author, so is not it."""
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
    at = instant_in(note.last_update_time_stamp)
    return TakenNote(checked_text("note", text, NOTE_CHARACTERS), at, bool(struck))


def _text(markup: str) -> str:
    return html.unescape(markup.replace("<br>", "\n"))
