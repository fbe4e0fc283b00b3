"""Takes the operator to a panel, whether it is folded, behind another page or in its own window."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Protocol, cast

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from ui.desktop.alerts.strip import AlertStrip
from ui.desktop.app.command_bar import CommandBar
from ui.desktop.app.layout_menu import build_layout_menu
from ui.desktop.app.page_names import DISPATCH, MAP
from ui.desktop.app.panel_windows import PanelWindows
from ui.desktop.app.question_bar import QuestionBar
from ui.desktop.app.top_bar import TopBar
from ui.desktop.console.console import Console
from ui.desktop.console.layouts import Panel
from ui.desktop.pages.dispatch.page import DispatchPage
from ui.desktop.widgets.focus import bring_forward, close_menus, holds_focus
from ui.desktop.widgets.menus import pop_up
from ui.desktop.widgets.panel_slot import PanelSlot

if TYPE_CHECKING:
    from ui.desktop.pages.map.page import MapPage


class _Workspace(Protocol):
    console: Console
    top_bar: TopBar
    strip: AlertStrip
    dispatch: DispatchPage
    question: QuestionBar
    command: CommandBar
    page_name: str

    def page(self, name: str) -> QWidget: ...
    def show_page(self, name: str) -> None: ...


class PanelRouter(QObject):
    def __init__(self, workspace: _Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace, self._console = workspace, workspace.console
        self._page = workspace.dispatch
        self.windows = PanelWindows(self._console, workspace.strip, self.slot_of, parent)
        self._connect(workspace)

    def _connect(self, workspace: _Workspace) -> None:
        page, navigation, on = self._page, self._console.navigation, self.on
        navigation.new_card_requested.connect(on(Panel.CARD, page.card.new_card))
        navigation.edit_requested.connect(on(Panel.CARD, page.card.edit_call))
        navigation.card_requested.connect(on(Panel.CARD, page.card.turn_to_card))
        navigation.call_requested.connect(self._show_call)
        navigation.unit_requested.connect(partial(self.show_in_place, Panel.UNITS))
        workspace.strip.call_requested.connect(self._show_call)
        workspace.strip.conflict_requested.connect(
            on(Panel.SELECTED, page.calls.selected.go_to_conflicts)
        )
        workspace.strip.roll_call_requested.connect(on(Panel.UNITS, page.begin_roll_call))
        self._workspace.top_bar.layouts.clicked.connect(self.pop_up_layouts)
        self._workspace.top_bar.show_layout(page.board_layout.name)
        page.layout_changed.connect(
            lambda: self._workspace.top_bar.show_layout(page.board_layout.name)
        )
        page.folding.is_asking = workspace.question.is_asking
        for calls in (page.calls.pending, page.calls.active):
            calls.clicked.connect(lambda _: self.windows.uncover(Panel.SELECTED))
        page.calls.windows_link.clicked.connect(self.windows.uncover_all)
        self.windows.changed.connect(self._name_windows)
        self.windows.left.connect(self._refocus)
        self.windows.returned.connect(self._turn_to)

    def _name_windows(self) -> None:
        away, link = list(self.windows.open), self._page.calls.windows_link
        link.setText(f"{away[0].capitalize()} ↗" if len(away) == 1 else f"{len(away)} windows ↗")
        link.setToolTip(f"Brings to the front: {', '.join(away)}")
        link.setVisible(bool(away) and Panel.CALLS not in away)

    def slot_of(self, panel: Panel) -> PanelSlot:
        if panel is Panel.MAP:
            return cast("MapPage", self._workspace.page(MAP)).slot
        return self._page.slots[panel]

    def pop_up_layouts(self) -> None:
        under = self._workspace.top_bar.layouts
        build = partial(build_layout_menu, self._page, self.windows)
        pop_up(under, under.mapToGlobal(under.rect().bottomLeft()), build)

    def move_focused_panel(self) -> None:
        """Moves the panel with the focus to its own window or back. With none, it asks which."""
        slots = self._page.slots if self._workspace.page_name == DISPATCH else {}
        focused = next((panel for panel, slot in slots.items() if holds_focus(slot)), None)
        if panel := self.windows.active or (
            Panel.MAP if self._workspace.page_name == MAP else focused
        ):
            self.move(panel)
        else:
            self.pop_up_layouts()

    def move(self, panel: Panel) -> None:
        if panel is Panel.MAP and panel not in self.windows.open:
            self._workspace.show_page(DISPATCH)
        self.windows.toggle(panel)

    def _refocus(self) -> None:
        """Gives the main window a place to type, when its focus has left with a panel."""
        is_board = self._workspace.page_name == DISPATCH
        (self._page.first_focus() if is_board else self._workspace.command.line).setFocus()

    def _show_call(self, call_id: str) -> None:
        self.show_in_place(Panel.SELECTED)
        self._page.reveal(call_id)

    def show_in_place(self, panel: Panel) -> None:
        """Brings a panel into view to be read. The command line, if it has the focus, keeps it."""
        if self.windows.uncover(panel):
            return
        is_typing = self._workspace.command.line.hasFocus()
        self._workspace.show_page(DISPATCH)
        if is_typing:
            self._workspace.command.line.setFocus()
        if self._page.window().isMinimized():
            bring_forward(self._page)
        self._page.folding.hold_open(panel)

    def return_to_card(self) -> None:
        self._turn_to(Panel.CARD)
        if not holds_focus(card := self._page.card):
            card.fields.edits["location"].setFocus()

    def _turn_to(self, panel: Panel) -> None:
        if panel not in self.windows.open:
            self._workspace.show_page(MAP if panel is Panel.MAP else DISPATCH)
        if panel is Panel.MAP:
            bring_forward(self.slot_of(panel).panel)
        else:
            self._page.turn_to(panel)

    def on(self, panel: Panel, action: Callable[..., object]) -> Callable[..., None]:
        """Makes an action first bring its panel into view, in whichever window that is."""

        def act(*arguments: object) -> None:
            close_menus()
            self._turn_to(panel)
            action(*arguments)
            self._page.folding.follow()

        return act
