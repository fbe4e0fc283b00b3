"""The card's Type field: its suggestions, and what the text in it implies."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QLineEdit

from cadfallback.agency.agency import Agency
from cadfallback.agency.entries import CallType
from cadfallback.agency.type_matching import is_part_of, priority_of, types_offered
from cadfallback.dispatch.calls.priorities import described, implied_by_type
from cadfallback.dispatch.model.card import Card
from cadfallback.errors import StoreFault
from cadfallback.limits import storable
from ui.desktop.widgets.suggestions import MOST_SUGGESTIONS, Suggester, Suggestion


class TypeChooser(QObject):
    """Suggests call types, and highlights the one that NEW would take for the same text."""

    changed = Signal()

    def __init__(self, agency: Agency, edit: QLineEdit) -> None:
        super().__init__(edit)
        self._agency, self._edit = agency, edit
        self._typed, self._offered = "", list[CallType]()
        self._keeps_spelling = False
        self.implied = Card()
        self.words = ""
        """The description for the card, once a suggestion has taken the typed words' place."""
        # Connected first, so that the suggestions find `implied` up to date.
        edit.textEdited.connect(self._on_edit)
        self.suggester = Suggester(edit, self._suggestions)
        self.suggester.taken.connect(self._on_taken)

    def start(self, text: str, *, keeps_spelling: bool) -> None:
        """Starts on another card. On one that `keeps_spelling`, Enter only finishes a code."""
        self.suggester.dismiss()
        self.implied, self.words, self._keeps_spelling = self.implied_by(text), "", keeps_spelling

    def implied_by(self, text: str) -> Card:
        try:
            return implied_by_type(self._agency, text)
        except StoreFault:
            return Card()

    def _on_edit(self, text: str) -> None:
        self.implied, self.words = self.implied_by(text), ""
        self.changed.emit()

    def _on_taken(self, row: int) -> None:
        entry = self._offered[row]
        if entry.key != self.implied.type:
            self.implied = self.implied_by(entry.key)
        self.words = "" if is_part_of(entry, self._typed) else described(entry, self._typed)
        self.changed.emit()

    def _suggestions(self, typed: str) -> list[Suggestion]:
        self._typed = storable(typed)
        try:
            self._offered = types_offered(self._agency, self._typed)[:MOST_SUGGESTIONS]
        except StoreFault:
            self._offered = []
        return list(map(self._suggestion, self._offered))

    def _suggestion(self, entry: CallType) -> Suggestion:
        may_respell = not self._keeps_spelling or is_part_of(entry, self._typed)
        level = f"   · priority {priority}" if (priority := priority_of(entry)) else ""
        label = f"{entry.key}   {entry.description}{level}"
        return Suggestion(label, entry.key, likely=may_respell and entry.key == self.implied.type)
