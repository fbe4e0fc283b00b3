"""How this laptop looks and sounds."""

from collections.abc import Mapping
from typing import Final, cast

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication

from ui.desktop.console.console import Console
from ui.desktop.console.jobs import running_jobs
from ui.desktop.console.preferences import are_saved, change_preferences, read_preferences
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import (
    DropDown,
    MessageLabel,
    button,
    choice_of,
    column,
    fill,
    named,
    row,
)
from ui.desktop.widgets.theme import apply_theme, text_percents, theme

_LEAD: Final = "For this laptop only. The text sizes offered are those that fit this screen."
_UNSAVED: Final = "This could not be saved in the data folder. It holds until the window closes."


class DisplaySection(Section):
    resized = Signal()
    """The text has another size, and the window must be laid out afresh."""

    def __init__(self, console: Console) -> None:
        super().__init__(console, "Display and sound", _LEAD)
        self._folder = console.session.folder
        self._application = cast(QApplication, QApplication.instance())
        sizes: dict[object, str] = {size: f"{size}%" for size in text_percents()}
        self.choices = {
            "theme": _choice("Theme", {"dark": "Dark", "light": "Light"}),
            "text_percent": _choice("Text size", sizes),
            "sound": _choice("Tone for a new priority 1", {True: "On", False: "Off"}),
        }
        self.message = MessageLabel()
        fields = [named(choice) for choice in self.choices.values()]
        play = column(None, button("Play the tone", console.navigation.tone_requested.emit))

        page = column(
            self._heading(), self.lead, row(*fields, play, None, spacing=12), self.message
        )
        page.addStretch(100)
        fill(self, page)
        for name, choice in self.choices.items():
            choice.activated.connect(lambda _, name=name: self._change(name))
        self._show_preferences()

    def _show_preferences(self) -> None:
        now = read_preferences(self._folder)
        shown = {"theme": now.theme, "text_percent": round(100 * theme().scale), "sound": now.sound}
        for name, choice in self.choices.items():
            choice.setCurrentIndex(choice.findData(shown[name]))
        self.message.say("" if are_saved(self._folder) else _UNSAVED, "warning")

    def _change(self, name: str) -> None:
        if name == "text_percent" and (jobs := running_jobs(self.window())):
            self._show_preferences()
            text = f"The size can change once this has ended: {jobs[0].message.text()}"
            self.message.say(text, "warning")
            return
        scale = theme().scale
        preferences = change_preferences(self._folder, **{name: self.choices[name].currentData()})
        if name != "sound":
            percent = preferences.text_percent if name == "text_percent" else round(100 * scale)
            apply_theme(self._application, preferences.theme, percent)
        self._show_preferences()
        if theme().scale != scale:
            self.resized.emit()


def _choice(label: str, options: Mapping[object, str]) -> DropDown:
    choice = choice_of(label, options, letters=6)
    choice.setMinimumWidth(theme().px(160))

    return choice
