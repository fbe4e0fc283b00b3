"""Numbered cards and unit logs to fill in by pen. A card reads in the order that it is keyed."""

from collections.abc import Mapping, Sequence
from typing import Final

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.dispatch.model.assignment import STEP_WORDS, Step
from cadfallback.dispatch.model.card import DETAILS, FIELD_LABELS, SAFETY_FLAGS, WAYS_IN
from cadfallback.paper.records import Blank
from cadfallback.paper.stock import PrintedRun
from cadfallback.paper.unit_log import CODE_WORDS
from forms.documents.form_one import TITLE
from forms.engine.document import Form
from forms.engine.layout import (
    BODY,
    LABEL,
    SMALL,
    WIDTH,
    Border,
    Cell,
    FormRow,
    FormSection,
    cell,
    field,
    row,
)
from forms.engine.text_lines import Style

LOG_TITLE: Final = "Unit log"

_FIELD_HEIGHT: Final = 34
_LINE_HEIGHT: Final = 23
_HEAD: Final = Style(7.5)
_NARRATIVE_LINES: Final = 8
_UNIT_LINES: Final = 5
_LOG_LINES: Final = 24


def blank_forms(run: PrintedRun, levels: Sequence[int]) -> list[Form]:
    """Lays out a page for each number of the run."""
    first = run.numbers[0]
    notes = ["DRILL  •  NOT FOR REAL CALLS"] * first.is_drill
    notes += [f"REPRINT {run.reprint}  •  Destroy other copies"] * bool(run.reprint)
    banners = ["  •  ".join(notes)] if notes else []
    spare = len(banners)
    is_card = first.blank is Blank.CARD
    title, sections = (TITLE, _card(levels, spare)) if is_card else (LOG_TITLE, _log(spare))
    return [Form(title, f"No. {number}", sections, banners) for number in run.numbers]


def _labeled(**widths: float) -> dict[str, float]:
    return {FIELD_LABELS[name]: width for name, width in widths.items()}


def _card(levels: Sequence[int], fewer_lines: int) -> list[FormSection]:
    quarter = WIDTH / 4
    fields = [
        _pen({"Date": quarter, "Time received, 24-hour": quarter, "Taken by": 2 * quarter}),
        _pen({"Location": WIDTH}, _FIELD_HEIGHT + 6),
        _boxed(
            field(220, "Type", ""),
            field(
                120, "Priority", _ticks(list(map(str, levels)), 4), SMALL if levels[4:] else BODY
            ),
            field(200, "Who is needed", _ticks(list(DISCIPLINES.values()))),
        ),
        _pen(_labeled(caller_phone=160, caller_name=170, caller_address=210)),
        _boxed(
            field(WIDTH, "Came in on", _ticks([*WAYS_IN, FIELD_LABELS["no_ani_ali"]], 6), SMALL)
        ),
        _boxed(
            *(cell(quarter, (f"☐ {flag}", Style(12))) for flag in SAFETY_FLAGS.values()), height=0
        ),
    ]
    columns = {"Unit": 66.0} | {STEP_WORDS[step].capitalize(): 58 for step in Step}
    columns["Destination"] = WIDTH - sum(columns.values())
    ending = {"Disposition": 170, "Time closed": 80, **_labeled(report_number=110, plate=90)}
    if further := [FIELD_LABELS[name] for name in DETAILS if FIELD_LABELS[name] not in ending]:
        fields.append(_pen(dict.fromkeys(further, WIDTH / len(further))))
        fewer_lines += 2
    keying = {"Keyed in by": 2 * quarter, "As call number": 2 * quarter}
    lines = [row(border=Border.UNDER, least_height=_LINE_HEIGHT)] * (_NARRATIVE_LINES - fewer_lines)
    return [
        FormSection("", fields),
        FormSection("What is happening", lines),
        _grid("Units and their times, the primary first", columns, _UNIT_LINES),
        FormSection(
            "",
            [
                _boxed(*_pen(ending).cells, field(90, "Or", "☐ Still open")),
                _pen(keying, _FIELD_HEIGHT - 6),
            ],
        ),
    ]


def _log(fewer_lines: int) -> list[FormSection]:
    columns = {"Date": 48, "Time": 54, "Unit": 66, "Status": 54, "Card number": 90}
    key = ", ".join(f"{code} {words}" for code, words in CODE_WORDS.items())
    how = f"Status: {key}. From D on, give the card's number. Write the date when it changes."
    return [
        FormSection(
            "",
            [
                _pen({"Kept by": 270, "Channel or position": 160, "Keyed in by": 110}),
                row(cell(WIDTH, (how, SMALL))),
            ],
        ),
        _grid("", {**columns, "Remark": WIDTH - sum(columns.values())}, _LOG_LINES - fewer_lines),
    ]


def _grid(title: str, columns: Mapping[str, float], lines: int) -> FormSection:
    heads = row(*(cell(width, (head, _HEAD)) for head, width in columns.items()), border=Border.BOX)
    return FormSection(
        title, [_boxed(*map(cell, columns.values()), height=_LINE_HEIGHT)] * lines, heads
    )


def _pen(widths: Mapping[str, float], height: float = _FIELD_HEIGHT) -> FormRow:
    return _boxed(*(cell(width, (label, LABEL)) for label, width in widths.items()), height=height)


def _boxed(*cells: Cell, height: float = _FIELD_HEIGHT) -> FormRow:
    return row(*cells, border=Border.BOX, least_height=height)


def _ticks(names: Sequence[str], to_a_line: int = 5) -> str:
    boxes = [f"☐ {name}" for name in names]
    return "\n".join(
        "  ".join(boxes[at : at + to_a_line]) for at in range(0, len(boxes), to_a_line)
    )
