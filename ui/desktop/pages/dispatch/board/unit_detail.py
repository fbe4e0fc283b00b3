"""The selected unit: its status, call, place, crew, post and stacked calls, and its history."""

from collections.abc import Iterator
from typing import Final, NamedTuple

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from cadfallback.clock import time_of_day
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.model.stations import station_text
from cadfallback.dispatch.model.unit import Unit
from cadfallback.dispatch.units.history import UnitEntry, unit_history
from cadfallback.errors import Problem
from cadfallback.places.place import zone_text
from ui.desktop.console.console import Console
from ui.desktop.pages.dispatch.board.unit_facts import (
    Stacks,
    dotted,
    place_words,
    post_words,
    status_time,
)
from ui.desktop.widgets.controls import OneLine, button, column, fill, row, rule
from ui.desktop.widgets.row_pen import RowPen
from ui.desktop.widgets.rows import RowList
from ui.desktop.widgets.theme import theme

_LINE_HEIGHT: Final = 16
_FEW_LINES: Final = 4
_MANY_LINES: Final = 14
_FEW_ENTRIES: Final = 4
_MANY_ENTRIES: Final = 100


class _Line(NamedTuple):
    text: str
    tone: str = "text"
    time: str = ""


class _Lines(RowList[_Line]):
    def sizeHint(self) -> QSize:
        return QSize(0, self.maximumHeight())

    def row_height(self) -> int:
        return theme().px(_LINE_HEIGHT)

    def describe(self, item: _Line) -> str:
        return f"{item.time} {item.text}".strip()

    def paint_row(self, pen: RowPen, item: _Line) -> None:
        look = theme()
        pen.rest.adjust(-2, 0, 4, 0)
        if item.time:
            when = pen.left(pen.width_of(item.time, look.small))
            pen.text(when, item.time, look.small, look.colors.quiet)
        pen.text(pen.rest, item.text, look.small, getattr(look.colors, item.tone))


class UnitDetail(QWidget):
    """It has no room while no unit is selected, and the same room whichever is."""

    def __init__(self, console: Console, stacks: Stacks) -> None:
        super().__init__()
        self._console, self._stacks = console, stacks
        self._history: dict[str, _Line] = {}
        self._is_long = self._is_length_chosen = False
        self.title, self.lines = OneLine("", "strong"), _Lines("The selected unit", "")
        self.lines.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._more = button("More", self._toggle_length, "link")
        close = button("✕", lambda: console.unit_selection.select(""), "link")
        close.setAccessibleName("Close the selected unit")
        close.setToolTip("Esc, among the units")
        heading = row(self.title, self._more, close, spacing=0, grow=[self.title])
        heading.setContentsMargins(4, 0, 0, 0)
        fill(self, column(rule(), heading, self.lines, spacing=1, grow=[self.lines]))
        self._take_room()
        self.hide()
        console.unit_selection.changed.connect(self._on_selection)
        console.live.changed.connect(self._on_update)
        console.live.ticked.connect(self._show_title)

    @property
    def _unit(self) -> Unit | None:
        return self._console.board.units.get(self._console.unit_selection.name)

    def showEvent(self, event: QShowEvent) -> None:
        self._console.live.after_paint.add(self._read_history)

    def _on_selection(self) -> None:
        self._history = {}
        self.lines.verticalScrollBar().setValue(0)
        self._show_unit()

    def _on_update(self, update: BoardUpdate) -> None:
        name = self._console.unit_selection.name
        if name and (update.unit_names is None or update.lists or name in update.unit_names):
            self._show_unit()
        elif name and update.calls:
            self._show_lines()

    def _show_unit(self) -> None:
        self.setVisible(self._unit is not None)
        self._show_title()
        self._show_lines()
        self._console.live.after_paint.add(self._read_history)

    def _show_title(self) -> None:
        if unit := self._unit:
            passed = "" if unit.since is None else status_time(unit, self._console.live.now)
            self.title.say(dotted(unit.name, unit.status_words, passed))

    def _show_lines(self) -> None:
        facts = enumerate(self._facts(unit)) if (unit := self._unit) else ()
        self.lines.show_rows({str(place): line for place, line in facts} | self._history)

    def _facts(self, unit: Unit) -> Iterator[_Line]:
        """Yields two lines at most, or a line for each fact once there is room."""
        number, roster = self._console.board.shown_number, unit.roster
        calls = [f"{number(trip.call)} {trip.call.card.type}" for trip in unit.trips]
        stacked = [
            f"next {number(call)} {call.card.summary if self._is_long else call.card.type}"
            for call in self._stacks.calls.get(unit.name, ())
        ]
        now = [*calls, unit.reason, place_words(unit)]
        standing = [*stacked, post_words(unit), roster.crew and f"crew {roster.crew}"]
        home = dotted(
            roster.kind, roster.agency, station_text(roster.station), zone_text(roster.zone)
        )
        if self._is_long:
            texts = [*now, *standing, home]
        else:
            texts = [dotted(*now), dotted(*standing, "" if unit.trips else home)]
        return (_Line(text) for text in texts if text)

    def _read_history(self) -> None:
        if self.isVisible() and (unit := self._unit):
            most = _MANY_ENTRIES if self._is_long else _FEW_ENTRIES
            try:
                entries = unit_history(self._console.context, unit.name, most)
                self._history = {one.entry.id: self._line(one, unit) for one in entries}
            except Problem as problem:
                self._history = {"fault": _Line(f"No history: {problem}", "warning")}
            self._show_lines()

    def _line(self, one: UnitEntry, unit: Unit) -> _Line:
        live, entry = self._console.live, one.entry
        time = "no time" if entry.untimed else time_of_day(entry.at, live.zone, live.now)
        text = one.text.removeprefix(f"{unit.name} ")
        return _Line(f"(struck) {text}" if entry.withdrawn else text, "quiet", time)

    def suit_room(self, *, is_ample: bool) -> None:
        """Shows more on a tall screen, until the operator has chosen."""
        if not self._is_length_chosen and is_ample != self._is_long:
            self._switch_length()

    def _toggle_length(self) -> None:
        self._is_length_chosen = True
        self._switch_length()

    def _switch_length(self) -> None:
        self._is_long = not self._is_long
        self._more.setText("Less" if self._is_long else "More")
        self._take_room()
        self._show_unit()

    def _take_room(self) -> None:
        line = self.lines.row_height()
        self.lines.setMinimumHeight(2 * line)
        self.lines.setMaximumHeight(line * (_MANY_LINES if self._is_long else _FEW_LINES))
        bars = Qt.ScrollBarPolicy
        self.lines.setVerticalScrollBarPolicy(
            bars.ScrollBarAsNeeded if self._is_long else bars.ScrollBarAlwaysOff
        )
