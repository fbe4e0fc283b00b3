"""The pending calls and the active ones, each with a count of what is out of sight."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QWidget

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.dispatch.board.board import MINE, BoardUpdate
from cadfallback.dispatch.model.call import Call
from cadfallback.wording import counted
from ui.desktop.actions.call_actions import pop_up_call_menu, send_unit
from ui.desktop.console.conflict_watch import ConflictWatch
from ui.desktop.console.console import Console
from ui.desktop.pages.dispatch.board.call_list import CallList
from ui.desktop.pages.dispatch.board.conflicts_panel import ConflictsPanel
from ui.desktop.pages.dispatch.board.list_splitter import ListSplitter
from ui.desktop.pages.dispatch.board.row_proposals import RowProposals
from ui.desktop.pages.dispatch.board.selected_panel import SelectedPanel
from ui.desktop.widgets.containing import contained
from ui.desktop.widgets.controls import Label, OneLine, button, column, fill, row, set_tone
from ui.desktop.widgets.theme import theme


class CallsPanel(QFrame):
    """Shows the two lists. It makes the selected call's panel too, for the page to place."""

    filtered = Signal(str)

    def __init__(self, console: Console, watch: ConflictWatch) -> None:
        super().__init__()
        self._console = console
        self._watch = watch
        self.discipline = ""
        self.pending = CallList(
            console.live, "Pending calls", "No calls are waiting. F2 starts a card."
        )
        self.active = CallList(console.live, "Active calls", "")
        self.selected = SelectedPanel(console, watch)
        self.detail = self.selected.detail
        self.conflicts_link = button("Conflicts", self._toggle_conflicts, "link")
        self.fold_link = button("", look="link")
        self.windows_link = button("", look="link")
        self.windows_link.hide()
        self.pending_count, self.active_count = OneLine("", "quiet"), OneLine("", "quiet")
        self.filters = {
            name: button(label, partial(self.show_only, name), "link")
            for name, label in {"": "All", MINE: "Mine", **DISCIPLINES}.items()
        }
        self.splitter = ListSplitter(self.pending, self.active)
        self._is_scoped = False
        self._lay_out()
        self._connect()
        self.show_only("")
        self._follow_job()
        self._follow_role()

    @property
    def conflicts(self) -> ConflictsPanel | None:
        return self.selected.conflicts

    def _lay_out(self) -> None:
        for chooser in self.filters.values():
            chooser.setCheckable(True)
            chooser.setAccessibleName(f"Calls and units to show: {chooser.text()}")
        self.conflicts_link.setCheckable(True)
        filters = row(*self.filters.values(), spacing=1)
        others = row(self.windows_link, self.fold_link, self.conflicts_link)
        for title, count, links, calls in (
            ("Pending", self.pending_count, filters, self.pending),
            ("Active", self.active_count, others, self.active),
        ):
            heading = row(Label(title, "title"), count, links, grow=[count])
            heading.setContentsMargins(6, 0, 0, 0)
            self.splitter.addWidget(
                fill(QWidget(), column(heading, calls, spacing=0, grow=[calls]))
            )
        self.splitter.setSizes([5000, 5000])
        fill(self, column(self.splitter), "panel", (3, 3))
        self.setMinimumWidth(theme().px(480))

    def _connect(self) -> None:
        console, live = self._console, self._console.live
        for calls in (self.pending, self.active):
            calls.chosen.connect(console.selection.select)
            calls.chosen.connect(self.selected.close_conflicts)
            calls.menu_requested.connect(partial(pop_up_call_menu, console, self))
            calls.unit_dropped.connect(partial(send_unit, console))
            live.notes_read.connect(calls.review)
            live.after_paint.follow(calls.verticalScrollBar().valueChanged, self._count)
        live.changed.connect(self._on_update)
        live.changed.connect(self._follow_job)
        live.role_changed.connect(self._follow_role)
        live.ticked.connect(self.splitter.watch_pointer)
        # After the paint, to keep laying out again off the path from Enter to the board.
        for signal in (live.ticked, self.filtered, self.splitter.resized):
            live.after_paint.follow(signal, self._fit)
        live.after_paint.follow(live.notes_read, self._count)
        console.selection.changed.connect(self._on_select)
        self.selected.conflicts_shown.connect(self.conflicts_link.setChecked)
        self._watch.changed.connect(self._mark_conflicts)
        RowProposals(live, self.pending)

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

    def mark_alerts(self, by_call: Mapping[str, str], by_unit: Mapping[str, str]) -> None:
        if by_call != self.active.tags:
            self._console.live.after_paint.add(self._count)
        for calls in (self.pending, self.active):
            calls.mark_alerts(by_call)
        self.active.mark_units(by_unit)
        self.detail.units.mark_alerts(by_unit)

    def _toggle_conflicts(self) -> None:
        if self.conflicts_link.isChecked():
            self.selected.open_conflicts()
        else:
            self.selected.close_conflicts()

    def _mark_conflicts(self) -> None:
        count = len(self._watch.conflicts)
        self.conflicts_link.setText(f"▲ {counted(count, 'conflict')}" if count else "Conflicts")
        set_tone(self.conflicts_link, "alert" if count else "")
        for calls in (self.pending, self.active):
            calls.mark_conflicts(self._watch.call_ids)

    def _on_update(self, update: BoardUpdate) -> None:
        # A filter goes by the units that are on a call, too.
        if update.lists or update.has_moved or (self.discipline and update.units):
            self._show_calls()
            self._console.live.after_paint.add(self._fit)
        else:
            calls = self._console.board.calls
            changed = {key: calls[key] for key in update.calls or () if key in calls}
            self.pending.replace_rows(changed)
            self.active.replace_rows(changed)

    def _show_calls(self) -> None:
        board = self._console.board
        if self.pending.show_calls(board.pending(self.discipline)):
            self._show_urgent()
        self.active.show_calls(board.active(self.discipline))

    def _fit(self) -> None:
        self.splitter.share_room()
        self._show_urgent()
        self._count()

    def _count(self) -> None:
        board = self._console.board
        self.pending_count.say(*self._count_of(self.pending, board.pending()))
        self.active_count.say(*self._count_of(self.active, board.active()))

    def _count_of(self, calls: CallList, unfiltered: Sequence[Call]) -> tuple[str, str]:
        """Counts a list, and what scrolling or the filter hides, so that nobody forgets those."""
        above, below = calls.out_of_sight()
        left_out = [call for call in unfiltered if call.id not in calls.items] * bool(
            self.discipline
        )
        may_be_urgent = self._console.board.rulebook.may_be_urgent
        parts, tone = [f"{len(calls.keys)}{' shown' * bool(left_out)}"], ""
        for hidden, words in (
            (above, "▲ {} above"),
            (below, "▼ {} below"),
            (left_out, "{} filtered out"),
        ):
            changed, urgent = sum(map(calls.has_news, hidden)), sum(map(may_be_urgent, hidden))
            among = [f"{n} {what}" for n, what in ((changed, "changed"), (urgent, "urgent")) if n]
            if hidden:
                parts.append(words.format(len(hidden)) + f" ({', '.join(among)})" * bool(among))
            if hidden is not left_out and (changed or (urgent and calls is self.pending)):
                tone = "danger"
        return ", ".join(parts), tone or ("warning" if above or below else "")

    def _show_urgent(self) -> None:
        """Scrolls back up to the urgent calls, unless the operator is working down the list."""
        pending = self.pending
        if pending.verticalScrollBar().value() and not (pending.hasFocus() or pending.underMouse()):
            above, _ = pending.out_of_sight()
            if any(map(self._console.board.rulebook.may_be_urgent, above)):
                pending.scrollToTop()

    def _on_select(self, call_id: str) -> None:
        self.pending.mark(call_id, scroll=True)
        self.active.mark(call_id, scroll=True)
        self._show_urgent()
