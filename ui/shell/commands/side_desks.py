"""Commands that list what the side desks hold."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Final

import click

from cadfallback.clock import Instant
from cadfallback.dispatch.context import Context
from cadfallback.errors import Refused
from cadfallback.printing import save_printout
from cadfallback.side_desks.broadcasts import broadcasts_of
from cadfallback.side_desks.shift_log import periods_of
from cadfallback.side_desks.shift_report import ShiftReport, TimeSpan, report_of
from cadfallback.side_desks.telephone import queue_of
from cadfallback.side_desks.wreckers import Rotation
from cadfallback.wording import counted
from ui.shell.invocation import Invocation, with_context
from ui.shell.output import (
    json_option,
    json_time,
    out_option,
    print_json_line,
    print_list,
    remark,
    replace_option,
)

_JsonRow = Mapping[str, object]

_SPAN_COLUMNS: Final = ("subject", "began_at", "ended_at", "minutes", "remark")
_REPORT_TABLES: Final = {
    "entries": ("number", "at", "kind", "phone", "text", "ticket"),
    "emergencies": _SPAN_COLUMNS,
    "holds": _SPAN_COLUMNS,
    "roster": ("unit", "kind", "crew", "zone", "minutes_out"),
    "out_of_service": _SPAN_COLUMNS,
}


@click.command("telephone-reports")
@json_option
@with_context
def telephone_reports(context: Context, as_json: bool) -> None:
    """List the calls that wait for a telephone report, the next to be called first."""
    rows = (
        {
            "number": call.number,
            "type": call.card.type or None,
            "caller_name": call.card.caller_name or None,
            "caller_phone": call.card.caller_phone or None,
            "received_at": _time(context, call.known_received_at),
            "call_back_at": _time(context, report.call_back_at),
            "due_at": _time(context, report.due_at),
            "allowed_by": report.allowed_by or None,
        }
        for call, report in queue_of(context.calls.open(context.drill))
    )
    _print_rows(rows, ("number", "type", "caller_phone", "call_back_at", "due_at"), as_json)


@click.command()
@json_option
@with_context
def wreckers(context: Context, as_json: bool) -> None:
    """List the wrecker rotation, the next in turn first."""
    rows = (
        {
            "company": wrecker.key,
            "phone": wrecker.phone or None,
            "remark": wrecker.remark or None,
            "last_turn_at": _time(context, last.at if last else None),
        }
        for wrecker, last in Rotation(context).turns
    )
    _print_rows(rows, ("company", "phone", "last_turn_at", "remark"), as_json)


@click.command()
@json_option
@with_context
def broadcasts(context: Context, as_json: bool) -> None:
    """List the broadcasts in force, and then those that were canceled."""
    rows = (
        {
            "number": one.number,
            "kind": one.kind,
            "text": one.text or None,
            "plate": one.plate or None,
            "sender": one.sender,
            "sent_at": _time(context, one.at),
            "call": call.number if (call := context.calls.get(context.drill, one.call)) else None,
            "canceled_at": _time(context, one.canceled_at),
            "canceled_by": one.canceled_by or None,
            "outcome": one.outcome or None,
        }
        for one in broadcasts_of(context)
    )
    _print_rows(
        rows, ("number", "kind", "plate", "text", "sender", "sent_at", "canceled_at"), as_json
    )


@click.command("shift-report")
@json_option
@click.option(
    "--back", type=click.IntRange(0), default=0, metavar="N", help="1 is the shift before this one."
)
@out_option("Write it as a PDF, which is not encrypted.")
@replace_option
@click.pass_obj
def shift_report(
    invocation: Invocation, as_json: bool, back: int, out: Path | None, replace: bool
) -> None:
    """List a shift's report, or write it to a file.

    \b
    cadfallback shift-report --back 1 --out nights.pdf
    """
    session, context = invocation.session(), invocation.context()
    if back >= len(periods := periods_of(context)):
        shifts = counted(len(periods) - 1, "shift")
        raise Refused(
            "no-such-shift", f"With {shifts} on record, --back is {len(periods) - 1} at most."
        )
    period = periods[back]
    if out is not None:
        from ui.shared import printouts

        printout = printouts.shift_report(context, period)
        save_printout(session, context.drill, printout, out, replace=replace)
        click.echo(f"Wrote the shift report to {out}.")
        return
    tables = _tables(context, report_of(context, period))
    if as_json:
        hours = {
            "started_at": _time(context, period.started_at),
            "ended_at": _time(context, period.ended_at),
        }
        whose = {
            "supervisor": period.supervisor or None,
            "disciplines": list(filter(None, period.disciplines)),
        }
        print_json_line({**whose, **hours, **tables})
        return
    remark(period.name(context.agency.zone))
    for title, columns in _REPORT_TABLES.items():
        print(f"\n{title.replace('_', ' ').capitalize()}: {len(tables[title])}")
        if tables[title]:
            _print_rows(tables[title], columns, as_json=False)


def _tables(context: Context, report: ShiftReport) -> dict[str, list[_JsonRow]]:
    def spans(some: Iterable[TimeSpan]) -> list[_JsonRow]:
        return [
            s._asdict()
            | {"began_at": _time(context, s.began_at), "ended_at": _time(context, s.ended_at)}
            for s in some
        ]

    return {
        "entries": [
            {
                "number": entry.number,
                "at": _time(context, entry.at),
                "kind": entry.kind,
                "text": entry.text or None,
                "phone": entry.phone or None,
                "ticket": entry.ticket or None,
                "by": entry.by,
            }
            for entry in report.period.entries
        ],
        "emergencies": spans(report.emergencies),
        "holds": spans(report.holds),
        "roster": [line._asdict() for line in report.roster],
        "out_of_service": spans(report.out_of_service),
    }


def _print_rows(rows: Iterable[_JsonRow], columns: Sequence[str], as_json: bool) -> None:
    """Prints the rows as JSON, or some of their keys as the columns of a table."""
    print_list(
        rows,
        as_json,
        headings=[column.removesuffix("_at").replace("_", " ").upper() for column in columns],
        to_row=lambda row: [_cell(column, row[column]) for column in columns],
        to_json=lambda row: row,
    )


def _cell(column: str, value: object) -> str:
    text = "" if value is None else str(value)
    return text[: len("2026-12-21T14:30")].replace("T", " ") if column.endswith("at") else text


def _time(context: Context, at: Instant | None) -> str | None:
    return json_time(at, context.agency.zone)
