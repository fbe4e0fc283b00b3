"""The directory: its list, and the pages that the list leads to."""

from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtWidgets import QStackedWidget, QWidget

from cadfallback.directory.records import KINDS, Contact
from ui.desktop.console.console import Console
from ui.desktop.pages.plans.directory.attempt_log import AttemptLog
from ui.desktop.pages.plans.directory.contact_editor import ContactEditor
from ui.desktop.pages.plans.directory.contact_list import ContactList
from ui.desktop.widgets.controls import Label, choice_of, row

if TYPE_CHECKING:
    from ui.desktop.pages.imports.list_import import ListImport

W = TypeVar("W", bound=QWidget)


class DirectorySection(QStackedWidget):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self.contacts = self._added(ContactList(console))
        self.setFocusProxy(self.contacts)
        self.contacts.edit_wanted.connect(self._edit)
        self.contacts.import_wanted.connect(lambda: self._turn_to(self.importer))
        self.contacts.log_wanted.connect(lambda: self._turn_to(self.log))

    @cached_property
    def editor(self) -> ContactEditor:
        editor = self._added(ContactEditor(self._console))
        editor.finished.connect(self._end_edit)
        return editor

    @cached_property
    def log(self) -> AttemptLog:
        return self._added(AttemptLog(self._console, lambda: self._turn_to(self.contacts)))

    @cached_property
    def importer(self) -> "ListImport":
        from ui.desktop.pages.imports.list_import import ListImport

        label = "Where the file does not say their kind"
        kind = choice_of(label, {"": "Work it out", **KINDS})
        foot = row(Label(f"{label}:"), kind, None)
        importer = self._added(ListImport(self._console, "contacts", "Contacts", foot))
        kind.activated.connect(lambda: importer.take_contacts_as(kind.currentData()))
        importer.finished.connect(self._end_import)
        return importer

    def _added(self, page: W) -> W:
        self.addWidget(page)
        return page

    def _turn_to(self, page: QWidget) -> None:
        self.setCurrentWidget(page)
        self.setFocusProxy(page)
        page.setFocus()

    def _edit(self, contact: Contact | None) -> None:
        self.editor.begin(contact, self.contacts.kind.currentData())
        self._turn_to(self.editor)

    def _end_edit(self, key: str) -> None:
        self._turn_to(self.contacts)
        if key:
            self.contacts.choose(key)

    def _end_import(self, receipt: str) -> None:
        """The focus is left alone: a long import may end while a call is being taken."""
        self._console.live.refresh()
        self.setCurrentWidget(self.contacts)
        self.setFocusProxy(self.contacts)
        if receipt:
            self._console.prompts.told.emit(receipt, "good")
