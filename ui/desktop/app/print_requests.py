"""Decides what is printed when a key or a button asks for printing."""

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from cadfallback.dispatch.cards.drafts import Draft
from cadfallback.dispatch.model.call import Call
from cadfallback.paper.snapshot import snapshot_of
from ui.desktop.console.console import Console
from ui.desktop.pages.dispatch.card.panel import CardPanel


class PrintRequests(QObject):
    """Decides which card is meant when printing is asked for. Printing itself loads only then."""

    def __init__(self, console: Console, card: CardPanel, parent: QWidget) -> None:
        super().__init__(parent)
        self._console, self._card, self._parent = console, card, parent
        console.navigation.print_requested.connect(self.print)
        console.navigation.snapshot_requested.connect(self.print_snapshot)

    def print(self, card: Call | Draft) -> None:
        from ui.desktop.console.printing import PrintWindow, card_printout

        PrintWindow(self._console, card_printout(self._console, card), self._parent).show()

    def print_open_card(self) -> None:
        self.print(self._card.draft)

    def print_selected(self, selected: Call | None) -> None:
        """Prints the selected call, or the open card while saving fails: only paper can keep it."""
        card, is_failing = self._card, self._console.session.store.disk_fault
        is_card_first = card.is_at_risk or (is_failing and card.draft.has_unsent_text)
        self.print(card.draft if is_card_first else selected or card.draft)

    def print_with_unsent(self, call: Call) -> None:
        """Prints a call with its card's unsent text, since the call-taker is often still typing."""
        typed = (draft for draft in self._card.drafts if draft.call_id == call.id)
        self.print(next(typed, call))

    def print_snapshot(self) -> None:
        from ui.desktop.console.printing import PrintWindow
        from ui.shared import printouts

        board, is_stale = self._console.board, bool(self._console.live.stale)
        snapshot = snapshot_of(board, self._card.drafts, is_stale=is_stale)
        PrintWindow(self._console, printouts.snapshot(board, snapshot), self._parent).show()
