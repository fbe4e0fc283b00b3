"""The Desks page, whose list of sections shows how much waits at each."""

from collections.abc import Callable
from typing import Final

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.records import Hold
from cadfallback.side_desks.messages import unread_at
from cadfallback.side_desks.report_numbers import shortage
from cadfallback.side_desks.telephone import queue_of
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.page import SectionPage
from ui.desktop.pages.side_desks.broadcasts_section import BROADCASTS, BroadcastsSection
from ui.desktop.pages.side_desks.eligibility import Eligibility
from ui.desktop.pages.side_desks.holds_section import HOLDS, HoldsSection
from ui.desktop.pages.side_desks.messages_section import MESSAGES, MessagesSection
from ui.desktop.pages.side_desks.numbers_section import NUMBERS, NumbersSection
from ui.desktop.pages.side_desks.report_section import SHIFT_REPORT, ReportSection
from ui.desktop.pages.side_desks.roster_section import ROSTER, RosterSection
from ui.desktop.pages.side_desks.telephone_section import TELEPHONE, TelephoneSection
from ui.desktop.pages.side_desks.wreckers_section import WRECKERS, WreckersSection

_MAKERS: Final[dict[str, Callable[[Console], QWidget]]] = {
    TELEPHONE: TelephoneSection,
    WRECKERS: WreckersSection,
    BROADCASTS: BroadcastsSection,
    HOLDS: HoldsSection,
    ROSTER: RosterSection,
    SHIFT_REPORT: ReportSection,
    MESSAGES: MessagesSection,
    NUMBERS: NumbersSection,
}


class SideDesksPage(SectionPage):
    board_requested = Signal()

    def __init__(self, console: Console) -> None:
        super().__init__("Desks", console, _MAKERS, width=200)
        self._console = console
        self.questions: Eligibility | None = None

        console.live.changed.connect(self._show_counts)

    def ask_eligibility(self, call: Call) -> None:
        """Shows the questions for a telephone report. Its ticks stay while other work is done."""
        self.show_section(TELEPHONE)
        if self.questions is None or self.questions.call.id != call.id:
            self._drop_questions()
            self.questions = Eligibility(self._console, call)
            self.questions.finished.connect(self._end_questions)
            self.stack.addWidget(self.questions)
        self.stack.setCurrentWidget(self.questions)
        self.questions.setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show_counts()

    def _end_questions(self) -> None:
        self.board_requested.emit()
        self.show_section(TELEPHONE)
        self._drop_questions()

    def _drop_questions(self) -> None:
        if self.questions is not None:
            self.stack.removeWidget(self.questions)
            self.questions.deleteLater()
        self.questions = None

    def _show_counts(self) -> None:
        if not self.isVisible():
            return
        board = self._console.board
        holds = board.rulebook.recorded(Hold)
        counts = {
            TELEPHONE: len(queue_of(board.calls.values())),
            BROADCASTS: len(board.rulebook.plate_matcher.broadcasts),
            HOLDS: str(len(board.held_by_order())) if holds else "",
            MESSAGES: len(unread_at(board.rulebook, board.position)),
            NUMBERS: "low" if shortage(self._console.context) else "",
        }
        for place, name in enumerate(_MAKERS):
            self.names.item(place).setText(f"{name} ({counts[name]})" if counts.get(name) else name)
