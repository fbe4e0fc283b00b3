"""The alerts that concern this position, and when they sound."""

from typing import Final

from PySide6.QtCore import QObject, QTimer, Signal

from cadfallback.alerts import alerts_of, concerns_here
from cadfallback.clock import SECOND_MS
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.declarations.alert import Alert, Severity
from cadfallback.errors import Problem
from ui.desktop.console.console import Console
from ui.shared.faults import report_bug

_SIREN_REPEATS_MS: Final = 10 * SECOND_MS
# The board is painted first: with 200 calls waiting, a listing takes as long as a command.
_AFTER_A_CHANGE_MS: Final = 30
_STALE: Final = "The timers are not running."


class AlertWatch(QObject):
    changed = Signal()
    sounded = Signal(str)
    """With a Severity."""

    def __init__(self, console: Console, parent: QObject) -> None:
        super().__init__(parent)
        self._console = console
        self.alerts: list[Alert] = []
        self.fault = ""
        """Why they could not be listed, for as long as they cannot."""
        self._known: set[tuple[str, str]] = set()
        self._silenced: set[str] = set()
        self._sounded_at = console.live.now
        self._has_new_urgent_call = False
        self._timer = QTimer(self, singleShot=True, interval=_AFTER_A_CHANGE_MS)
        self._timer.timeout.connect(self.refresh)
        console.live.changed.connect(self._on_update)
        console.live.stopped.connect(self._timer.stop)
        console.live.ticked.connect(self.refresh)
        self._list()

    def silence(self, emergency: Alert) -> None:
        """Here only, and that one only. It stays in the strip until it is over."""
        self._silenced = (self._silenced & {alert.key for alert in self.alerts}) | {emergency.key}

    def is_ringing(self, alert: Alert) -> bool:
        return alert.severity is Severity.EMERGENCY and alert.key not in self._silenced

    def refresh(self) -> None:
        self._timer.stop()
        before = self.fault, [(alert.key, alert.text) for alert in self.alerts]
        self._list()
        if (self.fault, [(alert.key, alert.text) for alert in self.alerts]) != before:
            self.changed.emit()
        known, self._known = self._known, {(alert.kind, alert.key) for alert in self.alerts}
        fresh = (alert for alert in self.alerts if (alert.kind, alert.key) not in known)
        # An urgent call sounds as it arrives, which may be before its alert.
        new = {alert.severity for alert in fresh if alert.kind != "urgent-waiting"}
        new |= {Severity.URGENT} if self._has_new_urgent_call else set()
        self._has_new_urgent_call = False
        due = (new | self._repeating()) - {Severity.NOTICE}
        if loudest := next((severity for severity in Severity if severity in due), None):
            self._sounded_at = self._console.live.now
            self.sounded.emit(loudest)

    def _on_update(self, update: BoardUpdate) -> None:
        self._has_new_urgent_call |= bool(update.urgent)
        if update.lists:
            self.refresh()
        elif not self._timer.isActive():
            self._timer.start()

    def _list(self) -> None:
        console, board = self._console, self._console.board
        try:
            self.alerts = [a for a in alerts_of(board, console.live.now) if concerns_here(board, a)]
            self.fault = ""
        except Problem as problem:
            self.fault = f"{_STALE} {problem}"
        except Exception as error:
            self.fault = self.fault or f"{_STALE} {report_bug(console.session.folder, error)}"

    def _repeating(self) -> set[Severity]:
        quiet_ms = abs(self._console.live.now - self._sounded_at)
        repeat_ms = self._console.board.rulebook.rules.repeat_seconds * SECOND_MS
        limits = {Severity.EMERGENCY: _SIREN_REPEATS_MS, Severity.URGENT: repeat_ms}
        return {
            alert.severity
            for alert in self.alerts
            if 0 < limits.get(alert.severity, 0) <= quiet_ms and alert.key not in self._silenced
        }
