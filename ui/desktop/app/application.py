"""Starts the program: sign-in or first run, and then the board."""

import builtins
import gc
import importlib
import linecache
import signal
import sys
from contextlib import closing
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from cadfallback.errors import Problem
from cadfallback.log.folder import DataFolder
from ui.desktop.app.icon import apply_icon
from ui.desktop.app.start_windows import FirstRunWindow, JoinWindow, SignInWindow, StartWindow
from ui.desktop.console.preferences import read_preferences
from ui.desktop.widgets.sign_in_form import EMERGENCY
from ui.desktop.widgets.theme import apply_theme
from ui.shared.faults import report_bug
from ui.shared.screen import has_screen

if TYPE_CHECKING:
    from cadfallback.session.session import Session
    from sync.positions.network import Network
    from ui.desktop.app.window import MainWindow

_AFTER_FIRST_PAINT_MS = 50


class Launch:
    """Shows sign-in or first run, and then the main window in its place."""

    def __init__(
        self, folder: DataFolder, user: str | None, drill: bool, network: "Network | None" = None
    ) -> None:
        """Shows the first window. A `network` is remembered; without one, the last one is used."""
        self._folder, self._drill, self._network = folder, drill, network
        self.window: MainWindow | None = None
        self.start_window: StartWindow
        if folder.is_set_up:
            self.start_window = SignInWindow(
                folder, user or read_preferences(folder).last_user, drill
            )
            self.start_window.entered.connect(self._open)
        else:
            self.start_window = self._first_run(user or "")
        self.start_window.show()
        # The rest of the program loads while the password is being typed.
        QTimer.singleShot(_AFTER_FIRST_PAINT_MS, _load_the_rest)

    def on_bug(
        self, _: type[BaseException], error: BaseException, __: TracebackType | None
    ) -> None:
        """Shows a bug in the start window, since a program started from an icon has no terminal."""
        self.start_window.message.say(report_bug(self._folder, error), "danger")

    def _first_run(self, user: str) -> StartWindow:
        from ui.desktop.app.restore_window import RestoreWindow

        first_run, joining = FirstRunWindow(self._folder, user), JoinWindow(self._folder, user)
        first_run.join_requested.connect(lambda: self._change_to(joining))
        restoring = RestoreWindow(self._folder, user)
        first_run.restore_requested.connect(lambda: self._change_to(restoring))
        for other in (joining, restoring):
            other.first_run_requested.connect(lambda: self._change_to(first_run))
        for start_window in (first_run, joining, restoring):
            start_window.entered.connect(self._open)
        # The store and its keys have been deleted, and the records can still be had.
        return restoring if self._folder.newest_of_second_copy() else first_run

    def _change_to(self, start_window: StartWindow) -> None:
        start_window.move(self.start_window.pos())
        start_window.show()
        self.start_window.hide()
        self.start_window = start_window

    def _open(self, session: "Session") -> None:
        from sync.positions.network import read_network, remember_network

        network = self._network or read_network(self._folder)
        self.window = _show_main_window(session, self._drill, network)
        if self._network:
            try:
                remember_network(self._folder, network)
            except Problem as problem:
                self.window.console.prompts.complain(problem)
        self.start_window.close()
        self.window.lock.greet()


def run_window(
    folder: DataFolder,
    user: str | None,
    password: str | None,
    drill: bool,
    network: "Network | None",
    emergency: str | None = None,
) -> int:
    application = start_qt(folder)
    launch = Launch(folder, user, drill, network)
    sys.excepthook = launch.on_bug
    if emergency is not None and isinstance(launch.start_window, SignInWindow):
        launch.start_window.form.name.setText(emergency)
        launch.start_window.form.turn_to(EMERGENCY)
    elif password is not None and isinstance(launch.start_window, SignInWindow) and user:
        launch.start_window.password.setText(password)
        launch.start_window.submit()
    return application.exec()


def run_demo(with_second: bool, is_busy: bool) -> int:
    import tempfile

    from ui.desktop.app.demo import Demo

    with tempfile.TemporaryDirectory(
        prefix="cadfallback-demo-", ignore_cleanup_errors=True
    ) as path:
        application = start_qt(DataFolder(Path(path)))
        with closing(Demo(Path(path), is_busy)) as demo:
            demo.play(_show_main_window(demo.session, True, demo.network))
            if with_second:
                demo.open_second_position()
            return application.exec()


def start_qt(folder: DataFolder) -> QApplication:
    if not has_screen():
        raise Problem(
            "There is no screen to open the window on. Run it on a desktop, "
            "or see `cadfallback --help` for what works without one."
        )
    _remove_import_hook()
    application = QApplication(["cadfallback"])
    application.setApplicationName("CAD Fallback")
    apply_icon(application)
    preferences = read_preferences(folder)
    apply_theme(application, preferences.theme, preferences.text_percent)
    for stop in (signal.SIGINT, signal.SIGTERM):
        # The handler runs in the middle of other work, which must not find its store closed.
        signal.signal(stop, lambda *_: QTimer.singleShot(0, application.closeAllWindows))
    # Python handles a signal only while it runs, and at sign-in nothing else makes it.
    heartbeat = QTimer(application, interval=500)
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start()
    return application


def _remove_import_hook() -> None:
    """Stops PySide from reading and keeping the source of every module that is imported.

    It does so for `from __feature__`, which we do not use.
    """
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
    linecache.clearcache()


def _load_the_rest() -> None:
    importlib.import_module("ui.desktop.app.window")


def _show_main_window(session: "Session", drill: bool, network: "Network") -> "MainWindow":
    from ui.desktop.app.window import MainWindow

    window = MainWindow(session, drill, network)

    def on_bug(_: type[BaseException], error: BaseException, __: TracebackType | None) -> None:
        """Shows a bug in the main window.

        Only the faulty action stops, so calls can still be taken.
        """
        window.workspace.faults.on_exception(error)

    sys.excepthook = on_bug
    window.show_on_screen()
    window.services.start()
    # What exists now lives as long as the window. Looking through it for garbage takes 50 ms.
    gc.freeze()
    return window
