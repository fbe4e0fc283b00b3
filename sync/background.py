"""The loop that every background service runs: a thread, a connection, waking and stopping."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, TypeAlias

from cadfallback.errors import Problem
from cadfallback.progress import Canceled
from cadfallback.session.session import Session

ReportBug: TypeAlias = Callable[[Exception], str]
"""Records a bug, and returns the words that tell the operator of it."""


class BackgroundService(ABC):
    """Works in turns on a thread of its own, with a new connection to the store for each turn.

    A fault ends only its turn, and the next turn tries again. It never reaches call entry.
    """

    PAUSE_SECONDS: ClassVar[float]
    """The time between turns, unless `wake` cuts it short."""
    STOP_WAIT_SECONDS: ClassVar[float | None] = None
    """How long `stop` waits for the thread. None waits until it ends."""
    IS_SLOW_TO_START: ClassVar[bool] = False
    """Whether `start` may wait, so that a window should be on the screen first."""
    EXPECTED_FAULTS: ClassVar[tuple[type[Exception], ...]] = (Problem, OSError)
    """The faults that explain themselves. Any other is reported as a bug."""

    def __init__(self, session: Session, report_bug: ReportBug) -> None:
        self.give_way: Callable[[], None] = lambda: None
        """Called on the thread between short steps. It may wait until the window is idle."""
        self._session, self._report_bug = session, report_bug
        self._stopping, self._waking = threading.Event(), threading.Event()
        self._thread: threading.Thread | None = None

    @property
    def is_running(self) -> bool:
        return self._thread is not None and not self._stopping.is_set()

    def start(self, *, at_once: bool = True) -> None:
        """Starts the thread, also after a `stop`. Unless `at_once`, it begins with a pause."""
        self._thread = threading.Thread(target=self._run, name=type(self).__name__, daemon=True)
        self._stopping.clear()
        self._waking.clear()
        if at_once:
            self._waking.set()
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self.wake()
        if self._thread is not None:
            self._thread.join(self.STOP_WAIT_SECONDS)

    def wake(self) -> None:
        """Ends the pause, so that the next turn comes now."""
        self._waking.set()

    def take_turn(self) -> None:
        """Does one turn's work on the calling thread, if any is due."""
        try:
            if self._is_due():
                with self._session.new_connection() as session:
                    session.agency.is_background = True
                    self._work(session)
        except Canceled:
            pass
        except Exception as error:
            self._on_fault(error)

    def _is_due(self) -> bool:
        """Says whether this turn is worth opening a connection for."""
        return True

    @abstractmethod
    def _work(self, session: Session) -> None:
        """Does a turn's work. Long work checks `_should_stop`, and returns or raises Canceled."""

    def _on_fault(self, error: Exception) -> None:
        """Reports the fault if it is a bug. A service that has a status shows it there too."""
        self._explain(error)

    def _finish(self) -> None:  # noqa: B027
        """Does the thread's last work, after its last turn. Most services have none."""

    def _explain(self, error: Exception) -> str:
        """Returns the words for a fault, and reports it if it is a bug."""
        return str(error) if isinstance(error, self.EXPECTED_FAULTS) else self._report_bug(error)

    def _should_stop(self) -> bool:
        """Says whether the service was stopped, or restarted while this thread was stuck."""
        return self._stopping.is_set() or self._thread not in (None, threading.current_thread())

    def _run(self) -> None:
        while not self._should_stop():
            self._waking.wait(self.PAUSE_SECONDS)
            self._waking.clear()
            if not self._should_stop():
                self.take_turn()
        self._finish()
