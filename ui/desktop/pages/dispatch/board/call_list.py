"""A list of calls: pending, active, or found by a search."""

from collections.abc import Iterator, Mapping, Sequence
from operator import attrgetter
from typing import Final

from msgspec.structs import replace
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDragLeaveEvent, QDragMoveEvent, QDropEvent

from cadfallback.agency.entries import CallType
from cadfallback.clock import local
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.calls.priorities import typed_words
from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.card import RESPONSE_FIELDS, SAFETY_FLAGS
from ui.desktop.console.live_board import LiveBoard
from ui.desktop.pages.dispatch.board.call_row import (
    MOST_CHIPS,
    CallRow,
    Mark,
    remark_on,
    state_marks,
)
from ui.desktop.widgets.durations import running_time
from ui.desktop.widgets.row_pen import RowPen
from ui.desktop.widgets.rows import RowList
from ui.desktop.widgets.theme import priority_fill, theme
from ui.desktop.widgets.unit_chip import trip_chip

UNIT_MIME_TYPE: Final = "application/x-cadfallback-unit"
_ID, _NUMBER = attrgetter("id"), attrgetter("number")
_TIME_WIDTH: Final = 50
_UNREAD: Final = Mark("● NOTE", "warning", "●")


class CallList(RowList[Call]):
    unit_dropped = Signal(str, str)
    """Carries the call's id and the unit's name."""
    _row_height = 0

    def __init__(self, live: LiveBoard, name: str, when_empty: str) -> None:
        super().__init__(name, when_empty)
        self._live = live
        self._longest = 0
        self._unit_tags: Mapping[str, str] = {}
        self.proposals: Mapping[str, Mark] = {}
        """Whom to send, for some of the waiting calls."""
        self._alike: frozenset[str] = frozenset()
        # A bar that came and went would change the width, and every row would be drawn again.
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        bar = self.verticalScrollBar()
        bar.setEnabled(False)
        bar.rangeChanged.connect(lambda _, most: bar.setEnabled(most > 0))
        self.setAcceptDrops(True)
        live.ticked.connect(self._on_tick)
        live.changed.connect(self._on_update)

    def show_calls(self, calls: Sequence[Call]) -> bool:
        """Shows the calls, and says whether anything about them has changed."""
        if list(calls) == list(self.items.values()):
            return False
        # Positions' codes differ in length, and the columns must not.
        before, self._longest = self._longest, max(map(len, map(_NUMBER, calls)), default=0)
        self.show_rows(dict(zip(map(_ID, calls), calls, strict=True)))
        if self._longest != before:
            self.review()
        return True

    def row_height(self) -> int:
        return self._row_height or super().row_height()

    def set_row_height(self, height: int) -> None:
        if height != self.row_height():
            self._row_height = height
            self.arrange()

    def mark_units(self, tags: Mapping[str, str]) -> None:
        if tags != self._unit_tags:
            self._unit_tags = tags
            self.review()

    def mark_proposals(self, proposals: Mapping[str, Mark]) -> None:
        if proposals != self.proposals:
            self.proposals = proposals
            self.review()

    def out_of_sight(self) -> tuple[list[Call], list[Call]]:
        """Lists the calls that are scrolled above the view and below it, by half a row or more."""
        row, top = self.row_height(), self.verticalScrollBar().value()
        first, end = ((edge + row // 2) // row for edge in (top, top + self.viewport().height()))
        calls = list(self.items.values())
        return calls[:first], calls[end:]

    def has_news(self, call: Call) -> bool:
        """Whether it has a change that nobody has acknowledged, or units and an unread note."""
        is_active = call.status is CallStatus.ACTIVE
        return call.unacknowledged is not None or (is_active and self._has_unread(call))

    def appearance(self, item: Call) -> object:
        board = self._live.board
        number = board.shown_number(item), item.number, self._longest
        priority = item.priority_tag, board.rulebook.rank(item)
        time = item.received_at, item.untimed, self._live.zone, item.id in self.tags
        return number, priority, self.row_of(item), time

    def describe(self, item: Call) -> str:
        parts = item.card.summary, f"priority {item.priority_words}", item.number
        return ", ".join(filter(None, (*parts, *self.row_of(item).words))).replace(
            _UNREAD.text, "unread note"
        )

    def paint_row(self, pen: RowPen, item: Call) -> None:
        rank = self._live.board.rulebook.rank(item)
        pen.pill(pen.left(29), item.priority_tag, priority_fill(rank))
        self._paint_number_and_time(pen, item)
        self.row_of(item).paint(pen)

    def row_of(self, call: Call) -> CallRow:
        remark, tags = remark_on(call, self.proposals.get(call.id)), self._unit_tags
        trips = [] if remark else call.open_assignments
        if tags:
            # A unit that an alert is about must not be among those that are only counted.
            trips.sort(
                key=lambda trip: (not tags.get(trip.unit, "").isupper(), trip.unit not in tags)
            )
        chips = tuple(trip_chip(trip, tags.get(trip.unit, "")) for trip in trips[:MOST_CHIPS])
        kind, marks = call.card.type or "(no type)", tuple(self._marks(call, remark))
        typed = typed_words(call.card, self._live.descriptions(CallType).get(kind, ""))
        return CallRow(kind, call.card.location, marks, remark, chips, len(trips), typed)

    def _marks(self, call: Call, remark: Mark | None) -> Iterator[Mark]:
        if dangers := self._dangers(call):
            more = f" +{len(dangers) - 1}" if dangers[1:] else ""
            yield Mark(f"▲ {' · '.join(dangers)}", "danger", f"▲ {dangers[0]}{more}")
        if self._has_unread(call):
            yield _UNREAD
        for tag in (self.tags.get(call.id), "conflict" * (call.id in self.in_conflict)):
            if tag and not (remark and tag in remark.text):
                yield Mark(f"▲ {tag}", "warning")
        yield from state_marks(call)

    def _dangers(self, call: Call) -> list[str]:
        """Lists the safety flags, the worst first. A premise hazard counts as that flag."""
        is_hazardous = call.card.hazard or call.id in self._live.board.hazardous
        card = replace(call.card, hazard=is_hazardous)
        flags = (flag for flag in RESPONSE_FIELDS if flag in SAFETY_FLAGS and getattr(card, flag))
        return [SAFETY_FLAGS[flag].upper() for flag in flags] if call.is_open else []

    def _has_unread(self, call: Call) -> bool:
        return call.is_open and bool(self._live.read_notes.unread(call))

    def _paint_number_and_time(self, pen: RowPen, call: Call) -> None:
        look, number = theme(), self._live.board.shown_number(call)
        letters = len(number) + self._longest - len(call.number)
        pen.text(pen.left(8 * letters + 1), number, look.mono, look.colors.quiet)
        pen.right(_TIME_WIDTH)

    def paint_running_time(self, pen: RowPen, item: Call) -> None:
        look, age = theme(), running_time(item.received_at, self._live.now)
        age += "+" if item.untimed else ""
        color = look.colors.warning if item.id in self.tags else look.colors.text
        pen.text(pen.right(_TIME_WIDTH), age, look.mono, color, right=True)

    def _on_tick(self) -> None:
        self.repaint_right_edge(_TIME_WIDTH + 8)

    def _on_update(self, update: BoardUpdate) -> None:
        """Follows what rows show besides their own calls."""
        if update.lists or self._alike != self._live.board.alike_numbers:
            self._alike = self._live.board.alike_numbers
            self.review()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(event.mimeData().hasFormat(UNIT_MIME_TYPE))

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        self.aim(self.key_at(event.position().toPoint()))
        event.setAccepted(bool(self.aimed_key))

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self.aim("")

    def dropEvent(self, event: QDropEvent) -> None:
        """Drops the unit on the outlined call, even if another has just slid under the pointer."""
        call_id = self.aimed_key
        self.aim("")
        if call_id:
            event.accept()
            name = bytes(event.mimeData().data(UNIT_MIME_TYPE).data()).decode()
            self.unit_dropped.emit(call_id, name)


class FoundCalls(CallList):
    """Calls of any day, so each shows its whole number and when it came in."""

    def _paint_number_and_time(self, pen: RowPen, call: Call) -> None:
        look = theme()
        pen.text(pen.left(8 * self._longest + 1), call.number, look.mono, look.colors.quiet)
        received = "" if call.untimed else f"{local(call.received_at, self._live.zone):%H:%M}"
        pen.text(pen.left(42), received, look.mono, look.colors.text)

    def paint_running_time(self, pen: RowPen, item: Call) -> None:
        """Paints nothing, since these rows have no timer."""

    def _on_tick(self) -> None:
        """Repaints nothing."""
