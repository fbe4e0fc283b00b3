"""The `cadfallback` command: its global options, and how it fails."""

import importlib
import io
import os
import sys
from pathlib import Path
from typing import Final

import click

from cadfallback import __version__
from cadfallback.errors import Problem
from ui.shared.faults import report_bug, stray_bugs_reported
from ui.shell.invocation import Invocation, default_folder
from ui.shell.network_flags import NetworkFlags, network_options

# Each is imported when it is used, so that the window does not wait for the rest to load.
COMMANDS: Final = {
    "demo": "store:demo",
    "init": "store:init",
    "verify": "store:verify",
    "audit": "audit:audit",
    "support-bundle": "audit:support_bundle",
    "seal": "access:seal",
    "recover": "access:recover",
    "release": "access:release",
    "getting-in": "access:getting_in",
    "backup": "backup:backup",
    "backups": "backup:backups",
    "restore": "backup:restore",
    "readiness": "readiness:readiness",
    "mark-done": "readiness:mark_done",
    "go-kit": "readiness:go_kit",
    "operators": "operators:operators",
    "enroll": "positions:enroll",
    "join": "positions:join",
    "revoke": "positions:revoke",
    "positions": "positions:positions",
    "serve": "positions:serve",
    "bundle": "positions:bundle",
    "run": "dispatch:run",
    "calls": "dispatch:calls",
    "units": "dispatch:units",
    "alerts": "dispatch:alerts",
    "conflicts": "dispatch:conflicts",
    "telephone-reports": "side_desks:telephone_reports",
    "wreckers": "side_desks:wreckers",
    "broadcasts": "side_desks:broadcasts",
    "shift-report": "side_desks:shift_report",
    "contacts": "directory:contacts",
    "plan-documents": "directory:plan_documents",
    "blanks": "paper:blanks",
    "paper-runs": "paper:paper_runs",
    "snapshot": "paper:snapshot",
    "after-action": "paper:after_action",
    "checklists": "checklists:checklists",
    "locate": "dispatch:locate_lines",
    "import": "files:import_list",
    "street-files": "streets:list_street_files",
    "replay": "files:replay",
    "drills": "drills:drills",
    "drill-scenario": "drills:drill_scenario",
    "drill-feed": "drills:drill_feed",
    "drill-score": "drills:drill_score",
    "outages": "outages:outages",
    "retention": "retention:retention",
    "catch-up": "outages:catch_up",
    "export": "exports:export",
    "import-calls": "partners:import_calls",
    "exports": "exports:exports",
    "reconcile": "reconcile:reconcile",
    "reconciliation-report": "reconcile:reconciliation_report",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module, function = COMMANDS[cmd_name].split(":")
        command: click.Command = getattr(
            importlib.import_module(f"ui.shell.commands.{module}"), function
        )
        return command

    def invoke(self, ctx: click.Context) -> object:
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
    context.with_resource(stray_bugs_reported(invocation.folder))
    if context.invoked_subcommand is None:
        from ui.desktop.app.application import run_window

        network = flags.applied_to(invocation.folder) if flags.are_given else None
        password = os.environ.get("CADFALLBACK_PASSWORD")
        context.exit(run_window(invocation.folder, user, password, drill, network, emergency))


def main() -> None:
    # Piped on Windows, these would otherwise be in a code page that lacks most names.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    cli(prog_name="cadfallback")


if __name__ == "__main__":
    main()
