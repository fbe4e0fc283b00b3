"""Commands that export the calls, list past exports, and import a partner's export."""

from pathlib import Path

import click

from cadfallback.clock import iso
from cadfallback.dispatch.context import Context
from cadfallback.log.completeness import records_warning
from cadfallback.outages.outage import outage_meant, outages_of
from cadfallback.partners.conflicts import duplicates_text
from cadfallback.partners.receiving import check_receivable, contents_text, receive_calls
from sync.backup.second_copy import update_second_copy
from sync.cad.exports.manifest import manifest_path
from sync.cad.exports.selection import partner_to_export, typed_selection
from sync.cad.exports.sent import past_exports
from sync.cad.exports.transaction import FORMATS, ExportRequest, export_calls
from sync.cad.partner_files import read_partner_file
from ui.shared.exporting import PAST_HEADINGS, past_texts, receipt_for, write_exported_cards
from ui.shell.invocation import Invocation, with_context
from ui.shell.output import json_option, print_list, progress_line, remark, replace_option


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
@with_context
def export(
    context: Context,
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
    chosen = (
        None if outage is None else outage_meant(outages_of(context.agency, context.drill), outage)
    )
    selection = typed_selection(context, chosen, start, end, agency, not_sent)
    if partner is not None:
        selection = selection._replace(partner=partner_to_export(context, partner))
    request = ExportRequest(format_name, out, selection, profile, is_copy, replace)
    with progress_line("Exporting") as progress:
        done = export_calls(context, request, progress, write_exported_cards)
    click.echo(receipt_for(context, done, out))
    remark(records_warning(context.agency.log))
    remark(f"Selected: {done.selection}. The manifest is {manifest_path(out)}.")


@click.command()
@json_option
@with_context
def exports(context: Context, as_json: bool) -> None:
    """List the exports made at every position, the latest first."""
    zone = context.agency.zone
    print_list(
        past_exports(context),
        as_json,
        headings=PAST_HEADINGS,
        to_row=lambda one: past_texts(one, zone),
        to_json=lambda one: {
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
        },
    )


@click.command("import-calls")
@click.argument("path", type=click.Path(path_type=Path))
@click.option("--preview", is_flag=True, help="Say what it holds, and change nothing.")
@click.pass_obj
def import_calls(invocation: Invocation, path: Path, preview: bool) -> None:
    """Add, as our own, the calls that another center took for us.

    PATH is what its `export --partner` wrote: a CSV file, or a folder of EIDOs. A second import
    doubles nothing, and a later export adds what is new.

    \b
    cadfallback import-calls from-pine.csv
    """
    context = invocation.context()
    with progress_line("Importing") as progress:
        found = read_partner_file(path, progress, only_start=preview)
        check_receivable(context, found.calls)
        done = "Nothing was imported" if preview else receive_calls(context, found.calls, progress)
        update_second_copy(invocation.session())
        duplicates = "" if preview else duplicates_text(context)
    remark(*found.warnings, duplicates)
    what = path.name if found.is_whole else f"The start of {path.name}"
    click.echo(f"{what} has {contents_text(found.calls)}. {done}.")
