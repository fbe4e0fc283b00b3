"""The form for one agreement."""

from functools import partial
from typing import Final

from msgspec.structs import replace
from PySide6.QtCore import Signal, SignalInstance
from PySide6.QtWidgets import QLayout, QWidget

from cadfallback.agency.agreements import (
    DATE_NAMES,
    Agreement,
    RelayMethod,
    change_agreement,
)
from cadfallback.agency.editing import remove_entries
from cadfallback.agency.entries import DISCIPLINES
from cadfallback.dispatch.model.card import WAYS_IN
from cadfallback.log.records import stored_values
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.fields import (
    CommaListField,
    DateField,
    FormField,
    OptionalNumberField,
    TextField,
    TogglesField,
)
from ui.desktop.pages.sections.form import FormFields, RecordFormSection
from ui.desktop.widgets.controls import (
    Label,
    Scroller,
    button,
    captioned,
    column,
    fill,
    row,
)
from ui.desktop.widgets.text_table import TextTable
from ui.desktop.widgets.theme import theme
from ui.desktop.widgets.toggle_buttons import ToggleButtons

_LEAST_WAYS: Final = 4
_LINES_IN_A_ROW: Final = 6


class _LineToggles(QWidget):
    """The telephone lines, in two rows of buttons."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        halves = WAYS_IN[:_LINES_IN_A_ROW], WAYS_IN[_LINES_IN_A_ROW:]
        self.rows = [ToggleButtons({line: line for line in half}) for half in halves]
        for toggles in self.rows:
            toggles.edited.connect(self.edited)
        fill(self, column(*self.rows, spacing=4))


class _LinesField(FormField[_LineToggles]):
    def make(self) -> _LineToggles:
        return _LineToggles()

    def edited(self, editor: _LineToggles) -> SignalInstance:
        return editor.edited

    def show(self, editor: _LineToggles, value: tuple[str, ...]) -> None:
        for toggles in editor.rows:
            toggles.check(value)

    def content(self, editor: _LineToggles) -> tuple[str, ...]:
        return tuple(line for toggles in editor.rows for line in toggles.checked)


class _WaysField(FormField[TextTable]):
    """The ways of passing a call back, in a table whose rows can be moved and added."""

    def make(self) -> TextTable:
        table = TextTable(self.label)
        table.setMinimumHeight(theme().px(32 + 28 * _LEAST_WAYS))
        return table

    def edited(self, editor: TextTable) -> SignalInstance:
        return editor.edited

    def show(self, editor: TextTable, value: tuple[RelayMethod, ...]) -> None:
        _show_ways(editor, [[way.name, way.address] for way in value])

    def content(self, editor: TextTable) -> tuple[RelayMethod, ...]:
        return tuple(RelayMethod(*cells) for cells in editor.texts if any(cells))

    def with_label(self, editor: TextTable) -> QLayout:
        up = button("Move up", partial(_move_up, editor))
        add = button("Add a way", partial(_add_way, editor))
        return captioned(f"{self.label}, in order", row(editor, column(up, add, None)))


def _show_ways(table: TextTable, ways: list[list[str]]) -> None:
    table.start(("Way, such as Radio", "Its channel or number"))
    for cells in ways + [["", ""]] * (_LEAST_WAYS - len(ways)):
        table.add_row(cells, (0, 1))


def _add_way(table: TextTable) -> None:
    table.add_row(("", ""), (0, 1))
    table.setCurrentCell(table.rowCount() - 1, 0)
    table.setFocus()


def _move_up(table: TextTable) -> None:
    if (place := table.currentRow()) > 0:
        ways = table.texts
        ways.insert(place - 1, ways.pop(place))
        _show_ways(table, ways)
        table.setCurrentCell(place - 1, 0)


_FIELDS: Final[FormFields] = (
    TextField("key", "Short name", hint="PINE"),
    TextField("name", "Center", hint="Pine County 911"),
    OptionalNumberField(
        "hours", "Hours until it sends staff", hint="None agreed", called="number of hours"
    ),
    TogglesField("disciplines", "Calls accepted (none ticked is all)", DISCIPLINES),
    CommaListField("types", "Other call types accepted", hint="With commas between"),
    _LinesField("lines", "On these lines (none ticked is all)"),
    _WaysField("ways", "Ways of passing a call back"),
)


def _date_fields(console: Console) -> FormFields:
    field = partial(DateField, hint="month/day/year", today=lambda: console.context.agency.today)
    return tuple(
        field(name, words.capitalize(), is_coming=name == "review_on")
        for name, words in DATE_NAMES.items()
    )


class AgreementEditor(RecordFormSection):
    finished = Signal(str)
    """Carries the short name of the agreement that was saved, or a blank if none was."""

    def __init__(self, console: Console) -> None:
        super().__init__(console, (*_FIELDS, *_date_fields(console)))
        self._opened = Agreement("")
        self.title = Label("", "title")
        self.remove = button("Remove…", self._ask_to_remove)
        sheet = column(
            self.form.row(key=0, name=1, hours=0),
            self.form.row(disciplines=1, types=1),
            self.form.labeled("lines"),
            self.form.labeled("ways"),
            row(*map(self.form.labeled, DATE_NAMES)),
            None,
            spacing=10,
        )
        form = Scroller(sheet, follows_focus=True)
        cancel = button("Cancel", lambda: self.finished.emit(""))
        actions = self._save_row(cancel, after=[self.remove])
        fill(self, column(self.title, form, actions, spacing=8, grow=[form]))
        self.form.on_enter(self.focusNextChild)

    def open(self, agreement: Agreement) -> None:
        """Fills the form. An agreement with a blank key is a new one."""
        self._opened, is_new = agreement, not agreement.key
        self.title.say("New agreement" if is_new else f"Agreement with {agreement.key}")
        self.message.say("")
        self.form.show(agreement)
        self.editors["key"].setEnabled(is_new)
        self.remove.setVisible(not is_new)
        self.editors["key" if is_new else "name"].setFocus()

    @property
    def unsaved(self) -> list[str]:
        return ["an agreement"] if self.form.is_edited and not self.isHidden() else []

    def _save(self) -> None:
        restoring = {"removed": False} if self._opened.removed else {}
        changes = self.form.changes()
        with self._context.act():
            merged = self._merged(self._opened, replace(self._opened, **changes))
            changes = stored_values(merged, changes) | restoring
            saved = change_agreement(self._agency, self._opened.key, changes)
        self._console.live.refresh()
        self._console.prompts.say(f"✓ Saved the agreement with {saved.title}", "good")
        self.finished.emit(saved.key)

    def _ask_to_remove(self) -> None:
        key = self._opened.key

        def remove() -> None:
            remove_entries(self._agency, Agreement, [key])
            self._console.live.refresh()
            self.finished.emit("")

        prompt = f"Remove the agreement with {key}? Its calls stay on record."
        self._console.prompts.confirm(prompt, "Remove", remove)
