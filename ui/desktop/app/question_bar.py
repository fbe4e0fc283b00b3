"""Where an action asks for the one thing it still needs, without blocking anything else."""

from typing import Final, NamedTuple

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QFrame, QWidget
from shiboken6 import isValid

from cadfallback.errors import Problem
from ui.desktop.actions.keyed_question import KeyedQuestion
from ui.desktop.console.prompts import Prompts, Question
from ui.desktop.widgets.controls import (
    Label,
    OneLine,
    button,
    column,
    fill,
    line_edit,
    plain_caption,
    row,
    set_tone,
)
from ui.desktop.widgets.focus import give_focus, last_focus
from ui.desktop.widgets.passage import breakable
from ui.desktop.widgets.suggestions import Suggester, Suggestion, code_suggestions

RESUME_KEY: Final = "Alt+U"


class _Unsent(NamedTuple):
    question: Question
    typed: str


class QuestionBar(QFrame):
    """A half-typed answer that another question displaces waits in view until it is asked for."""

    def __init__(self, prompts: Prompts) -> None:
        super().__init__()
        self._prompts = prompts
        self._question: Question | None = None
        self.unsent: list[_Unsent] = []
        self._put_away: list[_Unsent] = []
        self._focus_was: QWidget | None = None
        self.prompt = Label("", "strong")
        self.field = line_edit("Answer")
        self.suggester = Suggester(self.field, self._suggestions)
        self.yes = button("", self.answer, "primary")
        self.other = button("", self._do_otherwise)
        self._row = row(
            self.prompt, self.field, self.yes, self.other, button("Cancel", self.dismiss), spacing=8
        )
        self._asking = fill(QFrame(), self._row, "", (0, 0))
        self._waiting_text = OneLine("", "strong")
        resume = button(f"{RESUME_KEY} finish it", self.resume, "link")
        resume.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        waiting = row(self._waiting_text, resume, grow=[self._waiting_text])
        self._waiting = fill(QFrame(), waiting, "", (0, 0))
        fill(self, column(self._waiting, self._asking, spacing=2), "box", (12, 5))
        shortcut = QShortcut(QKeySequence(RESUME_KEY), self, autoRepeat=False)
        shortcut.setContext(Qt.ShortcutContext.ApplicationShortcut)
        shortcut.activated.connect(self.resume)
        set_tone(self, "accent")
        for answer in (self.yes, self.other, self.field):
            answer.installEventFilter(self)
        self.hide()
        prompts.question_posted.connect(self._ask)

    def is_asking(self) -> bool:
        return self._question is not None

    def answer(self) -> None:
        if self._question is None:
            return
        self.suggester.take_highlighted()
        try:
            self._question.answer(self.field.text())
        except Problem as problem:
            self._prompts.complain(problem)
        else:
            self.dismiss()

    def _do_otherwise(self) -> None:
        if self._question is not None and (otherwise := self._question.otherwise):
            self.dismiss()
            otherwise[1]()

    def dismiss(self) -> None:
        self._question = None
        had_focus, back = (
            self.isAncestorOf(QApplication.focusWidget() or self.window()),
            self._focus_was,
        )
        if had_focus and back is not None and isValid(back):
            give_focus(back)
        self._show_rows()

    def resume(self) -> None:
        """Turns to the answer that has waited longest, with the cursor at its end."""
        if self.unsent:
            question, typed = self.unsent.pop(0)
            self._ask(question)
            self.field.setText(typed)

    def put_away(self) -> None:
        """Keeps what is typed out of sight, until `bring_back`."""
        self._keep_typed()
        self._put_away, self.unsent = self._put_away + self.unsent, []
        self.dismiss()

    def bring_back(self) -> None:
        self._put_away, self.unsent = [], self._put_away + self.unsent
        self._show_rows()

    def _keep_typed(self) -> None:
        question, typed = self._question, self.field.text()
        if question and typed.strip() and typed != question.text:
            self.unsent.append(_Unsent(question, typed))

    def _show_rows(self) -> None:
        is_waiting = bool(self.unsent)
        if is_waiting:
            question, typed = self.unsent[0]
            count = f" (1 of {len(self.unsent)})" if self.unsent[1:] else ""
            about = question.prompt.partition(": ")[0]
            self._waiting_text.say(f"▲ Not sent{count}. {about}: “{typed}”", "warning")
        self._waiting.setVisible(is_waiting)
        self._asking.setVisible(self.is_asking())
        self.setVisible(is_waiting or self.is_asking())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Ignores Space on the button, so that someone still typing a sentence does not say yes.

        Alt with a letter is a command, and never types the letter.
        """
        if not isinstance(event, QKeyEvent):
            return False
        if watched is not self.field:
            return event.key() == Qt.Key.Key_Space
        is_alt = event.modifiers() == Qt.KeyboardModifier.AltModifier
        is_letter = Qt.Key.Key_A <= event.key() <= Qt.Key.Key_Z
        if not (is_alt and is_letter and event.type() == QEvent.Type.KeyPress):
            return False
        keys = self._question.keys if isinstance(self._question, KeyedQuestion) else {}
        if action := keys.get(f"Alt+{chr(event.key())}"):
            action()
        return bool(action) or event.text().isascii()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.dismiss()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not event.isAutoRepeat():
            self.answer()
        else:
            super().keyPressEvent(event)

    def _ask(self, question: Question) -> None:
        focus = last_focus(self)
        if focus is None or not self.isAncestorOf(focus):
            self._focus_was = focus
        self._keep_typed()
        self._question, typed = question, question.text is not None
        self.prompt.setText(breakable(question.prompt))
        self.prompt.setWordWrap(not typed)
        self._row.setStretchFactor(self.prompt, not typed)
        self.yes.setText(plain_caption(question.verb))
        self.other.setText(plain_caption(question.otherwise[0]) if question.otherwise else "")
        self.other.setVisible(question.otherwise is not None)
        self.field.setAccessibleName(question.prompt)
        self.field.setText(question.text or "")
        self.field.selectAll()
        self.field.setVisible(typed)
        self._show_rows()
        give_focus(self.field if typed else self.yes)

    def _suggestions(self, typed: str) -> list[Suggestion]:
        return code_suggestions(self._question.choices if self._question else (), typed)
