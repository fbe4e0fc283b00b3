"""The middle of the dispatch screen: pending calls, active calls, and the selected one."""

from functools import partial
from itertools import islice

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QStackedWidget, QWidget

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.dispatch.board.board import MINE, BoardUpdate
from cadfallback.wording import counted
from ui.desktop.actions.call_actions import pop_up_call_menu, send_unit
from ui.desktop.console.conflict_watch import ConflictWatch
from ui.desktop.console.console import Console
from ui.desktop.pages.dispatch.board.call_detail import CallDetail
from ui.desktop.pages.dispatch.board.call_list import CallList
from ui.desktop.pages.dispatch.board.conflicts_panel import ConflictsPanel
from ui.desktop.pages.dispatch.board.list_splitter import ListSplitter
from ui.desktop.pages.dispatch.board.seen_watch import SeenWatch
from ui.desktop.widgets.containing import contained
from ui.desktop.widgets.controls import Label, OneLine, button, column, fill, row, rule, set_tone
from ui.desktop.widgets.rows import ROW_HEIGHT
from ui.desktop.widgets.theme import theme


class CallsPanel(QFrame):
    filtered = Signal(str)
    call_requested = Signal(str)

    def __init__(self, console: Console, watch: ConflictWatch) -> None:
        super().__init__()
        self._console = console
        self._watch = watch
        self.discipline = ""
        self._is_detail_old = False
        self._all_pending = -1
        self.pending = CallList(
            console.live, "Pending calls", "No calls are waiting. F2 starts a card."
        )
        self.active = CallList(console.live, "Active calls", "")
        self.detail = CallDetail(console, "Select a call to see everything about it.")
        self.conflicts: ConflictsPanel | None = None
        self.conflicts_link = button("Conflicts", self._toggle_conflicts, "link")
        self._lower = QStackedWidget()
        self.pending_count, self._active_count = OneLine("", "quiet"), OneLine("", "quiet")
        self.filters = {
            name: button(label, partial(self.show_only, name), "link")
            for name, label in {"": "All", MINE: "Mine", **DISCIPLINES}.items()
        }
        self._splitter = ListSplitter(self.pending, self.active)
        self._lay_out()
        for calls in (self.pending, self.active):
            calls.chosen.connect(console.selection.select)
            calls.chosen.connect(self.close_conflicts)
            calls.menu_requested.connect(partial(pop_up_call_menu, console, self))
            calls.unit_dropped.connect(partial(send_unit, console))
        console.live.changed.connect(self._on_update)
        # On the tick, to keep laying out again off the path from Enter to the board.
        console.live.ticked.connect(self._splitter.share_room)
        console.selection.changed.connect(self._on_select)
        SeenWatch(console.live, console.selection, self.detail)
        for calls in (self.pending, self.active):
            console.live.notes_read.connect(calls.review)
        self.pending.verticalScrollBar().valueChanged.connect(self._count_pending)
        console.live.ticked.connect(self._show_urgent)
        console.live.ticked.connect(self._count_pending)
        self.detail.follow(watch)
        self.detail.conflict_requested.connect(self._open_conflicts)
        watch.changed.connect(self._mark_conflicts)
        self._is_scoped = False
        console.live.changed.connect(self._follow_job)
        console.live.role_changed.connect(self._follow_role)
        self.show_only("")
        self._follow_job()
        self._follow_role()

    def _lay_out(self) -> None:
        for chooser in self.filters.values():
            chooser.setCheckable(True)
            chooser.setAccessibleName(f"Calls and units to show: {chooser.text()}")
        pending = row(
            *(
                Label("Pending", "title"),
                self.pending_count,
                row(*self.filters.values(), spacing=1),
            ),
            grow=[self.pending_count],
        )
        self.conflicts_link.setCheckable(True)
        count = self._active_count
        active = row(Label("Active", "title"), count, self.conflicts_link, grow=[count])
        self._lower.addWidget(self.detail)
        splitter = self._splitter
        for part in (
            column(pending, self.pending, spacing=3, grow=[self.pending]),
            column(rule(), active, self.active, spacing=3, grow=[self.active]),
            column(rule(), self._lower, grow=[self._lower]),
        ):
            splitter.addWidget(fill(QWidget(), part))
        splitter.setSizes([3200, 2500, 4300])
        fill(self, column(splitter), "panel", (12, 8))

    def show_only(self, discipline: str) -> None:
        self.discipline = discipline
        for name, chooser in self.filters.items():
            chooser.setChecked(name == discipline)
        with contained():
            self._show_calls()
        self.filtered.emit(discipline)

    def _follow_job(self) -> None:
        """Starts a position that dispatches only some disciplines or zones with those in view."""
        is_scoped = bool(self._console.board.position.scope)
        self.filters[MINE].setVisible(is_scoped)
        if is_scoped != self._is_scoped:
            self._is_scoped = is_scoped
            self.show_only(MINE if is_scoped else "")

    def _follow_role(self) -> None:
        self.active.when_empty = (
            "Drag a unit onto a call to dispatch it."
            if self._console.live.may_dispatch
            else "A call shows here once a dispatcher has sent units to it."
        )
        self.active.redraw()

    def take_focus(self) -> None:
        """Moves the focus to the pending list, or from there to the active one."""
        to_active = self.pending.hasFocus() or not self.pending.keys
        (self.active if to_active else self.pending).take_focus()

    def go_to_conflicts(self, key: str = "") -> None:
        self._open_conflicts(key).take_focus()

    def close_conflicts(self) -> None:
        if self.conflicts is not None:
            self.conflicts.give_focus_back()
        self._lower.setCurrentWidget(self.detail)
        self.conflicts_link.setChecked(False)

    def _open_conflicts(self, key: str) -> ConflictsPanel:
        """Shows the conflicts in the selected call's place, so that all else stays in view."""
        if self.conflicts is None:
            self.conflicts = ConflictsPanel(self._console, self._watch)
            self.conflicts.closed.connect(self.close_conflicts)
            self.conflicts.call_requested.connect(self.call_requested)
            self._lower.addWidget(self.conflicts)
        self._lower.setCurrentWidget(self.conflicts)
        self.conflicts_link.setChecked(True)
        self.conflicts.begin(key)
        return self.conflicts

    def _toggle_conflicts(self) -> None:
        if self.conflicts_link.isChecked():
            self._open_conflicts("")
        else:
            self.close_conflicts()

    def _mark_conflicts(self) -> None:
        count = len(self._watch.conflicts)
        self.conflicts_link.setText(f"▲ {counted(count, 'conflict')}" if count else "Conflicts")
        set_tone(self.conflicts_link, "alert" if count else "")
        for calls in (self.pending, self.active):
            calls.mark_conflicts(self._watch.call_ids)

    def _on_update(self, update: BoardUpdate) -> None:
        selected = self._console.selection.call_id
        self._is_detail_old |= update.lists or update.concerns(selected)
        self._console.live.after_paint.add(self._show_selected)
        # A filter goes by the units that are on a call, too.
        if update.lists or update.has_moved or (self.discipline and update.units):
            self._show_calls()
        else:
            calls = self._console.board.calls
            changed = {key: calls[key] for key in update.calls or () if key in calls}
            self.pending.replace_rows(changed)
            self.active.replace_rows(changed)

    def _show_selected(self) -> None:
        """Shows the selected call, whose text may need laying out, after the lists are painted."""
        is_old, self._is_detail_old = self._is_detail_old, False
        if is_old or not self._is_detailed(self._console.selection.call_id):
            self.detail.show_call(self._console.selection.call_id)
        else:
            self.detail.show_surroundings()

    def _show_calls(self) -> None:
        board = self._console.board
        total = len(board.calls) - len(board.active())
        has_pending_changed = self.pending.show_calls(board.pending(self.discipline))
        self.active.show_calls(board.active(self.discipline))
        _count(self._active_count, len(self.active.keys), len(board.calls) - total)
        if has_pending_changed or total != self._all_pending:
            self._all_pending = total
            self._show_urgent()
            self._count_pending()

    def _count_pending(self) -> None:
        pending = self.pending
        if above := self._urgent_above():
            self.pending_count.say(f"▲ {above} urgent above", "danger")
        elif below := self._urgent_below():
            self.pending_count.say(f"{len(pending.keys)}, ▼ {below} urgent below", "danger")
        else:
            _count(self.pending_count, len(pending.keys), self._all_pending)

    def _urgent_above(self) -> int:
        """Counts the pending calls that may be urgent, and are scrolled out of view."""
        height = theme().px(ROW_HEIGHT)
        hidden = (self.pending.verticalScrollBar().value() + height // 2) // height
        above = islice(self.pending.items.values(), hidden)
        return sum(map(self._console.board.rulebook.may_be_urgent, above))

    def _urgent_below(self) -> int:
        pending, height = self.pending, theme().px(ROW_HEIGHT)
        bottom = pending.verticalScrollBar().value() + pending.viewport().height()
        below = islice(pending.items.values(), (bottom + height // 2) // height, None)
        return sum(map(self._console.board.rulebook.may_be_urgent, below))

    def _show_urgent(self) -> None:
        """Scrolls back up to the urgent calls, unless the operator is working down the list."""
        if self._urgent_above() and not (self.pending.hasFocus() or self.pending.underMouse()):
            self.pending.scrollToTop()

    def _on_select(self, call_id: str) -> None:
        self.pending.mark(call_id, scroll=True)
        self.active.mark(call_id, scroll=True)
        self._show_urgent()
        self._console.live.after_paint.add(self._show_selected)

    def _is_detailed(self, call_id: str) -> bool:
        return self.detail.call is not None and self.detail.call.id == call_id


def _count(label: Label, shown: int, total: int) -> None:
    """Shows a list's count, with how many the filter hides, so that nobody forgets those."""
    label.say(str(shown) if shown == total else f"{shown} shown, {total - shown} filtered out")
