"""What is wrong with this laptop, for as long as it is: its disk, its clock, or the program."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Final

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QFrame, QWidget

from cadfallback.clock import MINUTE_MS, SECOND_MS, steady_clock, system_clock
from cadfallback.errors import Problem
from cadfallback.wording import roughly, shortened
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import Label, button, column, fill, row, set_tone
from ui.shared.faults import report_bug

_LONGEST_LOSS: Final = 240
"""The text about lost records may list many calls. Set-up has all of it."""

# Less than this is the clock being kept right.
_LEAST_JUMP_MS: Final = MINUTE_MS
_BUG_SHOWN_MS: Final = MINUTE_MS
# A timer that fails every second stays hidden once it has been hidden.
_SAME_BUG_MS: Final = 3 * SECOND_MS


class FaultWatch(QObject):
    """Checks for faults each second, on its own timer, since the board's may be what is failing."""

    changed = Signal()

    def __init__(self, console: Console, parent: QObject) -> None:
        super().__init__(parent)
        self._console, self._store = console, console.session.store
        self.wall_clock: Callable[[], int] = system_clock
        self.steady_clock: Callable[[], int] = steady_clock
        self.disk = self.clock = self.bug = ""
        self._lead_ms = self._clock_lead_ms()
        self._bug_at = 0
        self._timer = QTimer(self, interval=SECOND_MS)
        self._timer.timeout.connect(self.refresh)
        console.live.stopped.connect(self._timer.stop)
        self._timer.start()
        self.disk = self._disk_text()

    def refresh(self) -> None:
        if self._store.disk_fault:
            self._store.try_writing()
        is_bug_over = self.steady_clock() - self._bug_at > _BUG_SHOWN_MS
        was_failing = self.disk
        self._show(self._disk_text(), self._clock_text(), "" if is_bug_over else self.bug)
        if self.disk and not was_failing:
            self._console.navigation.tone_requested.emit()
        elif was_failing and not self.disk:
            self._console.prompts.say("✓ Saving works again. Send what was not sent.", "good")

    def accept_clock(self) -> None:
        self._lead_ms = self._clock_lead_ms()
        self._show(self.disk, "", self.bug)

    def dismiss_bug(self) -> None:
        self._show(self.disk, self.clock, "")

    def on_exception(self, error: BaseException) -> None:
        """Reports an exception that nothing caught.

        A bug leaves the command line's receipt alone: the command may well have been saved.
        """
        if isinstance(error, Problem):
            if not self.disk or str(error) != self._store.disk_fault:
                self._console.prompts.complain(error)
            return
        folder, before = self._console.session.folder, self._bug_at
        self._bug_at = self.steady_clock()
        report_bug(folder, error)
        if self._bug_at - before > _SAME_BUG_MS:
            self._show(self.disk, self.clock, _bug_text(folder.fault_log))

    def _show(self, disk: str, clock: str, bug: str) -> None:
        if (disk, clock, bug) != (self.disk, self.clock, self.bug):
            self.disk, self.clock, self.bug = disk, clock, bug
            self.changed.emit()

    def _disk_text(self) -> str:
        if not (cause := self._store.disk_fault):
            return ""
        return f"NOT SAVING. Print each card, or use paper, until this line goes. {cause}"

    def _clock_lead_ms(self) -> int:
        return self.wall_clock() - self.steady_clock()

    def _clock_text(self) -> str:
        jump_ms = self._clock_lead_ms() - self._lead_ms
        if abs(jump_ms) < _LEAST_JUMP_MS:
            # Corrections of a second or two would otherwise add up to a jump in a long outage.
            self._lead_ms += jump_ms
            return ""
        direction = "forward" if jump_ms > 0 else "back"
        return (
            f"This laptop's clock has jumped {direction} {roughly(abs(jump_ms))}. Timers that were "
            f"running may sound early, and new entries take the new time. If it is wrong, "
            "set it right."
        )


def _bug_text(log: Path) -> str:
    return (
        "A part of this window has failed. It may be out of date, or not have done what you asked. "
        f"What was saved is safe. If it goes on, start again, and send {log} for support."
    )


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
    """Shows a line for each fault on every page, above the alerts so as to hide none."""

    def __init__(
        self, console: Console, watch: FaultWatch, print_card: Callable[[], object]
    ) -> None:
        super().__init__()
        self._console, self._watch = console, watch
        self.disk = _Line("danger", "Print the card", print_card)
        self.loss = _Line(
            "warning", "See Backup", partial(console.navigation.setup_requested.emit, "Backup")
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
