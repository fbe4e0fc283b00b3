"""Moves panels to their own windows and back, and remembers which monitor each was on."""

from collections.abc import Callable
from functools import partial
from typing import Final, cast

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication, QWidget

from ui.desktop.alerts.strip import AlertStrip
from ui.desktop.app.panel_window import PanelWindow
from ui.desktop.app.window_place import SAVE_DELAY_MS, place_of
from ui.desktop.console.console import Console
from ui.desktop.console.layouts import Panel
from ui.desktop.console.preferences import change_preferences, read_preferences
from ui.desktop.widgets.focus import give_focus, last_focus
from ui.desktop.widgets.panel_slot import PanelSlot

_UNTIL_SHOWN_MS: Final = 300
_STAGGER: Final = 28


class PanelWindows(QObject):
    """Shows the windows only while the workspace shows, so none outlasts a lock.

    A panel whose monitor is missing waits in the main window, and goes back when the monitor does.
    """

    made = Signal(PanelWindow)
    changed = Signal()
    left = Signal()
    """A panel has left the main window, and may have taken that window's focus with it."""
    returned = Signal(Panel)
    """The operator has asked for a panel back, and wants to see it."""

    def __init__(
        self,
        console: Console,
        strip: AlertStrip,
        slot_of: Callable[[Panel], PanelSlot],
        workspace: QWidget,
    ) -> None:
        super().__init__(workspace)
        self._console, self._strip, self._slot_of = console, strip, slot_of
        self._workspace, self._folder = workspace, console.session.folder
        self._places = dict(read_preferences(self._folder).windows)
        self.open: dict[Panel, PanelWindow] = {}
        self._made: dict[Panel, PanelWindow] = {}
        """Each is kept once made, since a field's list of suggestions may have become its child."""
        self._is_stopped = False
        self._saver = QTimer(self, singleShot=True, interval=SAVE_DELAY_MS)
        self._saver.timeout.connect(self._save)
        application = cast(QGuiApplication, QGuiApplication.instance())
        application.screenAdded.connect(self.restore_soon)
        application.screenRemoved.connect(self.restore_soon)
        console.live.stopped.connect(self._stop)

    @property
    def active(self) -> Panel | None:
        """The panel whose window has the keyboard."""
        return next((name for name, one in self.open.items() if one.isActiveWindow()), None)

    def toggle(self, panel: Panel) -> None:
        (self.bring_back if panel in self.open else self.move_out)(panel)

    def move_out(self, panel: Panel) -> None:
        self._place_anew(self._window(panel))
        self._open(panel)
        self._save()

    def bring_back(self, panel: Panel) -> None:
        focus = self._focus_in(panel)
        self._close(panel, is_for_good=True)
        self.returned.emit(panel)
        if focus is not None:
            give_focus(focus)

    def bring_all_back(self) -> None:
        self._places.clear()
        for panel in list(self.open):
            self._close(panel)
        self._save()

    def uncover(self, panel: Panel) -> bool:
        """Raises a panel's window, if it has one. The keyboard stays where it is."""
        if (window := self.open.get(panel)) is not None and window.isVisible():
            window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized)
            window.raise_()
        return window is not None

    def uncover_all(self) -> None:
        for panel in self.open:
            self.uncover(panel)

    def restore_soon(self) -> None:
        self._saver.stop()
        QTimer.singleShot(0, self, self._restore)

    def hide(self) -> None:
        for window in self.open.values():
            window.hide()

    def _restore(self) -> None:
        if self._is_stopped or not self._workspace.isVisible():
            return
        screens = {screen.name() for screen in QApplication.screens()}
        placed = [panel for panel in Panel if panel in self._places]
        # The one with the keyboard comes last, so that no other window takes that from it.
        for panel in sorted(placed, key=lambda panel: self._focus_in(panel) is not None):
            place = self._places[panel]
            if place.screen not in screens:
                self._close(panel)
            elif panel in self.open:
                self._show(panel)
            else:
                if not (window := self._window(panel)).restoreGeometry(place.geometry):
                    self._place_anew(window)
                self._open(panel)

    def _show(self, panel: Panel) -> None:
        self.open[panel].show()
        # Once it is up, since a window manager may put it under the one with the keyboard.
        QTimer.singleShot(_UNTIL_SHOWN_MS, self, partial(self.uncover, panel))

    def _window(self, panel: Panel) -> PanelWindow:
        if panel not in self._made:
            self._made[panel] = window = PanelWindow(self._console, self._strip, panel)
            window.closed.connect(lambda by_hand: self._close(panel, is_for_good=by_hand))
            window.return_requested.connect(partial(self.bring_back, panel))
            window.moved.connect(self._saver.start)
            self.made.emit(window)
        return self._made[panel]

    def _place_anew(self, window: PanelWindow) -> None:
        """Puts a window over the whole of an unused monitor, or else clear of the card."""
        main = self._workspace.screen()
        used = [main, *(one.screen() for one in self.open.values())]
        others = [screen for screen in QApplication.screens() if screen is not main]
        screen = min(others, key=used.count, default=main)
        room, step = screen.availableGeometry(), _STAGGER * (used.count(screen) - 1)
        window.setScreen(screen)
        if screen not in used:
            window.setGeometry(room)
            window.setWindowState(window.windowState().WindowMaximized)
        else:
            part = room.adjusted(room.width() * 3 // 10, room.height() // 6, -12, -72)
            window.setWindowState(window.windowState().WindowNoState)
            window.setGeometry(part.translated(-step, -step // 2))

    def _focus_in(self, panel: Panel) -> QWidget | None:
        focus = last_focus(self._workspace)
        return focus if focus and self._slot_of(panel).panel.isAncestorOf(focus) else None

    def _open(self, panel: Panel) -> None:
        """Moves a panel out. If the operator is typing in it, the keyboard goes along."""
        focus, window = self._focus_in(panel), self._window(panel)
        main_focus = self._workspace.window().focusWidget()
        active = QApplication.activeWindow() or self._workspace.window()
        self.open[panel] = window
        self._slot_of(panel).move_to(window.room)
        self._show(panel)
        if main_focus is not None and window.isAncestorOf(main_focus):
            self.left.emit()
        if focus is not None:
            give_focus(focus)
        else:
            # Some window managers activate a new window, whatever it asks.
            active.activateWindow()
        self.changed.emit()

    def _close(self, panel: Panel, *, is_for_good: bool = False) -> None:
        if (window := self.open.get(panel)) is None:
            return
        focus = self._focus_in(panel)
        del self.open[panel]
        self._slot_of(panel).move_to(None)
        window.hide()
        self.changed.emit()
        if focus is not None and focus.isVisibleTo(self._workspace):
            give_focus(focus)
        if is_for_good:
            self._places.pop(panel, None)
            self._save()

    def _save(self) -> None:
        self._saver.stop()
        for panel, window in self.open.items():
            if window.isVisible():
                self._places[panel.value] = place_of(window)
        change_preferences(self._folder, windows=dict(self._places))

    def _stop(self) -> None:
        """Takes the panels back, so that they go with the workspace. The next one reopens them."""
        if self._saver.isActive():
            self._save()
        self._is_stopped = True
        for panel in list(self.open):
            self._close(panel)
        self._saver.timeout.disconnect()
        for window in self._made.values():
            window.deleteLater()
