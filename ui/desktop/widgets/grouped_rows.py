"""A painted list whose rows may be tiles, and may stand in groups under headings."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from typing import Final, NamedTuple, TypeVar

from PySide6.QtCore import QModelIndex, QPoint, QRect, Qt
from PySide6.QtGui import QPainter, QPaintEvent

from ui.desktop.widgets.placed_rows import Hint, Move, Place
from ui.desktop.widgets.row_model import Index
from ui.desktop.widgets.row_pen import RowPen, first_fitting
from ui.desktop.widgets.rows import RowList
from ui.desktop.widgets.theme import theme

T = TypeVar("T")

_HEADING_HEIGHT: Final = 20
_GAP_BETWEEN_GROUPS: Final = 10
_BAR_WIDTH: Final = 10


class Group(NamedTuple):
    """So many rows, in the order of the list."""

    key: str
    size: int
    tile_width: int = 0
    """The least, in pixels. Without one, each row has a line."""
    heading_width: int = 0
    """The least, in pixels. Without one, the group has no heading."""


class Heading(NamedTuple):
    title: str
    remarks: Sequence[str]
    """The first that fits is shown."""
    tone: str


class Arrangement(NamedTuple):
    places: list[Place]
    headings: dict[str, Place]
    height: int


def arranged(groups: Sequence[Group], width: int, row_height: int) -> Arrangement:
    """Places the groups down the page, and side by side where each needs only part of a line."""
    places: list[Place] = []
    headings: dict[str, Place] = {}
    left, top, bottom = width, 0, 0
    for key, size, tile_width, heading_width in groups:
        columns = max(1, width // tile_width) if tile_width else 1
        each, above = width // columns, theme().px(_HEADING_HEIGHT) if heading_width else 0
        needed = min(width, max(min(size, columns) * each, heading_width))
        if size >= columns or left + needed > width:
            left, top = 0, bottom
        elif beside := next(reversed(headings), None):
            x, y, _, height = headings[beside]
            headings[beside] = x, y, left - x, height
        if above:
            headings[key] = left, top, width - left, above
        for row in range(size):
            line, column = divmod(row, columns)
            places.append((left + column * each, top + above + line * row_height, each, row_height))
        bottom = places[-1][1] + row_height
        left += width if size >= columns else needed + theme().px(_GAP_BETWEEN_GROUPS)
    return Arrangement(places, headings, bottom)


class GroupedRows(RowList[T]):
    """Headings are painted between the rows and are not among them, so no key stops on one."""

    def __init__(self, name: str, when_empty: str) -> None:
        self._groups: Sequence[Group] = ()
        self._headings: dict[str, Heading] = {}
        self._arrangement = Arrangement([], {}, 0)
        super().__init__(name, when_empty)

    @property
    def headings(self) -> Mapping[str, Heading]:
        return self._headings

    def show_groups(
        self, items: dict[str, T], groups: Sequence[Group], headings: Mapping[str, Heading]
    ) -> None:
        is_regrouped, self._groups = groups != self._groups, groups
        for key, heading in headings.items():
            self.show_heading(key, heading)
        self._headings = dict(headings)
        self.show_rows(items)
        if is_regrouped:
            self.arrange()

    def show_heading(self, key: str, heading: Heading) -> None:
        if heading != self._headings.get(key):
            self._headings[key] = heading
            if key in self._arrangement.headings:
                self._viewport.update(self._heading_rect(key))

    def arrange(self) -> None:
        before = self._arrangement.headings
        # Tiles leave room for the scroll bar, so that its coming moves none of them.
        has_tiles = any(group.tile_width for group in self._groups)
        width = self.width() - _BAR_WIDTH if has_tiles else self._viewport.width()
        self._arrangement = arranged(self._groups, max(1, width), self.row_height())
        self._tops = [top for _, top, _, _ in self._arrangement.places]
        if self._arrangement.headings != before:
            self._viewport.update()
        self._bar.setPageStep(room := self._viewport.height())
        self._bar.setRange(0, max(0, self._arrangement.height - room))
        self.follow_view()

    def rows_in_view(self) -> range:
        top = self._bar.value()
        end = bisect_left(self._tops, top + self._viewport.height())
        return range(bisect_right(self._tops, top - self.row_height()), min(end, len(self.keys)))

    def _place(self, row: int, width: int, scrolled: int) -> Place:
        left, top, width, height = self._arrangement.places[row]
        return left, top - scrolled, width, height

    def _heading_rect(self, key: str) -> QRect:
        return QRect(*self._arrangement.headings[key]).translated(0, -self._bar.value())

    def visualRect(self, index: Index) -> QRect:
        is_placed = 0 <= index.row() < len(self._tops)
        return QRect(*self._place(index.row(), 0, self._bar.value())) if is_placed else QRect()

    def indexAt(self, point: QPoint) -> QModelIndex:
        scrolled = self._bar.value()
        rows = (
            r for r in self.rows_in_view() if QRect(*self._place(r, 0, scrolled)).contains(point)
        )
        return self._model.index(next(rows, -1))

    def scrollTo(self, index: Index, hint: Hint = Hint.EnsureVisible) -> None:
        """Scrolls to a row, and to any heading just above it."""
        if 0 <= index.row() < len(self._tops) and not self._quiet:
            top, value = self._tops[index.row()], self._bar.value()
            if top < value or hint is Hint.PositionAtTop:
                self._bar.setValue(top - theme().px(_HEADING_HEIGHT))
            else:
                self._bar.setValue(max(value, top + self.row_height() - self._viewport.height()))

    def moveCursor(self, action: Move, modifiers: Qt.KeyboardModifier) -> QModelIndex:
        row, last = self.currentIndex().row(), len(self._tops) - 1
        if row < 0 or action is Move.MoveHome:
            return self._model.index(0)
        if action is Move.MoveEnd:
            return self._model.index(last)
        if action in (Move.MoveLeft, Move.MoveRight):
            step = (1 if action is Move.MoveRight else -1) * bool(self._groups[0].tile_width)
            return self._model.index(max(0, min(row + step, last)))
        is_page = action in (Move.MovePageUp, Move.MovePageDown)
        far = max(1, self._viewport.height() - 2 * self.row_height()) if is_page else 1
        if action in (Move.MoveUp, Move.MovePrevious, Move.MovePageUp):
            other = max(0, bisect_right(self._tops, self._tops[row] - far) - 1)
        else:
            other = min(last, bisect_left(self._tops, self._tops[row] + far))
        return self._model.index(self._nearest_on_line(other, row))

    def _nearest_on_line(self, other: int, row: int) -> int:
        """Gives the row on the other's line that is most nearly above or below this one."""
        places, top = self._arrangement.places, self._tops[other]
        line = range(bisect_left(self._tops, top), bisect_right(self._tops, top))
        middle = 2 * places[row][0] + places[row][2]
        return min(line, key=lambda one: abs(2 * places[one][0] + places[one][2] - middle))

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        if self._arrangement.headings:
            self._viewport.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self._arrangement.headings:
            with QPainter(self._viewport) as painter:
                for key in self._arrangement.headings:
                    if event.region().intersects(rect := self._heading_rect(key)):
                        self.paint_heading(RowPen(painter, rect), self._headings[key])

    def paint_heading(self, pen: RowPen, heading: Heading) -> None:
        look = theme()
        pen.rest.adjust(-4, look.px(3), 2, 0)
        least = pen.width_of(heading.remarks[-1], look.small) + 8
        width = min(pen.width_of(heading.title, look.bold), pen.share(1) - least)
        pen.text(pen.left(width), heading.title, look.bold, look.colors.text)
        remark = first_fitting(heading.remarks, look.small, pen.rest.width())
        pen.text(pen.rest, remark, look.small, getattr(look.colors, heading.tone))

    def tip_at(self, point: QPoint) -> tuple[str, QRect]:
        for key in self._arrangement.headings:
            if (rect := self._heading_rect(key)).contains(point):
                return f"{self._headings[key].title}: {self._headings[key].remarks[0]}", rect
        return super().tip_at(point)
