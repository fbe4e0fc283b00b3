"""The directory, with the views that its list opens: the editor, the attempts and the import."""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Final

from PySide6.QtCore import Signal

from cadfallback.directory.attempts import recent_attempts
from cadfallback.directory.editing import save_contact
from cadfallback.directory.records import KINDS, PHONES, STAFF, Attempt, Contact
from cadfallback.dispatch.context import Outcome
from ui.desktop.console.console import Console
from ui.desktop.pages.plans.directory.contact_list import ContactList
from ui.desktop.pages.sections.fields import ChoiceField, OptionalNumberField, TextField
from ui.desktop.pages.sections.form import FormFields, RecordFormSection
from ui.desktop.pages.sections.section import Section
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import (
    Label,
    button,
    choice_of,
    column,
    fill,
    row,
)

_ROWS: Final[Sequence[FormFields]] = (
    (
        TextField("name", "Name", hint="A person, a company or a line"),
        TextField("title", "Title", hint="Such as IT or Electrician"),
        TextField("organization", "Organization"),
    ),
    (
        ChoiceField("kind", "Kind", KINDS),
        OptionalNumberField("order", "Call order", hint="1 is called first among its kind"),
        TextField("email", "Email"),
    ),
    [TextField(name, PHONES[name]) for name in ("phone", "office", "cell")],
    (
        TextField("home", PHONES["home"]),
        TextField("emergency", PHONES["emergency"], hint="For after hours"),
        TextField("other", PHONES["other"]),
    ),
    (TextField("notes", "Notes", hint="Such as an account or circuit number"),),
)

_LOG_HEADINGS: Final = ("Time", "Who", "Result", "By", "About")
_EMPTY: Final = (
    "Nobody has been tried.\nGo back, choose a contact, and press what came of the call."
)

if TYPE_CHECKING:
    from ui.desktop.pages.imports.list_import import ListImport


class AttemptLog(TableSection[Attempt]):
    def __init__(self, console: Console, back: Callable[[], object]) -> None:
        super().__init__(console, "Attempts to reach someone", _LOG_HEADINGS, _EMPTY)
        self.lead.say("Of the last outage and the last four hours, the latest first.")
        self.back = button("Back", back)
        self._lay_out(beside=[self.back])
        self.setFocusProxy(self.back)

    def read(self) -> dict[str, Attempt]:
        return {one.key: one for one in reversed(recent_attempts(self._context))}

    def texts(self, item: Attempt) -> Sequence[str]:
        return self._time(item.at), item.label, item.result_text, item.by, self.in_full(item)

    def in_full(self, item: Attempt) -> str:
        return ": ".join(filter(None, (item.about, item.remark)))


class ContactEditor(RecordFormSection):
    finished = Signal(str)
    """Carries the key of the contact that was saved, or a blank if none was."""

    def __init__(self, console: Console) -> None:
        super().__init__(console, chain(*_ROWS))
        self._before: Contact | None = None
        self._purpose = Label(look="title")
        rows = (self.form.row(10, **{field.name: 1 for field in fields}) for fields in _ROWS)
        actions = self._save_row(button("Cancel", lambda: self.finished.emit("")))
        fill(self, column(self._purpose, *rows, actions, None, spacing=10))
        self.form.on_enter(self.save)
        self.setFocusProxy(self.editors["name"])

    @property
    def unsaved(self) -> list[str]:
        return ["a contact"] if self.form.is_edited and not self.isHidden() else []

    def begin(self, contact: Contact | None, usual_kind: str) -> None:
        self._before = contact
        self._purpose.say("Edit a contact" if contact else "Add a contact")
        self.message.say("")
        self.form.show(contact or Contact("", kind=usual_kind or STAFF))

    def _save(self) -> None:
        typed, before = Contact("", **self.form.values()), self._before
        with self._context.act():
            saved = save_contact(
                self._agency, self._merged(before, typed) if before else typed, before
            )
        self._console.carry_out(lambda _: Outcome(f"Saved {saved.label}"))
        self.finished.emit(saved.key)


class DirectorySection(Section):
    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self.contacts = self._add_view(ContactList(console))
        self.setFocusProxy(self.contacts)
        self.contacts.edit_requested.connect(self._edit)
        self.contacts.import_requested.connect(lambda: self._focus_view(self.importer))
        self.contacts.log_requested.connect(lambda: self._focus_view(self.log))

    @cached_property
    def editor(self) -> ContactEditor:
        editor = self._add_view(ContactEditor(self._console))
        editor.finished.connect(self._end_edit)
        return editor

    @cached_property
    def log(self) -> AttemptLog:
        return self._add_view(AttemptLog(self._console, lambda: self._focus_view(self.contacts)))

    @cached_property
    def importer(self) -> "ListImport":
        from ui.desktop.pages.imports.list_import import ListImport

        label = "Where the file does not say their kind"
        kind = choice_of(label, {"": "Work it out", **KINDS})
        foot = row(Label(f"{label}:"), kind, None)
        importer = self._add_view(ListImport(self._console, "contacts", "Contacts", foot))
        kind.activated.connect(lambda: importer.take_contacts_as(kind.currentData()))
        importer.finished.connect(self._end_import)
        return importer

    def _edit(self, contact: Contact | None) -> None:
        self.editor.begin(contact, self.contacts.kind.currentData())
        self._focus_view(self.editor)

    def _end_edit(self, key: str) -> None:
        self._focus_view(self.contacts)
        if key:
            self.contacts.choose(key)

    def _end_import(self, receipt: str) -> None:
        """Returns to the list without moving the focus, since someone may be taking a call."""
        self._console.live.refresh()
        self._show_view(self.contacts)
        if receipt:
            self._console.prompts.say(receipt, "good")
