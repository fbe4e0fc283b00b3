"""Commands that make and check a store."""

import click

from cadfallback.access.records import CodeKind
from cadfallback.agency.verify import repair_position, verify_position
from cadfallback.session.creating import refuse_if_set_up, set_up
from cadfallback.time_zones import zone_words
from ui.shell.invocation import Invocation, asked_password, asked_user
from ui.shell.output import progress_line, remark


@click.command()
@click.option("--second", is_flag=True, help="Open a second position too, in its own window.")
@click.option("--busy", is_flag=True, help="Add a city's units and calls, in the radio layout.")
@click.pass_context
def demo(context: click.Context, second: bool, busy: bool) -> None:
    """Open a fictional town, with drill calls arriving.

    It needs no set-up and no network, uses a temporary folder, and keeps nothing.
    """
    from ui.desktop.app.application import run_demo

    context.exit(run_demo(second, busy))


@click.command()
@click.option("--agency", required=True, metavar="NAME", help="As it should head printed cards.")
@click.option("--position", required=True, metavar="CODE", help="Starts this laptop's numbers.")
@click.option("--timezone", required=True, metavar="ZONE", help="Such as Pacific, or a city.")
@click.pass_obj
def init(invocation: Invocation, agency: str, position: str, timezone: str) -> None:
    """Create the store, with --user as its first administrator.

    \b
    cadfallback --user jdoe init --agency "Exampleton 911" --position A --timezone America/Chicago
    """
    refuse_if_set_up(invocation.data)
    with set_up(
        invocation.data,
        agency=agency,
        position=position,
        timezone=timezone,
        administrator=invocation.user or asked_user(),
        password=asked_password(confirm=True),
    ) as session:
        code, settings = session.log.identity.code, session.agency.settings
    click.echo(f"Position {code} of {settings.name} is ready in {invocation.data}.")
    remark(
        f"Its time zone is {zone_words(settings.timezone)}. It can take calls now.",
        "Until there is another way in, only your password opens the records.",
        "Next, with the same --data, make two sheets to print and seal:",
        *(f"    cadfallback seal {kind} --out {kind}.pdf" for kind in CodeKind),
    )


@click.command()
@click.option(
    "--repair", is_flag=True, help="First rebuild the derived tables, and discard damaged files."
)
@click.pass_obj
def verify(invocation: Invocation, repair: bool) -> None:
    """Check every chain, signature and file, and that the derived tables match the log."""
    session = invocation.session(refill="fails")
    if repair:
        with progress_line("Repairing") as progress:
            discarded = repair_position(session.agency, progress)
        remark(*discarded)
    with progress_line("Verifying") as progress:
        verdict = verify_position(session.agency, progress)
    remark(*verdict.remarks)
    for finding in verdict.findings:
        click.echo(finding.text)
    if verdict.findings:
        raise click.ClickException(verdict.summary)
    click.echo(verdict.summary)
