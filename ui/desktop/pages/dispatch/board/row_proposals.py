"""Puts the recommended units on the rows of the waiting calls."""

from typing import Final

from PySide6.QtCore import QTimer

from cadfallback.dispatch.model.call import Call, CallStatus
from ui.desktop.console.live_board import LiveBoard
from ui.desktop.pages.dispatch.board.call_list import CallList
from ui.desktop.pages.dispatch.board.call_row import Mark
from ui.desktop.widgets.theme import theme

_MOST_CALLS: Final = 8
_LEAST_WIDTH: Final = 640
_MOST_UNITS_NAMED: Final = 4
_AFTER_A_CHANGE_MS: Final = 120
_BETWEEN_CALLS_MS: Final = 10


class RowProposals(QTimer):
    """Works them out a moment after a change, one call at a time, so that no key waits for them."""

    def __init__(self, live: LiveBoard, pending: CallList) -> None:
        super().__init__(pending, singleShot=True)
        self._live, self._pending = live, pending
        self._done: set[str] = set()
        self.timeout.connect(self._do_next)
        live.changed.connect(self._begin)
        live.ticked.connect(self._begin)
        live.stopped.connect(self.stop)

    def _begin(self) -> None:
        self._done.clear()
        if not self.isActive():
            self.start(_AFTER_A_CHANGE_MS)

    def _wanted(self) -> list[Call]:
        pending = self._pending
        has_room = pending.width() >= theme().px(_LEAST_WIDTH)
        if not (pending.isVisible() and has_room and self._live.is_dispatching):
            return []
        calls = (pending.items[pending.keys[row]] for row in pending.rows_in_view()[:_MOST_CALLS])
        return [call for call in calls if call.status is CallStatus.PENDING and not call.relay]

    def _do_next(self) -> None:
        wanted = self._wanted()
        marks = {c.id: mark for c in wanted if (mark := self._pending.proposals.get(c.id))}
        try:
            if call := next((call for call in wanted if call.id not in self._done), None):
                self._done.add(call.id)
                marks.pop(call.id, None)
                if mark := self._mark(call):
                    marks[call.id] = mark
                self.start(_BETWEEN_CALLS_MS)
        finally:
            self._pending.mark_proposals(marks)

    def _mark(self, call: Call) -> Mark | None:
        found = self._live.board.recommendation(call)
        if not (names := found.names):
            return None
        more = len(names) - _MOST_UNITS_NAMED
        text = f"Send {' '.join(names[:_MOST_UNITS_NAMED])}{f' +{more}' * (more > 0)}"
        return Mark(text, "good") if found.is_routine else Mark(f"{text}?", "warning")
