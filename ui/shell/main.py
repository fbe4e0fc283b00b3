"""The `cadfallback` command: its list of commands, its global options, and how it fails."""

import importlib
import io
import os
import sys
from pathlib import Path
from typing import Final

import click

from cadfallback import __version__
from cadfallback.errors import Problem
from ui.shared.faults import report_bug, uncaught_bugs_reported
from ui.shell.invocation import (
    PASSWORD_VARIABLE,
    Invocation,
    NetworkFlags,
    default_folder,
    network_options,
)

# Under each heading of --help: a command's name, its module in `commands`, and its summary.
COMMANDS: Final = {
    "Working calls": (
        ("demo", "store", "Open a fictional town, with drill calls arriving."),
        ("run", "dispatch", "Run dispatch commands from a file or a pipe."),
        ("calls", "dispatch", "List or search the calls."),
        ("units", "dispatch", "List every unit with its status."),
        ("alerts", "dispatch", "List what needs someone now."),
        ("conflicts", "dispatch", "List conflicts between positions, or resolve one."),
        ("locate", "dispatch", "Check locations against the street files."),
        ("telephone-reports", "side_desks", "List the calls that wait for a telephone report."),
        ("wreckers", "side_desks", "List the wrecker rotation."),
        ("broadcasts", "side_desks", "List the broadcasts."),
        ("shift-report", "side_desks", "List a shift's report, or write it as a PDF."),
        ("snapshot", "paper", "Write the open calls and the units as a PDF."),
        ("situation", "situation", "Sum the board up for an emergency operations center."),
    ),
    "Setting up": (
        ("init", "store", "Create the agency and its first administrator."),
        ("import", "importing", "Import a list or a street file."),
        ("street-files", "importing", "List the street files, or remove one."),
        ("operators", "operators", "List and change the accounts."),
        ("seal", "access", "Make a new emergency code or recovery key."),
        ("recover", "access", "Set a new password with the recovery key."),
        ("release", "access", "Release a locked account."),
        ("getting-in", "access", "Show or change the sign-in settings."),
    ),
    "Positions": (
        ("enroll", "positions", "Write a join file for another laptop."),
        ("join", "positions", "Create a position from a join file."),
        ("revoke", "positions", "Shut a position out."),
        ("positions", "positions", "List the positions, and when each was last heard."),
        ("serve", "positions", "Run a position with no window."),
        ("bundle", "positions", "Carry records between positions in a file."),
    ),
    "Plans, readiness and drills": (
        ("checklists", "checklists", "List, export and import the checklists."),
        ("contacts", "directory", "List or search the directory."),
        ("plan-documents", "directory", "List, add or remove the agency's own plans."),
        ("readiness", "readiness", "Say whether this laptop is ready for an outage."),
        ("mark-done", "readiness", "Record a test, a review or a check of a list."),
        ("go-kit", "readiness", "Write the go-kit as one PDF."),
        ("blanks", "paper", "Write numbered blank forms as a PDF."),
        ("drills", "drills", "List the drills, and who took part."),
        ("drill-scenario", "drills", "Feed made-up calls to the drill."),
        ("drill-feed", "drills", "Feed the calls of a CAD export to the drill."),
        ("drill-score", "drills", "Show a drill's score, or write its score sheet."),
        ("replay", "drills", "Load a CAD export as drill records."),
    ),
    "After an outage": (
        ("outages", "outages", "List the outages, or end or close one."),
        ("paper-runs", "paper", "List the runs of blank forms, with their gaps."),
        ("catch-up", "outages", "List the calls that CAD still lacks."),
        ("export", "exports", "Write the calls as CSV, Excel, PDF or EIDO."),
        ("exports", "exports", "List the past exports."),
        ("import-calls", "exports", "Add the calls that another center took for us."),
        ("reconcile", "reconcile", "Match our calls to CAD's own export."),
        ("reconciliation-report", "reconcile", "Write our calls against CAD's numbers as a PDF."),
        ("after-action", "paper", "Write an outage's after-action report."),
        ("retention", "retention", "Show how long outages are kept; hold or erase one."),
    ),
    "Backups and checks": (
        ("backup", "backup", "Write everything to one encrypted file."),
        ("backups", "backup", "List the automatic backups, or say where they go."),
        ("restore", "backup", "Restore a backup, or this laptop's second copy."),
        ("verify", "store", "Check every record, signature and file."),
        ("audit", "audit", "List or export the audit trail."),
        ("support-bundle", "audit", "Write a file for whoever supports you."),
    ),
}
_MODULES: Final = {name: module for group in COMMANDS.values() for name, module, _ in group}


class _Commands(click.Group):
    """Imports a command only when it is run, so that the window and --help wait for none."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        members = vars(importlib.import_module(f"ui.shell.commands.{_MODULES[cmd_name]}")).values()
        return {one.name: one for one in members if isinstance(one, click.Command)}[cmd_name]

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, _MODULES))
        for heading, group in COMMANDS.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), summary) for name, _, summary in group])

    def invoke(self, ctx: click.Context) -> object:
        """Runs the command, and turns any failure into a message with no traceback."""
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Problem as problem:
            raise click.ClickException(str(problem)) from problem
        except OSError as error:
            what = error.filename or "A file or the output"
            raise click.ClickException(
                f"{what} could not be used: {error.strerror or error}. "
                "Check its name, its permissions and the room on its disk."
            ) from error
        except Exception as error:
            raise click.ClickException(report_bug(ctx.obj.folder, error)) from error


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.option(
    "--data",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The folder that holds this position's records.",
)
@click.option("--user", metavar="NAME", help="Who is signing in. Not needed with one operator.")
@click.option(
    "--emergency", metavar="NAME", help="Sign in with the emergency code, under this name."
)
@click.option("--drill", is_flag=True, help="Work with the drill records, not the real ones.")
@network_options
@click.version_option(__version__, prog_name="CAD Fallback")
@click.pass_context
def cli(
    context: click.Context,
    data: Path | None,
    user: str | None,
    emergency: str | None,
    drill: bool,
    listen: str | None,
    connect: tuple[str, ...],
    discovery: bool | None,
) -> None:
    """Call taking and dispatch for when CAD is down. With no command, opens the window.

    The password comes from a prompt, or from CADFALLBACK_PASSWORD.
    """
    flags = NetworkFlags(listen, connect, discovery)
    context.obj = invocation = Invocation(data or default_folder(), user, drill, flags, emergency)
    context.with_resource(uncaught_bugs_reported(invocation.folder))
    if context.invoked_subcommand is None:
        from ui.desktop.app.application import run_window

        network = flags.applied_to(invocation.folder) if flags.are_given else None
        password = os.environ.get(PASSWORD_VARIABLE)
        context.exit(run_window(invocation.folder, user, password, drill, network, emergency))


def main() -> None:
    # On Windows a pipe would otherwise use a code page that cannot spell many people's names.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    cli(prog_name="cadfallback")


if __name__ == "__main__":
    main()
