"""Editing the profiles, with a sample of what each would write."""

from typing import Final

from msgspec.structs import replace
from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QStackedWidget, QTabBar, QWidget

from cadfallback.agency.profiles import CODE_TABLES, Profile
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.errors import Problem
from sync.cad.exports import profiles
from sync.cad.exports.layouts import USUAL
from sync.cad.exports.profiles import our_codes, sample_cells, sample_row
from ui.desktop.console.prompts import Question
from ui.desktop.pages.handback.code_table import CodeTable
from ui.desktop.pages.handback.column_list import ColumnList
from ui.desktop.pages.handback.hand_back import HandBack
from ui.desktop.widgets.controls import (
    CheckBox,
    Label,
    button,
    choice_of,
    column,
    fill,
    line_edit,
    named,
    row,
)
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.passage import Paragraph
from ui.desktop.widgets.suggestions import Suggester, Suggestion
from ui.desktop.widgets.theme import theme

_NEW: Final = ""
_LEAD: Final = (
    "How another system wants the calls, exported or keyed. "
    "Click a cell to type in it. What is left blank stays ours."
)


class ProfilesSection(QWidget):
    def __init__(self, hand_back: HandBack) -> None:
        super().__init__()
        self._console, self._context = hand_back.console, hand_back.console.context
        self._key, self._table = _NEW, ""
        self._profile = profiles.BUILT_IN
        self._unsaved: dict[str, tuple[Profile, bool]] = {}
        """Edits are kept while another profile is looked at."""
        self._sample_row = sample_row(self._context)
        self.choice = choice_of("Profile", {})
        self.name = line_edit("Name", "County CAD")
        self.date_format = line_edit("Date format", "ISO 8601")
        self.timezone = line_edit("Time zone", "The agency's")
        self.keying = CheckBox("Key into CAD with this one")
        self.tabs = QTabBar(expanding=False, drawBase=False)
        self.columns, self.codes = ColumnList(), CodeTable("Codes")
        self.sample, self.message = Grid("Sample row"), Paragraph()
        self._views = QStackedWidget()
        self._remove = button("Remove…", self._ask_to_remove)
        self._lay_out()
        Suggester(self.date_format, _date_formats)
        self._offer(profiles.keying_profile(self._context.agency).key or None)
        self.choice.activated.connect(lambda: self._open(self.choice.currentData()))
        self.tabs.currentChanged.connect(self._show_tab)
        for part in (self.columns, self.codes):
            part.edited.connect(self._on_edit)
        self.keying.clicked.connect(lambda: self._on_edit())
        for edit in self._edits.values():
            edit.textChanged.connect(self._on_edit)
        self._console.live.changed.connect(self._on_update)

    def _lay_out(self) -> None:
        self.tabs.setAccessibleName("Parts of the profile")
        for title in ("Columns", *CODE_TABLES.values()):
            self.tabs.addTab(title)
        self._views.addWidget(self.columns)
        self._views.addWidget(self.codes)
        self.choice.setMinimumContentsLength(24)
        self.sample.setFixedHeight(theme().px(66))
        fields = [named(edit) for edit in self._edits.values()]
        page = column(
            row(Label("Profiles", "title"), None, self.choice, self._remove),
            Label(_LEAD, "quiet", wrap=True),
            row(*fields, column(None, self.keying), grow=fields),
            *(self.tabs, self._views, Label("SAMPLE", "caption"), self.sample),
            row(button("Save", self.save, "primary"), self.message, grow=[self.message]),
            grow=[self._views],
        )
        fill(self, page)

    def showEvent(self, event: QShowEvent) -> None:
        self._sample_row = sample_row(self._context)
        self._show_sample()

    def save(self) -> None:
        try:
            saved = profiles.save_profile(
                self._context.agency,
                self._profile,
                for_keying=self.keying.isChecked(),
                instead_of=self._key or None,
            )
        except Problem as problem:
            self.message.say(str(problem), "danger")
            return
        self._unsaved.pop(self._key, None)
        self._console.live.refresh()
        self._offer(saved.key)
        self.message.say(f"✓ Saved {saved.name}.", "good")

    def _ask_to_remove(self) -> None:
        key, name = self._key, self.choice.currentText()

        def remove(_: str) -> None:
            profiles.remove_profile(self._context.agency, key)
            self._unsaved.pop(key, None)
            self._console.live.refresh()
            self._offer(None)
            self.message.say(f"✓ Removed {name}.", "good")

        self._console.prompts.asked.emit(
            Question(f"Remove the profile {name}?", "Remove", remove, None)
        )

    def _on_update(self, update: BoardUpdate) -> None:
        """What another position has saved is shown, unless this one is being edited."""
        if update.lists and self._key not in self._unsaved:
            self._list()
            key = self.choice.currentData()
            if (key, self._stored(key)) != (self._key, (self._profile, self.keying.isChecked())):
                self._open(key)

    def _list(self) -> None:
        saved = {one.key: one.name for one in self._context.agency.records.all(Profile)}
        self.choice.offer(saved | {_NEW: "A new profile"})

    def _offer(self, key: str | None) -> None:
        self._list()
        self.choice.choose(key)
        self._open(self.choice.currentData())

    def _stored(self, key: str) -> tuple[Profile, bool]:
        agency = self._context.agency
        profile = agency.entry(Profile, key) or profiles.BUILT_IN
        return profile, profile.key == profiles.keying_profile(agency).key

    def _open(self, key: str) -> None:
        self._key = key
        self._profile, for_keying = self._unsaved.get(key) or self._stored(key)
        self._remove.setEnabled(key != _NEW)
        self.keying.setChecked(for_keying)
        for field, edit in self._edits.items():
            with QSignalBlocker(edit):
                edit.setText(getattr(self._profile, field))
        self.columns.show_columns(self._profile.columns)
        self._show_tab(self.tabs.currentIndex())
        self._show_sample()

    @property
    def _edits(self) -> dict[str, QLineEdit]:
        return {"name": self.name, "date_format": self.date_format, "timezone": self.timezone}

    def _show_tab(self, place: int) -> None:
        self._table = ("", *CODE_TABLES)[place]
        self._views.setCurrentWidget(self.codes if self._table else self.columns)
        if self._table:
            ours = our_codes(self._context.agency, self._table)
            known = {code: [description] for code, description in ours.items()}
            headings = "Ours", "Meaning", "Theirs"
            self.codes.show_codes(headings, known, getattr(self._profile, self._table))

    def _on_edit(self) -> None:
        texts = {field: edit.text() for field, edit in self._edits.items()}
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
    return [Suggestion(one, one) for one in USUAL if one.startswith(typed.upper())]
