"""A section for a record of which there is only one, such as the rules."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QPlainTextEdit, QWidget

from cadfallback.agency.agency import Agency
from cadfallback.log.records import Record
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.fields import FormField, LineListField, NumberField
from ui.desktop.pages.sections.form import RecordFormSection
from ui.desktop.widgets.controls import Label, Scroller, button, column, fill, row
from ui.desktop.widgets.theme import theme


class SettingsGroup(NamedTuple):
    title: str
    lead: str
    kind: type[Record]
    save: Callable[[Agency, Mapping[str, Any]], object]
    """Takes the values that have changed."""
    fields: Sequence[FormField[Any]]


class SettingsSection(RecordFormSection):
    """Shows a line for each setting of a group."""

    def __init__(self, group: SettingsGroup, console: Console) -> None:
        super().__init__(console, group.fields, group.title, group.lead)
        self._group, self._defaults = group, group.kind("")
        self._shown = self._stored()
        grid = QGridLayout()
        grid.setColumnStretch(1, 1)
        grid.setHorizontalSpacing(16)
        for place, field in enumerate(group.fields):
            editor = self._sized_editor(field)
            is_tall = isinstance(editor, QPlainTextEdit)
            side = Qt.AlignmentFlag.AlignTop if is_tall else Qt.AlignmentFlag.AlignVCenter
            grid.addWidget(Label(field.label), place, 0, side)
            grid.addLayout(row(editor, Label(field.unit, "quiet"), None), place, 1)
        sheet = column(grid, None)
        # The fields grow when they are styled, after the scroll area has measured them.
        sheet.setSizeConstraint(sheet.SizeConstraint.SetMinimumSize)
        form = Scroller(sheet, follows_focus=True)
        actions = self._save_row(button("Fill in the defaults", self._fill_in_defaults))
        fill(self, column(self._heading(), self.lead, form, actions, grow=[form]))
        self.form.on_enter(self.save)
        self.form.show(self._shown)
        self._refresh_on_list_changes()

    def _sized_editor(self, field: FormField[Any]) -> QWidget:
        editor: QWidget = self.editors[field.name]
        editor.setAccessibleName(field.label)
        editor.setFixedWidth(theme().px(70 if isinstance(field, NumberField) else 420))
        if isinstance(field, LineListField):
            lines = min(max(len(getattr(self._defaults, field.name)), 3), 10)
            editor.setFixedHeight(theme().px(22 + 17 * lines))
        return editor

    def _stored(self) -> Record:
        return self._agency.records.get(self._group.kind, "") or self._defaults

    def _load(self) -> None:
        if not self.form.is_edited and self._stored() != self._shown:
            self._show_stored()

    def _show_stored(self) -> None:
        self._shown = self._stored()
        self.form.show(self._shown)
        self.message.say("")

    def _fill_in_defaults(self) -> None:
        self.form.show(self._defaults, as_edits=True)
        self.message.say("Nothing changes until you save.")

    def _save(self) -> None:
        self._group.save(self._agency, self.form.changes())
        self._show_stored()
        self._report_done("Saved, for every position.")
