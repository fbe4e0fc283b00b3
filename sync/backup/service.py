"""Refilling, copying and backing up in the background, on a thread with its own connection."""

import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Final, NamedTuple

from cadfallback.clock import Instant
from cadfallback.errors import Problem, StoreFault
from cadfallback.log.process_lock import claimed
from cadfallback.progress import Canceled
from cadfallback.session.recovery.loss import StoreLoss, account_of, loss_of
from cadfallback.session.recovery.startup_file import keep_startup_file
from cadfallback.session.session import Session
from sync.backup.settings import backup_folder
from sync.positions.sharing import steady_clock

BACKUP_EVERY_MS: Final = 60_000
COPY_EVERY_MS: Final = 10_000

_TURN_SECONDS: Final = 3.0
_HEAD_START_SECONDS: Final = 1.5
_PATIENCE_SECONDS: Final = 5.0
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
    """Of a backup that is being written."""
    is_elsewhere: bool = False
    """Another process does this for the folder."""
    copied_at: Instant | None = None
    """When the second copy was last brought up to date."""
    copy_trouble: str = ""


class BackupService:
    """A fault here is told in `standing` and tried again. It never reaches call entry."""

    def __init__(self, session: Session, report: Callable[[Exception], str]) -> None:
        """`report` records a bug, and gives the words for it."""
        self.standing = BackupStatus()
        self.give_way: Callable[[], None] = lambda: None
        """Called on the thread between short steps. It may wait."""
        self.steady_clock = steady_clock
        self._session, self._report = session, report
        self._due_at = self._copy_due_at = self._copied_upto = 0
        self._stopping, self._waking = threading.Event(), threading.Event()
        self._refilled = threading.Event()
        self._thread: threading.Thread | None = None

    def start(self, *, at_once: bool = True) -> None:
        """It gives a refill a moment, in which a small store comes back whole."""
        self._stopping, self._due_at, self._copied_upto = threading.Event(), 0, 0
        self._waking.clear()
        if at_once:
            self._waking.set()
        self._refilled.clear()
        self._thread = threading.Thread(target=self._run, args=[self._stopping], daemon=True)
        self._thread.start()
        with suppress(StoreFault):
            if (loss := loss_of(self._session)) and not loss.is_refilled:
                self._refilled.wait(_HEAD_START_SECONDS)

    def stop(self) -> None:
        """It waits for the thread to tidy up, but not for a stick that has hung."""
        self._stopping.set()
        self._waking.set()
        if self._thread is not None:
            self._thread.join(_PATIENCE_SECONDS)

    def hurry(self) -> None:
        self._due_at = 0
        self._waking.set()

    def take_turn(self) -> None:
        if self._session.folder.has_lost_store:
            return
        try:
            with (
                self._session.new_connection() as session,
                claimed(session.folder.backup_claim) as is_ours,
            ):
                self._tell(is_elsewhere=not is_ours)
                self._work(session, is_ours)
        except Canceled:
            pass
        except Exception as error:
            cause = str(error) if isinstance(error, Problem | OSError) else self._report(error)
            # With no folder chosen, whoever meets a fault of the store tells of it.
            if self.standing.is_refilling or backup_folder(self._session.folder):
                self._due_at = self.steady_clock() + BACKUP_EVERY_MS
                what = (
                    "The refill has stopped"
                    if self.standing.is_refilling
                    else "Backups have stopped"
                )
                self._tell(trouble=f"{what}. {cause}")
        finally:
            self._tell(percent=None)

    def _run(self, stopping: threading.Event) -> None:
        while not stopping.is_set():
            self._waking.wait(_TURN_SECONDS)
            self._waking.clear()
            if not stopping.is_set():
                self.take_turn()
        self._copy_the_last_entries()

    def _copy_the_last_entries(self) -> None:
        from sync.backup.second_copy import update_second_copy

        if not self._session.folder.has_lost_store:
            with suppress(Problem, OSError), self._session.new_connection() as session:
                update_second_copy(session)

    def _work(self, session: Session, is_ours: bool) -> None:
        if loss := loss_of(session):
            self._follow_loss(session, loss, is_ours)
        self._refilled.set()
        if is_ours and self.steady_clock() >= self._copy_due_at:
            self._copy(session)
        folder = backup_folder(session.folder)
        if is_out := folder is not None and not folder.is_dir():
            self._tell(trouble=_out(folder))
        elif folder is None or self.standing.trouble == _out(folder):
            self._tell(trouble="")
            self._due_at = 0 if folder else self._due_at
        if is_ours and self.steady_clock() >= self._due_at:
            self._due_at = self.steady_clock() + BACKUP_EVERY_MS
            keep_startup_file(session)
            if folder and not is_out:
                self._back_up(session, folder)

    def _follow_loss(self, session: Session, loss: StoreLoss, is_ours: bool) -> None:
        from sync.backup.refill import is_refill_due, refill

        def progress(done: int, total: int) -> None:
            self._stop_if_asked()
            percent = 100 * done // max(total, 1)
            self._tell(loss=f"{loss.cause} {_REFILLING.format(percent)}")

        if is_refill_due(session, loss):
            self._tell(is_refilling=True, is_loss_noted=False)
            progress(0, 1)
            if not is_ours:
                return
            refill(session, progress, self.give_way)
            self._tell(trouble="")
            self._due_at = 0
        now = loss_of(session) or loss
        self._tell(loss=account_of(session, now), is_refilling=False, is_loss_noted=now.is_noted)

    def _copy(self, session: Session) -> None:
        """Its failure stops no backup, and is no alarm: a full or failing disk has its own."""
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
            self._tell(copy_trouble=f"The second copy has stopped. {error}")
        else:
            self._copied_upto = upto
            self._copy_due_at = self.steady_clock() + COPY_EVERY_MS if copied_at else 0
            self._tell(copied_at=copied_at, copy_trouble="")

    def _back_up(self, session: Session, folder: Path) -> None:
        from sync.backup.automatic import AutomaticBackups

        def progress(done: int, total: int) -> None:
            self._stop_if_asked()
            self._tell(percent=100 * done // max(total, 1))
            self.give_way()

        backups = AutomaticBackups(session, folder, progress)
        self._tell(backed_up_at=backups.catch_up(), trouble=backups.trouble)

    def _stop_if_asked(self) -> None:
        if self._stopping.is_set() or self._thread not in (None, threading.current_thread()):
            raise Canceled

    def _tell(self, **update: Any) -> None:
        self.standing = self.standing._replace(**update)


def _out(folder: Path | None) -> str:
    return (
        f"Backups have stopped: {folder} is not there. Plug the stick back in, or choose another."
    )
