"""Going on in mid-shift, when the store under a running position is damaged or gone."""

from typing import Final

from cadfallback.session.session import Session
from sync.backup.service import BackupService
from sync.positions.sharing import Sharing, steady_clock

_RETRY_MS: Final = 5000


class StoreMonitor:
    def __init__(
        self, session: Session, keeper: BackupService, sharing: Sharing | None = None
    ) -> None:
        self._session = session
        self._threads: list[BackupService | Sharing] = [keeper, sharing] if sharing else [keeper]
        self._file_id = session.store.file_id
        self._retry_at = 0

    def look(self) -> bool:
        """On the station's thread. Says whether it is now on another store, whoever put it there.

        It raises if a fresh one is needed and cannot be made, and tries again a little later.
        """
        session = self._session
        is_lost = session.folder.has_lost_store and steady_clock() >= self._retry_at
        if not is_lost and session.store.file_id == self._file_id:
            return False
        from cadfallback.session.recovery.replacing import reopen_afresh

        for thread in self._threads:
            thread.stop()
        try:
            if is_lost:
                self._retry_at = steady_clock() + _RETRY_MS
                reopen_afresh(session)
                self._retry_at = 0
        finally:
            self._file_id = session.store.file_id
            for thread in self._threads:
                thread.start()
        return True
