"""The middle of the dispatch screen: pending calls, active calls, and the selected one."""

from functools import partial

from PySide6.QtCore import QPoint, Signal
from PySide6.QtWidgets import QFrame, QWidget

from cadfallback.agency.entries import DISCIPLINES
from ui.desktop.board.call_actions import CallActions, send_unit
from ui.desktop.board.call_detail import CallDetail
from ui.desktop.board.call_list import CallList
from ui.desktop.board.list_splitter import ListSplitter
from ui.desktop.console import Console
from ui.desktop.parts.menus import pop_up
from ui.desktop.parts.widgets import Label, OneLine, button, column, fill, row, rule


class CallsPanel(QFrame):
    filtered = Signal(str)

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self.discipline = ""
        self.pending = CallList(console, "Pending calls", "No calls are waiting. F2 starts a card.")
        self.active = CallList(console, "Active calls", "Drag a unit onto a call to dispatch it.")
        self.detail = CallDetail(console, "Select a call to see everything about it.")
        self._pending_count, self._active_count = OneLine("", "quiet"), OneLine("", "quiet")
        self.filters = {
            name: button(label, partial(self.show_only, name), "link")
            for name, label in {"": "All", **DISCIPLINES}.items()
        }
        self._splitter = ListSplitter(self.pending, self.active)
        self._lay_out()
        for calls in (self.pending, self.active):
            calls.chosen.connect(console.select)
            calls.menu_wanted.connect(self._pop_up_actions)
            calls.unit_dropped.connect(self._on_drop)
        console.changed.connect(self._show_calls)
        # On the tick, to keep laying out again off the path from Enter to the board.
        console.ticked.connect(self._splitter.share_room)
        console.selected.connect(self._on_select)
        self.show_only("")

    def _lay_out(self) -> None:
        for name, chooser in self.filters.items():
            chooser.setCheckable(True)
            chooser.setAccessibleName(f"Show {DISCIPLINES.get(name, 'all')} calls and units")
        pending = row(
            *(
                Label("Pending", "title"),
                self._pending_count,
                row(*self.filters.values(), spacing=1),
            ),
            grow=[self._pending_count],
        )
        active = row(Label("Active", "title"), self._active_count, grow=[self._active_count])
        splitter = self._splitter
        for part in (
            column(pending, self.pending, spacing=3, grow=[self.pending]),
            column(rule(), active, self.active, spacing=3, grow=[self.active]),
            column(rule(), self.detail, grow=[self.detail]),
        ):
            splitter.addWidget(fill(QWidget(), part))
        splitter.setSizes([3300, 2600, 4100])
        fill(self, column(splitter), "panel", (12, 8))

    def show_only(self, discipline: str) -> None:
        self.discipline = discipline
        for name, chooser in self.filters.items():
            chooser.setChecked(name == discipline)
        self._show_calls()
        self.filtered.emit(discipline)

    def take_focus(self) -> None:
        """The pending list, and from there the active one."""
        to_active = self.pending.hasFocus() or not self.pending.keys
        (self.active if to_active else self.pending).take_focus()

    def _show_calls(self) -> None:
        board = self._console.board
        pending, active = board.pending(self.discipline), board.active(self.discipline)
        self.pending.show_calls(pending)
        self.active.show_calls(active)
        all_active = len(board.active())
        _count(self._pending_count, len(pending), len(board.calls) - all_active)
        _count(self._active_count, len(active), all_active)

    def _on_select(self, call_id: str) -> None:
        self.pending.mark(call_id, scroll=True)
        self.active.mark(call_id, scroll=True)
        self.detail.show_call(call_id)

    def _on_drop(self, call_id: str, name: str) -> None:
        send_unit(self._console, call_id, name)

    def _pop_up_actions(self, call_id: str, at: QPoint) -> None:
        pop_up(self, at, CallActions(self._console, self._console.desk.call(call_id)).build_all)


def _count(label: Label, shown: int, total: int) -> None:
    """A filter must not let anyone forget the calls that it hides."""
    label.say(str(shown) if shown == total else f"{shown} shown, {total - shown} filtered out")
