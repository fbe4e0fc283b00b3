"""The card's location: the text, what the street file says of it, and what else it may be."""

from typing import Final

from msgspec.structs import replace
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QWidget

from cadfallback.dispatch.calls.locating import chosen, pinned
from cadfallback.dispatch.model.card import FIELD_LABELS, Card
from cadfallback.places.geometry import LatLon
from cadfallback.places.lookup.locate import LocationMatch, LocationResult
from cadfallback.places.place import Place, zone_text
from ui.desktop.actions.location_actions import MOST_OFFERED, look_up, offer_matches
from ui.desktop.console.live_board import LiveBoard
from ui.desktop.widgets.controls import Label, OneLine, column, fill, line_edit, row, set_tone
from ui.desktop.widgets.menus import Menu, menu_button
from ui.desktop.widgets.suggestions import Suggester, Suggestion
from ui.desktop.widgets.theme import theme

# Nearly every address is wrong until its last word, so the warning waits for a pause.
_PAUSE_MS: Final = 700
_MOST_ON_TWO_LINES: Final = 4


class LocationField(QWidget):
    edited = Signal()

    def __init__(self, live: LiveBoard) -> None:
        super().__init__()
        self._live = live
        self._card = self._sent = Card()
        self._looked_up, self._finding = "", LocationResult(None)
        self.edit = line_edit(FIELD_LABELS["location"])
        self.mark, self.details = OneLine("", "quiet"), OneLine("", "quiet")
        self.mark.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.choose = menu_button("Choose", self._build_choices, "link")
        self.choose.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._remarks = fill(QWidget(), row(self.details, self.choose, grow=[self.details]))
        self._remarks.setFixedHeight(theme().px(19))
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        # Before the suggester's own connection, so that the text is looked up once.
        self.edit.textEdited.connect(self._on_typing)
        self.suggester = Suggester(self.edit, self._suggest, below=self._remarks)
        caption = row(Label("LOCATION", "caption"), self.mark, grow=[self.mark])
        fill(self, column(caption, self.edit, self._remarks, spacing=2))
        self._pause.timeout.connect(self._show)
        self.edit.editingFinished.connect(self._end_pause)
        self.suggester.taken.connect(lambda place: self._take(self._finding.matches[place]))
        live.atlas_changed.connect(self._look_again)

    @property
    def kept_place(self) -> Place | None:
        """The place that belongs on the draft: the operator's choice, or else what the call has."""
        card = replace(self._card, location=self.edit.text())
        return card.place if card.has_chosen_place else self._sent.place

    @property
    def place(self) -> Place | None:
        """The place that the call would have if it were sent now."""
        text, kept = self.edit.text(), self.kept_place
        is_chosen = Card(text, place=kept).has_chosen_place
        is_as_sent = (text, self._card.partner) == (self._sent.location, self._sent.partner)
        return kept if kept and (is_chosen or is_as_sent) else self._found().place

    def show_card(self, card: Card, sent: Card) -> None:
        if card.location != self.edit.text():
            self.suggester.dismiss()
            self.edit.setText(card.location)
            self.edit.setCursorPosition(0)
        self._card, self._sent = card, sent
        self._show()

    def pin(self, at: LatLon) -> None:
        card = replace(self._card, location=self.edit.text())
        self._adopt(pinned(self._live.context.atlas, card, at))

    def _found(self) -> LocationResult:
        """Looks the text up, except for a partner's call, where our street file does not apply."""
        if self._card.partner:
            return LocationResult(None)
        if (text := self.edit.text()) != self._looked_up:
            self._looked_up, self._finding = text, look_up(self._live.context, text)
        return self._finding

    def _look_again(self) -> None:
        self._looked_up, self._finding = "", LocationResult(None)
        self.suggester.dismiss()
        self._show()

    def _on_typing(self) -> None:
        self._pause.start()
        self._show()
        self.edited.emit()

    def _end_pause(self) -> None:
        self._pause.stop()
        self._show()

    def _suggest(self, _: str) -> list[Suggestion]:
        """Lists the matches.

        None is highlighted: Enter must never put the file's words in place of the caller's.
        """
        finding = self._found()
        if finding.place and finding.place.is_verified and not finding.matches[1:]:
            return []
        matches = finding.matches[:MOST_OFFERED]
        between = "\n    " if len(matches) <= _MOST_ON_TWO_LINES else "    "
        return [Suggestion(f"{m.text}{between}{m.detail}".strip(), m.text) for m in matches]

    def _build_choices(self, menu: Menu) -> None:
        offer_matches(menu, self._found(), self._take)

    def _take(self, match: LocationMatch) -> None:
        self._adopt(chosen(self._card, match))

    def _adopt(self, card: Card) -> None:
        self._pause.stop()
        self.edit.setText(card.location)
        self.show_card(card, self._sent)
        self.edited.emit()

    def _show(self) -> None:
        place, finding, atlas = self.place, self._found(), self._live.context.atlas
        is_placed = place is not None and (place.is_verified or place.at is not None)
        is_doubted = place is not None and not is_placed and not self._pause.isActive()
        tone = "good" if place and place.is_verified else "warning" if is_doubted else ""
        set_tone(self.edit, tone)
        self.mark.say(place.mark if place and (is_placed or is_doubted) else "", tone)
        self.choose.setVisible(is_doubted and bool(finding.matches))
        if place and is_placed:
            zone = zone_text(place.zone_for(self._card.disciplines))
            remark = finding.remark if place == finding.place else ""
            details = filter(None, (zone, place.cross_streets_text, remark))
            self.details.say(" · ".join(details), tone)
        elif is_doubted and not atlas.faults:
            self.details.say(f"{finding.remark}. It can still be sent".lstrip(". "), tone)
        else:
            unchecked = finding.remark if place is None else ""
            self.details.say(next(iter(atlas.faults.values()), unchecked), "warning")
        is_checked = not (atlas.is_empty or self._card.partner)
        self._remarks.setVisible(is_checked or bool(self.details.text()))

    def follow(self, disciplines: tuple[str, ...], partner: str) -> None:
        """Follows the card's disciplines and partner, which decide the zone that shows."""
        if (disciplines, partner) != (self._card.disciplines, self._card.partner):
            self._card = replace(self._card, disciplines=disciplines, partner=partner)
            self._show()
