"""The part of the card for a call that was already being worked when CAD failed."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from cadfallback.dispatch.cards.in_progress import FromCad, TypedUnits
from cadfallback.dispatch.model.assignment import STEP_WORDS, Step
from ui.desktop.widgets.controls import (
    DropDown,
    Label,
    captioned,
    column,
    fill,
    line_edit,
    row,
    styled,
)
from ui.desktop.widgets.theme import theme

_STEPS: list[Step] = [step for step in Step if step is not Step.CLEARED]
_LINES = 6


def _time_edit(name: str) -> QLineEdit:
    edit = styled(line_edit(name, "hhmm"), "narrow")
    edit.setFixedWidth(theme().px(56))
    return edit


class _UnitLine:
    def __init__(self, number: int) -> None:
        self.names = line_edit(f"Units, line {number}")
        self.step = DropDown(f"Status, line {number}")
        self.step.addItems([STEP_WORDS[step].capitalize() for step in _STEPS])
        self.step.setMinimumWidth(theme().px(100))
        self.dispatched = _time_edit(f"Dispatched at, line {number}")
        self.since = _time_edit(f"In that status since, line {number}")
        self.edits = (self.names, self.dispatched, self.since)
        self.widgets = (self.names, self.dispatched, self.step, self.since)

    def read(self) -> TypedUnits:
        step = _STEPS[self.step.currentIndex()]
        return TypedUnits(self.names.text(), step, self.dispatched.text(), self.since.text())

    def show(self, typed: TypedUnits) -> None:
        self.step.setCurrentIndex(_STEPS.index(typed.step))
        for edit, text in zip(
            self.edits, (typed.names, typed.dispatched, typed.since), strict=True
        ):
            edit.setText(text)


class FromCadFields(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.received = _time_edit("Received at")
        self.received.textEdited.connect(self._on_edit)
        self.lines = [_UnitLine(number + 1) for number in range(_LINES)]
        self.edits = [self.received, *(edit for line in self.lines for edit in line.edits)]
        grid = QGridLayout()
        grid.setSpacing(3)
        for place, caption in enumerate(("UNITS", "SENT", "STATUS NOW", "SINCE")):
            grid.addWidget(Label(caption, "caption"), 0, place)
        grid.setColumnStretch(0, 2)
        grid.setColumnStretch(2, 3)
        for number, line in enumerate(self.lines, start=1):
            for place, widget in enumerate(line.widgets):
                grid.addWidget(widget, number, place)
            line.step.activated.connect(self._on_edit)
            for edit in line.edits:
                edit.textEdited.connect(self._on_edit)
        hint = Label("Type 1405, or -10 for ten minutes ago. Leave out what nobody knows.", "quiet")
        hint.setWordWrap(True)
        top = row(captioned("Received", self.received), hint, spacing=10, grow=[hint])
        fill(self, column(top, grid))

    def read(self) -> FromCad:
        lines = (line.read() for line in self.lines)
        return FromCad(self.received.text(), tuple(line for line in lines if line != TypedUnits()))

    def show_typed(self, typed: FromCad) -> None:
        self.received.setText(typed.received)
        for number, line in enumerate(self.lines):
            line.show(typed.units[number] if number < len(typed.units) else TypedUnits())
        self._show_one_blank_line()

    def _on_edit(self) -> None:
        self._show_one_blank_line()
        self.edited.emit()

    def _show_one_blank_line(self) -> None:
        used = [
            number
            for number, line in enumerate(self.lines)
            if line.read() != TypedUnits() or any(widget.hasFocus() for widget in line.widgets)
        ]
        for number, line in enumerate(self.lines):
            for widget in line.widgets:
                widget.setVisible(number <= max(used, default=-1) + 1)
