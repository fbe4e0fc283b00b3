"""Commands that follow an outage from its end to its closing."""

from collections import Counter
from datetime import tzinfo

import click

from cadfallback.clock import iso, local
from cadfallback.dispatch.calls.disclosure import record_listing
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.units.duty import end_outage
from cadfallback.errors import Refused
from cadfallback.outages.outage import Outage, outage_meant, outages_of
from sync.cad.handback.closing import ClosingWarnings, close_outage
from sync.cad.handback.ledger import HandbackState, Ledger, LedgerEntry, counts_text, outage_status
from sync.positions.status import read_status
from ui.shell.invocation import with_context
from ui.shell.output import Row, json_option, json_time, print_list, progress_line, remark


@click.command()
@json_option
@click.option("--end", is_flag=True, help="End the one that is running: CAD is back.")
@click.option("--close", "closing", metavar="N", help="Close that one, or the last.")
@click.option("--despite-warnings", is_flag=True, help="With --close, and on the record.")
@with_context
def outages(
    context: Context, as_json: bool, end: bool, closing: str | None, despite_warnings: bool
) -> None:
    """List the outages and how their hand-back stands; or end one, or close one.

    \b
    cadfallback outages --close last
    """
    if end:
        outcome = end_outage(context)
        remark(f"{outcome.text}.", outcome.warning)
    with progress_line("Reading") as progress:
        ledger = Ledger(context, progress)
    if closing is not None:
        outage = outage_meant(outages_of(context.agency, context.drill), closing)
        heard_at = read_status(context.folder, context.now()).heard_at
        try:
            close_outage(context, ledger, outage, heard_at, despite_warnings=despite_warnings)
        except ClosingWarnings as warnings:
            raise Refused(
                "closing-warnings", f"{warnings} To close it anyway, add --despite-warnings."
            ) from None
    zone = context.agency.zone
    print_list(
        outages_of(context.agency, context.drill),
        as_json,
        headings=("OUTAGE", "WHEN", "STATUS", "CALLS"),
        to_row=lambda outage: _outage_row(outage, ledger.of(outage), zone),
        to_json=lambda outage: _outage_json(outage, ledger.of(outage), zone),
    )


def _outage_row(outage: Outage, entries: list[LedgerEntry], zone: tzinfo) -> Row:
    status = outage_status(outage, entries)
    return str(outage.number), outage.span_text(zone), status, counts_text(entries)


def _outage_json(outage: Outage, entries: list[LedgerEntry], zone: tzinfo) -> dict[str, object]:
    return {
        "outage": outage.number,
        "status": outage_status(outage, entries),
        "started_at": json_time(outage.started_at, zone),
        "ended_at": json_time(outage.ended_at, zone),
        "closed_at": json_time(outage.closing.closed_at if outage.closing else None, zone),
        "calls": dict.fromkeys(HandbackState, 0) | Counter(entry.state for entry in entries),
    }


@click.command("catch-up")
@json_option
@with_context
def catch_up(context: Context, as_json: bool) -> None:
    """List the calls that CAD still lacks, in the order to enter them."""
    record_listing(context, "that CAD lacks, from the shell")
    with progress_line("Reading") as progress:
        queue, zone = Ledger(context, progress).queue(), context.agency.zone
    print_list(
        queue,
        as_json,
        headings=("NUMBER", "RECEIVED", "STATE", "CALL"),
        to_row=lambda entry: (
            entry.number,
            "" if entry.untimed else f"{local(entry.received_at, zone):%Y-%m-%d %H:%M}",
            entry.state_text,
            entry.summary,
        ),
        to_json=lambda entry: {
            "number": entry.number,
            "state": entry.state,
            "is_open": entry.is_open,
            "received_at": None if entry.untimed else iso(entry.received_at, zone),
            "cad_number": entry.cad_number or None,
        },
    )
