"""The alerts that concern this position, and when they sound."""

from typing import Final

from PySide6.QtCore import QObject, QTimer, Signal

from cadfallback.alerts import alerts_of, concerns_here
from cadfallback.dispatch.alerts.tones import AlertTones
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.declarations.alert import Alert
from cadfallback.errors import Problem
from ui.desktop.console.live_board import LiveBoard
from ui.shared.faults import report_bug

# The board is painted first: with 200 calls waiting, a listing takes as long as a command.
_AFTER_A_CHANGE_MS: Final = 30
_STALE: Final = "The timers are not running."


class AlertWatch(QObject):
    changed = Signal()
    sounded = Signal(str)
    """Carries a Severity."""

    def __init__(self, live: LiveBoard, parent: QObject) -> None:
        super().__init__(parent)
        self._live = live
        self.alerts: list[Alert] = []
        self.fault = ""
        """Why the alerts could not be listed, for as long as they cannot."""
        self.tones = AlertTones(live.board, live.now)
        self._timer = QTimer(self, singleShot=True, interval=_AFTER_A_CHANGE_MS)
        self._timer.timeout.connect(self.refresh)
        live.changed.connect(self._on_update)
        live.stopped.connect(self._timer.stop)
        live.ticked.connect(self.refresh)
        self._list()

    def silence(self, emergency: Alert) -> None:
        self.tones.silence(emergency, self.alerts)

    def refresh(self) -> None:
        self._timer.stop()
        before = self.fault, [(alert.key, alert.text) for alert in self.alerts]
        self._list()
        if (self.fault, [(alert.key, alert.text) for alert in self.alerts]) != before:
            self.changed.emit()
        if severity := self.tones.take_due(self.alerts, self._live.now):
            self.sounded.emit(severity)

    def _on_update(self, update: BoardUpdate) -> None:
        self.tones.follow(update)
        if update.lists and update.calls is not None:
            # An emergency is among the lists.
            self._live.after_paint.add(self.refresh)
        elif not self._timer.isActive():
            self._timer.start()

    def _list(self) -> None:
        live, board = self._live, self._live.board
        try:
            self.alerts = [a for a in alerts_of(board, live.now) if concerns_here(board, a)]
            self.fault = ""
        except Problem as problem:
            self.fault = f"{_STALE} {problem}"
        except Exception as error:
            self.fault = self.fault or f"{_STALE} {report_bug(live.context.folder, error)}"
