"""The selected call, which the lists, the detail, the map and the keys share."""

from PySide6.QtCore import QObject, Signal


class Selection(QObject):
    changed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.call_id = ""

    def select(self, call_id: str) -> None:
        self.call_id = call_id
        self.changed.emit(call_id)
