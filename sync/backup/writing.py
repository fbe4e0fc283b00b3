"""Writing a backup while dispatch goes on."""

import os
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import BinaryIO, Final, NamedTuple

from msgspec import structs

from cadfallback.agency.attachments import Attachment, Attachments
from cadfallback.agency.people import Role
from cadfallback.clock import local
from cadfallback.errors import Problem, Refused
from cadfallback.files import flush_file
from cadfallback.limits import FIELD_CHARACTERS, storable
from cadfallback.log.event import ID_BYTES
from cadfallback.log.keyring import read_keyring
from cadfallback.outputs.output import Output, RecognizedFile
from cadfallback.progress import Progress, no_progress
from cadfallback.readiness.records import BackupRecord
from cadfallback.session.recovery.loss import loss_of
from cadfallback.session.recovery.startup_file import startup_data_of
from cadfallback.session.session import Session
from cadfallback.wording import counted, mebibytes, shortened
from sync.backup.archive import (
    SUFFIX,
    Archive,
    BackupHeader,
    BackupPart,
    BackupStart,
    head_of,
    opened_archive,
    write_part,
    write_start,
)
from sync.positions.bundled_files import files_to_carry, pieces_of
from sync.positions.feed import Lack, board_first, count_lacking
from sync.positions.messages import Batch

_USUAL_EVENT_BYTES: Final = 600
_LONGEST_DRAFT: Final = 1 << 20
# Left to pile up, a gibibyte would be flushed at once, and a command would queue behind it.
_PARTS_PER_FLUSH: Final = 16


class WrittenBackup(NamedTuple):
    path: Path
    head: BackupHeader
    size: int
    troubles: tuple[str, ...]
    """A sentence for each file that was left out."""

    def __str__(self) -> str:
        events, files = counted(self.head.upto - self.head.after, "event"), len(self.head.files)
        held = f"{events} and {counted(files, 'file')}" if files else events
        return f"Backed up {held} to {self.path} ({mebibytes(self.size)}), and read it back."


def back_up(
    session: Session, path: Path, progress: Progress = no_progress, *, replace: bool = False
) -> WrittenBackup:
    """Writes and records a full backup that someone has asked for."""
    session.agency.require(Role.SUPERVISOR, "make a backup")
    written = write_backup(session, backup_output(session, path, replace), progress)
    record_backup(session, written)
    return written


def backup_output(session: Session, path: Path, replace: bool = False) -> Output:
    def recognize(file: Path) -> RecognizedFile | None:
        for key in own_keys(session):
            # An automatic one is part of a series, whose other files need it.
            if (head := head_of(file, key)) and not head.turn:
                return RecognizedFile(partial(count_only_in, session, file, head, key))
        return None

    position = session.log.identity.position
    return Output(
        session.folder,
        position,
        path,
        "backup",
        replace,
        "entries",
        recognize=recognize,
        is_noted=False,
    )


def usual_name(session: Session, ending: str = "") -> str:
    at = local(session.log.now(), session.agency.zone)
    return f"CAD Fallback {session.log.identity.code} {at:%Y-%m-%d %H%M%S}{ending}{SUFFIX}"


def likely_size(session: Session) -> int:
    files = sum(file.size for file in Attachments(session.agency).usable())
    return session.log.journal.last_arrival * _USUAL_EVENT_BYTES + files


def write_backup(
    session: Session,
    output: Output,
    progress: Progress,
    turn: int = 0,
    after: Sequence[BackupHeader] = (),
) -> WrittenBackup:
    """Writes a backup of all that the backups `after` lack, the first of which is a full one.

    It takes its name, and the place of any file that has it, only once it has been read back.
    """
    key, keyring = session.keys.store_key, read_keyring(session.folder)
    path = output.path
    with output.stream() as stream:
        with session.store.reading():
            carried = {key for earlier in after for key in earlier.files}
            files, troubles = files_to_carry(Attachments(session.agency), progress, carried)
            head = _new_header(session, turn, after, files)
            write_start(stream, keyring)
            for index, part in enumerate(_parts(session, head, files, progress)):
                write_part(stream, key, structs.replace(part, index=index))
                if index % _PARTS_PER_FLUSH == _PARTS_PER_FLUSH - 1:
                    flush_file(stream)
        size = stream.tell()
        _read_back(stream, path, key, lambda done, total: progress(3 * total + done, 4 * total))
    return WrittenBackup(path, head, size, troubles)


def record_backup(session: Session, written: WrittenBackup) -> None:
    """Records a backup, so that the readiness check and audit trail show it at every position."""
    agency, path = session.agency, written.path.resolve()
    place = shortened(storable(str(path)), FIELD_CHARACTERS)
    backup = BackupRecord(
        agency.log.new_id(),
        at=written.head.at,
        by=agency.operator,
        position=written.head.position,
        place=place,
        shares_disk=shares_disk(session, path),
    )
    with agency.log.act():
        agency.save(backup)
        agency.audit("backup", place, drill=False)


def shares_disk(session: Session, path: Path) -> bool:
    try:
        return path.stat().st_dev == session.folder.path.stat().st_dev
    except OSError:
        return False


def _new_header(
    session: Session, turn: int, after: Sequence[BackupHeader], files: list[Attachment]
) -> BackupHeader:
    log = session.log
    name, upto = log.random_bytes(ID_BYTES), log.journal.last_arrival
    return BackupHeader(
        id=name,
        at=log.now(),
        position=log.identity.code,
        instance=log.instance,
        after=after[-1].upto if after else 0,
        upto=upto,
        last_id=id_at(session, upto),
        base=after[0].id if after else name,
        turn=turn,
        files=tuple(file.key for file in files),
        is_outlined=True,
    )


def _parts(
    session: Session, head: BackupHeader, files: list[Attachment], progress: Progress
) -> Iterator[BackupPart]:
    sql = "SELECT id, drill, draft FROM drafts WHERE length(draft) <= ?"
    start = BackupStart(startup_data_of(session), session.store.rows(sql, _LONGEST_DRAFT))
    yield from (BackupPart(head.id, 0, head=head), BackupPart(head.id, 0, start=start))
    done = (head.upto - head.after) * _USUAL_EVENT_BYTES
    total = (done + sum(file.size for file in files)) * 4 // 3
    for batch, _, remaining in board_first(session, Lack(after=head.after)):
        progress(max(0, done - remaining * _USUAL_EVENT_BYTES), total)
        if batch != Batch():
            yield BackupPart(head.id, 0, batch=batch)
    for file in files:
        for piece in pieces_of(Attachments(session.agency), file):
            progress(done := done + len(piece.content), total)
            yield BackupPart(head.id, 0, piece=piece)
    yield BackupPart(head.id, 0, head=head, start=start, is_last=True)


def _read_back(written: BinaryIO, path: Path, store_key: bytes, progress: Progress) -> None:
    flush_file(written)
    if sys.platform == "linux":
        # So that it is read from the disk, and not from memory.
        os.posix_fadvise(written.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    with Path(written.name).open("rb") as stream:
        try:
            Archive(stream, path, store_key).check(progress)
        except Refused:
            raise Problem(
                f"{path} did not read back as it was written, and was not kept. "
                "Try another stick or disk."
            ) from None


def own_keys(session: Session) -> Iterator[bytes]:
    """Yields the keys of this position's backups: its store's, and any it was restored from."""
    yield session.keys.store_key
    if (loss := loss_of(session)) and loss.backup_key:
        yield loss.backup_key


def id_at(session: Session, arrival: int) -> bytes:
    return session.store.value("SELECT id FROM events WHERE arrival = ?", arrival) or b""


def count_only_in(session: Session, path: Path, head: BackupHeader, key: bytes) -> int:
    """Counts the backup's events and files that this store lacks, leaving out erased ones."""
    files = sum(file.key in head.files for file in Attachments(session.agency).missing())
    if key == session.keys.store_key and id_at(session, head.upto) == head.last_id:
        return files
    with opened_archive(path, key) as archive:
        parts = filter(None, map(archive.part_at, archive.spans()))
        return files + sum(count_lacking(session.log, part.batch) for part in parts if part.batch)
