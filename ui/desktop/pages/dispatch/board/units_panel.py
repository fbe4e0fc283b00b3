"""The right of the dispatch screen: the units and the roll call."""

from collections import Counter

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QFrame

from cadfallback.commands.interpreter import carry_out_standard
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.unit import UnitStatus
from cadfallback.dispatch.units import duty
from cadfallback.dispatch.units.names import units_meant
from ui.desktop.actions.rule_actions import sound_emergency
from ui.desktop.actions.unit_actions import UnitActions
from ui.desktop.console.conflict_watch import ConflictWatch
from ui.desktop.console.console import Console
from ui.desktop.pages.dispatch.board.roll_call import RollCall
from ui.desktop.pages.dispatch.board.unit_list import UnitList
from ui.desktop.widgets.containing import contained
from ui.desktop.widgets.controls import Label, OneLine, column, fill, row
from ui.desktop.widgets.menus import Menu, menu_button, pop_up
from ui.desktop.widgets.theme import theme


class UnitsPanel(QFrame):
    def __init__(self, console: Console, watch: ConflictWatch) -> None:
        super().__init__()
        self._console = console
        self._discipline = ""
        self._available = 0
        self.units = UnitList(console.live)
        self.roll_call = RollCall(console)
        self._count = OneLine("", "quiet")
        more = menu_button("Units", self._build_menu, "link")
        heading = row(Label("Units", "title"), self._count, more, grow=[self._count])
        page = column(heading, self.roll_call, self.units, spacing=3, grow=[self.units])
        fill(self, page, "panel", (8, 8))
        heading.setContentsMargins(4, 0, 0, 0)
        self.setMinimumWidth(theme().px(262))
        self.units.menu_requested.connect(self._pop_up_actions)
        watch.changed.connect(lambda: self.units.mark_conflicts(watch.unit_names))
        console.live.changed.connect(self._on_update)
        self.show_only("")

    def show_only(self, discipline: str) -> None:
        self._discipline = discipline
        with contained():
            self._show_units()

    def ask_for_units(self) -> None:
        def add(context: Context, typed: str) -> Outcome:
            return duty.report_duty(context, units_meant(context, typed), UnitStatus.AVAILABLE)

        self._console.ask("Available units, with spaces between", "Add", add)

    def _on_update(self, update: BoardUpdate) -> None:
        shown, units = self.units.items, self._console.board.units
        if update.unit_names is None or update.lists:
            self._show_units()
        elif changed := {name: units[name] for name in update.unit_names if name in shown}:
            was = Counter(shown[name].status for name in changed)
            now = Counter(unit.status for unit in changed.values())
            self.units.replace_rows(changed)
            self._count_units(
                self._available - was[UnitStatus.AVAILABLE] + now[UnitStatus.AVAILABLE]
            )
            if UnitStatus.UNKNOWN in was + now:
                self.roll_call.show_units(list(shown.values()))

    def _show_units(self) -> None:
        units = self._console.board.units_for(self._discipline)
        self.units.show_units(units)
        self.roll_call.show_units(units)
        self._count_units([unit.status for unit in units].count(UnitStatus.AVAILABLE))

    def _count_units(self, available: int) -> None:
        self._available, total = available, len(self.units.keys)
        self._count.say(f"{available} of {total} available" if total else "")

    def _build_menu(self, menu: Menu) -> None:
        menu.item("Add units…", self.ask_for_units, "ON")
        menu.item("Add a mutual-aid unit…", self._ask_for_aid, "AID")
        menu.item("Start a shift…", self._ask_for_shift, "SHIFT")
        menu.item("Roll call of unknown units", self.roll_call.begin, "F7")
        menu.item("Start a new roll call of all units", self._roll_call_afresh, "ROLLCALL")
        menu.addSeparator()
        menu.item("Officer emergency", self.raise_emergency, "F12")

    def raise_emergency(self) -> None:
        """Raises an emergency and asks whose: a selected unit was chosen for something else."""
        sound_emergency(self._console)

    def _ask_for_aid(self) -> None:
        prompt = "Its name; its agency; its kind, such as engine"
        self._console.ask(
            prompt, "Add", lambda context, typed: carry_out_standard(context, f"AID {typed}")
        )

    def _ask_for_shift(self) -> None:
        prompt = "Supervisor in charge; the units on duty"
        self._console.ask(
            prompt, "Start", lambda context, typed: carry_out_standard(context, f"SHIFT {typed}")
        )

    def _roll_call_afresh(self) -> None:
        self._console.attempt(duty.forget_statuses)
        self.roll_call.begin()

    def _pop_up_actions(self, name: str, at: QPoint) -> None:
        pop_up(self, at, UnitActions(self._console, self.units.items[name]).build)
