"""The dispatch screen: the card, the calls and the units, side by side."""

from collections.abc import Sequence
from typing import Final

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter

from cadfallback.dispatch.declarations.alert import Alert
from cadfallback.dispatch.model.unit import UnitStatus
from ui.desktop.console.conflict_watch import ConflictWatch
from ui.desktop.console.console import Console
from ui.desktop.pages.dispatch.board.calls_panel import CallsPanel
from ui.desktop.pages.dispatch.board.units_panel import UnitsPanel
from ui.desktop.pages.dispatch.card.panel import CardPanel
from ui.desktop.widgets.theme import theme

_SIDES: Final = (0.29, 460), (0.235, 360)
"""The card's share of the width and its greatest width, and then the units'."""


class DispatchPage(QSplitter):
    def __init__(self, console: Console, watch: ConflictWatch) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=6)
        self._console = console
        self.card = CardPanel(console)
        self.calls = CallsPanel(console, watch)
        self.units = UnitsPanel(console, watch)
        for place, (part, growth) in enumerate(((self.card, 1), (self.calls, 4), (self.units, 1))):
            self.addWidget(part)
            self.setStretchFactor(place, growth)
        self._is_set_by_hand = False
        self.splitterMoved.connect(self._keep_widths)
        self.calls.filtered.connect(self.units.show_only)
        self.units.show_only(self.calls.discipline)
        self.calls.call_requested.connect(self.reveal)
        self.units.roll_call.on_a_call.connect(self.card.new_card_from_cad)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Gives a wide screen's extra room to the calls, until the operator drags a divider."""
        super().resizeEvent(event)
        if not self._is_set_by_hand:
            room = self.width() - 2 * self.handleWidth()
            card, units = (min(round(room * share), theme().px(most)) for share, most in _SIDES)
            self.setSizes([card, room - card - units, units])

    def _keep_widths(self) -> None:
        self._is_set_by_hand = True

    def lend_card(self) -> CardPanel:
        """Gives up the card, for the lock screen to show until `take_card_back`."""
        self._widths = self.sizes()
        return self.card

    def take_card_back(self) -> None:
        self.insertWidget(0, self.card)
        self.setSizes(self._widths)

    def begin_roll_call(self) -> None:
        """Begins the roll call, lifting the filter if it hides every unit that is unknown."""
        hidden = any(u.status is UnitStatus.UNKNOWN for u in self._console.board.units.values())
        if hidden and not self.units.roll_call.asking:
            self.calls.show_only("")
        self.units.roll_call.begin()

    def mark_alerts(self, alerts: Sequence[Alert]) -> None:
        """Gives each row the tag of its most pressing alert."""
        tagged = [alert for alert in reversed(alerts) if alert.tag]
        self.units.units.mark_alerts({name: a.tag for a in tagged for name in a.units})
        by_call = {call.id: a.tag for a in tagged if not a.units for call in a.calls}
        for calls in (self.calls.pending, self.calls.active):
            calls.mark_alerts(by_call)

    def reveal(self, call_id: str) -> None:
        """Selects a call, lifting the filter if it hides it."""
        if call_id not in self.calls.pending.items and call_id not in self.calls.active.items:
            self.calls.show_only("")
        self.calls.close_conflicts()
        self._console.selection.select(call_id)
