"""One row of a CAD export, read by itself."""

import re
from datetime import tzinfo
from typing import Any, Final

import msgspec

from cadfallback.agency.entries import unit_name
from cadfallback.clock import DAY_MS, Instant
from cadfallback.dispatch.model.assignment import Phase
from cadfallback.dispatch.model.card import DETAILS, SAFETY_FLAGS, Card
from cadfallback.tables.disciplines import discipline_of_kind, disciplines_named
from cadfallback.tables.mapping import ColumnMap
from cadfallback.tables.table import Row, Table, quoted
from cadfallback.tables.times import Doubt, TimeReader
from sync.cad.sources.calls import Oddity, SourceUnit
from sync.cad.sources.fields import STEP_FIELDS, TIME_FIELDS, call_status
from sync.cad.sources.own_export import is_own, own_card, own_cells, own_phase_times

_DOUBTS: Final = {
    Doubt.UNREADABLE: ("unreadable time", "cannot be read as a date and time"),
    Doubt.REPEATED_HOUR: (
        "time in the repeated hour",
        "came twice as the clocks went back; the first that keeps the call in order was used",
    ),
    Doubt.SKIPPED_HOUR: (
        "time in the skipped hour",
        "was skipped as the clocks went forward, and was read as standard time",
    ),
    Doubt.OTHER_ORDER: ("day and month exchanged", "is a date only in the other order"),
    Doubt.NO_TIME_OF_DAY: ("date without a time", "has no time of day, so midnight was used"),
}
_OF_UNITS: Final = ("unit", "units", "unit_kind", "unit_reason", "destination")
_YES: Final = {"yes", "y", "true", "1", "x"}
_WHOLE_PLACE = re.compile(r"^\d[\d-]*(?:X*|[A-Z]) |[/&]", re.IGNORECASE)
"""It matches a location that has a house number already, or is an intersection."""
_UNIT_SEPARATOR = re.compile(r"[,;|\n]")
_NEXT_NOTE = re.compile(r"\n(?=\d{4}-\d\d-\d\dT\d\d:)")
"""Our own exports start each note on a new line, with its time."""
_SPACED_UNIT = re.compile(r"\b([A-Z]?[a-z]+) (?=\d)")


class SourceRow(msgspec.Struct, frozen=True):
    number: int
    card: Card
    times: dict[str, Instant]
    """They are by field, in the order that they should happen."""
    disposition: str
    status: str
    notes: tuple[str, ...]
    units: tuple[SourceUnit, ...]

    @property
    def began_at(self) -> Instant | None:
        return self.times.get("received", min(self.times.values(), default=None))


class SourceRowReader:
    def __init__(
        self, table: Table, columns: ColumnMap, zone: tzinfo, day_first: bool | None
    ) -> None:
        self._table = table
        self._columns = columns
        self._is_own = is_own(table.columns)
        self._mapped = {field for field, chosen in columns.columns.items() if chosen}
        self._time_fields = [field for field in TIME_FIELDS if columns.columns[field]]
        self._times = TimeReader(table, columns, self._time_fields, zone, day_first)
        self._units_have_separators = any(
            _UNIT_SEPARATOR.search(columns.text(row, "units")) for row in table.rows
        )
        on_card = self._mapped - {*TIME_FIELDS, *_OF_UNITS}
        names = {name for field in on_card for name in columns.columns[field]}
        self._card_cells = [index for index, name in enumerate(table.columns) if name in names]
        self._last: tuple[list[str] | None, Card, str] = None, Card(), ""
        self.notes = self._times.notes
        self.oddities: list[Oddity] = []

    def read(self, row: Row) -> SourceRow:
        # The rows of a call's units say the same of the call, and often follow one another.
        if (of_call := [row.cells[index] for index in self._card_cells]) != self._last[0]:
            location, cross_street = self._location(row)
            self._last = of_call, self._card(row, location), cross_street
        (_, card, cross_street), times = self._last, self._read_times(row)
        phases: dict[Phase, Instant] = {}
        if self._is_own:
            ours = own_cells(tuple(self._table.columns), row.cells)
            card, phases = own_card(card, ours), own_phase_times(ours)
        cells = self._columns.cells(row, "notes")
        notes = [note for cell in cells for note in _NEXT_NOTE.split(cell) if note]
        if cross_street:
            notes.append(f"Cross street: {cross_street}")
        return SourceRow(
            number=row.number,
            card=card,
            times=times,
            disposition=self._text(row, "disposition"),
            status=self._status(row),
            notes=tuple(notes),
            units=self._units(row, times, phases, card),
        )

    def _card(self, row: Row, location: str) -> Card:
        kind, description = self._text(row, "type"), self._text(row, "type_description")
        borrowed = self._columns.columns["type"] == self._columns.columns["type_description"]
        safety = self._text(row, "safety").lower().replace("_", " ")
        details: dict[str, Any] = {name: self._text(row, name) for name in DETAILS}
        card = Card(
            location=location,
            type=kind,
            type_description="" if borrowed else description,
            disciplines=disciplines_named(self._text(row, "discipline")) or _prefixed(kind),
            caller_name=self._text(row, "caller_name"),
            caller_phone=self._text(row, "caller_phone"),
            caller_address=self._text(row, "caller_address"),
            came_in_on=self._text(row, "came_in_on"),
            no_ani_ali=self._text(row, "no_ani_ali").lower() in _YES,
            source_number=self._text(row, "number"),
            source_priority=self._text(row, "priority"),
            **details,
        )
        flags = {flag: True for flag, label in SAFETY_FLAGS.items() if label.lower() in safety}
        return msgspec.structs.replace(card, **flags) if flags else card

    def _location(self, row: Row) -> tuple[str, str]:
        """Returns the location, and any cross street that is near it and not part of it."""
        place, cross = self._place(row), ""
        if self._text(row, "cross_street"):
            cross = self._joined(row, "cross_direction", "cross_street", "cross_suffix")
        if cross and not _WHOLE_PLACE.search(place):
            place, cross = " / ".join(filter(None, (place, cross))), ""
        if (apartment := self._text(row, "apartment")) and apartment not in place.split()[1:]:
            place += f" {apartment}" if " " in apartment else f" #{apartment.lstrip('#')}"
        return self._table.checked(row, "location", place), cross

    def _place(self, row: Row) -> str:
        whole, street = self._text(row, "location"), self._text(row, "street")
        house = self._text(row, "house_number").replace(",", "")
        house = house if house.strip("0") else ""
        if whole and (_WHOLE_PLACE.search(whole) or (street and not house)):
            return whole
        name = "street" if street else "location"
        parts = self._joined(row, "direction", name, "suffix", "post_direction")
        return f"{house} {parts}".strip()

    def _read_times(self, row: Row) -> dict[str, Instant]:
        times: dict[str, Instant] = {}
        after = None
        for field in self._time_fields:
            at, doubt = self._times.read(row, field, after)
            if doubt:
                kind, remark = _DOUBTS[doubt]
                text = f"The {field} time {quoted(self._columns.text(row, field))} {remark}."
                self.oddities.append(Oddity(kind, row.number, text))
            if at is not None:
                times[field] = at
                # One time with the wrong date must not misdate those that follow it.
                after = at if after is None or after < at < after + DAY_MS else after
        return times

    def _status(self, row: Row) -> str:
        text = self._text(row, "status")
        status = call_status(text) if text else ""
        if text and not status:
            remark = f"The status {quoted(text)} is not pending, active, held or closed."
            self.oddities.append(Oddity("unknown status", row.number, remark))
        return status

    def _units(
        self, row: Row, times: dict[str, Instant], phases: dict[Phase, Instant], card: Card
    ) -> tuple[SourceUnit, ...]:
        steps = {step: times[field] for field, step in STEP_FIELDS.items() if field in times}
        names = self._unit_names(row)
        if not names and not steps:
            return ()
        kind = self._text(row, "unit_kind")
        shared = card.disciplines[0] if len(card.disciplines) == 1 else ""
        first = SourceUnit(
            unit=names[0] if names else "",
            kind=kind,
            discipline=discipline_of_kind(kind) or shared,
            times=steps,
            reason=self._text(row, "unit_reason"),
            destination=self._text(row, "destination"),
            row=row.number,
            phase_times=phases,
        )
        return (first, *(SourceUnit(name, "", shared, {}, row=row.number) for name in names[1:]))

    def _unit_names(self, row: Row) -> list[str]:
        names = _UNIT_SEPARATOR.split(self._columns.text(row, "unit"))
        for cell in self._columns.cells(row, "units"):
            if self._units_have_separators:
                names += _UNIT_SEPARATOR.split(cell)
            else:
                names += _SPACED_UNIT.sub(r"\1", cell).split()
        keys = (self._table.checked(row, "unit", unit_name(name)) for name in names)
        return list(dict.fromkeys(filter(None, keys)))

    def _joined(self, row: Row, *fields: str) -> str:
        return " ".join(filter(None, (self._text(row, field) for field in fields)))

    def _text(self, row: Row, field: str) -> str:
        text = self._columns.text(row, field) if field in self._mapped else ""
        return text and self._table.checked(row, field.replace("_", " "), text)


def _prefixed(kind: str) -> tuple[str, ...]:
    """Returns the discipline of a type such as `EMS: FALL`."""
    prefix, colon, _ = kind.partition(":")
    return disciplines_named(prefix) if colon and prefix.isalpha() and len(prefix) > 2 else ()
