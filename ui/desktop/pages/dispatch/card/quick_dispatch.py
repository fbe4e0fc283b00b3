"""The link above the Send button, which sends a card and its recommended units at once."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Final

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from cadfallback.dispatch.board.first_response import first_response, routine_names
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.recommendations.recommending import send_picks
from cadfallback.errors import Problem
from cadfallback.wording import listed
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import button, fill, plain_caption, row, set_tone

KEY: Final = "Ctrl+Shift+Enter"

_SETTLE_MS: Final = 200
_MOST_LETTERS: Final = 11
"""The most letters of units' names that fit. Nobody goes whose name was not in view."""


class QuickDispatch(QWidget):
    wanted = Signal()

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._card: Card | None = None
        self.names: Sequence[str] = []
        self.go = button("", self.wanted.emit, "link")
        self.go.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        set_tone(self.go, "good")
        fill(self, row(self.go))
        self.hide()
        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._timer.timeout.connect(self.refresh)
        console.live.changed.connect(self._refresh_soon)

    def follow(self, card: Card | None) -> None:
        """Follows the card being typed, or None if that is not for a new call."""
        self._card = card if card and card.type else None
        if self._card is None and self.names:
            self.refresh()
        self._refresh_soon()

    def refresh(self) -> None:
        self._timer.stop()
        names: Sequence[str] = []
        with suppress(Problem):
            names = first_response(self._console.board, self._card) if self._card else []
        self.names = names if len(" ".join(names)) <= _MOST_LETTERS else []
        self.go.setText(f"Send with {plain_caption(' '.join(self.names))}    {KEY}")
        self.setVisible(bool(self.names))

    def dispatch(self, call: Call, seen: Sequence[str]) -> None:
        """Sends the units that were in view, if they are still the ones for the call as sent."""
        found = self._console.board.recommendation(call)
        if seen and routine_names(found) == seen:
            self._console.attempt(lambda context: send_picks(context, call.id, found.picks))
        else:
            why = f": {listed(seen)} may no longer be right" if seen else ""
            text = f"{call.short_number} is on the board, but no unit was sent{why}. F5 dispatches."
            self._console.prompts.say(f"▲ {text}", "warning")

    def _refresh_soon(self) -> None:
        if self._card is not None and not self._timer.isActive():
            self._timer.start()
