"""Laying a shift's report out, for the window and for the shell."""

from typing import BinaryIO

from cadfallback.clock import local
from cadfallback.dispatch.context import Context
from cadfallback.side_desks.shift_log import ShiftPeriod
from cadfallback.side_desks.shift_report import report_of


def period_name(context: Context, period: ShiftPeriod) -> str:
    """`12/21 14:30, Sgt. Sample`."""
    if period.started_at is None:
        return "Before the first shift" if period.following else "No shift is started"
    return f"{local(period.started_at, context.agency.zone):%m/%d/%Y %H:%M}, {period.supervisor}"


def write_period(stream: BinaryIO, context: Context, period: ShiftPeriod) -> None:
    from forms.documents.shift_report import write_shift_report

    agency = context.agency
    write_shift_report(
        stream,
        report_of(context, period),
        agency=agency.settings.name,
        zone=agency.zone,
        printed_at=context.now(),
        printed_by=agency.operator,
    )
