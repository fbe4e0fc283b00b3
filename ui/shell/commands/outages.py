"""Commands that follow an outage from its end to its closing."""

from collections import Counter

import click

from cadfallback.clock import Instant, iso, local
from cadfallback.dispatch.calls.disclosure import record_listing
from cadfallback.dispatch.units.duty import end_outage
from cadfallback.errors import Refused
from cadfallback.outages.outage import outage_meant, outages_of
from sync.cad.handback.closing import ClosingWarnings, close_outage
from sync.cad.handback.ledger import HandbackState, Ledger, LedgerEntry, counts_text, outage_status
from sync.positions.status import read_status
from ui.shell.invocation import Invocation
from ui.shell.output import json_option, print_json_array, print_table, progress_line, remark


@click.command()
@json_option
@click.option("--end", is_flag=True, help="End the one that is running: CAD is back.")
@click.option("--close", "closing", metavar="N", help="Close that one, or the last.")
@click.option("--despite-warnings", is_flag=True, help="With --close, and on the record.")
@click.pass_obj
def outages(
    invocation: Invocation, as_json: bool, end: bool, closing: str | None, despite_warnings: bool
) -> None:
    """List the outages and how their hand-back stands; or end one, or close one.

    \b
    cadfallback outages --close last
    """
    with invocation.sign_in() as session:
        context, zone = session.context(invocation.drill), session.agency.zone
        if end:
            outcome = end_outage(context)
            remark(filter(None, (f"{outcome.text}.", outcome.warning)))
        with progress_line("Reading") as progress:
            ledger = Ledger(context, progress)
        if closing is not None:
            outage = outage_meant(outages_of(context.agency, context.drill), closing)
            heard_at = read_status(session.folder, context.now()).heard_at
            try:
                close_outage(context, ledger, outage, heard_at, despite_warnings=despite_warnings)
            except ClosingWarnings as warnings:
                raise Refused(
                    "closing-warnings", f"{warnings} To close it anyway, add --despite-warnings."
                ) from None
        found = [
            (outage, ledger.of(outage)) for outage in outages_of(context.agency, context.drill)
        ]

    def time(at: Instant | None) -> str | None:
        return None if at is None else iso(at, zone)

    if not as_json:
        rows = (
            (
                str(one.number),
                one.span_text(zone),
                outage_status(one, entries),
                counts_text(entries),
            )
            for one, entries in found
        )
        print_table(("OUTAGE", "WHEN", "STATUS", "CALLS"), rows)
        return
    print_json_array(
        {
            "outage": one.number,
            "status": outage_status(one, entries),
            "started_at": time(one.started_at),
            "ended_at": time(one.ended_at),
            "closed_at": time(one.closing.closed_at if one.closing else None),
            "calls": dict.fromkeys(HandbackState, 0) | Counter(entry.state for entry in entries),
        }
        for one, entries in found
    )


@click.command("catch-up")
@json_option
@click.pass_obj
def catch_up(invocation: Invocation, as_json: bool) -> None:
    """List the calls that CAD still lacks, in the order to enter them."""
    with invocation.sign_in() as session, progress_line("Reading") as progress:
        context = session.context(invocation.drill)
        record_listing(context, "that CAD lacks, from the shell")
        queue, zone = Ledger(context, progress).queue(), session.agency.zone
    if as_json:
        print_json_array(
            {
                "number": entry.number,
                "state": entry.state,
                "is_open": entry.is_open,
                "received_at": None if entry.untimed else iso(entry.received_at, zone),
                "cad_number": entry.cad_number or None,
            }
            for entry in queue
        )
        return

    def received(entry: LedgerEntry) -> str:
        return "" if entry.untimed else f"{local(entry.received_at, zone):%Y-%m-%d %H:%M}"

    rows = ((entry.number, received(entry), entry.state_text, entry.summary) for entry in queue)
    print_table(("NUMBER", "RECEIVED", "STATE", "CALL"), rows)
