"""Commands that check our calls against CAD's, and print the proof."""

import gc
from collections.abc import Iterator, Sequence
from datetime import tzinfo
from pathlib import Path

import click

from cadfallback.clock import SECOND_MS, local
from cadfallback.dispatch.calls.disclosure import record_listing
from cadfallback.dispatch.model.call import Call
from cadfallback.log.completeness import records_warning
from cadfallback.outages.outage import outage_meant, outages_of
from cadfallback.printing import save_printout
from cadfallback.wording import capitalized
from sync.cad.handback.ledger import Ledger, counts_text
from sync.cad.handback.reports import reconciliation_report_on
from sync.cad.reconcile import reconciliation, recording
from sync.cad.reconcile.export import CadExport, name_of
from sync.cad.reconcile.findings import CallFinding, Group, Reconciliation
from sync.cad.sources.calls import SourceCall
from sync.cad.sources.fields import SOURCE_FIELDS
from sync.cad.sources.report import oddity_remarks
from ui.shell.invocation import Invocation
from ui.shell.output import (
    json_option,
    out_option,
    print_json_line,
    print_table,
    progress_line,
    remark,
    replace_option,
)
from ui.shell.table_options import TableOptions, day_first_option, reads_a_table, show_preview


@click.command()
@reads_a_table
@day_first_option
@click.option("--outage", metavar="N|last", help="Only the calls of that outage.")
@click.option("--apply", is_flag=True, help="Record the sure matches.")
@json_option
@click.pass_obj
def reconcile(
    invocation: Invocation,
    reading: TableOptions,
    day_first: bool | None,
    outage: str | None,
    apply: bool,
    as_json: bool,
) -> None:
    """Match our calls to CAD's own export. Without --apply it changes nothing.

    \b
    cadfallback reconcile cad.csv --outage last --apply
    """
    # All that is read is kept to the end, so garbage collection would waste a fifth of the time.
    gc.disable()
    context = invocation.context()
    zone = context.agency.zone
    if apply:
        recording.require_role(context)
    outages = outages_of(context.agency, context.drill)
    chosen = None if outage is None else outage_meant(outages, outage)
    table, columns = reading.read(SOURCE_FIELDS)
    export = CadExport(table, columns, zone, day_first)
    remark(*export.source.notes, *oddity_remarks(export.source, 1))
    if reading.preview:
        show_preview(table, columns)
        return
    record_listing(context, "to reconcile them, from the shell")
    with progress_line("Matching") as progress:
        found = reconciliation.reconcile(context, export, chosen, progress)
    remark(*found.notes)
    if not (context.drill or found.findings) and context.calls.count(True):
        remark("There is no real call to match. For the drill records, add --drill.")
    applied = None
    if apply:
        with progress_line("Recording") as progress:
            applied = recording.apply_findings(context, found.findings.values(), progress)
        remark(*applied.left)
    if as_json:
        print_json_line(_as_json(found, applied))
    else:
        _print_findings(found, zone)
    counts = ", ".join(f"{group}: {count:,}" for group, count in found.counts.items())
    ending = applied or "Nothing was changed: --apply records the matches"
    remark(f"{capitalized(counts)}. {ending}.")


def _as_json(
    found: Reconciliation, applied: recording.RecordedFindings | None
) -> dict[str, object]:
    return {
        "matched": [
            {
                "number": one.call.number,
                "cad_number": name_of(one.candidates[0].row),
                "reason": one.reason,
                "differs": one.candidates[0].differs,
            }
            for one in found.of(Group.MATCHED)
        ],
        "review": [
            {
                "number": one.call.number,
                "candidates": [name_of(candidate.row) for candidate in one.candidates],
                "reason": one.reason,
                "differs": [candidate.differs for candidate in one.candidates],
            }
            for one in found.of(Group.REVIEW)
        ],
        "missing": [one.call.number for one in found.of(Group.MISSING)],
        "cad_only": [name_of(row) for row in found.cad_only],
        "outside": [name_of(row) for row in found.outside],
        "clock_offset_seconds": round(found.offset / SECOND_MS),
        "applied": None if applied is None else applied.recorded,
    }


def _print_findings(found: Reconciliation, zone: tzinfo) -> None:
    def time_and_summary(call: Call | SourceCall) -> tuple[str, str]:
        return f"{local(call.received_at, zone):%Y-%m-%d %H:%M}", call.card.summary

    def names(finding: CallFinding) -> str:
        return ", ".join(name_of(candidate.row) for candidate in finding.candidates)

    def rows() -> Iterator[Sequence[str]]:
        for group in Group:
            for one in found.of(group):
                yield group, one.call.number, names(one), *time_and_summary(one.call), one.reason
        for row in found.cad_only:
            yield Group.CAD_ONLY, "", name_of(row), *time_and_summary(row), ""

    print_table(("RESULT", "NUMBER", "CAD", "RECEIVED", "CALL", "WHY"), rows())


@click.command("reconciliation-report")
@click.option("--outage", default="last", metavar="N|last", help="The last, unless given.")
@out_option(required=True)
@replace_option
@click.pass_obj
def reconciliation_report(invocation: Invocation, outage: str, out: Path, replace: bool) -> None:
    """Write an outage's calls against CAD's numbers as a PDF, which is not encrypted.

    \b
    cadfallback reconciliation-report --outage 2 --out proof.pdf
    """
    from ui.shared import printouts

    session, context = invocation.session(), invocation.context()
    chosen = outage_meant(outages_of(context.agency, context.drill), outage)
    with progress_line("Reading") as progress:
        entries = Ledger(context, progress, chosen).of(chosen)
    printout = printouts.reconciliation(context, reconciliation_report_on(context, chosen, entries))
    save_printout(session, context.drill, printout, out, replace=replace)
    click.echo(f"Wrote the reconciliation report to {out}: {counts_text(entries)}.")
    remark(records_warning(session.log))
