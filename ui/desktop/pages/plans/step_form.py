"""The fields of one step of a checklist, for editing it."""

from collections.abc import Mapping
from typing import Final

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cadfallback.checklists.records import DECLARE, MOVE, SWITCH_CONDITIONS, TOOLS, ChecklistStep
from ui.desktop.widgets.controls import (
    CheckBox,
    captioned,
    choice_of,
    column,
    fill,
    line_edit,
    row,
)

_EDITS: Final = {
    "text": ("What to do", ""),
    "role": ("Whose job", "Anyone"),
    "contact": ("Whom to call", "A name, title or kind"),
    "value": ("Value to record", "Such as: Ticket number"),
    "script": ("Message to read out", "{agency} and {site} are filled in"),
    "countdown": ("Countdown", "Such as: Batteries"),
    "minutes": ("Minutes", ""),
    "opens": ("Not before", "11:00"),
    "closes": ("Too late at", "11:02"),
    "incident": ("Incident to open", "Its type"),
}
_NO_NUMBER: Final = -1
"""For minutes that cannot be read. Saving then says what a countdown takes."""


class StepForm(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.edits = {field: line_edit(*words) for field, words in _EDITS.items()}
        tools = {k: v if k in (DECLARE, MOVE) else f"Button: {v}" for k, v in TOOLS.items()}
        self.choices = {
            "switch_on": choice_of("Switch to another list", {"": "Never", **SWITCH_CONDITIONS}),
            "switch_to": choice_of("Which list", {}),
            "tool": choice_of("The step also has", {"": "Nothing", **tools}),
        }
        self.until_next = CheckBox("Ends with the next step")
        self._lay_out()
        for edit in self.edits.values():
            edit.textEdited.connect(self.edited)
        for choice in self.choices.values():
            choice.activated.connect(self.edited)
        self.until_next.clicked.connect(self.edited)

    def _lay_out(self) -> None:
        controls: dict[str, QWidget] = {**self.edits, **self.choices}
        shares = (
            {"text": 1},
            {"role": 2, "contact": 3, "value": 3},
            {"script": 1},
            {"switch_on": 1, "switch_to": 1},
            {"countdown": 3, "minutes": 1},
            {"opens": 2, "closes": 2, "incident": 3, "tool": 4},
        )
        rows = [row() for _ in shares]
        for line, fields in zip(rows, shares, strict=True):
            for field, share in fields.items():
                line.addLayout(captioned(controls[field].accessibleName(), controls[field]), share)
        rows[4].addLayout(column(None, self.until_next), 2)
        fill(self, column(*rows, spacing=5))

    @property
    def step(self) -> ChecklistStep:
        texts = {field: edit.text() for field, edit in self.edits.items()}
        typed = texts.pop("minutes").strip() or "0"
        minutes = int(typed) if typed.isdecimal() and len(typed) < 10 else _NO_NUMBER
        chosen = {field: choice.currentData() or "" for field, choice in self.choices.items()}
        step = ChecklistStep(minutes=minutes, until_next=self.until_next.isChecked())
        return replace(step, **texts, **chosen)

    def show_step(self, step: ChecklistStep, others: Mapping[str, str]) -> None:
        """`others` has the title of each list that it could switch to."""
        targets = {"": "No other list", **others}
        targets.setdefault(step.switch_to, step.switch_to)
        self.choices["switch_to"].offer(targets)
        for field, edit in self.edits.items():
            value = getattr(step, field)
            edit.setText("?" if value == _NO_NUMBER else str(value or ""))
            edit.setCursorPosition(0)
        for field, choice in self.choices.items():
            choice.setCurrentIndex(max(0, choice.findData(getattr(step, field))))
        self.until_next.setChecked(step.until_next)
