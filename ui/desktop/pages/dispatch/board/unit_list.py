"""The unit board: each unit's status, its call, and how long it has been so."""

from operator import attrgetter
from typing import Final

from PySide6.QtCore import QMimeData, QPoint, Qt
from PySide6.QtGui import QDrag, QMouseEvent, QPainter, QPixmap
from PySide6.QtWidgets import QApplication

from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.model.assignment import STEP_WORDS, Phase
from cadfallback.dispatch.model.stations import station_text
from cadfallback.dispatch.model.unit import STATUS_WORDS, Unit, UnitStatus
from cadfallback.places.place import zone_text
from ui.desktop.console.live_board import LiveBoard
from ui.desktop.pages.dispatch.board.call_list import UNIT_MIME_TYPE
from ui.desktop.widgets.durations import running_time
from ui.desktop.widgets.row_pen import RowPen
from ui.desktop.widgets.rows import RowList
from ui.desktop.widgets.theme import BLUE, STATUS_FILLS, theme

_TIME_WIDTH: Final = 50
_DASH_WIDTH: Final = 8
_BESIDE_NAME_WIDTH: Final = 200
_SHORTER_LABELS: Final = {STEP_WORDS[Phase.AT_DESTINATION]: "at dest."}
_SHORTER_WORDS: Final = {UnitStatus.TRANSPORTING: "transport", UnitStatus.OUT: "out"}


class UnitList(RowList[Unit]):
    """Lists the units. A click on one opens its menu, and a drag carries it to a call."""

    def __init__(self, live: LiveBoard) -> None:
        super().__init__(
            "Units", "No units yet.\nAdd them with Units ▾ above,\nor import a roster in Set-up."
        )
        self._live = live
        self._name_width = 0
        self._pressed: tuple[str, QPoint] | None = None
        self._alike: frozenset[str] = frozenset()
        live.ticked.connect(self._on_tick)
        live.changed.connect(self._follow_numbers)

    def show_units(self, units: list[Unit]) -> None:
        by_name = dict(zip(map(attrgetter("roster.key"), units), units, strict=True))
        longest, before = max(map(len, by_name), default=0), self._name_width
        self._name_width = 9 * min(max(longest, 3), 9)
        self.show_rows(by_name)
        if self._name_width != before:
            self.review()

    def appearance(self, item: Unit) -> object:
        status = item.status, item.label, item.since, item.known_since
        return item.name, self._name_width, status, self._where(item), item.name in self.tags

    def describe(self, item: Unit) -> str:
        conflict = ", in conflict" if item.name in self.in_conflict else ""
        facts = (
            item.name,
            item.status_words,
            _call_or_home(item, self._live.board),
            self.tags.get(item.name),
        )
        return ", ".join(filter(None, (*facts, item.roster.crew))) + conflict

    def paint_row(self, pen: RowPen, item: Unit) -> None:
        look = theme()
        colors = look.colors
        # One long name must not crowd out every unit's call.
        width = min(self._name_width, max(36, pen.share(1) - _BESIDE_NAME_WIDTH))
        pen.text(pen.left(width), item.name, look.mono_bold, colors.text)
        words = _SHORTER_LABELS.get(item.label, item.label) or _SHORTER_WORDS.get(
            item.status, STATUS_WORDS[item.status]
        )
        pen.pill(pen.left(88), words.upper(), STATUS_FILLS[item.status])
        pen.right(_TIME_WIDTH if item.since is not None else _DASH_WIDTH)
        where, tone = self._where(item)
        if pen.width_of(where, look.small) > pen.share(1):
            where = where.replace("Station ", "Sta ", 1)
        pen.text(pen.rest, where, look.small, getattr(colors, tone))

    def _where(self, unit: Unit) -> tuple[str, str]:
        """Gives what most needs saying beside a unit, and the name of its color."""
        if tag := self.tags.get(unit.name):
            number = f" {unit.call.short_number}" if unit.call and tag.islower() else ""
            return f"▲ {tag}{number}", "danger" if tag.isupper() else "warning"
        where = _call_or_home(unit, self._live.board)
        if unit.name in self.in_conflict:
            return f"▲ {where.removeprefix('▲ ') if unit.trips else 'conflict'}", "warning"
        return where, "warning" if unit.trips[1:] else "text" if unit.trips else "quiet"

    def paint_running_time(self, pen: RowPen, item: Unit) -> None:
        look, passed = theme(), running_time(item.since, self._live.now)
        # With no time given, it has been so at least since it was entered.
        passed += "+" if item.since is not None and item.known_since is None else ""
        color = look.colors.warning if item.name in self.tags else look.colors.text
        pen.text(pen.right(_TIME_WIDTH), passed, look.mono, color, right=True)

    def _follow_numbers(self) -> None:
        if self._alike != self._live.board.alike_numbers:
            self._alike = self._live.board.alike_numbers
            self.review()

    def _on_tick(self) -> None:
        self.repaint_right_edge(_TIME_WIDTH + 8)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        name = self.key_at(point)
        self._pressed = (
            (name, point) if name and event.button() is Qt.MouseButton.LeftButton else None
        )
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None:
            name, start = self._pressed
            moved = (event.position().toPoint() - start).manhattanLength()
            if moved >= QApplication.startDragDistance():
                self._pressed = None
                self._drag(name)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, self._pressed = self._pressed, None
        super().mouseReleaseEvent(event)
        if pressed is not None and pressed[0] in self.items:
            self.menu_requested.emit(pressed[0], event.globalPosition().toPoint())

    def _drag(self, name: str) -> None:
        picture = QPixmap(theme().px(24 + 9 * len(name)), theme().px(21))
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            RowPen(painter, picture.rect()).pill(picture.rect(), name, BLUE)
        drag = QDrag(self)
        drag.setMimeData(unit_mime_data(name))
        drag.setPixmap(picture)
        drag.exec(Qt.DropAction.CopyAction)


def unit_mime_data(name: str) -> QMimeData:
    data = QMimeData()
    data.setData(UNIT_MIME_TYPE, name.encode())
    return data


def _call_or_home(unit: Unit, board: Board) -> str:
    if unit.trips:
        numbers = " ".join(board.shown_number(trip.call) for trip in unit.trips)
        return f"▲ {numbers}" if unit.trips[1:] else numbers
    roster = unit.roster
    home = roster.agency or zone_text(roster.zone) or station_text(roster.station)
    return unit.reason or home or roster.kind
