"""The top bar's menu of layouts and of the panels' windows."""

from functools import partial

from ui.desktop.app.panel_windows import PanelWindows
from ui.desktop.console.layouts import LAYOUT_KEY, LAYOUTS, WINDOW_KEY, Panel
from ui.desktop.pages.dispatch.page import DispatchPage
from ui.desktop.widgets.menus import Menu


def build_layout_menu(page: DispatchPage, windows: PanelWindows, menu: Menu) -> None:
    for layout in LAYOUTS.values():
        tick = "  ✓" * (layout is page.board_layout)
        menu.item(f"{layout.name}{tick}", partial(page.choose_layout, layout), LAYOUT_KEY)
    menu.addSeparator()
    for panel in Panel:
        where = "back to the board" if panel in windows.open else "to its own window"
        menu.item(f"{panel.capitalize()}: {where}", partial(windows.toggle, panel), WINDOW_KEY)
    menu.addSeparator()
    if windows.open:
        menu.item("Bring the panels' windows to the front", windows.uncover_all)
    menu.item("Reset the windows and dividers", partial(_reset, page, windows))


def _reset(page: DispatchPage, windows: PanelWindows) -> None:
    windows.bring_all_back()
    page.dividers.reset()
    page.calls.splitter.is_set_by_hand = False
