"""The fields of a CAD export, with the headers and values that each goes by."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Final

from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.card import DETAILS, FIELD_LABELS
from cadfallback.tables.dates import read_clock, read_written
from cadfallback.tables.disciplines import disciplines_named
from cadfallback.tables.field import Field, mostly
from sync.cad.sources.own_export import own_columns

STEP_FIELDS: Final = {
    "dispatched": Step.DISPATCHED,
    "enroute": Step.ENROUTE,
    "arrived": Step.ON_SCENE,
    "custody": Step.IN_CUSTODY,
    "transport": Step.TRANSPORTING,
    "cleared": Step.CLEARED,
}
TIME_FIELDS: Final = ("received", *STEP_FIELDS, "closed")
"""They are in the order that they happen."""

_STATUSES: Final = {
    "pending": re.compile(r"pending|waiting|queued|new|unassigned"),
    "active": re.compile(r"active|open|dispatched|assigned|en ?route|on[ _]?scene|in progress"),
    "held": re.compile(r"held|hold|on hold|holding|stacked"),
    "closed": re.compile(r"closed?|completed?|cleared|cancell?ed|finished|archived"),
}
_COORDINATES = re.compile(r"(?:point ?)?[-+(), ]*\d+\.\d{3,}[-+\d.,() ]*", re.IGNORECASE)
_ADDRESS = re.compile(
    r"\b(?:st|street|ave?|avenue|rd|road|dr|drive|blvd|ln|lane|hwy|way|ct|pl|block)\b", re.I
)
_ADDRESS_PARTS = "number direction suffix cross type apartment"
_NOT_A_PLACE = "caller city zip state id code latitude longitude lat lon email hospital destination"
_DURATIONS = "seconds secs sec minutes mins min duration elapsed total to interval"
_LATER_TIMES = "dispatch assign enroute response arrive transport hospital clear close available"


def call_status(text: str) -> str:
    """Returns our status for another system's word, or blank for one that is not known."""
    return next((ours for ours, known in _STATUSES.items() if known.fullmatch(text.lower())), "")


def _could_be_a_place(text: str) -> bool:
    return not _COORDINATES.fullmatch(text) and _is_not_a_time(text)


def _is_not_a_time(text: str) -> bool:
    return not ("/" in text or ":" in text) or not read_written(text)


def _are_not_flags(values: Sequence[str]) -> bool:
    return not {value.lower() for value in values} <= {"true", "false", "yes", "no"}


def _are_not_counts(values: Sequence[str]) -> bool:
    return not all(len(value) <= 2 and value.isdecimal() for value in values) or "1" not in values


def _describes_it(pairs: Sequence[tuple[str, str]]) -> bool:
    """Tells a type's description, which is the same for each call of the type, from a narrative."""
    return len(set(pairs)) <= len({code for code, _ in pairs}) * 1.2


def _follows_it(pairs: Sequence[tuple[str, str]]) -> bool:
    """Tells times of day from lengths of time: `Response Time` may be either."""
    gaps = []
    for start, text in pairs:
        received, later = read_clock(start) or read_written(start), read_written(text)
        if received and received.clock and later and not later.has_date:
            gaps.append(((later.clock or timedelta()) - received.clock) % timedelta(days=1))
    soon = [gap for gap in gaps if not timedelta(hours=5) < gap < timedelta(hours=23)]
    return len(soon) * 2 >= len(gaps)


def _later_time(name: str, label: str, headers: str, never: str = "") -> Field:
    return Field(
        name,
        label,
        headers,
        never=f"{_DURATIONS} {never}",
        agrees_with=("received", _follows_it),
        is_time=True,
    )


_CALL: Final = (
    Field(
        "number",
        "Call number",
        "call|cad|cfs|event|incident number|id *, cfs, sequence|run|case number",
        vague_headers="number|incident|event|call|id",
        never="type phone unit alarms related parent source report priority disposition",
        fits=mostly(_is_not_a_time),
    ),
    Field(
        "received",
        "Time received",
        "receive *, create *, queue *, call|incident|event|report|alarm, entry|open|start *, "
        "call|incident|event|report|alarm|pickup *",
        vague_headers="time, response, occurred|offense *",
        never=f"{_DURATIONS} {_LATER_TIMES} end update updated modified birth",
        borrows="dispatched",
        required=True,
        is_time=True,
    ),
    Field(
        "type",
        "Call type",
        "final call|incident|event type, call|incident|event|cfs type code, "
        "call|incident|event|cfs type *, type|nature|problem code, nature|problem *",
        vague_headers="type, complaint|offense|signal|title|activity|reason, call|radio code, "
        "category|classification|code",
        never="description group unit priority source",
        borrows="type_description",
        required=True,
        unless=("location", "street"),
    ),
    Field(
        "type_description",
        "Type description",
        "type|nature|problem description *, call|incident|event|offense|code description",
        vague_headers="description",
        never="unit location",
        agrees_with=("type", _describes_it),
    ),
    Field("priority", "Priority", "priority *, severity *", never="source description unit"),
    Field("status", "Call status", "status, call|incident|event status", fits=mostly(call_status)),
    Field(
        "disposition",
        "Disposition",
        "disposition, disposition code, disposition *, clear|close code|description *, "
        "outcome|resolution|result",
        vague_headers="disp",
        never="unit date time",
        fits=mostly(_is_not_a_time),
    ),
    _later_time("closed", "Time closed", "close *, end|finished|disposition *", "unit"),
    Field(
        "discipline",
        "Discipline",
        "discipline *, agency|service type, agency|service|department *, needs",
        fits=mostly(disciplines_named, 0.5),
    ),
    Field(
        "notes",
        "Notes",
        "note|narrative|comment|remark *, details|synopsis|summary",
        vague_headers="description",
        never="count number date time",
        gathers=True,
    ),
)

_PLACE: Final = (
    Field(
        "location",
        "Location",
        "full|street|incident|call|event address, address, incident|call|event location, "
        "location, address *, location *",
        vague_headers="place|where|intersection",
        never=f"{_NOT_A_PLACE} {_ADDRESS_PARTS} street road name",
        fits=mostly(_could_be_a_place),
        recognizes=mostly(_ADDRESS.search, 0.5),
        instead="street",
        required=True,
        unless=("type", "street"),
    ),
    Field(
        "house_number",
        "House number",
        "house|street|address number *, block, hundred block",
        never="cross caller",
    ),
    Field(
        "direction",
        "Street direction",
        "pre direction *, street|address direction|prefix *, direction|prefix",
        never="cross post suffix",
    ),
    Field(
        "street",
        "Street",
        "street|road name *, street|road *",
        never=f"{_NOT_A_PLACE} {_ADDRESS_PARTS} prefix 2",
    ),
    Field("suffix", "Street suffix", "suffix *, street|road type", never="cross direction name"),
    Field("post_direction", "Direction after the street", "post|suffix direction *", never="cross"),
    Field("apartment", "Apartment", "apartment *", never="caller"),
    Field("cross_direction", "Cross street direction", "cross direction *"),
    Field("cross_street", "Cross street", "cross *, street 2", never="direction suffix type"),
    Field("cross_suffix", "Cross street suffix", "cross suffix|type *", never="direction"),
)

_DETAIL_HEADERS: Final = {
    "report_number": "report number, case number",
    "plate": "plate, license plate, plate number",
}

_CALLER: Final = (
    Field("caller_name", "Caller", "caller name *, caller", never="first last"),
    Field(
        "caller_phone",
        "Callback number",
        "caller phone *, callback *, caller number, phone number, phone|ani",
        fits=mostly(_is_not_a_time),
    ),
    Field("caller_address", "Caller's address", "caller address|location *"),
    Field("came_in_on", "Came in on", "came in on, call source|origin, how|method receive|report"),
    Field("no_ani_ali", "No ANI/ALI", "no ani ali"),
    Field("safety", "Safety flags", "safety, safety flags"),
    *(
        Field(name, FIELD_LABELS[name], _DETAIL_HEADERS.get(name, name.replace("_", " ")))
        for name in DETAILS
    ),
)

_UNIT: Final = (
    Field(
        "unit",
        "Unit",
        "unit id, unit, unit number|name|code, call sign *, response|assign|dispatch unit, "
        "apparatus|resource id|name|number, apparatus|resource, radio name|id",
        fits=lambda values: _are_not_flags(values) and mostly(_is_not_a_time)(values),
    ),
    Field(
        "units",
        "Units, several to a cell",
        "units, response|assign|dispatch|all units",
        fits=_are_not_counts,
    ),
    Field("unit_kind", "Kind of unit", "unit|apparatus|resource type|kind *"),
    _later_time("dispatched", "Time dispatched", "dispatch *, assign *, disp|notified *", "queue"),
    _later_time("enroute", "Time en route", "enroute *, response|activation *", "hospital"),
    _later_time(
        "arrived", "Time on scene", "arrive *", "hospital destination left depart leave patient"
    ),
    _later_time("custody", "Time in custody", "custody *"),
    _later_time(
        "transport",
        "Time transporting",
        "transport *, to|enroute hospital *, left|depart|leave arrive *",
        "arrive close",
    ),
    _later_time("cleared", "Time cleared", "clear *, available *, unit close *"),
    Field(
        "destination",
        "Destination",
        "destination, transport destination, destination|hospital name, hospital",
        fits=mostly(lambda text: not read_written(text)),
    ),
    Field("unit_reason", "Unit's disposition", "unit reason|disposition *"),
)

SOURCE_FIELDS: Final[Sequence[Field]] = tuple(
    replace(field, known=partial(own_columns, field.name))
    for field in (*_CALL, *_PLACE, *_CALLER, *_UNIT)
)
