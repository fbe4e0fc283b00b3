"""Commands that list the checklists, and pass them to and from a file."""

from pathlib import Path

import click

from cadfallback.checklists import files, library
from cadfallback.checklists.runs import runs_from, starts_of, worked
from cadfallback.wording import counted
from ui.shell.invocation import Invocation
from ui.shell.json_shapes import worked_json
from ui.shell.output import json_option, print_json_array, print_table, replace_option

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.group()
def checklists() -> None:
    """List, export and import the checklists. `run` works them, with PLAN and DONE."""


@checklists.command("list")
@click.pass_obj
def list_checklists(invocation: Invocation) -> None:
    """List the checklists, each with the short name that starts it."""
    with invocation.sign_in() as session:
        lists = library.checklists_of(session.agency)
    rows = ((one.key, str(len(one.steps)), one.title) for one in lists)
    print_table(("NAME", "STEPS", "TITLE"), rows)


@checklists.command("worked")
@json_option
@click.pass_obj
def list_worked(invocation: Invocation, as_json: bool) -> None:
    """List every checklist that has been started, and how it stands."""
    with invocation.sign_in() as session:
        context = session.context(invocation.drill)
        found = [worked(context, run) for run in runs_from(context, starts_of(context))]
        if as_json:
            print_json_array(worked_json(one, context.agency.zone) for one in found)
            return
        rows = (
            (context.minute_text(r.start.at), r.title, call, r.progress_text) for r, call in found
        )
        print_table(("STARTED", "TITLE", "INCIDENT", "STANDING"), rows)


@checklists.command("export")
@click.argument("file", type=_FILE)
@replace_option
@click.pass_obj
def export_checklists(invocation: Invocation, file: Path, replace: bool) -> None:
    """Write them all to a JSON file."""
    with invocation.sign_in() as session:
        lists = library.checklists_of(session.agency)
        files.write_file(session.agency, file, lists, replace)
    click.echo(f"Wrote {counted(len(lists), 'checklist')} to {file}.")


@checklists.command("import")
@click.argument("file", type=_FILE)
@click.option("--replace", is_flag=True, help="Even if the agency's own steps are lost.")
@click.pass_obj
def import_checklists(invocation: Invocation, file: Path, replace: bool) -> None:
    """Read such a file. Each list in it takes the place of the one with its short name."""
    with invocation.sign_in() as session:
        count = library.import_checklists(session.agency, files.read_file(file), replace=replace)
    click.echo(f"Imported the checklists: {count}.")
