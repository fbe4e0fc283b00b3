"""Lists whose rows come and go under the operator without disturbing them."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Final, Generic, TypeVar

from PySide6.QtCore import (
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPoint,
    QRect,
    Qt,
    Signal,
)
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFocusEvent,
    QHelpEvent,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QRegion,
    QResizeEvent,
)
from PySide6.QtWidgets import (
    QAbstractItemView,
    QListView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QToolTip,
)

from ui.desktop.widgets.controls import plain_tip
from ui.desktop.widgets.row_model import Index, RowModel
from ui.desktop.widgets.row_pen import RowPen
from ui.desktop.widgets.theme import theme

T = TypeVar("T")

ROW_HEIGHT: Final = 27

_TALLEST_PICTURE: Final = 100
_Hint = QAbstractItemView.ScrollHint
_Move = QAbstractItemView.CursorAction


@dataclass(slots=True)
class _Cell(Generic[T]):
    """A row that is in view, as it is on the screen or is about to be."""

    item: T
    appearance: object
    frame: str
    place: tuple[int, int, int, int]
    picture: QPixmap | None = None

    def looks_like(self, other: "_Cell[T]") -> bool:
        is_same_size = self.place[2:] == other.place[2:]
        return is_same_size and (self.appearance, self.frame) == (other.appearance, other.frame)


class _Tips(QStyledItemDelegate):
    def helpEvent(
        self, event: QHelpEvent, view: QAbstractItemView, option: QStyleOptionViewItem, index: Index
    ) -> bool:
        """Shows a row's whole text in a tool tip, since the row may cut it short."""
        QToolTip.showText(
            event.globalPos(), plain_tip((index.data() or "").rstrip(", ")), view, option.rect
        )
        return True


class RowList(QListView, Generic[T]):
    """A list that knows its chosen row by key, so only the operator can change which it is.

    It places and paints its rows itself, since Qt would lay out and paint all of them whenever one
    came or went. Only a row in view whose appearance has changed is drawn, and one that has just
    moved is copied from its picture. Qt keeps the keyboard, the mouse and the screen reader.
    """

    chosen = Signal(str)
    menu_requested = Signal(str, QPoint)

    def __init__(self, name: str, when_empty: str) -> None:
        super().__init__()
        self.when_empty = when_empty
        self.chosen_key = ""
        self.aimed_key = ""
        """The row that something is being dragged over."""
        self.in_conflict: Set[str] = frozenset()
        self.tags: Mapping[str, str] = {}
        """For each row that an alert is about, a word or two."""
        self._model = RowModel(self.describe)
        self._model.setParent(self)
        self._cells: dict[str, _Cell[T]] = {}
        self._painted: dict[str, _Cell[T]] = {}
        """Those last painted, so that scrolling away and back before a paint draws nothing."""
        self._tops: Sequence[int] = (0,)
        self._columns = 1
        self._drawn_with: object = None
        self._quiet = False
        self._bar, self._viewport = self.verticalScrollBar(), self.viewport()
        self.setAccessibleName(name)
        self.setModel(self._model)
        self.setItemDelegate(_Tips(self))
        # Nothing behind it is then painted.
        self._viewport.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        # Left alone, a step is a row, and one long note is taller than the list.
        self._bar.setSingleStep(theme().px(18))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def describe(self, item: T) -> str:
        """Gives a row's text for a screen reader, and for finding it by its first letters."""
        raise NotImplementedError

    def paint_row(self, pen: RowPen, item: T) -> None:
        raise NotImplementedError

    def paint_running_time(self, pen: RowPen, item: T) -> None:
        """Paints the one part of a row that changes while its item does not."""

    def appearance(self, item: T) -> object:
        """Gives all that a row is painted from. It is asked of a new item, and by `review`."""
        return item

    def row_height(self) -> int:
        return theme().px(ROW_HEIGHT)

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

    def show_rows(self, items: dict[str, T]) -> None:
        self._quiet, was_empty = True, not self.keys
        if self._model.show(items.copy()):
            self._show_choice()
            self.arrange()
        else:
            self.follow_view()
        self._quiet = False
        if was_empty or not items:
            self._viewport.update()

    def replace_rows(self, items: Mapping[str, T]) -> None:
        """Takes new items for rows that stay where they are. Any that is not listed is left out."""
        if listed := {key: item for key, item in items.items() if key in self.items}:
            self.items.update(listed)
            if not self._cells.keys().isdisjoint(listed):
                self.follow_view()

    def review(self) -> None:
        """Paints the rows whose appearance has changed although their items have not."""
        self._update_cells(asks_all=True)

    def redraw(self) -> None:
        """Paints every row afresh."""
        self._cells, self._painted = {}, {}
        self._update_cells()
        self._viewport.update()

    def mark_conflicts(self, keys: Set[str]) -> None:
        if keys != self.in_conflict:
            self.in_conflict = keys
            self.review()

    def mark_alerts(self, tags: Mapping[str, str]) -> None:
        if tags != self.tags:
            self.tags = tags
            self.review()

    def mark(self, key: str, *, scroll: bool = False) -> None:
        """Shows which row is chosen, which may be none of this list's."""
        if key != self.chosen_key:
            self._quiet, self.chosen_key = True, key
            self._show_choice()
            self._quiet = False
            self._update_cells()
        if scroll and key in self.items:
            self.scrollTo(self.index_of(key))

    def aim(self, key: str) -> None:
        self.aimed_key = key
        self._update_cells()

    def take_focus(self) -> None:
        self.setFocus()
        if self.keys and self.chosen_key not in self.items:
            self.setCurrentIndex(self._model.index(0))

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

    def repaint_right_edge(self, width: int) -> None:
        """Repaints the strip of each column that holds the running times."""
        each, strip = self._viewport.width() // self._columns, theme().px(width) + 1
        for column in range(self._columns if self._cells else 0):
            self._viewport.update((column + 1) * each - strip, 0, strip, self._viewport.height())

    def arrange(self) -> None:
        """Works out the lines and the scroll bar, after a change of rows or of room."""
        self._columns = self.columns()
        self._tops = self.line_tops(-(-len(self.keys) // self._columns))
        self._bar.setPageStep(room := self._viewport.height())
        self._bar.setRange(0, max(0, self._tops[-1] - room))
        self.follow_view()

    def follow_view(self) -> None:
        """Paints what has changed among the rows that are now in view."""
        self._update_cells()

    def _update_cells(self, *, asks_all: bool = False) -> None:
        before, cells, keys, items = self._cells, {}, self.keys, self.items
        width, scrolled = self._viewport.width() // self._columns, self._bar.value()
        framed = self.chosen_key, self.aimed_key
        for row in self.rows_in_view():
            item, place = items[key := keys[row]], self._place(row, width, scrolled)
            old, frame = before.pop(key, None), self._frame(key) if key in framed else ""
            if (
                old
                and not asks_all
                and old.item is item
                and (old.frame, old.place) == (frame, place)
            ):
                cells[key] = old
                continue
            is_known = old and old.item is item and not asks_all
            appearance = old.appearance if old and is_known else self.appearance(item)
            cells[key] = cell = _Cell(item, appearance, frame, place)
            if (drawn := old or self._painted.get(key)) and cell.looks_like(drawn):
                cell.picture = drawn.picture
                if old and old.place == place:
                    continue
            self._viewport.update(*place)
            if old and old.place != place:
                self._viewport.update(*old.place)
        for old in before.values():
            self._viewport.update(*old.place)
        self._cells = cells

    def _place(self, row: int, width: int, scrolled: int) -> tuple[int, int, int, int]:
        line, column = divmod(row, self._columns)
        top = self._tops[line]
        return column * width, top - scrolled, width, self._tops[line + 1] - top

    def _frame(self, key: str) -> str:
        """Gives the name of the color around a row that is chosen or dragged over."""
        return "accent" if self.hasFocus() or key == self.aimed_key else "selected"

    def paintEvent(self, event: QPaintEvent) -> None:
        region, drawn_with = event.region(), (theme(), self.devicePixelRatioF())
        if drawn_with != self._drawn_with:
            self._drawn_with = drawn_with
            for cell in self._cells.values():
                cell.picture = None
        self._painted = self._cells.copy()
        with QPainter(self._viewport) as painter:
            painter.fillRect(event.rect(), QColor(theme().colors.panel))
            for cell in self._cells.values():
                if region.intersects(rect := QRect(*cell.place)):
                    if rect.height() > _TALLEST_PICTURE:
                        self._draw(painter, rect, cell)
                    else:
                        painter.drawPixmap(rect.topLeft(), cell.picture or self._picture(cell))
                    self.paint_running_time(RowPen(painter, rect), cell.item)
            if not self.keys:
                painter.setPen(QColor(theme().colors.quiet))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self._viewport.rect(), flags, self.when_empty)

    def _picture(self, cell: _Cell[T]) -> QPixmap:
        """Draws a row's picture. Rows are painted each second and on moving, and seldom change."""
        rect, ratio = QRect(0, 0, *cell.place[2:]), self.devicePixelRatioF()
        picture = QPixmap(rect.size() * ratio)
        picture.setDevicePixelRatio(ratio)
        picture.fill(QColor(theme().colors.panel))
        with QPainter(picture) as painter:
            self._draw(painter, rect, cell)
        cell.picture = picture
        return picture

    def _draw(self, painter: QPainter, rect: QRect, cell: _Cell[T]) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if cell.frame:
            painter.setPen(QColor(getattr(theme().colors, cell.frame)))
            painter.setBrush(QColor(theme().colors.selected))
            painter.drawRoundedRect(rect.toRectF().adjusted(0.5, 0.5, -0.5, -0.5), 4, 4)
        self.paint_row(RowPen(painter, rect), cell.item)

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

    def scrollTo(self, index: Index, hint: _Hint = _Hint.EnsureVisible) -> None:
        """Scrolls to a row, unless Qt asks only because rows have come or gone."""
        if index.isValid() and not self._quiet:
            line, value = index.row() // self._columns, self._bar.value()
            top, least = self._tops[line], self._tops[line + 1] - self._viewport.height()
            self._bar.setValue(top if hint is _Hint.PositionAtTop else min(top, max(value, least)))

    def moveCursor(self, action: _Move, modifiers: Qt.KeyboardModifier) -> QModelIndex:
        row, count, columns = self.currentIndex().row(), len(self.keys), self._columns
        page = max(columns, len(self.rows_in_view()) - columns)
        step = {
            **dict.fromkeys((_Move.MoveUp, _Move.MovePrevious), -columns),
            **dict.fromkeys((_Move.MoveDown, _Move.MoveNext), columns),
            _Move.MoveLeft: -(columns > 1),
            _Move.MoveRight: int(columns > 1),
            _Move.MovePageUp: -page,
            _Move.MovePageDown: page,
            _Move.MoveHome: -count,
            _Move.MoveEnd: count,
        }[action]
        return self._model.index(max(0, min(row + step, count - 1)) if row >= 0 else 0)

    def setSelection(self, rect: QRect, command: QItemSelectionModel.SelectionFlag) -> None:
        if (index := self.indexAt(rect.topLeft())).isValid():
            self.selectionModel().select(index, command)

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        if not self._quiet and (picked := self.selectedIndexes()):
            self.chosen_key = self.keys[picked[0].row()]
            self._update_cells()
            self.chosen.emit(self.chosen_key)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self._update_cells()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._update_cells()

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

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if event.reason() is not QContextMenuEvent.Reason.Mouse:
            self._ask_for_menu()
        elif key := self.key_at(event.pos()):
            self.menu_requested.emit(key, event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        plain = not event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if plain and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._ask_for_menu()
        else:
            super().keyPressEvent(event)

    def _ask_for_menu(self) -> None:
        if self.chosen_key in self.items:
            corner = self.visualRect(self.index_of(self.chosen_key)).bottomLeft()
            self.menu_requested.emit(self.chosen_key, self._viewport.mapToGlobal(corner))

    def _show_choice(self) -> None:
        index, selection = self.index_of(self.chosen_key), self.selectionModel()
        if index != selection.currentIndex() or index.isValid() != selection.hasSelection():
            selection.setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)
