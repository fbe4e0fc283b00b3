"""Importing, listing and removing street files."""

from collections.abc import Sequence

import click

from cadfallback.clock import local
from cadfallback.errors import Refused
from cadfallback.places.gis.request import ImportReport, ImportRequest
from cadfallback.places.street_files.atlas import FILE_HEADINGS, LAYER_KINDS, street_files
from cadfallback.session.session import Session
from ui.shell.invocation import Invocation
from ui.shell.output import (
    PREVIEW_ROWS,
    json_option,
    print_json_array,
    print_table,
    progress_line,
    remark,
)


def import_streets(
    session: Session, request: ImportRequest, name: str, preview: bool, replace: bool = False
) -> None:
    from cadfallback.places.gis import importing

    agency, kind = session.agency, request.kind
    if preview:
        with progress_line("Reading") as progress:
            report = importing.preview_street_file(agency, request, progress)
        _show_preview(report)
        return
    try:
        with progress_line("Importing") as progress:
            imported = importing.import_street_file(
                agency, request, name, progress, replace=replace
            )
    except importing.UnreadableStreetFile as refusal:
        _show_report(refusal.report)
        raise
    _show_report(imported.report)
    click.echo(str(imported))
    if others := importing.others_of_its_kind(agency, kind, imported.added.file.name):
        remark(_beside(kind, others))


def _beside(kind: str, others: Sequence[str]) -> list[str]:
    return [
        f"It stands beside the other {kind}: {', '.join(others)}. All of them are used.",
        f'To replace one, import with --name "{others[0]}". '
        f'To remove it: cadfallback street-files --remove {kind} "{others[0]}"',
    ]


def _show_report(report: ImportReport) -> None:
    columns = ["Columns:", *(f"    {line}" for line in report.mapping)] if report.mapping else []
    remark([*report.notes, *columns, *report.skipped])


def _show_preview(report: ImportReport) -> None:
    _show_report(report)
    if report.problem:
        raise Refused(report.problem_code, report.problem)
    print_table(report.headings, report.preview[:PREVIEW_ROWS])
    remark([f"{report.extent_read}. Nothing was changed."])


@click.command("street-files")
@json_option
@click.option(
    "--remove",
    type=(click.Choice(LAYER_KINDS), str),
    metavar="KIND NAME",
    help="Remove one, at every position.",
)
@click.pass_obj
def list_street_files(
    invocation: Invocation, as_json: bool, remove: tuple[str, str] | None
) -> None:
    """List the imported addresses, streets and zones, or remove a file of them.

    \b
    cadfallback street-files --remove zones "old beats"
    """
    with invocation.sign_in() as session:
        if remove:
            session.atlas.attachments.remove(*remove)
            remark([f"Removed the {remove[0]} file {remove[1]}."])
        files, zone = street_files(session.atlas), session.agency.zone
    if as_json:
        print_json_array(
            {
                "kind": file.kind,
                "name": file.name,
                "contents": file.summary,
                "imported_at": local(file.added_at, zone).isoformat(timespec="seconds"),
                "imported_by": file.added_by,
                "here": is_here,
                "fault": fault or None,
            }
            for file, is_here, fault in files
        )
    elif files:
        print_table(FILE_HEADINGS, (file.cells(zone) for file in files))
    elif not remove:
        remark(["There are no street files. Add one with `cadfallback import streets FILE`."])
    remark(file.fault for file in files if file.fault)
