"""The contacts, with what came of calling each."""

from collections.abc import Sequence
from typing import Final

from PySide6.QtCore import Signal

from cadfallback.directory import attempts
from cadfallback.directory.contacts import directory_of, search
from cadfallback.directory.editing import remove_contact
from cadfallback.directory.records import KINDS, REACHED, RESULTS, Attempt, Contact
from cadfallback.dispatch.context import Context, Outcome
from ui.desktop.console.console import Console
from ui.desktop.pages.plans.directory.calling_list import CallingList
from ui.desktop.widgets.controls import button, choice_of, row

DIRECTORY: Final = "Directory"

_HEADINGS: Final = ("Name", "Number", "Last tried", "Kind", "Title or organization")
_EMPTY: Final = "There are no contacts yet.\nImport the list that you have, or add them one by one."
_NO_MATCH: Final = "Nobody fits that.\nTry fewer letters, or every kind."


class ContactList(CallingList):
    edit_requested = Signal(object)
    """Carries a contact, or None for a new one."""
    import_requested = Signal()
    log_requested = Signal()

    def __init__(self, console: Console) -> None:
        super().__init__(console, DIRECTORY, _HEADINGS, RESULTS)
        self._last: dict[str, Attempt] = {}
        self.kind = choice_of("Kind", {"": "Every kind", **KINDS})
        self.kind.currentIndexChanged.connect(self._narrow)
        self._log_button = button("Attempts", self.log_requested.emit)
        buttons = (
            self._log_button,
            button("Add…", lambda: self.edit_requested.emit(None)),
            self._row_button("Edit…", self.edit_requested.emit),
            self._row_button("Remove…", self._ask_to_remove),
            button("Import…", self.import_requested.emit),
        )
        finder = row(self.search, self.kind, grow=[self.search])
        self._lay_out(self._box(), beside=buttons, above=[finder])
        self.lead.hide()

    def read(self) -> dict[str, Contact]:
        made, every = attempts.recent_attempts(self._context), directory_of(self._agency)
        self._last = {one.contact: one for one in made}
        self._log_button.setText(f"Attempts ({len(made)})" if made else "Attempts")
        self.empty.say(_NO_MATCH if every else _EMPTY)
        of_kind = [one for one in every if self.kind.currentData() in ("", one.kind)]
        return {one.key: one for one in search(of_kind, self.search.text())}

    def texts(self, item: Contact) -> Sequence[str]:
        last = self._last.get(item.key)
        tried = f"{self._time(last.at)} {last.result_text}" if last else ""
        kind = f"{item.kind_text} #{item.order}" if item.order else item.kind_text
        first, *others = [phone.number for phone in item.phones] or [""]
        number = f"{first}, {len(others)} more" if others else first
        return item.name, number, tried, kind, item.role

    def log(self, context: Context, contact: Contact, result: str) -> Outcome:
        return attempts.log_attempt(context, contact, result, self.remark.text())

    def move_on(self, contact: Contact, result: str) -> None:
        reach = attempts.contact_progress(self._context, attempts.substitutes_for(contact))
        if result != REACHED and not reach.is_exhausted and reach.next:
            self.choose(reach.next.key)

    def show_everyone(self) -> None:
        super().show_everyone()
        self.kind.setCurrentIndex(0)

    def _ask_to_remove(self, contact: Contact) -> None:
        def remove(context: Context, _: str) -> Outcome:
            remove_contact(context.agency, contact)
            return Outcome(f"Removed {contact.label}")

        prompt = f"Remove {contact.label} from the directory, at every position?"
        self._console.ask(prompt, "Remove", remove, text=None)
