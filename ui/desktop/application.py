"""Starting the window: the way in, and then the board."""

import gc
import importlib
import os
import signal
import sys
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from cadfallback.errors import Problem
from cadfallback.log.folder import DataFolder
from ui.desktop.entrance import FirstRun, SignIn
from ui.desktop.preferences import change_preferences, read_preferences
from ui.desktop.theme import apply_theme

if TYPE_CHECKING:
    from cadfallback.station import Station
    from ui.desktop.window import MainWindow

_AFTER_FIRST_PAINT_MS = 50


class Launch:
    """Shows sign-in or first run, and then the main window in its place."""

    def __init__(self, folder: DataFolder, user: str | None, drill: bool) -> None:
        self._folder, self._drill = folder, drill
        self.window: MainWindow | None = None
        self.entrance = (
            SignIn(folder, user or read_preferences(folder).last_user, drill)
            if folder.is_set_up
            else FirstRun(folder, user or "")
        )
        self.entrance.entered.connect(self._open)
        self.entrance.show()
        # The rest of the program loads while the password is being typed.
        QTimer.singleShot(_AFTER_FIRST_PAINT_MS, _load_the_rest)

    def _open(self, station: "Station") -> None:
        self.window = _show_main_window(station, self._drill)
        self.entrance.close()
        change_preferences(self._folder, last_user=station.agency.operator)


def run_window(folder: DataFolder, user: str | None, password: str | None, drill: bool) -> int:
    application = start_qt(folder)
    launch = Launch(folder, user, drill)
    if password is not None and isinstance(launch.entrance, SignIn) and user:
        launch.entrance.password.setText(password)
        launch.entrance.submit()
    return application.exec()


def run_demo() -> int:
    import tempfile

    from ui.desktop.demo import open_demo_station, play_demo

    with tempfile.TemporaryDirectory(
        prefix="cadfallback-demo-", ignore_cleanup_errors=True
    ) as path:
        application = start_qt(DataFolder(Path(path)))
        station, town = open_demo_station(Path(path))
        play_demo(town, _show_main_window(station, drill=True))
        return application.exec()


def start_qt(folder: DataFolder) -> QApplication:
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, screens)):
        raise Problem(
            "There is no screen to open the window on. Run it on a desktop, "
            "or see `cadfallback --help` for what works without one."
        )
    application = QApplication(["cadfallback"])
    application.setApplicationName("CAD Fallback")
    preferences = read_preferences(folder)
    apply_theme(application, preferences.theme, preferences.text_percent)
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, lambda *_: application.closeAllWindows())
    # Python handles a signal only while it runs, and at sign-in nothing else makes it.
    heartbeat = QTimer(application, interval=500)
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start()
    return application


def _load_the_rest() -> None:
    importlib.import_module("ui.desktop.window")


def _show_main_window(station: "Station", drill: bool) -> "MainWindow":
    from ui.desktop.window import MainWindow
    from ui.faults import report_bug

    window = MainWindow(station, drill)

    def on_bug(_: type[BaseException], error: BaseException, __: TracebackType | None) -> None:
        """The faulty action stops, and calls can still be taken."""
        known = isinstance(error, Problem)
        window.console.complain(str(error) if known else report_bug(station.folder, error))

    sys.excepthook = on_bug
    window.show_on_screen()
    # What exists now lives as long as the window. Looking through it for garbage takes 50 ms.
    gc.freeze()
    return window
