"""The lists of time zones and of a position's jobs, for the first set-up and the Set-up page."""

from PySide6.QtWidgets import QLayout

from cadfallback.clock import local, system_clock
from cadfallback.errors import Problem
from cadfallback.time_zones import COMMON_ZONES, zone_meant, zone_words
from ui.desktop.widgets.controls import DropDown, OneLine, captioned, choice_of, column


class ZoneChoice(DropDown):
    """A list that keeps what is typed, with a line beneath that says which zone that is."""

    def __init__(self, current: str) -> None:
        super().__init__("Time zone")
        self.meaning = OneLine("", "quiet")
        self.setEditable(True)
        self.setInsertPolicy(DropDown.InsertPolicy.NoInsert)
        # Qt would finish the text from the list, and so choose for the operator.
        self.setCompleter(None)  # type: ignore[arg-type]
        name = next((name for name, key in COMMON_ZONES.items() if key == current), current)
        self.addItems(list(dict.fromkeys((*COMMON_ZONES, name))))
        self.setCurrentIndex(self.findText(name))
        self.currentTextChanged.connect(self._show_meaning)
        self._show_meaning(name)

    def with_meaning(self) -> QLayout:
        return column(captioned("Time zone", self), self.meaning, spacing=2)

    def _show_meaning(self, typed: str) -> None:
        try:
            zone = zone_meant(typed)
        except Problem as problem:
            self.meaning.say(str(problem), "warning")
        else:
            self.meaning.say(f"{local(system_clock(), zone):%H:%M} in {zone_words(zone.key)}")


def job_choice() -> DropDown:
    from cadfallback.agency.people import JOB_WORDS

    jobs = {job.value: words for job, words in JOB_WORDS.items()}
    return choice_of("This position's job", jobs, letters=6)
