"""Whether a backup that is already on disk holds anything that this store does not."""

from collections.abc import Iterator
from pathlib import Path

from cadfallback.agency.attachments import Attachments
from cadfallback.recovery.loss import loss_of
from cadfallback.station import Station
from sync.backup.archive import Head, opened_archive
from sync.positions.feed import count_lacking


def own_keys(station: Station) -> Iterator[bytes]:
    """The keys of this position's backups: its store's, and that of one it was restored from."""
    yield station.keys.store_key
    if (loss := loss_of(station)) and loss.backup_key:
        yield loss.backup_key


def id_at(station: Station, arrival: int) -> bytes:
    return station.store.value("SELECT id FROM events WHERE arrival = ?", arrival) or b""


def count_only_in(station: Station, path: Path, head: Head, key: bytes) -> int:
    """How many events and files of the backup are not here. What retention erased is not missed."""
    files = sum(file.key in head.files for file in Attachments(station.agency).missing())
    if key == station.keys.store_key and id_at(station, head.upto) == head.last_id:
        return files
    with opened_archive(path, key) as archive:
        parts = filter(None, map(archive.part_at, archive.places()))
        return files + sum(count_lacking(station.log, part.batch) for part in parts if part.batch)
