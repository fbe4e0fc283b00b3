"""The board on paper, with room to carry on by pen. What cannot wait is on the first pages."""

from collections.abc import Sequence
from datetime import tzinfo
from typing import Final

from cadfallback.clock import Instant, time_of_day
from cadfallback.dispatch.calls.acknowledging import what_is_new
from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.card import SHARED_DETAILS, needs_text
from cadfallback.dispatch.model.danger_words import speaks_of_danger
from cadfallback.dispatch.model.unit import Unit, UnitStatus
from cadfallback.dispatch.units.help_calls import MAYDAY, is_mayday
from cadfallback.paper.snapshot import Snapshot
from cadfallback.partners.relay import owed_on
from cadfallback.places.hazards import hazards_text
from cadfallback.places.place import zone_text
from cadfallback.wording import counted, shortened
from forms.engine.document import Form, dated, drill_banners
from forms.engine.layout import (
    BODY_BOLD,
    LABEL,
    PAGE_HEIGHT,
    SMALL,
    SMALL_BOLD,
    WIDTH,
    Border,
    Cell,
    FormRow,
    FormSection,
    cell,
    row,
)

TITLE: Final = "Snapshot of open calls and units"

_INCOMPLETE: Final = "THIS BOARD IS NOT COMPLETE  •  Calls may be missing. Confirm by radio"
_NUMBER_WIDTH: Final = 76
_UNITS_WIDTH: Final = 100
_PEN_WIDTH: Final = 120
_DETAILS_WIDTH: Final = WIDTH - _NUMBER_WIDTH - _UNITS_WIDTH - _PEN_WIDTH
_CALL_HEIGHT: Final = 44
_UNIT_HEIGHT: Final = 19
_UNIT_COLUMNS: Final = {"Unit": 52, "Status, since": 104, "Call": 44, "Next, by pen": 70}
_LATEST_NOTES: Final = 3
_NOTE_CHARACTERS: Final = 400


def snapshot_form(snapshot: Snapshot, zone: tzinfo) -> Form:
    parts = _Sections(snapshot, zone)
    banners = drill_banners(snapshot.drill, "REAL CALLS")
    banners += ["THE BOARD WAS NOT UP TO DATE  •  Confirm by radio"] * snapshot.is_stale
    banners += [_INCOMPLETE] * snapshot.is_incomplete
    sections = [
        FormSection("", parts.heading()),
        parts.calls("Urgent, and waiting for a unit", snapshot.urgent),
        parts.calls("Typed here, and NOT SENT to a dispatcher", snapshot.unsent),
        parts.calls("Being worked", snapshot.active),
        parts.units(),
        parts.calls("Waiting, by priority and age", snapshot.waiting),
    ]
    return Form(TITLE, dated(snapshot.at, zone), sections, banners)


class _Sections:
    def __init__(self, snapshot: Snapshot, zone: tzinfo) -> None:
        self._snapshot, self._zone = snapshot, zone

    def heading(self) -> list[FormRow]:
        one = self._snapshot
        waiting = len(one.urgent) + len(one.waiting)
        free = sum(unit.status is UnitStatus.AVAILABLE for unit in one.units)
        text = (
            f"{counted(waiting + len(one.active), 'open call')}: {waiting:,} waiting, "
            f"{len(one.urgent):,} of them urgent. {free:,} of {counted(len(one.units), 'unit')} "
            f"available. As known at position {one.position}."
        )
        places = {
            call.id: f"{shortened(call.card.where, _NOTE_CHARACTERS)}, {call.short_number}"
            for call in (*one.urgent, *one.active)
        }
        maydays = {unit.name for unit in one.units if is_mayday(unit.roster)}
        alarms = (
            f"{MAYDAY if e.unit in maydays else 'OFFICER EMERGENCY'}: "
            f"{e.unit or 'unit not named'}{places.get(e.call, '')}"
            for e in one.emergencies
        )
        return [
            *(row(cell(WIDTH, (alarm, BODY_BOLD), inverted=True)) for alarm in alarms),
            row(cell(WIDTH, (text, BODY_BOLD)), border=Border.BOX),
        ]

    def calls(self, title: str, calls: Sequence[Call]) -> FormSection:
        heads = {"Call": _NUMBER_WIDTH, "Where, what and who": _DETAILS_WIDTH}
        heads |= {"Units": _UNITS_WIDTH, "By pen: units, times, disposition": _PEN_WIDTH}
        return FormSection(
            f"{title}: {len(calls):,}", list(map(self._call, calls)), _heads(list(heads.items()))
        )

    def units(self) -> FormSection:
        """Lists the units two to a row, and those that are off duty in one line at the end."""
        units = self._snapshot.units
        working = [self._unit(unit) for unit in units if unit.status is not UnitStatus.OFF]
        blank = list(map(cell, _UNIT_COLUMNS.values()))
        rows = [
            row(*left, *right, border=Border.BOX, least_height=_UNIT_HEIGHT)
            for left, right in zip(working[::2], [*working[1::2], blank], strict=False)
        ]
        if off := [unit.name for unit in units if unit.status is UnitStatus.OFF]:
            rows.append(row(cell(WIDTH, (f"Off duty: {', '.join(off)}", SMALL)), border=Border.BOX))
        return FormSection(f"Units: {len(units):,}", rows, _heads(list(_UNIT_COLUMNS.items()) * 2))

    def _call(self, call: Call) -> FormRow:
        card = call.card
        number = cell(
            _NUMBER_WIDTH,
            (call.short_number if call.number else "No number", BODY_BOLD),
            (f"Priority {call.priority_words}" if card.priority else "", SMALL_BOLD),
            (self._time(call.known_received_at), SMALL),
            (call.number, LABEL),
            (card.paper_number and f"Card {card.paper_number}", LABEL),
        )
        cells = number, self._details(call), self._working(call), cell(_PEN_WIDTH)
        made = row(*cells, border=Border.BOX, least_height=_CALL_HEIGHT)
        return made._replace(is_whole=made.height < PAGE_HEIGHT / 2)

    def _details(self, call: Call) -> Cell:
        card, notes = call.card, [note for note in call.notes if not note.struck]
        what = card.type, zone_text(card.zone), *map(card.detail_text, SHARED_DETAILS)
        caller = card.caller
        dangers = [note for note in notes[:-_LATEST_NOTES] if speaks_of_danger(note.text)]
        shown = [*dangers[-_LATEST_NOTES:], *notes[-_LATEST_NOTES:]]
        earlier = len(notes) - len(shown)
        latest = (
            f"{self._time(note.at)}  {shortened(' '.join(note.text.split()), _NOTE_CHARACTERS)}"
            for note in shown
        )
        return cell(
            _DETAILS_WIDTH,
            (card.location or "No location", BODY_BOLD),
            ("Location not verified" if card.is_unplaced else "", LABEL),
            (", ".join(filter(None, what)), SMALL_BOLD),
            (f"▲ {', '.join(card.safety).upper()}" if card.safety else "", SMALL_BOLD),
            (hazards_text(self._snapshot.hazards.get(call.id, ())), SMALL_BOLD),
            (f"Caller: {', '.join(filter(None, caller))}" if any(caller) else "", SMALL),
            (f"{counted(earlier, 'earlier note')} not shown" if earlier else "", LABEL),
            *((line, SMALL) for line in latest),
        )

    def _working(self, call: Call) -> Cell:
        lines = [
            f"{a.unit or 'A unit'} {a.step_words} {self._time(a.known_since)}"
            + (f" ({a.destination})" if a.destination else "")
            for a in call.assignments
            if a.step
        ]
        if call.status is CallStatus.HELD:
            why = "for a telephone report" if call.telephone else call.hold_reason
            lines.append(f"HELD {why}")
        lines += [f"FOR {call.card.partner}: {owed}" for owed in owed_on(call)]
        lines += [
            f"▲ {unit.name} is also on {trip.call.short_number}"
            for unit in self._snapshot.units
            if unit.trips[1:] and unit.name in call.unit_names
            for trip in unit.trips
            if trip.call.id != call.id
        ]
        if lacking := self._snapshot.lacking.get(call.id):
            lines.append(f"▲ Needs {lacking}")
        if call.has_units and (new := what_is_new(call)):
            lines.append(f"▲ NOT YET TOLD: {new}")
        lines += [f"▲ Still needs {needs_text(call.still_needs)}"] * bool(call.still_needs)
        lines += ["Units have cleared. It needs a disposition"] * call.needs_disposition
        return cell(_UNITS_WIDTH, *((line, SMALL) for line in lines))

    def _unit(self, unit: Unit) -> list[Cell]:
        name, status, call, pen = _UNIT_COLUMNS.values()
        is_free = unit.status is UnitStatus.AVAILABLE
        words = f"{unit.status_words} {self._time(unit.known_since)}"
        return [
            cell(name, (unit.name, SMALL_BOLD)),
            cell(status, (words, SMALL_BOLD if is_free else SMALL), (unit.reason, LABEL)),
            cell(call, *((self._number(trip.call), SMALL) for trip in unit.trips)),
            cell(pen),
        ]

    def _number(self, call: Call) -> str:
        return call.number if call.short_number in self._snapshot.alike else call.short_number

    def _time(self, at: Instant | None) -> str:
        return "" if at is None else time_of_day(at, self._zone, self._snapshot.at)[:-3]


def _heads(columns: Sequence[tuple[str, float]]) -> FormRow:
    return row(*(cell(width, (name, LABEL)) for name, width in columns), border=Border.BOX)
