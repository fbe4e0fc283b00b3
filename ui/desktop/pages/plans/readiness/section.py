"""Readiness: the checks with their remedies, the record of tests, and the limits."""

from typing import Final

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from cadfallback.agency.rules import ReadinessRules
from cadfallback.agency.verify import verify_position
from cadfallback.clock import DAY_MS, HOUR_MS
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.declarations.check import CheckState, ReadinessCheck, is_ready, summary_of
from cadfallback.dispatch.model.activation import activated_since
from cadfallback.log.verify import VerifyResult
from cadfallback.progress import Canceled
from cadfallback.readiness.last_check import read_last_check
from cadfallback.readiness.records import change_readiness_rules
from cadfallback.session.readiness import check_readiness
from sync.positions.status import read_status
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import JobBar, Worker
from ui.desktop.pages.plans.readiness.check_list import TONES, CheckList
from ui.desktop.pages.plans.readiness.done_list import DONE, DoneList
from ui.desktop.pages.plans.readiness.remedies import Remedies
from ui.desktop.pages.sections.fields import LineListField, NumberField
from ui.desktop.pages.sections.settings import SettingsGroup, SettingsSection
from ui.desktop.widgets.controls import Label, button, column, fill, row
from ui.desktop.widgets.tabs import Tabs

_CHECKS: Final = "Checks"
_VERDICT_STATES: Final = {True: CheckState.PASS, False: CheckState.FAIL, None: CheckState.UNKNOWN}
_LIMITS: Final = SettingsGroup(
    "Schedule and limits",
    "What is past its limit fails. Enter 0 for a limit that you do not want checked.",
    ReadinessRules,
    change_readiness_rules,
    (
        NumberField("center_days", "Test the backup center every", unit="days"),
        NumberField("load_days", "Run it at full load for a shift every", unit="days"),
        LineListField("shifts", "Shifts that take turns at full load"),
        NumberField("activation_days", "Activate it fully every", unit="days"),
        NumberField("generator_days", "Test the generators every", unit="days"),
        NumberField("siren_days", "Test the sirens every", unit="days"),
        NumberField("review_days", "Review the plan every", unit="days"),
        NumberField(
            "review_after_days", "Review it after an outage or a drill within", unit="days"
        ),
        NumberField("notice_days", "Give notice of a due date up to", unit="days before"),
        NumberField("roster_days", "The roster is old after", unit="days"),
        NumberField("contact_days", "The contacts are old after", unit="days"),
        NumberField("street_days", "The street file is old after", unit="days"),
        NumberField("backup_days", "The backup is old after", unit="days"),
        NumberField("kit_days", "The go-kit is old after", unit="days"),
        NumberField("sync_days", "A position may be out of touch for", unit="days"),
        NumberField("least_cards", "Keep at least", unit="blank cards"),
        NumberField("kit_cards", "Cards in a go-kit"),
        NumberField("kit_logs", "Unit logs in a go-kit"),
        NumberField("disk_mib", "Keep free on the disk", unit="MiB"),
        NumberField("clock_seconds", "A clock may be out by", unit="seconds"),
    ),
)


class ReadinessSection(QWidget):
    """Nothing is checked on the window's thread, or while it is out of view."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._verdict: VerifyResult | None = None
        self._is_stale = self._is_outage = self._has_begun_to_verify = False
        self.summary = Label("Checking…", "title")
        self.job, self._checking = JobBar(console), JobBar(console)
        self._checking.setParent(self)
        self._checking.hide()
        self._checking.idle.connect(self._catch_up)
        remedies = Remedies(
            console, self, verify=self.verify, refresh=self.refresh, record=self._record
        )
        self.checks, self.done = CheckList(remedies.of), DoneList(console)
        self.limits = SettingsSection(_LIMITS, console)
        top = row(self.summary, self.job, spacing=16, grow=[self.job])
        page = fill(QWidget(), column(top, self.checks, grow=[self.checks]))
        page.setFocusProxy(self.checks)
        self.tabs = Tabs({_CHECKS: page, DONE: self.done, _LIMITS.title: self.limits})
        go_kit = button("Print the go-kit…", remedies.ask_for_kit, "primary")
        fill(self, column(row(self.tabs.bar, None, go_kit), self.tabs, spacing=8, grow=[self.tabs]))
        self._outside: object = None
        console.live.changed.connect(self._on_update)
        console.live.atlas_changed.connect(self.refresh)
        console.live.ticked.connect(self._on_tick)

    def refresh(self) -> None:
        self._is_stale = True
        if self.isVisible() or self.job.busy:
            self._is_outage = activated_since(self._console.session.agency, False) is not None
        self._catch_up()

    def verify(self, *, is_unasked: bool = False) -> None:
        """It can take minutes, so unless it was asked for, it gives way to an outage."""

        def work(worker: Worker) -> VerifyResult:
            def watched(done: int, total: int) -> None:
                if is_unasked and self._is_outage:
                    raise Canceled
                worker.progress(done, total)

            return verify_position(worker.agency, watched)

        def then(verdict: VerifyResult) -> None:
            self._verdict = verdict
            self.refresh()

        self.job.start("Verifying. Calls can be taken meanwhile.", work, then)

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
        if not self._has_begun_to_verify and self._is_time_to_verify():
            self._has_begun_to_verify = True
            self.verify(is_unasked=True)

    def _is_time_to_verify(self) -> bool:
        last = read_last_check(self._console.session.folder).verified_at
        is_recent = last is not None and abs(self._console.live.now - last) < DAY_MS
        return not (is_recent or self._is_outage)

    def _record(self, what: str) -> None:
        self.tabs.turn_to(DONE)
        self.done.begin(what)

    def _on_update(self, update: BoardUpdate) -> None:
        if update.lists:
            self.refresh()

    def _on_tick(self) -> None:
        """A position that comes or goes, and the passing of time, leave nothing in the log."""
        touches = [(one.link, one.clock_text) for one in self._console.peers.neighbors]
        if (outside := (touches, self._console.live.now // HOUR_MS)) != self._outside:
            self._outside = outside
            self.refresh()

    def _catch_up(self) -> None:
        """A verdict is dated as it is used, so a sound one is used once, and even out of view."""
        is_wanted = self.isVisible() or (self._verdict is not None and not self._verdict.findings)
        if self._checking.busy or not (self._is_stale and is_wanted):
            return
        verdict, self._is_stale = self._verdict, False
        self._verdict = verdict if verdict and verdict.findings else None

        def work(worker: Worker) -> list[ReadinessCheck]:
            heard = read_status(worker.session.folder, worker.session.log.now()).heard
            return check_readiness(worker.session, heard, verdict)

        self._checking.start("Checking readiness.", work, self._show)

    def _show(self, checks: list[ReadinessCheck]) -> None:
        self.summary.say(summary_of(checks), TONES[_VERDICT_STATES[is_ready(checks)]])
        self.checks.show_checks(checks)
