"""Menus that are built when they are opened, from what is true then."""

from collections.abc import Callable
from typing import Final

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from ui.desktop.widgets.controls import button, plain_caption

_LONGEST: Final = 48


class Menu(QMenu):
    def item(self, text: str, action: Callable[[], object], hint: str = "") -> None:
        """Adds an item.

        The hint is the key or command that does the same, so the mouse teaches it.
        """
        caption = plain_caption(text, _LONGEST) + (
            f"\t{plain_caption(hint, _LONGEST)}" if hint else ""
        )
        self.addAction(caption).triggered.connect(lambda: action())

    def remark(self, text: str) -> None:
        self.addAction(plain_caption(text, _LONGEST)).setEnabled(False)

    def branch(self, text: str, longest: int = _LONGEST) -> "Menu":
        branch = Menu(plain_caption(text, longest), self)
        self.addMenu(branch)
        return branch


def pop_up(parent: QWidget, at: QPoint, build: Callable[[Menu], object]) -> Menu:
    menu = Menu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    build(menu)
    menu.popup(at)
    return menu


def menu_button(text: str, build: Callable[[Menu], object], look: str = "") -> QPushButton:
    made = button(f"{text} ▾", look=look)
    made.clicked.connect(lambda: pop_up(made, made.mapToGlobal(made.rect().bottomLeft()), build))
    return made
