"""The drill's callers: who is ringing, and the script of the one on the line."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.drills import feed
from cadfallback.drills.drill import drill_on
from cadfallback.wording import counted
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import Label, button, fill, row, set_tone


class DrillCallers(QFrame):
    """The bar of callers. It stays once there has been one, so that no ring moves the board."""

    answered = Signal()

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self.script = Label(wrap=True)
        self.answer_button = button("", self.answer, "primary")
        self.hang_up = button("Hang up", lambda: console.attempt(feed.hang_up))
        line = row(self.script, self.hang_up, self.answer_button, grow=[self.script])
        fill(self, line, "box", (10, 3))
        self.hide()
        console.live.changed.connect(self._on_update)
        self._show()

    def answer(self) -> None:
        if self._console.attempt(feed.answer_caller):
            self.answered.emit()

    def _on_update(self, update: BoardUpdate) -> None:
        if update.lists:
            self._show()

    def _show(self) -> None:
        context, drill = self._console.context, drill_on(self._console.context.agency)
        callers = feed.callers_of(context, drill) if drill else []
        ringing = sum(caller.answered_at is None for caller in callers)
        if caller := feed.on_the_line(context, callers):
            where = f" Where: {caller.location}." if caller.location else ""
            self.script.say(f"☎ {caller.name}, {caller.phone}: “{caller.story}”{where}")
        elif ringing:
            self.script.say(f"☎ Ringing: {counted(ringing, 'drill caller')}")
        else:
            self.script.say("☎ No drill caller is waiting.", "quiet")
        set_tone(self, "warning" if ringing and not caller else "accent" if caller else "")
        self.hang_up.setVisible(caller is not None)
        self.answer_button.setText(f"Answer{f' ({ringing})' * bool(ringing)}  Ctrl+G")
        self.answer_button.setEnabled(bool(ringing))
        self.setVisible(bool(callers))
