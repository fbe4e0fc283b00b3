"""The units on the selected call, each with its status, place and time."""

from collections.abc import Mapping
from typing import Final

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent

from cadfallback.dispatch.model.assignment import Assignment, Step
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.incident_status import commanding_unit
from cadfallback.dispatch.model.rescue import rescuers
from cadfallback.wording import capitalized
from ui.desktop.console.live_board import LiveBoard
from ui.desktop.widgets.durations import running_time
from ui.desktop.widgets.row_pen import RowPen
from ui.desktop.widgets.rows import RowList
from ui.desktop.widgets.theme import theme
from ui.desktop.widgets.unit_chip import chip_width, is_pressing, paint_chip, trip_chip

ANSWERED: Final = "✓"
AWAITED: Final = "?"
NO_ANSWER: Final = "NO ANSWER"

_SHORT_MARKS: Final = {"EMERGENCY": "EMER", NO_ANSWER: "NO ANS"}
_GAPS: Final = 34
_TIME_WIDTH: Final = 42
_COLUMN_WIDTH: Final = 290
_WIDEST_CHIP: Final = 110


class CallUnits(RowList[Assignment]):
    """Lists them in the order sent, after the one that has command. Its keys are their names."""

    def __init__(self, live: LiveBoard) -> None:
        super().__init__("Units on the call", "")
        self._live = live
        self._call: Call | None = None
        self._commanding, self._chip_width = "", 0
        self._rescuers: dict[str, Assignment] = {}
        self.roll: Mapping[str, str] = {}
        """How each unit stands in a PAR."""
        self.clicks_choose = False
        """A click only chooses a unit, as in a roll, and does not open its menu."""
        live.ticked.connect(self._tick)

    def show_call(self, call: Call) -> None:
        before, self._call = self._call, call
        is_same = before is not None and before.id == call.id
        helping, self._rescuers = self._rescuers, rescuers(call, self._live.board.rulebook)
        if (
            before
            and helping == self._rescuers
            and is_same
            and before.assignments is call.assignments
            and before.card == call.card
        ):
            return
        trips = {
            one.unit: one for one in call.assignments if one.step and one.unit
        } | self._rescuers
        commanding = commanding_unit(call)
        widest = min(chip_width(max(trips, key=len, default="") + "0"), theme().px(_WIDEST_CHIP))
        has_other_look = (commanding, widest) != (self._commanding, self._chip_width)
        self._commanding, self._chip_width = commanding, widest
        if not is_same:
            self.mark("")
            self.scrollToTop()
        self.show_rows({commanding: trips[commanding], **trips} if commanding in trips else trips)
        if has_other_look:
            self.review()

    def mark_roll(self, roll: Mapping[str, str]) -> None:
        if roll != self.roll:
            self.roll = roll
            self.review()

    def row_height(self) -> int:
        return theme().px(21)

    def columns(self) -> int:
        return max(1, self.width() // theme().px(_COLUMN_WIDTH))

    def appearance(self, item: Assignment) -> object:
        return trip_chip(item, self.tags.get(item.unit, "")), self._words(item), self._chip_width

    def describe(self, item: Assignment) -> str:
        time = running_time(item.known_since, self._live.now)
        return ", ".join(filter(None, (item.unit, *self._words(item), time)))

    def paint_row(self, pen: RowPen, item: Assignment) -> None:
        look, (mark, words) = theme(), self._words(item)
        chip = trip_chip(item, self.tags.get(item.unit, ""))
        width = self._chip_width
        if self._needs_room(pen, item):
            mark, words = _SHORT_MARKS.get(mark, mark), capitalized(item.location)
            width = min(width, chip_width(item.unit + "0"))
        else:
            pen.right(_TIME_WIDTH - 6)
        paint_chip(pen.painter, pen.left(width / look.scale), chip)
        if mark:
            inks = {ANSWERED: look.colors.good, AWAITED: look.colors.warning}
            is_due = mark == capitalized(chip.tag) and not is_pressing(chip.tag)
            ink = look.colors.warning if is_due else inks.get(mark, look.colors.danger)
            cell = pen.left(min(pen.width_of(mark, look.pill), pen.share(1)))
            pen.text(cell, mark, look.pill, ink)
        if pen.rest.width() > look.px(20):
            pen.text(pen.rest, words, look.small, look.colors.text)

    def paint_running_time(self, pen: RowPen, item: Assignment) -> None:
        look, time = theme(), running_time(item.known_since, self._live.now)
        if not self._needs_room(pen, item):
            pen.text(pen.right(_TIME_WIDTH), time, look.small, look.colors.quiet, right=True)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        name = self.key_at(event.position().toPoint())
        is_click = event.button() is Qt.MouseButton.LeftButton and name and name == self.chosen_key
        if is_click and not self.clicks_choose:
            self.menu_requested.emit(name, event.globalPosition().toPoint())

    def _needs_room(self, pen: RowPen, trip: Assignment) -> bool:
        """Whether it is in trouble and its place would be cut. That then takes the time's room."""
        if not trip.location:
            return False
        look, (mark, words) = theme(), self._words(trip)
        if not mark.isupper():
            return False
        to_place = words[: words.lower().rfind(trip.location.lower()) + len(trip.location)]
        wanted = pen.width_of(mark, look.pill) + pen.width_of(to_place, look.small)
        return look.px(wanted + _TIME_WIDTH + _GAPS) + self._chip_width > pen.rect.width()

    def _words(self, trip: Assignment) -> tuple[str, str]:
        """Gives what stands out about the unit, and its status with its place."""
        tag, standing = self.tags.get(trip.unit, ""), self.roll.get(trip.unit, "")
        place = trip.location or (trip.destination if trip.left_scene else "")
        command = "Command" if trip.unit == self._commanding else ""
        command = "Rescue" if trip.unit in self._rescuers else command
        # The chip says "on scene" too, so that is what a narrow table cuts.
        parts = trip.step_words, place
        is_plain = trip.progress is Step.ON_SCENE and not trip.label
        words = ", ".join(filter(None, (command, *(parts[::-1] if is_plain else parts))))
        return tag if tag.isupper() else standing or capitalized(tag), capitalized(words)

    def _tick(self) -> None:
        if self.isVisible():
            self.repaint_right_edge(_TIME_WIDTH + 6)
