"""A line of text that changes often, and may be pressed."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QSizePolicy

from ui.desktop.widgets.controls import plain_tip
from ui.desktop.widgets.row_pen import RowPen, first_fitting
from ui.desktop.widgets.theme import theme


class LineButton(QAbstractButton):
    """Its size does not depend on its text, so new text causes no layout pass.

    While it is blank it cannot be pressed or reached with Tab.
    """

    def __init__(self, action: Callable[[], object], tip: str) -> None:
        super().__init__()
        self._texts: tuple[str, ...] = ("",)
        self._tone, self._tip = "quiet", tip
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.clicked.connect(lambda: self.text() and action())

    def text(self) -> str:
        return self._texts[0]

    def say(self, *texts: str, tone: str = "quiet") -> None:
        """Shows the first of the texts that fits."""
        if (texts, tone) != (self._texts, self._tone):
            self._texts, self._tone, text = texts, tone, texts[0]
            self.setAccessibleName(text)
            self.setToolTip(plain_tip(text and f"{text}\n{self._tip}"))
            self.setFocusPolicy(Qt.FocusPolicy.TabFocus if text else Qt.FocusPolicy.NoFocus)
            self.setCursor(
                Qt.CursorShape.PointingHandCursor if text else Qt.CursorShape.ArrowCursor
            )
            self.update()

    def sizeHint(self) -> QSize:
        return QSize(0, theme().px(19))

    def paintEvent(self, event: QPaintEvent) -> None:
        look = theme()
        with QPainter(self) as painter:
            if self.hasFocus():
                painter.setPen(QColor(look.colors.text))
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            room = self.rect().adjusted(3, 0, -2, 0)
            text = first_fitting(self._texts, look.small, room.width())
            RowPen(painter, room).text(room, text, look.small, getattr(look.colors, self._tone))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            self.click()
