"""Shares the height of a small screen between the pending calls and the active ones."""

from collections import deque
from typing import Final

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor, QCursor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSplitter

from ui.desktop.pages.dispatch.board.call_list import CallList
from ui.desktop.widgets.rows import ROW_HEIGHT
from ui.desktop.widgets.theme import theme

_FEWEST_ROWS: Final = 3
_DETAIL_SHARE: Final = 0.43
_TALLEST_DETAIL: Final = 340
_SECONDS_UNTIL_POINTER_RESTS: Final = 8


class ListSplitter(QSplitter):
    """Sizes the two lists and the selected call by need, until the operator drags a divider."""

    def __init__(self, pending: CallList, active: CallList) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=5)
        self._lists = pending, active
        self._set_by_hand = False
        self._pointer: deque[QPoint] = deque(maxlen=_SECONDS_UNTIL_POINTER_RESTS)
        self.splitterMoved.connect(self._keep)
        # Otherwise each change here would paint the five widgets behind it too.
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(theme().colors.panel))

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Gives a tall screen's extra room to the lists."""
        super().resizeEvent(event)
        first, second, detail = self.sizes()
        room = first + second + detail
        if first and not self._set_by_hand:
            detail = min(round(room * _DETAIL_SHARE), theme().px(_TALLEST_DETAIL))
            first = round((room - detail) * first / (first + second))
            self.setSizes([first, room - detail - first, detail])

    def share_room(self) -> None:
        """Gives a list that overflows the other's empty rows. It runs once a second.

        It waits while the pointer is at work there, so that no row slides from under a click.
        """
        self._pointer.append(QCursor.pos())
        moving = any(point != self._pointer[0] for point in self._pointer)
        in_use = any((moving and calls.underMouse()) or calls.aimed_key for calls in self._lists)
        if self._set_by_hand or in_use or not self.isVisible():
            return
        pending, active = (_spare_height(calls) for calls in self._lists)
        if pending < 0:
            # The calls that nobody has gone to come first, up to an even share.
            excess = (self._lists[1].height() - self._lists[0].height()) // 2
            gain = min(-pending, max(active, excess, 0))
        else:
            gain = -min(pending, max(-active, 0))
        if gain:
            first, second, *rest = self.sizes()
            self.setSizes([first + gain, second - gain, *rest])

    def _keep(self) -> None:
        self._set_by_hand = True


def _spare_height(calls: CallList) -> int:
    return calls.height() - max(len(calls.keys), _FEWEST_ROWS) * theme().px(ROW_HEIGHT)
