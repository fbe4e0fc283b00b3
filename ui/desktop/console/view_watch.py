"""Audits the closed calls in a view, once they have been on the screen long enough to read."""

from typing import Final

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from cadfallback.dispatch.calls.disclosure import ViewAudit
from cadfallback.dispatch.model.call import Call
from ui.desktop.console.live_board import LiveBoard

DWELL_MS: Final = 1000

_RETRY_MS: Final = 30_000


class ViewWatch(QTimer):
    """Waits for a view to stay the same, to leave out a half-typed search and rows passed over."""

    def __init__(self, live: LiveBoard, view: QWidget) -> None:
        super().__init__(view, singleShot=True)
        self._audit, self._view = ViewAudit(live.context), view
        self._timed: str | None = None
        self.timeout.connect(self._record)
        live.stopped.connect(self.stop)

    def show_call(self, call: Call | None) -> None:
        self._audit.show_call(call)
        self._wait()

    def show_list(self, where: str, words: str = "") -> None:
        self._audit.show_list(where, words)
        self._wait()

    def _wait(self) -> None:
        is_another, self._timed = self._audit.subject != self._timed, self._audit.subject
        if (is_another or not self.isActive()) and self._audit.is_due():
            self.start(DWELL_MS)

    def _record(self) -> None:
        if self._view.isVisible() and not self._audit.record():
            self.start(_RETRY_MS)
