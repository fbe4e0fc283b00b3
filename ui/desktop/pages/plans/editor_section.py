"""Editing the checklists, and passing them to and from another agency as a file."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Final

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from cadfallback.checklists import files, library
from cadfallback.checklists.records import Checklist, ChecklistStep
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.errors import Problem
from cadfallback.wording import counted
from ui.desktop.console.console import Console
from ui.desktop.console.prompts import Question
from ui.desktop.pages.plans.step_form import StepForm
from ui.desktop.widgets.controls import (
    CheckBox,
    Label,
    Scroller,
    button,
    captioned,
    choice_of,
    column,
    fill,
    line_edit,
    row,
    rule,
)
from ui.desktop.widgets.file_dialogs import choose_destination, choose_file
from ui.desktop.widgets.passage import Paragraph
from ui.desktop.widgets.rows import RowList, RowPen
from ui.desktop.widgets.theme import theme

EDIT_CHECKLISTS: Final = "Edit checklists"

_NEW: Final = Checklist("", steps=(ChecklistStep(),))
_HEADING: Final = {
    "title": ("Title", "", 3),
    "key": ("Short name", "FLOOD", 2),
    "cause": ("Declares an outage for", "Blank if it declares none", 3),
    "purpose": ("When to use it", "", 4),
}


class _StepList(RowList[str]):
    def describe(self, item: str) -> str:
        return item

    def paint_row(self, pen: RowPen, item: str) -> None:
        pen.text(pen.rest, item, theme().body, theme().colors.text)


class EditorSection(QWidget):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console, self._agency = console, console.context.agency
        self._key, self._list, self._place = _NEW.key, _NEW, 0
        self._stored: dict[str, Checklist] = {}
        self._unsaved: dict[str, Checklist] = {}
        """Edits are kept while another list is looked at."""
        self.choice, self.message = choice_of("Checklist", {}), Paragraph()
        self.edits = {field: line_edit(name, hint) for field, (name, hint, _) in _HEADING.items()}
        self.wraps_up = CheckBox("Follows an outage")
        self.steps, self.form = _StepList("Steps", ""), StepForm()
        self._remove = button("Remove…", self._ask_to_remove)
        self._restore = button("Back to the template", self._restore_template)
        self._discard = button("Discard changes", self._discard_changes)
        self._lay_out()
        self._offer(None)
        self.choice.activated.connect(lambda: self._open(self.choice.currentData()))
        self.steps.chosen.connect(lambda key: self._show_step(int(key)))
        self.steps.menu_wanted.connect(lambda: self.form.edits["text"].setFocus())
        self.form.edited.connect(self._on_edit)
        self.wraps_up.clicked.connect(lambda: self._on_edit())
        for edit in self.edits.values():
            edit.textEdited.connect(self._on_edit)
        console.live.changed.connect(self._on_update)

    def _lay_out(self) -> None:
        self.choice.setMinimumContentsLength(28)
        heading = row()
        for field, (name, _, share) in _HEADING.items():
            heading.addLayout(captioned(name, self.edits[field]), share)
        heading.addLayout(column(None, self.wraps_up))
        moves = (button(name, partial(self._move, by)) for name, by in (("Up", -1), ("Down", 1)))
        arrange = row(button("Add", self._add), *moves, button("Delete", self._delete), None)
        steps, form = column(self.steps, arrange), Scroller(column(self.form, None))
        form.follow_focus()
        body = row(steps, form, spacing=12, grow=[steps, steps, form, form, form, form])
        passing = button("Import…", self._choose_file), button("Export all…", self._choose_name)
        top = row(Label(EDIT_CHECKLISTS, "title"), None, self.choice, self._remove, *passing)
        save = button("Save", self.save, "primary")
        foot = row(save, self.message, self._discard, self._restore, grow=[self.message])
        fill(self, column(top, heading, rule(), body, foot, spacing=8, grow=[body]))

    def save(self) -> None:
        def save() -> str:
            saved = library.save_checklist(self._agency, self._list, is_new=not self._key)
            self._unsaved.pop(self._key, None)
            self._offer(saved.key, self._place)
            return f"Saved “{saved.title}”. A list that is running keeps the steps it started with."

        self._attempt(save)

    def _attempt(self, work: Callable[[], str]) -> None:
        try:
            done = work()
        except Problem as problem:
            self.message.say(str(problem), "danger")
        else:
            self._console.live.refresh()
            self.message.say(f"✓ {done}", "good")

    def _ask_to_remove(self) -> None:
        key, title = self._key, self.choice.currentText()

        def remove() -> str:
            library.remove_checklist(self._agency, key)
            self._unsaved.pop(key, None)
            self._offer(None)
            return f"Removed “{title}”. The records of working it stay."

        prompt = f"Remove the checklist “{title}”?"
        self._console.prompts.asked.emit(
            Question(prompt, "Remove", lambda _: self._attempt(remove), None)
        )

    def _choose_file(self) -> None:
        def ask(path: Path) -> str:
            lists = files.read_file(path)
            prompt = f"Import {path.name}? {library.preview_import(self._agency, lists)}"
            bring = partial(self._import, lists)
            self._console.prompts.asked.emit(
                Question(prompt, "Import", lambda _: self._attempt(bring), None)
            )
            return f"{path.name} has {counted(len(lists), 'checklist')}."

        choose_file(self, "Checklists", ".json", lambda path: self._attempt(partial(ask, path)))

    def _import(self, lists: list[Checklist]) -> str:
        count = library.import_checklists(self._agency, lists, replace=True)
        self._offer(self._key)
        return f"Imported the checklists: {count}."

    def _choose_name(self) -> None:
        def export(path: Path, replace: bool) -> str:
            lists = library.checklists_of(self._agency)
            files.write_file(self._console.session.agency, path, lists, replace)
            unsaved = ", as they were last saved" if self._unsaved else ""
            return f"Wrote {counted(len(lists), 'checklist')} to {path}{unsaved}."

        def attempt(path: Path, replace: bool) -> None:
            self._attempt(partial(export, path, replace))

        choose_destination(self, self._console.session.folder, "checklists.json", attempt)

    def _on_update(self, update: BoardUpdate) -> None:
        """What another position has saved is shown, unless this one is being edited."""
        if update.lists and library.checklists_of(self._agency) != list(self._stored.values()):
            was = self._stored.get(self._key)
            self._read()
            if self._key not in self._unsaved and self._stored.get(self._key) != was:
                self._open(self.choice.currentData(), self._place)

    def _read(self) -> None:
        self._stored = {one.key: one for one in library.checklists_of(self._agency)}
        gone = library.templates() | self._unsaved
        titles = {key: one.title for key, one in self._stored.items()}
        titles |= {k: f"{one.title} (removed)" for k, one in gone.items() if k and k not in titles}
        self.choice.offer(titles | {_NEW.key: "A new checklist"})

    def _offer(self, key: str | None, place: int = 0) -> None:
        self._read()
        self.choice.choose(key)
        self._open(self.choice.currentData(), place)

    def _open(self, key: str, place: int = 0) -> None:
        self._key = key
        self._list = (library.templates() | self._stored | self._unsaved).get(key, _NEW)
        for field, edit in self.edits.items():
            edit.setText(getattr(self._list, field))
            edit.setCursorPosition(0)
        self.edits["key"].setEnabled(not key)
        self.wraps_up.setChecked(self._list.wraps_up)
        self._show_step(min(place, len(self._list.steps) - 1))

    def _show_step(self, place: int) -> None:
        self._place = place
        others = {key: one.title for key, one in self._stored.items() if key != self._key}
        self.form.show_step(self._list.steps[place], others)
        self._show_standing()

    def _show_standing(self) -> None:
        steps = enumerate(self._list.steps)
        self.steps.show_rows({str(place): f"{place + 1}. {step.text}" for place, step in steps})
        self.steps.mark(str(self._place), scroll=True)
        self._remove.setEnabled(self._key in self._stored)
        self._restore.setVisible(library.templates().get(self._key, self._list) != self._list)
        self._discard.setVisible(self._key in self._unsaved)
        is_removed = self._key and self._key not in self._stored
        unsaved = "Not saved yet." if self._key in self._unsaved else ""
        self.message.say("It was removed. Save puts it back." if is_removed else unsaved, "warning")

    def _on_edit(self) -> None:
        steps = list(self._list.steps)
        steps[self._place] = self.form.step
        texts = {field: edit.text() for field, edit in self.edits.items()}
        self._list = replace(self._list, wraps_up=self.wraps_up.isChecked(), **texts)
        self._keep(steps)
        self._show_standing()

    def _keep(self, steps: list[ChecklistStep]) -> None:
        self._list = self._unsaved[self._key] = replace(
            self._list, steps=tuple(steps or [ChecklistStep()])
        )

    def _add(self) -> None:
        steps = list(self._list.steps)
        steps.insert(self._place + 1, ChecklistStep())
        self._keep(steps)
        self._show_step(self._place + 1)
        self.form.edits["text"].setFocus()

    def _move(self, by: int) -> None:
        steps = list(self._list.steps)
        if 0 <= (to := self._place + by) < len(steps):
            steps.insert(to, steps.pop(self._place))
            self._keep(steps)
            self._show_step(to)

    def _delete(self) -> None:
        self._keep([step for place, step in enumerate(self._list.steps) if place != self._place])
        self._open(self._key, self._place)

    def _restore_template(self) -> None:
        self._unsaved[self._key] = library.templates()[self._key]
        self._open(self._key)

    def _discard_changes(self) -> None:
        self._unsaved.pop(self._key, None)
        self._offer(self._key, self._place)
