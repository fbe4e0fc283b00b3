"""One line above the board for what most needs doing. It is always there, so nothing jumps."""

from collections.abc import Callable
from functools import partial
from typing import Final, NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from cadfallback.dispatch.call import Call
from cadfallback.dispatch.conflicts.conflict import Conflict
from cadfallback.dispatch.conflicts.sendings import UNIT_ON_TWO_CALLS
from cadfallback.dispatch.receipts import Delivery, pass_on
from cadfallback.dispatch.unit import UnitStatus
from sync.positions.status import SHUT_OUT
from ui.desktop.conflict_watch import ConflictWatch
from ui.desktop.console import Console
from ui.desktop.parts.widgets import OneLine, button, fill, row, set_tone
from ui.desktop.theme import theme

_ALARM: Final = "alarm"


class _Notice(NamedTuple):
    text: str
    tone: str
    verb: str = ""
    action: Callable[[], object] = lambda: None
    standing_for: int = 1
    to_print: Call | None = None


class AlertStrip(QFrame):
    call_wanted = Signal(str)
    conflict_wanted = Signal(str)
    print_wanted = Signal(object)
    section_wanted = Signal(str)
    """A section of Set-up."""
    roll_call_wanted = Signal()
    units_wanted = Signal()

    def __init__(self, console: Console, watch: ConflictWatch) -> None:
        super().__init__()
        self._console = console
        self._watch = watch
        self._notice = _Notice("", "")
        self.text = OneLine("", "strong")
        self.handle = button("", self.act, "link")
        self.print = button("Print it", self._print, "link")
        fill(self, row(self.text, self.print, self.handle, grow=[self.text]), "box", (10, 0))
        self.setFixedHeight(theme().px(28))
        console.changed.connect(self._show)
        watch.changed.connect(self._show)
        console.neighborhood.changed.connect(self._show)
        console.staleness_changed.connect(self._show)
        self._show()

    def act(self) -> None:
        self._notice.action()

    def _print(self) -> None:
        if self._notice.to_print is not None:
            self.print_wanted.emit(self._notice.to_print)

    def _show(self) -> None:
        notices = self._notices()
        self._notice = notice = notices[0] if notices else _Notice("No alerts.", "")
        drill = "DRILL, not real calls.  " if self._console.desk.drill else ""
        self.text.say(f"{drill}{'▲ ' if notices else ''}{notice.text}", notice.tone or "quiet")
        set_tone(self, notice.tone)
        # Beside an alarm, a count would be taken for more calls that nobody has.
        counted = [notice] if notice.tone == _ALARM else notices
        others = sum(each.standing_for for each in counted) - 1
        self.handle.setText(
            f"{others} more · F9 {notice.verb}" if others > 0 else f"F9 {notice.verb}"
        )
        self.handle.setVisible(bool(notice.verb))
        self.print.setVisible(notice.to_print is not None)
        for link in (self.print, self.handle):
            set_tone(link, notice.tone if notice.tone == _ALARM else "")

    def _notices(self) -> list[_Notice]:
        """Whatever the filter shows: a priority 1 is everybody's business."""
        board, notices = self._console.board, self._unreached()
        if self._console.stale:
            return [_Notice(self._console.stale, "danger")]
        if self._console.neighborhood.status.is_shut_out:
            notices.append(_Notice(SHUT_OUT, "danger"))
        if urgent := board.urgent():
            text = f"Priority 1 is waiting: {urgent[0].short_number}, {urgent[0].card.summary}"
            notices.append(self._about(urgent, text, "danger"))
        notices += self._conflicts([c for c in self._watch.conflicts if c.bears_on_board])
        notices += self._sharing()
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

    def _unreached(self) -> list[_Notice]:
        if not (overdue := self._console.neighborhood.overdue):
            return []
        late, call = overdue[0], overdue[0].call
        what = f"A CHANGE TO {call.short_number}" if late.is_change else call.short_number
        whom = late.whom(late.unreached(self._console.board.position)).upper()
        text = f"{what} HAS REACHED NO {whom}. Pass it by voice or print it: {call.card.summary}"
        ask = partial(self._ask_if_passed, late)
        return [_Notice(text, _ALARM, "I passed it on", ask, len(overdue), call)]

    def _ask_if_passed(self, late: Delivery) -> None:
        """It asks, since F9 may be pressed by habit and the alarm must not end by accident."""
        self.call_wanted.emit(late.call.id)
        prompt = (
            f"Does a dispatcher have all of {late.call.short_number} now, by voice or on paper?"
        )
        self._console.ask(prompt, "Yes", lambda desk, _: pass_on(desk, late), None)

    def _sharing(self) -> list[_Notice]:
        status, notices = self._console.neighborhood.status, []
        if status.trouble:
            show = partial(self.section_wanted.emit, "Network")
            notices.append(_Notice(status.trouble, "warning", "network settings", show))
        if status.remaining:
            text = (
                f"Catching up: the board is not complete. Up to {status.remaining:,} events to go."
            )
            notices.append(_Notice(text, "warning"))
        return notices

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
