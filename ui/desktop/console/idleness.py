"""Tells background threads when the window is idle, so that they can keep out of its way."""

import threading
from typing import Final

from PySide6.QtCore import QAbstractEventDispatcher, QObject

_LONGEST_WAIT_SECONDS: Final = 0.2


class Idleness(QObject):
    """Follows the event loop.

    Python runs one thread at a time, so a busy one beside the window slows each key press.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._idle = threading.Event()
        dispatcher = QAbstractEventDispatcher.instance()
        assert dispatcher is not None, "there is an application"
        dispatcher.awake.connect(self._on_waking)
        dispatcher.aboutToBlock.connect(self._on_resting)

    def wait(self) -> None:
        """Waits briefly for the window to be idle.

        Call it from another thread, while holding no lock that the window may want.
        """
        self._idle.wait(_LONGEST_WAIT_SECONDS)

    def _on_waking(self) -> None:
        self._idle.clear()

    def _on_resting(self) -> None:
        self._idle.set()
