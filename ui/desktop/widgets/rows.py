"""Lists whose rows come and go under the operator without disturbing them."""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from typing import Final, Generic, TypeVar, cast

from PySide6.QtCore import (
    QItemSelection,
    QItemSelectionModel,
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
)
from PySide6.QtWidgets import (
    QAbstractItemView,
    QListView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QToolTip,
)

from ui.desktop.widgets.controls import plain_tip
from ui.desktop.widgets.placed_rows import Place, PlacedRows
from ui.desktop.widgets.row_model import Index
from ui.desktop.widgets.row_pen import RowPen
from ui.desktop.widgets.theme import theme

T = TypeVar("T")

ROW_HEIGHT: Final = 27

_TALLEST_PICTURE: Final = 100


@dataclass(slots=True)
class _Cell(Generic[T]):
    """A row that is in view, as it is on the screen or is about to be."""

    item: T
    appearance: object
    frame: str
    place: Place
    picture: QPixmap | None = None

    def looks_like(self, other: "_Cell[T]") -> bool:
        is_same_size = self.place[2:] == other.place[2:]
        return is_same_size and (self.appearance, self.frame) == (other.appearance, other.frame)


class _Tips(QStyledItemDelegate):
    def helpEvent(
        self, event: QHelpEvent, view: QAbstractItemView, option: QStyleOptionViewItem, index: Index
    ) -> bool:
        """Shows a row's whole text in a tool tip, since the row may cut it short."""
        tip, rect = cast("RowList[object]", view).tip_at(event.pos())
        QToolTip.showText(event.globalPos(), plain_tip(tip), view, rect)
        return True


class RowList(PlacedRows[T]):
    """A list that knows its chosen row by key, so only the operator can change which it is.

    It paints its rows itself. Only a row in view whose appearance has changed is drawn, and one
    that has just moved is copied from its picture.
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
        self._cells: dict[str, _Cell[T]] = {}
        self._painted: dict[str, _Cell[T]] = {}
        """Those last painted, so that scrolling away and back before a paint draws nothing."""
        self._drawn_with: object = None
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

    def paint_row(self, pen: RowPen, item: T) -> None:
        raise NotImplementedError

    def paint_running_time(self, pen: RowPen, item: T) -> None:
        """Paints the one part of a row that changes while its item does not."""

    def appearance(self, item: T) -> object:
        """Gives all that a row is painted from. It is asked of a new item, and by `review`."""
        return item

    def tip(self, item: T) -> str:
        return self.describe(item).rstrip(", ")

    def tip_at(self, point: QPoint) -> tuple[str, QRect]:
        """Gives the tool tip there, and the part of the list that it holds for."""
        key = self.key_at(point)
        return self.tip(self.items[key]) if key else "", self.visualRect(self.index_of(key))

    def row_height(self) -> int:
        return theme().px(ROW_HEIGHT)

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
        for key in items.keys() & self.items.keys():
            self.items[key] = item = items[key]
            if (old := self._cells.get(key)) and old.item is not item:
                self._cells[key] = cell = _Cell(item, self.appearance(item), old.frame, old.place)
                if cell.looks_like(old):
                    cell.picture = old.picture
                else:
                    self._viewport.update(*cell.place)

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

    def repaint_right_edge(self, width: int) -> None:
        """Repaints the strip of each column that holds the running times."""
        each, strip = self._viewport.width() // self._columns, theme().px(width) + 1
        for column in range(self._columns if self._cells else 0):
            self._viewport.update((column + 1) * each - strip, 0, strip, self._viewport.height())

    def follow_view(self) -> None:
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
            top, bottom = event.rect().top(), event.rect().bottom()
            for cell in self._cells.values():
                _, y, _, height = cell.place
                if top - height < y <= bottom and region.intersects(rect := QRect(*cell.place)):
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
            self.paint_frame(painter, rect, cell.frame)
        self.paint_row(RowPen(painter, rect), cell.item)

    def paint_frame(self, painter: QPainter, rect: QRect, color: str) -> None:
        """Paints what is behind a row that is chosen or dragged over."""
        painter.setPen(QColor(getattr(theme().colors, color)))
        painter.setBrush(QColor(theme().colors.selected))
        painter.drawRoundedRect(rect.toRectF().adjusted(0.5, 0.5, -0.5, -0.5), 4, 4)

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
