"""The form for one agreement."""

from typing import Final

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLayout, QWidget

from cadfallback.agency.agreements import (
    DATE_NAMES,
    Agreement,
    RelayMethod,
    agreement_with,
    save_agreement,
    typed_date,
)
from cadfallback.agency.editing import remove_entries
from cadfallback.agency.entries import DISCIPLINES
from cadfallback.clock import date_text
from cadfallback.dispatch.model.card import WAYS_IN
from cadfallback.errors import Problem
from cadfallback.limits import whole_number
from cadfallback.log.records import stored_values
from ui.desktop.console.console import Console
from ui.desktop.console.prompts import Question
from ui.desktop.widgets.controls import (
    Label,
    Scroller,
    button,
    captioned,
    column,
    fill,
    line_edit,
    row,
)
from ui.desktop.widgets.text_table import TextTable
from ui.desktop.widgets.theme import theme
from ui.desktop.widgets.toggle_buttons import ToggleButtons

_TEXTS: Final = {
    "key": ("Short name", "PINE"),
    "name": ("Center", "Pine County 911"),
    "hours": ("Hours until it sends staff", "None agreed"),
    "types": ("Other call types accepted", "With commas between"),
    **{field: (name.capitalize(), "month/day/year") for field, name in DATE_NAMES.items()},
}
_LEAST_WAYS: Final = 4
_LINES_IN_A_ROW: Final = 6


class AgreementEditor(QWidget):
    finished = Signal(str)
    """With the short name of the agreement, if it was saved."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console, self._agency = console, console.context.agency
        self._seen = Agreement("")
        self.title, self.message = Label("", "title"), Label(wrap=True)
        self.edits = {field: line_edit(*words) for field, words in _TEXTS.items()}
        self.disciplines = ToggleButtons(DISCIPLINES)
        halves = WAYS_IN[:_LINES_IN_A_ROW], WAYS_IN[_LINES_IN_A_ROW:]
        self.lines = [ToggleButtons({line: line for line in half}) for half in halves]
        self.ways = TextTable("Ways of passing a call back")
        self.ways.setMinimumHeight(theme().px(32 + 28 * _LEAST_WAYS))
        self.remove = button("Remove…", self._ask_to_remove)
        self._lay_out()
        for edit in self.edits.values():
            edit.returnPressed.connect(self.focusNextChild)

    def _lay_out(self) -> None:
        def field(name: str) -> QLayout:
            return captioned(_TEXTS[name][0], self.edits[name])

        name, types = field("name"), field("types")
        kinds = captioned("Calls accepted (none ticked is all)", self.disciplines)
        moves = button("Move up", self._move_up), button("Add a way", self._add_way), None
        sheet = column(
            row(field("key"), name, field("hours"), grow=[name]),
            row(kinds, types, grow=[kinds, types]),
            captioned("On these lines (none ticked is all)", column(*self.lines, spacing=4)),
            captioned("Ways of passing a call back, in order", row(self.ways, column(*moves))),
            row(*map(field, DATE_NAMES)),
            None,
            spacing=10,
        )
        form = Scroller(sheet, follows_focus=True)
        save, cancel = button("Save", self.save, "primary"), button("Cancel", self._cancel)
        actions = row(save, cancel, self.message, self.remove, grow=[self.message])
        fill(self, column(self.title, form, actions, spacing=8, grow=[form]))

    def open(self, agreement: Agreement) -> None:
        """A blank one is new."""
        self._seen, is_new = agreement, not agreement.key
        self.title.say("New agreement" if is_new else f"Agreement with {agreement.key}")
        self.message.say("")
        texts = {field: date_text(getattr(agreement, field)) for field in DATE_NAMES}
        texts |= {"key": agreement.key, "name": agreement.name, "types": ", ".join(agreement.types)}
        for field, text in (texts | {"hours": str(agreement.hours or "")}).items():
            self.edits[field].setText(text)
        self.edits["key"].setEnabled(is_new)
        self.remove.setVisible(not is_new)
        self.disciplines.check(agreement.disciplines)
        for chips in self.lines:
            chips.check(agreement.lines)
        self._show_ways([[way.name, way.address] for way in agreement.ways])
        self.edits["key" if is_new else "name"].setFocus()

    def save(self) -> None:
        """Only what was changed here, so another position's change to another field stays."""
        seen = self._seen
        try:
            typed = self._typed()
            changed = [f for f in typed.__struct_fields__ if getattr(typed, f) != getattr(seen, f)]
            stored = agreement_with(self._agency, seen.key)
            edited = replace(stored, **stored_values(typed, changed))
            saved = save_agreement(self._agency, edited, is_new=not seen.key)
        except Problem as problem:
            self.message.say(str(problem), "danger")
        else:
            self._console.live.refresh()
            self._console.prompts.told.emit(f"✓ Saved the agreement with {saved.title}", "good")
            self.finished.emit(saved.key)

    def _typed(self) -> Agreement:
        texts = {field: edit.text().strip() for field, edit in self.edits.items()}
        return replace(
            Agreement(texts["key"], name=texts["name"], disciplines=self.disciplines.checked),
            lines=tuple(line for chips in self.lines for line in chips.checked),
            types=tuple(filter(None, map(str.strip, texts["types"].split(",")))),
            ways=tuple(RelayMethod(*cells) for cells in self.ways.texts if any(cells)),
            hours=whole_number("number of hours", texts["hours"] or "0"),
            **{field: typed_date(name, texts[field]) for field, name in DATE_NAMES.items()},
        )

    def _show_ways(self, ways: list[list[str]]) -> None:
        self.ways.start(("Way, such as Radio", "Its channel or number"))
        for cells in ways + [["", ""]] * (_LEAST_WAYS - len(ways)):
            self.ways.add_row(cells, (0, 1))

    def _add_way(self) -> None:
        self.ways.add_row(("", ""), (0, 1))
        self.ways.setCurrentCell(self.ways.rowCount() - 1, 0)
        self.ways.setFocus()

    def _move_up(self) -> None:
        if (place := self.ways.currentRow()) > 0:
            ways = self.ways.texts
            ways.insert(place - 1, ways.pop(place))
            self._show_ways(ways)
            self.ways.setCurrentCell(place - 1, 0)

    def _cancel(self) -> None:
        self.finished.emit("")

    def _ask_to_remove(self) -> None:
        key = self._seen.key

        def remove(_: str) -> None:
            remove_entries(self._agency, Agreement, [key])
            self._console.live.refresh()
            self._cancel()

        prompt = f"Remove the agreement with {key}? Its calls stay on record."
        self._console.prompts.asked.emit(Question(prompt, "Remove", remove, None))
