"""The background services of a running position, which the window and `serve` start and stop."""

from collections.abc import Callable, Sequence
from typing import Final, TypeVar

from cadfallback.clock import steady_clock
from cadfallback.session.session import Session
from sync.background import BackgroundService, ReportBug
from sync.backup.service import BackupService
from sync.checkpointer import WalCheckpointer
from sync.positions.network import Network
from sync.positions.sharing import Sharing
from sync.rebuilder import Rebuilder
from sync.unfinished_import import ImportFinisher

_RETRY_MS: Final = 5000

_Service = TypeVar("_Service", bound=BackgroundService)


class Services:
    """Lists the services. They start in the order of the list, and stop in the reverse.

    To add one, write a `BackgroundService` and give it a line in `__init__`.
    """

    def __init__(self, session: Session, report_bug: ReportBug, network: Network | None) -> None:
        """With no `network`, nothing is shared."""
        self._all: list[BackgroundService] = []
        self.checkpointer = self._add(WalCheckpointer(session, report_bug))
        self.sharing = self._add(Sharing(session, report_bug, network)) if network else None
        self.backups = self._add(BackupService(session, report_bug))
        self.import_finisher = self._add(ImportFinisher(session, report_bug))
        self.rebuilder = self._add(Rebuilder(session, report_bug))
        self.store_monitor = StoreMonitor(session, self._all)

    def give_way_by(self, wait: Callable[[], None]) -> None:
        """Has every service call `wait` between its short steps, to leave the window time."""
        for service in self._all:
            service.give_way = wait

    def start(self, *, slow_ones: bool = True) -> None:
        """Starts those that are not running. A window leaves out the slow ones until it shows."""
        for service in self._all:
            if not service.is_running and (slow_ones or not service.IS_SLOW_TO_START):
                service.start()

    def stop(self) -> None:
        for service in reversed(self._all):
            service.stop()

    def _add(self, service: _Service) -> _Service:
        self._all.append(service)
        return service


class StoreMonitor:
    """Moves a running position to a fresh store when its own is damaged or gone.

    It has no thread, because it replaces the session's own connection: the session's thread calls
    `check`.
    """

    def __init__(self, session: Session, services: Sequence[BackgroundService]) -> None:
        self._session, self._services = session, services
        self._file_id = session.store.file_id
        self._retry_at = 0

    def check(self) -> bool:
        """Restarts the services if the store has changed, and says whether it has.

        Another process may have replaced the store first. If a fresh one is needed and cannot be
        made, this raises, and tries again a little later.
        """
        session = self._session
        is_lost = session.folder.has_lost_store and steady_clock() >= self._retry_at
        if not is_lost and session.store.file_id == self._file_id:
            return False
        from cadfallback.session.recovery.replacing import replace_open_store

        for service in reversed(self._services):
            service.stop()
        try:
            if is_lost:
                self._retry_at = steady_clock() + _RETRY_MS
                replace_open_store(session)
                self._retry_at = 0
        finally:
            self._file_id = session.store.file_id
            # Backups go first, so that a small store is refilled before sharing asks for it all.
            for service in reversed(self._services):
                service.start()
        return True
