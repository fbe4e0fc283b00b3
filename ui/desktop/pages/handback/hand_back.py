"""What the sections of Hand-back share: the ledger, and the outage that is chosen."""

from typing import Final

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from cadfallback.errors import Problem
from cadfallback.outages.outage import Outage, outages_of
from sync.cad.handback.ledger import Ledger
from sync.cad.handback.reports import reconciliation_report_on
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import JobBar, Worker

# The board is painted first, and a burst of changes is followed once.
_AFTER_A_CHANGE_MS: Final = 100


class HandBack(QObject):
    changed = Signal()
    section_requested = Signal(str)

    def __init__(self, console: Console) -> None:
        super().__init__()
        self.console = console
        self.job = JobBar(console)
        self.ledger: Ledger | None = None
        """This is None while the ledger is being read."""
        self.outages: list[Outage] = []
        self.doubted: dict[str, str] = {}
        """The CAD number of each call, by its id, that Reconcile has doubted and not recorded."""
        self._chosen_key = ""
        self._timer = QTimer(self, singleShot=True, interval=_AFTER_A_CHANGE_MS)
        self._timer.timeout.connect(self.refresh)
        console.live.changed.connect(self._refresh_soon)
        console.live.stopped.connect(self._timer.stop)
        self.refresh()

    @property
    def outage(self) -> Outage | None:
        """The chosen outage, which is the latest until another is chosen."""
        chosen = (one for one in self.outages if one.has_activation(self._chosen_key))
        return next(chosen, self.outages[-1] if self.outages else None)

    def choose(self, outage: Outage) -> None:
        self._chosen_key = outage.activations[0].key
        self.changed.emit()

    def print_reconciliation(self, parent: QWidget) -> None:
        """Opens the preview of the chosen outage's reconciliation report."""
        from ui.desktop.console.printing import PrintWindow
        from ui.shared import printouts

        self.refresh()
        console, ledger, outage = self.console, self.ledger, self.outage
        if ledger is not None and outage is not None:
            try:
                report = reconciliation_report_on(console.context, outage, ledger.of(outage))
                PrintWindow(
                    console, printouts.reconciliation(console.context, report), parent
                ).show()
            except Problem as problem:
                console.prompts.complain(problem)

    def print_after_action(self, parent: QWidget) -> None:
        from ui.desktop.console.printing import PrintWindow
        from ui.shared import printouts

        if (outage := self.outage) is not None:
            console = self.console
            printout = printouts.deferred_after_action(
                console.session, console.context.drill, outage
            )
            PrintWindow(console, printout, parent).show()

    def refresh(self) -> None:
        self._timer.stop()
        context = self.console.context
        try:
            self.outages = outages_of(context.agency, context.drill)
            if self.ledger is None or not self.ledger.follow(context):
                self._read_ledger()
        except Problem as problem:
            self.job.message.say(f"This page is not up to date. {problem}", "danger")
        self.changed.emit()

    def _refresh_soon(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _read_ledger(self) -> None:
        self.ledger = None

        def work(worker: Worker) -> Ledger:
            return Ledger(worker.context, worker.progress)

        def then(ledger: Ledger) -> None:
            self.ledger = ledger
            self.refresh()

        if not self.job.busy:
            self.job.start("Reading the calls…", work, then)
