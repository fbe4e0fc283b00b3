"""A line for each fault of this laptop, on every page, and above the alerts so as to hide none."""

from collections.abc import Callable
from functools import partial
from typing import Final

from PySide6.QtWidgets import QFrame, QWidget

from cadfallback.wording import shortened
from ui.desktop.alerts.fault_watch import FaultWatch
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import Label, button, column, fill, row, set_tone

_LONGEST_LOSS: Final = 240
"""The text about lost records may list many calls. Set-up has all of it."""


class _Line(QFrame):
    def __init__(self, tone: str, verb: str, action: Callable[[], object]) -> None:
        super().__init__()
        self.text = Label("", "strong", wrap=True)
        link = button(verb, action, "link")
        fill(self, row(self.text, link, spacing=12, grow=[self.text]), "box", (10, 2))
        set_tone(self, tone)
        set_tone(self.text, tone)

    def say(self, text: str) -> None:
        self.text.setText(text)
        self.setVisible(bool(text))


class FaultBand(QWidget):
    def __init__(
        self, console: Console, watch: FaultWatch, print_card: Callable[[], object]
    ) -> None:
        super().__init__()
        self._console, self._watch = console, watch
        self.disk = _Line("danger", "Print the card", print_card)
        self.loss = _Line(
            "warning", "See Backup", partial(console.navigation.setup_wanted.emit, "Backup")
        )
        self.clock = _Line("warning", "The new time is right", watch.accept_clock)
        self.bug = _Line("warning", "Hide this", watch.dismiss_bug)
        fill(self, column(self.disk, self.loss, self.clock, self.bug, spacing=3))
        self.hide()
        watch.changed.connect(self.refresh)
        console.backups.changed.connect(self.refresh)

    def refresh(self) -> None:
        watch, backups = self._watch, self._console.backups.status
        texts = {
            self.disk: watch.disk,
            self.loss: "" if backups.is_loss_noted else shortened(backups.loss, _LONGEST_LOSS),
            self.clock: watch.clock,
            self.bug: watch.bug,
        }
        for line, text in texts.items():
            line.say(text)
        self.setVisible(any(texts.values()))
