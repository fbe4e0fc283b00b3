"""Long work on a thread of its own, with progress and a way to cancel."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, cached_property
from typing import Any, Final, Self, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QProgressBar, QWidget

from cadfallback.agency.agency import Agency
from cadfallback.dispatch.context import Context
from cadfallback.errors import Problem
from cadfallback.progress import Canceled, Progress
from cadfallback.session.session import Session
from ui.desktop.console.console import Console
from ui.desktop.console.idleness import Idleness
from ui.desktop.widgets.controls import button, fill, row
from ui.desktop.widgets.passage import Paragraph
from ui.shared.faults import report_bug

T = TypeVar("T")

_STOP_WAIT_SECONDS: Final = 2.0
# The window lets go of Python's lock at each call to Qt or SQLite, and by default would then wait
# 5 ms for a job that has not come to its next `progress`.
_SWITCH_SECONDS: Final = 0.0002
_USUAL_SWITCH_SECONDS: Final = sys.getswitchinterval()

_working: set[threading.Thread] = set()
_working_lock: Final = threading.Lock()


class Worker:
    """What a job's work is given on its thread: a connection of its own, and its progress.

    The connection opens when it is first used, so work that needs no store runs without one.
    """

    def __init__(self, console: Console, show: Progress, wait: Callable[[], None]) -> None:
        self._show, self._wait = show, wait
        self._session: Session | None = None
        self._window_session, self._drill = console.session, console.context.drill
        self._opened = ExitStack()

    def progress(self, done: int, total: int) -> None:
        """Shows the progress, and gives way to the window. It raises Canceled if asked to."""
        self._show(done, total)
        if self._session is None or not self._session.store.is_writing:
            self._wait()

    @property
    def session(self) -> Session:
        if self._session is None:
            self._session = self._opened.enter_context(self._window_session.new_connection())
            self._session.log.give_way = self._wait
        return self._session

    @cached_property
    def context(self) -> Context:
        """The records that the window shows: the real ones or the drill's."""
        return self.session.context(self._drill)

    @property
    def agency(self) -> Agency:
        return self.session.agency

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._opened.close()


class JobBar(QWidget):
    """Runs one job at a time, and shows its progress and how it ended."""

    idle = Signal()
    advanced = Signal(int)
    _went_on = Signal()
    _ended = Signal(object, object)

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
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
        self._went_on.connect(self._say_too_late, Qt.ConnectionType.QueuedConnection)
        self._ended.connect(self._on_end, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._thread is not None

    def start(self, label: str, work: Callable[[Worker], T], then: Callable[[T], object]) -> None:
        """Runs `work` on a thread, and gives its result to `then` on the window's thread.

        A failure is shown in `message`, and `then` is not called.
        """
        if self.busy:
            self.message.say("Wait for this to finish, or cancel it.", "warning")
            return
        self._canceled.clear()
        self.message.say(label)
        self._bar.setRange(0, 0)
        self._show_running(True)
        arguments = work, then, _idleness()
        self._thread = threading.Thread(target=self._run, args=arguments, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        """Cancels the job and ignores its result.

        It waits briefly for the job to clean up, but not for a dead printer.
        """
        self._stopped = True
        self._canceled.set()
        if self._thread is not None:
            self._thread.join(_STOP_WAIT_SECONDS)

    def _run(
        self, work: Callable[[Worker], T], then: Callable[[T], object], idleness: Idleness
    ) -> None:
        shown, was_told = -1, False

        def wait() -> None:
            if not self._stopped:
                idleness.wait()

        def show(done: int, total: int) -> None:
            nonlocal shown, was_told
            if not self._stopped and (percent := 100 * done // max(total, 1)) != shown:
                shown = percent
                self.advanced.emit(percent)
                if was_told:
                    self._went_on.emit()
            if self._canceled.is_set():
                was_told = True
                raise Canceled

        ending: tuple[object, object]
        try:
            with _switching_often(), Worker(self._console, show, wait) as worker:
                ending = then, [work(worker)]
        except Problem as problem:
            ending = None, problem
        except Exception as error:
            ending = None, Problem(report_bug(self._console.session.folder, error))
        # A job that was given up on may outlive the widget that it reports to.
        if not self._stopped:
            with suppress(RuntimeError):
                self._ended.emit(*ending)

    def _on_advance(self, percent: int) -> None:
        self._bar.setRange(0, 100)
        self._bar.setValue(percent)

    def _say_too_late(self) -> None:
        self.message.say("It is too late to cancel, since part is saved. Finishing…", "warning")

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
                self._console.prompts.complain(result)
        else:
            self.message.say("")
            then(result[0])
        self.idle.emit()

    def _show_running(self, running: bool) -> None:
        self._bar.setVisible(running)
        self._cancel.setVisible(running)


@contextmanager
def _switching_often() -> Iterator[None]:
    """Has Python switch threads often, for as long as any job is running."""
    with _working_lock:
        _working.add(threading.current_thread())
        sys.setswitchinterval(_SWITCH_SECONDS)
    try:
        yield
    finally:
        with _working_lock:
            _working.remove(threading.current_thread())
            if not _working:
                sys.setswitchinterval(_USUAL_SWITCH_SECONDS)


@cache
def _idleness() -> Idleness:
    """Gives one that lasts as long as the program, since a job may outlive its widget."""
    return Idleness(QApplication.instance())


def running_jobs(within: QWidget) -> list[JobBar]:
    return [job for job in within.findChildren(JobBar) if job.busy]
