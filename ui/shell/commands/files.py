"""Commands that read and write people's files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Final

import click

from cadfallback.agency.operator_files import OPERATOR_FIELDS
from cadfallback.clock import local
from cadfallback.directory.records import KINDS
from cadfallback.dispatch.typed_times import typed_time
from cadfallback.errors import Refused
from cadfallback.list_import import LIST_KINDS, read_entries, save_entries, start_shift_from
from cadfallback.places.gis.request import ZONE_USES, ImportRequest
from cadfallback.places.street_files.atlas import LAYER_KINDS
from sync.cad.replay import replay_at_once, replay_live
from sync.cad.sources.fields import SOURCE_FIELDS
from sync.cad.sources.report import replay_remarks
from sync.cad.sources.source import read_source
from ui.shared.pairs import pairs_of, priority_pairs
from ui.shell.commands.operators import import_file
from ui.shell.commands.streets import import_streets
from ui.shell.invocation import Invocation
from ui.shell.output import progress_line, remark
from ui.shell.table_options import read_mapped, reads_a_table, show_preview, takes_priorities

_ONLY_FOR: Final = {
    "priority": tuple(LIST_KINDS),
    "discipline": ("zones",),
    "shift": ("units",),
    "kind": ("contacts",),
}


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
@takes_priorities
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
    file: Path,
    mapped: Sequence[str],
    priority: Sequence[str],
    encoding: str | None,
    sheet: str | None,
    preview: bool,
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
    with invocation.sign_in() as session:
        if kind in LAYER_KINDS:
            today, name = (
                local(session.log.now(), session.agency.zone).date(),
                given.pop("name", ""),
            )
            given |= {"sheet": sheet or "", "encoding": encoding or ""}
            request = ImportRequest(kind, file, today, pairs_of(mapped, "FIELD=COLUMN"), **given)
            import_streets(session, request, name, preview, replace)
            return
        if kind == "operators":
            table, columns = read_mapped(file, OPERATOR_FIELDS, mapped, encoding, sheet)
            import_file(session, table, columns, preview)
            return
        table, columns = read_mapped(file, LIST_KINDS[kind], mapped, encoding, sheet)
        found = read_entries(
            session.context(),
            kind,
            table,
            columns,
            priority_pairs(priority),
            kind_of_contact or "",
            drops_numbers=replace,
        )
        remark(found.notes)
        if preview:
            remark(found.doubts)
            show_preview(table, columns)
        elif shift is not None:
            started = start_shift_from(
                session.context(invocation.drill), shift, found, insist=replace
            )
            click.echo(f"{started.text}. {started.warning}".strip())
        else:
            click.echo(
                f"Imported {kind}: {save_entries(session.context(), kind, found, insist=replace)}."
            )


@click.command()
@reads_a_table
@takes_priorities
@click.option("--speed", type=float, metavar="N", help="Play it live, N times as fast.")
@click.option("--from", "start", metavar="TIME", help="With --speed, the file's time to start at.")
@click.option("--day-first/--month-first", default=None, help="How to read 01/02/2026.")
@click.option("--all-oddities", is_flag=True, help="List every oddity, not three of each kind.")
@click.pass_obj
def replay(
    invocation: Invocation,
    file: Path,
    mapped: Sequence[str],
    priority: Sequence[str],
    encoding: str | None,
    sheet: str | None,
    preview: bool,
    speed: float | None,
    start: str | None,
    day_first: bool | None,
    all_oddities: bool,
) -> None:
    """Load a CAD export as drill records.

    At once, with the file's own times; or live, to be watched in `cadfallback --drill`.

    \b
    cadfallback replay calls.csv --priority E=1 --speed 60 --from "2016-12-31 23:00"
    """
    if speed is not None and not speed > 0:
        raise Refused(
            "bad-speed", "--speed must be more than 0. At 60, an hour passes in a minute."
        )
    if start and speed is None:
        raise Refused("bad-options", "--from is for a live replay. Add --speed.")
    with invocation.sign_in() as session:
        context, zone, priorities = (
            session.context(True),
            session.agency.zone,
            priority_pairs(priority),
        )
        table, columns = read_mapped(file, SOURCE_FIELDS, mapped, encoding, sheet)
        source = read_source(table, columns, zone, day_first=day_first)
        remark(replay_remarks(source, priorities, None if all_oddities else 3))
        if preview:
            show_preview(table, columns)
            return
        with progress_line("Replaying") as progress:
            if speed is None:
                replayed = replay_at_once(context, source, priorities, progress)
            else:
                first = source.calls[0].received_at if source.calls else None
                at = typed_time(start, zone, context.now(), first) if start else None
                remark(["Playing. Watch it with `cadfallback --drill`; Ctrl+C stops it."])
                replayed = replay_live(context, source, priorities, speed, at, progress)
    click.echo(f"{replayed}. They are drill records: see `cadfallback --drill calls`.")
