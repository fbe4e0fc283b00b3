"""Editing a record, from a description of its fields."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QSignalBlocker, Signal
from PySide6.QtWidgets import QHBoxLayout, QLayout, QLineEdit

from cadfallback.agency.merging import ChangedMeanwhile, merged_edit
from cadfallback.log.records import R, Record
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.fields import FormField
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import Item, button, row

FormFields = Iterable[FormField[Any]]


class RecordForm(QObject):
    """An editor for each field, which knows what has been changed since it was filled."""

    edited = Signal()

    def __init__(self, fields: FormFields, parent: QObject) -> None:
        super().__init__(parent)
        self.fields = {field.name: field for field in fields}
        self.editors: dict[str, Any] = {name: field.make() for name, field in self.fields.items()}
        """Each is the kind of widget that its field makes."""
        self._unedited = self._contents()
        for name, field in self.fields.items():
            field.edited(self.editors[name]).connect(self.edited)

    def on_enter(self, action: Callable[[], object]) -> None:
        for edit in self._line_edits:
            edit.returnPressed.connect(action)

    def labeled(self, name: str) -> QLayout:
        return self.fields[name].with_label(self.editors[name])

    def row(self, spacing: int = 6, **shares: int) -> QHBoxLayout:
        """Lays out the named fields side by side, each with its share of the spare width."""
        layout = row(spacing=spacing)
        for name, share in shares.items():
            layout.addLayout(self.labeled(name), share)
        return layout

    def show(self, record: object, *, as_edits: bool = False) -> None:
        """Fills the editors from a record. With `as_edits`, what differs counts as changed."""
        self.show_values({name: getattr(record, name) for name in self.fields})
        if not as_edits:
            self.mark_unedited()

    def show_values(self, values: Mapping[str, object]) -> None:
        with QSignalBlocker(self):
            for name, value in values.items():
                self.fields[name].show(self.editors[name], value)

    def scroll_to_start(self) -> None:
        """Shows the start of each long text, where Qt would show its end."""
        for edit in self._line_edits:
            edit.setCursorPosition(0)

    def mark_unedited(self) -> None:
        self._unedited = self._contents()

    @property
    def is_edited(self) -> bool:
        return self._contents() != self._unedited

    def values(self) -> dict[str, Any]:
        return {name: field.value(self.editors[name]) for name, field in self.fields.items()}

    def changes(self) -> dict[str, Any]:
        """Gives the values of the edited fields.

        Saving only these keeps what another position has meanwhile done to the other fields.
        """
        return {
            name: self.fields[name].value(self.editors[name])
            for name, content in self._contents().items()
            if content != self._unedited[name]
        }

    def _contents(self) -> dict[str, object]:
        return {name: field.content(self.editors[name]) for name, field in self.fields.items()}

    @property
    def _line_edits(self) -> list[QLineEdit]:
        return [editor for editor in self.editors.values() if isinstance(editor, QLineEdit)]


class RecordFormSection(Section):
    """A section with a form and a Save button. A refusal is shown beside it, and the form stays."""

    def __init__(
        self, console: Console, fields: FormFields, title: str = "", lead: str = ""
    ) -> None:
        super().__init__(console, title, lead)
        self.form = RecordForm(fields, self)
        self.editors = self.form.editors
        self.save_button = button("Save", self.save, "primary")
        self._overruled: Record | None = None

    def save(self) -> None:
        self._save_over(None)

    def _save_over(self, overruled: Record | None) -> None:
        """Saves, but asks before erasing a colleague's change that is not `overruled`."""
        self._overruled = overruled
        with self.message.showing_problems():
            try:
                self._save()
            except ChangedMeanwhile as clash:
                prompt, replace = (
                    f"{clash} Erase their change?",
                    partial(self._save_over, clash.stored),
                )
                self._console.prompts.confirm(prompt, "Save mine", replace)
                self.message.say(f"Not saved. {clash}", "danger")

    def _merged(self, opened: R, edited: R) -> R:
        """Gives the edit with what others have saved since the record was opened, for `_save`."""
        return merged_edit(self._agency, opened, edited, self._overruled)

    def _save(self) -> None:
        """Stores what the form holds, or raises Problem."""
        raise NotImplementedError

    def _save_row(self, *buttons: Item, after: Iterable[Item] = ()) -> QHBoxLayout:
        """Lays out Save, other buttons, the message, and whatever comes `after` that."""
        return row(self.save_button, *buttons, self.message, *after, grow=[self.message])
