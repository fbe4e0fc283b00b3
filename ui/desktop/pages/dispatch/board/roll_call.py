"""The roll call, which asks about each unit of unknown status, with one key for each answer."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QFrame, QWidget
from shiboken6 import isValid

from cadfallback.dispatch.model.unit import Unit, UnitStatus
from cadfallback.dispatch.units import duty
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import OneLine, button, column, fill, row, set_tone


class RollCall(QFrame):
    on_a_call = Signal(str)
    """Carries the name of a unit that is working a call that has to be entered."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._unknown: list[str] = []
        self._skipped: list[str] = []
        self._focus_was: QWidget | None = None
        self.asking = ""
        self._question = OneLine("", "title")
        self._answers = {
            Qt.Key.Key_A: button("A  Available", partial(self._answer, UnitStatus.AVAILABLE)),
            Qt.Key.Key_C: button("C  On a call", lambda: self.on_a_call.emit(self.asking)),
            Qt.Key.Key_O: button("O  Out", partial(self._answer, UnitStatus.OUT)),
            Qt.Key.Key_F: button("F  Off duty", partial(self._answer, UnitStatus.OFF)),
            Qt.Key.Key_N: button("N  No answer", self._skip),
            Qt.Key.Key_Escape: button("Esc  Close", self._end),
        }
        buttons = list(self._answers.values())
        pairs = (
            row(*pair, spacing=4, grow=pair)
            for pair in zip(buttons[::2], buttons[1::2], strict=True)
        )
        fill(self, column(self._question, *pairs, spacing=4), "box", (8, 6))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Roll call")
        self.hide()

    def begin(self) -> None:
        if self._unknown:
            if not self.hasFocus():
                self._focus_was = self.window().focusWidget()
            self.show()
            self.setFocus()
        else:
            self._console.prompts.say("No unit is unknown. Units ▾ can start a new roll call.", "")

    def show_units(self, units: list[Unit]) -> None:
        unknown = UnitStatus.UNKNOWN
        self._unknown = [unit.name for unit in units if unit.status is unknown]
        self._skipped = [name for name in self._skipped if name in self._unknown]
        # The key that is about to be pressed is for the unit that was raised on the radio.
        if self.asking not in self._unknown and not (self.asking and self.hasFocus()):
            self._ask_next()
        self._show_question()

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._show_question()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._go_on()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        answer = self._answers.get(Qt.Key(event.key()))
        if answer is None or event.modifiers() & ~Qt.KeyboardModifier.ShiftModifier:
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            answer.click()

    def _answer(self, status: UnitStatus) -> None:
        self._console.attempt(lambda context: duty.report_duty(context, [self.asking], status))
        self._go_on()

    def _go_on(self) -> None:
        if self.asking not in self._unknown:
            self._ask_next()
        self._show_question()

    def _skip(self) -> None:
        """Skips the unit, which stays unknown and comes round again after the others."""
        self._skipped = [name for name in self._skipped if name != self.asking]
        self._skipped += [self.asking] if self.asking in self._unknown else []
        self._ask_next()
        self._show_question()

    def _ask_next(self) -> None:
        waiting = [name for name in self._unknown if name not in self._skipped] + self._skipped
        self.asking = waiting[0] if waiting else ""

    def _show_question(self) -> None:
        """Shows the question.

        When all are answered the box stays while it has the focus, so that one key too many lands
        nowhere.
        """
        listening = self.hasFocus()
        if self.asking and self.asking not in self._unknown:
            self._question.say(f"{self.asking} answered elsewhere · N goes on", "warning")
        elif self.asking:
            resume = "" if listening else " · F7"
            self._question.say(f"Unit {self.asking}? · {len(self._unknown)} left{resume}")
        elif listening:
            self._question.say("✓ Roll call done", "good")
        else:
            self.hide()
        for key, answer in self._answers.items():
            answer.setEnabled(bool(self.asking) or key == Qt.Key.Key_Escape)
        set_tone(self, "" if not listening else "warning" if self.asking else "good")

    def _end(self) -> None:
        back = self._focus_was
        if self.hasFocus() and back is not None and isValid(back):
            back.setFocus()
        self.hide()
