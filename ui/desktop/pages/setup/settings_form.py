"""A record of which there is only one, such as the rules, with a row for each field."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLineEdit, QPlainTextEdit, QWidget

from cadfallback.agency.editing import save_rules
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.errors import Problem
from cadfallback.limits import whole_number
from cadfallback.log.records import Record
from ui.desktop.console.console import Console
from ui.desktop.pages.dispatch.card.choosers import ToggleButtons
from ui.desktop.widgets.controls import Label, Scroller, button, column, fill, line_edit, row
from ui.desktop.widgets.theme import theme

_Editor = QLineEdit | QPlainTextEdit | ToggleButtons


class Setting(NamedTuple):
    """Its editor goes by its default: a number, a text, or a list with an item on each line."""

    field: str
    label: str
    unit: str = ""
    options: Mapping[str, str] | None = None
    """For a list that is chosen from these."""


class SettingsForm(QWidget):
    def __init__(
        self,
        console: Console,
        title: str,
        lead: str,
        kind: type[Record],
        rows: Sequence[Setting],
        check: Callable[[Any], object] = lambda _: None,
    ) -> None:
        super().__init__()
        self._console, self._kind, self._rows = console, kind, rows
        self._check = check
        self._shown: dict[str, object] = {}
        self.editors = {setting.field: self._editor(setting) for setting in rows}
        self.message = Label(wrap=True)
        grid = QGridLayout()
        grid.setColumnStretch(1, 1)
        grid.setHorizontalSpacing(16)
        for place, setting in enumerate(rows):
            editor = self.editors[setting.field]
            is_tall = isinstance(editor, QPlainTextEdit)
            side = Qt.AlignmentFlag.AlignTop if is_tall else Qt.AlignmentFlag.AlignVCenter
            grid.addWidget(Label(setting.label), place, 0, side)
            grid.addLayout(row(editor, Label(setting.unit, "quiet"), None), place, 1)
        sheet = column(grid, None)
        # The fields grow when they are styled, after the scroll area has measured them.
        sheet.setSizeConstraint(sheet.SizeConstraint.SetMinimumSize)
        form = Scroller(sheet)
        form.follow_focus()
        defaults = button("Fill in the defaults", lambda: self._show(kind(""), is_saved=False))
        actions = row(
            button("Save", self.save, "primary"), defaults, self.message, grow=[self.message]
        )
        lines = Label(title, "title"), Label(lead, "quiet", wrap=True)
        fill(self, column(*lines, form, actions, grow=[form]))
        console.live.changed.connect(self._on_update)
        self._show(self._stored())

    def save(self) -> None:
        """Only what was changed here, so another position's change to another field stays."""
        try:
            changed = {s.field: self._value(s) for s in self._rows if self._is_edited(s.field)}
            self._check(replace(self._stored(), **changed))
            save_rules(self._console.context.agency, replace(self._kind(""), **changed), changed)
        except Problem as problem:
            self.message.say(str(problem), "danger")
        else:
            self._show(self._stored())
            self._console.live.refresh()
            self.message.say("✓ Saved, for every position.", "good")

    def _stored(self) -> Record:
        return self._console.context.agency.records.get(self._kind, "") or self._kind("")

    def _on_update(self, update: BoardUpdate) -> None:
        if update.lists and not any(map(self._is_edited, self.editors)):
            self._show(self._stored())

    def _editor(self, setting: Setting) -> _Editor:
        default = getattr(self._kind(""), setting.field)
        editor: _Editor
        if setting.options is not None:
            editor = ToggleButtons(setting.options)
        elif isinstance(default, tuple):
            editor = QPlainTextEdit(tabChangesFocus=True)
            editor.setFixedHeight(theme().px(22 + 17 * min(max(len(default), 3), 10)))
        else:
            editor = line_edit(setting.label)
            editor.returnPressed.connect(self.save)
        editor.setAccessibleName(setting.label)
        editor.setFixedWidth(theme().px(70 if isinstance(default, int) else 420))
        return editor

    def _typed(self, field: str) -> object:
        editor = self.editors[field]
        if isinstance(editor, ToggleButtons):
            return editor.checked
        return editor.text() if isinstance(editor, QLineEdit) else editor.toPlainText()

    def _is_edited(self, field: str) -> bool:
        return self._typed(field) != self._shown.get(field)

    def _value(self, setting: Setting) -> object:
        typed, default = self._typed(setting.field), getattr(self._kind(""), setting.field)
        if not isinstance(typed, str):
            return typed
        if isinstance(default, tuple):
            return tuple(filter(None, map(str.strip, typed.splitlines())))
        return (
            whole_number(setting.label, typed.strip())
            if isinstance(default, int)
            else typed.strip()
        )

    def _show(self, record: Record, *, is_saved: bool = True) -> None:
        for field, editor in self.editors.items():
            value = getattr(record, field)
            if isinstance(editor, ToggleButtons):
                editor.check(value)
            elif isinstance(editor, QLineEdit):
                editor.setText(str(value))
            else:
                editor.setPlainText("\n".join(value))
            if is_saved:
                self._shown[field] = self._typed(field)
        self.message.say("" if is_saved else "Nothing changes until you save.")
