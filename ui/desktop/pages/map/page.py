"""The Map tab."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QWidget

from ui.desktop.console.console import Console
from ui.desktop.pages.map.panel import MapPanel
from ui.desktop.widgets.controls import Label, button, column, fill, row
from ui.desktop.widgets.panel_slot import PanelSlot


class MapPage(QWidget):
    move_requested = Signal()
    """The map is to go to its own window, or to come back."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        self.panel = MapPanel(console)
        self.slot = PanelSlot(self.panel)
        back = button("Bring it back here", self.move_requested.emit)
        words = row(None, Label("The map is in its own window."), back, None, spacing=12)
        self._away = fill(QFrame(), words, "panel")
        fill(self, column(self.slot, self._away))
        self.panel.window_button.clicked.connect(self.move_requested)
        self.slot.moved.connect(self._show_where_it_is)
        self._show_where_it_is()

    def _show_where_it_is(self) -> None:
        is_away = self.slot.is_away
        self._away.setVisible(is_away)
        self.panel.window_button.setVisible(not is_away)
        self.setFocusProxy(self._away if is_away else self.panel)
