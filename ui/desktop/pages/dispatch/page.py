"""The dispatch screen: the card, the calls over the selected one, and the units."""

from collections.abc import Sequence
from typing import Final

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QSplitter, QWidget
from shiboken6 import isValid

from cadfallback.agency.people import Job
from cadfallback.dispatch.declarations.alert import Alert, Severity
from cadfallback.dispatch.model.unit import UnitStatus
from ui.desktop.console.conflict_watch import ConflictWatch
from ui.desktop.console.console import Console
from ui.desktop.console.layouts import LAYOUTS, Layout, Panel
from ui.desktop.console.preferences import change_preferences, read_preferences
from ui.desktop.pages.dispatch.board.calls_panel import CallsPanel
from ui.desktop.pages.dispatch.board.units_panel import UnitsPanel
from ui.desktop.pages.dispatch.card.panel import CardPanel
from ui.desktop.pages.dispatch.dividers import Dividers
from ui.desktop.pages.dispatch.folding import Folding
from ui.desktop.widgets.controls import Label, column, fill
from ui.desktop.widgets.focus import bring_forward, holds_focus
from ui.desktop.widgets.panel_slot import PanelSlot
from ui.desktop.widgets.unit_chip import UrgentTag

_GAP: Final = 4
_ALL_AWAY: Final = "The panels are in their own windows. The Layout menu brings them back."
_STAYS: Final = "The card stays until it is sent. Ctrl+Enter sends it, and Ctrl+W discards it."
_FOLD_WORDS: Final = {
    Panel.CARD: ("F2 opens a card", "Esc folds the card"),
    Panel.UNITS: ("F6 shows the units", "Esc folds the units"),
}


class DispatchPage(QSplitter):
    layout_changed = Signal()

    def __init__(self, console: Console, watch: ConflictWatch, command_line: QWidget) -> None:
        super().__init__(childrenCollapsible=False, handleWidth=_GAP)
        self._console, self._command_line = console, command_line
        self.card = CardPanel(console)
        self.calls = CallsPanel(console, watch)
        self.units = UnitsPanel(console, watch)
        self._card_place = column(self.card)
        self.slots = {
            Panel.CARD: PanelSlot(fill(QWidget(), self._card_place)),
            Panel.CALLS: PanelSlot(self.calls),
            Panel.SELECTED: PanelSlot(self.calls.selected),
            Panel.UNITS: PanelSlot(self.units),
        }
        self._middle = QSplitter(
            Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=_GAP
        )
        self._all_away = Label(_ALL_AWAY, "quiet", wrap=True)
        self._lay_out()
        self.dividers = Dividers(console, self, self._middle, self.slots)
        self.folding = Folding(console, self, self.slots, self.card)
        self._job = console.board.position.job
        self.board_layout = self._remembered_layout()
        self._focus_before_unfolding: QWidget | None = None
        self._connect()
        self.folding.choose(self.board_layout.folds)
        self._arrange()

    def _lay_out(self) -> None:
        slots = self.slots
        for slot in (slots[Panel.CALLS], slots[Panel.SELECTED]):
            self._middle.addWidget(slot)
        for part in (slots[Panel.CARD], self._middle, slots[Panel.UNITS], self._all_away):
            self.addWidget(part)
        self._all_away.setAlignment(Qt.AlignmentFlag.AlignCenter)

    def _connect(self) -> None:
        for slot in self.slots.values():
            slot.moved.connect(self._arrange)
        self._console.live.after_paint.follow(self._console.live.changed, self._follow_job)
        self.calls.filtered.connect(self.units.show_only)
        self.units.show_only(self.calls.discipline)
        self.calls.selected.call_requested.connect(self.reveal)
        self.calls.splitter.counted.connect(self.dividers.follow_load)
        self.calls.fold_link.clicked.connect(self._toggle_fold)
        self.units.roll_call.on_a_call.connect(lambda _: self.turn_to(Panel.CARD))
        self.units.roll_call.on_a_call.connect(self.card.new_card_from_cad)
        self.card.sent_from_cad.connect(self.units.roll_call.resume)

    def choose_layout(self, layout: Layout) -> None:
        """Changes the layout, and remembers it for as long as the position has this job."""
        folder = self._console.session.folder
        chosen = read_preferences(folder).layouts | {self._job.value: layout.name}
        change_preferences(folder, layouts=chosen)
        if layout.folds is not None:
            self._leave(layout.folds, layout)
        self._show_layout(layout)
        is_held = layout.folds is not None and self._is_held_open(layout.folds)
        self._console.prompts.say(f"Layout: {layout.name}. {_STAYS * is_held}".strip())

    def next_layout(self) -> None:
        layouts = list(LAYOUTS.values())
        self.choose_layout(layouts[(layouts.index(self.board_layout) + 1) % len(layouts)])

    def turn_to(self, panel: Panel) -> None:
        """Brings a panel into view, for a key that is about to put the focus there."""
        slot = self.slots[panel]
        if slot.is_folded:
            self._focus_before_unfolding = self.window().focusWidget()
            slot.fold(False)
        bring_forward(slot.panel)

    def put_away(self) -> None:
        """Folds the panel that this layout folds, unless that would hide what has been typed."""
        if (panel := self.board_layout.folds) is None:
            return
        if self._is_held_open(panel):
            self._console.prompts.say(_STAYS, "warning")
        else:
            self._leave(panel, self.board_layout)
            self.folding.let_go()

    def first_focus(self, layout: Layout | None = None) -> QWidget:
        """Gives where typing starts in the main window: the card, or else the command line."""
        card = self.slots[Panel.CARD]
        is_folding = (layout or self.board_layout).folds is Panel.CARD
        if card.is_away or (is_folding and not self._is_held_open(Panel.CARD)):
            return self._command_line
        return self.card.fields.edits["location"]

    def focus_to_resume(self) -> QWidget:
        """Gives what last had the focus on this page, if that is still showing."""
        last = self.focusWidget()
        is_here = last is not None and self.isAncestorOf(last) and last.isVisibleTo(self)
        return last if last is not None and is_here else self.first_focus()

    def lend_card(self) -> CardPanel:
        """Gives up the card, for the lock screen to show until `take_card_back`."""
        return self.card

    def take_card_back(self) -> None:
        self._card_place.addWidget(self.card)
        self.card.show()
        self.folding.follow()
        self._arrange()

    def begin_roll_call(self) -> None:
        """Begins the roll call, lifting the filter if it hides every unit that is unknown."""
        hidden = any(u.status is UnitStatus.UNKNOWN for u in self._console.board.units.values())
        if hidden and not self.units.roll_call.asking:
            self.calls.show_only("")
        self.units.roll_call.begin()

    def mark_alerts(self, alerts: Sequence[Alert]) -> None:
        """Gives each row the tag of its most pressing alert."""
        tagged = [alert for alert in reversed(alerts) if alert.tag]
        by_unit = {
            name: UrgentTag(a.tag) if a.severity is Severity.URGENT else a.tag
            for a in tagged
            for name in a.units
        }
        by_call = {call.id: a.tag for a in tagged if not a.units for call in a.calls}
        self.units.units.mark_alerts(by_unit)
        self.calls.mark_alerts(by_call, by_unit)

    def reveal(self, call_id: str) -> None:
        """Selects a call, lifting the filter if it hides it."""
        is_listed = call_id in self.calls.pending.items or call_id in self.calls.active.items
        if not is_listed and call_id in self._console.board.calls:
            self.calls.show_only("")
        self.calls.selected.close_conflicts()
        self._console.selection.select(call_id)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.dividers.place(self.board_layout)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and not event.isAutoRepeat():
            self.put_away()
        else:
            super().keyPressEvent(event)

    def _is_held_open(self, panel: Panel) -> bool:
        return not self.slots[panel].is_away and self.folding.has_unsent_text(panel)

    def _leave(self, panel: Panel, layout: Layout) -> None:
        """Takes the focus out of a panel that the operator has asked to fold."""
        slot, back = self.slots[panel], self._focus_before_unfolding
        self._focus_before_unfolding = None
        if holds_focus(slot) and not self._is_held_open(panel):
            if back is None or not isValid(back) or not back.isVisible() or slot.isAncestorOf(back):
                back = self.first_focus(layout)
            back.setFocus()

    def _toggle_fold(self) -> None:
        if (panel := self.board_layout.folds) is None or not self.slots[panel].is_folded:
            self.put_away()
        elif panel is Panel.CARD:
            self._console.navigation.new_card_requested.emit()
        else:
            self.turn_to(panel)
            self.units.units.take_focus()

    def _remembered_layout(self) -> Layout:
        name = read_preferences(self._console.session.folder).layouts.get(self._job)
        usual = LAYOUTS.get(self._job, LAYOUTS[Job.BOTH])
        return next((layout for layout in LAYOUTS.values() if layout.name == name), usual)

    def _follow_job(self) -> None:
        if (job := self._console.board.position.job) != self._job:
            self._job = job
            self._show_layout(self._remembered_layout())

    def _show_layout(self, layout: Layout) -> None:
        self.board_layout = layout
        self.folding.choose(layout.folds)
        self._arrange()
        self.calls.splitter.share_room()
        self.layout_changed.emit()

    def _arrange(self) -> None:
        slots, folds = self.slots, self.board_layout.folds
        self._middle.setVisible(slots[Panel.CALLS].takes_room or slots[Panel.SELECTED].takes_room)
        self._all_away.setVisible(not any(slot.takes_room for slot in slots.values()))
        self.calls.fold_link.setVisible(folds is not None and not slots[folds].is_away)
        if folds is not None:
            self.calls.fold_link.setText(_FOLD_WORDS[folds][not slots[folds].is_folded])
        self.dividers.place(self.board_layout)
