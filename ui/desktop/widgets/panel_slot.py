"""A panel's place in the main window."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QBoxLayout, QWidget

from ui.desktop.widgets.controls import column, fill


class PanelSlot(QWidget):
    """Holds a panel. It takes no room while the panel is folded away, or in another window."""

    moved = Signal()

    def __init__(self, panel: QWidget) -> None:
        super().__init__()
        self.panel = panel
        self.is_away = self.is_folded = False
        self._layout = column(panel)
        fill(self, self._layout)

    @property
    def takes_room(self) -> bool:
        return not (self.is_away or self.is_folded)

    def fold(self, is_folded: bool) -> None:
        if is_folded != self.is_folded:
            self.is_folded = is_folded
            self._show()

    def move_to(self, layout: QBoxLayout | None) -> None:
        """Moves the panel into another window's layout, or with None back here."""
        self.is_away = layout is not None
        (self._layout if layout is None else layout).addWidget(self.panel)
        self.panel.show()
        self._show()

    def _show(self) -> None:
        self.setVisible(self.takes_room)
        self.moved.emit()
