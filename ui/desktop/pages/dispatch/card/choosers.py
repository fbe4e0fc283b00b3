"""The card's rows of buttons: flags, who is needed, and the priority."""

from collections.abc import Iterable, Mapping
from typing import Final

from PySide6.QtCore import Signal
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from ui.desktop.widgets.controls import button, fill, plain_tip, row, set_tone
from ui.desktop.widgets.theme import theme

_MOST_WIDE_LEVELS: Final = 4


class ToggleButtons(QWidget):
    """Any number may be on. One that is on shows a check mark as well as its color."""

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


class PriorityButtons(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.level = 0
        self.buttons: dict[int, QPushButton] = {}
        self._offered: Mapping[int, tuple[str, int]] = {}
        self._row = row()
        fill(self, self._row)

    def offer(self, levels: Mapping[int, tuple[str, int]]) -> None:
        """Each with its name and its rank. Many are made narrow, to leave the type its room."""
        if levels == self._offered:
            return
        for old in self.buttons.values():
            old.hide()
            old.deleteLater()
        self._offered = levels
        self.buttons = {level: self._button(level, *about) for level, about in levels.items()}
        are_many = len(levels) > _MOST_WIDE_LEVELS
        self._row.setSpacing(1 if are_many else 4)
        for made in self.buttons.values():
            self._row.addWidget(made)
            if are_many:
                made.setStyleSheet("padding-left: 0; padding-right: 0")
                made.setFixedWidth(theme().px(22))
        self.show_level(self.level)

    def show_level(self, level: int) -> None:
        self.level = level
        for own, level_button in self.buttons.items():
            level_button.setChecked(own == level)

    def choose(self, level: int) -> None:
        if level in self.buttons:
            self.show_level(level)
            self.edited.emit()

    def _button(self, level: int, name: str, rank: int) -> QPushButton:
        made = button(str(level), lambda: self.choose(level), "level")
        made.setCheckable(True)
        made.setAccessibleName(f"Priority {level}, {name}")
        made.setToolTip(plain_tip(f"{name}   Alt+{level}"))
        set_tone(made, {1: "danger", 2: "warning"}.get(rank, "quiet"))
        return made
