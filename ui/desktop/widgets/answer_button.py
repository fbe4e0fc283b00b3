"""A button for one of a row of answers, which the next question's may replace at a click."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QStyle, QStyleOptionButton

from ui.desktop.widgets.controls import plain_caption, plain_tip
from ui.desktop.widgets.theme import theme

_LONGEST_LABEL = 600
_PRESSING_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space)


class AnswerButton(QPushButton):
    """A button that shortens the middle of its text rather than widen the layout."""

    def __init__(self, action: Callable[[], object]) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.clicked.connect(lambda: action())

    def offer(self, label: str) -> None:
        self.setText(plain_caption(label, _LONGEST_LABEL))
        self.setToolTip(plain_tip(label))
        self.setVisible(bool(label))

    def minimumSizeHint(self) -> QSize:
        return QSize(theme().px(30), self.sizeHint().height())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Ignores a double click, which would answer a question that nobody has read."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in _PRESSING_KEYS:
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            self.click()

    def paintEvent(self, event: QPaintEvent) -> None:
        option = QStyleOptionButton()
        self.initStyleOption(option)
        if self.width() < self.sizeHint().width():
            room, how = self.width() - theme().px(24), Qt.TextElideMode.ElideMiddle
            option.text = self.fontMetrics().elidedText(self.text(), how, room)
        with QPainter(self) as painter:
            self.style().drawControl(QStyle.ControlElement.CE_PushButton, option, painter, self)
