"""Long work on a thread of its own, with progress and a way to cancel."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Final, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from cadfallback.errors import Problem
from cadfallback.progress import Canceled, Progress
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import button, fill, row
from ui.desktop.widgets.passage import Paragraph
from ui.shared.faults import report_bug

T = TypeVar("T")

_PATIENCE_SECONDS: Final = 2.0


class JobBar(QWidget):
    """Runs one job at a time and says how it went. A job that uses the store opens a twin of it."""

    idle = Signal()
    advanced = Signal(int)
    _ended = Signal(object, object)

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console, self._folder = console, console.session.folder
        self._thread: threading.Thread | None = None
        self._canceled = threading.Event()
        self._stopped = False
        self.message = Paragraph()
        self._bar = QProgressBar(textVisible=False)
        self._bar.setAccessibleName("Progress")
        self._bar.setFixedWidth(180)
        self._cancel = button("Cancel", self._canceled.set)
        fill(self, row(self.message, self._bar, self._cancel, grow=[self.message]))
        self._show_running(False)
        self.advanced.connect(self._on_advance, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._on_end, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._thread is not None

    def start(self, label: str, work: Callable[[Progress], T], then: Callable[[T], object]) -> None:
        """`then` gets the result on the window's thread, unless the work fails."""
        if self.busy:
            self.message.say("Wait for this to finish, or cancel it.", "warning")
            return
        self._canceled.clear()
        self.message.say(label)
        self._bar.setRange(0, 0)
        self._show_running(True)
        self._thread = threading.Thread(target=self._run, args=(work, then), daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Cancels for good. It waits for the job to tidy up, but not for a dead printer."""
        self._stopped = True
        self._canceled.set()
        if self._thread is not None:
            self._thread.join(_PATIENCE_SECONDS)

    def _run(self, work: Callable[[Progress], T], then: Callable[[T], object]) -> None:
        shown = -1

        def progress(done: int, total: int) -> None:
            nonlocal shown
            if self._canceled.is_set():
                raise Canceled
            if (percent := 100 * done // max(total, 1)) != shown:
                shown = percent
                self.advanced.emit(percent)

        ending: tuple[object, object]
        try:
            ending = then, [work(progress)]
        except Problem as problem:
            ending = None, problem
        except Exception as error:
            ending = None, Problem(report_bug(self._folder, error))
        # A job that was given up on may outlive the widget that it reports to.
        if not self._stopped:
            with suppress(RuntimeError):
                self._ended.emit(*ending)

    def _on_advance(self, percent: int) -> None:
        self._bar.setRange(0, 100)
        self._bar.setValue(percent)

    def _on_end(self, then: Callable[[Any], object] | None, result: Any) -> None:
        self._thread = None
        if self._stopped:
            return
        self._show_running(False)
        if isinstance(result, Canceled):
            self.message.say(str(result), "quiet")
        elif then is None:
            self.message.say(str(result), "danger")
            # The operator may have gone back to the board, and must be told there.
            if not self.isVisible():
                self._console.complain(result)
        else:
            self.message.say("")
            then(result[0])
        self.idle.emit()

    def _show_running(self, running: bool) -> None:
        self._bar.setVisible(running)
        self._cancel.setVisible(running)


def running_jobs(within: QWidget) -> list[JobBar]:
    return [job for job in within.findChildren(JobBar) if job.busy]
