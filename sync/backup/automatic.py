"""Making the automatic backups: a small addition as a rule, and now and then a full one."""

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
from cadfallback.progress import Progress, no_progress
from cadfallback.readiness.records import BackupRecord
from cadfallback.session.session import Session
from cadfallback.wording import mebibytes
from sync.backup.archive import SUFFIX, opened_archive
from sync.backup.series import BackupFile, Series, series_in
from sync.backup.writing import (
    WrittenBackup,
    backup_output,
    id_at,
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
    """Brings one folder's automatic backups up to date.

    It keeps nothing between turns: the files in the folder say how far the backups have come.
    """

    def __init__(self, session: Session, folder: Path, progress: Progress = no_progress) -> None:
        self._session, self._folder, self._progress = session, folder, progress
        self._key = session.keys.store_key
        every = series_in(folder, self._key)
        self._turn = max((series.turn for series in every), default=0) + 1
        self._own = list(filter(self._is_own, every))
        self.trouble = ""
        """Words for a problem that did not stop the backup."""

    def catch_up(self) -> Instant:
        """Writes whatever backup is due, and returns when the newest was made."""
        self._delete_partial_files()
        chain = self._chain_to_extend()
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
        return self._session.log.instance == series.files[0].head.instance

    def _superseded(self, written: WrittenBackup) -> Iterable[Series]:
        """Returns the series that can be deleted, now that this full backup is written."""
        return self._own[SERIES_KEPT - 1 :]

    def _record(self, written: WrittenBackup) -> None:
        record_backup(self._session, written)

    def _chain_to_extend(self) -> list[BackupFile]:
        """Returns the newest series' chain, or nothing if it is broken or is of another store."""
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
        """Writes an addition. Once a day, or when there are many, it replaces all the others."""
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
        """Says whether a record is due. Other positions are told daily, not at each addition."""
        log, records = self._session.log, self._session.agency.records
        ours = records.having(BackupRecord, "position", log.identity.code)
        return not any(abs(log.now() - one.at) < DAY_MS for one in ours)

    def _make_room(self) -> int:
        """Deletes older series to fit a full backup, and returns how many bytes are still lacking.

        They are deleted only if the newest one reads back.
        """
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
        """Returns an output with an unused name. A clock that was put back gives a name twice."""
        path, copy = self._folder / usual_name(self._session, ending), 1
        while path.exists():
            copy += 1
            path = self._folder / usual_name(self._session, f"{ending} {copy}")
        return replace(backup_output(self._session, path), may_be_in_store=True)

    def _delete_partial_files(self) -> None:
        """Deletes what a crash or a pulled stick left half written."""
        ours = f".CAD Fallback {self._session.log.identity.code} *{SUFFIX}.*.partial"
        for path in self._folder.glob(ours):
            with suppress(OSError):
                if abs(time.time() - path.stat().st_mtime) > _ABANDONED_SECONDS:
                    path.unlink()


def delete(files: list[BackupFile]) -> None:
    """Deletes a series from its end, so that what a crash leaves is still a whole series."""
    for kept in reversed(files):
        with suppress(OSError):
            kept.path.unlink()
