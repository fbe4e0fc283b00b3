"""Opens the wall display, and decides what it offers to whoever may be standing at it."""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Final

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QScreen
from PySide6.QtWidgets import QApplication, QDialog, QMainWindow, QPushButton, QWidget

from cadfallback.access.signed_in import account_reminder
from cadfallback.errors import Problem
from ui.desktop.app.lock.window_hider import take_keyboard_back
from ui.desktop.console.console import Console
from ui.desktop.console.navigation import BoardSwitch
from ui.desktop.widgets.controls import column, fill

if TYPE_CHECKING:
    from ui.desktop.pages.wall.window import WallWindow

WALL_KEY: Final = "Ctrl+Shift+W"
LOCK_KEY: Final = "Ctrl+Shift+L"
CHANGE_KEY: Final = "Ctrl+Shift+O"


class Wall(QObject):
    """Holds the wall display, which outlasts locks and a switch to or from a drill."""

    closed = Signal()
    change_requested = Signal()

    def __init__(self, main: QMainWindow) -> None:
        super().__init__(main)
        self._main = main
        self._console: Console
        self.is_viewers = False
        """Whether a viewer is signed in at it."""
        self.window: WallWindow | None = None

    @property
    def covers_main_window(self) -> bool:
        return self.window is not None and self.window.screen() is self._main.screen()

    def holds(self, widget: QWidget) -> bool:
        """Says whether it is a dialog that a viewer has opened on the wall."""
        return self.window is not None and widget in self.window.findChildren(QDialog)

    def follow(self, console: Console) -> None:
        self._console = console
        if self.window is not None:
            self.window.display.follow(console)
            self._offer(self.window)

    def open(self) -> None:
        """Shows it on another monitor if there is one, and leaves the keyboard to a dispatcher."""
        from ui.desktop.pages.wall.window import WallWindow

        if self.window is None:
            self.window = WallWindow(self._console)
            self.window.closed.connect(self._on_closed)
            self._offer(self.window)
        screen = other_screen(self._main)
        takes_keyboard = screen is None or self.is_viewers
        self.window.show_on(screen or self._main.screen(), takes_keyboard=takes_keyboard)
        if not takes_keyboard:
            take_keyboard_back(self._main)

    def close(self) -> None:
        if self.window is not None:
            self.window.close()

    def set_viewer(self, is_viewers: bool) -> None:
        """Offers a viewer's controls, or takes them away."""
        self.is_viewers = is_viewers
        self._offer_again()

    def _offer_again(self) -> None:
        if self.window is not None:
            self._offer(self.window)

    def print_report(self, parent: QWidget) -> None:
        from ui.desktop.console.printing import PrintWindow
        from ui.shared.printouts import situation_report
        from ui.shared.situation import SituationReader

        console = self._console
        if self.window is not None:
            situation = self.window.display.situation
        else:
            peers, is_unread = console.peers, bool(console.live.stale)
            situation = SituationReader(console.board).read(
                peers.neighbors, peers.status, is_unread=is_unread
            )
        PrintWindow(console, situation_report(console.board, situation), parent).show()

    def _offer(self, window: "WallWindow") -> None:
        """Offers only a way out unless a viewer is signed in, since anyone may be at the wall."""
        from ui.desktop.pages.wall.window import Control

        if not self.is_viewers:
            window.offer([Control("Close", "Esc", self.close)])
            return
        drill, navigation = self._console.context.drill, self._console.navigation
        switch = partial(navigation.switch_requested.emit, BoardSwitch(not drill))
        controls = [
            Control("Situation report", "Ctrl+P", partial(self.print_report, window)),
            Control("Show the real calls" if drill else "Show the drill", "Ctrl+D", switch),
            Control("My password", "Ctrl+,", self._change_password),
            Control("Change operator", CHANGE_KEY, self.change_requested.emit),
            Control("Sign out", LOCK_KEY, self.close),
        ]
        reminder = ""
        with suppress(Problem):
            reminder = account_reminder(self._console.context.agency).text
        window.offer(controls, reminder)

    def _change_password(self) -> None:
        from ui.desktop.pages.setup.own_password import OwnPassword

        dialog, section = QDialog(self.window), OwnPassword(self._console)
        dialog.setWindowTitle("My password")
        dialog.finished.connect(self._offer_again, Qt.ConnectionType.QueuedConnection)
        # In a dialog, Enter in the first field would press the button too.
        for button in section.findChildren(QPushButton):
            button.setAutoDefault(False)
        fill(dialog, column(section), margins=(18, 14)).show()
        section.setFocus()

    def _on_closed(self) -> None:
        self.window = None
        self.closed.emit()


def other_screen(main: QWidget) -> QScreen | None:
    """Gives the largest other monitor, and one with no panel of the program's if there is one."""
    windows = (one for one in QApplication.topLevelWidgets() if one.isVisible())
    used = {one.screen() for one in windows if not isinstance(one, QMainWindow)}
    others = [screen for screen in QApplication.screens() if screen is not main.screen()]
    return max(others, key=lambda one: (one not in used, one.size().width()), default=None)
