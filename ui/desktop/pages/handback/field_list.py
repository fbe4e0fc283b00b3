"""The fields of the call being keyed, with those that have been copied ticked."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QListWidget

from sync.cad.handback.catch_up import KeyingField
from ui.desktop.widgets.passage import breakable


class FieldList(QListWidget):
    """A list whose highlighted field is the one on the clipboard."""

    copied = Signal(str)
    finished = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.fields: Sequence[KeyingField] = ()
        self._done: set[KeyingField] = set()
        self.setAccessibleName("Fields to key into CAD")
        self.setWordWrap(True)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.clicked.connect(lambda index: self._copy(index.row()))

    @property
    def has_begun(self) -> bool:
        return bool(self._done)

    def show_fields(self, fields: Sequence[KeyingField]) -> None:
        self.fields, self._done = fields, set()
        self.clear()
        self.addItems([self._text(field) for field in fields])

    def copy_next(self) -> None:
        if (place := self.currentRow() + 1 if self._done else 0) < len(self.fields):
            self._copy(place)
        else:
            self.finished.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key in (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Down):
            if not event.isAutoRepeat():
                self.copy_next()
        elif key in (Qt.Key.Key_Up, Qt.Key.Key_Backspace):
            self._copy(max(self.currentRow() - 1, 0))
        else:
            event.ignore()

    def _copy(self, place: int) -> None:
        if place < len(self.fields):
            field = self.fields[place]
            self._done.add(field)
            self.item(place).setText(self._text(field))
            self.setCurrentRow(place)
            self.scrollToItem(self.item(min(place + 1, self.count() - 1)))
            self.scrollToItem(self.item(place))
            self.copied.emit(field.text)

    def _text(self, field: KeyingField) -> str:
        mark = "✓" if field in self._done else "○"
        text = breakable(field.text) or "(now blank)"
        return f"{mark}  {field.label}:  {text}" + (
            f"\n     {field.remark}" if field.remark else ""
        )
