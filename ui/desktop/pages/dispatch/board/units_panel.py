"""The right of the dispatch screen: the units, the roll call and the selected unit."""

from functools import partial
from typing import Final

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QFrame

from cadfallback.commands.interpreter import carry_out_standard
from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.unit import UnitStatus
from cadfallback.dispatch.model.unit_groups import FreeCount, Grouping
from cadfallback.dispatch.units import duty
from ui.desktop.actions.rule_actions import sound_emergency
from ui.desktop.actions.unit_actions import UnitActions
from ui.desktop.console.conflict_watch import ConflictWatch
from ui.desktop.console.console import Console
from ui.desktop.console.preferences import change_preferences, read_preferences
from ui.desktop.pages.dispatch.board.roll_call import RollCall
from ui.desktop.pages.dispatch.board.stations_line import StationsLine
from ui.desktop.pages.dispatch.board.unit_detail import UnitDetail
from ui.desktop.pages.dispatch.board.unit_facts import count_texts
from ui.desktop.pages.dispatch.board.unit_folds import FOLDS
from ui.desktop.pages.dispatch.board.unit_list import UnitList
from ui.desktop.widgets.containing import contained
from ui.desktop.widgets.controls import Label, OneLine, column, fill, row
from ui.desktop.widgets.line_button import LineButton
from ui.desktop.widgets.menus import Menu, menu_button, pop_up
from ui.desktop.widgets.row_pen import first_fitting
from ui.desktop.widgets.theme import theme
from ui.desktop.widgets.unit_chip import sign_key

_TILES: Final = "tiles"
_LIST: Final = "list"
_MOST_LISTED: Final = 20
"""An agency with more units of its own starts with tiles."""
_LEAST_FOR_A_SHIFT: Final = 5
"""So many going off duty at once are folded away, where fewer keep their places."""
_LEAST_WIDTH_FOR_ONE_FOOTER: Final = 470
_AMPLE_HEIGHT: Final = 1000


class UnitsPanel(QFrame):
    def __init__(self, console: Console, watch: ConflictWatch) -> None:
        super().__init__()
        self._console = console
        self._discipline = ""
        self._guest = ""
        """A unit that was selected while the filter hid it."""
        self._preferences = read_preferences(console.session.folder)
        self.units = UnitList(console.live)
        self.roll_call = RollCall(console)
        self.stations = StationsLine(console)
        self.detail = UnitDetail(console, self.units.stacks)
        self.folds = {
            status: LineButton(
                partial(self.units.toggle_fold, status),
                f"Click to show or hide them, or press F6 and {fold.key}",
            )
            for status, fold in FOLDS.items()
        }
        self._count = OneLine("", "quiet")
        self._view = menu_button("List", self._build_view_menu, "link")
        self._lay_out()
        self.roll_call.installEventFilter(self)
        self.units.menu_requested.connect(self._pop_up_actions)
        self.units.chosen.connect(console.unit_selection.select)
        self.units.folds_changed.connect(self._show_folds)
        watch.changed.connect(lambda: self.units.mark_conflicts(watch.unit_names))
        console.unit_selection.changed.connect(self._on_selection)
        console.live.changed.connect(self._on_update)
        self.show_only("")

    def _lay_out(self) -> None:
        more = menu_button("Units", self._build_menu, "link")
        title = row(Label("Units", "title"), self._count, grow=[self._count])
        heading = row(title, self._view, more, spacing=0, grow=[title])
        folds = row(*self.folds.values(), spacing=0, grow=list(self.folds.values()))
        folds.setStretch(0, 3)
        folds.setStretch(1, 2)
        for fold in self.folds.values():
            fold.hide()
        self._footer = column(folds, self.stations, spacing=0)
        parts = heading, self.roll_call, self.units, self._footer, self.detail
        fill(self, column(*parts, spacing=3, grow=[self.units]), "panel", (8, 8))
        heading.setContentsMargins(4, 0, 0, 0)
        self.setMinimumWidth(theme().px(262))

    def resizeEvent(self, event: QResizeEvent) -> None:
        is_wide, way = self.width() >= theme().px(_LEAST_WIDTH_FOR_ONE_FOOTER), QBoxLayout.Direction
        self._footer.setDirection(way.LeftToRight if is_wide else way.TopToBottom)
        for place in range(self._footer.count()):
            self._footer.setStretch(place, int(is_wide))
        self.detail.suit_room(is_ample=self.height() >= theme().px(_AMPLE_HEIGHT))
        self._count_units()

    def show_only(self, discipline: str) -> None:
        self._discipline, self._guest = discipline, ""
        self.units.folds.tidy()
        with contained():
            self._show_units()

    def ask_for_units(self) -> None:
        def add(context: Context, typed: str) -> Outcome:
            return carry_out_standard(context, f"ON {typed}")

        self._console.ask("Available units, with spaces between", "Add", add)

    def _on_update(self, update: BoardUpdate) -> None:
        shown, units = self.units.every_unit, self._console.board.units
        names = shown.keys() & (units.keys() if update.unit_names is None else update.unit_names)
        changes = [(shown[name].status, units[name].status) for name in names]
        is_new_shift = (
            sum(was is not now is UnitStatus.OFF for was, now in changes) >= _LEAST_FOR_A_SHIFT
        )
        if is_new_shift:
            self.units.folds.tidy()
        if update.unit_names is None or update.lists or is_new_shift:
            self._show_units()
        elif update.unit_names:
            if self.units.change_units({name: units[name] for name in names}):
                self._count_units()
            else:
                self._console.live.after_paint.add(self.stations.refresh)
            if any(status in FOLDS for change in changes for status in change):
                self._show_folds()
                self.roll_call.show_units(self._console.board.units_for(self._discipline))

    def _show_units(self) -> None:
        board = self._console.board
        self._choose_view()
        units = board.units_for(self._discipline)
        names = {self._guest, *(unit.name for unit in units)}
        self.units.show_units(unit for name, unit in board.units.items() if name in names)
        self.roll_call.show_units(units)
        self._count_units()

    def _choose_view(self) -> None:
        """Takes the operator's choice, or else what suits the agency, mutual aid apart."""
        own = sum(not unit.roster.agency for unit in self._console.board.units.values())
        is_large, chosen = own > _MOST_LISTED, self._preferences
        as_tiles = {_TILES: True, _LIST: False}.get(chosen.unit_view, is_large)
        suited = Grouping.KIND if is_large else Grouping.NONE
        grouping = next((one for one in Grouping if one == chosen.unit_grouping), suited)
        is_folding = is_large or as_tiles or grouping is not Grouping.NONE
        self.units.show_as(grouping, as_tiles=as_tiles, is_folding=is_folding)
        self._view.setText("Tiles ▾" if as_tiles else "List ▾")

    def _count_units(self) -> None:
        units = self.units.every_unit.values()
        texts = count_texts(FreeCount.of(units)) if units else ("",)
        self._count.say(first_fitting(texts, theme().small, self._count.width()))
        self._console.live.after_paint.add(self.stations.refresh)

    def _show_folds(self) -> None:
        statuses = [unit.status for unit in self.units.every_unit.values()]
        for status, (_, words, tone) in FOLDS.items():
            count, arrow = statuses.count(status), "▸" if self.units.folded(status) else "▾"
            self.folds[status].say(f"{arrow} {count} {words}" if count else "", tone=tone)
        self._console.live.after_paint.add(self._make_room_for_folds)

    def _make_room_for_folds(self) -> None:
        for fold in self.folds.values():
            fold.setVisible(self.units.folds.is_on and (bool(fold.text()) or fold.hasFocus()))

    def _on_selection(self, name: str) -> None:
        """Shows the unit even if the filter hides it, for as long as it is selected."""
        is_hidden = name in self._console.board.units and name not in self.units.every_unit
        if is_hidden or self._guest not in ("", name):
            self._guest = name if is_hidden else ""
            self._show_units()
        self.units.mark(name, scroll=True)
        self._console.live.after_paint.add(self._keep_chosen_in_view)

    def _keep_chosen_in_view(self) -> None:
        """Scrolls again, since the details may have taken the room where it was."""
        self.units.mark(self.units.chosen_key, scroll=not self.units.is_pressed)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Shows the unknown during a roll call, so that each turns in its place."""
        if event.type() in (QEvent.Type.ShowToParent, QEvent.Type.HideToParent):
            self.units.folds.is_calling_roll = not self.roll_call.isHidden()
            with contained():
                self.units.tidy()
        return False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._console.unit_selection.name:
            if self.detail.isAncestorOf(self.focusWidget()):
                self.units.setFocus()
            self._console.unit_selection.select("")
        # The page also folds a panel on Esc.
        super().keyPressEvent(event)

    def _build_view_menu(self, menu: Menu) -> None:
        units = self.units
        for view, is_chosen in ((_TILES, units.as_tiles), (_LIST, not units.as_tiles)):
            menu.item(_ticked(view.capitalize(), is_chosen), partial(self._choose, unit_view=view))
        menu.addSeparator()
        for one in Grouping:
            text = "Not grouped" if one is Grouping.NONE else f"Grouped by {one}"
            choose = partial(self._choose, unit_grouping=one.value)
            menu.item(_ticked(text, one is units.grouping), choose)
        menu.addSeparator()
        for status, fold in FOLDS.items():
            if units.folds.is_on and self.folds[status].text():
                text = f"{'Show' if units.folded(status) else 'Hide'} those {fold.words}"
                menu.item(text, partial(units.toggle_fold, status), f"F6 {fold.key}")
        key = menu.branch("What the signs mean")
        for sign, words in sign_key():
            key.remark(f"{sign}  {words}")

    def _choose(self, **choice: str) -> None:
        self._preferences = change_preferences(self._console.session.folder, **choice)
        self._show_units()
        self._keep_chosen_in_view()

    def _build_menu(self, menu: Menu) -> None:
        menu.item("Add units…", self.ask_for_units, "ON")
        menu.item("Add a mutual-aid unit…", self._ask_for_aid, "AID")
        menu.item("Start a shift…", self._ask_for_shift, "SHIFT")
        menu.item("Roll call of unknown or assumed units", self.roll_call.begin, "F7")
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
        prompt = "Supervisor in charge; the units on duty, or a discipline"
        self._console.ask(
            prompt, "Start", lambda context, typed: carry_out_standard(context, f"SHIFT {typed}")
        )

    def _roll_call_afresh(self) -> None:
        self._console.attempt(duty.forget_statuses)
        self.roll_call.begin()

    def _pop_up_actions(self, name: str, at: QPoint) -> None:
        pop_up(self, at, UnitActions(self._console, self._console.board.units[name]).build)


def _ticked(text: str, is_chosen: bool) -> str:
    return f"{text}  ✓" if is_chosen else text
