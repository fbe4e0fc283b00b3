"""The boxes above the selected call: a change to pass on, and a conflict to settle."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QFrame

from cadfallback.dispatch.calls.acknowledging import (
    acknowledge_as_seen,
    all_that_is_new,
    what_is_new,
)
from cadfallback.dispatch.declarations.conflict import Conflict
from cadfallback.dispatch.model.call import Call
from cadfallback.wording import units_named
from ui.desktop.actions.news_actions import list_news
from ui.desktop.console.conflict_watch import ConflictWatch
from ui.desktop.console.console import Console
from ui.desktop.widgets.controls import OneLine, button, fill, row, set_tone
from ui.desktop.widgets.menus import Menu, pop_up
from ui.desktop.widgets.passage import Paragraph
from ui.desktop.widgets.theme import theme


class CallNotices:
    def __init__(self, console: Console, open_conflict: Callable[[str], object]) -> None:
        self._console, self._open_conflict = console, open_conflict
        self._call: Call | None = None
        self._watch: ConflictWatch | None = None
        self.change, self.conflict = Paragraph("strong"), OneLine("", "strong")
        self._acknowledge = button("", self._acknowledge_change, "link")
        change = row(self.change, self._acknowledge, grow=[self.change])
        resolve = button("Resolve", self._ask_for_conflict, "link")
        conflict = row(self.conflict, resolve, grow=[self.conflict])
        self.change_box = fill(QFrame(), change, "box", (8, 0))
        self.conflict_box = fill(QFrame(), conflict, "box", (8, 0))
        set_tone(self.change_box, "danger")
        set_tone(self.conflict_box, "warning")
        set_tone(self._acknowledge, "alert")
        self.change_box.hide()
        self.conflict_box.hide()

    def follow(self, watch: ConflictWatch) -> None:
        self._watch = watch
        watch.changed.connect(self._show_conflict)
        self._show_conflict()

    def follow_role(self) -> None:
        self._acknowledge.setVisible(self._console.live.may_dispatch)

    def show_call(self, call: Call, width: int) -> None:
        self._call = call
        self._show_conflict()
        is_current = call.has_units or call.id in self._console.board.closed_with_changes
        new = call.unacknowledged if is_current else None
        self.change_box.setVisible(new is not None)
        if new is not None:
            whom = f"Tell {units_named(new.units)}: " if new.units else ""
            self.change.say(f"▲ {whom}{what_is_new(call)}", "danger")
            self._acknowledge.setText("Read it all ▾" if all_that_is_new(call) else _told(call))
            # A crowded panel would otherwise squeeze it, and cut its first and last lines.
            room = width - self._acknowledge.sizeHint().width() - theme().px(30)
            self.change.setMinimumHeight(0)
            self.change.setMinimumHeight(self.change.heightForWidth(room))

    def _acknowledge_change(self) -> None:
        if (call := self._call) is None:
            return
        acknowledge = partial(self._console.attempt, partial(acknowledge_as_seen, seen=call))

        def build(menu: Menu) -> None:
            menu.item(_told(call), acknowledge, "ACK")
            list_news(menu, call)

        if all_that_is_new(call):
            link = self._acknowledge
            pop_up(link, link.mapToGlobal(link.rect().bottomLeft()), build)
        else:
            acknowledge()

    def _conflicts(self) -> list[Conflict]:
        return self._watch.about(self._call.id) if self._watch and self._call else []

    def _show_conflict(self) -> None:
        if conflicts := self._conflicts():
            count = f"{len(conflicts)} conflicts" if conflicts[1:] else "Conflict"
            self.conflict.say(f"▲ {count}: {conflicts[0].text}", "warning")
        self.conflict_box.setVisible(bool(conflicts))

    def _ask_for_conflict(self) -> None:
        if conflicts := self._conflicts():
            self._open_conflict(conflicts[0].key)


def _told(call: Call) -> str:
    return "I told the units" if call.has_units else "I have seen it"
