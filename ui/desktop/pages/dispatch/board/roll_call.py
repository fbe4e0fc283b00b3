"""The roll call, which asks about each unit of unknown status, with one key for each answer.

An answer can be for a whole group, whose status is then assumed. Those are confirmed afterwards.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QFrame, QPushButton, QSizePolicy, QVBoxLayout, QWidget
from shiboken6 import isValid

from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.model.stations import station_text
from cadfallback.dispatch.model.unit import Unit, UnitStatus
from cadfallback.dispatch.units import duty, roll_call
from cadfallback.errors import Problem
from cadfallback.wording import counted
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import OneLine, button, column, fill, line_edit, row, set_tone
from ui.desktop.widgets.focus import give_focus, last_focus
from ui.desktop.widgets.menus import Menu, menu_button

_Grouping = Callable[[Sequence[Unit]], Mapping[str, Sequence[str]]]


class _Group(NamedTuple):
    title: str
    names: Sequence[str]
    """As they were shown when it was chosen. A unit that is added later is not among them."""


class RollCall(QFrame):
    on_a_call = Signal(str)
    """Carries the name of a unit that is working a call that has to be entered."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._listed: list[str] = []
        self._waiting: dict[str, Unit] = {}
        """The units to ask about: the unknown, or else those that are being confirmed."""
        self._skipped: list[str] = []
        self._assumed = 0
        self._is_confirming = False
        self._group: _Group | None = None
        self._sent_to_card = ""
        self._focus_was: QWidget | None = None
        self.asking = ""
        self.question, self.detail = OneLine("", "title"), OneLine("", "quiet")
        self.pattern = line_edit("Units to answer for", "E*, E1-E10, medics, station 7")
        self.pattern.textEdited.connect(self._choose_typed)
        self.pattern.hide()
        key = Qt.Key
        self._answers = {
            key.Key_A: button("A  Available", partial(self._answer, UnitStatus.AVAILABLE)),
            key.Key_C: button("C  On a call", self._enter_call),
            key.Key_O: button("O  Out", partial(self._answer, UnitStatus.OUT)),
            key.Key_F: button("F  Off duty", partial(self._answer, UnitStatus.OFF)),
            key.Key_N: button("N  No answer", self._skip),
            key.Key_Escape: button("Esc  Close", self._go_back),
        }
        self._choices = {
            key.Key_S: button(
                "S  Its station", partial(self._choose_own, roll_call.by_station), "link"
            ),
            key.Key_K: button("K  Its kind", partial(self._choose_own, roll_call.by_kind), "link"),
            key.Key_R: button("R  All the rest", self._choose_rest, "link"),
            key.Key_P: menu_button("P  Pick", self._build_menu, "link"),
        }
        self._confirm = button("", self._begin_confirming, "link")
        self._keys = {**self._answers, **self._choices, key.Key_V: self._confirm}
        self._choice_box = fill(QWidget(), _in_pairs(list(self._choices.values()), 0))
        parts = self.question, self.detail, self.pattern, _in_pairs(list(self._answers.values()), 4)
        fill(self, column(*parts, self._choice_box, self._confirm, spacing=3), "box", (8, 6))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Roll call")
        self.hide()
        console.live.changed.connect(self._on_update)

    def begin(self) -> None:
        """Asks about the unknown units or, if there are none, the assumed ones."""
        self._choose(None)
        if self.isHidden() or not self._waiting:
            self.asking = ""
            self._turn_to(is_confirming=False)
        if not self._waiting and self._assumed:
            self._turn_to(is_confirming=True)
        if self._waiting:
            self._take_focus()
        else:
            self._console.prompts.say("No unit is unknown. Units ▾ can start a new roll call.", "")

    def resume(self) -> None:
        """Takes the keyboard back, if the call that has just been entered was asked for here."""
        unit = self._console.board.units.get(self._sent_to_card)
        if unit is not None and unit.call is not None:
            self._sent_to_card = ""
            if self._waiting and self.isVisible():
                self._take_focus()

    def show_units(self, units: list[Unit]) -> None:
        self._listed = [unit.name for unit in units]
        self._follow_board()

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._show_question()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._go_on()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if self.pattern.hasFocus() and key != Qt.Key.Key_Escape:
            if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self._names:
                self.setFocus()
            return
        pressed = self._keys.get(key)
        if pressed is None or event.modifiers() & ~Qt.KeyboardModifier.ShiftModifier:
            super().keyPressEvent(event)
        elif pressed.isVisible() and not event.isAutoRepeat():
            self._ask_for_pattern() if key == Qt.Key.Key_P else pressed.click()

    def _take_focus(self) -> None:
        if not (self.hasFocus() or self.pattern.hasFocus()):
            self._focus_was = last_focus(self)
        self.show()
        give_focus(self)
        self._show_question()

    def _on_update(self, update: BoardUpdate) -> None:
        if update.units and not self.isHidden():
            self._follow_board()

    def _follow_board(self) -> None:
        units = list(filter(None, map(self._console.board.units.get, self._listed)))
        assumed = roll_call.to_confirm(units)
        unknown = [unit for unit in units if unit.status is UnitStatus.UNKNOWN]
        if not (assumed or self.asking):
            self._is_confirming = False
        self._assumed = len(assumed)
        self._waiting = {unit.name: unit for unit in (assumed if self._is_confirming else unknown)}
        unheard = {unit.name for unit in (*assumed, *unknown)}
        self._skipped = [name for name in self._skipped if name in unheard]
        # The key that is about to be pressed is for the unit that was raised on the radio.
        if self.asking not in self._waiting and not (self.asking and self.hasFocus()):
            self._ask_next()
        self._show_question()

    def _turn_to(self, *, is_confirming: bool) -> None:
        if is_confirming != self._is_confirming:
            self._is_confirming, self.asking = is_confirming, ""
        self._follow_board()

    def _begin_confirming(self) -> None:
        self._choose(None)
        self._turn_to(is_confirming=True)

    def _answer(self, status: UnitStatus) -> None:
        if self._group is None:
            self._console.attempt(lambda context: duty.report_duty(context, [self.asking], status))
        elif self._console.attempt(
            lambda context: roll_call.answer_for(context, self._names, status)
        ):
            self._choose(None)
        self._go_on()

    def _enter_call(self) -> None:
        self._sent_to_card = self.asking
        self.on_a_call.emit(self.asking)

    def _go_on(self) -> None:
        if self.asking not in self._waiting:
            self._ask_next()
        if self._is_confirming and not self.asking:
            self._turn_to(is_confirming=False)
        self._show_question()

    def _skip(self) -> None:
        """Skips the unit or the group, which stay as they are and come round after the others."""
        silent = [name for name in self._names or [self.asking] if name in self._waiting]
        self._skipped = [name for name in self._skipped if name not in silent] + silent
        self._ask_next()
        self._choose(None)
        self._go_on()

    def _ask_next(self) -> None:
        names = [unit.name for unit in self._unasked()] + self._skipped
        self.asking = next((name for name in names if name in self._waiting), "")

    def _unasked(self) -> list[Unit]:
        skipped = set(self._skipped)
        return [unit for name, unit in self._waiting.items() if name not in skipped]

    def _choosable(self) -> list[Unit]:
        """Lists those that a group can hold. Silence is no reason to assume a unit available."""
        return self._unasked() or list(self._waiting.values())

    @property
    def _names(self) -> list[str]:
        """Gives those of the chosen group that are still unknown."""
        return [n for n in self._group.names if n in self._waiting] if self._group else []

    def _choose(self, group: _Group | None) -> None:
        """Makes the next answer one for this group, or for the one unit again."""
        self._group = group
        if self.pattern.hasFocus():
            self.setFocus()
        self.pattern.hide()
        self._show_question()

    def _own_group(self, grouping: _Grouping) -> _Group | None:
        groups = grouping(self._choosable()).items()
        return next((_Group(*group) for group in groups if self.asking in group[1]), None)

    def _choose_own(self, grouping: _Grouping) -> None:
        if group := self._own_group(grouping):
            self._choose(group)
        else:
            # The answer that follows was meant for a group, so it must not go to the one unit.
            what = "station" if grouping is roll_call.by_station else "kind"
            self._choose(_Group(f"{self.asking} has no {what}", ()))

    def _choose_rest(self) -> None:
        self._choose(_Group("All the rest", [unit.name for unit in self._choosable()]))

    def _build_menu(self, menu: Menu) -> None:
        menu.item("Type a pattern…", self._ask_for_pattern, "P")
        for text, grouping in (("A kind", roll_call.by_kind), ("A station", roll_call.by_station)):
            if groups := grouping(self._choosable()):
                branch = menu.branch(text)
                for title, names in groups.items():
                    branch.item(title, partial(self._choose, _Group(title, names)), str(len(names)))

    def _ask_for_pattern(self) -> None:
        self._choose(_Group("Which units", ()))
        self.pattern.clear()
        self.pattern.show()
        self.pattern.setFocus()
        self._show_question()

    def _choose_typed(self, typed: str) -> None:
        context, everyone = self._console.context, self._console.board.units.values()
        try:
            names = roll_call.group_meant(context, typed, self._choosable(), everyone)
        except Problem:
            names = []
        self._group = _Group(typed.strip() or "Which units", names)
        self._show_question()

    def _show_question(self) -> None:
        """Shows the question.

        When all are answered the box stays while it has the focus, so that one key too many lands
        nowhere.
        """
        listening, names = self.hasFocus() or self.pattern.hasFocus(), self._names
        if not (self.asking or listening):
            self.hide()
        if self.isHidden():
            return
        question, tone, detail = self._words(names)
        self.question.say(question + " · F7" * (not listening), tone)
        self.detail.say(detail)
        can_answer = bool(names if self._group else self.asking)
        for answer in self._answers.values():
            answer.setEnabled(can_answer)
        self._answers[Qt.Key.Key_C].setEnabled(can_answer and self._group is None)
        self._answers[Qt.Key.Key_Escape].setEnabled(True)
        self._answers[Qt.Key.Key_Escape].setText("Esc  Back" if self._group else "Esc  Close")
        self._choice_box.setVisible(bool(self._waiting) and not self._is_confirming)
        self._confirm.setText(f"V  Confirm the {self._assumed} assumed")
        self._confirm.setVisible(bool(self._assumed) and not self._is_confirming)
        set_tone(self, "" if not listening else "warning" if self.asking else "good")

    def _words(self, names: Sequence[str]) -> tuple[str, str, str]:
        """Gives the question, its tone, and the line under it."""
        if self._group is not None:
            count = f"{counted(len(names), 'unit')}?" if names else "no unit"
            then = "Enter, then the answer · " * (self.pattern.hasFocus() and bool(names))
            return f"{self._group.title} · {count}", "warning", then + " ".join(names)
        if not self.asking:
            return "✓ Roll call done", "good", ""
        if (unit := self._waiting.get(self.asking)) is None:
            return f"{self.asking} answered elsewhere · N goes on", "warning", ""
        facts = (
            unit.status_words * unit.is_assumed,
            "no answer before" * (unit.name in self._skipped),
            unit.roster.kind,
            station_text(unit.station),
        )
        return f"Unit {unit.name}? · {len(self._waiting)} left", "", " · ".join(filter(None, facts))

    def _go_back(self) -> None:
        if self._group is not None:
            self._choose(None)
            return
        back, self._sent_to_card = self._focus_was, ""
        if self.hasFocus() and back is not None and isValid(back) and back.isVisible():
            give_focus(back)
        self.hide()
        self._turn_to(is_confirming=False)


def _in_pairs(buttons: Sequence[QPushButton], spacing: int) -> QVBoxLayout:
    """Lays buttons out two to a row. They never widen the panel."""
    for one in buttons:
        one.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    pairs = zip(buttons[::2], buttons[1::2], strict=True)
    return column(*(row(*pair, spacing=4, grow=pair) for pair in pairs), spacing=spacing)
