"""The list of conflicts, with the chosen one in full and a button for each of its choices."""

from functools import partial
from typing import Final

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QWidget
from shiboken6 import isValid

from cadfallback.dispatch.declarations.conflict import Conflict, Resolution
from cadfallback.dispatch.model.call import Call
from ui.desktop.console.conflict_watch import ConflictWatch
from ui.desktop.console.console import Console
from ui.desktop.widgets.answer_button import AnswerButton
from ui.desktop.widgets.controls import Label, OneLine, button, column, fill, row, set_tone
from ui.desktop.widgets.focus import give_focus, last_focus
from ui.desktop.widgets.menus import Menu, pop_up
from ui.desktop.widgets.passage import Paragraph, ScrollingText
from ui.desktop.widgets.row_pen import RowPen
from ui.desktop.widgets.rows import RowList
from ui.desktop.widgets.theme import theme

_NONE: Final = (
    "No conflicts.\nWhen positions that could not hear each other disagree, it is listed here."
)
_GONE: Final = "That conflict has been resolved. Pick another from the list."


class ConflictList(RowList[Conflict]):
    def describe(self, item: Conflict) -> str:
        return item.text

    def row_height(self) -> int:
        return theme().px(23)

    def paint_row(self, pen: RowPen, item: Conflict) -> None:
        look = theme()
        mark, tone = ("▲", look.colors.warning) if item.bears_on_board else ("△", look.colors.quiet)
        pen.text(pen.left(12), mark, look.body, tone)
        pen.text(pen.rest, item.text, look.body, look.colors.text)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Keeps the chosen row in view when its conflict's long text takes room from the list."""
        super().resizeEvent(event)
        self.mark(self.chosen_key, scroll=True)


class ConflictsPanel(QWidget):
    """Lists the conflicts. Only the operator changes which of them the buttons answer."""

    closed = Signal()
    call_requested = Signal(str)

    def __init__(self, console: Console, watch: ConflictWatch) -> None:
        super().__init__()
        self._console, self._watch = console, watch
        self._focus_was: QWidget | None = None
        self.list = ConflictList("Conflicts", _NONE)
        self.text = Paragraph()
        self._count = OneLine("", "quiet")
        self._see_call = button("Show the call", self._show_call, "link")
        self._buttons: list[AnswerButton] = []
        self._answers = row(None, spacing=4)
        self._passage = ScrollingText("The conflict", column(self.text), theme().px(66))
        self._passage.setProperty("look", "clear")
        self._question = fill(QWidget(), column(self._passage, self._answers), "box", (8, 6))
        self._question.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        close = button("Hide the list", self.closed.emit, "link")
        heading = row(
            Label("Conflicts", "title"), self._count, self._see_call, close, grow=[self._count]
        )
        fill(self, column(heading, self.list, self._question, spacing=3, grow=[self.list]))
        self.list.chosen.connect(self._show_chosen)
        self.list.menu_requested.connect(self._pop_up_choices)
        watch.changed.connect(self._show_all)
        self._show_all()

    @property
    def chosen(self) -> Conflict | None:
        return self.list.items.get(self.list.chosen_key)

    def begin(self, key: str) -> None:
        """Refreshes the list, and chooses this conflict or else the most dangerous."""
        self._watch.refresh()
        self._choose(key if key in self.list.items else next(iter(self.list.keys), ""))

    def take_focus(self) -> None:
        if not self._has_focus():
            self._focus_was = last_focus(self)
        self.list.setFocus()

    def give_focus_back(self) -> None:
        back = self._focus_was
        if self._has_focus() and back is not None and isValid(back):
            give_focus(back)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.closed.emit()
        else:
            super().keyPressEvent(event)

    def _has_focus(self) -> bool:
        focus = last_focus(self)
        return focus is not None and self.isAncestorOf(focus)

    def _choose(self, key: str) -> None:
        self.list.mark(key, scroll=True)
        self._show_chosen()

    def _show_all(self) -> None:
        conflicts, fault = self._watch.conflicts, self._watch.fault
        self.list.show_rows({conflict.key: conflict for conflict in conflicts})
        self._count.say(fault or str(len(conflicts)), "danger" if fault else "")
        self._show_chosen()

    def _show_chosen(self) -> None:
        conflict = self.chosen
        labels = [choice.label for choice in conflict.choices] if conflict else []
        # A button that is hidden would hand the focus to whatever comes next.
        if self._see_call.hasFocus() or any(answer.hasFocus() for answer in self._buttons):
            self.list.setFocus()
        while len(self._buttons) < len(labels):
            self._add_button()
        for place, answer in enumerate(self._buttons):
            answer.offer(labels[place] if place < len(labels) else "")
        nothing = _GONE if self.list.chosen_key else "Pick a conflict from the list."
        self.text.say(conflict.text if conflict else nothing, "" if conflict else "quiet")
        set_tone(self._question, "warning" if conflict else "")
        self._question.setVisible(bool(self.list.keys))
        self._see_call.setVisible(bool(conflict and self._calls_of(conflict)))
        self._passage.fit()

    def _add_button(self) -> None:
        place = len(self._buttons)
        answer = AnswerButton(partial(self._answer, place))
        self._answers.insertWidget(place, answer)
        self.setTabOrder(self._buttons[-1] if self._buttons else self.list, answer)
        self._buttons.append(answer)

    def _answer(self, place: int) -> None:
        if conflict := self.chosen:
            self._carry_out(conflict.choices[place])

    def _carry_out(self, choice: Resolution) -> None:
        keys = list(self.list.keys)
        later = keys[keys.index(self.list.chosen_key) :] if self.chosen else []
        is_resolved = self._console.attempt(choice.carry_out)
        self._watch.refresh()
        if is_resolved:
            left = (key for key in (*later, *self.list.keys) if key in self.list.items)
            self._choose(next(left, ""))

    def _show_call(self) -> None:
        if (conflict := self.chosen) and (calls := self._calls_of(conflict)):
            self.call_requested.emit(calls[0].id)

    def _calls_of(self, conflict: Conflict) -> list[Call]:
        """Lists the conflict's calls that can be shown. A held one is not in the records yet."""
        context = self._console.context
        return [call for call in conflict.calls if context.calls.get(context.drill, call.id)]

    def _pop_up_choices(self, key: str, at: QPoint) -> None:
        conflict = self.list.items[key]

        def build(menu: Menu) -> None:
            for choice in conflict.choices:
                menu.item(choice.label, partial(self._carry_out, choice))
            menu.addSeparator()
            for call in self._calls_of(conflict):
                menu.item(f"Show {call.short_number}", partial(self.call_requested.emit, call.id))

        pop_up(self, at, build)
