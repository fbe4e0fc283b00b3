"""Hides a position's other windows while it is locked: the map, previews, menus and tool tips."""

from collections.abc import Callable
from typing import Final, cast

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QClipboard
from PySide6.QtWidgets import QApplication, QMainWindow, QToolTip, QWidget
from shiboken6 import isValid

from ui.desktop.widgets.focus import close_menus

_SETTLING_MS: Final = 100
_TRANSIENT: Final = (Qt.WindowType.Popup, Qt.WindowType.ToolTip)


def take_keyboard_back(main: QWidget) -> None:
    """A window manager may give a shown window the keyboard, and does so a moment later."""
    main.activateWindow()
    QTimer.singleShot(_SETTLING_MS, main, main.activateWindow)


class WindowHider(QObject):
    def __init__(self, main: QMainWindow, is_spared: Callable[[QWidget], bool]) -> None:
        super().__init__(main)
        self._main, self._is_spared = main, is_spared
        self._application = cast(QApplication, QApplication.instance())
        self._hidden: list[QWidget] = []

    def hide_all(self, *, lets_new_ones_open: bool = False) -> None:
        QToolTip.hideText()
        close_menus()
        # A copied address could otherwise be pasted into the user name, and read there.
        for mode in (QClipboard.Mode.Clipboard, QClipboard.Mode.Selection):
            QApplication.clipboard().clear(mode)
        for window in QApplication.topLevelWidgets():
            if window.isVisible() and window.windowType() in _TRANSIENT:
                window.hide()
            elif window.isVisible() and self._is_ours(window):
                self._blank(window)
        self._hide()
        if lets_new_ones_open:
            self._application.removeEventFilter(self)
        else:
            self._application.installEventFilter(self)

    def show_all(self) -> None:
        self._application.removeEventFilter(self)
        hidden, self._hidden = self._hidden, []
        for window in filter(isValid, hidden):
            window.setUpdatesEnabled(True)
            was = window.testAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
            window.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
            window.show()
            window.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating, was)
        if hidden:
            take_keyboard_back(self._main)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Hides each window as it opens, since a job that ends meanwhile may open a preview."""
        is_shown = isinstance(event, QEvent) and event.type() == QEvent.Type.Show
        if is_shown and isinstance(watched, QWidget) and self._is_ours(watched):
            self._blank(watched)
            QTimer.singleShot(0, self, self._hide)
        return False

    def _is_ours(self, widget: QWidget) -> bool:
        is_other = widget.isWindow() and not isinstance(widget, QMainWindow)
        return is_other and widget.windowType() not in _TRANSIENT and not self._is_spared(widget)

    def _blank(self, window: QWidget) -> None:
        window.setUpdatesEnabled(False)
        self._hidden.append(window)

    def _hide(self) -> None:
        for window in filter(isValid, self._hidden):
            window.hide()
