"""One line above the board for what most needs doing. It is always there, so nothing jumps."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from cadfallback.dispatch.call import Call
from cadfallback.dispatch.conflicts.conflict import Conflict
from cadfallback.dispatch.conflicts.sendings import UNIT_ON_TWO_CALLS
from cadfallback.dispatch.unit import UnitStatus
from ui.desktop.conflict_watch import ConflictWatch
from ui.desktop.console import Console
from ui.desktop.parts.widgets import OneLine, button, fill, row, set_tone
from ui.desktop.theme import theme


class _Notice(NamedTuple):
    text: str
    tone: str
    verb: str = ""
    action: Callable[[], object] = lambda: None
    standing_for: int = 1


class AlertStrip(QFrame):
    call_wanted = Signal(str)
    conflict_wanted = Signal(str)
    roll_call_wanted = Signal()
    units_wanted = Signal()

    def __init__(self, console: Console, watch: ConflictWatch) -> None:
        super().__init__()
        self._console = console
        self._watch = watch
        self._notice = _Notice("", "")
        self.text = OneLine("", "strong")
        self.handle = button("", self.act, "link")
        fill(self, row(self.text, self.handle, grow=[self.text]), "box", (10, 0))
        self.setFixedHeight(theme().px(28))
        console.changed.connect(self._show)
        watch.changed.connect(self._show)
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
        others = sum(notice.standing_for for notice in notices) - 1
        self.handle.setText(f"{others} more · F9 {notice.verb}" if others else f"F9 {notice.verb}")
        self.handle.setVisible(bool(notice.verb))

    def _notices(self) -> list[_Notice]:
        """Whatever the filter shows: a priority 1 is everybody's business."""
        board, notices = self._console.board, []
        if self._console.stale:
            return [_Notice(self._console.stale, "danger")]
        if urgent := board.urgent():
            text = f"Priority 1 is waiting: {urgent[0].short_number}, {urgent[0].card.summary}"
            notices.append(self._about(urgent, text, "danger"))
        notices += self._conflicts([c for c in self._watch.conflicts if c.bears_on_board])
        if self._watch.fault:
            notices.append(_Notice(self._watch.fault, "danger"))
        if self._console.desk.log.journal.unread_count:
            text = "Some records are from a newer version and are not shown. Update this position."
            notices.append(_Notice(text, "warning"))
        if not board.units:
            text = "There are no units yet. Calls can still be taken."
            notices.append(_Notice(text, "warning", "add units", self.units_wanted.emit))
        elif unknown := [unit.status for unit in board.units.values()].count(UnitStatus.UNKNOWN):
            text = f"Status unknown for {unknown} of the units. They may be on calls that CAD took."
            notices.append(_Notice(text, "warning", "roll call", self.roll_call_wanted.emit))
        if lacking := board.lacking_disposition():
            text = f"{lacking[0].short_number} needs a disposition to close."
            notices.append(self._about(lacking, text, "warning"))
        return notices + self._conflicts([c for c in self._watch.conflicts if not c.bears_on_board])

    def _conflicts(self, conflicts: list[Conflict]) -> list[_Notice]:
        if not conflicts:
            return []
        first = conflicts[0]
        tone = "danger" if first.kind == UNIT_ON_TWO_CALLS else "warning"
        show = partial(self.conflict_wanted.emit, first.key)
        return [_Notice(f"Conflict: {first.text}", tone, "resolve", show, len(conflicts))]

    def _about(self, calls: list[Call], text: str, tone: str) -> _Notice:
        """About the first of the calls, with the rest counted."""
        first = calls[0].id
        return _Notice(text, tone, "show it", lambda: self.call_wanted.emit(first), len(calls))
