"""Editing the checklists, and passing them to and from another agency as a file."""

from functools import partial
from pathlib import Path
from typing import Final

from msgspec.structs import replace

from cadfallback.checklists import files, library
from cadfallback.checklists.records import (
    DECLARE,
    MOVE,
    SWITCH_CONDITIONS,
    TOOLS,
    Checklist,
    ChecklistStep,
)
from cadfallback.wording import counted
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.fields import CheckField, ChoiceField, TextField
from ui.desktop.pages.sections.form import FormFields, RecordForm, RecordFormSection
from ui.desktop.widgets.controls import (
    Scroller,
    button,
    choice_of,
    column,
    fill,
    row,
    rule,
)
from ui.desktop.widgets.file_dialogs import choose_destination, choose_file
from ui.desktop.widgets.row_pen import RowPen
from ui.desktop.widgets.rows import RowList
from ui.desktop.widgets.theme import theme

EDIT_CHECKLISTS: Final = "Edit checklists"

_NEW: Final = Checklist("", steps=(ChecklistStep(),))
_FIELDS: Final[FormFields] = (
    TextField("title", "Title"),
    TextField("key", "Short name", hint="FLOOD"),
    TextField("cause", "Declares an outage for", hint="Blank if it declares none"),
    TextField("purpose", "When to use it"),
    CheckField("wraps_up", "Follows an outage"),
)
_NOT_A_NUMBER: Final = -1


class _MinutesField(TextField):
    """Takes any text, since it is read at each keystroke. Saving refuses what is no number."""

    def text_of(self, value: int) -> str:
        return "?" if value == _NOT_A_NUMBER else str(value or "")

    def parse(self, typed: str) -> int:
        typed = typed or "0"
        return int(typed) if typed.isdecimal() and len(typed) < 10 else _NOT_A_NUMBER


_TOOLS: Final = {k: v if k in (DECLARE, MOVE) else f"Button: {v}" for k, v in TOOLS.items()}
_STEP_FIELDS: Final[FormFields] = (
    TextField("text", "What to do"),
    TextField("role", "Whose job", hint="Anyone"),
    TextField("contact", "Whom to call", hint="A name, title or kind"),
    TextField("value", "Value to record", hint="Such as: Ticket number"),
    TextField("script", "Message to read out", hint="{agency} and {site} are filled in"),
    ChoiceField("switch_on", "Switch to another list", {"": "Never", **SWITCH_CONDITIONS}),
    ChoiceField("switch_to", "Which list", {}),
    TextField("countdown", "Countdown", hint="Such as: Batteries"),
    _MinutesField("minutes", "Minutes"),
    CheckField("until_next", "Ends with the next step"),
    TextField("opens", "Not before", hint="11:00"),
    TextField("closes", "Too late at", hint="11:02"),
    TextField("incident", "Incident to open", hint="Its type"),
    ChoiceField("tool", "The step also has", {"": "Nothing", **_TOOLS}),
)


class _StepList(RowList[str]):
    def describe(self, item: str) -> str:
        return item

    def paint_row(self, pen: RowPen, item: str) -> None:
        pen.text(pen.rest, item, theme().body, theme().colors.text)


class EditorSection(RecordFormSection):
    def __init__(self, console: Console) -> None:
        super().__init__(console, _FIELDS, EDIT_CHECKLISTS)
        self._key, self._list, self._place = _NEW.key, _NEW, 0
        self._stored: dict[str, Checklist] = {}
        self._unsaved: dict[str, Checklist] = {}
        """Edits are kept while another list is looked at."""
        self._opened: dict[str, Checklist] = {}
        """Each list as it was before it was edited."""
        self.choice = choice_of("Checklist", {}, letters=28)
        self.steps, self.step_form = _StepList("Steps", ""), RecordForm(_STEP_FIELDS, self)
        self._remove = button("Remove…", self._ask_to_remove)
        self._restore = button("Back to the template", self._restore_template)
        self._discard = button("Discard changes", self._discard_changes)
        self._lay_out()
        self._offer(None)
        self.choice.activated.connect(lambda: self._open(self.choice.currentData()))
        self.steps.chosen.connect(lambda key: self._show_step(int(key)))
        self.steps.menu_requested.connect(lambda: self.step_form.editors["text"].setFocus())
        self.form.edited.connect(self._on_edit)
        self.step_form.edited.connect(self._on_edit)
        self._refresh_on_list_changes()

    def _lay_out(self) -> None:
        heading = self.form.row(title=3, key=2, cause=3, purpose=4, wraps_up=0)
        step = column(
            self.step_form.row(text=1),
            self.step_form.row(role=2, contact=3, value=3),
            self.step_form.row(script=1),
            self.step_form.row(switch_on=1, switch_to=1),
            self.step_form.row(countdown=3, minutes=1, until_next=2),
            self.step_form.row(opens=2, closes=2, incident=3, tool=4),
            spacing=5,
        )
        moves = (button(name, partial(self._move, by)) for name, by in (("Up", -1), ("Down", 1)))
        arrange = row(button("Add", self._add), *moves, button("Delete", self._delete), None)
        steps, form = column(self.steps, arrange), Scroller(column(step, None), follows_focus=True)
        body = row(steps, form, spacing=12, grow=[steps, steps, form, form, form, form])
        passing = button("Import…", self._choose_file), button("Export all…", self._choose_name)
        top = self._heading(self.choice, self._remove, *passing)
        foot = self._save_row(after=(self._discard, self._restore))
        fill(self, column(top, heading, rule(), body, foot, spacing=8, grow=[body]))

    @property
    def unsaved(self) -> list[str]:
        edited = (one for key, one in self._unsaved.items() if one != self._opened[key])
        return [f"the checklist “{one.title}”" if one.title else "a checklist" for one in edited]

    def _save(self) -> None:
        with self._context.act():
            merged = self._merged(self._opened[self._key], self._list)
            saved = library.save_checklist(self._agency, merged, is_new=not self._key)
        self._unsaved.pop(self._key, None)
        self._offer(saved.key, self._place)
        self._report_done(
            f"Saved “{saved.title}”. A list that is running keeps the steps it started with."
        )

    def _ask_to_remove(self) -> None:
        key, title = self._key, self.choice.currentText()

        def remove() -> None:
            with self.message.showing_problems():
                library.remove_checklist(self._agency, key)
                self._unsaved.pop(key, None)
                self._offer(None)
                self._report_done(f"Removed “{title}”. The records of working it stay.")

        self._console.prompts.confirm(f"Remove the checklist “{title}”?", "Remove", remove)

    def _choose_file(self) -> None:
        choose_file(self, "Checklists", ".json", self._ask_to_import)

    def _ask_to_import(self, path: Path) -> None:
        with self.message.showing_problems():
            lists = files.read_file(path)
            prompt = f"Import {path.name}? {library.preview_import(self._agency, lists)}"
            self._console.prompts.confirm(prompt, "Import", partial(self._import, lists))
            self._report_done(f"{path.name} has {counted(len(lists), 'checklist')}.")

    def _import(self, lists: list[Checklist]) -> None:
        with self.message.showing_problems():
            count = library.import_checklists(self._agency, lists, replace=True)
            self._offer(self._key)
            self._report_done(f"Imported the checklists: {count}.")

    def _choose_name(self) -> None:
        choose_destination(self, self._session.folder, "checklists.json", self._export)

    def _export(self, path: Path, replace: bool) -> None:
        with self.message.showing_problems():
            lists = library.checklists_of(self._agency)
            files.write_file(self._agency, path, lists, replace)
            unsaved = ", as they were last saved" if self._unsaved else ""
            self._report_done(f"Wrote {counted(len(lists), 'checklist')} to {path}{unsaved}.")

    def _load(self) -> None:
        """Shows what another position has saved, unless this list is being edited."""
        if library.checklists_of(self._agency) != list(self._stored.values()):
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
        if key not in self._unsaved:
            self._opened[key] = self._list
        self.form.show(self._list)
        self.form.scroll_to_start()
        self.editors["key"].setEnabled(not key)
        self._show_step(min(place, len(self._list.steps) - 1))

    def _show_step(self, place: int) -> None:
        self._place = place
        others = {key: one.title for key, one in self._stored.items() if key != self._key}
        step, targets = self._list.steps[place], {"": "No other list", **others}
        targets.setdefault(step.switch_to, step.switch_to)
        self.step_form.editors["switch_to"].offer(targets)
        self.step_form.show(step)
        self.step_form.scroll_to_start()
        self._show_state()

    def _show_state(self) -> None:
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
        steps[self._place] = ChecklistStep(**self.step_form.values())
        self._list = replace(self._list, **self.form.values())
        self._keep(steps)
        self._show_state()

    def _keep(self, steps: list[ChecklistStep]) -> None:
        self._list = self._unsaved[self._key] = replace(
            self._list, steps=tuple(steps or [ChecklistStep()])
        )

    def _add(self) -> None:
        steps = list(self._list.steps)
        steps.insert(self._place + 1, ChecklistStep())
        self._keep(steps)
        self._show_step(self._place + 1)
        self.step_form.editors["text"].setFocus()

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
