"""The selected call: its card in brief, what can be done to it, its timeline and its units."""

from operator import attrgetter
from typing import Final

from PySide6.QtCore import QPoint, QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.incident_status import incident_clock, incident_line, par_of
from ui.desktop.actions.call_actions import CallActions
from ui.desktop.actions.correction_actions import offer_corrections
from ui.desktop.actions.incident_actions import offer_incident, offer_par_answers
from ui.desktop.actions.unit_actions import UnitActions
from ui.desktop.console.conflict_watch import ConflictWatch
from ui.desktop.console.console import Console
from ui.desktop.pages.dispatch.board.call_buttons import CallButtons
from ui.desktop.pages.dispatch.board.call_facts import CallFacts
from ui.desktop.pages.dispatch.board.call_notices import CallNotices
from ui.desktop.pages.dispatch.board.call_units import CallUnits
from ui.desktop.pages.dispatch.board.involved import InvolvedStrip
from ui.desktop.pages.dispatch.board.par_roll import ParRoll
from ui.desktop.pages.dispatch.board.proposal import Proposal
from ui.desktop.pages.dispatch.board.timeline_list import TimelineList
from ui.desktop.pages.dispatch.board.timeline_view import TimelineView
from ui.desktop.widgets.controls import Label, OneLine, column, fill, row
from ui.desktop.widgets.menus import Menu, menu_button, pop_up
from ui.desktop.widgets.theme import theme

_FEW_UNITS: Final = 4
_FEW_LINES: Final = 3
_MAIN_WIDTH: Final = 510
"""What the buttons need."""
_LEAST_MAIN_WIDTH: Final = 420
"""What the roll needs."""
_LEAST_UNITS_WIDTH: Final = 220
_USUAL_UNITS_WIDTH: Final = 340
_UNITS_SHARE: Final = 0.42
_CRAMPED_HEIGHT: Final = 250
_SHORT_PANELS: Final = ((780, 300), (620, 230))
"""In a panel at least so wide and less high than that, the buttons share the heading's line."""


class CallDetail(QStackedWidget):
    conflict_requested = Signal(str)

    def __init__(self, console: Console, when_empty: str) -> None:
        super().__init__()
        self._console = console
        self.call: Call | None = None
        self._has_links = False
        self.number = Label("", "number")
        self.kind = OneLine("", "title")
        self.incident = OneLine("", "strong")
        self.notices = CallNotices(console, self.conflict_requested.emit)
        self.facts = CallFacts(console, lambda menu: self._actions().build_places(menu))
        self.flags = Label("", "flag")
        self.buttons = CallButtons(self._actions, self._build_corrections)
        self.involved = InvolvedStrip(console)
        self.proposal = Proposal(console)
        self.timeline = TimelineList(console.live)
        self.view = TimelineView(console, self.timeline)
        self.units = CallUnits(console.live)
        self.roll = ParRoll(console, self.units)
        self._lay_out(when_empty)
        self.timeline.menu_requested.connect(self._pop_up_corrections)
        self.units.menu_requested.connect(self._pop_up_unit)
        console.live.ticked.connect(self._tick)
        console.live.role_changed.connect(self._follow_role)
        self._follow_role()

    def _lay_out(self, when_empty: str) -> None:
        self._incident_menu = menu_button("Incident", self._build_incident, "link")
        self._title = row(
            self.number, self.kind, self.flags, self.view.button, spacing=8, grow=[self.kind]
        )
        self._second_line = row(self.incident, self._incident_menu, grow=[self.incident])
        for rows in (self.timeline, self.units):
            rows.setMinimumHeight(rows.row_height())
        self._lists = row(self.timeline, self.units, spacing=4, grow=[self.timeline])
        self._main = column(
            *(self.facts, self.buttons, self.proposal, self.roll, self.involved, self._lists),
            spacing=2,
            grow=[self._lists],
        )
        self._body = row(self._main, grow=[self._main])
        boxes = self.notices.change_box, self.notices.conflict_box
        page = column(
            self._title, self._second_line, *boxes, self._body, spacing=1, grow=[self._body]
        )
        empty = Label(when_empty, "quiet", wrap=True)
        empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.addWidget(empty)
        self.addWidget(fill(QWidget(), page))

    def follow(self, watch: ConflictWatch) -> None:
        self.notices.follow(watch)

    def show_call(self, call_id: str) -> None:
        context, before = self._console.context, self.call
        call = self._console.board.calls.get(call_id)
        self.call = call = call or (context.calls.get(context.drill, call_id) if call_id else None)
        self.proposal.follow(call)
        self.setCurrentIndex(call is not None)
        if call is None:
            self.roll.follow(None)
            return
        if call != before:
            self._show_card(call)
            self.notices.show_call(call, self.width())
            self.units.show_call(call)
            self._place_units()
            self.view.show_call(call)
        self.facts.show_call(call)
        self._spare_the_narrative()
        self.involved.show_call(call)
        if before is None or call is before or not _is_same_incident(before, call):
            self._show_incident(call)

    def show_update(self, update: BoardUpdate) -> None:
        if self.call is not None and (update.lists or update.concerns(self.call.id)):
            self.show_call(self.call.id)
        else:
            self.show_surroundings()

    def show_surroundings(self) -> None:
        """Shows what can change while the call does not: whom to send, and who has the call."""
        self.proposal.follow(self.call)
        self.facts.show_delivery()
        self._spare_the_narrative()

    def minimumSizeHint(self) -> QSize:
        """Leaves out the table's width, which follows the panel's and must not hold it open."""
        least = super().minimumSizeHint()
        return QSize(min(least.width(), theme().px(_MAIN_WIDTH)), least.height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place_buttons()
        self._spare_the_narrative()
        self._place_units()

    def _show_card(self, call: Call) -> None:
        card = call.card
        is_short = self._has_links and call.is_open
        self.number.say(self._console.board.shown_number(call) if is_short else call.number)
        self.kind.say(_kind(card))
        for flags, is_its_turn in (
            (self.flags, not self._has_links),
            (self.facts.flags, self._has_links),
        ):
            flags.say(" · ".join(card.safety).upper())
            flags.setVisible(is_its_turn and bool(card.safety))
        self.buttons.dispatch.setEnabled(call.is_open)
        self.buttons.closing.setEnabled(call.is_open)

    def _show_incident(self, call: Call) -> None:
        now, rulebook = self._console.live.now, self._console.board.rulebook
        par, line = par_of(call, rulebook, now), incident_line(call, rulebook, now)
        text = " · ".join(filter(None, (line, incident_clock(call, now))))
        self.incident.say(text, "danger" if par.overdue or par.unanswered else "warning")
        self.incident.setVisible(bool(text))
        is_a_fire = "fire" in call.card.disciplines and len(self.units.keys) > _FEW_UNITS
        self._incident_menu.setVisible(call.is_open and bool(text or is_a_fire))
        self.roll.follow(call)

    def _place_buttons(self) -> None:
        """Moves the buttons up where height is short, and the flags down to leave the type room."""
        px = theme().px
        are_links = any(self.width() >= px(w) and self.height() < px(h) for w, h in _SHORT_PANELS)
        title, main = self._title, self._main
        if are_links == self._has_links:
            return
        self._has_links = are_links
        self.buttons.show_as_links(are_links)
        if self.call is not None:
            self._show_card(self.call)
        for layout in (title, main):
            layout.removeWidget(self.buttons)
        if are_links:
            title.insertWidget(title.indexOf(self.kind) + 1, self.buttons)
        else:
            main.insertWidget(main.indexOf(self.facts) + 1, self.buttons)
        self.facts.fit()

    def _spare_the_narrative(self) -> None:
        """In a short panel, gives the recommendation one line, and beside a box the people too."""
        is_short = self.height() < theme().px(_CRAMPED_HEIGHT)
        is_cramped = is_short and len(self.timeline.keys) > _FEW_LINES
        self.proposal.keep_brief(is_cramped)
        has_box = not (self.proposal.isHidden() and self.notices.change_box.isHidden())
        self.involved.keep_to_one_line(has_box and is_cramped)

    def _place_units(self) -> None:
        """Puts a few units beside the timeline. Many get the panel's height, if it is wide."""
        count, look = len(self.units.keys), theme()
        share, least = round(self.width() * _UNITS_SHARE), look.px(_LEAST_UNITS_WIDTH)
        spare = self.width() - look.px(_MAIN_WIDTH)
        if self._has_links and spare < least:
            spare = min(least, self.width() - look.px(_LEAST_MAIN_WIDTH))
        is_tall = count > _FEW_UNITS and spare >= least
        if (wanted := self._body if is_tall else self._lists).indexOf(self.units) < 0:
            (self._lists if is_tall else self._body).removeWidget(self.units)
            wanted.addWidget(self.units)
        is_long = count * self.units.row_height() > self.height()
        width = share if is_long else min(share, look.px(_USUAL_UNITS_WIDTH))
        self.units.setFixedWidth(min(width, spare) if is_tall else width)
        self.units.setVisible(bool(count))

    def _tick(self) -> None:
        if self.call is not None and self.call.incident is not None and self.isVisible():
            self._show_incident(self.call)

    def _follow_role(self) -> None:
        self.notices.follow_role()
        self.buttons.dispatch.setVisible(self._console.live.may_dispatch)
        self.roll.follow(self.call)

    def _actions(self) -> CallActions:
        assert self.call is not None, "the buttons show only with a call"
        return CallActions(self._console, self.call)

    def _build_incident(self, menu: Menu) -> None:
        if self.call is not None:
            offer_incident(menu, self._console, self.call, self.roll.begin)

    def _build_corrections(self, menu: Menu) -> None:
        """Offers corrections for the chosen line, or else for each of the latest."""
        if self.call is None:
            return
        if chosen := self.timeline.items.get(self.timeline.chosen_key):
            menu.remark(chosen.text)
            offer_corrections(menu, self._console, self.call, chosen)
            return
        menu.remark("Which line is wrong?")
        for entry in self.view.latest:
            offer_corrections(menu.branch(entry.text), self._console, self.call, entry)

    def _pop_up_corrections(self, entry_id: str, at: QPoint) -> None:
        if (call := self.call) is not None:
            entry = self.timeline.items[entry_id]
            pop_up(self, at, lambda menu: offer_corrections(menu, self._console, call, entry))

    def _pop_up_unit(self, name: str, at: QPoint) -> None:
        console, call = self._console, self.call
        if call is None or (unit := console.board.units.get(name)) is None:
            return

        def build(menu: Menu) -> None:
            UnitActions(console, unit).build(menu)
            offer_par_answers(menu, console, call, name)

        console.unit_selection.select(name)
        pop_up(self, at, build)


def _is_same_incident(one: Call, other: Call) -> bool:
    """Whether all that the incident's line and its roll go by is as it was, as after a note."""
    parts = attrgetter("id", "status", "card", "incident", "assignments")
    return bool(parts(one) == parts(other))


def _kind(card: Card) -> str:
    """Gives the type with its description, unless that only repeats the code."""
    if card.type_description.casefold() in ("", card.type.casefold()):
        return card.type or "(no type)"
    return f"{card.type} · {card.type_description}"
