"""The wrecker rotation, and the calls that have been made to it."""

from collections.abc import Sequence
from typing import Final

from PySide6.QtWidgets import QWidget

from cadfallback.side_desks.records import Tow
from cadfallback.side_desks.wreckers import Rotation, WreckerTurn
from ui.desktop.actions.side_desk_actions import offer_wreckers
from ui.desktop.console.console import Console
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import captioned, fill, row
from ui.desktop.widgets.grid import Grid
from ui.desktop.widgets.menus import Menu, menu_button

WRECKERS: Final = "Wreckers"

_HEADINGS: Final = ("Turn", "Company", "Phone", "Last turn", "Remark")
_EMPTY: Final = "No wrecker is listed.\nAn administrator adds them in Set-up, Wreckers."
_MOST_SHOWN: Final = 100
_MOST_IN_A_MENU: Final = 18


class WreckersSection(TableSection[tuple[int, WreckerTurn]]):
    def __init__(self, console: Console) -> None:
        super().__init__(console, WRECKERS, _HEADINGS, _EMPTY)
        self.lead.say(
            "One that is called out of turn keeps its place. One that fails loses its turn."
        )
        self.called = Grid("Wreckers called")
        call = row(menu_button("Call a wrecker for", self._offer_calls, "primary"), None)
        self._history = fill(QWidget(), captioned("Called, the latest first", self.called))
        self._lay_out(call, self._history)

    def read(self) -> dict[str, tuple[int, WreckerTurn]]:
        rotation = Rotation(self._context)
        rows = list(map(self._tow_texts, rotation.tows[: -_MOST_SHOWN - 1 : -1]))
        self._history.setVisible(bool(rows))
        if rows != self.called.rows:
            self.called.show_texts(("Time", "Company", "Call", "Turn", "Not coming"), rows)
        return {turn.wrecker.key: (place, turn) for place, turn in enumerate(rotation.turns)}

    def texts(self, item: tuple[int, WreckerTurn]) -> Sequence[str]:
        place, (wrecker, last) = item
        when = self._time(last.at) if last else "Never"
        return str(place + 1) if place else "Next", wrecker.key, wrecker.phone, when, wrecker.remark

    def _tow_texts(self, tow: Tow) -> Sequence[str]:
        call = self._context.calls.get(self._context.drill, tow.call)
        about = f"{call.short_number}, {call.card.summary}" if call else ""
        turn = f"Out of turn: {tow.reason}" if tow.reason else "In turn"
        return self._time(tow.at), tow.company, about, turn, tow.failure

    def _offer_calls(self, menu: Menu) -> None:
        board, rotation = self._console.board, Rotation(self._context)
        for call in (*board.active(), *board.pending())[:_MOST_IN_A_MENU]:
            branch = menu.branch(f"{call.short_number}  {call.card.summary}")
            offer_wreckers(branch, self._console, call, rotation)
        if not board.calls:
            menu.remark("No call is open. F2 starts a card")
