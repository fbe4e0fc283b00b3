"""The panel that shows the selected call, or the conflicts in its place."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QStackedWidget

from cadfallback.dispatch.board.board import BoardUpdate
from ui.desktop.console.conflict_watch import ConflictWatch
from ui.desktop.console.console import Console
from ui.desktop.console.view_watch import ViewWatch
from ui.desktop.pages.dispatch.board.call_detail import CallDetail
from ui.desktop.pages.dispatch.board.conflicts_panel import ConflictsPanel
from ui.desktop.pages.dispatch.board.seen_watch import SeenWatch
from ui.desktop.widgets.controls import column, fill
from ui.desktop.widgets.theme import theme


class _OpaqueStack(QStackedWidget):
    """Paints its own ground. Otherwise each change in it would paint all that is behind it too."""

    def __init__(self) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(theme().colors.panel))


class SelectedPanel(QFrame):
    call_requested = Signal(str)
    conflicts_shown = Signal(bool)

    def __init__(self, console: Console, watch: ConflictWatch) -> None:
        super().__init__()
        self._console, self._watch = console, watch
        self._is_detail_old = False
        self.detail = CallDetail(console, "Select a call to see everything about it.")
        self.conflicts: ConflictsPanel | None = None
        self._asked_id = ""
        self._audit = ViewWatch(console.live, self.detail)
        self._stack = _OpaqueStack()
        self._stack.addWidget(self.detail)
        fill(self, column(self._stack), "panel", (12, 4))
        console.live.changed.connect(self._on_update)
        console.live.after_paint.follow(console.selection.changed, self._show_selected)
        console.navigation.call_requested.connect(self._note_asked)
        SeenWatch(console.live, console.selection, self.detail)
        self.detail.follow(watch)
        self.detail.conflict_requested.connect(self.open_conflicts)

    def go_to_conflicts(self, key: str = "") -> None:
        self.open_conflicts(key).take_focus()

    def open_conflicts(self, key: str = "") -> ConflictsPanel:
        """Shows the conflicts in the selected call's place, so that all else stays in view."""
        if self.conflicts is None:
            self.conflicts = ConflictsPanel(self._console, self._watch)
            self.conflicts.closed.connect(self.close_conflicts)
            self.conflicts.call_requested.connect(self.call_requested)
            self._stack.addWidget(self.conflicts)
        self._stack.setCurrentWidget(self.conflicts)
        self.conflicts_shown.emit(True)
        self.conflicts.begin(key)
        return self.conflicts

    def close_conflicts(self) -> None:
        if self.conflicts is not None:
            self.conflicts.give_focus_back()
        self._stack.setCurrentWidget(self.detail)
        self.conflicts_shown.emit(False)

    def _note_asked(self, call_id: str) -> None:
        """Notes a call that was looked up: if it is closed, reading it is audited."""
        self._asked_id = call_id

    def _on_update(self, update: BoardUpdate) -> None:
        self._is_detail_old |= update.lists or update.concerns(self._console.selection.call_id)
        self._console.live.after_paint.add(self._show_selected)

    def _show_selected(self) -> None:
        """Shows the selected call, whose text may need laying out, after the lists are painted."""
        is_old, self._is_detail_old = self._is_detail_old, False
        call_id, shown = self._console.selection.call_id, self.detail.call
        if is_old or shown is None or shown.id != call_id:
            self.detail.show_call(call_id)
        else:
            self.detail.show_surroundings()
        self._audit.show_call(self.detail.call if call_id == self._asked_id else None)
