"""Moving the keyboard's focus between windows, since a panel may be on another monitor."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QWidget


def bring_forward(widget: QWidget) -> None:
    """Gives the keyboard to the widget's window, even if that is minimized or covered."""
    window = widget.window()
    if window.isVisible() and not window.isActiveWindow():
        window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
        window.raise_()
        window.activateWindow()


def give_focus(widget: QWidget) -> None:
    bring_forward(widget)
    widget.setFocus()


def last_focus(beside: QWidget) -> QWidget | None:
    """Gives what has the focus in the active window, or else in this widget's."""
    active = QApplication.activeWindow()
    return (active and active.focusWidget()) or beside.window().focusWidget()


def holds_focus(widget: QWidget) -> bool:
    """Whether it, or a part of it, has its window's focus. The window need not be active."""
    focus = widget.window().focusWidget()
    return focus is not None and widget.isAncestorOf(focus)


def is_in_view(widget: QWidget) -> bool:
    return widget.isVisible() and not widget.window().isMinimized()


def close_menus() -> None:
    while (menu := QApplication.activePopupWidget()) is not None and menu.close():
        pass
