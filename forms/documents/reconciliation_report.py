"""The proof that CAD has every call of an outage, or of what it lacks and why."""

from collections.abc import Sequence
from datetime import tzinfo
from typing import Final

from cadfallback.clock import minute_text
from cadfallback.handback.report import ReconciliationReport, ReportedCall
from cadfallback.wording import counted
from forms.engine.document import Form, dated, drill_banners
from forms.engine.layout import (
    BODY,
    BODY_BOLD,
    REST,
    SMALL,
    WIDTH,
    Border,
    FormSection,
    cell,
    field,
    row,
    table,
)

TITLE: Final = "Reconciliation report"

_STATES: Final = (
    "Matched: found in CAD's own export. Entered: keyed into CAD. Waived: left out, for a reason "
    "given below. Needless: an error, a duplicate or another center's call."
)
_PEN_HEIGHT: Final = 34
_CALL_COLUMNS: Final = {"Our number": 78, "CAD number": 94, "Received": 60}


def reconciliation_form(report: ReconciliationReport, zone: tzinfo) -> Form:
    owed = [one for one in report.calls if one.is_owed]
    waived = [one for one in report.calls if one.is_waived]
    signing = field(2 * WIDTH / 3, "Administrator's signature", ""), field(WIDTH / 3, "Date", "")
    sections = [
        _heading(report, len(owed), zone),
        _closing(report, zone),
        FormSection("", [row(*signing, border=Border.BOX, least_height=_PEN_HEIGHT)]),
        _calls("Still owed to CAD", owed, zone),
        _calls("Waived", waived, zone),
        _calls("Every call, in order of receipt", report.calls, zone),
    ]
    reference = f"{'Drill' if report.drill else 'Outage'} {report.outage.number}"
    return Form(TITLE, reference, sections, drill_banners(report.drill, "A REAL OUTAGE"))


def _heading(report: ReconciliationReport, owed: int, zone: tzinfo) -> FormSection:
    outage, third, total = report.outage, WIDTH / 3, len(report.calls)
    verdict = (
        f"NOT COMPLETE: {owed:,} of {counted(total, 'call')} still owed to CAD."
        if owed
        else f"Every call is accounted for ({total:,})."
    )
    span = (
        field(third, "Started", dated(outage.started_at, zone)),
        field(third, "Ended", dated(outage.ended_at, zone) or "Still running"),
        field(third, "Status", report.status.capitalize(), BODY_BOLD),
    )
    totals = {"Calls": total, **report.totals}
    counts = (field(WIDTH / len(totals), name, f"{n:,}", BODY_BOLD) for name, n in totals.items())
    boxes = row(*span, border=Border.BOX), row(*counts, border=Border.BOX)
    rows = [*boxes, row(cell(WIDTH, (verdict, BODY_BOLD), inverted=bool(owed)))]
    return FormSection("", [*rows, row(cell(WIDTH, (_STATES, SMALL)))])


def _closing(report: ReconciliationReport, zone: tzinfo) -> FormSection:
    lines = ["It has not been closed."]
    if closing := report.outage.closing:
        warnings = [f"•  {warning}" for warning in closing.closed_despite]
        how = "despite these warnings:" if warnings else "with no warning showing."
        lines = [
            f"Closed {dated(closing.closed_at, zone)} by {closing.closed_by}, {how}",
            *warnings,
        ]
        if report.status == "reopened":
            lines.append("Calls have come or changed since then.")
    return FormSection("Closing", [row(cell(WIDTH, (line, BODY))) for line in lines])


def _calls(title: str, calls: Sequence[ReportedCall], zone: tzinfo) -> FormSection:
    columns = _CALL_COLUMNS | {"What and where": REST, "State": 80, "By": 48}
    lines = (
        (
            *(one.number, one.cad_number, minute_text(one.received_at, zone)),
            "\n".join(filter(None, (one.summary, one.reason and f"Reason: {one.reason}"))),
            *(one.state, one.by),
        )
        for one in calls
    )
    return table(title, columns, lines)
