"""How this laptop looks and sounds."""

from typing import Final

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QWidget

from cadfallback.log.folder import DataFolder
from ui.desktop.parts.widgets import Choice, Label, button, captioned, column, fill, row
from ui.desktop.preferences import change_preferences, read_preferences
from ui.desktop.sound import Sounder
from ui.desktop.theme import apply_theme, theme

_OPTIONS: Final[dict[str, tuple[str, dict[object, str]]]] = {
    "theme": ("Theme", {"dark": "Dark", "light": "Light"}),
    "text_percent": ("Text size", {size: f"{size}%" for size in (90, 100, 110, 125, 150, 200)}),
    "sound": ("Tone for a new priority 1", {True: "On", False: "Off"}),
}


class DisplaySection(QWidget):
    restyled = Signal()

    def __init__(self, folder: DataFolder) -> None:
        super().__init__()
        self._folder = folder
        self._sounder = Sounder(self)
        self.choices = {name: self._choice(name) for name in _OPTIONS}
        fields = [captioned(_OPTIONS[name][0], choice) for name, choice in self.choices.items()]
        page = column(
            Label("Display and sound", "title"),
            Label("For this laptop only.", "quiet"),
            row(
                *fields,
                column(None, button("Play the tone", self._sounder.sound)),
                None,
                spacing=12,
            ),
            None,
        )
        page.setStretch(3, 100)
        fill(self, page)

    def _choice(self, name: str) -> Choice:
        label, options = _OPTIONS[name]
        choice = Choice(label)
        choice.setMinimumWidth(theme().px(160))
        for value, text in options.items():
            choice.addItem(text, value)
        choice.setCurrentIndex(choice.findData(getattr(read_preferences(self._folder), name)))
        choice.activated.connect(lambda: self._change(name, choice.currentData()))
        return choice

    def _change(self, name: str, value: object) -> None:
        preferences = change_preferences(self._folder, **{name: value})
        application = QApplication.instance()
        if name != "sound" and isinstance(application, QApplication):
            apply_theme(application, preferences.theme, preferences.text_percent)
            self.restyled.emit()
