"""The open cards: keeping each one saved as it is typed, and sending it."""

from collections.abc import Callable
from functools import partial
from typing import Final

from msgspec.structs import replace
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFrame, QSizePolicy

from cadfallback.dispatch.board.board import BoardUpdate
from cadfallback.dispatch.cards import drafts
from cadfallback.dispatch.cards.drafts import Draft
from cadfallback.dispatch.cards.in_progress import FromCad, TypedUnits
from cadfallback.dispatch.cards.open_cards import OpenCards
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.involved import VEHICLE
from cadfallback.errors import Problem, Refused, StoreFault
from ui.desktop.actions.involved_actions import offer_roles
from ui.desktop.actions.side_desk_actions import offer_passing_on
from ui.desktop.console.console import Console
from ui.desktop.pages.dispatch.card import partner_field
from ui.desktop.pages.dispatch.card.captions import captions_of_new_card, captions_of_sent_card
from ui.desktop.pages.dispatch.card.describing import PERSON_KEY, VEHICLE_KEY, ask_to_describe
from ui.desktop.pages.dispatch.card.fields import CardFields
from ui.desktop.pages.dispatch.card.joining import JOIN_SELECTED_KEY, Joining
from ui.desktop.pages.dispatch.card.notices import NewCallQuestion, Notices
from ui.desktop.pages.dispatch.card.quick_dispatch import QuickDispatch
from ui.desktop.pages.dispatch.card.tabs import CardTabs
from ui.desktop.widgets.containing import contained
from ui.desktop.widgets.controls import (
    Label,
    MessageLabel,
    OneLine,
    Scroller,
    button,
    column,
    fill,
    row,
    set_tone,
)
from ui.desktop.widgets.menus import Menu, menu_button

# Long enough to spare a slow disk a write for each letter, and too short to lose a word.
SAVE_DELAY_MS: Final = 100
_FROM_DRILL: Final = "Not sent: it was begun in the drill. If it is real, send it again."
_AT_RISK: Final = "This card is NOT saved. Ctrl+P prints it."
_NOT_SENT: Final = "Not sent: saving failed. Pass it by voice or on paper, or send it again."
_HELD: Final = "A call that was open here is now held: its position was revoked. See Conflicts."


class CardPanel(QFrame):
    unit_naming_requested = Signal()
    """The operator wants to send the card, and then type its units."""
    sent_from_cad = Signal()
    """A call that CAD was working has been sent, and the next card is open."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._context = console.context
        self._cards = OpenCards(self._context)
        self._sent_as: dict[str, str] = {}
        self._saver = QTimer(self, singleShot=True, interval=SAVE_DELAY_MS)
        self.fields = CardFields(console)
        self.notices = Notices(console)
        self.joining = Joining(console, self._as_it_would_go, self._send_by)
        self.question = NewCallQuestion()
        self.quick_dispatch = QuickDispatch(console)
        self.title = Label("", "title")
        self.stamp = OneLine("", "quiet")
        self.message = MessageLabel()
        self.tabs = CardTabs(self._call)
        self.send_button = button("", self.send, "send")
        # Its words change with each call, and must not move the board.
        self.send_button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._lay_out()
        self._bind_keys()
        self._saver.timeout.connect(self.save)
        self.fields.edited.connect(self._on_edit)
        self.fields.edits["location"].editingFinished.connect(self._start_next_call)
        self.question.same_call.connect(self.send_as_moved)
        console.live.ticked.connect(self._show_tabs)
        self.notices.join_requested.connect(self.joining.join_offered)
        self.quick_dispatch.wanted.connect(self.send_with_units)
        console.navigation.point_picked.connect(self.fields.location.pin)
        console.live.atlas_changed.connect(self._show_notices)
        self.tabs.currentChanged.connect(self._turn_to)
        console.live.changed.connect(self._on_update)
        console.peers.changed.connect(self._show_stamp)
        console.live.ticked.connect(self._retry_saving)
        self._show()

    def _lay_out(self) -> None:
        new = button("F2 new", self.new_card, "link")
        more = menu_button("Card", self._build_menu, "link")
        heading = row(self.title, None, new, more, spacing=0)
        self._form = form = Scroller(column(self.fields))
        form.follow_focus()
        form.verticalScrollBar().rangeChanged.connect(self._keep_focus_in_view)
        page = column(
            column(heading, self.stamp, spacing=0),
            *(self.tabs, form, self.question, self.notices, self.message),
            column(self.quick_dispatch, self.send_button, spacing=1),
            spacing=5,
            grow=[form],
        )
        fill(self, page, "panel", (12, 8))

    def _bind_keys(self) -> None:
        for key, role in ((PERSON_KEY, ""), (VEHICLE_KEY, VEHICLE)):
            shortcut = QShortcut(QKeySequence(key), self, autoRepeat=False)
            shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            shortcut.activated.connect(partial(self.describe, role))
        # The focus is in the list where the call was just selected, which may be in another window.
        shortcut = QShortcut(QKeySequence(JOIN_SELECTED_KEY), self, autoRepeat=False)
        shortcut.setContext(Qt.ShortcutContext.ApplicationShortcut)
        shortcut.activated.connect(self.joining.join_selected)

    def _keep_focus_in_view(self) -> None:
        """Keeps the line being typed in view when a notice appears under the form."""
        if (field := self.fields.focusWidget()) is not None and field.hasFocus():
            self._form.ensureWidgetVisible(field, 0, field.height() // 2)

    @property
    def drafts(self) -> list[Draft]:
        return self._cards.drafts

    @property
    def draft(self) -> Draft:
        """The card in view."""
        return self._cards.shown

    @property
    def is_at_risk(self) -> bool:
        return self._cards.is_at_risk

    def new_card(self) -> None:
        self.open_card(Draft(self._context.new_id()))
        self._go_to_top()

    def new_card_from_cad(self, unit: str = "") -> None:
        working = FromCad(units=(TypedUnits(unit),) if unit else ())
        self.open_card(Draft(self._context.new_id(), from_cad=working))
        self._go_to_top()

    def edit_call(self, call_id: str) -> None:
        already = next((draft for draft in self.drafts if draft.call_id == call_id), None)
        self.open_card(
            already or drafts.draft_of(self._context.call(call_id), self._context.new_id())
        )
        self.fields.narrative.setFocus()

    def next_card(self) -> None:
        self._turn_to((self._cards.place + 1) % len(self.drafts))
        self._go_to_top()

    def turn_to_card(self, draft_id: str) -> None:
        """Shows a card, even one that another window on this data folder has saved."""
        cards = (*self.drafts, *drafts.saved_drafts(self._context))
        if draft := next((draft for draft in cards if draft.id == draft_id), None):
            self.open_card(draft)
            self._go_to_top()

    def _go_to_top(self) -> None:
        self.fields.edits["location"].setFocus()
        self._form.verticalScrollBar().setValue(0)

    def send(self) -> Call | None:
        return self._send_by(drafts.send_draft)

    def send_with_units(self) -> None:
        seen, is_new = self.quick_dispatch.names, self.draft.is_for_new_call
        if (call := self.send()) and is_new:
            self.quick_dispatch.dispatch(call, seen)

    def send_as_moved(self) -> None:
        """Answers that a card which was typed over is not a new call."""
        if self.draft.as_sent().typed_over:
            self._send_by(drafts.move_call)

    def _start_next_call(self) -> None:
        """Clears the last caller's entries off a card that was typed over, as sending would."""
        if self._cards.start_next_call():
            self._save_soon()
            self._show()
            self.fields.edited.emit()

    def _save_soon(self) -> None:
        if self._cards.unsaved and not self._saver.isActive():
            self._saver.start()

    def _as_it_would_go(self) -> Draft:
        self._start_next_call()
        return self.draft

    def describe(self, role: str = "") -> None:
        """Asks for a person or a vehicle on the card's call."""
        ask_to_describe(
            self._console, self._as_it_would_go(), self._send_or_raise, self._sent_as, role
        )

    def _send_or_raise(self, operation: Callable[[Context, Draft], Outcome]) -> None:
        """Sends the card with a question's answer, which must stay as typed if that fails."""
        if self._send_by(operation) is None:
            raise Refused("card-not-sent", self.message.text())

    def _send_by(self, operation: Callable[[Context, Draft], Outcome]) -> Call | None:
        """Sends the card by this operation.

        If that fails it returns None, and the card says why.
        """
        self.fields.types.take_highlighted()
        self.fields.location.suggester.take_highlighted()
        draft = self.draft
        if draft.is_from_drill:
            # The key may have been pressed for the drill, a moment after the board changed.
            self._cards.shown = replace(draft, is_from_drill=False)
            self.fields.rebase(self.draft)
            self.message.say(_FROM_DRILL, "danger")
            return None
        try:
            call = self._console.carry_out(lambda context: operation(context, draft)).call
        except Problem as problem:
            is_the_disk = isinstance(problem, StoreFault) and self._console.session.store.disk_fault
            self.message.say(_NOT_SENT if is_the_disk else f"Not sent. {problem}", "danger")
            return None
        except Exception:
            self.message.say("Not sent, because of a fault in CAD Fallback. Print it.", "danger")
            raise
        assert call is not None
        self._cards.unsaved.pop(draft.id, None)
        self._sent_as.setdefault(draft.id, call.id)
        if draft.from_cad is None:
            self._cards.shown = drafts.draft_after(draft, call)
            self._show()
            self.fields.narrative.setFocus()
        else:
            self._cards.shown = Draft(draft.id)
            self.new_card()
            self.sent_from_cad.emit()
        return call

    def save(self) -> bool:
        """Saves the cards, and returns whether everything typed is now in the store."""
        self._saver.stop()
        was_failing, is_saved = self._cards.why_unsaved, self._cards.save()
        if self._cards.why_unsaved != was_failing:
            self._show_risk()
        self._show_stamp()
        return is_saved

    def _retry_saving(self) -> None:
        if self._cards.unsaved and not self._saver.isActive():
            self.save()

    def _show_risk(self) -> None:
        """Says if the card is not saved. A disk's fault is explained above the board instead."""
        why = "" if self._console.session.store.disk_fault else self._cards.why_unsaved
        self.message.say(f"{_AT_RISK} {why}".strip() if self.is_at_risk else "", "danger")

    def _call(self, call_id: str) -> Call | None:
        """Finds a call, on the board if the store cannot be read, so that typing can go on."""
        try:
            return self._context.calls.get(self._context.drill, call_id)
        except StoreFault:
            return self._console.board.calls.get(call_id)

    def _on_edit(self) -> None:
        self._cards.edit(self.fields.read())
        self.fields.rebase(draft := self.draft)
        self._save_soon()
        if draft.is_typed_over and not self.fields.edits["location"].hasFocus():
            self._start_next_call()
            return
        self._show_risk()
        self._show_tabs()
        self._show_stamp()
        self._show_notices()

    def _show_notices(self, *, at_once: bool = False) -> None:
        draft = self.draft.as_sent()
        card = replace(draft.card, place=self.fields.location.place)
        can_join = draft.from_cad is None
        with contained():
            self.notices.follow(card, draft.call_id, can_join=can_join, at_once=at_once)
            is_new = can_join and not self.draft.call_id
            self.quick_dispatch.follow(self.fields.foreseen(card) if is_new else None)

    def _on_update(self, update: BoardUpdate) -> None:
        if update.calls is None and self._cards.detach_from_held_calls():
            self._show()
            self.message.say(_HELD, "warning")
        for place, draft in enumerate(self.drafts):
            if draft.call_id and update.concerns(draft.call_id):
                shown = place == self._cards.place
                typing = self.fields.being_typed if shown else ()
                self.drafts[place] = draft.caught_up(self._context.call(draft.call_id), typing)
                if shown and self.drafts[place] != draft:
                    self.fields.show_draft(self.draft)
                    self._show_notices()
        if self.draft.call_id:
            self._show_stamp()

    def open_card(self, draft: Draft) -> None:
        self._cards.open(draft)
        self._show_opened()

    def _show_opened(self) -> None:
        self.quick_dispatch.follow(None)
        self._save_soon()
        self._show()

    def _turn_to(self, place: int) -> None:
        self.open_card(self.drafts[place])

    def _show(self) -> None:
        if self.draft.call_id and (call := self._call(self.draft.call_id)):
            self._cards.shown = self.draft.caught_up(call)
        self.fields.show_draft(self.draft)
        self._show_notices(at_once=True)
        self._show_risk()
        self._show_tabs()
        self._show_stamp()

    def _show_tabs(self) -> None:
        self.tabs.show_cards(self.drafts, self._cards.place, self._console.live.now)

    def _show_stamp(self) -> None:
        draft = self.draft.as_sent()
        self.fields.strike_out_all_but(draft.card if self.draft.is_typed_over else None)
        self.question.ask_about(self._call(draft.typed_over) if draft.typed_over else None)
        if not draft.call_id:
            captions = captions_of_new_card(self._console.live, draft, self.is_at_risk)
        elif call := self._call(draft.call_id):
            captions = captions_of_sent_card(self._console.live, draft, call, self.is_at_risk)
        else:
            return
        self.title.say(*captions.title)
        self.stamp.say(*captions.stamp)
        self.send_button.setText(f"{captions.button[0]}    Ctrl+Enter")
        set_tone(self.send_button, captions.button[1])

    def _build_menu(self, menu: Menu) -> None:
        menu.item("Send, and name the units", self.unit_naming_requested.emit, "Alt+Enter")
        offer_roles(menu, self.describe, (PERSON_KEY, VEHICLE_KEY))
        self.joining.offer(menu)
        menu.addSeparator()
        menu.item("New card", self.new_card, "F2")
        menu.item("Enter a call that CAD was working", self.new_card_from_cad, "F8")
        menu.item("Next open card", self.next_card, "Ctrl+Tab")
        menu.addSeparator()
        if self.fields.partner.has_partners and not self.draft.card.partner:
            menu.item("This call is another center's", self.fields.partner.turn, partner_field.KEY)
        offer_passing_on(menu, self._console, self.draft, self._send_by)
        menu.item(
            "Print this card…", lambda: self._console.navigation.print_requested.emit(self.draft)
        )
        menu.item("Discard what is not sent…", self.ask_to_discard, "Ctrl+W")

    def ask_to_discard(self) -> None:
        draft = self.draft
        if not draft.has_unsent_text:
            self._discard(draft.id)
            return
        about = draft.card.summary[:120] or "this call"
        prompt = f"Discard the card for {about}? It has not been sent."
        if draft.call_id:
            prompt = f"Discard your unsent changes to {self.tabs.name_of(draft)}? The call stays."
        self._console.prompts.confirm(prompt, "Discard", lambda: self._discard(draft.id))

    def _discard(self, draft_id: str) -> None:
        self._cards.discard(draft_id)
        self._show_opened()
        self.save()
