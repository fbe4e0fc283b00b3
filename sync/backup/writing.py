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
from cadfallback.continuity.readiness.records import Backup
from cadfallback.errors import Problem, Refused
from cadfallback.files import flush_file
from cadfallback.limits import FIELD_CHARACTERS, storable
from cadfallback.log.event import ID_BYTES
from cadfallback.log.keyring import read_keyring
from cadfallback.outputs.output import Earlier, Output
from cadfallback.progress import Progress, unwatched
from cadfallback.recovery.essentials import essentials_of
from cadfallback.station import Station
from cadfallback.wording import counted, mebibytes, shortened
from sync.backup.archive import (
    SUFFIX,
    Archive,
    Footing,
    Head,
    Part,
    head_of,
    write_part,
    write_start,
)
from sync.backup.earlier import count_only_in, id_at, own_keys
from sync.positions.bundled_files import is_fit_to_carry, pieces_of
from sync.positions.feed import stretch_after

_USUAL_EVENT_BYTES: Final = 600
_LONGEST_DRAFT: Final = 1 << 20
# Left to pile up, a gibibyte would be flushed at once, and a command would queue behind it.
_PARTS_PER_FLUSH: Final = 16


class Written(NamedTuple):
    path: Path
    head: Head
    size: int
    troubles: tuple[str, ...]
    """Of each file that was left out."""

    def __str__(self) -> str:
        events, files = counted(self.head.upto - self.head.after, "event"), len(self.head.files)
        held = f"{events} and {counted(files, 'file')}" if files else events
        return f"Backed up {held} to {self.path} ({mebibytes(self.size)}), and read it back."


def back_up(
    station: Station, path: Path, progress: Progress = unwatched, *, replace: bool = False
) -> Written:
    """A full one, because someone asked for it."""
    station.agency.require(Role.SUPERVISOR, "make a backup")
    written = write_backup(station, backup_output(station, path, replace), progress)
    record_backup(station, written)
    return written


def backup_output(station: Station, path: Path, replace: bool = False) -> Output:
    def recognize(file: Path) -> Earlier | None:
        for key in own_keys(station):
            # An automatic one is part of a series, whose other files need it.
            if (head := head_of(file, key)) and not head.turn:
                return Earlier(partial(count_only_in, station, file, head, key))
        return None

    position = station.log.identity.position
    return Output(
        station.folder,
        position,
        path,
        "backup",
        replace,
        "entries",
        recognize=recognize,
        is_noted=False,
    )


def usual_name(station: Station, ending: str = "") -> str:
    at = local(station.log.now(), station.agency.zone)
    return f"CAD Fallback {station.log.identity.code} {at:%Y-%m-%d %H%M%S}{ending}{SUFFIX}"


def likely_size(station: Station) -> int:
    files = sum(file.size for file in Attachments(station.agency).usable())
    return station.log.journal.last_arrival * _USUAL_EVENT_BYTES + files


def write_backup(
    station: Station, output: Output, progress: Progress, turn: int = 0, after: Sequence[Head] = ()
) -> Written:
    """Of all that the backups `after` lack, the first of them being full.

    It takes its name, and the place of any file that has it, only once it has been read back.
    """
    key, keyring = station.keys.store_key, read_keyring(station.folder)
    path = output.path
    with output.stream() as stream:
        with station.store.reading():
            files, troubles = _files_to_carry(station, after, progress)
            head = _head(station, turn, after, files)
            write_start(stream, keyring)
            for index, part in enumerate(_parts(station, head, files, progress)):
                write_part(stream, key, structs.replace(part, index=index))
                if index % _PARTS_PER_FLUSH == _PARTS_PER_FLUSH - 1:
                    flush_file(stream)
        size = stream.tell()
        _read_back(stream, path, key, lambda done, total: progress(3 * total + done, 4 * total))
    return Written(path, head, size, troubles)


def record_backup(station: Station, written: Written) -> None:
    """For the readiness check and the audit trail, at every position."""
    agency, path = station.agency, written.path.resolve()
    place = shortened(storable(str(path)), FIELD_CHARACTERS)
    backup = Backup(
        agency.log.new_id(),
        at=written.head.at,
        by=agency.operator,
        position=written.head.position,
        place=place,
        shares_disk=shares_disk(station, path),
    )
    with agency.log.act():
        agency.save(backup)
        agency.audit("backup", place, drill=False)


def shares_disk(station: Station, path: Path) -> bool:
    try:
        return path.stat().st_dev == station.folder.path.stat().st_dev
    except OSError:
        return False


def _files_to_carry(
    station: Station, after: Sequence[Head], progress: Progress
) -> tuple[list[Attachment], tuple[str, ...]]:
    attachments, carried, troubles = Attachments(station.agency), [], []
    for file in attachments.usable():
        progress(0, 1)
        if any(file.key in head.files for head in after):
            continue
        if is_fit_to_carry(attachments, file):
            carried.append(file)
        else:
            troubles.append(f"The {file.label} is damaged, and was left out. Run verify.")
    return carried, tuple(troubles)


def _head(station: Station, turn: int, after: Sequence[Head], files: list[Attachment]) -> Head:
    log = station.log
    name, upto = log.random_bytes(ID_BYTES), log.journal.last_arrival
    return Head(
        id=name,
        at=log.now(),
        position=log.identity.code,
        seat=log.seat,
        after=after[-1].upto if after else 0,
        upto=upto,
        last_id=id_at(station, upto),
        base=after[0].id if after else name,
        turn=turn,
        files=tuple(file.key for file in files),
    )


def _parts(
    station: Station, head: Head, files: list[Attachment], progress: Progress
) -> Iterator[Part]:
    sql = "SELECT id, drill, draft FROM drafts WHERE length(draft) <= ?"
    footing = Footing(essentials_of(station), station.store.rows(sql, _LONGEST_DRAFT))
    yield from (Part(head.id, 0, head=head), Part(head.id, 0, footing=footing))
    done = (head.upto - head.after) * _USUAL_EVENT_BYTES
    total, upto = (done + sum(file.size for file in files)) * 4 // 3, head.after
    while upto < head.upto:
        progress((upto - head.after) * _USUAL_EVENT_BYTES, total)
        batch, upto, _ = stretch_after(station.log, upto, lambda _: True)
        yield Part(head.id, 0, batch=batch)
    for file in files:
        for piece in pieces_of(Attachments(station.agency), file):
            progress(done := done + len(piece.content), total)
            yield Part(head.id, 0, piece=piece)
    yield Part(head.id, 0, head=head, footing=footing, is_last=True)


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
