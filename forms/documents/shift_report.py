"""The shift report on paper, for the supervisor to sign and hand on."""

from collections.abc import Sequence
from datetime import tzinfo
from typing import BinaryIO, Final

from cadfallback.clock import Instant, local, minute_text
from cadfallback.side_desks.shift_report import ShiftReport, TimeSpan
from forms.engine.document import Document, Form, dated, imprint_of
from forms.engine.layout import BODY_BOLD, WIDTH, Border, FormSection, field, row
from forms.engine.tables import REST, table

TITLE: Final = "Shift report"

_TIME_WIDTH: Final = 66
_PEN_HEIGHT: Final = 34


def write_shift_report(
    stream: BinaryIO,
    report: ShiftReport,
    *,
    agency: str,
    zone: tzinfo,
    printed_at: Instant,
    printed_by: str,
) -> None:
    imprint = imprint_of(printed_at, zone, printed_by)
    document = Document(stream, title=TITLE, agency=agency, imprint=imprint)
    period, third = report.period, WIDTH / 3
    heading = row(
        field(third, "Supervisor in charge", period.supervisor, BODY_BOLD),
        field(third, "From", dated(period.started_at, zone) or "Before the first shift"),
        field(third, "To", dated(period.ended_at, zone) or "Still running"),
        border=Border.BOX,
    )
    signing = field(2 * third, "Supervisor's signature", ""), field(third, "Date and time", "")
    sections = [
        FormSection("", [heading]),
        *_log(report, zone),
        _spells("Officer emergencies", "Unit", "Outcome", report.emergencies, zone),
        _spells("Holds on kinds of calls", "Held", "Ordered by", report.holds, zone),
        _roster(report),
        _spells("Time out of service", "Unit", "Reason", report.out_of_service, zone),
        FormSection("", [row(*signing, border=Border.BOX, least_height=_PEN_HEIGHT)]),
    ]
    reference = f"{local(period.started_at or period.ended_at or printed_at, zone):%m/%d/%Y %H:%M}"
    banners = ["DRILL  •  NOT A REAL SHIFT  •  DRILL"] if report.drill else []
    document.add(Form(TITLE, reference, sections, banners))
    document.save()


def _log(report: ShiftReport, zone: tzinfo) -> list[FormSection]:
    entries, start = report.period.entries, {"No.": 44, "Time": _TIME_WIDTH}
    running = (
        (e.number, minute_text(e.at, zone), e.kind_text, e.text, e.ticket, e.by)
        for e in entries
        if e.kind != "wireless"
    )
    wireless = (
        (e.number, minute_text(e.at, zone), e.phone, e.text, e.ticket, e.by)
        for e in entries
        if e.kind == "wireless"
    )
    end = {"Repair ticket": 76, "By": 66}
    return [
        table("Faults, alarms and actions", start | {"Kind": 88, "Entry": REST} | end, running),
        table(
            "Wireless calls with no location",
            start | {"Callback number": 88, "Remark": REST} | end,
            wireless,
        ),
    ]


def _roster(report: ShiftReport) -> FormSection:
    columns = {"Unit": 60, "Kind": 84, "Crew": REST, "Zone": 96, "Aid from": 76, "Min. out": 50}
    lines = (
        (
            *(line.unit, line.kind, line.crew, line.zone),
            *(line.agency, str(line.minutes_out or "")),
        )
        for line in report.roster
    )
    return table("Units on duty", columns, lines)


def _spells(
    title: str, what: str, why: str, spells: Sequence[TimeSpan], zone: tzinfo
) -> FormSection:
    columns = {what: 110, "From": _TIME_WIDTH, "To": _TIME_WIDTH, why: REST, "Min. in shift": 70}
    lines = (
        (
            *(spell.subject, minute_text(spell.began_at, zone)),
            *(minute_text(spell.ended_at, zone) or "Not ended", spell.remark, str(spell.minutes)),
        )
        for spell in spells
    )
    return table(title, columns, lines)
