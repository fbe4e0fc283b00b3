"""Restoring a backup: onto a laptop that has nothing, or into the records that one has."""

import shutil
from os import fsencode
from pathlib import Path
from typing import NamedTuple

from cadfallback.access.authenticator import Authenticator, VerifiedSignIn, sheets_in, verify_code
from cadfallback.access.key_file import has_lost_set_up
from cadfallback.access.records import CodeKind
from cadfallback.agency.people import RECOVERY_OPERATOR, Role, operator_key
from cadfallback.clock import Clock, local, system_clock
from cadfallback.errors import Refused
from cadfallback.log.folder import DataFolder
from cadfallback.log.hashing import file_hash
from cadfallback.log.keyring import NO_MATCH, Keys, KeysLost, read_keyring, write_keyring
from cadfallback.progress import Progress, no_progress
from cadfallback.session.creating import create, refuse_if_set_up
from cadfallback.session.recovery.loss import StoreLoss, start_after
from cadfallback.session.session import Session
from cadfallback.session.signing_in import SignInSource, admit_or_close
from cadfallback.wording import counted
from sync.backup.archive import (
    BackupHeader,
    BackupStart,
    DamagedBackup,
    head_of,
    keyring_in,
    opened_archive,
)
from sync.backup.refill import Refill
from sync.backup.series import series_in


class OtherKeys(Refused):
    """Refuses another data folder's backup, which opens only with a password of its day."""


class MergeResult(NamedTuple):
    events: int
    files: int
    flaws: tuple[str, ...]

    def __str__(self) -> str:
        if not (self.events or self.files):
            return "This position had all that it holds already."
        files = f" and {counted(self.files, 'file')}" if self.files else ""
        return f"Added {counted(self.events, 'event')}{files}. Nothing that was here was changed."


class _Source(NamedTuple):
    paths: list[Path]
    """An automatic backup is a full one and its additions, whichever of them was named."""
    head: BackupHeader
    """The header of the newest of them."""
    flaws: tuple[str, ...]


def unlock_backup(path: Path, user: str, password: str) -> Keys:
    keyring = keyring_in(path)
    try:
        return keyring.unlock(operator_key(user), password)
    except Refused:
        raise OtherKeys(
            "wrong-password", f"{NO_MATCH} A backup opens with the passwords of its day."
        ) from None


def unlock_by_code(path: Path, seal: CodeKind, operator: str, code: str) -> VerifiedSignIn:
    keyring = keyring_in(path)
    if not sheets_in(keyring, seal):
        raise Refused(
            "no-sealed-code",
            f"There was no {seal.words} when this backup was made. Use a password.",
        )
    return verify_code(keyring, seal, operator, code)


def restore_for(
    data: Path,
    path: Path,
    proof: VerifiedSignIn,
    *,
    partly: bool = False,
    progress: Progress = no_progress,
    clock: Clock = system_clock,
    source: SignInSource = SignInSource.SCRIPT,
) -> Session:
    """Restores the position, and signs the operator in with the usual checks.

    If the sign-in is refused, the position stays restored.
    """
    session = _restore_position(data, path, proof, partly, progress, clock)
    return admit_or_close(session, Authenticator(session.folder, clock), proof, source)


def restore_by_recovery_key(
    data: Path, path: Path, key: str, *, partly: bool = False, progress: Progress = no_progress
) -> None:
    """Restores the position and signs nobody in. The key is used next to set a password."""
    proof = unlock_by_code(path, CodeKind.RECOVERY, RECOVERY_OPERATOR, key)
    _restore_position(data, path, proof, partly, progress, system_clock).close()


def _restore_position(
    data: Path, path: Path, proof: VerifiedSignIn, partly: bool, progress: Progress, clock: Clock
) -> Session:
    refuse_if_set_up(data)
    keys = proof.keys
    source = _source(path, keys.store_key, partly, progress)
    start = _backup_start(source, keys.store_key)

    def fill(session: Session) -> None:
        session.log.accept(start.startup.events, start.startup.signers)
        made = local(source.head.at, session.agency.zone)
        cause = f"This laptop was restored from a backup of {made:%m/%d/%Y %H:%M}."
        paths = [fsencode(each.resolve()) for each in source.paths]
        loss = StoreLoss(clock(), cause, start.startup.progress, paths, keys.store_key)
        start_after(session, loss, start.startup, start.drafts)

    return create(data, keys.identity, proof.operator, fill, clock)


def has_lost_keys(folder: DataFolder) -> bool:
    try:
        read_keyring(folder)
    except KeysLost:
        return True
    return False


def put_back_keys(folder: DataFolder, path: Path, user: str, password: str) -> None:
    """Replaces the key file with the backup's.

    If those are not the keys of the store that is there, signing in sets the store aside.
    """
    unlock_backup(path, user, password)
    folder.set_aside.mkdir(exist_ok=True)
    for file in filter(Path.exists, folder.key_files):
        shutil.copyfile(file, folder.set_aside / f"{file_hash(file)[:8]}-{file.name}")
    write_keyring(folder, keyring_in(path))


def merge_backup(
    session: Session,
    path: Path,
    keys: Keys | None = None,
    *,
    partly: bool = False,
    progress: Progress = no_progress,
) -> MergeResult:
    """Adds what the backup has and this position lacks. One made elsewhere needs its `keys`."""
    # A store that has lost its accounts knows of no supervisor, and this is how it gets them back.
    if not has_lost_set_up(session.agency):
        session.agency.require(Role.SUPERVISOR, "restore a backup")
    if keys is None and head_of(path, session.keys.store_key) is None:
        keyring_in(path)
        raise OtherKeys(
            "other-folder",
            f"{path} was not made in this data folder. It takes a password of its day.",
        )
    keys = keys or session.keys
    if keys.identity.founder != session.log.identity.founder:
        raise Refused(
            "other-agency",
            f"{path} is another agency's, and nothing was changed. "
            "Restore it into a folder of its own, with --data.",
        )
    source = _source(path, keys.store_key, partly, _within(progress, 0, 1))
    refill = Refill(session, _within(progress, 1, 9), is_own_past=False)
    session.agency.audit("restore", str(path.resolve()), drill=False)
    try:
        events = refill.from_backups(source.paths, keys.store_key)
    finally:
        refill.settle()
    return MergeResult(events, refill.files, source.flaws)


def merge_older_second_copies(session: Session, *, partly: bool) -> dict[Path, MergeResult]:
    """Merges each older series of the second copy, which is kept for what the store has lost."""
    older = series_in(session.folder.second_copy, session.keys.store_key)[1:]
    paths = (series.files[0].path for series in older)
    return {path: merge_backup(session, path, partly=partly) for path in paths}


def _source(path: Path, store_key: bytes, partly: bool, progress: Progress) -> _Source:
    """Finds the backup's files, and checks all of them before any is used."""
    with opened_archive(path, store_key) as archive:
        head = archive.head()
    if head is None:
        raise Refused("backup-unusable", f"{path} is too damaged to use. Try another backup.")
    paths, flaws = [path], []
    every = series_in(path.parent, store_key) if head.turn else []
    if series := next((one for one in every if one.files[0].head.base == head.base), None):
        paths, head = [kept.path for kept in series.files], series.files[-1].head
    if not (series.is_whole if series else head.is_full):
        flaws.append(f"{path} is one of several files, and some of the others are not beside it.")
    for each in paths:
        try:
            with opened_archive(each, store_key) as archive:
                archive.check(progress)
        except DamagedBackup as flaw:
            flaws.append(str(flaw))
    if flaws and not partly:
        raise DamagedBackup("damaged-backup", f"{flaws[0]} Nothing was changed.")
    return _Source(paths, head, tuple(flaws))


def _backup_start(source: _Source, store_key: bytes) -> BackupStart:
    for path in reversed(source.paths):
        with opened_archive(path, store_key) as archive:
            if start := archive.backup_start():
                return start
    raise Refused(
        "backup-unusable",
        f"{source.paths[0]} is too damaged to start a laptop from. Try another backup.",
    )


def _within(progress: Progress, tenths_before: int, tenths: int) -> Progress:
    return lambda done, total: progress(tenths_before * total + tenths * done, 10 * total)
