"""The situation report: one page, however busy the night."""

from datetime import tzinfo
from typing import Final

from cadfallback.situation import report
from cadfallback.situation.summary import Situation
from cadfallback.wording import shortened
from forms.engine.document import Form, Letterhead, dated, drill_banners, page_count
from forms.engine.layout import (
    BODY_BOLD,
    REST,
    SMALL,
    WIDTH,
    Border,
    FormRow,
    FormSection,
    cell,
    row,
    table,
)

TITLE: Final = "Situation report"

_MOST_ROWS: Final = 14
_CELL_CHARACTERS: Final = 70
_LINE_CHARACTERS: Final = 260
_FIRST_COLUMN: Final = 48
_CALL_COLUMNS: Final = (50, 26, 112, 136, REST, 48)
_UNIT_COLUMNS: Final = (REST, 60, 90, 90, 70, 50)


def situation_form(situation: Situation, letterhead: Letterhead) -> Form:
    """Shortens the lists until it fits. Each says what it leaves out, and the counts stay whole."""
    for most in range(_MOST_ROWS, 0, -1):
        form = _form(situation, letterhead.zone, most)
        if page_count(letterhead, [form]) == 1:
            break
    return form


def _form(situation: Situation, zone: tzinfo, most: int) -> Form:
    counts, incidents, waits, units = report.tables_of(situation, most)
    others = len(counts.headings) - 1
    count_columns = (REST, *[(WIDTH - _FIRST_COLUMN) // others] * others)
    alarms = (
        report.REAL_OUTAGE * situation.has_real_outage,
        report.stale_text(situation, zone),
        "  •  ".join(situation.emergencies),
    )
    headline = f"{report.state_text(situation)}. {report.headline(situation)}"
    heading = [
        *(
            row(cell(WIDTH, (shortened(alarm, _LINE_CHARACTERS), BODY_BOLD), inverted=True))
            for alarm in filter(None, alarms)
        ),
        row(cell(WIDTH, (headline, BODY_BOLD)), border=Border.BOX),
    ]
    sections = [
        FormSection("", heading),
        _section(counts, count_columns),
        _section(incidents, _CALL_COLUMNS),
        _section(waits, _CALL_COLUMNS),
        _section(units, _UNIT_COLUMNS, *report.station_lines(situation.empty_stations)),
        FormSection("Positions", [_line(report.positions_line(situation))]),
    ]
    return Form(
        TITLE, dated(situation.at, zone), sections, drill_banners(situation.drill, "REAL CALLS")
    )


def _section(words: report.Table, widths: tuple[int, ...], *notes: str) -> FormSection:
    rows = (
        [shortened(" ".join(text.split()), _CELL_CHARACTERS) for text in line]
        for line in words.rows
    )
    section = table(words.title, dict(zip(words.headings, widths, strict=True)), rows)
    return section._replace(rows=[*section.rows, *map(_line, filter(None, (words.more, *notes)))])


def _line(text: str) -> FormRow:
    return row(cell(WIDTH, (shortened(" ".join(text.split()), _LINE_CHARACTERS), SMALL)))
