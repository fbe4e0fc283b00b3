"""The Map tab, and the window that the map can move to."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication, QFrame, QWidget

from ui.desktop.console.console import Console
from ui.desktop.pages.map.panel import MapPanel
from ui.desktop.widgets.controls import Label, button, column, fill, row
from ui.desktop.widgets.drill_mark import drill_marks
from ui.desktop.widgets.theme import apply_stylesheet


class MapWindow(QWidget):
    """The map's own window. It has no parent, since that would keep it on top of the board."""

    closed = Signal()

    def __init__(self, panel: MapPanel, drill: bool) -> None:
        super().__init__()
        self.setWindowTitle(f"Map – CAD Fallback{' – DRILL' if drill else ''}")
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.setMinimumHeight(320)
        fill(self, column(*drill_marks(drill), panel, grow=[panel]), margins=(4, 4))
        apply_stylesheet(self)

    def show_beside(self, main: QWidget) -> None:
        """Shows the window over the whole of another screen, or else clear of the card."""
        if others := [screen for screen in QApplication.screens() if screen is not main.screen()]:
            self.setScreen(others[0])
            self.setGeometry(others[0].availableGeometry())
            self.showMaximized()
        else:
            room = main.screen().availableGeometry()
            self.setGeometry(room.adjusted(room.width() * 3 // 10, room.height() // 6, -12, -72))
            self.show()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.closed.emit()


class MapPage(QWidget):
    board_requested = Signal()
    tab_requested = Signal()

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._drill = console.context.drill
        self.panel = MapPanel(console)
        self.own_window: MapWindow | None = None
        back = button("Bring it back here", self._bring_back)
        words = row(None, Label("The map is in its own window."), back, None, spacing=12)
        self._away = fill(QFrame(), words, "panel")
        self._layout = column(self.panel, self._away)
        fill(self, self._layout)
        self._away.hide()
        self.setFocusProxy(self.panel)
        self.panel.window_button.clicked.connect(self._toggle_window)
        self.panel.pin_bar.card_requested.connect(self.board_requested)

    def go_to_window(self) -> None:
        assert self.own_window is not None
        self.own_window.setWindowState(
            self.own_window.windowState() & ~Qt.WindowState.WindowMinimized
        )
        self.own_window.raise_()
        self.own_window.activateWindow()
        self.panel.setFocus()

    def take_over_from(self, old: "MapPage") -> None:
        self.panel.take_over_from(old.panel)
        if old.own_window is not None:
            window = self._move_out()
            window.restoreGeometry(old.own_window.saveGeometry())
            window.show()

    def close_for_good(self) -> None:
        self.panel.stop()
        self._take_back()

    def _toggle_window(self) -> None:
        if self.own_window is None:
            self._move_out().show_beside(self.window())
            self.board_requested.emit()
        else:
            self._bring_back()

    def _bring_back(self) -> None:
        self._take_back()
        self.tab_requested.emit()

    def _move_out(self) -> MapWindow:
        self.setFocusProxy(self._away)
        self.own_window = MapWindow(self.panel, self._drill)
        self.own_window.closed.connect(self._take_back)
        self.panel.window_button.setText("Back to its tab")
        self.panel.show()
        self._away.show()
        return self.own_window

    def _take_back(self) -> None:
        if self.own_window is not None:
            window, self.own_window = self.own_window, None
            window.hide()
            self._away.hide()
            self._layout.insertWidget(0, self.panel)
            self.setFocusProxy(self.panel)
            self.panel.window_button.setText("Own window")
            self.panel.show()
            window.deleteLater()
