"""Readiness: the checks with their remedies, the record of tests, and the limits."""

from collections.abc import Sequence
from typing import Final

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from cadfallback.agency.rules import ReadinessRules
from cadfallback.agency.verify import verify_position
from cadfallback.checks import check_readiness
from cadfallback.clock import DAY_MS, HOUR_MS, date_text, local
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.check import CheckState, ReadinessCheck, is_ready, summary_of
from cadfallback.dispatch.model.activation import activated_since
from cadfallback.log.verify import VerifyResult
from cadfallback.progress import Canceled
from cadfallback.readiness.last_check import read_last_check
from cadfallback.readiness.records import change_readiness_rules
from cadfallback.readiness.routines import (
    RECORDABLE,
    RoutineDone,
    record_done,
    routines_done,
    take_back,
)
from sync.positions.status import read_status
from ui.desktop.console.console import Console
from ui.desktop.console.jobs import JobBar, Worker
from ui.desktop.pages.plans.readiness.check_list import TONES, CheckList
from ui.desktop.pages.plans.readiness.remedies import Remedies
from ui.desktop.pages.sections.entry_form import EntryForm
from ui.desktop.pages.sections.fields import LineListField, NumberField
from ui.desktop.pages.sections.section import Section
from ui.desktop.pages.sections.settings import SettingsGroup, SettingsSection
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import Label, button, choice_of, column, fill, row
from ui.desktop.widgets.tabs import Tabs

_DONE: Final = "Tests and reviews"
_HEADINGS: Final = ("Day", "What", "Shift", "From", "Remark")
_EMPTY: Final = (
    "No test or review is on record.\n"
    "Finishing its checklist or its drill records one. Or enter the day of the last one below."
)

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


class ReadinessSection(Section):
    """Runs its checks on a thread, and only while it is in view."""

    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self._verdict: VerifyResult | None = None
        self._is_stale = self._is_outage = self._has_begun_to_verify = False
        self.summary = Label("Checking…", "title")
        self._checking = JobBar(console)
        self._checking.setParent(self)
        self._checking.hide()
        self._checking.idle.connect(self._check_if_stale)
        remedies = Remedies(
            console, self, verify=self.verify, refresh=self.refresh, record=self._record
        )
        self.checks, self.done = CheckList(remedies.of), DoneList(console)
        self.limits = SettingsSection(_LIMITS, console)
        top = row(self.summary, self.job, spacing=16, grow=[self.job])
        page = fill(QWidget(), column(top, self.checks, grow=[self.checks]))
        page.setFocusProxy(self.checks)
        self.tabs = Tabs({_CHECKS: page, _DONE: self.done, _LIMITS.title: self.limits})
        go_kit = button("Print the go-kit…", remedies.ask_for_kit, "primary")
        fill(self, column(row(self.tabs.bar, None, go_kit), self.tabs, spacing=8, grow=[self.tabs]))
        self._outside: object = None
        self._refresh_on_list_changes()
        self._refresh_on(console.live.atlas_changed)
        console.live.ticked.connect(self._on_tick)

    def refresh(self) -> None:
        self._is_stale = True
        if self.isVisible() or self.job.busy:
            self._is_outage = activated_since(self._agency, False) is not None
        self._check_if_stale()

    def verify(self, *, is_automatic: bool = False) -> None:
        """Verifies the store. That can take minutes, so unless asked for it stops for an outage."""

        def work(worker: Worker) -> VerifyResult:
            def watched(done: int, total: int) -> None:
                if is_automatic and self._is_outage:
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
            self.verify(is_automatic=True)

    def _is_time_to_verify(self) -> bool:
        last = read_last_check(self._session.folder).verified_at
        is_recent = last is not None and abs(self._console.live.now - last) < DAY_MS
        return not (is_recent or self._is_outage)

    def _record(self, what: str) -> None:
        self.tabs.turn_to(_DONE)
        self.done.begin(what)

    def _on_tick(self) -> None:
        """Refreshes when a position comes or goes, and each hour: neither is in the log."""
        touches = [(one.link, one.clock_text) for one in self._console.peers.neighbors]
        if (outside := (touches, self._console.live.now // HOUR_MS)) != self._outside:
            self._outside = outside
            self.refresh()

    def _check_if_stale(self) -> None:
        """Runs the checks if they are out of date.

        A verification is dated when it is used, so a sound one is used once, and even out of view.
        """
        is_wanted = self.isVisible() or (self._verdict is not None and not self._verdict.findings)
        if self._checking.busy or not (self._is_stale and is_wanted):
            return
        verdict, self._is_stale = self._verdict, False
        self._verdict = verdict if verdict and verdict.findings else None

        def work(worker: Worker) -> list[ReadinessCheck]:
            heard = read_status(worker.session.folder, worker.session.log.now()).heard
            return check_readiness(worker.session.context(), heard, verdict)

        self._checking.start("Checking readiness.", work, self._show)

    def _show(self, checks: list[ReadinessCheck]) -> None:
        self.summary.say(summary_of(checks), TONES[_VERDICT_STATES[is_ready(checks)]])
        self.checks.show_checks(checks)


class DoneList(TableSection[RoutineDone]):
    """Lists the tests and reviews that have been done, and records one."""

    def __init__(self, console: Console) -> None:
        super().__init__(console, _DONE, _HEADINGS, _EMPTY)
        self.lead.say("These are real, and count even when entered during a drill.")
        self._what = choice_of("What was done", RECORDABLE)
        self._what.setMinimumContentsLength(20)
        self.form = EntryForm(
            console, "Record", {"What": self._what, "Day": 2, "Shift": 2, "Remark": 4}, _record
        )
        self.form.edit("Day").setPlaceholderText("Blank for today")
        self.form.edit("Shift").setPlaceholderText("For a full load")
        self._lay_out(self.form, beside=[self._row_button("Take back…", self._ask_to_take_back)])
        self.setFocusProxy(self.form.edit("Day"))

    def begin(self, what: str) -> None:
        self._what.choose(what)
        self.setFocus()

    def read(self) -> dict[str, RoutineDone]:
        occasions = routines_done(self._context.on(drill=False))
        return {one.record or f"{one.what} {one.at}": one for one in occasions}

    def texts(self, item: RoutineDone) -> Sequence[str]:
        day = date_text(local(item.at, self._console.live.zone).date())
        return day, RECORDABLE.get(item.what, item.what), item.shift, item.source, item.remark

    def in_full(self, item: RoutineDone) -> str:
        return item.remark

    def _ask_to_take_back(self, item: RoutineDone) -> None:
        day, what, *_ = self.texts(item)
        prompt = f"Take back “{what}” of {day}?"
        self._console.ask(
            prompt, "Take back", lambda context, _: take_back(context.agency, item), None
        )


def _record(context: Context, what: str, day: str, shift: str, remark: str) -> Outcome:
    return record_done(context.agency, what, day, shift, remark)
