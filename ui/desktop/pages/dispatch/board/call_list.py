"""A list of calls: pending, active, or found by a search."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Final

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtGui import QDragEnterEvent, QDragLeaveEvent, QDragMoveEvent, QDropEvent

from cadfallback.clock import local
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.card import RESPONSE_FIELDS, SAFETY_FLAGS, needs_text
from cadfallback.partners.relay import owed_on
from cadfallback.places.place import zone_text
from ui.desktop.console.live_board import LiveBoard
from ui.desktop.widgets.durations import running_time
from ui.desktop.widgets.row_pen import RowPen
from ui.desktop.widgets.rows import RowList
from ui.desktop.widgets.theme import priority_fill, theme

UNIT_MIME_TYPE: Final = "application/x-cadfallback-unit"
_ID, _NUMBER = attrgetter("id"), attrgetter("number")
_TIME_WIDTH: Final = 50
_TYPE_WIDTH: Final = 122
_LEAST_REMARK_WIDTH: Final = 60
_MOST_UNITS_NAMED: Final = 5


class CallList(RowList[Call]):
    unit_dropped = Signal(str, str)
    """Carries the call's id and the unit's name."""

    def __init__(self, live: LiveBoard, name: str, when_empty: str) -> None:
        super().__init__(name, when_empty)
        self._live = live
        self._longest = 0
        self._alike: frozenset[str] = frozenset()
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

    def appearance(self, item: Call) -> object:
        board = self._live.board
        number = board.shown_number(item), item.number, self._longest
        priority = item.priority_tag, board.rulebook.rank(item)
        marks = self._dangers(item), self._has_unread(item), self._remark(item)
        time = item.received_at, item.untimed, self._live.zone, item.id in self.tags
        return number, priority, item.card.type, item.card.location, marks, time

    def describe(self, item: Call) -> str:
        level = item.priority_words
        marks = *self._dangers(item), "unread note" * self._has_unread(item), self._remark(item)[0]
        return ", ".join(
            filter(None, (item.card.summary, f"priority {level}", item.number, *marks))
        )

    def paint_row(self, pen: RowPen, item: Call) -> None:
        look, card = theme(), item.card
        colors = look.colors
        rank = self._live.board.rulebook.rank(item)
        pen.pill(pen.left(29), item.priority_tag, priority_fill(rank))
        self._paint_number_and_time(pen, item)
        # The location matters most, so its neighbors take only what they need.
        kind, (remark, tone) = card.type or "(no type)", self._remark(item)
        dangers, has_unread = self._dangers(item), self._has_unread(item)
        least = 0 if dangers or has_unread else _TYPE_WIDTH
        width = min(max(least, pen.width_of(kind, look.bold)), pen.share(0.3 if dangers else 0.36))
        pen.text(pen.left(width), kind, look.bold, colors.text)
        marks = self._marks(pen, item, dangers, has_unread)
        room = pen.share(1) - sum(pen.width_of(text, look.small) + 6 for text, _ in marks)
        spare = room - pen.width_of(card.location, look.body) - 10
        wanted = pen.width_of(remark, look.small)
        width = min(wanted, max(spare, room * (0.16 if tone == "quiet" else 0.36)), room * 0.7)
        # A zone that is cut to a few letters says nothing, and the location can use its room.
        if tone != "quiet" or width >= min(wanted, _LEAST_REMARK_WIDTH):
            pen.text(pen.right(width), remark, look.small, getattr(colors, tone), right=True)
        for text, color in marks:
            pen.text(pen.right(pen.width_of(text, look.small)), text, look.small, color)
        where = colors.text if card.location else colors.warning
        pen.text(pen.rest, card.location or "no location", look.body, where)

    def _marks(
        self, pen: RowPen, call: Call, dangers: list[str], has_unread: bool
    ) -> list[tuple[str, str]]:
        """Gives the unread mark and the flags, with their colors. Any with no room is counted."""
        look = theme()
        note = "●" if dangers and call.id in self.tags else "● NOTE"
        marks = [(note, look.colors.warning)] if has_unread else []
        if dangers:
            text = f"▲ {' · '.join(dangers)}"
            beside = f"{call.card.location} {self._remark(call)[0]} {note * has_unread}"
            if dangers[1:] and pen.width_of(f"{text} {beside}", look.body) > pen.share(1):
                text = f"▲ {dangers[0]} +{len(dangers) - 1}"
            marks.append((text, look.colors.danger))
        return marks

    def _dangers(self, call: Call) -> list[str]:
        """Lists the safety flags, the worst first. A premise hazard counts as that flag."""
        is_hazardous = call.card.hazard or call.id in self._live.board.hazardous
        card = replace(call.card, hazard=is_hazardous)
        flags = (flag for flag in RESPONSE_FIELDS if flag in SAFETY_FLAGS and getattr(card, flag))
        return [SAFETY_FLAGS[flag].upper() for flag in flags] if call.is_open else []

    def _has_unread(self, call: Call) -> bool:
        return call.is_open and bool(self._live.read_notes.unread(call))

    def _remark(self, call: Call) -> tuple[str, str]:
        remark, tone = _remark(call)
        for tag in filter(
            None, (self.tags.get(call.id), "conflict" * (call.id in self.in_conflict))
        ):
            beside = "" if tone == "quiet" else f" · {remark.removeprefix('▲ ')}"
            remark, tone = f"▲ {tag}{beside}", "warning"
        return remark, tone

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


def _units_on(call: Call) -> str:
    """Counts many units, since a list that is cut short would pass for all of them."""
    names = [assignment.unit or "a unit" for assignment in call.open_assignments]
    return " ".join(names) if len(names) <= _MOST_UNITS_NAMED else f"{len(names)} units"


def _remark(call: Call) -> tuple[str, str]:
    """Returns what most needs saying beside a call, and the name of its color."""
    if call.status is CallStatus.CLOSED:
        whose = f"for {call.card.partner} · " if call.card.partner else ""
        return whose + (call.disposition or "closed"), "quiet"
    if call.card.partner:
        units = _units_on(call)
        doing = *owed_on(call)[:1], units, "disposition?" * call.needs_disposition
        return " · ".join(filter(None, (f"FOR {call.card.partner}", *doing))), "warning"
    if call.needs_disposition:
        return "▲ disposition?", "warning"
    if call.status is CallStatus.HELD:
        return f"HELD {call.hold_reason}", "warning"
    if call.status is CallStatus.ACTIVE:
        return _units_on(call), "text"
    if call.still_needs:
        return f"▲ needs {needs_text(call.still_needs)}", "warning"
    if call.open_assignments:
        return f"▲ {' '.join(call.unit_names)} left", "warning"
    if call.card.is_unplaced:
        return f"? {call.card.location_status}", "warning"
    parts = needs_text(call.card.disciplines), zone_text(call.card.zone)
    return " · ".join(filter(None, parts[::-1])), "quiet"
