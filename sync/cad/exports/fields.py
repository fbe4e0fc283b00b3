"""Everything about a call, or about a unit on it, that can be exported or keyed."""

from collections.abc import Callable, Sequence
from typing import Final, NamedTuple, TypeAlias

from cadfallback.clock import Instant
from cadfallback.dispatch.model.assignment import (
    PHASE_TIME_NAMES,
    STEP_TIME_NAMES,
    STEP_WORDS,
    Assignment,
    Phase,
    Step,
)
from cadfallback.dispatch.model.call import Call, Mark, Note, TimelineEntry
from cadfallback.dispatch.model.card import CALLER_FIELDS, CARD_FIELDS, EXPORTED_FIELDS
from cadfallback.dispatch.model.involved import Involved
from cadfallback.dispatch.model.reported import marks_of, remarks_of
from cadfallback.partners.involved import involved_text
from cadfallback.partners.records import incident_of
from cadfallback.places.place import Place

NO_UNIT: Final = Assignment(id="", unit="", times={})


class ExportRow(NamedTuple):
    call: Call
    cad_number: str = ""
    trip: Assignment = NO_UNIT
    center: str = ""
    """Our name. This and the rest are only in an export for a partner."""
    updated_at: Instant | None = None
    timeline: Sequence[TimelineEntry] = ()


class Time(int):
    """An instant, told from any other number."""


class Notes(tuple[Note, ...]):
    __slots__ = ()


class Lines(tuple[str, ...]):
    """Texts that each take one line of a cell."""

    __slots__ = ()


class TimedLines(tuple[tuple[Instant, str], ...]):
    __slots__ = ()


Value: TypeAlias = str | bool | float | Time | Notes | Lines | TimedLines | tuple[str, ...] | None


class ExportField(NamedTuple):
    label: str
    value: Callable[[ExportRow], Value]
    codes: str = ""
    """The table of a profile that translates it."""


def _time(at: Instant | None) -> Time | None:
    return None if at is None else Time(at)


def _received(row: ExportRow) -> Time | None:
    """Gives the time received. A partner's import needs one, and gets the first that is known."""
    return _time(row.call.received_at if row.center else row.call.known_received_at)


def _first(call: Call, step: Step) -> Time | None:
    times = (trip.times[step] for trip in call.assignments if step in trip.times)
    return _time(min(times, default=None))


def _unit_names(call: Call) -> tuple[str, ...]:
    return tuple(dict.fromkeys(trip.unit for trip in call.assignments if trip.unit))


def _step_field(step: Step) -> ExportField:
    return ExportField(STEP_WORDS[step].capitalize(), lambda row: _time(row.trip.times.get(step)))


def _phase_field(phase: Phase) -> ExportField:
    label = STEP_WORDS[phase].capitalize()
    return ExportField(label, lambda row: _time(row.trip.phase_times.get(phase)))


def _marks_field(label: str, mark: Mark) -> ExportField:
    def value(row: ExportRow) -> Value:
        marks = marks_of(row.call, mark) if row.call.marks else ()
        return TimedLines((one.at, one.text) for one in marks) if marks else None

    return ExportField(label, value)


def _in_words(entries: Sequence[Involved]) -> Lines | None:
    return Lines(entry.words for entry in entries) if entries else None


def _present_status(row: ExportRow) -> str:
    trip = row.trip
    if not row.call.is_open or trip is NO_UNIT:
        return ""
    if trip.step:
        return trip.step_words
    return STEP_WORDS[Step.CLEARED] if trip.ended else ""


def _card_field(name: str) -> ExportField:
    def value(row: ExportRow) -> Value:
        written: Value = getattr(row.call.card, name)
        # A level is a code, which a profile may translate.
        return str(written or "") if type(written) is int else written

    return ExportField(CARD_FIELDS[name].label, value, CARD_FIELDS[name].codes)


def _from_card(*names: str) -> dict[str, ExportField]:
    return {name: _card_field(name) for name in names}


FIRST_FIELDS: Final = {
    "number": ExportField("Our number", lambda row: row.call.number),
    "status": ExportField("Status", lambda row: row.call.status.value),
    **_from_card("priority", "type", "type_description", "location"),
    "received_at": ExportField("Received", _received),
    "closed_at": ExportField("Closed", lambda row: _time(row.call.closed_at)),
    "disposition": ExportField("Disposition", lambda row: row.call.disposition, "dispositions"),
    **_from_card(*CALLER_FIELDS, "came_in_on", "no_ani_ali"),
    "safety": ExportField("Safety", lambda row: ", ".join(row.call.card.safety)),
    **_from_card("disciplines", "report_number", "plate"),
    "taken_by": ExportField("Taken by", lambda row: row.call.taken_by),
    "position": ExportField("Position", lambda row: row.call.position),
    **_from_card("source_number", "source_priority"),
    "drill": ExportField("Drill", lambda row: row.call.drill),
    "notes": ExportField("Narrative", lambda row: Notes(row.call.notes)),
}

SUMMARY_FIELDS: Final = {
    "units": ExportField("Units", lambda row: _unit_names(row.call), "units"),
    "first_dispatched_at": ExportField(
        "First dispatched", lambda row: _first(row.call, Step.DISPATCHED)
    ),
    "first_arrived_at": ExportField("First on scene", lambda row: _first(row.call, Step.ON_SCENE)),
}

LAST_FIELDS: Final = {
    "location_status": ExportField(
        "Location status", lambda row: row.call.card.location_status.value
    ),
    "verified_as": ExportField("Verified as", lambda row: row.call.card.verified_as),
    "zone": ExportField("Zone", lambda row: row.call.card.zone),
    "lat": ExportField("Latitude", lambda row: (row.call.card.place or Place()).lat),
    "lon": ExportField("Longitude", lambda row: (row.call.card.place or Place()).lon),
    "cad_number": ExportField("CAD number", lambda row: row.cad_number),
    **_from_card("paper_number", "partner", "condition"),
}

# Last in every file, where they move no column that a script counts on. Add to the end.
ADDED_FIELDS: Final = {
    "stacked_on": ExportField("Stacked on", lambda row: row.call.stacked, "units"),
    "people": ExportField("People", lambda row: _in_words(row.call.people)),
    "vehicles": ExportField("Vehicles", lambda row: _in_words(row.call.vehicles)),
    "reports": ExportField("Each agency's report", lambda row: _in_words(row.call.reports)),
    "benchmarks": _marks_field("Benchmarks", Mark.BENCHMARK),
    "pars": _marks_field("PARs", Mark.PAR),
    **_from_card(*(name for name in EXPORTED_FIELDS if name not in FIRST_FIELDS | LAST_FIELDS)),
}

# Only in an export for a partner, whose import knows each call by them.
PARTNER_FIELDS: Final = {
    "taken_at_center": ExportField("Taken at", lambda row: row.center),
    "incident_id": ExportField("Incident", lambda row: incident_of(row.call.id)),
    "duplicate_of": ExportField(
        "Duplicate of", lambda row: row.call.merged_into and incident_of(row.call.merged_into)
    ),
    "updated_at": ExportField("Updated", lambda row: _time(row.updated_at)),
}

ADDED_PARTNER_FIELDS: Final = {
    "involved": ExportField("Involved", lambda row: involved_text(row.call)),
}

TRIP_FIELDS: Final = {
    "unit": ExportField("Unit", lambda row: row.trip.unit, "units"),
    **{name: _step_field(step) for step, name in STEP_TIME_NAMES.items()},
    "destination": ExportField("Destination", lambda row: row.trip.all_destinations),
    "unit_reason": ExportField("Reason for leaving", lambda row: row.trip.reason, "dispositions"),
}

ADDED_TRIP_FIELDS: Final = {
    **{name: _phase_field(phase) for phase, name in PHASE_TIME_NAMES.items()},
    "unit_places": ExportField("Places it gave", lambda row: Lines(row.trip.places)),
    "unit_remarks": ExportField("Remarks", lambda row: Notes(remarks_of(row.call, row.trip))),
}

UNIT_FIELDS: Final = {
    **TRIP_FIELDS,
    **ADDED_TRIP_FIELDS,
    "unit_status": ExportField("Status now", _present_status),
}
FIELDS: Final = FIRST_FIELDS | SUMMARY_FIELDS | LAST_FIELDS | ADDED_FIELDS | UNIT_FIELDS
ALL_FIELDS: Final = FIELDS | PARTNER_FIELDS | ADDED_PARTNER_FIELDS
TIMED_FIELDS: Final = frozenset(
    ("notes", "unit_remarks", "benchmarks", "pars", *(n for n in FIELDS if n.endswith("_at")))
)

TRIP_IN_ORDER: Final = (
    "unit",
    *(STEP_TIME_NAMES[p] if isinstance(p, Step) else PHASE_TIME_NAMES[p] for p in STEP_WORDS),
    *("unit_places", "destination", "unit_reason"),
)
"""A trip's fields in the order that it takes, for where the narrative has its remarks."""
