"""Recording that a call and its notes have been on the screen."""

from typing import Final

from PySide6.QtCore import QTimer, Signal

from cadfallback.dispatch.call import Call
from ui.desktop.board.call_detail import CallDetail
from ui.desktop.console import Console

# What the arrow keys only pass over has not been seen.
DWELL_MS: Final = 400


class SeenWatch(QTimer):
    """A call counts as seen once it has been in view with every note that was unread."""

    notes_read = Signal()

    def __init__(self, console: Console, detail: CallDetail) -> None:
        super().__init__(detail, singleShot=True, interval=DWELL_MS)
        self._console, self._detail = console, detail
        self._call: Call | None = None
        self._top = 0
        self.timeout.connect(self._record)
        console.selected.connect(self._look_again)
        console.changed.connect(self._look_again)
        console.ticked.connect(self._look)
        console.stopped.connect(self.stop)
        detail.timeline.verticalScrollBar().valueChanged.connect(self._look)

    def _look_again(self) -> None:
        """Starts afresh only if the call in view is another, or has changed."""
        if self._detail.call is not self._call:
            self.stop()
        self._look()

    def _look(self) -> None:
        if not self.isActive() and self._is_in_view():
            self._call, self._top = self._detail.call, self._scrolled_to()
            self.start()

    def _scrolled_to(self) -> int:
        return self._detail.timeline.verticalScrollBar().value()

    def _is_in_view(self) -> bool:
        detail = self._detail
        is_open = detail.call is not None and detail.call.is_open
        return is_open and detail.isVisible() and not detail.window().isMinimized()

    def _record(self) -> None:
        call, notes = self._detail.call, self._console.read_notes
        if call is None or not self._is_in_view():
            return
        if call is not self._call or self._scrolled_to() != self._top:
            self._look()
            return
        if notes.mark(call, self._detail.timeline.in_view(notes.unread(call))):
            self.notes_read.emit()
        if not notes.unread(call):
            self._console.neighborhood.mark_seen(call.id)
