"""The command that shows how long each outage is kept, holds one, and erases one."""

import click

from cadfallback.dispatch.context import Context, Outcome
from cadfallback.errors import Refused
from cadfallback.outages.outage import outage_meant, outages_of
from cadfallback.retention import periods
from sync.backup.second_copy import update_second_copy
from sync.cad.handback import retention as keeping
from sync.cad.handback.ledger import Ledger
from ui.shell.invocation import Invocation
from ui.shell.output import json_option, json_time, print_list, progress_line, remark


@click.command()
@click.option("--days", metavar="N", help="How long to keep each outage after it is closed.")
@click.option("--hold", nargs=2, metavar="N REASON", help="Place a legal hold on that outage.")
@click.option("--lift", metavar="N", help="Lift its legal holds.")
@click.option("--erase", metavar="N", help="Erase its calls, for good and at every position.")
@click.option("--confirm", is_flag=True, help="Without this, --erase only says what it would do.")
@json_option
@click.pass_obj
def retention(
    invocation: Invocation,
    days: str | None,
    hold: tuple[str, str] | None,
    lift: str | None,
    erase: str | None,
    confirm: bool,
    as_json: bool,
) -> None:
    """List how long each outage's calls are kept. Nothing is erased unless you say so.

    \b
    cadfallback retention --hold 3 "Case 27-0114"
    cadfallback retention --erase 2 --confirm
    """
    if sum(given is not None for given in (days, hold, lift, erase)) > 1:
        raise Refused("bad-options", "Give only one of --days, --hold, --lift and --erase.")
    context = invocation.context()
    outages = outages_of(context.agency, context.drill)
    if days is not None:
        _say(periods.keep_for(context.agency, days))
    elif hold is not None:
        _say(periods.place_hold(context, outage_meant(outages, hold[0]), hold[1]))
    elif lift is not None:
        _say(periods.lift_holds(context, outage_meant(outages, lift)))
    elif erase is not None:
        outage = outage_meant(outages, erase)
        if not confirm:
            due = keeping.checked_due(context, Ledger(context), outage)
            raise Refused(
                "confirmation-needed",
                f"{keeping.warning_for(context, due)} If so, add --confirm.",
            )
        with progress_line("Erasing") as progress:
            _say(keeping.erase_outage(context, outage, progress))
        update_second_copy(invocation.session())
    _list(context, as_json)


def _say(outcome: Outcome) -> None:
    remark(f"Done: {outcome.text}.")


def _list(context: Context, as_json: bool) -> None:
    zone = context.agency.zone
    print_list(
        keeping.retention_of(context, Ledger(context)),
        as_json,
        headings=("OUTAGE", "WHEN", "CALLS", "RETENTION"),
        to_row=lambda one: (
            str(one.outage.number),
            one.outage.span_text(zone),
            f"{one.calls:,}",
            one.text,
        ),
        to_json=lambda one: {
            "outage": one.outage.number,
            "calls": one.calls,
            "state": one.state,
            "kept_until": json_time(one.until, zone),
            "holds": [hold.reason for hold in one.holds],
            "erased_at": [erased.position for erased in one.erased],
        },
    )
