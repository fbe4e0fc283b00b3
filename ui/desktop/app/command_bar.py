"""The command line, with a preview of what Enter will do and a receipt of what was done."""

import gc
import re
from collections import deque
from typing import Final

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMoveEvent, QResizeEvent
from PySide6.QtWidgets import QFrame

from cadfallback.commands.arguments import IncompleteCommand
from cadfallback.commands.completion import completions
from cadfallback.commands.interpreter import carry_out, preview
from cadfallback.dispatch.calls.undo import take_back_last
from cadfallback.errors import Problem
from ui.desktop.actions.undo_actions import ask_to_take_back
from ui.desktop.app.long_message import LongMessage
from ui.desktop.app.question_bar import QuestionBar
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import Label, button, fill, line_edit, row, set_tone, styled
from ui.desktop.widgets.passage import ElidedLabel
from ui.desktop.widgets.suggestions import Suggester, Suggestion
from ui.desktop.widgets.theme import theme

_HISTORY_LENGTH: Final = 200
_PAUSE_IN_TYPING_MS: Final = 250
_MOST_PREVIEWED_AT_ONCE: Final = 50
_MANY_UNITS: Final = re.compile(r"^[^;]*(\*|\bALL\b)|^\s*(SHIFT|ROLLCALL)\b", re.I)


class CommandBar(QFrame):
    left = Signal()
    """Esc was pressed on an empty line, to go back to whatever was being done."""
    help_requested = Signal()

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self.long_message: LongMessage | None = None
        self._history: deque[str] = deque(maxlen=_HISTORY_LENGTH)
        self._steps_back = 0
        self._begun = "", ""
        self.line = styled(line_edit("Command line", "Type a command"), "command")
        self.line.installEventFilter(self)
        # Installed second, so that it sees the keys first.
        self.suggester = Suggester(self.line, self._suggestions, chain=True)
        self.words = ElidedLabel()
        self.words.setAccessibleName("What the command does")
        prompt = Label("F3 ›", "number")
        set_tone(prompt, "quiet")
        buttons = (
            button("Undo", self._ask_to_undo, "link"),
            button("F1 help", self.help_requested.emit, "link"),
        )
        grow = [self.line, self.line, self.words, self.words, self.words]
        fill(
            self,
            row(prompt, self.line, self.words, *buttons, spacing=10, grow=grow),
            "box",
            (12, 2),
        )
        self.setFixedHeight(theme().px(36))
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_IN_TYPING_MS)
        self._pause.timeout.connect(self._preview_after_pause)
        console.live.stopped.connect(self._pause.stop)
        self.line.textChanged.connect(self._on_typing)
        self.line.textEdited.connect(self._leave_history)
        self.line.returnPressed.connect(self._enter)
        console.prompts.message_posted.connect(self._say)
        console.prompts.paint_requested.connect(self.words.repaint)
        console.prompts.question_posted.connect(self._hide_long_message)
        console.live.changed.connect(self._preview_again)
        console.selection.changed.connect(self._drop_if_for_another)

    def begin(self, text: str, call_id: str = "") -> None:
        """Starts a command for the operator to finish. What was being typed is one Up away.

        One that is begun for a call, and left as it is, goes when another call is selected.
        """
        self._begun = call_id, text
        self._remember(self.line.text())
        self.line.setText(text)
        self.line.setFocus()
        self.line.deselect()
        self.suggester.offer()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.FocusIn, QEvent.Type.FocusOut):
            set_tone(self, "accent" if event.type() == QEvent.Type.FocusIn else "")
        if event.type() == QEvent.Type.FocusIn:
            self._show_in_full()
        elif event.type() == QEvent.Type.FocusOut and self.line.text():
            self._hide_long_message()
        if event.type() != QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self._recall(1 if event.key() == Qt.Key.Key_Up else -1)
        elif event.key() == Qt.Key.Key_Escape and self.line.text():
            self._remember(self.line.text())
            self.line.clear()
        elif event.key() == Qt.Key.Key_Escape:
            self._hide_long_message()
            self.left.emit()
        elif event.key() == Qt.Key.Key_Tab and self.line.text():
            self.suggester.complete()
        else:
            return False
        return True

    def moveEvent(self, event: QMoveEvent) -> None:
        self._follow_bar()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._follow_bar()

    def _enter(self) -> None:
        typed = self.line.text()
        if not typed.strip():
            return
        self.suggester.dismiss()
        with QSignalBlocker(self.line):
            self.line.clear()
        # A collection takes up to 4 ms, and can as well come after the board is painted.
        gc.disable()
        try:
            self._console.carry_out(lambda context: carry_out(context, typed))
        except BaseException as failure:
            self.line.setText(typed)
            if not isinstance(failure, Problem):
                self._console.prompts.complain("Not done, because of a fault in CAD Fallback.")
                raise
            self._console.prompts.complain(f"Not done. {failure}")
        else:
            self._remember(typed)
        finally:
            QTimer.singleShot(0, gc.enable)

    def _on_typing(self, typed: str) -> None:
        """Previews at once, unless that could take so long that the next key would wait."""
        if len(self._console.board.units) > _MOST_PREVIEWED_AT_ONCE and _MANY_UNITS.search(typed):
            self._say("…", "quiet")
            self._pause.start()
        else:
            self._pause.stop()
            self._preview()

    def _preview_after_pause(self) -> None:
        # After Enter, the receipt stays.
        if self.line.text().strip():
            self._preview()

    def _preview(self) -> None:
        if not (typed := self.line.text()).strip():
            self._say("", "")
            return
        try:
            outcome = preview(self._console.context, typed)
        except Problem as problem:
            self._say(
                str(problem), "quiet" if isinstance(problem, IncompleteCommand) else "warning"
            )
        except Exception:
            # The last preview was of other words.
            self._say("", "")
            raise
        else:
            warning = f". {outcome.warning}" if outcome.warning else ""
            lead = "" if outcome.is_answer else "Enter: "
            lead = f"▲ {outcome.danger} {lead}" if outcome.danger else lead
            self._say(f"{lead}{outcome.text}{warning}", "warning" if outcome.warnings else "")

    def _preview_again(self) -> None:
        """Previews the line again, since a change to the board may change what Enter would do."""
        if self.line.text().strip() and not self._pause.isActive():
            self._preview()
            self.suggester.refresh()

    def _drop_if_for_another(self, selected: str) -> None:
        call_id, text = self._begun
        if call_id and call_id != selected and self.line.text() == text:
            self.suggester.dismiss()
            self.line.clear()

    def _say(self, text: str, tone: str) -> None:
        self.words.say(text, tone)
        self._show_in_full()

    def _show_in_full(self) -> None:
        """Shows a message that is cut short, clear of any question that is being asked."""
        parent, words = self.parentWidget(), self.words
        if not (parent and self.isVisible()) or words.height_wanted() <= words.height():
            self._hide_long_message()
            return
        self.long_message = self.long_message or LongMessage(parent)
        question = parent.findChild(QuestionBar, options=Qt.FindChildOption.FindDirectChildrenOnly)
        bottom = question.y() if question and question.isVisible() else self.y() + self.height()
        is_typing = self.line.hasFocus() and bool(self.line.text())
        self.long_message.show_for(words, self.x() + words.x(), bottom, stays=is_typing)

    def _follow_bar(self) -> None:
        if self.long_message and self.long_message.isVisible():
            self._show_in_full()

    def _hide_long_message(self) -> None:
        if self.long_message:
            self.long_message.hide()

    def _suggestions(self, typed: str) -> list[Suggestion]:
        found = completions(self._console.context.agency, self._console.board, typed)
        return [Suggestion(f"{one.word}   {one.detail}".rstrip(), one.line) for one in found]

    def _remember(self, typed: str) -> None:
        if typed.strip() and typed not in list(self._history)[-1:]:
            self._history.append(typed)
        self._leave_history()

    def _leave_history(self) -> None:
        self._steps_back = 0

    def _recall(self, steps: int) -> None:
        if not self._steps_back and self.line.text().strip():
            self._remember(self.line.text())
            self._steps_back = 1
        self._steps_back = max(0, min(self._steps_back + steps, len(self._history)))
        self.line.setText(self._history[-self._steps_back] if self._steps_back else "")

    def _ask_to_undo(self) -> None:
        ask_to_take_back(self._console, take_back_last)
