"""One line above the board for what most needs doing. It is always there, so nothing jumps."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from cadfallback.dispatch.call import Call, CallStatus
from cadfallback.dispatch.unit import UnitStatus
from ui.desktop.console import Console
from ui.desktop.parts.widgets import OneLine, button, fill, row, set_tone
from ui.desktop.theme import theme


class _Notice(NamedTuple):
    text: str
    tone: str
    verb: str = ""
    action: Callable[[], object] = lambda: None


class AlertStrip(QFrame):
    call_wanted = Signal(str)
    roll_call_wanted = Signal()
    units_wanted = Signal()

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._notice = _Notice("", "")
        self.text = OneLine("", "strong")
        self.handle = button("", self.act, "link")
        fill(self, row(self.text, self.handle, grow=[self.text]), "box", (10, 0))
        self.setFixedHeight(theme().px(28))
        console.changed.connect(self._show)
        console.staleness_changed.connect(self._show)
        self._show()

    def act(self) -> None:
        self._notice.action()

    def _show(self) -> None:
        notices = self._notices()
        self._notice = notice = notices[0] if notices else _Notice("No alerts.", "")
        drill = "DRILL, not real calls.  " if self._console.desk.drill else ""
        self.text.say(f"{drill}{'▲ ' if notices else ''}{notice.text}", notice.tone or "quiet")
        set_tone(self, notice.tone)
        more = f"{len(notices) - 1} more · " if notices[1:] else ""
        self.handle.setText(f"{more}F9 {notice.verb}")
        self.handle.setVisible(bool(notice.verb))

    def _notices(self) -> list[_Notice]:
        """Whatever the filter shows: a priority 1 is everybody's business."""
        board = self._console.board
        if self._console.stale:
            return [_Notice(self._console.stale, "danger")]
        wanting = (c for c in board.calls.values() if c.card.priority == 1 or c.needs_disposition)
        calls = sorted(wanting, key=lambda call: call.received_at)
        notices = [
            self._about(
                call, f"Priority 1 is waiting: {call.short_number}, {call.card.summary}", "danger"
            )
            for call in calls
            if call.status is CallStatus.PENDING and call.card.priority == 1
        ]
        if self._console.desk.log.journal.unread_count:
            text = "Some records are from a newer version and are not shown. Update this position."
            notices.append(_Notice(text, "warning"))
        if not board.units:
            text = "There are no units yet. Calls can still be taken."
            notices.append(_Notice(text, "warning", "add units", self.units_wanted.emit))
        elif unknown := sum(unit.status is UnitStatus.UNKNOWN for unit in board.units.values()):
            text = f"Status unknown for {unknown} of the units. They may be on calls that CAD took."
            notices.append(_Notice(text, "warning", "roll call", self.roll_call_wanted.emit))
        return notices + [
            self._about(call, f"{call.short_number} needs a disposition to close.", "warning")
            for call in calls
            if call.needs_disposition
        ]

    def _about(self, call: Call, text: str, tone: str) -> _Notice:
        return _Notice(text, tone, "show it", lambda: self.call_wanted.emit(call.id))
