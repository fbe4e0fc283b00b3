"""Whether a backup that is already on disk holds anything that this store does not."""

from collections.abc import Iterator
from pathlib import Path

from cadfallback.agency.attachments import Attachments
from cadfallback.session.recovery.loss import loss_of
from cadfallback.session.session import Session
from sync.backup.archive import BackupHeader, opened_archive
from sync.positions.feed import count_lacking


def own_keys(session: Session) -> Iterator[bytes]:
    """The keys of this position's backups: its store's, and that of one it was restored from."""
    yield session.keys.store_key
    if (loss := loss_of(session)) and loss.backup_key:
        yield loss.backup_key


def id_at(session: Session, arrival: int) -> bytes:
    return session.store.value("SELECT id FROM events WHERE arrival = ?", arrival) or b""


def count_only_in(session: Session, path: Path, head: BackupHeader, key: bytes) -> int:
    """How many events and files of the backup are not here. What retention erased is not missed."""
    files = sum(file.key in head.files for file in Attachments(session.agency).missing())
    if key == session.keys.store_key and id_at(session, head.upto) == head.last_id:
        return files
    with opened_archive(path, key) as archive:
        parts = filter(None, map(archive.part_at, archive.places()))
        return files + sum(count_lacking(session.log, part.batch) for part in parts if part.batch)
