"""The Form One card: one call on paper, for the radio dispatcher or for the records room."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import tzinfo
from functools import cache
from itertools import chain
from typing import Any, BinaryIO, Final, NamedTuple

from cadfallback.clock import MINUTE_MS, Instant, local
from cadfallback.dispatch.model.assignment import STEP_WORDS, Assignment, Progress, Step
from cadfallback.dispatch.model.call import MARK_WORDS, Call, Mark, Note, TimelineEntry
from cadfallback.dispatch.model.card import DETAILS, FIELD_LABELS, SAFETY_FLAGS, Card, needs_text
from cadfallback.dispatch.model.incident import alarm_text
from cadfallback.dispatch.model.involved import agency_label, bare
from cadfallback.dispatch.model.reported import marks_of, without_repeats
from cadfallback.wording import capitalized
from forms.engine.document import Form, Letterhead, dated, drill_banners, write_pdf
from forms.engine.layout import (
    BODY,
    BODY_BOLD,
    LABEL,
    LARGE_BOLD,
    REST,
    SMALL,
    SMALL_BOLD,
    WIDTH,
    Align,
    Border,
    Cell,
    FormRow,
    FormSection,
    cell,
    field,
    row,
    table,
)
from forms.engine.text_lines import Style

TITLE: Final = "Form One: record of a call for service"

_QUARTER: Final = WIDTH / 4
_UNIT_WIDTH: Final = 68
_STEP_WIDTH: Final = 58
_NARROW_UNIT_WIDTH: Final = 45
_NARROW_STEP_WIDTH: Final = 55
_NARROWEST_REMARKS: Final = 100
_TIME_WIDTH: Final = 76
_AUTHOR_WIDTH: Final = 96
_ENTRY_WIDTH: Final = WIDTH - _TIME_WIDTH - _AUTHOR_WIDTH

_STRUCK_BODY: Final = BODY._replace(struck=True)
_STRUCK_SMALL: Final = SMALL._replace(struck=True)
_USUAL_STEPS: Final = tuple(Step)
_ALWAYS_SHOWN: Final = (Step.DISPATCHED, Step.ENROUTE, Step.ON_SCENE, Step.CLEARED)

_PEN_HEIGHT: Final = 22
_SPARE_UNIT_ROWS: Final = 4
_SPARE_NARRATIVE_LINES: Final = 8


def write_cards(
    stream: BinaryIO,
    calls: Iterable[tuple[Call, Sequence[TimelineEntry]]],
    letterhead: Letterhead,
    hazards_at: Callable[[Card], Sequence[str]] = lambda _: (),
) -> None:
    """Writes a PDF with a card for each call.

    The calls are taken one at a time. If taking one raises, nothing is written.
    """
    cards = (
        card_form(call, timeline, letterhead.zone, hazards_at(call.card))
        for call, timeline in calls
    )
    first = next(cards, None) or _no_calls_form()
    write_pdf(stream, letterhead, "Form One cards", chain([first], cards))


def _no_calls_form() -> Form:
    notice = row(cell(WIDTH, ("There are no calls to print.", BODY)), border=Border.BOX)
    return Form(TITLE, "No calls", [FormSection("", [notice])])


def card_form(
    call: Call, timeline: Sequence[TimelineEntry], zone: tzinfo, hazards: Sequence[str] = ()
) -> Form:
    """Lays out one call's card. One that has not been sent leaves room to carry on by pen."""
    times = _Times(call, zone)
    banners = drill_banners(call.drill, "A REAL CALL")
    if call.card.partner:
        banners.append("CALL FOR ANOTHER CENTER")
    if not call.number:
        banners.append("NOT SENT  •  Hand this card to a dispatcher")
    sections = [
        FormSection("", _fields(call, zone, hazards)),
        *_involved(without_repeats(call)),
        _units(call, times),
        *_benchmarks(call, times),
        _narrative(call, timeline, times),
        FormSection(
            "Timeline", [_entry_row(entry, times) for entry in timeline if not entry.is_note]
        ),
    ]
    return Form(TITLE, call.number or "No. ______________", sections, banners)


class _Times:
    """Formats the times on one card, adding the date or zone only where it is not the call's."""

    def __init__(self, call: Call, zone: tzinfo) -> None:
        received = local(call.received_at, zone)
        self._day, self._offset = received.date(), received.utcoffset()
        self._zone, self._drill = zone, call.drill

    def of(self, at: Instant | None, precision: str = "seconds") -> str:
        if at is None:
            return ""
        moment = local(at, self._zone)
        text = moment.time().isoformat(precision)
        if moment.date() != self._day:
            text = f"{moment:%m/%d/%Y} {text}"
        # On the night that clocks go back, 01:30 comes twice.
        return text if moment.utcoffset() == self._offset else f"{text} {moment:%Z}"

    def late_entry(self, entry: TimelineEntry | None) -> str:
        # Every line of a replayed call is entered afterward, and saying so would fill a page.
        if self._drill or entry is None:
            return ""
        if entry.untimed or abs(entry.entered_at - entry.at) <= MINUTE_MS:
            return ""
        return f"entered {self.of(entry.entered_at, 'minutes')}"


def _fields(call: Call, zone: tzinfo, hazards: Sequence[str]) -> list[FormRow]:
    card, unplaced = call.card, dict.fromkeys(DETAILS)

    def written(name: str, width: float, style: Style = BODY) -> Cell:
        unplaced.pop(name, None)
        return field(width, FIELD_LABELS[name], getattr(card, name), style)

    def one_of(name: str, listed: Iterable[str], section: str) -> Cell:
        """One of several must not pass for the only one, nor a blank for none."""
        box, own = written(name, _QUARTER), bare(getattr(card, name))
        known = {bare(text) for text in listed if text}
        # One that is typed and not yet sent is in no list.
        is_alone = known <= {own} or (own and own not in known)
        return box if is_alone else field(_QUARTER, FIELD_LABELS[name], f"See {section}")

    rows = [
        [
            field(160, "Received", dated(call.known_received_at, zone) or "Not known", BODY_BOLD),
            field(155, "Taken by", call.taken_by),
            field(90, "Position", call.position),
            field(_QUARTER, "Status", _status(call), BODY_BOLD),
        ],
        [
            written("location", WIDTH - 55, LARGE_BOLD),
            field(
                55,
                FIELD_LABELS["priority"],
                "?" if call.priority_unset else str(card.priority or ""),
                LARGE_BOLD,
            ),
        ],
        *_place_rows(card, hazards),
        [
            written("type", 160, BODY_BOLD),
            written("type_description", 245),
            field(_QUARTER, FIELD_LABELS["disciplines"], needs_text(card.disciplines)),
        ],
        [_flag(card, name) for name in SAFETY_FLAGS],
        [
            written("caller_name", 2 * _QUARTER),
            written("caller_phone", _QUARTER),
            written("came_in_on", _QUARTER),
        ],
        [
            written("caller_address", 2 * _QUARTER),
            one_of("plate", (one.plate for one in call.vehicles), "Vehicles"),
            _ani_ali(card),
        ],
        [
            field(160, "Closed", dated(call.closed_at, zone), BODY_BOLD),
            field(245, "Disposition", call.disposition, BODY_BOLD),
            one_of("report_number", (one.number for one in call.reports), "Reports"),
        ],
    ]
    rows += ([written(name, WIDTH)] for name in list(unplaced))
    if card.alarm_level or card.command or card.channel:
        level = field(
            _QUARTER, FIELD_LABELS["alarm_level"], alarm_text(card.alarm_level), BODY_BOLD
        )
        rows.append(
            [
                level,
                written("command", 2 * _QUARTER, BODY_BOLD),
                written("channel", _QUARTER, BODY_BOLD),
            ]
        )
    if call.stacked:
        rows.append(
            [field(WIDTH, "Stacked on, to take it next", ", ".join(call.stacked), BODY_BOLD)]
        )
    if card.partner:
        passed = "Not the latest" if call.relay and call.relay.unheard else "Yes: see the timeline"
        passed = passed if call.relay and call.relay.is_passed else "No"
        whose = written("partner", 160, BODY_BOLD), written("condition", 245)
        rows.append([*whose, field(_QUARTER, "Passed on", passed if call.number else "")])
    if call.hold_reason:
        rows.append([field(WIDTH, "Held because", call.hold_reason)])
    if card.paper_number or card.written_by:
        rows.append([written("paper_number", WIDTH / 2), written("written_by", WIDTH / 2)])
    if card.source_number or card.source_priority:
        rows.append([written("source_number", WIDTH / 2), written("source_priority", WIDTH / 2)])
    least_height = 0 if call.number else _PEN_HEIGHT + LABEL.leading
    return [row(*cells, border=Border.BOX, least_height=least_height) for cells in rows]


def _place_rows(card: Card, hazards: Sequence[str]) -> Iterator[list[Cell]]:
    if card.place is not None:
        found = card.place.description
        point = str(card.place.at or "")
        yield [
            field(WIDTH - _QUARTER, "Street file", capitalized(found)),
            field(_QUARTER, "Latitude, longitude", point),
        ]
    if card.zone_given:
        yield [field(WIDTH, FIELD_LABELS["zone_given"], card.zone_given)]
    if hazards:
        yield [field(WIDTH, "PREMISE HAZARD, on file when printed", "\n".join(hazards), BODY_BOLD)]


def _status(call: Call) -> str:
    if not call.number:
        return "Not sent"
    if call.merged_into:
        return f"{call.status.capitalize()}, merged into another call"
    if call.needs_disposition:
        return f"{call.status.capitalize()}, needs a disposition"
    return call.status.capitalize()


def _flag(card: Card, name: str) -> Cell:
    label = SAFETY_FLAGS[name]
    if getattr(card, name):
        return cell(_QUARTER, (f"☒ {label.upper()}", LARGE_BOLD), inverted=True)
    return cell(_QUARTER, (f"☐ {label}", Style(LARGE_BOLD.size)))


def _ani_ali(card: Card) -> Cell:
    box, style = ("☒", BODY_BOLD) if card.no_ani_ali else ("☐", BODY)
    return field(_QUARTER, "Line", f"{box} {FIELD_LABELS['no_ani_ali']}", style)


def _involved(call: Call) -> Iterator[FormSection]:
    """Yields the agencies, people and vehicles as they now stand. The narrative has any earlier."""
    if call.reports:
        columns = {"Agency": 160, "Report number": 160, "Disposition": REST}
        yield table(
            "Reports",
            columns,
            ((agency_label(r.agency), r.number, r.disposition) for r in call.reports),
        )
    if call.people:
        columns = {"Role": 68, "Who": REST, "Callback": 90, "With": 58, "Taken to": 120}
        lines = ((p.label, p.text, p.phone, p.unit, p.destination) for p in call.people)
        yield table("People", columns, lines)
    if call.vehicles:
        columns = {"Plate": 110, "Description": REST}
        yield table("Vehicles", columns, ((one.plate, one.text) for one in call.vehicles))


def _benchmarks(call: Call, times: _Times) -> Iterator[FormSection]:
    if marks := marks_of(call, Mark.BENCHMARK, Mark.PAR):
        lines = ((times.of(one.at), MARK_WORDS[one.mark], one.text) for one in marks)
        yield table("Benchmarks and PARs", {"Time": _TIME_WIDTH, "Kind": 64, "What": REST}, lines)


class _UnitColumns(NamedTuple):
    steps: tuple[Progress, ...]
    name_width: float
    step_width: float
    remarks_width: float
    """0 where the times fill the row, and a unit's remarks go under it."""
    heads: FormRow


@cache
def _unit_columns(steps: tuple[Progress, ...]) -> _UnitColumns:
    name: float = _UNIT_WIDTH
    step: float = _STEP_WIDTH
    if len(steps) > len(_USUAL_STEPS):
        name, step = _NARROW_UNIT_WIDTH, _NARROW_STEP_WIDTH
    if (remarks := WIDTH - name - len(steps) * step) < _NARROWEST_REMARKS:
        step, remarks = (WIDTH - name) / len(steps), 0
    heads = [(name, "Unit"), *((step, STEP_WORDS[one].capitalize()) for one in steps)]
    heads += [(remarks, "Destination, reason")] if remarks else []
    style = Style(7.5 if step >= _STEP_WIDTH else 7)
    cells = (cell(width, (head, style)) for width, head in heads)
    return _UnitColumns(steps, name, step, remarks, row(*cells, border=Border.BOX))


def _steps_shown(call: Call) -> tuple[Progress, ...]:
    """Gives the usual columns, unless a finer state needs the room of those that are empty."""
    if not any(trip.phase_times for trip in call.assignments):
        return _USUAL_STEPS
    taken = {step for trip in call.assignments for step in trip.all_times}
    return tuple(step for step in STEP_WORDS if step in taken or step in _ALWAYS_SHOWN)


def _units(call: Call, times: _Times) -> FormSection:
    columns, rows = _unit_columns(_steps_shown(call)), list[FormRow]()
    for place, assignment in enumerate(call.assignments):
        rows += _unit_rows(assignment, columns, times, primary=place == 0)
    if not call.number:
        blanks = (cell(head.width) for head in columns.heads.cells)
        rows += [row(*blanks, border=Border.BOX, least_height=_PEN_HEIGHT)] * _SPARE_UNIT_ROWS
    if not rows:
        return _empty("Units", "No unit has been sent.")
    return FormSection("Units", rows, columns.heads)


def _unit_rows(
    trip: Assignment, columns: _UnitColumns, times: _Times, primary: bool
) -> list[FormRow]:
    name = (trip.unit, SMALL_BOLD) if trip.unit else ("not named", SMALL)
    taken: Mapping[Any, Instant] = trip.all_times if trip.phase_times else trip.times
    cells = [
        cell(columns.name_width, name, ("primary" if primary else "", LABEL)),
        *(cell(columns.step_width, (times.of(taken.get(step)), SMALL)) for step in columns.steps),
    ]
    present = trip.location if trip.step else ""
    earlier = [place for place in trip.places if place != present]
    remarks = (
        f"Was at: {'; '.join(earlier)}" if earlier else "",
        present and f"At: {present}",
        trip.all_destinations and f"To: {trip.all_destinations}",
        trip.reason and f"Reason: {trip.reason}",
    )
    if columns.remarks_width:
        cells.append(cell(columns.remarks_width, *((text, SMALL) for text in remarks)))
    rows = [row(*cells, border=Border.BOX)]
    if not columns.remarks_width and any(remarks):
        under = f"{name[0]}  –  {'.  '.join(filter(None, remarks))}"
        rows.append(row(cell(WIDTH, (under, SMALL)), border=Border.BOX))
    return rows


def _narrative(call: Call, timeline: Sequence[TimelineEntry], times: _Times) -> FormSection:
    entries = {entry.id: entry for entry in timeline if entry.is_note}
    rows = [_note_row(note, entries.get(note.id), times) for note in call.notes]
    if not call.number:
        rows += [row(border=Border.UNDER, least_height=_PEN_HEIGHT)] * _SPARE_NARRATIVE_LINES
    return FormSection("Narrative", rows) if rows else _empty("Narrative", "No notes.")


def _note_row(note: Note, entry: TimelineEntry | None, times: _Times) -> FormRow:
    return row(
        cell(
            _TIME_WIDTH,
            ("" if entry and entry.untimed else times.of(note.at), SMALL),
            (times.late_entry(entry), LABEL),
            ("struck" if note.struck else "", SMALL_BOLD),
        ),
        cell(_ENTRY_WIDTH, (note.text, _STRUCK_BODY if note.struck else BODY)),
        _author(note.by, note.position),
        border=Border.UNDER,
    )


def _entry_row(entry: TimelineEntry, times: _Times) -> FormRow:
    return row(
        cell(
            _TIME_WIDTH,
            ("" if entry.untimed else times.of(entry.at), SMALL),
            (times.late_entry(entry), LABEL),
            ("withdrawn" if entry.withdrawn else "", SMALL_BOLD),
        ),
        cell(_ENTRY_WIDTH, (entry.text, _STRUCK_SMALL if entry.withdrawn else SMALL)),
        _author(entry.by, entry.position),
        border=Border.UNDER,
    )


def _author(name: str, position: str) -> Cell:
    author = " at ".join(filter(None, (name, position)))
    return cell(_AUTHOR_WIDTH, (author, SMALL), align=Align.RIGHT)


def _empty(title: str, remark: str) -> FormSection:
    return FormSection(title, [row(cell(WIDTH, (remark, SMALL)))])
