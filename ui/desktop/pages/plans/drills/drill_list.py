"""Starting, joining and ending a drill, and those that there have been."""

from collections.abc import Sequence
from functools import partial
from typing import Final

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from cadfallback.clock import MINUTE_MS
from cadfallback.directory.contacts import directory_of, search
from cadfallback.directory.records import STAFF
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.drills import attendance, running
from cadfallback.drills.attendance import who_took_part
from cadfallback.drills.drill import Drill, drills_of
from cadfallback.drills.records import DRILL_KINDS
from ui.desktop.actions.outage_actions import DRILLS, ask_to_end_drill
from ui.desktop.alerts.drill_band import REAL_OUTAGE
from ui.desktop.console.console import Console
from ui.desktop.console.navigation import BoardSwitch
from ui.desktop.pages.plans.drills.doubt_box import DoubtBox
from ui.desktop.pages.plans.drills.feed_box import FeedBox
from ui.desktop.pages.sections.entry_form import EntryFields, EntryForm
from ui.desktop.pages.sections.section import Section
from ui.desktop.pages.sections.table import TableSection
from ui.desktop.widgets.controls import button, choice_of, fill, line_edit, row
from ui.desktop.widgets.menus import Menu, menu_button
from ui.desktop.widgets.suggestions import Suggester, Suggestion

_JUST_MS: Final = 10 * MINUTE_MS
_HEADINGS: Final = ("No.", "When", "Name", "Kind", "Shift", "State", "Who took part")
_EMPTY: Final = "There has been no drill.\nName one below, and start it."
_NONE_IS_ON: Final = "A drill starts with a clean board, and each position is asked to join it."


class DrillList(TableSection[Drill]):
    score_requested = Signal(object)

    def __init__(self, console: Console) -> None:
        super().__init__(console, DRILLS, _HEADINGS, _EMPTY)
        self._scored = ""
        self.join = button(
            "Join the drill", lambda: console.navigation.switch_requested.emit(BoardSwitch(True))
        )
        self.leave = button(REAL_OUTAGE, lambda: console.attempt(running.leave_for_real))
        self.end = button("End the drill…", lambda: ask_to_end_drill(console))
        fields: EntryFields = {"Name": 3, "Kind": choice_of("Kind", DRILL_KINDS), "Shift": 2}
        self.start = EntryForm(console, "Start the drill", fields, self._start)
        self.start.edit("Name").setPlaceholderText("Such as March nights")
        self.feed, self.doubts, self.people = (
            FeedBox(console),
            DoubtBox(console),
            AttendanceBox(console),
        )
        self.sheet = self._row_button("Score sheet", self.score_requested.emit)
        self.grid.activated.connect(self.sheet.click)
        self._of_chosen = fill(QWidget(), row(self.people, self.sheet, grow=[self.people]))
        below = self._of_chosen, self.doubts, self.start, self.feed
        self._lay_out(*below, beside=[self.join, self.leave, self.end])

    def read(self) -> dict[str, Drill]:
        drills, now = drills_of(self._agency), self._context.now()
        on = next((drill for drill in drills if drill.is_on(now)), None)
        self.lead.say(
            f"“{on.name}” is on, since {self._time(on.started_at)}." if on else _NONE_IS_ON
        )
        self.join.setVisible(on is not None and not self._context.drill)
        for widget in (self.leave, self.end, self.feed):
            widget.setVisible(on is not None)
        self._of_chosen.setVisible(bool(drills))
        self.start.setVisible(on is None)
        self.feed.follow(on)
        self.doubts.load()
        self._score_if_just_ended(drills[-1:])
        return {drill.key: drill for drill in reversed(drills)}

    def texts(self, item: Drill) -> Sequence[str]:
        return (
            *(str(item.outage.number), item.outage.span_text(self._console.live.zone), item.name),
            *(item.kind_text, item.named.shift, item.state_text(self._context.now())),
            ", ".join(who_took_part(self._agency, item)),
        )

    def _score_if_just_ended(self, last: Sequence[Drill]) -> None:
        """Opens a drill's score sheet once, and only at the position that ended it."""
        context = self._context
        for drill in last if context.drill else ():
            is_ours = drill.named.ended_where == context.position_code
            if (
                is_ours
                and drill.key != self._scored
                and context.now() - (drill.ended_at or 0) < _JUST_MS
            ):
                self._scored = drill.key
                self.score_requested.emit(drill)

    def _on_selection(self) -> None:
        super()._on_selection()
        self.people.follow(self.chosen)

    def _start(self, context: Context, name: str, kind: str, shift: str) -> Outcome:
        outcome = running.start_drill(context, name, kind, shift)
        if context.drill:
            self.refresh()
            self.grid.selectRow(0)
        else:
            self._console.navigation.switch_requested.emit(BoardSwitch(True, section=DRILLS))
        return outcome


class AttendanceBox(Section):
    """Records who took part in the selected drill."""

    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self._drill: Drill | None = None
        self.names = line_edit("Who took part", "Who took part: a name, or several with commas")
        self._suggester = Suggester(self.names, self._staff)
        self.names.returnPressed.connect(self._add)
        add, remove = button("Add", self._add), menu_button("Take off", self._offer_names)
        fill(self, row(self.names, add, remove, grow=[self.names]))

    def follow(self, drill: Drill | None) -> None:
        self._drill = drill

    def _add(self) -> None:
        self._suggester.take_highlighted()
        names, drill = self.names.text(), self._drill
        if self._console.attempt(
            lambda context: attendance.record_attendance(context, names, drill)
        ):
            self.names.clear()

    def _offer_names(self, menu: Menu) -> None:
        drill, console = self._drill, self._console
        if drill is None or not (names := attendance.who_took_part(console.context.agency, drill)):
            menu.remark("No name is on the selected drill")
            return
        for name in names:
            strike = partial(attendance.strike_attendance, name=name, drill=drill)
            menu.item(name, partial(console.attempt, strike))

    def _staff(self, typed: str) -> list[Suggestion]:
        """Suggests staff names as in the directory, since readiness counts only those."""
        staff = [one for one in directory_of(self._agency) if one.kind == STAFF]
        found = search(staff, typed) if typed.strip() else []
        # A semicolon keeps `Sample, Lee` one name.
        return [Suggestion(one.name, one.name + ";" * ("," in one.name)) for one in found]
