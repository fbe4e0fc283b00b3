"""Writing the support bundle."""

from pathlib import Path
from typing import Final

from PySide6.QtWidgets import QWidget

from cadfallback.clock import local
from cadfallback.errors import Problem
from cadfallback.progress import Progress
from ui.desktop.console import Console
from ui.desktop.jobs import JobBar
from ui.desktop.parts.file_dialogs import choose_destination
from ui.desktop.parts.widgets import Label, button, column, fill, row

_LEAD: Final = (
    "After a fault, send this file to whoever supports you. It has versions, counts, the state of "
    "the network and where each fault arose, and no callers' data."
)


class SupportBox(QWidget):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self.job = JobBar(console)
        write = row(button("Write a support bundle…", self._ask_where), self.job, grow=[self.job])
        heading = Label("Support", "title"), Label(_LEAD, "quiet", wrap=True)
        fill(self, column(*heading, write, spacing=12))

    def write(self, path: Path, replace: bool = False) -> None:
        from ui.support import write_support_bundle

        station = self._console.station

        def work(_: Progress) -> str:
            try:
                twin = station.twin()
            except Problem as problem:
                return write_support_bundle(station.folder, str(problem), path, replace=replace)
            with twin:
                return write_support_bundle(station.folder, twin, path, replace=replace)

        self.job.start("Writing…", work, lambda text: self.job.message.say(f"✓ {text}", "good"))

    def _ask_where(self) -> None:
        when = local(self._console.now, self._console.zone)
        choose_destination(
            self, self._console.station.folder, f"support-{when:%y%m%d-%H%M}.txt", self.write
        )
