"""One turn of the automatic backups: a small addition as a rule, and now and then a full one."""

import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Final

from cadfallback.clock import DAY_MS, Instant
from cadfallback.errors import Problem, Refused
from cadfallback.outputs.output import Output
from cadfallback.progress import Progress, unwatched
from cadfallback.readiness.records import BackupRecord
from cadfallback.session.session import Session
from cadfallback.wording import mebibytes
from sync.backup.archive import SUFFIX, opened_archive
from sync.backup.earlier import id_at
from sync.backup.series import BackupFile, Series, series_in
from sync.backup.writing import (
    WrittenBackup,
    backup_output,
    likely_size,
    record_backup,
    usual_name,
    write_backup,
)

SERIES_KEPT: Final = 3
MOST_ADDITIONS: Final = 30
FULL_EVERY_MS: Final = 7 * DAY_MS
EVENTS_BETWEEN_FULL: Final = 50_000

_SPARE_BYTES: Final = 4 << 20
_ABANDONED_SECONDS: Final = 600


class AutomaticBackups:
    """It keeps nothing in memory: the folder says how far the backups have come."""

    def __init__(self, session: Session, folder: Path, progress: Progress = unwatched) -> None:
        self._session, self._folder, self._progress = session, folder, progress
        self._key = session.keys.store_key
        every = series_in(folder, self._key)
        self._turn = max((series.turn for series in every), default=0) + 1
        self._own = list(filter(self._is_own, every))
        self.trouble = ""
        """Of something short of a failure."""

    def catch_up(self) -> Instant:
        """Returns when the newest backup was made."""
        self._sweep()
        chain = self._chain_to_go_on()
        if not chain or self._is_full_due(chain):
            if not (short := self._make_room()):
                return self._write_full().head.at
            self.trouble = f"Free {mebibytes(short)} there, or choose a larger stick."
            if not chain:
                raise Problem(f"{self._folder} is full. {self.trouble}")
            self.trouble = f"{self._folder} has no room for a new full backup. {self.trouble}"
        if (
            chain[-1].head.upto == self._session.log.journal.last_arrival
            and not self._is_unrecorded()
        ):
            return chain[-1].head.at
        return self._add_to(chain).head.at

    def _is_own(self, series: Series) -> bool:
        return self._session.log.instance == series.files[0].head.seat

    def _superseded(self, written: WrittenBackup) -> Iterable[Series]:
        """What can go, now that this full one has been written."""
        return self._own[SERIES_KEPT - 1 :]

    def _record(self, written: WrittenBackup) -> None:
        record_backup(self._session, written)

    def _chain_to_go_on(self) -> list[BackupFile]:
        """None if the store is no longer the one that the newest series is of."""
        if not self._own or not self._own[0].is_whole:
            return []
        chain = self._own[0].chain
        return chain if id_at(self._session, chain[-1].head.upto) == chain[-1].head.last_id else []

    def _is_full_due(self, chain: list[BackupFile]) -> bool:
        log, full = self._session.log, chain[0].head
        is_old = abs(log.now() - full.at) >= FULL_EVERY_MS
        return is_old or log.journal.last_arrival - full.upto >= EVENTS_BETWEEN_FULL

    def _write_full(self) -> WrittenBackup:
        output = self._new_file(" full")
        written = write_backup(self._session, output, self._progress, self._turn)
        self.trouble = " ".join(written.troubles)
        for series in self._superseded(written):
            delete(series.files)
        self._record(written)
        return written

    def _add_to(self, chain: list[BackupFile]) -> WrittenBackup:
        """Once a day, or when there are many additions, the next takes the place of them all."""
        is_unrecorded = self._is_unrecorded()
        after = chain[:1] if len(chain) > MOST_ADDITIONS or is_unrecorded else chain
        output = self._new_file(" addition")
        heads = [kept.head for kept in after]
        written = write_backup(self._session, output, self._progress, heads[0].turn, heads)
        delete([kept for kept in self._own[0].files if kept not in after])
        if is_unrecorded:
            self._record(written)
        return written

    def _is_unrecorded(self) -> bool:
        """The other positions are told once a day, and not at every addition."""
        log, records = self._session.log, self._session.agency.records
        ours = records.having(BackupRecord, "position", log.identity.code)
        return not any(abs(log.now() - one.at) < DAY_MS for one in ours)

    def _make_room(self) -> int:
        """Says how many bytes are lacking. Older series go only if a newer one reads back."""
        needed = likely_size(self._session) + _SPARE_BYTES
        free = shutil.disk_usage(self._folder).free
        older = [kept for series in self._own[1:] for kept in series.files]
        would_fit = free + sum(kept.path.stat().st_size for kept in older) >= needed
        newest = self._own[0].chain if self._own else []
        if free < needed and would_fit and newest and self._reads_back(newest):
            while self._own[1:] and shutil.disk_usage(self._folder).free < needed:
                delete(self._own.pop().files)
        return max(0, needed - shutil.disk_usage(self._folder).free)

    def _reads_back(self, files: list[BackupFile]) -> bool:
        with suppress(Refused):
            for kept in files:
                with opened_archive(kept.path, self._key) as archive:
                    archive.check(self._progress)
            return True
        return False

    def _new_file(self, ending: str) -> Output:
        """A clock that was put back gives a name twice."""
        path, copy = self._folder / usual_name(self._session, ending), 1
        while path.exists():
            copy += 1
            path = self._folder / usual_name(self._session, f"{ending} {copy}")
        return replace(backup_output(self._session, path), may_be_in_store=True)

    def _sweep(self) -> None:
        """What a crash or a pulled stick left half written."""
        ours = f".CAD Fallback {self._session.log.identity.code} *{SUFFIX}.*.partial"
        for path in self._folder.glob(ours):
            with suppress(OSError):
                if abs(time.time() - path.stat().st_mtime) > _ABANDONED_SECONDS:
                    path.unlink()


def delete(files: list[BackupFile]) -> None:
    """The last first, so that what a crash leaves is still a whole series."""
    for kept in reversed(files):
        with suppress(OSError):
            kept.path.unlink()
