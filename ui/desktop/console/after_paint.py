"""The work that waits until the board has been painted."""

from collections.abc import Callable
from typing import Final

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, SignalInstance

from ui.desktop.widgets.containing import contained

# Qt paints on an event of low priority. A timer would come before that on some systems.
_BELOW_PAINTING: Final = Qt.EventPriority.LowEventPriority.value - 1
_DEEPEST_LAYOUT: Final = 8


class AfterPaint(QObject):
    """Runs each action once, straight after the next paint, however often it was asked for."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._due: dict[Callable[[], object], None] = {}
        self._is_stopped = False

    def add(self, action: Callable[[], object]) -> None:
        if not self._due:
            QCoreApplication.postEvent(self, QEvent(QEvent.Type.User), _BELOW_PAINTING)
        self._due[action] = None

    def follow(self, signal: SignalInstance, action: Callable[[], object]) -> None:
        signal.connect(lambda *_: self.add(action))

    def stop(self) -> None:
        self._is_stopped = True

    def customEvent(self, event: QEvent) -> None:
        self.finish()

    def finish(self) -> None:
        """Runs what is due now, for a key that must not act on what is about to be replaced."""
        while self._due and not self._is_stopped:
            del self._due[action := next(iter(self._due))]
            with contained():
                action()
        # A layout that changes asks for its parent's, and Qt would paint between the two.
        for _ in range(_DEEPEST_LAYOUT):
            QCoreApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
