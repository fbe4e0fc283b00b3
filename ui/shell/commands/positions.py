"""Commands that add and remove positions, and move records between them."""

import signal
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Final

import click

from cadfallback.agency import positions as agency_positions
from cadfallback.agency.attachments import Attachment
from cadfallback.agency.people import Job
from cadfallback.errors import StoreFault
from cadfallback.log.completeness import records_warning
from cadfallback.session.creating import refuse_if_set_up
from cadfallback.session.session import Session
from sync.backup.second_copy import update_second_copy
from sync.backup.service import BackupStatus
from sync.positions import joining
from sync.positions.bundle import read_bundle, write_bundle
from sync.positions.sharing import Sharing
from sync.positions.status import (
    POSITION_HEADINGS,
    SHUT_OUT,
    LinkState,
    files_line,
    peer_statuses,
    position_rows,
    read_status,
)
from sync.services import Services
from ui.shared.faults import report_bug
from ui.shell.invocation import (
    Invocation,
    NetworkFlags,
    asked_password,
    asked_secret,
    asked_user,
    network_options,
    with_session,
)
from ui.shell.output import (
    fail_if_any,
    file_argument,
    print_table,
    progress_line,
    remark,
    replace_option,
)

_WATCH_SECONDS: Final = 0.5


@click.command()
@click.option("--position", required=True, metavar="CODE", help="Starts the new laptop's numbers.")
@click.option("--out", required=True, type=click.Path(path_type=Path), metavar="FILE")
@replace_option
@with_session
def enroll(session: Session, position: str, out: Path, replace: bool) -> None:
    """Write a join file for another laptop. The last line printed is its code.

    \b
    cadfallback enroll --position B --out B.cfjoin
    """
    code = joining.write_join_file(session, position, out, replace=replace)
    click.echo(f"Wrote {out}. Keep this code apart from it; it is not shown again:")
    click.echo(code)


@click.command()
@file_argument
@click.option(
    "--job",
    type=click.Choice([job.value for job in Job]),
    default=Job.BOTH.value,
    help="What this position is for.",
)
@click.pass_obj
def join(invocation: Invocation, file: Path, job: str) -> None:
    """Create a position from a join FILE, with --user as an operator that the agency has.

    The code comes from a prompt, or from CADFALLBACK_JOIN_CODE.
    """
    refuse_if_set_up(invocation.data)
    with joining.join(
        invocation.data,
        file,
        code=asked_secret("Join code", "CADFALLBACK_JOIN_CODE", hide=False),
        user=invocation.user or asked_user(),
        password=asked_password(),
        job=Job(job),
    ) as session:
        code, name = session.log.identity.code, session.agency.settings.name
        warning = records_warning(session.log)
    click.echo(f"Position {code} of {name} is ready in {invocation.data}.")
    remark(f"Delete {file} now: it is for one laptop only.", warning)


@click.command()
@click.argument("code")
@with_session
def revoke(session: Session, code: str) -> None:
    """Shut position CODE out. What it writes from now on is held for an administrator."""
    agency_positions.revoke(session.agency, code)
    click.echo(f"Position {code.strip().upper()} is revoked.")
    remark("Each other position stops sending to it when it hears of this, by network or bundle.")


@click.command()
@with_session
def positions(session: Session) -> None:
    """List the positions, when this one last heard each, and any file that is still to come."""
    status = read_status(session.folder, session.log.clock())
    rows = position_rows(session.agency, agency_positions.every_position(session.agency), status)
    files = files_line(session.agency, status)
    print_table([heading.upper() for heading in POSITION_HEADINGS], rows)
    remark(records_warning(session.log), files, status.trouble)


@click.group()
def bundle() -> None:
    """Carry records between positions in an encrypted file."""


@bundle.command()
@file_argument
@click.option(
    "--for", "reader", default="", metavar="CODE", help="Only what that position is known to lack."
)
@replace_option
@with_session
def write(session: Session, file: Path, reader: str, replace: bool) -> None:
    """Write every record and file to FILE, which only this agency's positions can open.

    \b
    cadfallback bundle write for-B.cfbundle --for B
    """
    with progress_line("Writing") as progress:
        writing = write_bundle(session, file, progress, replace=replace, reader=reader)
    click.echo(f"Wrote {writing} to {file}. {writing.scope}".strip())
    fail_if_any(writing.troubles)


@bundle.command()
@file_argument
@with_session
def read(session: Session, file: Path) -> None:
    """Add what FILE has and this position lacks. Reading one twice does no harm."""
    with progress_line("Reading") as progress:
        before = session.log.identity.code
        reading = read_bundle(session, file, progress)
        after = session.log.identity.code
        update_second_copy(session)
    click.echo(f"Read {file}: {reading}")
    if after != before:
        remark(f"Another laptop is position {before} too. This one is now position {after}.")
    fail_if_any(reading.troubles)


@click.command()
@network_options
@click.pass_obj
def serve(
    invocation: Invocation, listen: str | None, connect: tuple[str, ...], discovery: bool | None
) -> None:
    """Run a position with no window, until Ctrl+C. It stores and passes on everything.

    \b
    cadfallback serve --connect 192.0.2.10
    """
    flags = invocation.network.overridden_by(NetworkFlags(listen, connect, discovery))
    network = flags.applied_to(invocation.folder)
    # This handler raises, which also ends a password prompt. With any other the prompt would wait.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    session = invocation.session(refill="meanwhile")
    with suppress(KeyboardInterrupt):
        services = Services(session, partial(report_bug, session.folder), network)
        assert services.sharing is not None, "it has a network"
        try:
            services.start()
            click.echo(f"Position {session.log.identity.code} is serving. Ctrl+C stops it.")
            said: list[str] = []
            while True:
                time.sleep(_WATCH_SECONDS)
                before = said
                try:
                    services.store_monitor.check()
                    said = [
                        *_sharing_lines(session, services.sharing),
                        *_backup_lines(services.backups.status),
                    ]
                except StoreFault as fault:
                    said = [str(fault)]
                remark(*(line for line in said if line not in before))
        finally:
            services.stop()


def _backup_lines(status: BackupStatus) -> Iterator[str]:
    if status.is_refilling:
        yield "The store is a fresh one, and is being refilled."
    elif status.loss and not status.is_loss_noted:
        yield status.loss
    if status.copy_trouble:
        yield status.copy_trouble
    if status.trouble:
        yield status.trouble
    elif status.backed_up_at is not None:
        yield "Backups are being made."


def _sharing_lines(session: Session, sharing: Sharing) -> Iterator[str]:
    """Yields what is now true of sharing. `serve` prints each line when it first appears."""
    session.log.follow_identity()
    agency, status = session.agency, sharing.status
    others, own = agency_positions.other_positions(agency), agency_positions.own_position(agency)
    if own.formerly:
        yield f"Another laptop was position {own.formerly} too. This one is now {own.code}."
    if not others:
        yield "There is no other position to share with. Add one with enroll."
    if sharing.is_elsewhere:
        yield "Another process is sharing this folder. This one takes over if that one stops."
    yield from filter(
        None, (status.trouble, SHUT_OUT if status.is_shut_out else "", status.damage_text)
    )
    if warning := records_warning(session.log):
        yield warning
    if status.transfer and (file := agency.records.get(Attachment, status.transfer.key)):
        yield f"Fetching the {file.label}."
    for each in peer_statuses(others, status, session.log.clock()):
        if each.link is LinkState.LIVE:
            yield f"Position {each.position.code} is {each.heard_text}."
        elif each.link is LinkState.LOST:
            yield f"Position {each.position.code} is out of touch."
