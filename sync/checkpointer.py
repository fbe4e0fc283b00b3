"""Moving the write-ahead log into the database, away from whoever is waiting on a command."""

from contextlib import suppress
from pathlib import Path
from typing import Final

from cadfallback.errors import StoreFault
from cadfallback.log.store import Store
from cadfallback.session.session import Session
from sync.background import BackgroundService, ReportBug

# If the checkpointer fails or finds no lull, the writer still does it itself, at 80 MiB.
_WRITERS_LIMIT_PAGES: Final = 20_000


def defer_checkpoints(store: Store) -> None:
    """Has this connection leave its checkpoints to the `WalCheckpointer`."""
    store.run(f"PRAGMA wal_autocheckpoint = {_WRITERS_LIMIT_PAGES}")


class WalCheckpointer(BackgroundService):
    """Checkpoints the write-ahead log whenever writing pauses.

    Left to SQLite, every hundredth command does this work, and waits 50 ms or more for it. A
    command is durable either way. A disk that fails here fails the next command too, and is
    reported there.
    """

    PAUSE_SECONDS = 1.0

    def __init__(self, session: Session, report_bug: ReportBug) -> None:
        super().__init__(session, report_bug)
        self._written_at: int | None = None
        self._checkpointed_upto: int | None = None

    def start(self, *, at_once: bool = True) -> None:
        with suppress(StoreFault):
            defer_checkpoints(self._session.store)
        super().start(at_once=at_once)

    def _is_due(self) -> bool:
        """Says whether there is a lull after a write. A commit would queue behind a checkpoint."""
        before = self._written_at
        self._written_at = Path(f"{self._session.store.path}-wal").stat().st_mtime_ns
        return before == self._written_at != self._checkpointed_upto

    def _work(self, session: Session) -> None:
        session.store.rows("PRAGMA wal_checkpoint(PASSIVE)")
        self._checkpointed_upto = self._written_at
