"""The agency's name and time zone, and checking the store."""

from PySide6.QtWidgets import QWidget

from cadfallback import __version__
from cadfallback.agency.editing import save_settings
from cadfallback.agency.verify import verify_position
from cadfallback.errors import Problem
from cadfallback.log.verify import VerifyResult
from cadfallback.time_zones import zone_words
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import JobBar, Worker
from ui.desktop.pages.setup.support_box import SupportBox
from ui.desktop.widgets.controls import Label, button, captioned, column, fill, line_edit, row, rule
from ui.desktop.widgets.zone_choice import ZoneChoice


class AgencySection(QWidget):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        agency = console.context.agency
        self.name, self.timezone = line_edit("Agency"), ZoneChoice(agency.settings.timezone)
        self.name.setText(agency.settings.name)
        self.message = Label(wrap=True)
        self.job = JobBar(console)
        facts = f"Data folder: {console.session.folder.path}\nVersion: {__version__}"
        fields = column(captioned("Agency", self.name), None), self.timezone.with_meaning()
        page = column(
            Label("Agency", "title"),
            row(*fields, None, spacing=12, grow=fields),
            row(button("Save", self.save, "primary"), self.message, grow=[self.message]),
            rule(),
            Label("Store", "title"),
            Label(facts, wrap=True),
            row(button("Verify every record", self.verify), self.job, grow=[self.job]),
            rule(),
            SupportBox(console),
            None,
            spacing=12,
        )
        fill(self, page)

    def save(self) -> None:
        agency = self._console.context.agency
        try:
            save_settings(agency, self.name.text(), self.timezone.currentText())
        except Problem as problem:
            self.message.say(str(problem), "danger")
        else:
            self.message.say(f"✓ Saved. Times are in {zone_words(agency.zone.key)}.", "good")
            self._console.live.refresh()

    def verify(self) -> None:

        def work(worker: Worker) -> VerifyResult:
            return verify_position(worker.agency, worker.progress)

        def then(verdict: VerifyResult) -> None:
            details = [*(finding.text for finding in verdict.findings), *verdict.remarks]
            lines = [verdict.summary, *details[:5]]
            self.job.message.say("\n".join(lines), "danger" if verdict.findings else "good")

        self.job.start("Verifying. Calls can be taken meanwhile.", work, then)
