"""How long it is since anyone touched the keyboard or the mouse."""

import sys
import time
from typing import Final, cast

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QGuiApplication, QWindow

_TOUCHES: Final = frozenset(
    {
        *(QEvent.Type.KeyPress, QEvent.Type.KeyRelease, QEvent.Type.TouchBegin),
        *(QEvent.Type.MouseButtonPress, QEvent.Type.MouseMove, QEvent.Type.Wheel),
    }
)


def seconds() -> float:
    """Reads a clock that nobody can set, and that runs while the lid is closed."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.monotonic()


class Activity(QObject):
    """Times how long the keyboard and the mouse have been idle.

    It watches each window that gets the focus: watching every widget would slow painting.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._touched_at = seconds()
        application = cast(QGuiApplication, QGuiApplication.instance())
        application.focusWindowChanged.connect(self._watch)

    @property
    def idle_seconds(self) -> float:
        return seconds() - self._touched_at

    def touch(self) -> None:
        self._touched_at = seconds()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _TOUCHES:
            self.touch()
        return False

    def _watch(self, window: QWindow | None) -> None:
        if window is not None:
            window.installEventFilter(self)
