"""Records that a call and its notes have been on the screen."""

from typing import Final

from PySide6.QtCore import QTimer

from cadfallback.dispatch.model.call import Call
from ui.desktop.console.console import CallSelection
from ui.desktop.console.live_board import LiveBoard
from ui.desktop.pages.dispatch.board.call_detail import CallDetail
from ui.desktop.widgets.focus import is_in_view

# What the arrow keys only pass over has not been seen.
DWELL_MS: Final = 400
# Nobody was looking for a note that comes to the call already selected.
_UNASKED_DWELL_MS: Final = 8000


class SeenWatch(QTimer):
    """Marks a call as seen once it has been in view with every note that was unread."""

    def __init__(self, live: LiveBoard, selection: CallSelection, detail: CallDetail) -> None:
        super().__init__(detail, singleShot=True)
        self._live, self._detail = live, detail
        self._call: Call | None = None
        self._top = 0
        self.timeout.connect(self._record)
        live.after_paint.follow(selection.changed, self._wait)
        live.after_paint.follow(live.changed, self._wait_if_changed)
        live.ticked.connect(self._wait_if_changed)
        live.stopped.connect(self.stop)
        detail.timeline.verticalScrollBar().actionTriggered.connect(self._wait)

    def _wait(self) -> None:
        """Starts the wait for a call that the operator has turned to."""
        self._watch(DWELL_MS)

    def _wait_if_changed(self) -> None:
        """Starts the wait afresh only if the call in view is another, or has changed."""
        if self._detail.call is not self._call or not self.isActive():
            self._watch(_UNASKED_DWELL_MS)

    def _watch(self, dwell_ms: int) -> None:
        self.stop()
        if self._is_in_view():
            self._call, self._top = self._detail.call, self._scrolled_to()
            self.start(dwell_ms)

    def _scrolled_to(self) -> int:
        return self._detail.timeline.verticalScrollBar().value()

    def _is_in_view(self) -> bool:
        detail = self._detail
        has_changes = detail.call is not None and (
            detail.call.is_open or detail.call.unacknowledged
        )
        return bool(has_changes) and is_in_view(detail)

    def _record(self) -> None:
        call, notes = self._detail.call, self._live.read_notes
        if call is None or not self._is_in_view():
            return
        if call is not self._call or self._scrolled_to() != self._top:
            self._wait()
            return
        if notes.mark(call, self._detail.timeline.in_view(notes.unread(call))):
            self._live.notes_read.emit()
        if not notes.unread(call):
            self._live.peers.mark_seen(call.id)
