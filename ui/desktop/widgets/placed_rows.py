"""Where a painted list's rows are, for Qt's scrolling, mouse, keyboard and screen reader."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Generic, TypeVar

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, QPoint, QRect, Qt
from PySide6.QtGui import QRegion, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QListView

from ui.desktop.widgets.row_model import Index, RowModel

T = TypeVar("T")
Hint = QAbstractItemView.ScrollHint
Move = QAbstractItemView.CursorAction
Place = tuple[int, int, int, int]
"""The left, top, width and height."""


class PlacedRows(QListView, Generic[T]):
    """Places its rows itself, since Qt would lay out all of them whenever one came or went."""

    def __init__(self) -> None:
        super().__init__()
        self._model = RowModel(self.describe)
        self._model.setParent(self)
        self._tops: Sequence[int] = (0,)
        self._columns = 1
        self._quiet = False
        self._bar, self._viewport = self.verticalScrollBar(), self.viewport()

    def describe(self, item: T) -> str:
        """Gives a row's text for a screen reader, and for finding it by its first letters."""
        raise NotImplementedError

    def row_height(self) -> int:
        raise NotImplementedError

    def columns(self) -> int:
        """Gives how many items share a line. With more than one, they are tiles."""
        return 1

    def line_tops(self, lines: int) -> Sequence[int]:
        """Gives where each line starts, and then where the last ends."""
        return range(0, (lines + 1) * self.row_height(), self.row_height())

    @property
    def keys(self) -> Sequence[str]:
        return self._model.keys

    @property
    def items(self) -> dict[str, T]:
        return self._model.items

    def index_of(self, key: str) -> QModelIndex:
        return self._model.index(self.keys.index(key)) if key in self.items else QModelIndex()

    def key_at(self, point: QPoint) -> str:
        index = self.indexAt(point)
        return self.keys[index.row()] if index.isValid() else ""

    def rows_in_view(self) -> range:
        top, columns = self._bar.value(), self._columns
        end = bisect_left(self._tops, top + self._viewport.height())
        first = bisect_right(self._tops, top) - 1
        return range(first * columns, min(min(end, len(self._tops) - 1) * columns, len(self.keys)))

    def arrange(self) -> None:
        """Works out the lines and the scroll bar, after a change of rows or of room."""
        self._columns = self.columns()
        self._tops = self.line_tops(-(-len(self.keys) // self._columns))
        self._bar.setPageStep(room := self._viewport.height())
        self._bar.setRange(0, max(0, self._tops[-1] - room))
        self.follow_view()

    def follow_view(self) -> None:
        """Paints what has changed among the rows that are now in view."""
        raise NotImplementedError

    def _place(self, row: int, width: int, scrolled: int) -> Place:
        line, column = divmod(row, self._columns)
        top = self._tops[line]
        return column * width, top - scrolled, width, self._tops[line + 1] - top

    def visualRect(self, index: Index) -> QRect:
        if not 0 <= index.row() < (len(self._tops) - 1) * self._columns:
            return QRect()
        width = self._viewport.width() // self._columns
        return QRect(*self._place(index.row(), width, self._bar.value()))

    def indexAt(self, point: QPoint) -> QModelIndex:
        line = bisect_right(self._tops, point.y() + self._bar.value()) - 1
        column = point.x() // max(1, self._viewport.width() // self._columns)
        is_within = 0 <= column < self._columns
        return self._model.index(line * self._columns + column) if is_within else QModelIndex()

    def scrollTo(self, index: Index, hint: Hint = Hint.EnsureVisible) -> None:
        """Scrolls to a row, unless Qt asks only because rows have come or gone."""
        if index.isValid() and not self._quiet:
            line, value = index.row() // self._columns, self._bar.value()
            top, least = self._tops[line], self._tops[line + 1] - self._viewport.height()
            self._bar.setValue(top if hint is Hint.PositionAtTop else min(top, max(value, least)))

    def moveCursor(self, action: Move, modifiers: Qt.KeyboardModifier) -> QModelIndex:
        row, count, columns = self.currentIndex().row(), len(self.keys), self._columns
        page = max(columns, len(self.rows_in_view()) - columns)
        step = {
            **dict.fromkeys((Move.MoveUp, Move.MovePrevious), -columns),
            **dict.fromkeys((Move.MoveDown, Move.MoveNext), columns),
            Move.MoveLeft: -(columns > 1),
            Move.MoveRight: int(columns > 1),
            Move.MovePageUp: -page,
            Move.MovePageDown: page,
            Move.MoveHome: -count,
            Move.MoveEnd: count,
        }[action]
        return self._model.index(max(0, min(row + step, count - 1)) if row >= 0 else 0)

    def setSelection(self, rect: QRect, command: QItemSelectionModel.SelectionFlag) -> None:
        if (index := self.indexAt(rect.topLeft())).isValid():
            self.selectionModel().select(index, command)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.arrange()

    def doItemsLayout(self) -> None:
        self.arrange()

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        self.follow_view()

    def visualRegionForSelection(self, selection: QItemSelection) -> QRegion:
        return QRegion()

    def updateGeometries(self) -> None:
        """Does nothing, since `arrange` sets the scroll bar."""

    def rowsInserted(self, parent: Index, start: int, end: int) -> None:
        """Does nothing, where Qt would lay out every row."""

    def rowsAboutToBeRemoved(self, parent: Index, start: int, end: int) -> None:
        """Does nothing, where Qt would lay out every row and choose another."""

    def verticalScrollbarValueChanged(self, value: int) -> None:
        """Does nothing, where Qt would wait for the display to say where the pointer is."""
