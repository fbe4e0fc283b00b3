"""The top of the window: the outage, the pages, who and where, and the clock."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Final

from PySide6.QtCore import QPoint, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame

from cadfallback.agency.people import EMERGENCY_SUFFIX
from cadfallback.checklists.alerts import CHECKLISTS
from cadfallback.clock import MINUTE_MS, Instant, local
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.model.activation import activated_since
from ui.desktop.actions.outage_actions import DRILLS, ask_to_end
from ui.desktop.app.peer_indicators import PeerIndicators
from ui.desktop.console.console import Console
from ui.desktop.console.navigation import BoardSwitch
from ui.desktop.widgets.containing import contained
from ui.desktop.widgets.controls import (
    Label,
    OneLine,
    button,
    fill,
    plain_caption,
    plain_tip,
    row,
    set_tone,
)
from ui.desktop.widgets.menus import Menu, pop_up
from ui.desktop.widgets.theme import theme

_ROOMY_WIDTH: Final = 1300
_PEERS_WIDTH: Final = 200
_PLANS: Final = {"Start a checklist…": CHECKLISTS, "Record the cause, or a move…": "Activation"}


class TopBar(QFrame):
    page_requested = Signal(str)
    positions_requested = Signal()
    wall_requested = Signal()
    situation_requested = Signal()

    def __init__(self, console: Console, pages: Sequence[str]) -> None:
        super().__init__()
        self._console = console
        self._since: Instant | None = None
        self._is_roomy, self._layout_name = True, ""
        self.state = button("", self._pop_up_menu, "state")
        self.tabs = {
            name: button(name, partial(self.page_requested.emit, name), "tab") for name in pages
        }
        for tab in self.tabs.values():
            tab.setCheckable(True)
        self._agency, self._clock = OneLine("", "quiet"), Label("", "clock")
        self.who, self.peer_indicators, self.offered = (
            button("", look="state"),
            PeerIndicators(),
            button("", look="link"),
        )
        self.layouts = button("", look="link")
        self.layouts.setAccessibleName("Layout")
        self.peer_indicators.clicked.connect(self.positions_requested)
        self._agency.setAlignment(self._agency.alignment().AlignCenter)
        self._name = Label("CAD Fallback", "title")
        tabs = row(*self.tabs.values(), spacing=0)
        middle = self._agency, self.peer_indicators
        bar = row(
            *(self._name, self.state, tabs, *middle, self.offered, self.layouts),
            *(self.who, self._clock),
            spacing=12,
            grow=middle,
        )
        fill(self, bar, "bar", (12, 0))
        console.live.ticked.connect(self._show_time)
        console.live.changed.connect(self._on_update)
        console.peers.changed.connect(self._show_neighbors)
        with contained():
            self._show_lists()

    def offer(self, text: str, action: Callable[[], object]) -> None:
        self.offered.setText(text)
        self.offered.clicked.connect(lambda: action())
        self._show_neighbors()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Hides the program's name where the tabs and positions need its room. The title has it."""
        self._is_roomy = self.width() >= theme().px(_ROOMY_WIDTH)
        self.show_layout(self._layout_name)
        self._show_neighbors()

    def show_operator(self) -> None:
        code, operator = self._console.board.position.code, self._console.context.agency.operator
        name = plain_caption(operator.removesuffix(EMERGENCY_SUFFIX), 20)
        self.who.setText(f"Position {code} · {name} ▾")
        self.who.setToolTip(plain_tip(f"{operator}. Lock the screen, or change operator."))
        set_tone(self.who, "warning" if operator.endswith(EMERGENCY_SUFFIX) else "")

    def show_layout(self, name: str) -> None:
        self._layout_name = name
        self.layouts.setText(f"Layout: {name} ▾" if self._is_roomy else "Layout ▾")

    def mark(self, page: str) -> None:
        for name, tab in self.tabs.items():
            tab.setChecked(name == page)

    def _on_update(self, update: BoardUpdate) -> None:
        if update.lists:
            self._show_lists()

    def _show_lists(self) -> None:
        context = self._console.context
        self._since = activated_since(context.agency, context.drill)
        self._show_neighbors()
        self.show_operator()
        self._show_time()

    def _show_neighbors(self) -> None:
        neighbors = self._console.peers.neighbors
        self.peer_indicators.show_neighbors(neighbors, self._console.peers.status)
        self.peer_indicators.setVisible(bool(neighbors))
        is_offering = bool(self.offered.text()) and not neighbors and self._is_roomy
        self.offered.setVisible(is_offering)
        self._agency.say("" if is_offering else self._console.board.settings.name)
        self._agency.setVisible(not neighbors)
        self._name.setVisible(
            self.width() >= theme().px(_ROOMY_WIDTH + _PEERS_WIDTH * bool(neighbors or is_offering))
        )

    def _show_time(self) -> None:
        now, drill = self._console.live.now, self._console.context.drill
        self._clock.setText(f"{local(now, self._console.live.zone):%H:%M:%S}")
        if self._since is None:
            text = "DRILL" if drill else "STANDING BY"
        else:
            hours, minutes = divmod(max(0, now - self._since) // MINUTE_MS, 60)
            text = f"{'DRILL' if drill else 'OUTAGE'}  {hours}h{minutes:02d}"
        self.state.setText(f"{text} ▾")
        set_tone(self.state, "accent" if drill else "" if self._since is None else "warning")

    def _pop_up_menu(self) -> None:
        pop_up(self, self.state.mapToGlobal(QPoint(0, self.state.height())), self._build_menu)

    def _build_menu(self, menu: Menu) -> None:
        console, drill = self._console, self._console.context.drill
        what = "drill" if drill else "outage"
        if self._since is None:
            menu.remark(f"The {what} starts with the first call")
        else:
            menu.item(f"End the {what}…", partial(ask_to_end, console))
        for text, section in _PLANS.items():
            menu.item(text, partial(console.navigation.plans_requested.emit, section))
        if self.offered.text() and not console.peers.neighbors:
            menu.item(self.offered.text(), self.offered.click)
        menu.item(
            "Print a snapshot of calls and units",
            console.navigation.snapshot_requested.emit,
            "Ctrl+Shift+P",
        )
        menu.item("Wall display", self.wall_requested.emit, "Ctrl+Shift+W")
        menu.item("Print a situation report", self.situation_requested.emit)
        menu.item("Drills…", partial(console.navigation.plans_requested.emit, DRILLS))
        other = "Switch to real calls" if drill else "Switch to the drill records"
        to_drill = partial(console.navigation.switch_requested.emit, BoardSwitch(True))
        menu.item(other, console.navigation.real_board_requested.emit if drill else to_drill)
