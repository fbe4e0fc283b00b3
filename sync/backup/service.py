"""Refilling, copying and backing up in the background."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import Any, Final, NamedTuple

from cadfallback.clock import Instant, steady_clock
from cadfallback.errors import Problem, StoreFault
from cadfallback.log.process_lock import process_lock
from cadfallback.progress import Canceled
from cadfallback.session.recovery.loss import StoreLoss, loss_of, loss_report
from cadfallback.session.recovery.startup_file import keep_startup_file
from cadfallback.session.session import Session
from sync.background import BackgroundService, ReportBug
from sync.backup.settings import backup_folder

BACKUP_EVERY_MS: Final = 60_000
COPY_EVERY_MS: Final = 10_000

_HEAD_START_SECONDS: Final = 1.5
_REFILL_STOPPED: Final = "The refill has stopped"
_REFILLING: Final = "Refilling, {}%: the board is not complete yet. Calls can be taken."


class BackupStatus(NamedTuple):
    loss: str = ""
    """What became of the last store, and what is still missing."""
    is_refilling: bool = False
    is_loss_noted: bool = False
    trouble: str = ""
    """Why backups are not being made."""
    backed_up_at: Instant | None = None
    percent: int | None = None
    """The progress of a backup that is being written."""
    is_elsewhere: bool = False
    """Whether another process makes this folder's backups."""
    copied_at: Instant | None = None
    """When the second copy was last brought up to date."""
    copy_trouble: str = ""


class BackupService(BackgroundService):
    """Refills a fresh store, and keeps the second copy and the automatic backups up to date.

    One process does this for each data folder. Faults show in `status`.
    """

    PAUSE_SECONDS = 3.0
    # Long enough for the thread to tidy up. A USB stick that has hung is not waited for.
    STOP_WAIT_SECONDS = 5.0
    IS_SLOW_TO_START = True

    def __init__(self, session: Session, report_bug: ReportBug) -> None:
        super().__init__(session, report_bug)
        self.status = BackupStatus()
        self.steady_clock = steady_clock
        self._due_at = self._copy_due_at = self._copied_upto = 0
        self._signs_acted_on: object = None
        self._refilled = threading.Event()

    def start(self, *, at_once: bool = True) -> None:
        """Starts, and waits a moment for any refill, so that a small store comes back whole."""
        self._due_at = self._copied_upto = 0
        self._refilled.clear()
        super().start(at_once=at_once)
        with suppress(StoreFault):
            if (loss := loss_of(self._session)) and not loss.is_refilled:
                self._refilled.wait(_HEAD_START_SECONDS)

    def hurry(self) -> None:
        """Has the next backup made now."""
        self._due_at = 0
        self.wake()

    def _is_due(self) -> bool:
        """Says whether a backup is due, or anything has changed that a turn looks at."""
        if self._session.folder.has_lost_store:
            return False
        status, now = self.status, self.steady_clock()
        is_unfinished = status.is_refilling or status.is_elsewhere or now >= self._due_at
        return is_unfinished or self._signs() != self._signs_acted_on

    def _signs(self) -> object:
        """Returns a value that changes with the store, the backup folder and the time to copy."""
        data, written = self._session.folder, None
        with suppress(OSError):
            written = Path(f"{data.store}-wal").stat().st_mtime_ns
        folder = backup_folder(data)
        return written, folder, folder and folder.is_dir(), self.steady_clock() >= self._copy_due_at

    def _work(self, session: Session) -> None:
        signs, self._signs_acted_on = self._signs(), None
        with process_lock(session.folder.backup_lock) as is_ours:
            self._set_status(is_elsewhere=not is_ours)
            if loss := loss_of(session):
                self._follow_loss(session, loss, is_ours)
            self._refilled.set()
            if is_ours and self.steady_clock() >= self._copy_due_at:
                self._copy(session)
            self._back_up_if_due(session, is_ours)
        self._signs_acted_on = signs

    def _on_fault(self, error: Exception) -> None:
        cause, is_refilling = self._explain(error), self.status.is_refilling
        # With no folder chosen, whoever meets a fault of the store tells of it.
        if is_refilling or backup_folder(self._session.folder):
            self._due_at = self.steady_clock() + BACKUP_EVERY_MS
            what = _REFILL_STOPPED if is_refilling else "Backups have stopped"
            self._set_status(trouble=f"{what}. {cause}")

    def _finish(self) -> None:
        """Adds the last entries to the second copy."""
        from sync.backup.second_copy import update_second_copy

        if not self._session.folder.has_lost_store:
            with suppress(Problem, OSError), self._session.new_connection() as session:
                update_second_copy(session)

    def _back_up_if_due(self, session: Session, is_ours: bool) -> None:
        folder = backup_folder(session.folder)
        if is_missing := folder is not None and not folder.is_dir():
            self._set_status(trouble=_missing_text(folder))
        elif folder is None or self.status.trouble == _missing_text(folder):
            self._set_status(trouble="")
            self._due_at = 0 if folder else self._due_at
        if is_ours and self.steady_clock() >= self._due_at:
            self._due_at = self.steady_clock() + BACKUP_EVERY_MS
            keep_startup_file(session)
            if folder and not is_missing:
                self._back_up(session, folder)

    def _follow_loss(self, session: Session, loss: StoreLoss, is_ours: bool) -> None:
        from sync.backup.refill import is_refill_due, refill

        def progress(done: int, total: int) -> None:
            self._stop_if_asked()
            percent = 100 * done // max(total, 1)
            self._set_status(loss=f"{loss.cause} {_REFILLING.format(percent)}")
            if done and self.status.trouble.startswith(_REFILL_STOPPED):
                self._set_status(trouble="")

        if is_refill_due(session, loss):
            self._set_status(is_refilling=True, is_loss_noted=False)
            progress(0, 1)
            if not is_ours:
                return
            session.log.give_way = self.give_way
            refill(session, progress)
            self._set_status(trouble="")
            self._due_at = 0
        now = loss_of(session) or loss
        self._set_status(
            loss=loss_report(session, now), is_refilling=False, is_loss_noted=now.is_noted
        )

    def _copy(self, session: Session) -> None:
        """Updates the second copy. A failure raises no alarm: a failing disk has its own."""
        from sync.backup.second_copy import SecondCopy

        def progress(_done: int, _total: int) -> None:
            self._stop_if_asked()
            self.give_way()

        if (upto := session.log.journal.last_arrival) == self._copied_upto:
            return
        try:
            copied_at = SecondCopy(session, progress).update()
        except Canceled:
            raise
        except (Problem, OSError) as error:
            self._copy_due_at = self.steady_clock() + BACKUP_EVERY_MS
            self._set_status(copy_trouble=f"The second copy has stopped. {error}")
        else:
            self._copied_upto = upto
            self._copy_due_at = self.steady_clock() + COPY_EVERY_MS if copied_at else 0
            self._set_status(copied_at=copied_at, copy_trouble="")

    def _back_up(self, session: Session, folder: Path) -> None:
        from sync.backup.automatic import AutomaticBackups

        def progress(done: int, total: int) -> None:
            self._stop_if_asked()
            self._set_status(percent=100 * done // max(total, 1))
            self.give_way()

        backups = AutomaticBackups(session, folder, progress)
        try:
            self._set_status(backed_up_at=backups.catch_up(), trouble=backups.trouble)
        finally:
            self._set_status(percent=None)

    def _stop_if_asked(self) -> None:
        if self._should_stop():
            raise Canceled

    def _set_status(self, **update: Any) -> None:
        self.status = self.status._replace(**update)


def _missing_text(folder: Path | None) -> str:
    return (
        f"Backups have stopped: {folder} is not there. Plug the stick back in, or choose another."
    )
