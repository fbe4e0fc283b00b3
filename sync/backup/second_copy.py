"""The second copy of the records, kept in the data folder from the first call with no set-up.

It is a series of automatic backups. It outlasts a damaged or deleted store, but not the disk.
"""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from typing import Final

from cadfallback.clock import Instant
from cadfallback.errors import Problem
from cadfallback.log.process_lock import process_lock
from cadfallback.progress import Progress, no_progress
from cadfallback.retention.records import ErasureDone
from cadfallback.session.recovery.loss import loss_of
from cadfallback.session.session import Session
from sync.backup.automatic import SERIES_KEPT, AutomaticBackups, delete
from sync.backup.series import BackupFile, Series, series_in
from sync.backup.writing import WrittenBackup, count_only_in, likely_size, own_keys

# The copy must never take the room that the store needs for calls.
ROOM_LEFT_BYTES: Final = 256 << 20
QUICK_BYTES: Final = 32 << 20


class SecondCopy(AutomaticBackups):
    """Keeps the second copy: automatic backups with their own rules for room and erasure."""

    def __init__(
        self, session: Session, progress: Progress = no_progress, *, is_quick: bool = False
    ) -> None:
        """If `is_quick`, a large full copy is left for later, unless an erasure needs it."""
        super().__init__(session, session.folder.second_copy, progress)
        self._is_quick = is_quick

    def update(self) -> Instant | None:
        """Brings the copy up to date. Returns when it was made, or None if there is none yet."""
        session, loss = self._session, loss_of(self._session)
        if loss and not loss.is_refilled:
            return None
        if not (self._own or any(session.context().calls.count(drill) for drill in (False, True))):
            return None
        chain, has_erased = self._chain_to_extend(), any(map(self._has_erased, self._own))
        if not (chain or has_erased or self._has_time()):
            return None
        try:
            self._folder.mkdir(exist_ok=True)
            if shutil.disk_usage(self._folder).free < ROOM_LEFT_BYTES:
                raise Problem("This laptop's disk is nearly full.")
            return self.catch_up()
        finally:
            # Even if no new copy could be made.
            for series in filter(self._has_erased, self._own):
                delete(series.files)

    def _is_own(self, series: Series) -> bool:
        """Counts every series as its own, so that a data folder that is moved keeps its copy."""
        return True

    def _chain_to_extend(self) -> list[BackupFile]:
        return [] if any(map(self._has_erased, self._own)) else super()._chain_to_extend()

    def _is_full_due(self, chain: list[BackupFile]) -> bool:
        return super()._is_full_due(chain) and self._has_time()

    def _make_room(self) -> int:
        needed = likely_size(self._session) + ROOM_LEFT_BYTES
        return max(0, needed - shutil.disk_usage(self._folder).free)

    def _superseded(self, written: WrittenBackup) -> Iterator[Series]:
        """Yields the older series, except those that hold something that the store has lost."""
        kept = 1
        for key in own_keys(self._session):
            for series in series_in(self._folder, key):
                if series.files[0].head.base == written.head.id:
                    continue
                lacking = (count_only_in(self._session, *one, key) for one in series.files)
                if kept < SERIES_KEPT and any(lacking):
                    kept += 1
                else:
                    yield series

    def _is_unrecorded(self) -> bool:
        return False

    def _record(self, written: WrittenBackup) -> None:
        """Records nothing. It is lost with the laptop, so readiness must not count it a backup."""

    def _has_time(self) -> bool:
        return not self._is_quick or likely_size(self._session) <= QUICK_BYTES

    def _has_erased(self, series: Series) -> bool:
        """Says whether the series may hold calls that retention has erased since."""
        return (
            self._session.log.journal.last_arrival_about(ErasureDone.topic)
            > series.files[0].head.upto
        )


def update_second_copy(session: Session) -> None:
    """Updates the copy quickly, as a process ends. A failure shows in the readiness check."""
    with suppress(Problem, OSError), process_lock(session.folder.backup_lock) as is_ours:
        if is_ours:
            SecondCopy(session, is_quick=True).update()
