"""Remembers the main window's size and monitor, so that it comes back beside its panels."""

from typing import Final

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QWidget

from cadfallback.log.folder import DataFolder
from ui.desktop.console.preferences import WindowPlace, change_preferences, read_preferences

SAVE_DELAY_MS: Final = 1000


def place_of(window: QWidget) -> WindowPlace:
    return WindowPlace(window.screen().name(), bytes(window.saveGeometry().data()))


class MainPlace(QTimer):
    """Start it when the window moves. It saves a moment later, so a power cut loses nothing."""

    def __init__(self, window: QWidget, folder: DataFolder) -> None:
        super().__init__(window, singleShot=True, interval=SAVE_DELAY_MS)
        self._window, self._folder = window, folder
        self._is_shown = False
        self.timeout.connect(self.save)

    def show(self) -> None:
        """Shows the window where it was, or else over the whole of a monitor."""
        window, place = self._window, read_preferences(self._folder).main_window
        screens = {screen.name() for screen in QApplication.screens()}
        if place and place.screen in screens and window.restoreGeometry(place.geometry):
            window.show()
        else:
            window.setGeometry(window.screen().availableGeometry())
            window.showMaximized()
        self._is_shown = True

    def save(self) -> None:
        self.stop()
        if self._is_shown and self._window.isVisible():
            change_preferences(self._folder, main_window=place_of(self._window))
