"""The agency's name and time zone, verifying the store, and writing a support bundle."""

from pathlib import Path
from typing import Final

from cadfallback import __version__
from cadfallback.agency.editing import save_settings
from cadfallback.agency.verify import verify_position
from cadfallback.clock import local
from cadfallback.errors import Problem
from cadfallback.log.verify import VerifyResult
from cadfallback.time_zones import zone_words
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.sections.fields import TextField
from ui.desktop.pages.sections.form import RecordFormSection
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import Label, button, column, fill, row, rule
from ui.desktop.widgets.file_dialogs import choose_destination
from ui.desktop.widgets.setup_choices import ZoneChoice

_SUPPORT: Final = (
    "After a fault, send this file to whoever supports you. It has versions, counts, the state of "
    "the network and where each fault arose, and no callers' data."
)


class AgencySection(RecordFormSection):
    def __init__(self, console: Console) -> None:
        super().__init__(console, [TextField("name", "Agency")], "Agency")
        self.form.show(self._agency.settings)
        self.timezone = ZoneChoice(self._agency.settings.timezone)
        facts = f"Data folder: {console.session.folder.path}\nVersion: {__version__}"
        fields = column(self.form.labeled("name"), None), self.timezone.with_meaning()
        page = column(
            self._heading(),
            row(*fields, None, spacing=12, grow=fields),
            self._save_row(),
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

    def _save(self) -> None:
        save_settings(self._agency, self.form.values()["name"], self.timezone.currentText())
        self._report_done(f"Saved. Times are in {zone_words(self._agency.zone.key)}.")

    def verify(self) -> None:

        def work(worker: Worker) -> VerifyResult:
            return verify_position(worker.agency, worker.progress)

        def then(verdict: VerifyResult) -> None:
            details = [*(finding.text for finding in verdict.findings), *verdict.remarks]
            lines = [verdict.summary, *details[:5]]
            self.job.message.say("\n".join(lines), "danger" if verdict.findings else "good")

        self.job.start("Verifying. Calls can be taken meanwhile.", work, then)


class SupportBox(Section):
    def __init__(self, console: Console) -> None:
        super().__init__(console, "Support", _SUPPORT)
        write = row(button("Write a support bundle…", self._ask_where), self.job, grow=[self.job])

        fill(self, column(self._heading(), self.lead, write, spacing=12))

    def write(self, path: Path, replace: bool = False) -> None:
        from sync.support_bundle import write_support_bundle

        folder = self._session.folder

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
            self, self._session.folder, f"support-{when:%y%m%d-%H%M}.txt", self.write
        )
