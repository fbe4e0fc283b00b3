"""Lets background threads wait until the window is idle, so that they keep out of its way."""

import threading
import time
from contextlib import suppress
from typing import Final

from PySide6.QtCore import QObject, Qt, Signal

_TURN_SECONDS: Final = 0.003
_LONGEST_WAIT_SECONDS: Final = 0.2
# A window that does not answer may itself be waiting for the thread.
_UNANSWERED_TURN_SECONDS: Final = 0.05


class Idleness(QObject):
    """Asks the window's event loop for an answer, which comes when it has nothing else in hand.

    Python runs one thread at a time, so a busy one beside the window slows each key press. Qt's own
    `awake` signal cannot serve: on Linux it comes after a key or a timer has been handled.
    """

    _asked = Signal(object)

    def __init__(self, parent: QObject | None) -> None:
        super().__init__(parent)
        self._turns = threading.local()
        self._asked.connect(self._answer, Qt.ConnectionType.QueuedConnection)

    def wait(self) -> None:
        """Waits briefly for the window to be idle, if this thread has had its turn.

        Call it often from another thread, while holding no lock that the window may want.
        """
        if time.perf_counter() < getattr(self._turns, "ends_at", 0):
            return
        answered = threading.Event()
        # The thread may outlive the window.
        with suppress(RuntimeError):
            self._asked.emit(answered)
            answered.wait(_LONGEST_WAIT_SECONDS)
        turn = _TURN_SECONDS if answered.is_set() else _UNANSWERED_TURN_SECONDS
        self._turns.ends_at = time.perf_counter() + turn

    def _answer(self, answered: threading.Event) -> None:
        answered.set()
