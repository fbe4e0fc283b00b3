"""Commands that make backups, and bring them back."""

import os
from pathlib import Path
from typing import Final

import click

from cadfallback.access.authenticator import VerifiedSignIn, emergency_operator
from cadfallback.access.records import CodeKind
from cadfallback.agency.people import operator_key
from cadfallback.clock import local
from cadfallback.errors import Refused
from cadfallback.files import stored_bytes
from cadfallback.log.completeness import lacks_entries
from cadfallback.log.keyring import Keys
from cadfallback.session import recovery_key
from cadfallback.session.recovery.loss import loss_of
from cadfallback.session.session import Session
from cadfallback.session.signing_in import sign_in
from cadfallback.wording import mebibytes
from sync.backup import restoring
from sync.backup.archive import DamagedBackup, keyring_in
from sync.backup.series import Series, series_in
from sync.backup.settings import backup_folder, choose_backup_folder
from sync.backup.writing import back_up
from ui.shell.invocation import (
    EMERGENCY_VARIABLE,
    PASSWORD_VARIABLE,
    Invocation,
    asked_password,
    asked_recovery,
    asked_secret,
    asked_user,
    finish_refill,
    with_session,
)
from ui.shell.output import (
    Row,
    fail_if_any,
    file_argument,
    print_table,
    progress_line,
    remark,
    replace_option,
)

_OLD_PASSWORD: Final = "CADFALLBACK_BACKUP_PASSWORD"


@click.command()
@file_argument
@replace_option
@with_session
def backup(session: Session, file: Path, replace: bool) -> None:
    """Write every record, the keys and the files to one encrypted FILE, and read it back.

    \b
    cadfallback backup E:\\december.cfbackup
    """
    with progress_line("Backing up") as progress:
        written = back_up(session, file, progress, replace=replace)
    click.echo(str(written))
    if lacks_entries(session.log):
        remark("This position lacks entries, and so does the backup. Make another once they come.")
    fail_if_any(written.troubles)


@click.command()
@click.argument("file", required=False, type=click.Path(path_type=Path))
@click.option("--partly", is_flag=True, help="Use what is sound of a damaged backup.")
@click.option(
    "--recover", is_flag=True, help="Open it with the recovery key, and give --user a new password."
)
@click.pass_obj
def restore(invocation: Invocation, file: Path | None, partly: bool, recover: bool) -> None:
    """Make a position again from FILE, or add what FILE has to the records that are here.

    It opens with the passwords of its day, and in an empty folder also with that day's emergency
    code or recovery key. Nothing that is here is lost. With no FILE it uses this laptop's own
    second copy.
    """
    is_second_copy = file is None
    if (file := file or invocation.folder.newest_of_second_copy()) is None:
        raise Refused(
            "no-second-copy",
            f"There is no second copy in {invocation.data}. Name a backup to restore.",
        )
    try:
        if not invocation.folder.is_set_up:
            _restore_anew(invocation, file, partly, recover)
        elif recover:
            raise Refused(
                "already-set-up",
                "This folder is set up already. Run `recover`, and then `restore`.",
            )
        else:
            _merge(invocation, file, partly, is_second_copy)
    except DamagedBackup as flaw:
        remedy = (
            "Try another backup." if partly else "Try another, or use --partly for what is sound."
        )
        raise Refused("damaged-backup", f"{flaw} {remedy}") from None


@click.command()
@click.option("--to", type=click.Path(path_type=Path), metavar="FOLDER", help="Keep them there.")
@click.option("--off", is_flag=True, help="Make no more. Those that were made stay.")
@click.pass_obj
def backups(invocation: Invocation, to: Path | None, off: bool) -> None:
    """List the automatic backups, which the window and serve make, or say where they go."""
    if to and off:
        raise click.UsageError("Give --to or --off, not both.")
    session = invocation.session()
    if to or off:
        choose_backup_folder(session, to)
    for copy in series_in(session.folder.second_copy, session.keys.store_key)[:1]:
        remark(f"The second copy, on this laptop's own disk, is as of {_as_of(session, copy)}.")
    if (folder := backup_folder(session.folder)) is None:
        click.echo("Automatic backups are off. Turn them on with --to FOLDER.")
        return
    if not folder.is_dir():
        raise Refused(
            "folder-missing", f"Backups go to {folder}, which is not there. Plug the stick back in."
        )
    remark(f"The window and serve back up to {folder}.")
    rows = (_series_row(session, one) for one in series_in(folder, session.keys.store_key))
    print_table(("AS OF", "EVENTS", "SIZE", "FILE"), rows)


def _as_of(session: Session, series: Series) -> str:
    return f"{local(series.files[-1].head.at, session.agency.zone):%Y-%m-%d %H:%M}"


def _series_row(session: Session, series: Series) -> Row:
    size = mebibytes(sum(stored_bytes(file.path) for file in series.files))
    events = series.files[-1].head.upto
    return _as_of(session, series), f"{events:,}", size, series.files[0].path.stem


def _restored(invocation: Invocation, file: Path, partly: bool, recover: bool) -> Session:
    """Makes the position again with the recovery key, a password or the emergency code."""
    data, name = invocation.data, invocation.emergency
    if recover:
        user, key, password = asked_recovery(invocation)
        with progress_line("Checking") as progress:
            restoring.restore_by_recovery_key(data, file, key, partly=partly, progress=progress)
        try:
            recovery_key.recover(data, key, user, password)
        except Refused as refusal:
            raise Refused(
                refusal.code, f"{refusal} The backup is restored: go on with `recover`."
            ) from None
        return sign_in(data, user, password)
    if name is None:
        user = operator_key(_user(invocation, file))
        proof = VerifiedSignIn(restoring.unlock_backup(file, user, asked_password()), user)
    else:
        code = asked_secret("Emergency code", EMERGENCY_VARIABLE)
        proof = restoring.unlock_by_code(
            file, CodeKind.EMERGENCY, emergency_operator(name, code), code
        )
    with progress_line("Checking") as progress:
        return restoring.restore_for(data, file, proof, partly=partly, progress=progress)


def _restore_anew(invocation: Invocation, file: Path, partly: bool, recover: bool) -> None:
    with _restored(invocation, file, partly, recover) as session:
        finish_refill(session)
        code, name = session.log.identity.code, session.agency.settings.name
        is_whole = bool((loss := loss_of(session)) and loss.is_refilled)
    if not is_whole:
        raise click.ClickException(f"Leave {file} where it is. The next sign-in goes on with it.")
    click.echo(f"Position {code} of {name} is restored in {invocation.data}.")


def _merge(invocation: Invocation, file: Path, partly: bool, is_second_copy: bool) -> None:
    """Adds what the backup has to the records that are here."""
    if restoring.has_lost_keys(invocation.folder):
        restoring.put_back_keys(invocation.folder, file, _user(invocation, file), asked_password())
        remark("The key files here were unreadable. The backup's have taken their place.")
    session = invocation.session()
    with progress_line("Restoring") as progress:
        try:
            merged = restoring.merge_backup(session, file, partly=partly, progress=progress)
        except restoring.OtherKeys:
            keys = _keys_of_its_day(invocation, file)
            merged = restoring.merge_backup(session, file, keys, partly=partly, progress=progress)
        older = (
            restoring.merge_older_second_copies(session, partly=partly) if is_second_copy else {}
        )
    for path, result in ({file: merged} | older).items():
        remark(*result.flaws)
        click.echo(f"Restored {path}. {result}")


def _keys_of_its_day(invocation: Invocation, file: Path) -> Keys:
    variable = _OLD_PASSWORD if _OLD_PASSWORD in os.environ else PASSWORD_VARIABLE
    password = asked_secret("Password on the day of the backup", variable)
    return restoring.unlock_backup(file, _user(invocation, file), password)


def _user(invocation: Invocation, file: Path) -> str:
    names = list(keyring_in(file).slots)
    return invocation.user or (names[0] if len(names) == 1 else asked_user())
