"""The fields that a paper card has beyond the card on the screen."""

from typing import Final

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from cadfallback.agency.entries import Disposition
from cadfallback.dispatch.cards.drafts import PaperCard, PaperUnits
from cadfallback.dispatch.model.assignment import STEP_WORDS, Step
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import (
    Label,
    captioned,
    column,
    fill,
    line_edit,
    named,
    plain_tip,
    row,
)
from ui.desktop.widgets.suggestions import Suggester, code_suggestions
from ui.desktop.widgets.theme import theme
from ui.desktop.widgets.toggle_buttons import ToggleButtons

_OPEN: Final = "open"
_HEADS: Final = ("UNITS", "SENT", "EN RTE", "SCENE", "CUSTODY", "TRANSP", "CLEAR", "TAKEN TO")


def narrow_edit(name: str, placeholder: str, width: int) -> QLineEdit:
    edit = line_edit(name, placeholder)
    edit.setFixedWidth(theme().px(width))
    return edit


class _UnitLine:
    def __init__(self, number: int) -> None:
        self.names = line_edit(f"Units, line {number}")
        self.times = {
            step: narrow_edit(f"{STEP_WORDS[step].capitalize()} at, line {number}", "", 58)
            for step in Step
        }
        self.destination = line_edit(f"Taken to, line {number}")
        self.edits = (self.names, *self.times.values(), self.destination)

    def read(self) -> PaperUnits:
        times = {step: edit.text() for step, edit in self.times.items() if edit.text().strip()}
        return PaperUnits(self.names.text().strip(), times, self.destination.text().strip())

    def show(self, typed: PaperUnits) -> None:
        texts = typed.names, *(typed.times.get(step, "") for step in Step), typed.destination
        for edit, text in zip(self.edits, texts, strict=True):
            edit.setText(text)


class PaperFields(QObject):
    """Holds the fields. Its owner lays out `heading` above the card, and `ending` after it."""

    edited = Signal()

    def __init__(self, console: Console, parent: QObject) -> None:
        super().__init__(parent)
        self.number, self.date = narrow_edit("Card number", "", 112), narrow_edit("Date", "", 96)
        self.received, self.written_by = narrow_edit("Received", "hhmm", 66), line_edit("Taken by")
        self.disposition, self.closed = line_edit("Disposition"), narrow_edit("Closed", "hhmm", 66)
        self.is_open = ToggleButtons({_OPEN: "Still open"}, "warning")
        self.is_open.setFixedWidth(theme().px(110))
        self.open_button = self.is_open.buttons[_OPEN]
        self.open_button.setMinimumHeight(theme().px(28))
        self.open_button.setToolTip(plain_tip("Alt+O"))
        self.dispositions = Suggester(
            self.disposition, lambda typed: code_suggestions(console.live.codes(Disposition), typed)
        )
        self.lines: list[_UnitLine] = []
        self._grid = QGridLayout()
        self._grid.setSpacing(3)
        for place, caption in enumerate(_HEADS):
            self._grid.addWidget(Label(caption, "caption"), 0, place)
        *top, by = (named(edit) for edit in self._top)
        self.heading = fill(QWidget(), row(*top, by, grow=[by]))
        how = captioned("Disposition", self.disposition)
        end = row(how, captioned("Closed", self.closed), column(None, self.is_open), grow=[how])
        self.ending = fill(QWidget(), column(self._grid, end, spacing=8))
        for edit in (*self._top, self.disposition, self.closed):
            edit.textEdited.connect(self.edited)
        for edit, following in zip(self._top, self._top[1:], strict=False):
            edit.returnPressed.connect(following.setFocus)
            edit.returnPressed.connect(following.selectAll)
        self.disposition.returnPressed.connect(self.closed.setFocus)
        self.dispositions.taken.connect(self.edited)
        self.is_open.edited.connect(self.edited)
        self._add_line()

    @property
    def _top(self) -> tuple[QLineEdit, ...]:
        return self.number, self.date, self.received, self.written_by

    def read(self, before: PaperCard) -> PaperCard:
        lines = tuple(typed for line in self.lines if (typed := line.read()) != PaperUnits())
        ending = self.disposition.text(), self.closed.text(), bool(self.is_open.checked)
        number, date, received, written_by = (edit.text() for edit in self._top)
        return PaperCard(number, date, received, written_by, lines, *ending, before.last_at)

    def show_typed(self, typed: PaperCard) -> None:
        top = typed.number, typed.date, typed.received, typed.written_by
        texts = *top, typed.disposition, typed.closed
        for edit, text in zip((*self._top, self.disposition, self.closed), texts, strict=True):
            edit.setText(text)
        self.is_open.check([_OPEN] * typed.is_open)
        self.dispositions.dismiss()
        while len(self.lines) <= len(typed.units):
            self._add_line()
        for place, line in enumerate(self.lines):
            line.show(typed.units[place] if place < len(typed.units) else PaperUnits())
            for edit in line.edits:
                edit.setVisible(place <= len(typed.units))

    def _add_line(self) -> None:
        before = self.lines[-1].destination if self.lines else None
        self.lines.append(line := _UnitLine(len(self.lines) + 1))
        for place, edit in enumerate(line.edits):
            self._grid.addWidget(edit, len(self.lines), place)
            edit.textEdited.connect(lambda: self._on_line_edit(line))
            edit.returnPressed.connect(lambda edit=edit: self._go_on(line, edit))
            if before is not None:
                QWidget.setTabOrder(before, edit)
                before = edit

    def _on_line_edit(self, line: _UnitLine) -> None:
        """Keeps a blank line under the last one that is used."""
        if line is self.lines[-1]:
            self._add_line()
        for edit in self.lines[self.lines.index(line) + 1].edits:
            edit.show()
        self.edited.emit()

    def _go_on(self, line: _UnitLine, edit: QLineEdit) -> None:
        """Moves the focus on Enter.

        It leaves the units from a blank line, and skips a destination with no transport.
        """
        if line.read() == PaperUnits():
            self.disposition.setFocus()
            return
        edits = line.edits if line.times[Step.TRANSPORTING].text() else line.edits[:-1]
        later = [other for other in line.edits[line.edits.index(edit) + 1 :] if other in edits]
        (later[0] if later else self.lines[self.lines.index(line) + 1].names).setFocus()
