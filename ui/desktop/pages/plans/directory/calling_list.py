"""The base of the directory and the recall: people to search, and the chosen one's numbers."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QFrame, QLineEdit, QSizePolicy

from cadfallback.directory.records import Contact
from cadfallback.dispatch.context import Context, Outcome
from ui.desktop.console.console import Console
from ui.desktop.pages.plans.phone_strip import PhoneStrip
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.answer_button import AnswerButton
from ui.desktop.widgets.controls import OneLine, column, fill, line_edit, row
from ui.desktop.widgets.passage import Paragraph

_MOVING_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class CallingList(TableSection[Contact]):
    """A list of contacts. A subclass lays out `search` and `_box`, and logs each result."""

    def __init__(
        self, console: Console, title: str, headings: Sequence[str], results: Mapping[str, str]
    ) -> None:
        super().__init__(console, title, headings, "")
        self.search = line_edit("Search", "Search by name, title, organization, kind or number")
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(self.grid.setFocus)
        self.search.installEventFilter(self)
        self.setFocusProxy(self.search)
        self.who, self.phones = OneLine(look="strong"), PhoneStrip()
        self.notes = Paragraph("quiet")
        self.remark = line_edit("Remark", "Remark, if any")
        self.results = {key: AnswerButton(partial(self._answer, key)) for key in results}
        for key, answer in self.results.items():
            answer.setText(results[key])
        self._row_buttons += self.results.values()

    def log(self, context: Context, contact: Contact, result: str) -> Outcome:
        raise NotImplementedError

    def move_on(self, contact: Contact, result: str) -> None:
        """Selects whom to call next, once a result is on record."""
        raise NotImplementedError

    def choose(self, key: str) -> None:
        """Selects a contact, clearing the search if that has left the contact out."""
        if key not in self.items:
            self.show_everyone()
        self.select(key)

    def show_everyone(self) -> None:
        self.search.clear()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Passes the arrow keys to the list, so that the focus can stay in the search field."""
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        if event.key() in _MOVING_KEYS:
            QApplication.sendEvent(self.grid, event)
            return True
        if event.key() == Qt.Key.Key_Escape:
            self.search.clear()
        return False

    def _box(self, *fields: QLineEdit) -> QFrame:
        """Makes the box for the chosen contact. Enter moves through its fields to the results."""
        for field in (*fields, self.remark):
            field.returnPressed.connect(self.focusNextChild)
        answers = row(*self.results.values(), spacing=4)
        controls = (
            [row(*fields, self.remark, grow=[*fields, self.remark]), row(answers, None)]
            if fields
            else [row(self.remark, answers, grow=[self.remark])]
        )
        parts = column(self.who, self.phones, self.notes, *controls, spacing=4)
        box = fill(QFrame(), parts, "box", (10, 6))
        box.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        return box

    def _on_selection(self) -> None:
        super()._on_selection()
        contact = self.chosen
        self.who.say(contact.label if contact else "Nobody is selected", "" if contact else "quiet")
        self.phones.show_phones(contact.phones if contact else ())
        self.notes.say(self._about(contact) if contact else "")

    def _about(self, contact: Contact) -> str:
        unlisted = "" if contact.phones else "No number is listed"
        return " · ".join(filter(None, (unlisted, contact.email, contact.notes)))

    def _narrow(self) -> None:
        self.refresh()
        self.grid.selectRow(0)

    def _answer(self, result: str) -> None:
        if (contact := self.chosen) is None:
            return
        if self._console.attempt(lambda context: self.log(context, contact, result)):
            self.remark.clear()
            self.move_on(contact, result)
