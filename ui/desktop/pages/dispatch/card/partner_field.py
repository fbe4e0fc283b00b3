"""The card's line for whose call it is. It takes room only while it is likely to matter."""

from typing import Final

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cadfallback.agency.agreements import Agreement, agreement_with
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.calls.partner_cards import advice_on, usual_condition
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.records import CONDITIONS, Covering, in_force
from ui.desktop.console.live_board import LiveBoard
from ui.desktop.widgets.controls import DropDown, Label, column, fill, row
from ui.desktop.widgets.passage import Paragraph

KEY: Final = "Alt+P"


class PartnerField(QWidget):
    edited = Signal()

    def __init__(self, live: LiveBoard) -> None:
        super().__init__()
        self._live, self._card = live, Card()
        self.center, self.condition = DropDown("Whose call it is"), DropDown("Why it came here")
        self.condition.addItems(CONDITIONS)
        self.condition.setMinimumContentsLength(7)
        self.advice = Paragraph("quiet")
        self._key = Label(KEY, "quiet")
        line = Label("FOR", "caption"), self.center, self.condition, self._key
        fill(self, column(row(*line, grow=[self.center]), self.advice, spacing=2))
        self.center.activated.connect(self._on_center)
        self.condition.activated.connect(self.edited)
        live.changed.connect(self._on_update)
        self.hide()

    @property
    def has_partners(self) -> bool:
        return self.center.count() > 1

    def read(self) -> dict[str, str]:
        partner = self.center.currentData()
        return {"partner": partner, "condition": partner and self.condition.currentText()}

    def show_card(self, card: Card) -> None:
        self._card = card
        listed = self._live.board.rulebook.listed(Agreement)
        centers = {"": "Us", **{one.key: one.title for one in listed}}
        centers.setdefault(card.partner, card.partner)
        if list(centers.items()) != self._offered():
            self.center.clear()
            for key, title in centers.items():
                self.center.addItem(title, key)
        self.center.setCurrentIndex(self.center.findData(card.partner))
        self.condition.setCurrentText(card.condition)
        self.condition.setVisible(bool(card.partner))
        self._key.setVisible(not card.partner)
        self.advice.setVisible(bool(card.partner))
        if card.partner:
            agreement = agreement_with(self._live.context.agency, card.partner)
            text, is_warning = advice_on(agreement, card)
            self.advice.say(text, "warning" if is_warning else "")
        self.setVisible(bool(card.partner or self._covered()))

    def turn(self) -> None:
        """Steps through the partners being covered, or all if none is, and then back to us."""
        every = [key for key, _ in self._offered() if key]
        keys = ["", *(self._covered() or every), ""]
        place = keys.index(self._card.partner) + 1 if self._card.partner in keys else 0
        if every:
            self.center.setCurrentIndex(self.center.findData(keys[place]))
            self._on_center()

    def _offered(self) -> list[tuple[str, str]]:
        places = range(self.center.count())
        return [(self.center.itemData(place), self.center.itemText(place)) for place in places]

    def _covered(self) -> list[str]:
        coverings, offered = self._coverings(), dict(self._offered())
        return [key for key in offered if key in coverings and not coverings[key].is_declined]

    def _coverings(self) -> dict[str, Covering]:
        return in_force(self._live.board.rulebook.recorded(Covering))

    def _on_center(self) -> None:
        covering = self._coverings().get(self.center.currentData())
        self.condition.setCurrentText(usual_condition(covering))
        self.edited.emit()

    def _on_update(self, update: BoardUpdate) -> None:
        if update.lists:
            self.show_card(self._card)
