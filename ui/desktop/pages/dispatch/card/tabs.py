"""The tabs of the open cards, which show only while there are several."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QTabBar

from cadfallback.clock import Instant
from cadfallback.dispatch.cards.drafts import Draft
from cadfallback.dispatch.model.call import Call
from ui.desktop.widgets.controls import plain_caption
from ui.desktop.widgets.durations import running_time


class CardTabs(QTabBar):
    def __init__(self, find_call: Callable[[str], Call | None]) -> None:
        super().__init__(expanding=False, drawBase=False)
        self._find_call = find_call
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAccessibleName("Open cards")
        self.hide()

    def show_cards(self, drafts: Sequence[Draft], shown: int, now: Instant) -> None:
        """Labels the tabs. A card that waits behind another shows how long it has been unsent."""
        if (self.count(), self.currentIndex()) != (len(drafts), shown):
            with QSignalBlocker(self):
                while self.count():
                    self.removeTab(0)
                for _ in drafts:
                    self.addTab("")
                self.setCurrentIndex(shown)
            self.setVisible(len(drafts) > 1)
        for place, draft in enumerate(drafts):
            waiting = (
                "" if place == shown else f"▲ NOT SENT {running_time(draft.unsent_since, now)} "
            )
            self.setTabText(place, waiting + self.name_of(draft))

    def name_of(self, draft: Draft) -> str:
        if draft.call_id and (call := self._find_call(draft.call_id)):
            return call.short_number
        return plain_caption(draft.card.location or draft.card.type or "New card", 14)
