"""Commands that write the calls out, and say what has been."""

from pathlib import Path

import click

from cadfallback.clock import iso
from cadfallback.outages.outage import outage_meant, outages_of
from sync.cad.exporting import FORMATS, ExportRequest, export_calls
from sync.cad.exports.manifest import manifest_path
from sync.cad.exports.selection import partner_to_export, typed_selection
from sync.cad.exports.sent import past_exports
from ui.shared.exporting import PAST_HEADINGS, past_texts, receipt_for, write_exported_cards
from ui.shell.invocation import Invocation
from ui.shell.output import (
    json_option,
    print_json_array,
    print_table,
    progress_line,
    remark,
    replace_option,
)


@click.command()
@click.option("--format", "format_name", required=True, type=click.Choice(list(FORMATS)))
@click.option("--out", required=True, type=click.Path(path_type=Path), help="A folder for eido.")
@click.option("--outage", metavar="N|last", help="Only the calls of this outage.")
@click.option("--from", "start", default="", metavar="TIME", help="Only those received since.")
@click.option("--to", "end", default="", metavar="TIME", help="Only those received before.")
@click.option("--agency", default="", metavar="NAME", help="A discipline, or a mutual-aid agency.")
@click.option("--partner", metavar="NAME", help="Only those taken for this center, to send to it.")
@click.option("--not-sent", is_flag=True, help="Only those never exported, or changed since.")
@click.option("--profile", default="", metavar="NAME", help="Saved columns, codes and dates.")
@click.option("--copy", "is_copy", is_flag=True, help="Do not count its calls as sent.")
@replace_option
@click.pass_obj
def export(
    invocation: Invocation,
    format_name: str,
    out: Path,
    outage: str | None,
    start: str,
    end: str,
    agency: str,
    partner: str | None,
    not_sent: bool,
    profile: str,
    is_copy: bool,
    replace: bool,
) -> None:
    """Write the calls out, with a manifest. They are not encrypted.

    With no selection it writes every call. A TIME may be a date, which is the whole of that day.

    \b
    cadfallback export --format pdf --out cards.pdf
    cadfallback export --format unit-csv --out new.csv --not-sent --profile "County CAD"
    cadfallback export --format eido --out fire --outage last --agency fire
    cadfallback export --format csv --out pine.csv --outage last --partner PINE
    """
    with invocation.sign_in() as session, progress_line("Exporting") as progress:
        context = session.context(invocation.drill)
        meant = (
            None
            if outage is None
            else outage_meant(outages_of(context.agency, context.drill), outage)
        )
        selection = typed_selection(context, meant, start, end, agency, not_sent)
        if partner is not None:
            selection = selection._replace(partner=partner_to_export(context, partner))
        order = ExportRequest(format_name, out, selection, profile, is_copy, replace)
        done = export_calls(context, order, progress, write_exported_cards)
    click.echo(receipt_for(context, done, out))
    remark([f"Selected: {done.selection}. The manifest is {manifest_path(out)}."])


@click.command()
@json_option
@click.pass_obj
def exports(invocation: Invocation, as_json: bool) -> None:
    """List the exports made at every position, the latest first."""
    with invocation.sign_in() as session:
        past, zone = past_exports(session.context(invocation.drill)), session.agency.zone
    if not as_json:
        print_table(PAST_HEADINGS, (past_texts(one, zone) for one in past))
        return
    print_json_array(
        {
            "export_id": one.key,
            "exported_at": iso(one.at, zone),
            "exported_by": one.by,
            "position": one.position,
            "format": one.format,
            "name": one.name,
            "selection": one.selection,
            "profile": one.profile or None,
            "calls": one.calls,
            "copy": one.is_copy,
            "manifest_sha256": one.manifest_sha256,
        }
        for one in past
    )
