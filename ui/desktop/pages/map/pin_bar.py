"""Under the map: what the dropped pin is near, and the buttons that put it to use."""

from typing import Final

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from cadfallback.dispatch.calls.locating import pin_call
from cadfallback.errors import Problem
from cadfallback.places.geometry import LatLon
from cadfallback.places.lookup.nearest import place_at
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import OneLine, button, column, fill, row

_HINT: Final = (
    "◆ waiting · ● has units · ? unverified | Click or Enter drops a pin · drag or arrows pan · "
    "wheel or + − zoom · PgUp and PgDn go to each call"
)


class PinBar(QFrame):
    done = Signal()
    """The pin is no longer wanted."""
    card_requested = Signal()

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._at: LatLon | None = None
        self._call_id = ""
        """The call that the button names."""
        self.title, self.detail = OneLine("", "strong"), OneLine("", "quiet")
        self._for_card = button("Use for the open card", self._use_for_card)
        self._for_call = button("", self._use_for_call)
        self._remove = button("Remove pin", self.done.emit, "link")
        self.buttons = self._for_card, self._for_call, self._remove
        words = column(self.title, self.detail, spacing=1)
        fill(self, row(words, *self.buttons, grow=[words]))
        self.show_pin(None)

    def show_pin(self, at: LatLon | None) -> None:
        self._at = at
        if at is None:
            self.detail.say(_HINT)
        else:
            place = place_at(self._console.session.atlas, at)
            self.title.say(f"Pin: {place.label or at}")
            facts = place.zones_text, place.cross_streets_text, str(at)
            self.detail.say(" · ".join(filter(None, facts)))
        self.show_selected()

    def show_selected(self) -> None:
        call, has_pin = (
            self._console.board.calls.get(self._console.selection.call_id),
            bool(self._at),
        )
        self._call_id = call.id if call else ""
        is_placed = bool(call and call.card.place and call.card.place.at)
        if call is not None:
            self._for_call.setText(f"{'Move' if is_placed else 'Put'} {call.short_number} here")
        self._for_call.setVisible(has_pin and call is not None)
        self._for_card.setVisible(has_pin)
        self._remove.setVisible(has_pin)
        if has_pin:
            return
        if call is None:
            self.title.say("No call is selected", "quiet")
        elif is_placed:
            self.title.say(f"{call.short_number} {call.card.summary}")
        else:
            remedy = "is not on the map. Drop a pin where it is."
            self.title.say(f"▲ {call.short_number} {remedy} {call.card.summary}", "warning")

    def _use_for_card(self) -> None:
        at = self._at
        self.done.emit()
        self.card_requested.emit()
        self._console.navigation.point_picked.emit(at)

    def _use_for_call(self) -> None:
        at, call_id = self._at, self._call_id
        assert at is not None
        try:
            self._console.carry_out(lambda context: pin_call(context, call_id, at))
        except Problem as problem:
            # The command line, where failures show, may be on another monitor.
            self.detail.say(f"✗ {problem}", "danger")
        else:
            self.done.emit()
