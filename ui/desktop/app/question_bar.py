"""Where an action asks for the one thing it still needs, without blocking anything else."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QFrame, QWidget
from shiboken6 import isValid

from cadfallback.errors import Problem
from ui.desktop.console.prompts import Prompts, Question
from ui.desktop.widgets.controls import Label, button, fill, line_edit, plain_caption, row, set_tone
from ui.desktop.widgets.focus import give_focus, last_focus
from ui.desktop.widgets.passage import breakable
from ui.desktop.widgets.suggestions import Suggester, Suggestion, code_suggestions


class QuestionBar(QFrame):
    def __init__(self, prompts: Prompts) -> None:
        super().__init__()
        self._prompts = prompts
        self._question: Question | None = None
        self._interrupted: list[Question] = []
        self._focus_was: QWidget | None = None
        self.prompt = Label("", "strong")
        self.field = line_edit("Answer")
        self.suggester = Suggester(self.field, self._suggestions)
        self.yes = button("", self.answer, "primary")
        self.other = button("", self._do_otherwise)
        self._row = row(
            self.prompt, self.field, self.yes, self.other, button("Cancel", self.dismiss), spacing=8
        )
        fill(self, self._row, "box", (12, 5))
        set_tone(self, "accent")
        for answer in (self.yes, self.other):
            answer.installEventFilter(self)
        self.hide()
        prompts.question_posted.connect(self._ask)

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
        if self._interrupted:
            self._ask(self._interrupted.pop())
            return
        had_focus, back = (
            self.isAncestorOf(QApplication.focusWidget() or self.window()),
            self._focus_was,
        )
        if had_focus and back is not None and isValid(back):
            give_focus(back)
        self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Ignores Space on the button, so that someone still typing a sentence does not say yes."""
        return isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Space

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.dismiss()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not event.isAutoRepeat():
            self.answer()
        else:
            super().keyPressEvent(event)

    def _ask(self, question: Question) -> None:
        """Shows a question. A half-typed answer to another comes back once this one is done."""
        if self.isHidden():
            self._focus_was = last_focus(self)
        if self._question is not None and self.field.isModified() and self.field.text():
            self._interrupted.append(self._question._replace(text=self.field.text()))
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
        self.show()
        give_focus(self.field if typed else self.yes)

    def _suggestions(self, typed: str) -> list[Suggestion]:
        return code_suggestions(self._question.choices if self._question else (), typed)
