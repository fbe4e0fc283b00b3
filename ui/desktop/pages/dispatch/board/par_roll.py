"""The bar that calls the roll of the selected call's units, one at a time."""

from collections.abc import Callable
from functools import partial
from typing import Final

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QFrame, QWidget
from shiboken6 import isValid

from cadfallback.dispatch.calls.par import account_for, record_no_answer
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.incident_status import Par, par_of
from ui.desktop.console.console import Console
from ui.desktop.pages.dispatch.board.call_units import ANSWERED, AWAITED, NO_ANSWER, CallUnits
from ui.desktop.widgets.controls import OneLine, button, fill, row, set_tone
from ui.desktop.widgets.focus import give_focus, last_focus
from ui.desktop.widgets.theme import theme

_HELD_KEYS: Final = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
_MARGINS: Final = 26
_ANSWER_WORDS: Final = (
    ("Y Accounted for", "N No answer", "R All the rest"),
    ("Y OK", "N No answer", "R The rest"),
    ("Y OK", "N No", "R Rest"),
    ("Y", "N", "R"),
)
"""The buttons, ever shorter, so that a narrow bar does not cut the unit's name."""


class ParRoll(QFrame):
    """Shows while a PAR is due or being called. Its keys work while the units have the focus."""

    def __init__(self, console: Console, units: CallUnits) -> None:
        super().__init__()
        self._console, self._units = console, units
        self._call: Call | None = None
        self._par = Par()
        self._is_begun = False
        self._focus_was: QWidget | None = None
        self.question = OneLine("", "strong")
        self._keys = {
            Qt.Key.Key_Y: self._account_for_one,
            Qt.Key.Key_N: self._no_answer,
            Qt.Key.Key_R: self._account_for_the_rest,
            Qt.Key.Key_Escape: self._end,
        }
        self._leave = button("Esc", self._end, "link")
        self._answers = answers = (
            button("", self._account_for_one, "link"),
            button("", self._no_answer, "link"),
            button("", self._account_for_the_rest, "link"),
        )
        for answer, words in zip(answers, _ANSWER_WORDS[0], strict=True):
            answer.setText(words)
            answer.setAccessibleName(words)
            set_tone(answer, "alert")
        parts = row(self.question, *answers, self._leave, spacing=2, grow=[self.question])
        set_tone(fill(self, parts, "box", (8, 0)), "warning")
        self.hide()
        units.installEventFilter(self)
        units.chosen.connect(self._show_question)
        console.live.after_paint.follow(console.live.changed, self._follow_emergencies)

    def begin(self) -> None:
        """Starts the roll, or goes on with it, and takes the keyboard."""
        if not (self._call and self._units.keys and self._console.live.may_dispatch):
            self._console.prompts.complain("A PAR takes a dispatcher, and a call that has units.")
            return
        if not self._units.hasFocus():
            self._focus_was = last_focus(self)
        self._is_begun = True
        self.follow(self._call)
        self._ask_next()
        give_focus(self._units)

    def follow(self, call: Call | None) -> None:
        """Shows the roll as it stands. Only an answer given here moves on to another unit."""
        was_shown, before, self._call = not self.isHidden(), self._call, call
        live, is_same = self._console.live, bool(before and call and before.id == call.id)
        self._is_begun &= is_same
        self._par = par = par_of(call, live.board.rulebook, live.now) if call else Par()
        if call is not None:
            self._units.show_call(call)
        is_wanted = self._is_begun or par.overdue or par.awaited or par.unanswered
        is_shown = bool(is_wanted and self._units.keys and live.may_dispatch)
        self._units.clicks_choose = is_shown
        self._units.mark_roll(
            dict.fromkeys(self._to_ask() if is_shown else par.awaited, AWAITED)
            | dict.fromkeys(par.answered, ANSWERED)
            | dict.fromkeys(par.unanswered, NO_ANSWER)
        )
        self.setVisible(is_shown)
        self._leave.setVisible(self._is_begun)
        if is_shown and not (was_shown and is_same):
            self._ask_next()
        elif is_shown:
            self._show_question()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_question()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() is not QEvent.Type.KeyPress or not isinstance(event, QKeyEvent):
            return False
        action = self._keys.get(Qt.Key(event.key()))
        if action is None or self.isHidden() or event.modifiers() & _HELD_KEYS:
            return False
        # A key that is held down has not heard from the next crew.
        if not event.isAutoRepeat():
            action()
        return True

    def _follow_emergencies(self) -> None:
        """Follows who is in trouble and who is sent to help, which is recorded on another call."""
        par, board = self._par, self._console.board
        if self._call and (par.in_trouble or par.rescuers or board.rulebook.emergencies):
            self.follow(board.calls.get(self._call.id, self._call))

    def _to_ask(self) -> list[str]:
        par = self._par
        if par.unanswered and not (par.awaited or par.overdue or self._is_begun):
            return []
        done = {*par.answered, *par.unanswered, *par.in_trouble}
        return [name for name in self._units.keys if name not in done]

    def _ask_next(self) -> None:
        self._units.mark(next(iter((*self._to_ask(), *self._par.unanswered)), ""))
        self._show_question()
        self._console.live.after_paint.add(self._scroll_to_asked)

    def _scroll_to_asked(self) -> None:
        """Scrolls once the bar has taken its room from the table."""
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        self._units.mark(self._units.chosen_key, scroll=True)

    def _show_question(self) -> None:
        name, left = self._asked(), len(self._to_ask())
        asking = f"PAR: {name}?" if name else "PAR: choose a unit."
        width_of = self.question.fontMetrics().horizontalAdvance
        # The longest name decides, so that no button moves under the mouse during a roll.
        room = self._make_room(width_of(f"PAR: {max(self._units.keys, key=len, default='')}0?"))
        whole = f"{asking}  {left} to ask"
        self.question.say(whole if left and width_of(whole) < room else asking, "warning")

    def _make_room(self, wanted: int) -> int:
        """Uses the longest buttons that leave the question that width, and gives its room."""
        width_of = self._answers[0].fontMetrics().horizontalAdvance
        spare = self.contentsRect().width() - theme().px(_MARGINS)
        spare -= self._leave.sizeHint().width() * self._is_begun
        spare -= sum(one.sizeHint().width() - width_of(one.text()) for one in self._answers)
        rooms = {words: spare - sum(map(width_of, words)) for words in _ANSWER_WORDS}
        chosen = next((words for words, room in rooms.items() if room > wanted), _ANSWER_WORDS[-1])
        for answer, text in zip(self._answers, chosen, strict=True):
            answer.setText(text)
        return rooms[chosen]

    def _asked(self) -> str:
        return self._units.chosen_key if self._units.chosen_key in self._units.items else ""

    def _account_for_one(self) -> None:
        self._answer([self._asked()] * bool(self._asked()), account_for)

    def _no_answer(self) -> None:
        self._answer([self._asked()] * bool(self._asked()), record_no_answer)

    def _account_for_the_rest(self) -> None:
        """Accounts for those on the screen, but none that failed to answer or is in trouble."""
        self._answer(self._to_ask(), partial(account_for, are_named=False))

    def _answer(
        self, names: list[str], record: Callable[[Context, str, list[str]], Outcome]
    ) -> None:
        call, console = self._call, self._console
        if call is None or not names:
            console.prompts.complain("Choose the unit in the table, and then give its answer.")
            return
        if console.attempt(lambda context: record(context, call.id, names)):
            self.follow(console.context.call(call.id))
            if self._par.awaited or self._par.unanswered:
                self._ask_next()
            else:
                self._end()

    def _end(self) -> None:
        self._is_begun, back, self._focus_was = False, self._focus_was, None
        if self._units.hasFocus() and back is not None and isValid(back):
            give_focus(back)
        self.follow(self._call)
        if self.isHidden():
            self._units.mark("")
