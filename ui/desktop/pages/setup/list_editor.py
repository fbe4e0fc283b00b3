"""One of the agency's lists, edited by hand."""

import heapq
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Final

from PySide6.QtWidgets import QLayout, QLineEdit, QWidget

from cadfallback.agency.agency import Agency
from cadfallback.agency.editing import ENTRIES_IN_A_TRANSACTION, edit_entries, remove_entries
from cadfallback.dispatch.model.card import needs_text
from cadfallback.dispatch.model.unit import name_order
from cadfallback.errors import Refused
from cadfallback.log.records import Record
from cadfallback.progress import Progress, no_progress
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import JobBar, Worker
from ui.desktop.pages.imports.list_import import ListImport
from ui.desktop.pages.sections.fields import CommaListField, FormField, TextField
from ui.desktop.pages.sections.form import RecordFormSection
from ui.desktop.pages.sections.row_search import row_test, search_row
from ui.desktop.pages.setup.list_kinds import ListKind
from ui.desktop.widgets.controls import (
    DropDown,
    Item,
    button,
    column,
    fill,
    row,
)
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.theme import theme
from ui.desktop.widgets.toggle_buttons import ToggleButtons

_EMPTY: Final = "There are none yet.\nType one below, and press Enter."
_EMPTY_OR_IMPORT: Final = "There are none yet.\nImport the list that you have, or type one below."
_NONE_FOUND: Final = "No entry fits what is typed above."
_MOST_READ_AT_ONCE: Final = 2000
_SORTED_AT_ONCE: Final = 500
_MIXED: Final = "(they differ)"
_FOR_SEVERAL: Final = "What you change is changed in each. The rest stays as it is."


class _Rows(Sequence[Any]):
    """Words each entry as its row is shown. Wording 60,000 at once would hold the window up."""

    def __init__(self, entries: Sequence[Record], cells: Callable[[Record], list[str]]) -> None:
        self._entries, self._cells = entries, cells

    def __len__(self) -> int:
        return len(self._entries)

    def __getitem__(self, place: Any) -> list[str]:
        return self._cells(self._entries[place])


class ListEditor(RecordFormSection):
    """Shows a list above a form, which adds an entry or edits those that are selected."""

    def __init__(self, kind: ListKind, console: Console) -> None:
        super().__init__(console, kind.fields, kind.title, kind.lead)
        self._kind, self._name_field = kind, kind.fields[0].name
        self._entries: list[Record] = []
        self._editing: list[Record] = []
        self._shown: dict[str, object] = {}
        """Each field's value before anything was typed."""
        self._empty_text = _EMPTY_OR_IMPORT if kind.import_kind else _EMPTY
        self.grid = Grid(kind.title, self._empty_text)
        self.search, self._search_row = search_row(self.grid, "Find: any words, or column=value")
        self._new = button("New entry", self._start_new)
        self.importer: ListImport | None = None
        self._reading, self._is_reading_stale = JobBar(console), False
        self._reading.idle.connect(self._read_again_if_stale)
        self._main = self._add_view(fill(QWidget(), self._layout()))
        self.form.on_enter(self.save)
        self.grid.selectionModel().selectionChanged.connect(self._on_selection)
        self.search.textChanged.connect(self._on_search)
        self._refresh_on_list_changes()
        self._load()
        self._edit([])

    def _layout(self) -> QLayout:
        for editor in self.editors.values():
            if isinstance(editor, ToggleButtons):
                editor.setMinimumWidth(theme().px(280))
            elif isinstance(editor, DropDown):
                editor.setMinimumContentsLength(6)
        wide = [one.name for one in self._kind.fields if isinstance(one, CommaListField)]
        fields = self.form.row(**{name: 1 for name in self.editors if name not in wide})
        above = self._heading(*self._beside_title()), self.lead, self._search_row
        actions = self._save_row(self._new, button("Remove selected…", self.ask_to_remove))
        lines = map(self.form.labeled, wide)
        jobs = row(self.job, self._reading, grow=[self.job, self._reading])
        return column(*above, self.grid, fields, *lines, actions, jobs, grow=[self.grid])

    def _beside_title(self) -> list[Item]:
        return [button("Import from a file…", self.begin_import)] if self._kind.import_kind else []

    def _on_search(self) -> None:
        """Drops the selection, since a change must not reach an entry that is out of sight."""
        self.grid.clearSelection()
        self.grid.empty = _NONE_FOUND if self.search.text().strip() else self._empty_text
        self._load()

    def begin_import(self) -> ListImport:
        if self.importer is None:
            importer = ListImport(self._console, self._kind.import_kind, self._title)
            importer.finished.connect(self._end_import)
            self.importer = self._add_view(importer)
        self._focus_view(self.importer)
        return self.importer

    def _end_import(self, receipt: str) -> None:
        self._console.live.refresh()
        self._show_view(self._main)
        self.message.say(receipt, "good")

    def save(self) -> None:
        """Saves, but asks first if the selected entry would be replaced by one of another name."""
        names = self._shown[self._name_field], self.editors[self._name_field].text()
        was, now = (" ".join(str(name).split()) for name in names)
        editing, save = self._editing, super().save
        if len(editing) != 1 or was.casefold() == now.casefold() or not now:
            save()
            return

        def replace_it() -> None:
            if self._editing is not editing:
                raise Refused(
                    "stale-question", "Another entry is selected now. Cancel, and save again."
                )
            save()

        prompt = f"Replace {was} with {now}? {was} leaves the list. To keep both, use New entry."
        self._console.prompts.confirm(prompt, "Replace", replace_it)

    def _save(self) -> None:
        kind = self._kind
        if self._editing:
            entries, changes = self._editing, self.form.changes()
        else:
            # A list that is left empty keeps its default.
            changes = {name: value for name, value in self.form.values().items() if value != ()}
            entries = [kind.record("")]
        save = partial(kind.save, self._context)
        keys = edit_entries(self._agency, entries, self._shown, changes, save, kind.with_defaults)
        self._load()
        self._start_new()
        saved = list(filter(None, (self._agency.entry(kind.record, key) for key in keys)))
        if places := [place for place, entry in enumerate(self._entries) if entry.key in keys]:
            self.grid.scrollTo(self.grid.model().index(places[0], 0))
        self._report_done(f"Saved {self._named(saved)}.")

    def _named(self, entries: Sequence[Record]) -> str:
        return (
            self._kind.full_name_of(entries[0]) if len(entries) == 1 else f"{len(entries)} entries"
        )

    def ask_to_remove(self) -> None:
        if not (entries := self._selected):
            self.message.say("Select the entries to remove. Ctrl+A selects them all.", "warning")
            return
        what, kind, keys = self._named(entries), self._kind.record, [e.key for e in entries]

        def work(worker: Worker) -> None:
            remove_entries(worker.agency, kind, keys, worker.progress)

        def report(_: None) -> None:
            self._report_done(f"Removed {what}.")

        def remove() -> None:
            self._kind.check_removal(self._context, set(keys))
            if len(keys) > ENTRIES_IN_A_TRANSACTION:
                self._start_new()
                self.job.start("Removing…", work, report)
            else:
                remove_entries(self._agency, kind, keys)
                self._start_new()
                report(None)

        prompt = f"Remove {what} from the list? Calls on record are not changed."
        self._console.prompts.confirm(prompt, "Remove", remove)

    def _load(self) -> None:
        """Lists the entries. It leaves the form alone, since someone may be typing there."""
        self._offer_priorities()
        sought = self.search.text()
        if self._reading.busy:
            self._is_reading_stale = True
        elif self._is_long():
            self._reading.start(
                "Reading…", lambda w: self._read(w.agency, sought, w.progress), self._show_entries
            )
        else:
            self._show_entries(self._read(self._agency, sought))

    def _is_long(self) -> bool:
        if len(self._entries) > _MOST_READ_AT_ONCE:
            return True
        return len(self._agency.records.keys(self._kind.record, False)) > _MOST_READ_AT_ONCE

    def _read_again_if_stale(self) -> None:
        if self._is_reading_stale:
            self._is_reading_stale = False
            self.refresh()

    def _read(self, agency: Agency, sought: str, progress: Progress = no_progress) -> list[Record]:
        """Gives the entries that fit, in order. It touches no widget, since it may run as a job."""
        kind, stored, runs, entries = self._kind, agency.entries(self._kind.record), [], []

        fits = row_test(sought, [field.label for field in kind.fields])

        def is_sought(entry: Record) -> bool:
            values = (getattr(entry, field.name) for field in kind.fields)
            return fits([" ".join(v) if isinstance(v, tuple) else str(v or "") for v in values])

        def order(entry: Record) -> tuple[tuple[str, int], ...]:
            return name_order(kind.name_of(entry))

        # One sort of a long list would keep Python's lock from the window until it had ended.
        for start in range(0, len(stored), _SORTED_AT_ONCE):
            progress(start, 2 * len(stored))
            some = map(kind.with_defaults, stored[start : start + _SORTED_AT_ONCE])
            runs.append(sorted(filter(is_sought, some) if sought else some, key=order))
        for done, entry in enumerate(heapq.merge(*runs, key=order), len(stored)):
            progress(done, 2 * len(stored))
            entries.append(entry)
        return entries

    def _show_entries(self, entries: list[Record]) -> None:
        if entries != self._entries or not entries:
            fields, self._entries, editing = self._kind.fields, entries, self._keys_edited
            rows = _Rows(entries, lambda e: [self._cell(f, getattr(e, f.name)) for f in fields])
            chosen = [place for place, entry in enumerate(entries) if entry.key in editing]
            self.grid.show_again([field.label for field in fields], rows, chosen)

    def _offer_priorities(self) -> None:
        """Offers the agency's levels, which can change while the list is open."""
        if (choice := self.editors.get("priority")) is not None:
            is_mixed = choice.currentIndex() < 0 < len(self._editing)
            levels: dict[int | None, str] = {None: "Not set"}
            choice.offer(levels | {n: f"{n} {name}" for n, name in self._agency.priorities.items()})
            if is_mixed:
                choice.setCurrentIndex(-1)

    def _cell(self, field: FormField[Any], value: Any) -> str:
        if value in (None, ""):
            return ""
        if isinstance(field, TextField):
            return field.text_of(value)
        if isinstance(choice := self.editors[field.name], DropDown):
            return choice.itemText(choice.findData(value)) or str(value)
        return needs_text(value)

    @property
    def _selected(self) -> list[Record]:
        return [self._entries[place] for place in self.grid.chosen_rows]

    @property
    def _keys_edited(self) -> set[str]:
        return {entry.key for entry in self._editing}

    def _on_selection(self) -> None:
        if {entry.key for entry in self._selected} != self._keys_edited:
            self._edit(self._selected)

    def _start_new(self) -> None:
        self.grid.clearSelection()
        self._edit([])
        self.editors[self._name_field].setFocus()

    def _edit(self, entries: list[Record]) -> None:
        """Fills the form with what these entries have in common, or with a new entry."""
        self._editing, count = entries, len(entries)
        self.save_button.setText(f"Save all {count}" if count > 1 else "Save" if count else "Add")
        self._new.setVisible(bool(entries))
        self.message.say(_FOR_SEVERAL if count > 1 else "", "quiet")
        self.editors[self._name_field].setEnabled(count < 2)
        for name in self.editors:
            self._show_common(name, [getattr(e, name) for e in entries or [self._kind.record("")]])
        self.form.scroll_to_start()
        self.form.mark_unedited()
        self._shown = self.form.values()

    def _show_common(self, name: str, values: Sequence[Any]) -> None:
        editor, value, is_mixed = self.editors[name], values[0], len(set(values)) > 1
        if isinstance(value, tuple):
            value = tuple(part for part in value if all(part in other for other in values))
        elif is_mixed:
            value = None
        self.form.show_values({name: value})
        if isinstance(editor, QLineEdit | DropDown):
            editor.setPlaceholderText(_MIXED if is_mixed else "")
        if isinstance(editor, DropDown) and is_mixed:
            editor.setCurrentIndex(-1)
