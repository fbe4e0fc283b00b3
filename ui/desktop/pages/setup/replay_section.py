"""Replaying a CAD export as a drill."""

from collections.abc import Mapping, Sequence
from typing import Final

from PySide6.QtCore import Signal

from cadfallback.clock import Instant
from cadfallback.errors import Problem
from cadfallback.typed_times import typed_time
from sync.cad.replay import ReplayCounts, replay_at_once, replay_live
from sync.cad.sources.calls import Source
from sync.cad.sources.fields import SOURCE_FIELDS
from sync.cad.sources.report import extent_text, replay_remarks
from sync.cad.sources.source import read_source
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.imports.table_file import Interpret, TableFile, TableReading
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import DropDown, Label, button, column, fill, line_edit
from ui.desktop.widgets.theme import theme

_SPEEDS: Final = {
    "At once, with its own times": 0,
    "Live, at real speed": 1,
    "Live, 10 times as fast": 10,
    "Live, an hour a minute": 60,
}
_ODDITIES_SHOWN: Final = 20

_Found = tuple[Source, Mapping[str, int]]


def source_file(console: Console) -> TableFile[_Found]:
    def interpreter() -> Interpret[_Found]:
        zone = console.live.zone

        def interpret(r: TableReading, worker: Worker) -> tuple[_Found, Sequence[str]]:
            source = read_source(
                r.table, r.columns, zone, day_first=r.day_first, progress=worker.progress
            )
            remarks = replay_remarks(source, r.priorities, _ODDITIES_SHOWN)
            return (source, r.priorities), [extent_text(source, zone), *remarks]

        return interpret

    return TableFile(console, SOURCE_FIELDS, interpreter)


def start_in(console: Console, source: Source, typed: str) -> Instant | None:
    """Reads a typed start. One with no year or day is the nearest to the file's first call."""
    if not (typed.strip() and source.calls):
        return None
    return typed_time(typed, console.live.zone, console.live.now, source.calls[0].received_at)


class ReplaySection(Section):
    drill_board_requested = Signal()

    def __init__(self, console: Console) -> None:
        super().__init__(console, "Replay a CAD export")
        self.file = source_file(console)
        self.speed = DropDown("Speed")
        self.speed.addItems(list(_SPEEDS))
        self.speed.setMinimumWidth(theme().px(240))
        self.start = line_edit("Start at", "Start at: 12/31 23:00")
        self.start.setFixedWidth(theme().px(180))
        self.start.hide()
        self.go = button("Replay", self._replay, "primary")
        self.go.setEnabled(False)
        self.file.ready_changed.connect(self.go.setEnabled)
        self.speed.currentIndexChanged.connect(lambda place: self.start.setVisible(place > 0))
        heading = self._heading(self.start, self.speed, self.go)
        lead = Label("Its calls become drill records, which never mix with real ones.", "quiet")
        fill(self, column(heading, lead, self.file, grow=[self.file]))

    def _replay(self) -> None:
        job, speed = self.file.job, _SPEEDS[self.speed.currentText()]
        if self.file.result is None:
            return
        source, priorities = self.file.result
        if speed and not self._context.drill:
            text = "To watch it live, first switch to the drill records, at the top left."
            job.message.say(text, "warning")
            return
        try:
            start = start_in(self._console, source, self.start.text()) if speed else None
        except Problem as problem:
            job.message.say(str(problem), "danger")
            return

        def work(worker: Worker) -> ReplayCounts:
            if speed:
                return replay_live(
                    worker.session.context(True), source, priorities, speed, start, worker.progress
                )
            return replay_at_once(worker.session.context(True), source, priorities, worker.progress)

        def then(replayed: ReplayCounts) -> None:
            job.message.say(f"✓ {replayed}. They are under Records, in the drill records.", "good")

        job.start("Replaying…", work, then)
        if speed:
            self.drill_board_requested.emit()
