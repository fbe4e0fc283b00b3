"""The selected call: its card in brief, what can be done to it, and its timeline."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QFrame, QStackedWidget, QWidget

from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.calls.acknowledging import acknowledge_as_seen, what_is_new
from cadfallback.dispatch.calls.timeline import Timeline
from cadfallback.dispatch.declarations.conflict import Conflict
from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.card import CARD_FIELDS, DETAILS, Card, needs_text
from cadfallback.dispatch.model.plates import hits_text
from cadfallback.handback.handover import cad_number_of
from cadfallback.places.hazards import hazards_text
from cadfallback.wording import units_named
from ui.desktop.actions.call_actions import CallActions
from ui.desktop.console.conflict_watch import ConflictWatch
from ui.desktop.console.console import Console
from ui.desktop.pages.dispatch.board.proposal import Proposal
from ui.desktop.pages.dispatch.board.timeline_list import TimelineList
from ui.desktop.widgets.controls import Label, OneLine, button, column, fill, row, set_tone
from ui.desktop.widgets.menus import Menu, menu_button, pop_up
from ui.desktop.widgets.passage import Paragraph, ScrollingText
from ui.desktop.widgets.theme import theme


class CallDetail(QStackedWidget):
    conflict_requested = Signal(str)

    def __init__(self, console: Console, when_empty: str) -> None:
        super().__init__()
        self._console = console
        self.call: Call | None = None
        self._entries = Timeline("")
        self.number = Label("", "number")
        self.kind = OneLine("", "title")
        self.flags = Label("", "flag")
        self.location = Paragraph("strong")
        self.place = Paragraph("quiet")
        self.hazards = Paragraph("strong")
        self.state = Label("", "quiet")
        self.caller = Paragraph("quiet")
        self.origin = Paragraph("quiet")
        self.delivery = Label("", "quiet")
        self.delivery.hide()
        self.conflict = OneLine("", "strong")
        self._conflict_box = QFrame()
        self.change = Paragraph("strong")
        self._change_box = QFrame()
        self._acknowledge = button("", self._acknowledge_change, "link")
        self._watch: ConflictWatch | None = None
        self.proposal = Proposal(console)
        self.timeline = TimelineList(console.live)
        self.timeline.menu_requested.connect(self._pop_up_corrections)
        self._lay_out(when_empty)
        console.peers.changed.connect(self._show_delivery)
        console.live.role_changed.connect(self._follow_role)
        self._follow_role()

    def _lay_out(self, when_empty: str) -> None:
        def menu(build: Callable[[CallActions, Menu], None]) -> Callable[[Menu], None]:
            return lambda opened: build(self._actions(), opened)

        self._dispatch = menu_button("Dispatch", menu(CallActions.build_dispatch), "primary")
        self._close = menu_button("Close", menu(CallActions.build_close))
        actions = row(
            self._dispatch,
            button("Note", lambda: self._actions().ask_for_note()),
            button("Edit", lambda: self._actions().edit()),
            menu_button("Priority", menu(CallActions.build_priority)),
            self._close,
            menu_button("Correct", self._build_corrections),
            menu_button("More", menu(CallActions.build_more)),
            None,
            spacing=4,
        )
        for label in (self.state, self.delivery):
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.choose = menu_button("Choose", menu(CallActions.build_places), "link")
        facts = column(
            row(self.location, self.delivery, grow=[self.location]),
            self.hazards,
            row(self.place, self.choose, grow=[self.place]),
            self.caller,
            row(self.origin, self.state, grow=[self.origin]),
            spacing=2,
        )
        self.facts = ScrollingText("Location and caller", facts, theme().px(100))
        title = row(self.number, self.kind, self.flags, spacing=10, grow=[self.kind])
        resolve = button("Resolve", self._ask_for_conflict, "link")
        fill(self._conflict_box, row(self.conflict, resolve, grow=[self.conflict]), "box", (8, 0))
        set_tone(self._conflict_box, "warning")
        change = row(self.change, self._acknowledge, grow=[self.change])
        set_tone(fill(self._change_box, change, "box", (8, 0)), "danger")
        set_tone(self._acknowledge, "alert")
        heading = column(title, self._change_box, self._conflict_box, self.facts, spacing=2)
        self._conflict_box.hide()
        empty = Label(when_empty, "quiet", wrap=True)
        empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.addWidget(empty)
        self.addWidget(
            fill(
                QWidget(),
                column(
                    heading, actions, self.proposal, self.timeline, spacing=4, grow=[self.timeline]
                ),
            )
        )

    def follow(self, watch: ConflictWatch) -> None:
        self._watch = watch
        watch.changed.connect(self._show_conflict)
        self._show_conflict()

    def show_call(self, call_id: str) -> None:
        context, before = self._console.context, self.call
        call = self._console.board.calls.get(call_id)
        self.call = call = call or (context.calls.get(context.drill, call_id) if call_id else None)
        self.proposal.follow(call)
        self.setCurrentIndex(call is not None)
        if call is not None:
            self._show_hazards(call)
            self._show_origin(call)
            self._show_delivery()
        if call is None or call == before:
            return
        card = call.card
        self.number.say(call.number)
        self.kind.say(_kind(card))
        self.flags.say(" · ".join(card.safety).upper())
        self.flags.setVisible(bool(card.safety))
        self.location.say(card.location or "No location", "" if card.location else "warning")
        self.place.say(*_place(call))
        self.place.setVisible(card.place is not None)
        self.choose.setVisible(card.is_unplaced)
        self.state.say(*_state(call))
        self.caller.say(_caller(call))
        self.facts.fit()
        self._show_conflict()
        self._show_change(call)
        self._dispatch.setEnabled(call.is_open)
        self._close.setEnabled(call.is_open)
        is_another = before is None or before.id != call.id
        unread = (
            self._console.live.read_notes.unread(call)
            if call.is_open or call.unacknowledged
            else []
        )
        if is_another:
            self._entries = Timeline(call.id)
        first = self._entries.follow(context)
        self.timeline.show_entries(self._entries.entries, first, unread, is_another_call=is_another)

    def _show_change(self, call: Call) -> None:
        is_current = call.has_units or call.id in self._console.board.closed_with_changes
        self._change_box.setVisible(is_current and call.unacknowledged is not None)
        if is_current:
            untold = call.unacknowledged.units if call.unacknowledged else ()
            whom = f"Tell {units_named(untold)}: " if untold else ""
            self.change.say(f"▲ {whom}{what_is_new(call)}", "danger")
            self._acknowledge.setText("I told the units" if call.has_units else "I have seen it")
            # A crowded panel would otherwise squeeze it, and cut its first and last lines.
            room = self.width() - self._acknowledge.sizeHint().width() - theme().px(30)
            self.change.setMinimumHeight(0)
            self.change.setMinimumHeight(self.change.heightForWidth(room))

    def _acknowledge_change(self) -> None:
        if self.call is not None:
            self._console.attempt(partial(acknowledge_as_seen, seen=self.call))

    def _follow_role(self) -> None:
        self._acknowledge.setVisible(self._console.live.may_dispatch)
        self._dispatch.setVisible(self._console.live.may_dispatch)

    def _show_origin(self, call: Call) -> None:
        if (
            text := _origin(call, cad_number_of(self._console.context, call))
        ) != self.origin.text():
            self.origin.say(text)
            self.facts.fit()

    def _show_hazards(self, call: Call) -> None:
        has_none = call.is_open and call.id not in self._console.board.hazardous
        hazards = [] if has_none else self._console.context.hazards_at(call.card)
        hits = self._console.board.rulebook.plate_matcher.hits(call) if call.is_open else []
        text = " ".join(f"▲ {part}" for part in (hits_text(hits), hazards_text(hazards)) if part)
        if text != self.hazards.text() or self.hazards.isHidden() == bool(text):
            self.hazards.say(text, "danger")
            self.hazards.setVisible(bool(text))
            self.facts.fit()

    def _show_delivery(self) -> None:
        text, tone = self._console.peers.delivery_text(self.call.id if self.call else "")
        if text != self.delivery.text():
            self.delivery.say(text, tone)
            self.delivery.setVisible(bool(text))
            self.facts.fit()

    def _conflicts(self) -> list[Conflict]:
        return self._watch.about(self.call.id) if self._watch and self.call else []

    def _show_conflict(self) -> None:
        if conflicts := self._conflicts():
            count = f"{len(conflicts)} conflicts" if conflicts[1:] else "Conflict"
            self.conflict.say(f"▲ {count}: {conflicts[0].text}", "warning")
        self._conflict_box.setVisible(bool(conflicts))

    def _ask_for_conflict(self) -> None:
        if conflicts := self._conflicts():
            self.conflict_requested.emit(conflicts[0].key)

    def show_update(self, update: BoardUpdate) -> None:
        if self.call is not None and (update.lists or update.concerns(self.call.id)):
            self.show_call(self.call.id)
        else:
            self.show_surroundings()

    def show_surroundings(self) -> None:
        """Shows what can change while the call does not: whom to send, and who has the call."""
        self.proposal.follow(self.call)
        self._show_delivery()

    def _actions(self) -> CallActions:
        assert self.call is not None, "the buttons show only with a call"
        return CallActions(self._console, self.call)

    def _build_corrections(self, menu: Menu) -> None:
        """Offers corrections for the chosen line, or else for each of the latest."""
        entries = self.timeline.items
        if chosen := entries.get(self.timeline.chosen_key):
            menu.remark(chosen.text)
            self._actions().build_corrections(chosen, menu)
            return
        menu.remark("Which line is wrong?")
        for entry in list(entries.values())[-12:]:
            self._actions().build_corrections(entry, menu.branch(entry.text))

    def _pop_up_corrections(self, entry_id: str, at: QPoint) -> None:
        pop_up(self, at, partial(self._actions().build_corrections, self.timeline.items[entry_id]))


def _kind(card: Card) -> str:
    """Gives the type with its description, unless that only repeats the code."""
    if card.type_description.casefold() in ("", card.type.casefold()):
        return card.type or "(no type)"
    return f"{card.type} · {card.type_description}"


def _state(call: Call) -> tuple[str, str]:
    level = f"Priority {call.card.priority}"
    if call.priority_unset and call.is_open:
        return f"▲ Priority not set · {call.status}", "warning"
    if call.still_needs:
        return f"▲ {level} · still needs {needs_text(call.still_needs)}", "warning"
    if call.needs_disposition:
        return "▲ Units are clear: Close it", "warning"
    if call.status is CallStatus.CLOSED:
        return f"{level} · closed {call.disposition[:24]}".strip(), ""
    return f"{level} · {call.status}", "warning" if call.status is CallStatus.HELD else ""


def _place(call: Call) -> tuple[str, str]:
    if (place := call.card.place) is None:
        return "", ""
    is_as_typed = place.is_verified and place.label.casefold() == call.card.location.casefold()
    text = " · ".join(["✓ Verified" if is_as_typed else place.mark, *place.details])
    return text, "good" if place.is_verified else "warning" if call.card.is_unplaced else ""


def _caller(call: Call) -> str:
    card = call.card
    unproven = "no ANI/ALI" if card.no_ani_ali else ""
    parts = (*card.caller, card.came_in_on, unproven)
    return " · ".join(filter(None, parts)) or "No caller recorded"


def _origin(call: Call, cad_number: str) -> str:
    card = call.card
    labeled = {
        "Call of": card.partner and f"{card.partner} ({card.condition})",
        "Zone": card.zone_given,
        "For": needs_text(card.disciplines),
        **{CARD_FIELDS[field].option: getattr(card, field) for field in sorted(DETAILS)},
        "CAD": cad_number,
        "paper": card.paper_number,
        "source": card.source_number,
        "source priority": card.source_priority,
    }
    parts = [f"{label} {value}" for label, value in labeled.items() if value]
    return " · ".join([*parts, f"taken at {call.position} by {call.taken_by}"])
