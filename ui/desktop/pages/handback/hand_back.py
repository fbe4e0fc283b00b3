"""What the sections of Hand-back share: the ledger, and the outage that is chosen."""

from typing import Final

from PySide6.QtCore import QObject, QTimer, Signal

from cadfallback.errors import Problem
from cadfallback.outages.outage import Outage, outages_of
from sync.cad.handback.ledger import Ledger
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import JobBar, Worker

# The board is painted first, and a burst of changes is followed once.
_AFTER_A_CHANGE_MS: Final = 100


class HandBack(QObject):
    changed = Signal()
    section_wanted = Signal(str)

    def __init__(self, console: Console) -> None:
        super().__init__()
        self.console = console
        self.job = JobBar(console)
        self.ledger: Ledger | None = None
        """None while it is being read."""
        self.outages: list[Outage] = []
        self._chosen_key = ""
        self._timer = QTimer(self, singleShot=True, interval=_AFTER_A_CHANGE_MS)
        self._timer.timeout.connect(self.refresh)
        console.live.changed.connect(self._refresh_soon)
        console.live.stopped.connect(self._timer.stop)
        self.refresh()

    @property
    def outage(self) -> Outage | None:
        """The latest, until another is chosen."""
        chosen = (one for one in self.outages if one.has_activation(self._chosen_key))
        return next(chosen, self.outages[-1] if self.outages else None)

    def choose(self, outage: Outage) -> None:
        self._chosen_key = outage.activations[0].key
        self.changed.emit()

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
