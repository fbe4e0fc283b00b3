"""Feeding the calls of the agency's own CAD export to the drill that is on."""

import random
from typing import Final

from PySide6.QtCore import Signal

from cadfallback.drills.feed import Cue, Feeder
from cadfallback.errors import Problem
from sync.cad.replay import export_cues
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.plans.drills.feed_box import keep_feeding, way_choice
from ui.desktop.pages.sections.section import Section
from ui.desktop.pages.setup.replay_section import source_file, start_in
from ui.desktop.widgets.controls import (
    button,
    choice_of,
    fill,
    line_edit,
    named,
    row,
)

_SPEEDS: Final = {"1": "As they came", "2": "Twice as fast", "5": "5 times", "10": "10 times"}
_LEAD: Final = "The trainees dispatch them. Each caller's name and number is replaced."


class ExportFeed(Section):
    finished = Signal()

    def __init__(self, console: Console) -> None:
        super().__init__(console, lead=_LEAD)
        self.file = source_file(console)
        self.start = line_edit("Start at", "Its first call, or 12/31 23:00")
        self.speed, self.way = choice_of("Speed", _SPEEDS), way_choice()
        self.go, back = (
            button("Feed calls", self._feed, "primary"),
            button("Back", self.finished.emit),
        )
        page = self.file.under_heading("Feed calls from a CAD export", self.go, back)
        fields = self.start, self.speed, self.way
        page.insertWidget(1, self.lead)
        page.insertLayout(2, row(*(named(one) for one in fields)))
        fill(self, page)

    def _feed(self) -> None:
        if self.file.result is None:
            return
        source, priorities = self.file.result
        speed = int(self.speed.currentData())
        try:
            start = start_in(self._console, source, self.start.text())
        except Problem as problem:
            self.file.job.message.say(str(problem), "danger")
            return

        def work(worker: Worker) -> list[Cue]:
            return export_cues(
                worker.session.context(), source, priorities, speed, start, random.Random()
            )

        self.file.job.start("Preparing the calls…", work, self._begin)

    def _begin(self, cues: list[Cue]) -> None:
        with self.file.job.message.showing_problems():
            feeder = Feeder(self._context, cues, "A CAD export", self.way.currentData())
            self.finished.emit()
            keep_feeding(self._console, feeder)
