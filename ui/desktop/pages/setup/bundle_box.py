"""Carrying records by USB stick."""

from pathlib import Path
from typing import Final

from PySide6.QtWidgets import QWidget

from cadfallback.clock import local
from sync.positions.bundle import SUFFIX, BundleRead, BundleWritten, read_bundle, write_bundle
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import JobBar, Worker
from ui.desktop.widgets.controls import Label, button, column, fill, row
from ui.desktop.widgets.file_dialogs import choose_destination, choose_file

_LEAD: Final = (
    "Write a bundle to a USB stick here and read it at another position, then the other way. "
    "Only this agency's positions can open one, and reading it twice does no harm."
)


class BundleBox(QWidget):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self.job = JobBar(console)
        write = button("Write a bundle…", self._choose_destination)
        read = button("Read a bundle…", lambda: choose_file(self, "Bundles", SUFFIX, self.read))
        heading = Label("With no network", "title"), Label(_LEAD, "quiet", wrap=True)
        fill(self, column(*heading, row(write, read, None), self.job, spacing=8))

    def write(self, path: Path, replace: bool = False) -> None:

        def work(worker: Worker) -> BundleWritten:
            return write_bundle(worker.session, path, worker.progress, replace=replace)

        def then(writing: BundleWritten) -> None:
            receipt = " ".join((f"✓ Wrote {writing} to {path}.", *writing.troubles))
            self.job.message.say(receipt, "warning" if writing.troubles else "good")

        self.job.start("Writing…", work, then)

    def read(self, path: Path) -> None:

        def work(worker: Worker) -> BundleRead:
            return read_bundle(worker.session, path, worker.progress)

        def then(reading: BundleRead) -> None:
            tone = "warning" if reading.held or reading.refused or reading.troubles else "good"
            receipt = " ".join((f"✓ Read {path.name}: {reading}", *reading.troubles))
            self.job.message.say(receipt, tone)

        self.job.start("Reading…", work, then)

    def _choose_destination(self) -> None:
        console = self._console
        now = local(console.live.now, console.live.zone)
        name = f"{console.board.position.code}-{now:%y%m%d-%H%M}"
        choose_destination(
            self, self._console.session.folder, name + SUFFIX, self.write, title="Save the bundle"
        )
