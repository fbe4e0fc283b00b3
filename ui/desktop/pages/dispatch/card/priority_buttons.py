"""The card's row of buttons for the priority."""

from collections.abc import Mapping
from typing import Final

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from ui.desktop.widgets.controls import button, fill, plain_tip, row, set_tone
from ui.desktop.widgets.theme import theme

_MOST_WIDE_LEVELS: Final = 4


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
        """Shows a button for each level, given its name and rank.

        If there are many they are made narrow, to leave the type its room.
        """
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
