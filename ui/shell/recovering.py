"""Refilling a fresh store from the shell, and going on when the old one fails in mid-run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from cadfallback.errors import Problem, StoreFault
from cadfallback.log.process_lock import process_lock
from cadfallback.session.recovery.loss import loss_of, loss_report
from cadfallback.session.session import Session
from ui.shared.faults import report_bug
from ui.shell.output import progress_line, remark


def finish_refill(session: Session, *, is_checking: bool = False) -> None:
    """Before a command that would otherwise answer from half a store.

    One that `is_checking` the store fails, since the store that it was to check is gone.
    """
    if (loss := loss_of(session)) is None:
        return
    from sync.backup.refill import is_refill_due, refill

    if not is_refill_due(session, loss):
        return
    try:
        with (
            process_lock(session.folder.backup_lock) as is_ours,
            progress_line("Refilling") as progress,
        ):
            if is_ours:
                refill(session, progress)
        told = loss_report(session, loss_of(session) or loss)
        told = told if is_ours else f"{loss.cause} It is still being refilled, and is not complete."
    except Problem as problem:
        told = f"{loss.cause} The refill has stopped, and it is not complete. {problem}"
    if is_checking and not loss.is_refilled:
        raise StoreFault(told)
    remark([told])


@contextmanager
def mending(session: Session) -> Iterator[Callable[[], bool]]:
    """For `run`, which takes calls while a refill goes on, and keeps the second copy.

    It gives what to call after a failure, which says whether to try again in a fresh store.
    """
    from sync.backup.service import BackupService
    from sync.services import StoreMonitor

    backup_service = BackupService(session, partial(report_bug, session.folder))
    monitor = StoreMonitor(session, [backup_service])

    def mend() -> bool:
        try:
            is_mended = monitor.check()
        except Problem as problem:
            remark([str(problem)])
            return False
        if is_mended and backup_service.status.loss:
            remark([backup_service.status.loss])
        return is_mended

    try:
        loss = loss_of(session)
        # Most runs end before the first turn, and only bring the second copy up to date then.
        backup_service.start(at_once=bool(loss and not loss.is_refilled))
        if loss and not loss.is_refilled:
            remark([backup_service.status.loss or loss.cause])
        yield mend
    finally:
        backup_service.stop()
