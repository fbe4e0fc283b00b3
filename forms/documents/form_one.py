"""The Form One card: one call on paper, for the radio dispatcher or for the records room."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import tzinfo
from functools import cache
from itertools import chain
from typing import BinaryIO, Final

from cadfallback.clock import MINUTE_MS, Instant, local
from cadfallback.dispatch.model.assignment import STEP_WORDS, Assignment, Step
from cadfallback.dispatch.model.call import Call, Note, TimelineEntry
from cadfallback.dispatch.model.card import DETAILS, FIELD_LABELS, SAFETY_FLAGS, Card, needs_text
from cadfallback.wording import capitalized
from forms.engine.document import Form, Letterhead, dated, drill_banners, write_pdf
from forms.engine.layout import (
    BODY,
    BODY_BOLD,
    LABEL,
    LARGE_BOLD,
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
)
from forms.engine.text_lines import Style

TITLE: Final = "Form One: record of a call for service"

_QUARTER: Final = WIDTH / 4
_UNIT_WIDTH: Final = 68
_STEP_WIDTH: Final = 58
_REMARKS_WIDTH: Final = WIDTH - _UNIT_WIDTH - len(Step) * _STEP_WIDTH
_TIME_WIDTH: Final = 76
_AUTHOR_WIDTH: Final = 96
_ENTRY_WIDTH: Final = WIDTH - _TIME_WIDTH - _AUTHOR_WIDTH

_STRUCK_BODY: Final = BODY._replace(struck=True)
_STRUCK_SMALL: Final = SMALL._replace(struck=True)
_UNIT_COLUMNS: Final = (
    (_UNIT_WIDTH, "Unit"),
    *((_STEP_WIDTH, STEP_WORDS[step].capitalize()) for step in Step),
    (_REMARKS_WIDTH, "Destination, reason"),
)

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
        _units(call, times),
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
            written("plate", _QUARTER),
            _ani_ali(card),
        ],
        [
            field(160, "Closed", dated(call.closed_at, zone), BODY_BOLD),
            field(245, "Disposition", call.disposition, BODY_BOLD),
            written("report_number", _QUARTER),
        ],
    ]
    rows += ([written(name, WIDTH)] for name in list(unplaced))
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


def _units(call: Call, times: _Times) -> FormSection:
    rows = [
        _unit_row(assignment, times, primary=place == 0)
        for place, assignment in enumerate(call.assignments)
    ]
    if not call.number:
        blanks = (cell(width) for width, _ in _UNIT_COLUMNS)
        rows += [row(*blanks, border=Border.BOX, least_height=_PEN_HEIGHT)] * _SPARE_UNIT_ROWS
    if not rows:
        return _empty("Units", "No unit has been sent.")
    return FormSection("Units", rows, _unit_heads())


@cache
def _unit_heads() -> FormRow:
    heads = (cell(width, (head, Style(7.5))) for width, head in _UNIT_COLUMNS)
    return row(*heads, border=Border.BOX)


def _unit_row(assignment: Assignment, times: _Times, primary: bool) -> FormRow:
    name = (assignment.unit, SMALL_BOLD) if assignment.unit else ("not named", SMALL)
    return row(
        cell(_UNIT_WIDTH, name, ("primary" if primary else "", LABEL)),
        *(cell(_STEP_WIDTH, (times.of(assignment.times.get(step)), SMALL)) for step in Step),
        cell(
            _REMARKS_WIDTH,
            (assignment.destination and f"To: {assignment.destination}", SMALL),
            (assignment.reason and f"Reason: {assignment.reason}", SMALL),
        ),
        border=Border.BOX,
    )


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
