"""Commands that import the agency's lists and street files, and list the street files."""

from collections.abc import Sequence
from typing import Final

import click

from cadfallback.clock import local
from cadfallback.directory.records import KINDS
from cadfallback.dispatch.context import Context
from cadfallback.errors import Refused
from cadfallback.list_import import LIST_KINDS, read_entries, save_entries, start_shift_from
from cadfallback.places.gis.request import ZONE_USES, ImportReport, ImportRequest
from cadfallback.places.street_files.atlas import FILE_HEADINGS, LAYER_KINDS, street_files
from cadfallback.session.session import Session
from ui.shared.pairs import priority_pairs
from ui.shell.commands.operators import import_operators
from ui.shell.invocation import Invocation, with_session
from ui.shell.output import (
    PREVIEW_ROWS,
    json_option,
    print_list,
    print_table,
    progress_line,
    remark,
)
from ui.shell.table_options import TableOptions, priority_option, reads_a_table, show_preview

_ONLY_FOR: Final = {
    "priority": tuple(LIST_KINDS),
    "discipline": ("zones",),
    "shift": ("units",),
    "kind": ("contacts",),
}
"""The kinds that take each option. An option that is not here is for street files."""
_NO_STREET_FILES: Final = (
    "There are no street files. Add one with `cadfallback import streets FILE`."
)


def _check_options(kind: str, options: Sequence[str]) -> None:
    for option in options:
        kinds = _ONLY_FOR.get(option, LAYER_KINDS)
        if kind not in kinds:
            raise Refused(
                "bad-options",
                f"--{option} is for {', '.join(kinds)}, not for {kind}. Leave it out.",
            )


@click.command("import")
@click.argument("kind", type=click.Choice([*LIST_KINDS, "operators", *LAYER_KINDS]), metavar="KIND")
@reads_a_table
@priority_option
@click.option("--layer", metavar="NAME", help="The layer of a street file that has several.")
@click.option("--crs", metavar="CODE", help="Its projection, such as EPSG:2227.")
@click.option("--name", metavar="NAME", help="What to call it. The same name replaces.")
@click.option("--town", metavar="NAME", help="The town of its rows that have none.")
@click.option(
    "--discipline",
    type=click.Choice(list(ZONE_USES), case_sensitive=False),
    help="Whose zones they are.",
)
@click.option("--shift", metavar="SUPERVISOR", help="Start a shift with these units on duty.")
@click.option(
    "--kind",
    "kind_of_contact",
    type=click.Choice(list(KINDS), case_sensitive=False),
    help="What the contacts are, where the file does not say.",
)
@click.option("--replace", is_flag=True, help="Let the file take the place of what would be kept.")
@click.pass_obj
def import_list(
    invocation: Invocation,
    /,
    kind: str,
    reading: TableOptions,
    priority: Sequence[str],
    shift: str | None,
    kind_of_contact: str | None,
    replace: bool,
    **street_options: str | None,
) -> None:
    """Add a list or a street file to the agency's, or update it.

    KIND is a list, in CSV or Excel: units, call-types, dispositions, hazards, contacts or
    operators. Or it is a street file, which may also be a shapefile, GeoJSON, a GeoPackage or a
    File Geodatabase: addresses, streets, intersections, aliases, places or zones.

    A failed import changes nothing, and a repeated one doubles nothing. A list that would make
    urgent types less urgent, or send them less help, is refused without --replace.

    \b
    cadfallback import units roster.xlsx --map unit="Radio ID"
    cadfallback import zones beats.zip --discipline police
    """
    given = {option: text for option, text in street_options.items() if text}
    others = {"priority": priority, "shift": shift is not None, "kind": kind_of_contact}
    _check_options(kind, [*given, *filter(others.get, others)])
    context = invocation.context()
    if kind in LAYER_KINDS:
        _import_street_file(context, kind, reading, given, replace)
        return
    if kind == "operators":
        import_operators(invocation.session(), reading)
        return
    table, columns = reading.read(LIST_KINDS[kind])
    priorities, contact_kind = priority_pairs(priority), kind_of_contact or ""
    found = read_entries(
        context, kind, table, columns, priorities, contact_kind, drops_numbers=replace
    )
    remark(*found.notes)
    if reading.preview:
        remark(*found.doubts)
        show_preview(table, columns)
        if shift is not None:
            with context.rehearsal():
                foreseen = start_shift_from(context, shift, found, insist=True)
            remark(f"Without --preview: {foreseen.in_full}")
    elif shift is not None:
        started = start_shift_from(context, shift, found, insist=replace)
        click.echo(started.in_full)
    else:
        with progress_line("Importing") as progress:
            saved = save_entries(context, kind, found, progress, insist=replace)
        click.echo(f"Imported {kind}: {saved}.")


def _import_street_file(
    context: Context, kind: str, reading: TableOptions, options: dict[str, str], replace: bool
) -> None:
    from cadfallback.places.gis import importing

    agency, name = context.agency, options.pop("name", "")
    today = local(context.now(), agency.zone).date()
    options |= {"sheet": reading.sheet or "", "encoding": reading.encoding or ""}
    request = ImportRequest(kind, reading.file, today, reading.chosen_columns, **options)
    if reading.preview:
        with progress_line("Reading") as progress:
            report = importing.preview_street_file(agency, request, progress)
        _show_street_preview(report)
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
        remark(*_other_files_lines(kind, others))


def _other_files_lines(kind: str, others: Sequence[str]) -> list[str]:
    return [
        f"It stands beside the other {kind}: {', '.join(others)}. All of them are used.",
        f'To replace one, import with --name "{others[0]}". '
        f'To remove it: cadfallback street-files --remove {kind} "{others[0]}"',
    ]


def _show_report(report: ImportReport) -> None:
    columns = ["Columns:", *(f"    {line}" for line in report.mapping)] if report.mapping else []
    remark(*report.notes, *columns, *report.skipped)


def _show_street_preview(report: ImportReport) -> None:
    _show_report(report)
    if report.problem:
        raise Refused(report.problem_code, report.problem)
    print_table(report.headings, report.preview[:PREVIEW_ROWS])
    remark(f"{report.extent_read}. Nothing was changed.")


@click.command("street-files")
@json_option
@click.option(
    "--remove",
    type=(click.Choice(LAYER_KINDS), str),
    metavar="KIND NAME",
    help="Remove one, at every position.",
)
@with_session
def list_street_files(session: Session, as_json: bool, remove: tuple[str, str] | None) -> None:
    """List the imported addresses, streets and zones, or remove a file of them.

    \b
    cadfallback street-files --remove zones "old beats"
    """
    if remove:
        session.atlas.attachments.remove(*remove)
        remark(f"Removed the {remove[0]} file {remove[1]}.")
    files, zone = street_files(session.atlas), session.agency.zone
    print_list(
        files,
        as_json,
        headings=FILE_HEADINGS,
        to_row=lambda one: one.cells(zone),
        to_json=lambda one: {
            "kind": one.file.kind,
            "name": one.file.name,
            "contents": one.file.summary,
            "imported_at": local(one.file.added_at, zone).isoformat(timespec="seconds"),
            "imported_by": one.file.added_by,
            "here": one.is_here,
            "fault": one.fault or None,
        },
        if_empty="" if remove else _NO_STREET_FILES,
    )
    remark(*(one.fault for one in files))
