"""The board on paper, with room to carry on by pen. What cannot wait is on the first pages."""

from collections.abc import Sequence
from datetime import tzinfo
from typing import Final

from cadfallback.clock import Instant, time_of_day
from cadfallback.dispatch.calls.acknowledging import what_is_new
from cadfallback.dispatch.model.assignment import Assignment
from cadfallback.dispatch.model.call import Call, CallStatus, Mark
from cadfallback.dispatch.model.card import SHARED_DETAILS, needs_text
from cadfallback.dispatch.model.danger_words import speaks_of_danger
from cadfallback.dispatch.model.incident import alarm_text
from cadfallback.dispatch.model.incident_status import Par, has_command_left, rescue_text
from cadfallback.dispatch.model.involved import Involved
from cadfallback.dispatch.model.reported import marks_of, without_repeats
from cadfallback.dispatch.model.stations import empty_stations, station_text
from cadfallback.dispatch.model.unit import MAYDAY, Unit, UnitStatus, is_mayday
from cadfallback.dispatch.model.whereabouts import Presence
from cadfallback.paper.snapshot import Snapshot
from cadfallback.partners.relay import owed_on
from cadfallback.places.hazards import hazards_text
from cadfallback.places.place import zone_text
from cadfallback.wording import counted, listed, shortened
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
_UNIT_COLUMNS: Final = {"Unit": 46, "Status, since, where": 118, "Call": 44, "Next, by pen": 62}
_PLACE_CHARACTERS: Final = 80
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
        self._stacks: dict[str, list[Call]] = {}
        for call in (*snapshot.urgent, *snapshot.waiting, *snapshot.active):
            for name in call.stacked:
                self._stacks.setdefault(name, []).append(call)

    def heading(self) -> list[FormRow]:
        one = self._snapshot
        waiting = len(one.urgent) + len(one.waiting)
        free = [unit for unit in one.units if unit.is_free]
        assumed = sum(unit.is_assumed for unit in free)
        doubt = f", {assumed:,} of them only assumed" if assumed else ""
        text = (
            f"{counted(waiting + len(one.active), 'open call')}: {waiting:,} waiting, "
            f"{len(one.urgent):,} of them urgent. {len(free):,} of "
            f"{counted(len(one.units), 'unit')} available{doubt}. "
            f"As known at position {one.position}."
        )
        places = {
            call.id: f"{shortened(call.card.where, _NOTE_CHARACTERS)}, {call.short_number}"
            for call in (*one.urgent, *one.active)
        }
        empty = "; ".join(station.words for station in empty_stations(one.units))
        maydays = {unit.name for unit in one.units if is_mayday(unit.roster)}
        alarms = (
            f"{MAYDAY if e.unit in maydays else 'OFFICER EMERGENCY'}: "
            f"{e.unit or 'unit not named'}{places.get(e.call, '')}"
            for e in one.emergencies
        )
        return [
            *(row(cell(WIDTH, (alarm, BODY_BOLD), inverted=True)) for alarm in alarms),
            row(cell(WIDTH, (text, BODY_BOLD), (empty and f"{empty}.", SMALL)), border=Border.BOX),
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
        card, further = call.card, without_repeats(call)
        notes = [note for note in call.notes if not (note.struck or note.person or note.vehicle)]
        involved: list[Involved] = [*further.people, *further.vehicles, *further.reports]
        is_described = card.type_description.casefold() not in ("", card.type.casefold())
        kind = f"{card.type}: {card.type_description}" if is_described else card.type
        what = kind, zone_text(card.zone), *map(card.detail_text, SHARED_DETAILS)
        caller = card.caller
        dangers = [note for note in notes[:-_LATEST_NOTES] if speaks_of_danger(note.text)]
        shown = [*dangers[-_LATEST_NOTES:], *notes[-_LATEST_NOTES:]]
        earlier = len(notes) - len(shown)
        latest = (f"{self._time(note.at)}  {_in_a_line(note.text)}" for note in shown)
        return cell(
            _DETAILS_WIDTH,
            (card.location or "No location", BODY_BOLD),
            ("Location not verified" if card.is_unplaced else "", LABEL),
            (", ".join(filter(None, what)), SMALL_BOLD),
            (f"▲ {', '.join(card.safety).upper()}" if card.safety else "", SMALL_BOLD),
            (self._incident(call), SMALL_BOLD),
            (hazards_text(self._snapshot.hazards.get(call.id, ())), SMALL_BOLD),
            (f"Caller: {', '.join(filter(None, caller))}" if any(caller) else "", SMALL),
            *((_in_a_line(one.words), SMALL) for one in involved),
            (f"{counted(earlier, 'earlier note')} not shown" if earlier else "", LABEL),
            *((line, SMALL) for line in latest),
        )

    def _incident(self, call: Call) -> str:
        """Words a large incident. On paper a PAR is due at a time of day, and not in so long."""
        card, par = call.card, self._snapshot.pars.get(call.id, Par())
        command = card.command and f"Command {card.command}{' (has left)' * has_command_left(call)}"
        due = "OVERDUE since" if par.overdue else "due at"
        benchmarks = marks_of(call, Mark.BENCHMARK)[-1:]
        parts = (
            *(alarm_text(card.alarm_level), command, card.channel and f"Channel {card.channel}"),
            f"PAR {due} {self._time(par.due_at)}" if par.due_at else "",
            f"PAR: NO ANSWER from {listed(par.unanswered)}" if par.unanswered else "",
            f"PAR awaits {listed(par.awaited)}" if par.awaited else "",
            rescue_text(par),
            *(f"{one.text} {self._time(one.at)}" for one in benchmarks),
        )
        return " · ".join(filter(None, parts))

    def _working(self, call: Call) -> Cell:
        lines = [self._trip(trip) for trip in call.assignments if trip.step]
        lines += ["THE EMERGENCY IS OVER"] * (call.id in self._snapshot.stood_down)
        lines += [f"Stacked on {listed(call.stacked)}"] if call.stacked else []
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

    def _trip(self, trip: Assignment) -> str:
        text = f"{trip.unit or 'A unit'} {trip.step_words} {self._time(trip.known_since)}"
        places = ", ".join(
            filter(None, (trip.location and f"at {trip.location}", trip.destination))
        )
        return f"{text} ({places})" if places else text

    def _unit(self, unit: Unit) -> list[Cell]:
        name, status, call, pen = _UNIT_COLUMNS.values()
        is_known_free = unit.is_free and not unit.is_assumed
        words = f"{unit.status_words} {self._time(unit.known_since)}"
        stack = (f"next {self._number(one)}" for one in self._stacks.get(unit.name, ()))
        return [
            cell(name, (unit.name, SMALL_BOLD)),
            cell(
                status,
                (words, SMALL_BOLD if is_known_free else SMALL),
                *((line, LABEL) for line in (unit.reason, *_where(unit))),
            ),
            cell(
                call,
                *((self._number(trip.call), SMALL) for trip in unit.trips),
                *((line, LABEL) for line in stack),
            ),
            cell(pen),
        ]

    def _number(self, call: Call) -> str:
        return call.number if call.short_number in self._snapshot.alike else call.short_number

    def _time(self, at: Instant | None) -> str:
        return "" if at is None else time_of_day(at, self._zone, self._snapshot.at)[:-3]


def _in_a_line(text: str) -> str:
    return shortened(" ".join(text.split()), _NOTE_CHARACTERS)


def _where(unit: Unit) -> list[str]:
    """Words a unit's place, and any station that it covers."""
    seen = unit.whereabouts
    place = seen.words if seen and seen.presence is not Presence.POST else ""
    return [shortened(place, _PLACE_CHARACTERS), unit.post and f"covers {station_text(unit.post)}"]


def _heads(columns: Sequence[tuple[str, float]]) -> FormRow:
    return row(*(cell(width, (name, LABEL)) for name, width in columns), border=Border.BOX)
