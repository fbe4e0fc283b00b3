"""The current conflicts, for every part of the window that shows them."""

from typing import Final

from PySide6.QtCore import QObject, QTimer, Signal

from cadfallback.conflicts import conflicts_of
from cadfallback.dispatch.declarations.conflict import Conflict
from cadfallback.errors import Problem
from ui.desktop.console.live_board import LiveBoard

# The board is painted first, and a burst of changes is listed once.
_AFTER_A_CHANGE_MS: Final = 40
_AFTER_A_FAULT_MS: Final = 2000


class ConflictWatch(QObject):
    changed = Signal()

    def __init__(self, live: LiveBoard, parent: QObject) -> None:
        super().__init__(parent)
        self._live = live
        self.conflicts: list[Conflict] = []
        self.call_ids: set[str] = set()
        self.unit_names: set[str] = set()
        self.fault = ""
        """Why the conflicts could not be listed, for as long as they cannot."""
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self.refresh)
        live.changed.connect(self._refresh_soon)
        live.stopped.connect(self._timer.stop)
        self._refresh_soon()

    def about(self, call_id: str) -> list[Conflict]:
        return [c for c in self.conflicts if any(call.id == call_id for call in c.calls)]

    def refresh(self) -> None:
        self._timer.stop()
        before = self.fault, list(map(_as_shown, self.conflicts))
        try:
            self.conflicts, self.fault = conflicts_of(self._live.context), ""
        except Problem as problem:
            self.fault = f"The conflicts are not up to date. {problem}"
            self._timer.start(_AFTER_A_FAULT_MS)
        if (self.fault, list(map(_as_shown, self.conflicts))) != before:
            self.call_ids = {call.id for conflict in self.conflicts for call in conflict.calls}
            self.unit_names = {name for conflict in self.conflicts for name in conflict.units}
            self.changed.emit()

    def _refresh_soon(self) -> None:
        if not self._timer.isActive():
            self._timer.start(_AFTER_A_CHANGE_MS)


def _as_shown(conflict: Conflict) -> tuple[object, ...]:
    labels = [choice.label for choice in conflict.choices]
    return conflict.key, conflict.text, conflict.units, conflict.bears_on_board, labels
