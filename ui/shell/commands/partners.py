"""The commands for calls that one center takes for another."""

from pathlib import Path

import click

from cadfallback.partners.duplicates import duplicates_text
from cadfallback.partners.receiving import check_receivable, contents_text, receive_calls
from sync.backup.second_copy import update_second_copy
from sync.cad.partner_files import read_partner_file
from ui.shell.invocation import Invocation
from ui.shell.output import progress_line, remark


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
    with invocation.sign_in() as session, progress_line("Importing") as progress:
        context, found = session.context(invocation.drill), read_partner_file(path, progress)
        check_receivable(context, found.calls)
        done = "Nothing was imported" if preview else receive_calls(context, found.calls, progress)
        update_second_copy(session)
        doubles = "" if preview else duplicates_text(context)
    remark(filter(None, (*found.warnings, doubles)))
    click.echo(f"{path.name} has {contents_text(found.calls)}. {done}.")
