"""A row of tabs within a section, and the page that is chosen."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtWidgets import QStackedWidget, QWidget

from ui.desktop.widgets.controls import button, row


class Tabs(QStackedWidget):
    """Shows one of several pages. Its owner lays out `bar`, the row of tabs, above it."""

    def __init__(self, pages: Mapping[str, QWidget]) -> None:
        super().__init__()
        self._pages = pages
        self.buttons = {name: button(name, partial(self.turn_to, name), "tab") for name in pages}
        self.bar = row(*self.buttons.values(), spacing=0)
        for place, (name, page) in enumerate(pages.items()):
            self.addWidget(page)
            self.buttons[name].setCheckable(True)
            self.buttons[name].setChecked(place == 0)

    def turn_to(self, name: str) -> None:
        self.setCurrentWidget(self._pages[name])
        self._pages[name].setFocus()
        for own, tab in self.buttons.items():
            tab.setChecked(own == name)
