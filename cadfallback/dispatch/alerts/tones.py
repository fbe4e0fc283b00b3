"""Decides when the alerts at a position sound, and with which tone."""

from collections.abc import Sequence
from typing import Final

from cadfallback.clock import SECOND_MS, Instant
from cadfallback.dispatch.alerts.calls import URGENT_WAITING
from cadfallback.dispatch.board.board import Board, BoardUpdate
from cadfallback.dispatch.declarations.alert import Alert, Severity

SIREN_REPEATS_MS: Final = 10 * SECOND_MS


class AlertTones:
    """An alert sounds when it appears. An emergency or an urgent one repeats while it lasts."""

    def __init__(self, board: Board, now: Instant) -> None:
        self._board, self._sounded_at = board, now
        self._known: set[tuple[str, str]] = set()
        self._silenced: set[str] = set()
        self._has_new_urgent_call = False

    def follow(self, update: BoardUpdate) -> None:
        """Notes an urgent call, which sounds as it arrives: that may be before its alert."""
        self._has_new_urgent_call |= bool(update.urgent)

    def silence(self, emergency: Alert, alerts: Sequence[Alert]) -> None:
        """Silences one emergency at this position. It stays among the alerts until it is over."""
        self._silenced = (self._silenced & {alert.key for alert in alerts}) | {emergency.key}

    def take_over_from(self, old: "AlertTones") -> None:
        self._known, self._silenced = old._known, old._silenced

    def is_ringing(self, alert: Alert) -> bool:
        return alert.severity is Severity.EMERGENCY and alert.key not in self._silenced

    def take_due(self, alerts: Sequence[Alert], now: Instant) -> Severity | None:
        """Returns the loudest tone that these alerts call for now, and counts it as sounded."""
        known, self._known = self._known, {(alert.kind, alert.key) for alert in alerts}
        fresh = (alert for alert in alerts if (alert.kind, alert.key) not in known)
        due = {alert.severity for alert in fresh if alert.kind != URGENT_WAITING}
        due |= self._repeating(alerts, now)
        if self._has_new_urgent_call:
            due.add(Severity.URGENT)
            self._has_new_urgent_call = False
        due.discard(Severity.NOTICE)
        if loudest := next((severity for severity in Severity if severity in due), None):
            self._sounded_at = now
        return loudest

    def _repeating(self, alerts: Sequence[Alert], now: Instant) -> set[Severity]:
        quiet_ms = abs(now - self._sounded_at)
        repeat_ms = self._board.rulebook.rules.repeat_seconds * SECOND_MS
        limits = {Severity.EMERGENCY: SIREN_REPEATS_MS, Severity.URGENT: repeat_ms}
        return {
            alert.severity
            for alert in alerts
            if 0 < limits.get(alert.severity, 0) <= quiet_ms and alert.key not in self._silenced
        }
