"""Checking the outage's calls against CAD's own export, and printing the proof."""

from collections.abc import Iterable, Sequence
from typing import Final

from PySide6.QtWidgets import QLineEdit, QStackedWidget, QWidget

from cadfallback.wording import counted
from sync.cad.reconcile.export import CadExport
from sync.cad.reconcile.findings import CallFinding, Reconciliation
from sync.cad.reconcile.reconciliation import reconcile
from sync.cad.reconcile.recording import RecordedFindings, apply_findings, would_change
from sync.cad.sources.fields import SOURCE_FIELDS
from sync.cad.sources.report import extent_text, oddity_remarks
from ui.desktop.console.jobs import Worker
from ui.desktop.pages.handback.findings_view import FindingsView
from ui.desktop.pages.handback.hand_back import HandBack
from ui.desktop.pages.imports.table_file import Interpret, TableFile, TableReading
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import button, column, fill
from ui.desktop.widgets.passage import Paragraph

_LEAD: Final = (
    "Export the calls from CAD as a table, and choose it here. Matching changes nothing: "
    "you record the result afterward."
)
_ODDITIES_SHOWN: Final = 5
_REFUSALS_SHOWN: Final = 2


class ReconcileSection(Section):
    def __init__(self, hand_back: HandBack) -> None:
        super().__init__(hand_back.console, "Reconcile")
        self._hand_back = hand_back
        self.file = TableFile(
            self._console, SOURCE_FIELDS, self._interpreter, maps_priorities=False
        )
        self.findings = FindingsView(hand_back)
        self.lead = Paragraph("quiet")
        self.match = button("Match the calls", self._match, "primary")
        self.apply = button("", self._apply, "primary")
        self.back = button("Back to the file", lambda: self._turn_to(self.file, _LEAD))
        self.report = button("Print the report…", lambda: hand_back.print_reconciliation(self))
        self._views = QStackedWidget()
        self._views.addWidget(self.file)
        self._views.addWidget(self.findings)
        buttons = self.match, self.apply, self.back, self.report
        heading = self._heading(*buttons)
        fill(self, column(heading, self.lead, self._views, self.job, grow=[self._views]))
        self._refresh_on(
            self.file.ready_changed, self.findings.settled, hand_back.changed, self.job.idle
        )
        self._turn_to(self.file, _LEAD)

    def _turn_to(self, view: QWidget, lead: str) -> None:
        self._views.setCurrentWidget(view)
        self.lead.say(lead)
        self.match.setVisible(view is self.file)
        self.apply.setVisible(view is self.findings)
        self.back.setVisible(view is self.findings)
        self.refresh()

    def _load(self) -> None:
        is_idle, has_outage = not self.job.busy, self._hand_back.outage is not None
        self.match.setEnabled(has_outage and self.file.result is not None)
        self.report.setEnabled(has_outage and self._hand_back.ledger is not None)
        self.findings.setEnabled(is_idle)
        self.back.setEnabled(is_idle)
        unrecorded = self._unrecorded()
        doubts = sum(one.is_doubt for one in unrecorded)
        counts = (
            (len(unrecorded) - doubts, "sure match", "sure matches"),
            (doubts, "doubt", "doubts"),
        )
        what = " and ".join(counted(*count) for count in counts if count[0])
        self.apply.setText(f"Record {what or 'the sure matches'}")
        self.apply.setEnabled(is_idle and bool(unrecorded))

    @property
    def unsaved(self) -> list[str]:
        return ["the reconciliation"] if self._hand_back.doubted else []

    def _unrecorded(self) -> list[CallFinding]:
        entries = self._hand_back.ledger.entries if self._hand_back.ledger else {}
        return [
            one
            for one in self.findings.found.findings.values()
            if (entry := entries.get(one.call.id)) and would_change(one, entry)
        ]

    def _interpreter(self) -> Interpret[CadExport]:
        zone = self._console.live.zone

        def interpret(reading: TableReading, worker: Worker) -> tuple[CadExport, Sequence[str]]:
            export = CadExport(
                reading.table, reading.columns, zone, reading.day_first, worker.progress
            )
            source = export.source
            oddities = oddity_remarks(source, _ODDITIES_SHOWN)
            return export, [extent_text(source, zone), *source.notes, *oddities]

        return interpret

    def _match(self) -> None:
        export, outage = self.file.result, self._hand_back.outage
        drill = self._context.drill
        if export is None or outage is None:
            return

        def work(worker: Worker) -> Reconciliation:
            return reconcile(worker.context, export, outage, worker.progress)

        def then(found: Reconciliation) -> None:
            what = f"{'Drill' if drill else 'Outage'} {outage.number} against {export.table.name}."
            self.findings.show_found(found)
            self._forget_doubts(found.findings.values())
            doubts = (one for one in found.findings.values() if one.is_doubt)
            self._hand_back.doubted |= {one.call.id: one.recorded for one in doubts}
            # Whoever has gone to the command line meanwhile keeps the focus.
            is_typing = isinstance(self.window().focusWidget(), QLineEdit)
            self._turn_to(self.findings, " ".join((what, *found.notes)))
            if self.isVisible() and not is_typing:
                self.findings.grid.setFocus()

        self.job.start("Matching…", work, then)
        self.refresh()

    def _forget_doubts(self, findings: Iterable[CallFinding]) -> None:
        for finding in findings:
            self._hand_back.doubted.pop(finding.call.id, None)

    def _apply(self) -> None:
        sure = self._unrecorded()

        def work(worker: Worker) -> RecordedFindings:
            return apply_findings(worker.context, sure, worker.progress)

        def then(applied: RecordedFindings) -> None:
            if applied.doubted == sum(one.is_doubt for one in sure):
                self._forget_doubts(sure)
            text = " ".join((f"{applied}.", *applied.left[:_REFUSALS_SHOWN]))
            mark, tone = ("▲", "warning") if applied.left or applied.doubted else ("✓", "good")
            self.job.message.say(f"{mark} {text}", tone)

        self.job.start("Recording…", work, then)
        self.refresh()
