"""Editing the profiles, with a sample of what each would write."""

from collections.abc import Sequence
from functools import partial
from typing import Final

from msgspec.structs import replace
from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from cadfallback.agency.profiles import CODE_TABLES, Profile, ProfileColumn
from cadfallback.errors import Problem
from sync.cad.exports import profiles
from sync.cad.exports.fields import FIELDS, TIMED_FIELDS, UNIT_FIELDS
from sync.cad.exports.layouts import USUAL_DATE_FORMATS
from sync.cad.exports.profiles import our_codes, sample_cells, sample_row
from ui.desktop.pages.handback.code_table import CodeTable
from ui.desktop.pages.handback.hand_back import HandBack
from ui.desktop.pages.sections.fields import TextField
from ui.desktop.pages.sections.form import RecordFormSection
from ui.desktop.widgets.controls import (
    CheckBox,
    Label,
    button,
    choice_of,
    column,
    fill,
    row,
)
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.menus import Menu, menu_button
from ui.desktop.widgets.suggestions import Suggester, Suggestion
from ui.desktop.widgets.text_table import TextTable
from ui.desktop.widgets.theme import theme

_NEW: Final = ""
_LEAD: Final = (
    "How another system wants the calls, exported or keyed. "
    "Click a cell to type in it. What is left blank stays ours."
)
_FIELDS: Final = (
    TextField("name", "Name", hint="County CAD"),
    TextField("date_format", "Date format", hint="ISO 8601"),
    TextField("timezone", "Time zone", hint="The agency's"),
)


class ProfilesSection(RecordFormSection):
    def __init__(self, hand_back: HandBack) -> None:
        super().__init__(hand_back.console, _FIELDS, "Profiles", _LEAD)
        self._key, self._table = _NEW, ""
        self._profile = profiles.BUILT_IN
        self._unsaved: dict[str, tuple[Profile, bool]] = {}
        """Edits are kept while another profile is looked at."""
        self._opened: dict[str, tuple[Profile, bool]] = {}
        """Each profile as it was before it was edited."""
        self._sample_row = sample_row(self._context)
        self.choice = choice_of("Profile", {})
        self.keying = CheckBox("Key into CAD with this one")
        self.tabs = QTabBar(expanding=False, drawBase=False)
        self.columns, self.codes = ColumnList(), CodeTable("Codes")
        self.sample = Grid("Sample row")
        self._views = QStackedWidget()
        self._remove = button("Remove…", self._ask_to_remove)
        self._lay_out()
        Suggester(self.editors["date_format"], _date_formats)
        self._offer(profiles.keying_profile(self._agency).key or None)
        self.choice.activated.connect(lambda: self._open(self.choice.currentData()))
        self.tabs.currentChanged.connect(self._show_tab)
        for part in (self.form, self.columns, self.codes):
            part.edited.connect(self._on_edit)
        self.keying.clicked.connect(lambda: self._on_edit())
        self._refresh_on_list_changes()

    def _lay_out(self) -> None:
        self.tabs.setAccessibleName("Parts of the profile")
        for title in ("Columns", *CODE_TABLES.values()):
            self.tabs.addTab(title)
        self._views.addWidget(self.columns)
        self._views.addWidget(self.codes)
        self.choice.setMinimumContentsLength(24)
        self.sample.setFixedHeight(theme().px(66))
        fields = list(map(self.form.labeled, self.editors))
        page = column(
            self._heading(self.choice, self._remove),
            self.lead,
            row(*fields, column(None, self.keying), grow=fields),
            *(self.tabs, self._views, Label("SAMPLE", "caption"), self.sample),
            self._save_row(),
            grow=[self._views],
        )
        fill(self, page)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._sample_row = sample_row(self._context)
        self._show_sample()

    @property
    def unsaved(self) -> list[str]:
        edited = (edit[0] for key, edit in self._unsaved.items() if edit != self._opened[key])
        return [f"the profile “{one.name}”" if one.name else "a profile" for one in edited]

    def _save(self) -> None:
        (opened, was_for_keying), for_keying = self._opened[self._key], self.keying.isChecked()
        with self._context.act():
            if self._key and for_keying == was_for_keying:
                _, for_keying = self._stored(self._key)
            saved = profiles.save_profile(
                self._agency,
                self._merged(opened, self._profile),
                for_keying=for_keying,
                instead_of=self._key or None,
            )
        self._unsaved.pop(self._key, None)
        self._offer(saved.key)
        self._report_done(f"Saved {saved.name}.")

    def _ask_to_remove(self) -> None:
        key, name = self._key, self.choice.currentText()

        def remove() -> None:
            profiles.remove_profile(self._agency, key)
            self._unsaved.pop(key, None)
            self._offer(None)
            self._report_done(f"Removed {name}.")

        self._console.prompts.confirm(f"Remove the profile {name}?", "Remove", remove)

    def _load(self) -> None:
        """Shows what another position has saved, unless this profile is being edited."""
        if self._key not in self._unsaved:
            self._list()
            key = self.choice.currentData()
            if (key, self._stored(key)) != (self._key, (self._profile, self.keying.isChecked())):
                self._open(key)

    def _list(self) -> None:
        saved = {one.key: one.name for one in self._agency.records.all(Profile)}
        self.choice.offer(saved | {_NEW: "A new profile"})

    def _offer(self, key: str | None) -> None:
        self._list()
        self.choice.choose(key)
        self._open(self.choice.currentData())

    def _stored(self, key: str) -> tuple[Profile, bool]:
        agency = self._agency
        profile = agency.entry(Profile, key) or profiles.BUILT_IN
        return profile, profile.key == profiles.keying_profile(agency).key

    def _open(self, key: str) -> None:
        self._key = key
        self._profile, for_keying = self._unsaved.get(key) or self._stored(key)
        if key not in self._unsaved:
            self._opened[key] = self._profile, for_keying
        self._remove.setEnabled(key != _NEW)
        self.keying.setChecked(for_keying)
        self.form.show(self._profile)
        self.columns.show_columns(self._profile.columns)
        self._show_tab(self.tabs.currentIndex())
        self._show_sample()

    def _show_tab(self, place: int) -> None:
        self._table = ("", *CODE_TABLES)[place]
        self._views.setCurrentWidget(self.codes if self._table else self.columns)
        if self._table:
            ours = our_codes(self._agency, self._table)
            known = {code: [description] for code, description in ours.items()}
            headings = "Ours", "Meaning", "Theirs"
            self.codes.show_codes(headings, known, getattr(self._profile, self._table))

    def _on_edit(self) -> None:
        texts = self.form.values()
        codes = {self._table: self.codes.codes} if self._table else {}
        self._profile = replace(self._profile, columns=self.columns.columns, **texts, **codes)
        self._unsaved[self._key] = self._profile, self.keying.isChecked()
        self._show_sample()

    def _show_sample(self) -> None:
        try:
            profile = profiles.checked_profile(replace(self._profile, name="Sample"))
        except Problem as problem:
            self.message.say(str(problem), "warning")
            return
        headers, texts = zip(*sample_cells(self._context, profile, self._sample_row), strict=True)
        scrolled = self.sample.horizontalScrollBar().value()
        self.sample.show_texts(headers, [texts])
        self.sample.horizontalScrollBar().setValue(scrolled)
        self.message.say("Not saved yet." if self._key in self._unsaved else "", "quiet")


def _date_formats(typed: str) -> list[Suggestion]:
    return [Suggestion(one, one) for one in USUAL_DATE_FORMATS if one.startswith(typed.upper())]


class ColumnList(QWidget):
    """Edits a profile's columns: which it has, in what order, and under what names."""

    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._fields: list[str] = []
        self.table = TextTable("Columns")
        self.table.edited.connect(self.edited)
        up, down = partial(self._move, -1), partial(self._move, 1)
        buttons = column(
            row(menu_button("Add", self._build_menu), button("Remove", self._remove)),
            row(button("Move up", up), button("Move down", down)),
            None,
        )
        fill(self, row(self.table, buttons, grow=[self.table]))

    @property
    def columns(self) -> tuple[ProfileColumn, ...]:
        rows = zip(self._fields, self.table.texts, strict=True)
        return tuple(ProfileColumn(field, *texts[1:]) for field, texts in rows)

    def show_columns(self, columns: Sequence[ProfileColumn]) -> None:
        self.table.start(("Field", "Their name for it", "A date format of its own"))
        self._fields = [one.field for one in columns]
        for field, name, date_format in columns:
            label = FIELDS[field].label if field in FIELDS else field
            label = f"Each unit: {label}" if field in UNIT_FIELDS else label
            self.table.add_row((label, name, date_format), [1, 2] if field in TIMED_FIELDS else [1])

    def _build_menu(self, menu: Menu) -> None:
        of_calls, of_units = menu.branch("About the call"), menu.branch("About each unit")
        for name, field in sorted(FIELDS.items(), key=lambda item: item[1].label):
            branch = of_units if name in UNIT_FIELDS else of_calls
            branch.item(field.label, partial(self._add, name), "✓" * (name in self._fields))

    def _add(self, field: str) -> None:
        """Adds a column under the selected row, or at the end."""
        columns, place = list(self.columns), self.table.currentRow() + 1 or len(self._fields)
        columns.insert(place, ProfileColumn(field))
        self._change(columns, place)

    def _remove(self) -> None:
        columns, place = list(self.columns), self.table.currentRow()
        if place >= 0:
            del columns[place]
            self._change(columns, min(place, len(columns) - 1))

    def _move(self, step: int) -> None:
        columns, place = list(self.columns), self.table.currentRow()
        if place >= 0 and 0 <= place + step < len(columns):
            columns.insert(place + step, columns.pop(place))
            self._change(columns, place + step)

    def _change(self, columns: Sequence[ProfileColumn], selected: int) -> None:
        scrolled = self.table.verticalScrollBar().value()
        self.show_columns(columns)
        self.table.doItemsLayout()
        self.table.verticalScrollBar().setValue(scrolled)
        self.table.setCurrentCell(selected, 0)
        self.edited.emit()
