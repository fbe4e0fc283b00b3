"""Shares the height between the pending calls and the active ones, and chooses their rows'."""

from collections import deque
from typing import Final

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QColor, QCursor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSplitter

from ui.desktop.pages.dispatch.board.call_list import CallList
from ui.desktop.widgets.rows import ROW_HEIGHT
from ui.desktop.widgets.theme import theme

_ROW_HEIGHTS: Final = ROW_HEIGHT, 23, 20, 18
# Rows grow again only with this much to spare, or each call that came and went would change them.
_SPARE_ROWS: Final = 2
_SECONDS_UNTIL_POINTER_RESTS: Final = 8


class ListSplitter(QSplitter):
    """Sizes the two lists by need, unless the operator has dragged the divider.

    Rows close up when the calls would not otherwise fit, so a quiet board stays roomy.
    """

    resized = Signal()
    counted = Signal(int)
    """Carries how many rows the lists need, just before the room is shared."""

    def __init__(self, pending: CallList, active: CallList) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        self._lists = pending, active
        self.is_set_by_hand = False
        self._pointer: deque[QPoint] = deque(maxlen=_SECONDS_UNTIL_POINTER_RESTS)
        self.splitterMoved.connect(self._keep)
        for calls in self._lists:
            calls.setMinimumHeight(theme().px(_ROW_HEIGHTS[-1]))
        # Otherwise each change here would paint the five widgets behind it too.
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(theme().colors.panel))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.resized.emit()

    def watch_pointer(self) -> None:
        """Notes where the pointer is. Call it once a second."""
        self._pointer.append(QCursor.pos())

    def share_room(self) -> None:
        """Gives a list that overflows the other's empty rows.

        It waits while the pointer is at work there, so that no row slides from under a click.
        """
        moving = any(point != self._pointer[0] for point in self._pointer)
        in_use = any((moving and calls.underMouse()) or calls.aimed_key for calls in self._lists)
        if in_use or not self.isVisible():
            return
        pending, active = (max(1, len(calls.keys)) for calls in self._lists)
        self.counted.emit(pending + active)
        has, room = self._lists[0].height(), sum(calls.height() for calls in self._lists)
        row = self._row_height(pending + active, room)
        chosen = [calls for calls in self._lists if _shows_its_choice(calls)]
        is_changing = row != self._lists[0].row_height()
        for calls in self._lists:
            calls.set_row_height(row)
        if (pending + active) * row <= room:
            gets = min(max(has, pending * row), room - active * row)
        else:
            # The calls that nobody has gone to come first, up to an even share.
            rows = room // row
            gets = min(pending, max(rows - active, (rows + 1) // 2)) * row
        if gets != has and not self.is_set_by_hand:
            first, second = self.sizes()
            self.setSizes([first + gets - has, second - gets + has])
            is_changing = True
        for calls in chosen if is_changing else ():
            calls.mark(calls.chosen_key, scroll=True)

    def _row_height(self, count: int, room: int) -> int:
        now, heights = self._lists[0].row_height(), [*map(theme().px, _ROW_HEIGHTS)]
        fitting = (one for one in heights if (count + _SPARE_ROWS * (one > now)) * one <= room)
        return next(fitting, heights[-1])

    def _keep(self) -> None:
        self.is_set_by_hand = True
        self.resized.emit()


def _shows_its_choice(calls: CallList) -> bool:
    return any(calls.keys[row] == calls.chosen_key for row in calls.rows_in_view())
