"""A row of buttons, of which any number may be on."""

from collections.abc import Iterable, Mapping

from PySide6.QtCore import Signal
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QSizePolicy, QWidget

from ui.desktop.widgets.controls import button, fill, row, set_tone
from ui.desktop.widgets.theme import theme


class ToggleButtons(QWidget):
    """A button that is on shows a check mark as well as its color."""

    edited = Signal()

    def __init__(self, labels: Mapping[str, str], tone: str = "") -> None:
        super().__init__()
        self._labels = labels
        self.buttons = {name: button(label, look="chip") for name, label in labels.items()}
        for chip in self.buttons.values():
            chip.setCheckable(True)
            chip.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            chip.clicked.connect(self._on_click)
            set_tone(chip, tone)
        layout = row(*self.buttons.values(), spacing=3)
        for place, label in enumerate(labels.values()):
            layout.setStretch(place, QFontMetrics(theme().small).horizontalAdvance(f"✓ {label}"))
        fill(self, layout)

    @property
    def checked(self) -> tuple[str, ...]:
        return tuple(name for name, chip in self.buttons.items() if chip.isChecked())

    def check(self, names: Iterable[str]) -> None:
        names = set(names)
        for name, chip in self.buttons.items():
            chip.setChecked(name in names)
            chip.setText(f"✓ {self._labels[name]}" if name in names else self._labels[name])

    def _on_click(self) -> None:
        self.check(self.checked)
        self.edited.emit()
