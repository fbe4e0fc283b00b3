"""The unit board, as tiles or as a list: each unit's status, and in the list its call and time."""

from collections.abc import Iterable, Mapping, Set
from itertools import starmap
from operator import attrgetter
from typing import Final

from PySide6.QtCore import QMimeData, QPoint, QRect, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QDrag, QKeyEvent, QMouseEvent, QPainter, QPen, QPixmap
from PySide6.QtWidgets import QApplication

from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.model.assignment import STEP_WORDS, Phase
from cadfallback.dispatch.model.unit import STATUS_WORDS, Unit, UnitStatus, name_order
from cadfallback.dispatch.model.unit_groups import FreeCount, Grouping, group_of, grouped
from ui.desktop.console.live_board import LiveBoard
from ui.desktop.pages.dispatch.board.call_list import UNIT_MIME_TYPE
from ui.desktop.pages.dispatch.board.unit_facts import (
    Stacks,
    call_numbers,
    count_texts,
    dotted,
    home_words,
    place_words,
    post_words,
    status_time,
)
from ui.desktop.pages.dispatch.board.unit_folds import FOLDS, Folds
from ui.desktop.widgets.grouped_rows import Group, GroupedRows, Heading
from ui.desktop.widgets.row_pen import UNBOUNDED, RowPen, first_fitting, shaped
from ui.desktop.widgets.theme import BLUE, STATUS_FILLS, theme
from ui.desktop.widgets.unit_chip import (
    Chip,
    UnitState,
    chip_width,
    paint_chip,
    state_of,
    unit_chip,
)

_TIME_WIDTH: Final = 50
_DASH_WIDTH: Final = 8
_BESIDE_NAME_WIDTH: Final = 200
_LEAST_DETAIL_WIDTH: Final = 110
_CLOSE_ROW_HEIGHT: Final = 23
_TILE_MARGIN: Final = 2
_LEAST_TILE_WIDTH: Final = 50
_MOST_TILE_WIDTH: Final = 150
_PAUSE_BETWEEN_NAMES_MS: Final = 1200
_SHORTER_LABELS: Final = {
    STEP_WORDS[Phase.AT_DESTINATION]: "at dest.",
    STEP_WORDS[Phase.WITH_PATIENT]: "patient",
}
_SHORTER_WORDS: Final = {UnitStatus.TRANSPORTING: "transport", UnitStatus.OUT: "out"}
_STANDING: Final = attrgetter("status", "is_busy", "is_assumed", "post")
"""What decides a unit's group and its count, short of a change to the roster."""
_FOLD_KEYS: Final = {fold.key: status for status, fold in FOLDS.items()}


class UnitList(GroupedRows[Unit]):
    """Shows the units. A click on one opens its menu, and a drag carries it to a call."""

    folds_changed = Signal()
    """Units have been folded away or brought out."""

    def __init__(self, live: LiveBoard) -> None:
        # Qt asks for the height of a row before the list has been made.
        self.as_tiles, self.folds = False, Folds()
        super().__init__("Units", "")
        self._live = live
        self.grouping = Grouping.NONE
        self.stacks = Stacks(live.board)
        self.every_unit: dict[str, Unit] = {}
        """With those that are folded away."""
        self._members: dict[str, list[str]] = {}
        self._name_width = 0
        self._pressed: tuple[str, QPoint] | None = None
        self._alike: frozenset[str] = frozenset()
        self._typed = ""
        self._typing = QTimer(self, singleShot=True, interval=_PAUSE_BETWEEN_NAMES_MS)
        live.ticked.connect(self._on_tick)
        live.changed.connect(self._follow_calls)

    @property
    def is_pressed(self) -> bool:
        return self._pressed is not None

    def show_units(self, units: Iterable[Unit]) -> None:
        self.every_unit = {unit.name: unit for unit in units}
        longest, before = max(map(len, self.every_unit), default=0), self._name_width
        self._name_width = 9 * min(max(longest, 3), 9)
        self._place_units()
        if self._name_width != before:
            self.review()

    def change_units(self, units: Mapping[str, Unit]) -> bool:
        """Takes the new state of some of its units, and says whether any count may have changed.

        Unless one needs another place, none moves.
        """
        pairs = ((self.every_unit[name], unit) for name, unit in units.items())
        changes = [(was, now) for was, now in pairs if _STANDING(was) != _STANDING(now)]
        self.every_unit.update(units)
        if any(starmap(self._may_move, changes)):
            self._place_units()
            return True
        self.replace_rows(units)
        counted = [now for was, now in changes if not (was.trips and now.trips)]
        for key in {group_of(unit, self.grouping)[0] for unit in counted} & self.headings.keys():
            self.show_heading(key, self._heading(key, self.headings[key].title))
        return bool(counted)

    def show_as(self, grouping: Grouping, *, as_tiles: bool, is_folding: bool) -> None:
        """Takes effect with the next `show_units`."""
        if (grouping, as_tiles, is_folding) != (self.grouping, self.as_tiles, self.folds.is_on):
            self.show_groups({}, [], {})
            self.grouping, self.as_tiles, self.folds.is_on = grouping, as_tiles, is_folding
            self.folds.tidy()
            self.redraw()

    def folded(self, status: UnitStatus) -> int:
        """Counts the units of that status that are folded away."""
        every_unit = self.every_unit
        return sum(every_unit[name].status is status for name in every_unit.keys() - self.items)

    def toggle_fold(self, status: UnitStatus) -> None:
        self.folds.choose(status, is_open=bool(self.folded(status)))
        self._place_units()

    def tidy(self) -> None:
        """Folds away the units that had only kept their places."""
        self.folds.tidy()
        self._place_units()

    def mark(self, key: str, *, scroll: bool = False) -> None:
        super().mark(key)
        self._bring_out({key})
        super().mark(key, scroll=scroll)

    def mark_alerts(self, tags: Mapping[str, str]) -> None:
        super().mark_alerts(tags)
        self._bring_out(tags.keys())

    def mark_conflicts(self, keys: Set[str]) -> None:
        super().mark_conflicts(keys)
        self._bring_out(keys)

    def _bring_out(self, names: Set[str]) -> None:
        if any(name in self.every_unit and name not in self.items for name in names):
            self._place_units()

    def _may_move(self, was: Unit, now: Unit) -> bool:
        is_in_a_fold = self.folds.is_on and now.status in FOLDS
        is_fold_changed = was.status is not now.status and (
            is_in_a_fold or now.name not in self.items
        )
        return is_fold_changed or group_of(was, self.grouping) != group_of(now, self.grouping)

    def _place_units(self) -> None:
        units = self.every_unit.values()
        shown = self.folds.shown(units, {self.chosen_key, *self.tags, *self.in_conflict})
        items: dict[str, Unit] = {}
        headings: dict[str, Heading] = {}
        groups, self._members = [], {}
        for key, (title, members) in grouped(units, self.grouping).items():
            self._members[key] = names = [unit.name for unit in members]
            if its_own := {unit.name: unit for unit in members if unit.name in shown}:
                items |= its_own
                widths = self._tile_width(names), _heading_width(title, len(names))
                groups.append(Group(key, len(its_own), *widths))
                headings |= {key: self._heading(key, title)} if title else {}
        self.when_empty = (
            "Every unit is folded away.\nOpen them below."
            if units
            else "No units yet.\nAdd them with Units ▾ above,\nor import a roster in Set-up."
        )
        self.show_groups(items, groups, headings)
        self.folds_changed.emit()

    def _tile_width(self, names: Iterable[str]) -> int:
        if not self.as_tiles:
            return 0
        px = theme().px
        needed = max(map(chip_width, names)) + 2 * (px(_TILE_MARGIN) + 1)
        return min(max(needed, px(_LEAST_TILE_WIDTH)), px(_MOST_TILE_WIDTH))

    def _heading(self, key: str, title: str) -> Heading:
        count = FreeCount.of(map(self.every_unit.__getitem__, self._members[key]))
        tone = (
            "warning" if count.is_scarce else "text" if count.assumed or count.unknown else "good"
        )
        return Heading(title, count_texts(count), tone)

    def row_height(self) -> int:
        return theme().px(_CLOSE_ROW_HEIGHT) if self.folds.is_on else super().row_height()

    def appearance(self, item: Unit) -> object:
        if self.as_tiles:
            return self._chip(item)
        status = item.status, item.label, item.is_assumed, item.since, item.known_since
        return item.name, self._name_width, status, self._where(item), item.name in self.tags

    def describe(self, item: Unit) -> str:
        name, stacked = item.name, self.stacks.numbers(item.name)
        facts = (
            name,
            item.status_words,
            call_numbers(item, self._live.board) or item.reason or home_words(item),
            place_words(item),
            post_words(item),
            stacked and f"next {stacked}",
            self.tags.get(name),
            item.roster.crew,
            "in conflict" * (name in self.in_conflict),
        )
        return ", ".join(filter(None, facts))

    def tip(self, item: Unit) -> str:
        """Adds what a tile has no room for: its time, and what its sign means."""
        state = state_of(item)
        passed = "" if item.since is None else f", for {status_time(item, self._live.now)}"
        return f"{self.describe(item)}\n{f'{state.sign} {state.words}'.strip()}{passed}"

    def _chip(self, unit: Unit) -> Chip:
        is_in_doubt = unit.name in self.in_conflict or len(unit.trips) > 1
        return unit_chip(unit, self.tags.get(unit.name) or "conflict" * is_in_doubt)

    def paint_frame(self, painter: QPainter, rect: QRect, color: str) -> None:
        if not self.as_tiles:
            super().paint_frame(painter, rect, color)
            return
        colors, line = theme().colors, theme().px(_TILE_MARGIN)
        painter.setPen(QPen(QColor(colors.text if color == "accent" else colors.accent), line))
        painter.setBrush(QColor(colors.selected))
        inset = line / 2
        painter.drawRoundedRect(rect.toRectF().adjusted(inset, inset, -inset, -inset), 5, 5)

    def paint_row(self, pen: RowPen, item: Unit) -> None:
        look = theme()
        if self.as_tiles:
            # A gap sets the chosen one's frame apart from its fill.
            margin = look.px(_TILE_MARGIN) + (item.name == self.chosen_key)
            cell = pen.rect.adjusted(margin, margin, -margin, -margin)
            paint_chip(pen.painter, cell, self._chip(item))
            return
        # One long name must not crowd out every unit's call.
        width = min(self._name_width, max(36, pen.share(1) - _BESIDE_NAME_WIDTH))
        pen.text(pen.left(width), item.name, look.mono_bold, look.colors.text)
        _paint_status(pen, item)
        pen.right(_TIME_WIDTH if item.since is not None else _DASH_WIDTH)
        first, tone, more = self._where(item)
        if pen.width_of(dotted(first, *more), look.small) > pen.share(1):
            first, *more = (text.replace("Station ", "Sta ") for text in (first, *more))
        width = min(pen.width_of(first, look.small), pen.share(1))
        pen.text(pen.left(width), first, look.small, getattr(look.colors, tone))
        # A place that is cut to a few letters says nothing.
        if pen.share(1) < _LEAST_DETAIL_WIDTH:
            shorter = [dotted(*more[:count]) for count in range(len(more), -1, -1)]
            more = [first_fitting(shorter, look.small, pen.rest.width())]
        pen.text(pen.rest, dotted(*more), look.small, look.colors.quiet)

    def _where(self, unit: Unit) -> tuple[str, str, list[str]]:
        """Gives what most needs saying beside a unit, the name of its color, and the rest."""
        numbers, stacked = call_numbers(unit, self._live.board), self.stacks.numbers(unit.name)
        facts = unit.reason, stacked and f"next {stacked}", post_words(unit), place_words(unit)
        if tag := self.tags.get(unit.name):
            first = f"▲ {tag} {numbers}" if tag.islower() else f"▲ {tag}"
            return first, "danger" if tag.isupper() else "warning", list(facts)
        if unit.name in self.in_conflict or unit.trips[1:]:
            return f"▲ {numbers or 'conflict'}", "warning", list(facts)
        if numbers:
            return numbers, "text", list(facts)
        return dotted(*facts) or home_words(unit), "quiet", []

    def paint_running_time(self, pen: RowPen, item: Unit) -> None:
        if not self.as_tiles:
            look, passed = theme(), status_time(item, self._live.now)
            color = look.colors.warning if item.name in self.tags else look.colors.text
            pen.text(pen.right(_TIME_WIDTH), passed, look.mono, color, right=True)

    def _follow_calls(self, update: BoardUpdate) -> None:
        """Follows what rows show besides their own units."""
        if self.stacks.follow(update) or self._alike != self._live.board.alike_numbers:
            self._alike = self._live.board.alike_numbers
            self.review()

    def _on_tick(self) -> None:
        if not self.as_tiles:
            self.repaint_right_edge(_TIME_WIDTH + 8)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.text() in _FOLD_KEYS and self.folds.is_on and not self._typing.isActive():
            self.toggle_fold(_FOLD_KEYS[event.text()])
            return
        if not (event.text().isprintable() and event.text()) and event.key() != Qt.Key.Key_Shift:
            self._typing.stop()
        super().keyPressEvent(event)

    def keyboardSearch(self, search: str) -> None:
        """Chooses the unit whose name is being typed, even if it is folded away."""
        if letter := search.strip().upper():
            so_far = self._typed if self._typing.isActive() else ""
            self._typed = so_far + letter
            # One letter, repeated, goes through the names that it starts.
            if not (name := self._named(self._typed)) and so_far == letter:
                name = self._named(letter)
                self._typed = letter
            self._typing.start()
            if name:
                self.mark(name, scroll=True)
                self.chosen.emit(name)

    def _named(self, typed: str) -> str:
        """Finds that name, with or without its zeros, or else the next that starts so."""
        if typed in self.every_unit:
            return typed
        start = self.currentIndex().row() + (len(typed) == 1)
        names = [*self.keys[start:], *self.keys[:start], *self.every_unit]
        alike = (name for name in names if name_order(name) == name_order(typed))
        return next(alike, "") or next((name for name in names if name.startswith(typed)), "")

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


def _heading_width(title: str, size: int) -> int:
    """Leaves room for any count, so that a new one moves nothing."""
    look, count = theme(), f"{size} free of {size}"
    width = shaped(title, look.bold, UNBOUNDED).width + shaped(count, look.small, UNBOUNDED).width
    return width + look.px(18) if title else 0


def _paint_status(pen: RowPen, unit: Unit) -> None:
    words = _SHORTER_WORDS.get(unit.status, STATUS_WORDS[unit.status])
    state, cell = state_of(unit), pen.left(88)
    if unit.is_assumed:
        words = "assumed" if unit.status is UnitStatus.AVAILABLE else f"≈ {words}"
    else:
        words = _SHORTER_LABELS.get(unit.label, unit.label) or words
    if state in (UnitState.BUSY, UnitState.ASSUMED):
        paint_chip(pen.painter, cell, Chip(words.upper(), state))
    else:
        pen.pill(cell, words.upper(), STATUS_FILLS[unit.status])
