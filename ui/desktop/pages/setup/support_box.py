"""Writing the support bundle."""

from pathlib import Path
from typing import Final

from PySide6.QtWidgets import QWidget

from cadfallback.clock import local
from cadfallback.errors import Problem
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import JobBar, Worker
from ui.desktop.widgets.controls import Label, button, column, fill, row
from ui.desktop.widgets.file_dialogs import choose_destination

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
        from ui.shared.support import write_support_bundle

        folder = self._console.session.folder

        def work(worker: Worker) -> str:
            try:
                session = worker.session
            except Problem as problem:
                return write_support_bundle(folder, str(problem), path, replace=replace)
            return write_support_bundle(folder, session, path, replace=replace)

        self.job.start("Writing…", work, lambda text: self.job.message.say(f"✓ {text}", "good"))

    def _ask_where(self) -> None:
        when = local(self._console.live.now, self._console.live.zone)
        choose_destination(
            self, self._console.session.folder, f"support-{when:%y%m%d-%H%M}.txt", self.write
        )
