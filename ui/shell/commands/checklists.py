"""Commands that list the checklists, and pass them to and from a file."""

from pathlib import Path

import click

from cadfallback.checklists import files, library
from cadfallback.checklists.runs import runs_from, starts_of, worked
from cadfallback.dispatch.context import Context
from cadfallback.session.session import Session
from cadfallback.wording import counted
from ui.shell.invocation import with_context, with_session
from ui.shell.json_shapes import worked_json
from ui.shell.output import json_option, print_list, print_table, replace_option

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.group()
def checklists() -> None:
    """List, export and import the checklists. `run` works them, with PLAN and DONE."""


@checklists.command("list")
@with_session
def list_checklists(session: Session) -> None:
    """List the checklists, each with the short name that starts it."""
    lists = library.checklists_of(session.agency)
    rows = ((one.key, str(len(one.steps)), one.title) for one in lists)
    print_table(("NAME", "STEPS", "TITLE"), rows)


@checklists.command("worked")
@json_option
@with_context
def list_worked(context: Context, as_json: bool) -> None:
    """List every checklist that has been started, and how it stands."""
    print_list(
        [worked(context, run) for run in runs_from(context, starts_of(context))],
        as_json,
        headings=("STARTED", "TITLE", "INCIDENT", "STANDING"),
        to_row=lambda one: (
            context.minute_text(one.run.start.at),
            one.run.title,
            one.incident,
            one.run.progress_text,
        ),
        to_json=lambda one: worked_json(one, context.agency.zone),
    )


@checklists.command("export")
@click.argument("file", type=_FILE)
@replace_option
@with_session
def export_checklists(session: Session, file: Path, replace: bool) -> None:
    """Write them all to a JSON file."""
    lists = library.checklists_of(session.agency)
    files.write_file(session.agency, file, lists, replace)
    click.echo(f"Wrote {counted(len(lists), 'checklist')} to {file}.")


@checklists.command("import")
@click.argument("file", type=_FILE)
@click.option("--replace", is_flag=True, help="Even if the agency's own steps are lost.")
@with_session
def import_checklists(session: Session, file: Path, replace: bool) -> None:
    """Read such a file. Each list in it takes the place of the one with its short name."""
    count = library.import_checklists(session.agency, files.read_file(file), replace=replace)
    click.echo(f"Imported the checklists: {count}.")
