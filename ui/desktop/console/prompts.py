"""Receipts, failures and questions, for the bars beside the command line to show."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from cadfallback.errors import Problem


class Question(NamedTuple):
    """Something that an action still needs. It is asked above the command line, never modally."""

    prompt: str
    verb: str
    """What the button says."""
    answer: Callable[[str], object]
    """It may raise Problem, and the question then stays open with the text as typed."""
    text: str | None = ""
    """What the field starts with, or None for a question that only wants a yes."""
    choices: Sequence[tuple[str, str]] = ()
    otherwise: tuple[str, Callable[[], object]] | None = None
    """A second button's words, and what it does in place of the answer."""


class Prompts(QObject):
    message_posted = Signal(str, str)
    """Carries a receipt or a failure, and its tone."""
    paint_requested = Signal()
    question_posted = Signal(Question)

    def say(self, text: str, tone: str = "") -> None:
        self.message_posted.emit(text, tone)

    def say_at_once(self, text: str) -> None:
        """Shows a danger while the window is waiting, and so paints nothing by itself."""
        self.say(text, "danger")
        self.paint_requested.emit()

    def complain(self, problem: Problem | str) -> None:
        self.say(f"✗ {problem}", "danger")

    def ask(self, question: Question) -> None:
        self.question_posted.emit(question)

    def confirm(self, prompt: str, verb: str, action: Callable[[], object]) -> None:
        """Asks a question that needs only a yes, and runs the action if it gets one."""
        self.ask(Question(prompt, verb, lambda _: action(), None))
