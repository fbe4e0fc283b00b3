"""One of the agency's lists, edited by hand."""

from collections.abc import Mapping, Sequence
from typing import Any, Final

from msgspec.structs import replace
from PySide6.QtWidgets import QLineEdit, QStackedWidget, QWidget

from cadfallback.agency.editing import remove_entries
from cadfallback.agency.entries import DISCIPLINES, search_words_of
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.model.card import needs_text
from cadfallback.dispatch.model.unit import name_order
from cadfallback.errors import Problem, Refused
from cadfallback.limits import whole_number
from cadfallback.log.records import Record
from ui.desktop.console.console import Console
from ui.desktop.console.prompts import Question
from ui.desktop.pages.imports.list_import import ListImport
from ui.desktop.pages.setup.list_kinds import ListKind
from ui.desktop.widgets.controls import (
    DropDown,
    Label,
    button,
    captioned,
    column,
    fill,
    line_edit,
    row,
)
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.theme import theme
from ui.desktop.widgets.toggle_buttons import ToggleButtons

_EMPTY: Final = "There are none yet.\nType one below, and press Enter."
_EMPTY_OR_IMPORT: Final = "There are none yet.\nImport the list that you have, or type one below."
_MIXED: Final = "(they differ)"
_FOR_SEVERAL: Final = "What you change is changed in each. The rest stays as it is."

_Editor = QLineEdit | DropDown | ToggleButtons


class ListEditor(QStackedWidget):
    def __init__(self, kind: ListKind, console: Console) -> None:
        super().__init__()
        self._console, self._agency, self._kind = console, console.context.agency, kind
        self._entries: list[Record] = []
        self._offered: dict[str, Sequence[tuple[object, str]]] = {}
        self._editing: list[Record] = []
        self._shown: dict[str, object] = {}
        """What each field held before anything was typed. Only those that differ are saved."""
        self.grid = Grid(kind.title, _EMPTY_OR_IMPORT if kind.import_kind else _EMPTY)
        self.editors = {field: self._editor(field, label) for field, label in kind.labels.items()}
        self.message = Label(wrap=True)
        self.save_button = button("Add", self.save, "primary")
        self._new = button("New entry", self._start_new)
        self._remove = button("Remove selected…", self.ask_to_remove)
        self._new.hide()
        self.importer: ListImport | None = None
        self._lay_out()
        self.grid.selectionModel().selectionChanged.connect(self._on_selection)
        console.live.changed.connect(self._on_update)
        self._load()
        self._edit([])

    def _editor(self, field: str, label: str) -> _Editor:
        if field == "disciplines":
            chips = ToggleButtons(DISCIPLINES)
            chips.setMinimumWidth(theme().px(280))
            return chips
        if field in self._kind.options:
            return DropDown(label)
        edit = line_edit(label)
        edit.returnPressed.connect(self.save)
        return edit

    def _offer_options(self) -> None:
        for field, options in self._kind.options.items():
            choice, offered = self.editors[field], options(self._agency)
            assert isinstance(choice, DropDown)
            if offered != self._offered.get(field):
                self._offered[field], was = offered, choice.currentData()
                is_mixed = choice.currentIndex() < 0 < len(self._editing)
                choice.clear()
                for value, text in offered:
                    choice.addItem(text, value)
                choice.setCurrentIndex(-1 if is_mixed else max(0, choice.findData(was)))

    def _lay_out(self) -> None:
        kind = self._kind
        boxes = {name: captioned(kind.labels[name], edit) for name, edit in self.editors.items()}
        wide = [boxes.pop(field) for field in kind.word_lists]
        fields = list(boxes.values())
        heading = row(Label(kind.title, "title"), None)
        actions = row(self.save_button, self._new, self._remove, self.message, grow=[self.message])
        if kind.import_kind:
            heading.addWidget(button("Import from a file…", self.begin_import))
        lead = Label(kind.lead, "quiet", wrap=True)
        page = column(
            heading, lead, self.grid, row(*fields, grow=fields), *wide, actions, grow=[self.grid]
        )
        self.addWidget(fill(QWidget(), page))

    def begin_import(self) -> ListImport:
        if self.importer is None:
            self.importer = ListImport(self._console, self._kind.import_kind, self._kind.title)
            self.importer.finished.connect(self._end_import)
            self.addWidget(self.importer)
        self.setCurrentWidget(self.importer)
        self.importer.setFocus()
        return self.importer

    def save(self) -> None:
        """Saves, but asks first if the selected entry would be replaced by one of another name."""
        first = next(iter(self.editors))
        was, now = (" ".join(str(n).split()) for n in (self._shown[first], self._text_of(first)))
        if len(self._editing) != 1 or was.casefold() == now.casefold() or not now:
            self._save()
            return
        editing = self._editing

        def replace_it(_: str) -> None:
            if self._editing is not editing:
                raise Refused(
                    "stale-question", "Another entry is selected now. Cancel, and save again."
                )
            self._save()

        prompt = f"Replace {was} with {now}? {was} leaves the list. To keep both, use New entry."
        self._console.prompts.asked.emit(Question(prompt, "Replace", replace_it, None))

    def _text_of(self, field: str) -> object:
        editor = self.editors[field]
        return editor.text() if isinstance(editor, QLineEdit) else self._shown[field]

    def _save(self) -> None:
        """Saves every selected entry, or none of them."""
        context = self._console.context
        try:
            values = {field: self._value(field) for field in self.editors}
            with context.act():
                keys = [
                    self._kind.save(context, self._edited(entry, values), entry.key or None)
                    for entry in self._editing or [self._kind.record("")]
                ]
        except Problem as problem:
            self.message.say(str(problem), "danger")
            return
        self._console.live.refresh()
        self._start_new()
        saved = [entry for entry in self._entries if entry.key in keys]
        self.grid.scrollTo(self.grid.model().index(self._entries.index(saved[0]), 0))
        self.message.say(f"✓ Saved {self._named(saved)}.", "good")

    def _edited(self, shown: Record, values: Mapping[str, object]) -> Record:
        """The entry as it is now stored, with the fields that were changed here."""
        edits = {
            field: _with_same_change(getattr(shown, field), self._shown[field], value)
            for field, value in values.items()
            if value != self._shown[field] or not (shown.key or value == ())
        }
        entry = self._agency.entry(type(shown), shown.key) or shown
        # Under another code, it would lose the defaults that go by its present one.
        return replace(self._kind.in_full(entry) if "key" in edits else entry, **edits)

    def _named(self, entries: Sequence[Record]) -> str:
        return self._kind.name_of(entries[0]) if len(entries) == 1 else f"{len(entries)} entries"

    def ask_to_remove(self) -> None:
        entries = [self._entries[place] for place in self.grid.chosen_rows]
        keys = [entry.key for entry in entries]
        if not keys:
            self.message.say("Select the entries to remove. Ctrl+A selects them all.", "warning")
            return
        what = self._named(entries)

        def remove(_: str) -> None:
            remove_entries(self._agency, self._kind.record, keys)
            self._console.live.refresh()
            self._start_new()
            self.message.say(f"✓ Removed {what}.", "good")

        prompt = f"Remove {what} from the list? Calls on record are not changed."
        self._console.prompts.asked.emit(Question(prompt, "Remove", remove, None))

    def _end_import(self, receipt: str) -> None:
        self._console.live.refresh()
        self.setCurrentIndex(0)
        self.message.say(receipt, "good")

    def _on_update(self, update: BoardUpdate) -> None:
        if update.lists:
            self._load()

    def _load(self) -> None:
        """The fields below are left alone: someone may be typing in them."""
        self._offer_options()
        entries = list(map(self._kind.in_full, self._agency.entries(self._kind.record)))
        entries.sort(key=lambda entry: name_order(self._kind.name_of(entry)))
        if entries != self._entries or not entries:
            self._entries, labels, editing = entries, self._kind.labels, self._keys_edited
            rows = [[self._text(field, getattr(e, field)) for field in labels] for e in entries]
            chosen = [place for place, entry in enumerate(entries) if entry.key in editing]
            self.grid.show_again(list(labels.values()), rows, chosen)

    @property
    def _keys_edited(self) -> set[str]:
        return {entry.key for entry in self._editing}

    def _on_selection(self) -> None:
        chosen = [self._entries[place] for place in self.grid.chosen_rows]
        if {entry.key for entry in chosen} != self._keys_edited:
            self._edit(chosen)

    def _start_new(self) -> None:
        self.grid.clearSelection()
        self._edit([])
        next(iter(self.editors.values())).setFocus()

    def _edit(self, entries: list[Record]) -> None:
        """Several show what they have in common. None shows a new entry."""
        self._editing, count = entries, len(entries)
        self.save_button.setText(f"Save all {count}" if count > 1 else "Save" if count else "Add")
        self._new.setVisible(bool(entries))
        self.message.say(_FOR_SEVERAL if count > 1 else "", "quiet")
        next(iter(self.editors.values())).setEnabled(count < 2)
        for field in self.editors:
            self._show(field, [getattr(e, field) for e in entries or [self._kind.record("")]])
        self._shown = {field: self._value(field) for field in self.editors}

    def _show(self, field: str, values: Sequence[Any]) -> None:
        editor, value, is_mixed = self.editors[field], values[0], len(set(values)) > 1
        if isinstance(value, tuple):
            value = tuple(part for part in value if all(part in other for other in values))
        elif is_mixed:
            value = None
        if isinstance(editor, ToggleButtons):
            editor.check(value)
        elif isinstance(editor, DropDown):
            editor.setPlaceholderText(_MIXED)
            editor.setCurrentIndex(-1 if is_mixed else max(0, editor.findData(value)))
        else:
            editor.setPlaceholderText(_MIXED if is_mixed else "")
            editor.setText(self._text(field, value))
            editor.setCursorPosition(0)

    def _value(self, field: str) -> object:
        editor = self.editors[field]
        if isinstance(editor, ToggleButtons):
            return editor.checked
        if isinstance(editor, DropDown):
            return editor.currentData() if editor.currentIndex() >= 0 else _MIXED
        if field in self._kind.word_lists:
            return search_words_of(editor.text())
        if field not in self._kind.numbers:
            return editor.text()
        typed = editor.text().strip()
        return whole_number(self._kind.labels[field], typed) if typed else self._kind.numbers[field]

    def _text(self, field: str, value: object) -> str:
        if isinstance(value, tuple):
            return ", ".join(value) if field in self._kind.word_lists else needs_text(value)
        if value in (None, "", self._kind.numbers.get(field)):
            return ""
        return dict(self._offered.get(field, ())).get(value, str(value))


def _with_same_change(own: object, shown: object, typed: object) -> object:
    """Of a list, each entry keeps the parts that were not shown because others lack them."""
    if isinstance(own, tuple) and isinstance(shown, tuple) and isinstance(typed, tuple):
        return (*typed, *(part for part in own if part not in shown and part not in typed))
    return typed
