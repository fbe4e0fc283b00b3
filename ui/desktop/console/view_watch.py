"""Putting it on record when someone really looks at closed calls."""

from collections.abc import Callable
from functools import partial
from typing import Final

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from cadfallback.clock import HOUR_MS, Instant
from cadfallback.dispatch.calls.disclosure import record_listing, record_viewing
from cadfallback.dispatch.model.call import Call
from ui.desktop.console.console import Console

DWELL_MS: Final = 1000

_RETRY_MS: Final = 30_000


class ViewWatch(QTimer):
    """What the arrow keys only pass over is not looked at, and neither is a half-typed search."""

    def __init__(self, console: Console, view: QWidget) -> None:
        super().__init__(view, singleShot=True)
        self._console, self._view = console, view
        self._shown: tuple[str, Callable[[], bool]] | None = None
        self._recorded: dict[tuple[str, str], Instant] = {}
        self.timeout.connect(self._record)
        console.live.stopped.connect(self.stop)

    def show_call(self, call: Call | None) -> None:
        if call is None or call.is_open:
            self._shown = None
        else:
            self._watch(call.id, partial(record_viewing, self._console.context, call))

    def show_list(self, where: str, words: str = "") -> None:
        """A search that only adds to the last one's words is the same search."""
        words = words.strip()
        last = self._shown[0] if self._shown else ""
        is_same = last and words.startswith(last) and self._is_recorded(last)
        record = partial(record_listing, self._console.context, where, is_search=bool(words))
        self._watch(last if is_same else words, record)

    def _watch(self, key: str, record: Callable[[], bool]) -> None:
        is_another = self._shown is None or self._shown[0] != key
        self._shown = key, record
        if (is_another or not self.isActive()) and not self._is_recorded(key):
            self.start(DWELL_MS)

    def _is_recorded(self, key: str) -> bool:
        """For this operator, within the hour."""
        now = self._console.context.now()
        self._recorded = {k: at for k, at in self._recorded.items() if 0 <= now - at < HOUR_MS}
        return (self._console.context.agency.operator, key) in self._recorded

    def _record(self) -> None:
        if self._shown is None or not self._view.isVisible():
            return
        key, record = self._shown
        if self._is_recorded(key):
            return
        if record():
            self._recorded[self._console.context.agency.operator, key] = self._console.context.now()
        else:
            self.start(_RETRY_MS)
