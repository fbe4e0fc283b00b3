"""Who the agency is in an EIDO, and the common code for each of its own."""

from typing import Final

from msgspec.structs import replace
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabBar, QWidget

from cadfallback.agency.profiles import export_settings
from cadfallback.errors import Problem
from sync.cad.eido.codes import CODE_TABLES, default_domain, save_eido_settings, suggestions
from ui.desktop.pages.handback.code_table import CodeTable
from ui.desktop.pages.handback.hand_back import HandBack
from ui.desktop.widgets.controls import (
    Label,
    button,
    column,
    fill,
    line_edit,
    named,
    row,
)
from ui.desktop.widgets.passage import Paragraph

_HEADINGS: Final = ("Ours", "Meaning", "By default", "Use instead")
_LEAD: Final = (
    "An EIDO export gives NENA's common code beside each of ours. The defaults go by the words: "
    "check them against NENA's registries. Set the domain before the first export, since it is "
    "part of every incident's id."
)


class EidoSection(QWidget):
    def __init__(self, hand_back: HandBack) -> None:
        super().__init__()
        self._console, self._agency = hand_back.console, hand_back.console.context.agency
        self._settings = export_settings(self._agency)
        self._is_edited = False
        self.edits = {
            "domain": line_edit("The agency's domain", default_domain(self._agency)),
            "country": line_edit("Country"),
            "state": line_edit("State", "Two letters"),
        }
        self.tabs = QTabBar(expanding=False, drawBase=False)
        self.tabs.setAccessibleName("Lists")
        for table in CODE_TABLES.values():
            self.tabs.addTab(table.title)
        self.codes, self.message = CodeTable("Common codes"), Paragraph()
        fields = [named(edit) for edit in self.edits.values()]
        page = column(
            *(Label("EIDO codes", "title"), Label(_LEAD, "quiet", wrap=True)),
            *(row(*fields, grow=[*fields, *fields[:1] * 3]), self.tabs, self.codes),
            row(button("Save", self.save, "primary"), self.message, grow=[self.message]),
            grow=[self.codes],
        )
        fill(self, page)
        self.tabs.currentChanged.connect(self._show_codes)
        self.codes.edited.connect(self._on_edit)
        for edit in self.edits.values():
            edit.textEdited.connect(self._on_edit)

    def showEvent(self, event: QShowEvent) -> None:
        if not self._is_edited:
            self._settings = export_settings(self._agency)
            for field, edit in self.edits.items():
                edit.setText(getattr(self._settings, field))
            self._show_codes()

    def save(self) -> None:
        try:
            save_eido_settings(self._agency, self._settings)
        except Problem as problem:
            self.message.say(str(problem), "danger")
            return
        self._is_edited = False
        self._console.live.refresh()
        self.message.say("✓ Saved.", "good")

    @property
    def _table(self) -> str:
        return list(CODE_TABLES)[self.tabs.currentIndex()]

    def _show_codes(self) -> None:
        name = self._table
        known = {
            code: (meaning, default or "none fits")
            for code, (meaning, default) in suggestions(self._agency, name).items()
        }
        chosen = getattr(self._settings, name)
        self.codes.show_codes(_HEADINGS, known, chosen, CODE_TABLES[name].registry)

    def _on_edit(self) -> None:
        texts = {field: edit.text() for field, edit in self.edits.items()}
        self._settings = replace(self._settings, **texts, **{self._table: self.codes.codes})
        self._is_edited = True
        self.message.say("Not saved yet.", "quiet")
