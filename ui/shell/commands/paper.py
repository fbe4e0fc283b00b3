"""Commands that print blanks, the snapshot and the after-action report."""

from datetime import tzinfo
from pathlib import Path

import click

from cadfallback.after_action.report import AfterAction
from cadfallback.after_action.timings import ResponseTimes
from cadfallback.clock import SECOND_MS, iso
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.context import Context
from cadfallback.errors import Refused
from cadfallback.outages.outage import outage_meant, outages_of
from cadfallback.paper import stock
from cadfallback.paper.records import MOST_SHEETS, Blank
from cadfallback.paper.snapshot import snapshot_of
from cadfallback.printing import PdfKind, pdf_output, save_printout, write_printout
from sync.cad.handback.reports import report_on
from ui.shared import printouts
from ui.shell.invocation import Invocation, with_context
from ui.shell.json_shapes import worked_json
from ui.shell.output import (
    PDF_HELP,
    json_option,
    json_time,
    out_option,
    print_json_line,
    print_list,
    progress_line,
    remark,
    replace_option,
)

_COUNT = click.IntRange(1, MOST_SHEETS)


@click.command()
@click.option("--cards", type=_COUNT, metavar="N", help="A new run of Form One cards.")
@click.option("--unit-logs", type=_COUNT, metavar="N", help="A new run of unit logs.")
@click.option("--reprint", metavar="NUMBERS", help="Those again, marked as a reprint.")
@out_option("The PDF to write.", required=True)
@replace_option
@click.pass_obj
def blanks(
    invocation: Invocation,
    cards: int | None,
    unit_logs: int | None,
    reprint: str | None,
    out: Path,
    replace: bool,
) -> None:
    """Write numbered blank forms, to print for when the laptops fail too.

    \b
    cadfallback blanks --cards 100 --out cards.pdf
    cadfallback blanks --reprint "B-C0041 to B-C0100" --out again.pdf
    """
    if sum(given is not None for given in (cards, unit_logs, reprint)) != 1:
        raise Refused("bad-options", "Give one of --cards, --unit-logs and --reprint.")
    context = invocation.context()
    output = pdf_output(invocation.session(), context.drill, PdfKind.BLANKS, out, replace=replace)
    # The file is opened first, so that a wrong path spends no numbers.
    with output.stream() as stream:
        if reprint is not None:
            printing = stock.reprint(context, reprint)
        else:
            blank = Blank.CARD if cards else Blank.LOG
            printing = stock.start_run(context, blank, cards or unit_logs or 0)
        write_printout(context, printouts.blanks(context, printing), stream)
    click.echo(f"Wrote {printing.name}, to {out}. Print it once, and then delete it.")


@click.command("paper-runs")
@json_option
@with_context
def paper_runs(context: Context, as_json: bool) -> None:
    """List the runs of blank forms, with what is keyed, what is left, and the gaps."""
    print_list(
        stock.accounts_of(context),
        as_json,
        headings=("RUN", "FORM", "KEYED", "SPOILED", "BLANK", "GAPS"),
        to_row=lambda one: (
            one.run.label + " (overlaps)" * one.overlaps,
            one.run.blank.noun,
            *(str(len(numbers)) for numbers in (one.keyed, one.spoiled, one.unused)),
            stock.spans_text(one.gaps),
        ),
        to_json=lambda one: {
            "form": one.run.blank,
            "first": str(one.run.numbers[0]),
            "last": str(one.run.numbers[-1]),
            "printed_at": json_time(one.run.at, context.agency.zone),
            "printed_by": one.run.by,
            "reprints": one.run.reprints,
            "overlaps": one.overlaps,
            "keyed": len(one.keyed),
            "spoiled": len(one.spoiled),
            "unused": len(one.unused),
            "gaps": list(map(str, one.gaps)),
        },
    )


@click.command()
@out_option(PDF_HELP, required=True)
@replace_option
@click.pass_obj
def snapshot(invocation: Invocation, out: Path, replace: bool) -> None:
    """Write the open calls and every unit's status, to carry on by pen."""
    session, board = invocation.session(), Board(invocation.context())
    printout = printouts.snapshot(board, snapshot_of(board))
    save_printout(session, invocation.drill, printout, out, replace=replace)
    click.echo(f"Wrote the {printout.name} to {out}.")


@click.command("after-action")
@click.option("--outage", "typed", default="last", metavar="N", help="Its number, or last.")
@out_option(PDF_HELP)
@json_option
@replace_option
@click.pass_obj
def after_action(
    invocation: Invocation, typed: str, out: Path | None, as_json: bool, replace: bool
) -> None:
    """Write an outage's after-action report, or print its figures.

    \b
    cadfallback after-action --outage 2 --out report.pdf
    """
    if out is None and not as_json:
        raise Refused("bad-options", "Give --out FILE for the report, or --json for its figures.")
    session, context = invocation.session(), invocation.context()
    outage = outage_meant(outages_of(context.agency, context.drill), typed)
    with progress_line("Reading") as progress:
        report = report_on(context, outage, progress)
    remark(report.warning)
    if out is not None:
        printout = printouts.after_action(context, report)
        save_printout(session, context.drill, printout, out, replace=replace)
        click.echo(f"Wrote the {printout.name} to {out}.", err=as_json)
    if as_json:
        print_json_line(_report_json(report, context.agency.zone))


def _report_json(report: AfterAction, zone: tzinfo) -> dict[str, object]:
    outage, situation = report.outage, report.measures.situation
    return {
        "outage": outage.number,
        "drill": report.drill,
        "started_at": iso(outage.started_at, zone),
        "ended_at": json_time(outage.ended_at, zone),
        **{
            name: getattr(report, name) for name in ("records", "calls", "still_open", "from_paper")
        },
        "cause": situation.cause or None,
        "sites": situation.sites,
        "authorized_by": situation.authority or None,
        "checklists": [worked_json(one, zone) for one in report.measures.checklists],
        "timeline": [one._asdict() | {"at": iso(one.at, zone)} for one in report.timeline],
        "by_hour": [{"hour": iso(at, zone), "calls": n} for at, n in report.by_hour.items()],
        "by_priority": [{"priority": key, "calls": n} for key, n in report.by_priority.items()],
        "by_zone": [{"zone": name or None, "calls": n} for name, n in report.by_zone.items()],
        "to_dispatch": _timing_json(report.to_dispatch),
        "to_arrive": _timing_json(report.to_arrive),
        "breaches": [
            {
                "kind": one.kind,
                "call": one.call,
                "priority": one.priority,
                "unit": one.unit or None,
                "at": iso(one.at, zone),
                "seconds": None if one.lasted_ms is None else one.lasted_ms / SECOND_MS,
                "detail": one.detail or None,
                "answered": one.is_answered,
            }
            for one in report.breaches
        ],
    }


def _timing_json(timing: ResponseTimes) -> dict[str, object]:
    levels = [{"priority": level, **one._asdict()} for level, one in timing.by_priority.items()]
    return {**timing.overall._asdict(), "by_priority": levels, "left_out": timing.left_out}
