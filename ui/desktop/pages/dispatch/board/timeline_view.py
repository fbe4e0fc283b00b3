"""Which of the selected call's lines are listed, in which order, and the button that chooses."""

from functools import partial

from cadfallback.dispatch.calls.timeline import Timeline
from cadfallback.dispatch.derived.assignment_state import UNIT_CHANGES
from cadfallback.dispatch.model.call import Call, TimelineEntry
from cadfallback.wording import counted
from ui.desktop.console.console import Console
from ui.desktop.console.preferences import change_preferences, read_preferences
from ui.desktop.pages.dispatch.board.timeline_list import TimelineList
from ui.desktop.widgets.controls import set_tone
from ui.desktop.widgets.menus import Menu, menu_button


class TimelineView:
    def __init__(self, console: Console, lines: TimelineList) -> None:
        self._console, self._list = console, lines
        self._call: Call | None = None
        self._timeline = Timeline("")
        self._shown: dict[str, TimelineEntry] = {}
        self._preferences = read_preferences(console.context.folder)
        self.button = menu_button("", self._build_menu, "link")
        self.button.setAccessibleName("Lines to show")
        console.live.notes_read.connect(self._name_button)
        self._name_button()

    def show_call(self, call: Call, *, afresh: bool = False) -> None:
        is_another = afresh or self._call is None or self._call.id != call.id
        self._call = call
        if self._timeline.call_id != call.id:
            self._timeline = Timeline(call.id)
        known = len(self._timeline.entries)
        if self._timeline.follow(self._console.context) < known or is_another:
            self._shown, known = {}, 0
        added = self._timeline.entries[known:]
        if self._preferences.notes_only:
            history = self._console.context.call_history(call.id)
            added = [e for e in added if not isinstance(history.get(e.id).change, UNIT_CHANGES)]
        self._shown.update((entry.id, entry) for entry in added)
        self._list.is_newest_first = self._preferences.newest_first
        self._list.show_entries(self._shown, self._unread(), is_another_call=is_another)
        self._name_button()

    @property
    def latest(self) -> list[TimelineEntry]:
        """The last lines, whether or not they are listed."""
        return self._timeline.entries[-12:]

    def _unread(self) -> list[str]:
        call = self._call
        is_live = call and (call.is_open or call.unacknowledged)
        return self._console.live.read_notes.unread(call) if call and is_live else []

    def _name_button(self) -> None:
        """Names what is listed, or counts the unread notes if some are out of view."""
        unread = self._unread()
        is_behind = len(self._list.in_view(unread[-40:])) < len(unread)
        what = "Notes" if self._preferences.notes_only else "All"
        order = " ↑" if self._preferences.newest_first else ""
        self.button.setText(f"{len(unread)} unread ▾" if is_behind else f"{what}{order} ▾")
        set_tone(self.button, "alert" if is_behind else "")

    def _build_menu(self, menu: Menu) -> None:
        for field, choices in (
            ("notes_only", {False: "All lines", True: "Notes, without the units' statuses"}),
            ("newest_first", {False: "Oldest first", True: "Newest first"}),
        ):
            for value, text in choices.items():
                tick = "✓ " if getattr(self._preferences, field) == value else "    "
                menu.item(f"{tick}{text}", partial(self._choose, field, value))
            menu.addSeparator()
        if (call := self._call) and (unread := self._unread()):
            text = f"Mark {counted(len(unread), 'note')} read"
            menu.item(text, partial(self._mark_read, call, unread))

    def _choose(self, field: str, value: bool) -> None:
        self._preferences = change_preferences(self._console.context.folder, **{field: value})
        if self._call is not None:
            self.show_call(self._call, afresh=True)

    def _mark_read(self, call: Call, unread: list[str]) -> None:
        """Marks those that the menu counted. One that has come since stays unread."""
        live = self._console.live
        if live.read_notes.mark(live.board.calls.get(call.id, call), unread):
            live.notes_read.emit()
        if self._call is not None:
            self.show_call(self._call, afresh=True)
