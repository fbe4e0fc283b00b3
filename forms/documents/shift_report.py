"""The shift report on paper, for the supervisor to sign and hand on."""

from collections.abc import Sequence
from datetime import tzinfo
from typing import Final

from cadfallback.clock import local, minute_text
from cadfallback.side_desks.shift_report import ShiftReport, TimeSpan
from forms.engine.document import Form, Letterhead, dated, drill_banners
from forms.engine.layout import BODY_BOLD, REST, WIDTH, Border, FormSection, field, row, table

TITLE: Final = "Shift report"

_TIME_WIDTH: Final = 66
_PEN_HEIGHT: Final = 34


def shift_report_form(report: ShiftReport, letterhead: Letterhead) -> Form:
    period, zone, third = report.period, letterhead.zone, WIDTH / 3
    heading = row(
        field(third, "Supervisor in charge", period.in_charge, BODY_BOLD),
        field(third, "From", dated(period.started_at, zone) or "Before the first shift"),
        field(third, "To", dated(period.ended_at, zone) or "Still running"),
        border=Border.BOX,
    )
    signing = field(2 * third, "Supervisor's signature", ""), field(third, "Date and time", "")
    sections = [
        FormSection("", [heading]),
        *_log(report, zone),
        _spans_table("Officer emergencies", "Unit", "Outcome", report.emergencies, zone),
        _spans_table("Holds on kinds of calls", "Held", "Ordered by", report.holds, zone),
        _roster(report),
        _spans_table("Time out of service", "Unit", "Reason", report.out_of_service, zone),
        FormSection("", [row(*signing, border=Border.BOX, least_height=_PEN_HEIGHT)]),
    ]
    began = local(period.started_at or period.ended_at or letterhead.printed_at, zone)
    banners = drill_banners(report.drill, "A REAL SHIFT")
    return Form(TITLE, f"{began:%m/%d/%Y %H:%M}", sections, banners)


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


def _spans_table(
    title: str, what: str, why: str, spans: Sequence[TimeSpan], zone: tzinfo
) -> FormSection:
    columns = {what: 110, "From": _TIME_WIDTH, "To": _TIME_WIDTH, why: REST, "Min. in shift": 70}
    lines = (
        (
            *(span.subject, minute_text(span.began_at, zone)),
            *(minute_text(span.ended_at, zone) or "Not ended", span.remark, str(span.minutes)),
        )
        for span in spans
    )
    return table(title, columns, lines)
