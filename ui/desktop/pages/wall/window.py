"""The wall display's window: the whole of a screen, with a line of controls and its own keys."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent, QKeySequence, QScreen
from PySide6.QtWidgets import QDialog, QFrame, QMainWindow

from ui.desktop.console.console import Console
from ui.desktop.console.jobs import JobBar
from ui.desktop.pages.wall.display import WallDisplay
from ui.desktop.widgets.controls import OneLine, button, column, fill, row
from ui.desktop.widgets.theme import apply_stylesheet


class Control(NamedTuple):
    text: str
    key: str
    action: Callable[[], object]


class WallWindow(QMainWindow):
    """It has no parent, and is a main window: a lock hides every other kind."""

    closed = Signal()

    def __init__(self, console: Console) -> None:
        super().__init__()
        self.setWindowTitle("Wall display – CAD Fallback")
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.display = WallDisplay(console)
        self._controls: Sequence[Control] = ()
        self._bar = QFrame()
        self._layout = column(self.display, self._bar, spacing=0, grow=[self.display])
        self.setCentralWidget(fill(QFrame(), self._layout, "ground"))
        apply_stylesheet(self)

    def show_on(self, screen: QScreen, *, takes_keyboard: bool) -> None:
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating, not takes_keyboard)
        self.setScreen(screen)
        self.setGeometry(screen.geometry())
        self.showFullScreen()
        if takes_keyboard:
            self.raise_()
            self.activateWindow()

    def offer(self, controls: Sequence[Control], reminder: str = "") -> None:
        """Replaces the controls, and closes whatever the last ones had opened."""
        self._controls, old = controls, self._bar
        links = [button(f"{one.text}  {one.key}", one.action, "link") for one in controls]
        for link in links:
            link.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        words = OneLine(reminder, "quiet")
        self._bar = fill(QFrame(), row(words, *links, spacing=12, grow=[words]), margins=(10, 2))
        self._layout.replaceWidget(old, self._bar)
        old.hide()
        old.deleteLater()
        for dialog in self.findChildren(QDialog):
            dialog.close()

    def event(self, event: QEvent) -> bool:
        """Claims every key, since the dispatch page's function keys work from any window."""
        if event.type() == QEvent.Type.ShortcutOverride:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        pressed = QKeySequence(event.keyCombination())
        for control in self._controls:
            if QKeySequence(control.key) == pressed and not event.isAutoRepeat():
                control.action()

    def closeEvent(self, event: QCloseEvent) -> None:
        for job in self.findChildren(JobBar):
            job.stop()
        self.offer(())
        self.display.stop()
        self.deleteLater()
        self.closed.emit()
