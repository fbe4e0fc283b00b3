"""A one-line form that runs an operation."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from cadfallback.dispatch.context import Context, Outcome
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import (
    DropDown,
    button,
    captioned,
    fill,
    line_edit,
    row,
)

EntryFields = Mapping[str, int | DropDown]
"""The fields by caption: a drop-down list, or a text field's share of the width."""


class EntryForm(QWidget):
    """A row of fields. Enter moves on, as on the card, and then sends. A refusal keeps them."""

    sent = Signal()

    def __init__(
        self,
        console: Console,
        verb: str,
        fields: EntryFields,
        operation: Callable[..., Outcome],
    ) -> None:
        """Makes the form. The operation takes the context, and then the value of each field."""
        super().__init__()
        self._console, self._operation = console, operation
        self.fields = {n: f if isinstance(f, DropDown) else line_edit(n) for n, f in fields.items()}
        self.go = button(verb, self.submit, "primary")
        layout = row()
        for name, field in self.fields.items():
            share = fields[name]
            layout.addLayout(captioned(name, field), share if isinstance(share, int) else 0)
        *earlier, last = (field for field in self.fields.values() if isinstance(field, QLineEdit))
        for edit in earlier:
            edit.returnPressed.connect(self.focusNextChild)
        last.returnPressed.connect(self.submit)
        layout.addWidget(self.go, alignment=Qt.AlignmentFlag.AlignBottom)
        fill(self, layout)

    def edit(self, name: str) -> QLineEdit:
        field = self.fields[name]
        assert isinstance(field, QLineEdit)
        return field

    def carry_out(self, context: Context) -> Outcome:
        fields = self.fields.values()
        values = [f.currentData() or "" if isinstance(f, DropDown) else f.text() for f in fields]
        return self._operation(context, *values)

    def submit(self) -> None:
        if not self._console.attempt(self.carry_out):
            return
        self.sent.emit()
        edits = [field for field in self.fields.values() if isinstance(field, QLineEdit)]
        for edit in edits:
            edit.clear()
        if edits[-1].hasFocus():
            edits[0].setFocus()
