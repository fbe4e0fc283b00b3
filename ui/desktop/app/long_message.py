"""The whole of a preview or receipt that the command bar has no room for."""

from typing import Final

from PySide6.QtCore import QTimer
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QWidget

from ui.desktop.widgets.controls import styled
from ui.desktop.widgets.passage import ElidedLabel
from ui.desktop.widgets.theme import theme

_READING_MS_A_CHARACTER: Final = 60
_LONGEST_MS: Final = 20_000


class LongMessage(QFrame):
    """Lies over the foot of the board. It is in no layout, so nothing moves to make room."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        styled(self, "box")
        self.words = ElidedLabel()
        self.words.setParent(self)
        self.timer = QTimer(self)
        self.timer.setSingleShot(True)
        self.timer.timeout.connect(self.hide)

    def show_for(self, short: ElidedLabel, left: int, bottom: int, *, stays: bool) -> None:
        """Shows what the label says. Unless it `stays`, it goes once there was time to read it."""
        margin = theme().px(6)
        self.words.say(short.text(), short.property("tone"))
        height = min(short.height_wanted(), bottom - 2 * margin)
        self.words.setGeometry(margin, margin, short.width(), height)
        tall = height + 2 * margin
        self.setGeometry(left - margin, bottom - tall, short.width() + 2 * margin, tall)
        self.raise_()
        self.show()
        if stays:
            self.timer.stop()
        else:
            self.timer.start(min(len(short.text()) * _READING_MS_A_CHARACTER, _LONGEST_MS))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.hide()
