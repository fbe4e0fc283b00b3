"""Lists whose rows come and go under the operator without disturbing them."""

from collections.abc import Callable, Mapping, Sequence, Set
from functools import lru_cache
from typing import Generic, TypeVar

from PySide6.QtCore import (
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QPoint,
    QRect,
    QSize,
    QStringListModel,
    Qt,
    Signal,
)
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFont,
    QFontMetrics,
    QHelpEvent,
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QStaticText,
)
from PySide6.QtWidgets import (
    QAbstractItemView,
    QListView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QToolTip,
)

from ui.desktop.widgets.controls import plain_tip
from ui.desktop.widgets.theme import INK, theme

_UNBOUNDED = 1 << 16

T = TypeVar("T")
Index = QModelIndex | QPersistentModelIndex

ROW_HEIGHT = 27

_SPOKEN = (int(Qt.ItemDataRole.DisplayRole), int(Qt.ItemDataRole.AccessibleTextRole))
_MOST_ROWS_MOVED = 20
_PICTURES_OUT_OF_VIEW = 4
_TALLEST_PICTURE = 100


@lru_cache(maxsize=1024)
def _shaped(text: str, font: QFont, room: int) -> tuple[QStaticText, int, int]:
    """Gives elided text, ready to draw, with its width and height.

    It is cached, since shaping costs more than drawing and rows mostly just move.
    """
    metrics = QFontMetrics(font)
    # The number at the end is what tells Medic 1 from Medic 2, and Road 12 from Road 21.
    mode = Qt.TextElideMode.ElideMiddle if text[-1:].isdigit() else Qt.TextElideMode.ElideRight
    text = metrics.elidedText(" ".join(text.split()), mode, room)
    shaped = QStaticText(text)
    shaped.setTextFormat(Qt.TextFormat.PlainText)
    return shaped, metrics.horizontalAdvance(text), metrics.height()


class RowPen:
    """Writes one row's cells, taking their room from its two ends."""

    def __init__(self, painter: QPainter, rect: QRect) -> None:
        self.painter = painter
        self.rest = rect.adjusted(6, 0, -6, 0)

    def left(self, width: float) -> QRect:
        cell = QRect(self.rest.x(), self.rest.y(), theme().px(width), self.rest.height())
        self.rest.setLeft(cell.right() + 8)
        return cell

    def right(self, width: float) -> QRect:
        cell = QRect(self.rest)
        cell.setLeft(cell.right() - theme().px(width))
        self.rest.setRight(cell.left() - 8)
        return cell

    def share(self, fraction: float) -> float:
        """Gives the width of a fraction of the room that is left."""
        return self.rest.width() * fraction / theme().scale

    def width_of(self, text: str, font: QFont) -> float:
        return (_shaped(text[:200], font, _UNBOUNDED)[1] + 2) / theme().scale

    def text(self, cell: QRect, text: str, font: QFont, color: str, right: bool = False) -> None:
        painter = self.painter
        fitted, width, height = _shaped(text[:200], font, cell.width())
        painter.setFont(font)
        painter.setPen(QColor(color))
        x = cell.right() + 1 - width if right else cell.x()
        painter.drawStaticText(x, cell.y() + (cell.height() - height) // 2, fitted)

    def pill(self, cell: QRect, text: str, fill: str) -> None:
        inset = (cell.height() - theme().px(19)) // 2
        shape, painter = cell.adjusted(0, inset, 0, -inset), self.painter
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(fill))
        painter.drawRoundedRect(shape, 4, 4)
        painter.setFont(theme().pill)
        painter.setPen(QColor(INK))
        painter.drawText(shape, Qt.AlignmentFlag.AlignCenter, text)


class _Model(QStringListModel, Generic[T]):
    """Keeps the items itself and gives Qt blank rows, so that laying out 200 calls no Python."""

    def __init__(self, describe: Callable[[T], str]) -> None:
        super().__init__()
        self.keys: list[str] = []
        self.items: dict[str, T] = {}
        self._describe = describe

    def data(self, index: Index, role: int = 0) -> object:
        return self._describe(self.items[self.keys[index.row()]]) if role in _SPOKEN else None

    def show(self, items: dict[str, T]) -> list[int]:
        """Returns the rows to paint again. When any come or go, Qt paints them all by itself."""
        before, keys = self.items, list(items)
        if keys == self.keys:
            self.items = items
            pairs = enumerate(zip(before.values(), items.values(), strict=True))
            return [row for row, (old, new) in pairs if old is not new]
        self.items = before | items
        if not self._rearranged(keys):
            self.setStringList([])
            self.keys = keys
            self.setStringList([""] * len(keys))
        self.items = items
        return []

    def _rearranged(self, keys: list[str]) -> bool:
        """Moves rows one by one, if few have changed, so that the list keeps its place."""
        wanted, held = set(keys), set(self.keys)
        staying = [key for key in self.keys if key in wanted]
        if not staying or len(wanted ^ held) > _MOST_ROWS_MOVED:
            return False
        if staying != [key for key in keys if key in held]:
            return False
        for row in reversed([row for row, key in enumerate(self.keys) if key not in wanted]):
            self.removeRow(row)
            del self.keys[row]
        for row, key in enumerate(keys):
            if key not in held:
                self.keys.insert(row, key)
                self.insertRow(row)
        return True


class _Delegate(QStyledItemDelegate, Generic[T]):
    def __init__(self, view: "RowList[T]") -> None:
        super().__init__(view)
        self._view = view
        self.pictures: dict[str, tuple[object, QPixmap]] = {}

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        view, rect = self._view, option.rect
        key = view.keys[index.row()]
        if rect.height() <= _TALLEST_PICTURE:
            painter.drawPixmap(rect.topLeft(), self._picture(key, rect.size()))
        else:
            self._draw(painter, rect, key)
        view.paint_running_time(RowPen(painter, rect), view.items[key])

    def _picture(self, key: str, size: QSize) -> QPixmap:
        """Gives a row's cached picture.

        Rows are painted each second and on moving, and seldom change.
        """
        view = self._view
        ratio = view.devicePixelRatioF()
        drawn_from = (view.items[key], self._frame(key), size, ratio, theme())
        kept = self.pictures.pop(key, None)
        if kept is None or kept[0] != drawn_from:
            kept = drawn_from, QPixmap(size * ratio)
            kept[1].setDevicePixelRatio(ratio)
            kept[1].fill(QColor(theme().colors.panel))
            with QPainter(kept[1]) as painter:
                self._draw(painter, QRect(QPoint(0, 0), size), key)
        while len(self.pictures) >= view.height() // size.height() + _PICTURES_OUT_OF_VIEW:
            del self.pictures[next(iter(self.pictures))]
        self.pictures[key] = kept
        return kept[1]

    def _frame(self, key: str) -> str:
        """Gives the color of the frame around a row that is chosen or dragged over."""
        view, colors = self._view, theme().colors
        if key not in (view.chosen_key, view.aimed_key):
            return ""
        return colors.accent if view.hasFocus() or key == view.aimed_key else colors.selected

    def _draw(self, painter: QPainter, rect: QRect, key: str) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if frame := self._frame(key):
            painter.setPen(QColor(frame))
            painter.setBrush(QColor(theme().colors.selected))
            painter.drawRoundedRect(rect.toRectF().adjusted(0.5, 0.5, -0.5, -0.5), 4, 4)
        self._view.paint_row(RowPen(painter, rect), self._view.items[key])

    def helpEvent(
        self, event: QHelpEvent, view: QAbstractItemView, option: QStyleOptionViewItem, index: Index
    ) -> bool:
        """Shows a row's whole text in a tool tip, since the row may cut it short."""
        QToolTip.showText(
            event.globalPos(), plain_tip((index.data() or "").rstrip(", ")), view, option.rect
        )
        return True

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        view = self._view
        return QSize(1, view.row_height(view.items[view.keys[index.row()]]))


class RowList(QListView, Generic[T]):
    """A list that knows its chosen row by key, so only the operator can change which it is."""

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
        self._model = _Model(self.describe)
        self._model.setParent(self)
        self._quiet = False
        self.setAccessibleName(name)
        self.setModel(self._model)
        self._delegate = _Delegate(self)
        self.setItemDelegate(self._delegate)
        # Nothing behind it is then painted, and scrolling moves the rows that stay in view.
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setUniformItemSizes(True)
        self.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        # Left alone, a step is a row, and one long note is taller than the list.
        self.verticalScrollBar().setSingleStep(theme().px(18))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.selectionModel().selectionChanged.connect(self._on_selection)

    def describe(self, item: T) -> str:
        """Gives a row's text for a screen reader, and for finding it by its first letters."""
        raise NotImplementedError

    def paint_row(self, pen: RowPen, item: T) -> None:
        raise NotImplementedError

    def paint_running_time(self, pen: RowPen, item: T) -> None:
        """Paints the one part of a row that changes while its item does not."""

    def redraw(self) -> None:
        """Paints every row afresh, after a change to something besides the items and the theme."""
        self._delegate.pictures.clear()
        self.viewport().update()

    def mark_conflicts(self, keys: Set[str]) -> None:
        if keys != self.in_conflict:
            self.in_conflict = keys
            self.redraw()

    def mark_alerts(self, tags: Mapping[str, str]) -> None:
        if tags != self.tags:
            self.tags = tags
            self.redraw()

    def row_height(self, item: T) -> int:
        return theme().px(ROW_HEIGHT)

    @property
    def keys(self) -> Sequence[str]:
        return self._model.keys

    @property
    def items(self) -> dict[str, T]:
        return self._model.items

    def show_rows(self, items: dict[str, T]) -> None:
        self._quiet = True
        self.setAutoScroll(False)
        for row in self._model.show(items):
            self.update(self._model.index(row))
        self.mark(self.chosen_key)

    def mark(self, key: str, *, scroll: bool = False) -> None:
        """Shows which row is chosen, which may be none of this list's."""
        self._quiet = True
        self.setAutoScroll(False)
        self.chosen_key = key
        index = self.index_of(key)
        selection = self.selectionModel()
        if index != selection.currentIndex() or index.isValid() != selection.hasSelection():
            selection.setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        if scroll and index.isValid():
            self.scrollTo(index)
        self.setAutoScroll(True)
        self._quiet = False

    def take_focus(self) -> None:
        self.setFocus()
        if self.keys and self.chosen_key not in self.items:
            self.setCurrentIndex(self._model.index(0))

    def index_of(self, key: str) -> QModelIndex:
        return self._model.index(self.keys.index(key)) if key in self.items else QModelIndex()

    def key_at(self, point: QPoint) -> str:
        index = self.indexAt(point)
        return self.keys[index.row()] if index.isValid() else ""

    def repaint_right_edge(self, width: int) -> None:
        """Repaints the strip that holds the running times."""
        rect = self.viewport().rect()
        rect.setLeft(rect.right() - theme().px(width))
        self.viewport().update(rect)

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

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(theme().colors.panel))
            if not self.keys:
                painter.setPen(QColor(theme().colors.quiet))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect(), flags, self.when_empty)
        super().paintEvent(event)

    def _ask_for_menu(self) -> None:
        if self.chosen_key in self.items:
            corner = self.visualRect(self.index_of(self.chosen_key)).bottomLeft()
            self.menu_requested.emit(self.chosen_key, self.viewport().mapToGlobal(corner))

    def _on_selection(self) -> None:
        if not self._quiet and (picked := self.selectedIndexes()):
            self.chosen_key = self.keys[picked[0].row()]
            self.chosen.emit(self.chosen_key)
