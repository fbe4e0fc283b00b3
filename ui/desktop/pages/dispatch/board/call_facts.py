"""Where the selected call is, who called, and what is known of the place."""

from collections.abc import Callable
from typing import Final

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout

from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.card import CARD_FIELDS, DETAILS, needs_text
from cadfallback.dispatch.model.plates import hits_text
from cadfallback.handback.handover import cad_number_of
from cadfallback.places.hazards import hazards_text
from cadfallback.wording import units_named
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import Label, column, row
from ui.desktop.widgets.menus import Menu, menu_button
from ui.desktop.widgets.passage import Paragraph, ScrollingText
from ui.desktop.widgets.theme import theme

_UNITS_SEEN_AT_A_GLANCE: Final = 4
_GAP: Final = 14
_UNPINNED: Final = sorted(set(DETAILS) - {"plate", "report_number"})
"""The others show among the vehicles and reports."""


class CallFacts(ScrollingText):
    """Takes two lines where they fit, and more where they do not."""

    def __init__(self, console: Console, build_places: Callable[[Menu], None]) -> None:
        facts = column(spacing=2)
        super().__init__("Location and caller", facts, theme().px(100))
        self._console = console
        self._call: Call | None = None
        self.location, self.place = Paragraph("strong"), Paragraph("quiet")
        self.flags = Label("", "flag")
        """For when the heading has no room for them."""
        self.flags.hide()
        self.hazards = Paragraph("strong")
        self.caller, self.origin = Paragraph("quiet"), Paragraph("quiet")
        self.state, self.delivery = Label("", "quiet"), Label("", "quiet")
        self.choose = menu_button("Choose", build_places, "link")
        self.delivery.hide()
        for label in (self.state, self.delivery):
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._where, self._who = row(self.location, self.place), row(self.caller, self.origin)
        first = row(self.flags, self._where, self.choose, self.delivery, grow=[self._where])
        first.setAlignment(self.flags, Qt.AlignmentFlag.AlignTop)
        facts.addLayout(first)
        facts.addWidget(self.hazards)
        facts.addLayout(row(self._who, self.state, grow=[self._who]))
        self._fitted: object = None
        console.peers.changed.connect(self.show_delivery)

    def show_call(self, call: Call) -> None:
        self._call, card = call, call.card
        self.location.say(card.location or "No location", "" if card.location else "warning")
        self.place.say(*_place(call))
        self.place.setVisible(card.place is not None)
        self.choose.setVisible(card.is_unplaced)
        self.state.say(*_state(call))
        self.caller.say(_caller(call))
        self.origin.say(_origin(call, cad_number_of(self._console.context, call)))
        self._show_hazards(call)
        self.show_delivery()

    def show_delivery(self) -> None:
        text, tone = self._console.peers.delivery_text(self._call.id if self._call else "")
        self.delivery.say(text, tone)
        self.delivery.setVisible(bool(text))
        labels = self.location, self.place, self.hazards, self.caller, self.origin, self.state
        if (
            texts := (text, self.flags.text(), *(label.text() for label in labels))
        ) != self._fitted:
            self._fitted = texts
            self.fit()

    def fit(self) -> None:
        beside = (one for one in (self.flags, self.choose, self.delivery) if not one.isHidden())
        room = self.width() - theme().px(2 * _GAP)
        taken = sum(one.sizeHint().width() for one in beside)
        _share_a_line(self._where, self.location, self.place, room - taken)
        _share_a_line(self._who, self.caller, self.origin, room - self.state.sizeHint().width())
        super().fit()

    def _show_hazards(self, call: Call) -> None:
        has_none = call.is_open and call.id not in self._console.board.hazardous
        hazards = [] if has_none else self._console.context.hazards_at(call.card)
        hits = self._console.board.rulebook.plate_matcher.hits(call) if call.is_open else []
        text = " ".join(f"▲ {part}" for part in (hits_text(hits), hazards_text(hazards)) if part)
        self.hazards.say(text, "danger")
        self.hazards.setVisible(bool(text))


def _share_a_line(pair: QBoxLayout, first: Label, second: Label, room: int) -> None:
    """Puts two texts side by side if both fit, and else one above the other."""
    one, other = (label.fontMetrics().horizontalAdvance(label.text()) for label in (first, second))
    one += theme().px(_GAP)
    fits, way = one + other <= room, QBoxLayout.Direction
    pair.setDirection(way.LeftToRight if fits else way.TopToBottom)
    pair.setSpacing(0 if fits else 2)
    pair.setStretch(0, one * fits)
    pair.setStretch(1, (room - one) * fits)


def _state(call: Call) -> tuple[str, str]:
    level = f"Priority {call.card.priority}"
    if call.priority_unset and call.is_open:
        return f"▲ Priority not set · {call.status}", "warning"
    if call.still_needs:
        return f"▲ {level} · still needs {needs_text(call.still_needs)}", "warning"
    if call.needs_disposition:
        return "▲ Units are clear: Close it", "warning"
    if call.status is CallStatus.CLOSED:
        return f"{level} · closed {call.disposition[:24]}".strip(), ""
    if call.stacked:
        return f"{level} · {call.status} · stacked on {units_named(call.stacked)}", ""
    if (count := len(call.open_assignments)) > _UNITS_SEEN_AT_A_GLANCE:
        return f"{level} · {count} units", ""
    return f"{level} · {call.status}", "warning" if call.status is CallStatus.HELD else ""


def _place(call: Call) -> tuple[str, str]:
    if (place := call.card.place) is None:
        return "", ""
    is_as_typed = place.is_verified and place.label.casefold() == call.card.location.casefold()
    text = " · ".join(["✓ Verified" if is_as_typed else place.mark, *place.details])
    return text, "good" if place.is_verified else "warning" if call.card.is_unplaced else ""


def _caller(call: Call) -> str:
    card = call.card
    unproven = "no ANI/ALI" if card.no_ani_ali else ""
    parts = (*card.caller, card.came_in_on, unproven)
    return " · ".join(filter(None, parts)) or "No caller recorded"


def _origin(call: Call, cad_number: str) -> str:
    card = call.card
    labeled = {
        "Call of": card.partner and f"{card.partner} ({card.condition})",
        "Zone": card.zone_given,
        "For": needs_text(card.disciplines),
        **{CARD_FIELDS[field].option: getattr(card, field) for field in _UNPINNED},
        "CAD": cad_number,
        "paper": card.paper_number,
        "source": card.source_number,
        "source priority": card.source_priority,
    }
    parts = [f"{label} {value}" for label, value in labeled.items() if value]
    return " · ".join([*parts, f"taken at {call.position} by {call.taken_by}"])
