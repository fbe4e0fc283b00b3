"""The agency's identity in an EIDO, and the common code for each of its own codes."""

from typing import Final

from msgspec.structs import replace
from PySide6.QtWidgets import QTabBar

from cadfallback.agency.profiles import export_settings
from sync.cad.exports.eido.codes import CODE_TABLES, default_domain, save_eido_settings, suggestions
from ui.desktop.pages.handback.code_table import CodeTable
from ui.desktop.pages.handback.hand_back import HandBack
from ui.desktop.pages.sections.fields import TextField
from ui.desktop.pages.sections.form import RecordFormSection
from ui.desktop.widgets.controls import (
    column,
    fill,
)

_HEADINGS: Final = ("Ours", "Meaning", "By default", "Use instead")
_LEAD: Final = (
    "An EIDO export gives NENA's common code beside each of ours. The defaults go by the words: "
    "check them against NENA's registries. Set the domain before the first export, since it is "
    "part of every incident's id."
)


class EidoSection(RecordFormSection):
    def __init__(self, hand_back: HandBack) -> None:
        domain = default_domain(hand_back.console.context.agency)
        fields = (
            TextField("domain", "The agency's domain", hint=domain),
            TextField("country", "Country"),
            TextField("state", "State", hint="Two letters"),
        )
        super().__init__(hand_back.console, fields, "EIDO codes", _LEAD)
        self._settings = export_settings(self._agency)
        self._is_edited = False

        self.tabs = QTabBar(expanding=False, drawBase=False)
        self.tabs.setAccessibleName("Lists")
        for table in CODE_TABLES.values():
            self.tabs.addTab(table.title)
        self.codes = CodeTable("Common codes")
        form = self.form.row(domain=4, country=1, state=1)
        page = column(
            self._heading(),
            self.lead,
            form,
            self.tabs,
            self.codes,
            self._save_row(),
            grow=[self.codes],
        )
        fill(self, page)
        self.tabs.currentChanged.connect(self._show_codes)
        self.codes.edited.connect(self._on_edit)
        self.form.edited.connect(self._on_edit)

    def _load(self) -> None:
        if not self._is_edited:
            self._opened = self._settings = export_settings(self._agency)
            self.form.show(self._settings)
            self._show_codes()

    def _save(self) -> None:
        with self._context.act():
            save_eido_settings(self._agency, self._merged(self._opened, self._settings))
        self._is_edited = False
        self._load()
        self._report_done("Saved.")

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
        texts = self.form.values()
        self._settings = replace(self._settings, **texts, **{self._table: self.codes.codes})
        self._is_edited = True
        self.message.say("Not saved yet.", "quiet")
