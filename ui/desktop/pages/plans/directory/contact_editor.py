"""Adding a contact, or changing one."""

from typing import Final

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cadfallback.directory.editing import save_contact
from cadfallback.directory.records import KINDS, PHONES, STAFF, Contact
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.errors import Problem
from cadfallback.limits import whole_number
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import (
    Label,
    button,
    captioned,
    choice_of,
    column,
    fill,
    line_edit,
    row,
)
from ui.desktop.widgets.passage import Paragraph

_ORDER: Final = "Call order"
_ROWS: Final = (
    {"name": "Name", "title": "Title", "organization": "Organization"},
    {"kind": "Kind", "order": _ORDER, "email": "Email"},
    {field: PHONES[field] for field in ("phone", "office", "cell")},
    {field: PHONES[field] for field in ("home", "emergency", "other")},
    {"notes": "Notes"},
)
_HINTS: Final = {
    "name": "A person, a company or a line",
    "title": "Such as IT or Electrician",
    "order": "1 is called first among its kind",
    "emergency": "For after hours",
    "notes": "Such as an account or circuit number",
}


class ContactEditor(QWidget):
    finished = Signal(str)
    """With the key of the contact that was saved, or with nothing."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._before: Contact | None = None
        self._saved = ""
        self._title, self.message = Label(look="title"), Paragraph()
        self.kind = choice_of("Kind", KINDS)
        labels = {field: label for one in _ROWS for field, label in one.items() if field != "kind"}
        self.edits = {field: line_edit(labels[field], _HINTS.get(field, "")) for field in labels}
        for edit in self.edits.values():
            edit.returnPressed.connect(self.save)
        rows = [
            [captioned(label, self.edits.get(field, self.kind)) for field, label in one.items()]
            for one in _ROWS
        ]
        cancel = button("Cancel", lambda: self.finished.emit(""))
        actions = row(
            button("Save", self.save, "primary"), cancel, self.message, grow=[self.message]
        )
        lines = (row(*fields, spacing=10, grow=fields) for fields in rows)
        fill(self, column(self._title, *lines, actions, None, spacing=10))
        self.setFocusProxy(self.edits["name"])

    def begin(self, contact: Contact | None, usual_kind: str) -> None:
        self._before = contact
        shown = contact or Contact("", kind=usual_kind or STAFF)
        self._title.say("Edit a contact" if contact else "Add a contact")
        self.message.say("")
        self.kind.choose(shown.kind)
        for field, edit in self.edits.items():
            edit.setText(str(getattr(shown, field) or ""))

    def save(self) -> None:
        try:
            self._console.carry_out(self._save)
        except Problem as problem:
            self.message.say(str(problem), "danger")
        else:
            self.finished.emit(self._saved)

    def _save(self, context: Context) -> Outcome:
        texts = {field: edit.text() for field, edit in self.edits.items()}
        order = whole_number(_ORDER, texts.pop("order").strip() or "0")
        typed = replace(Contact(""), kind=self.kind.currentData(), order=order, **texts)
        saved = save_contact(context.agency, typed, self._before)
        self._saved = saved.key
        return Outcome(f"Saved {saved.label}")
