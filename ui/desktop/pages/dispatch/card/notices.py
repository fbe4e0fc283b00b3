"""The notices under the card: hazards, possible duplicates, earlier calls, and "A new call?"."""

from functools import partial
from typing import Final

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QWidget

from cadfallback.dispatch.calls.related import (
    MOST_EARLIER,
    PossibleDuplicate,
    earlier_calls,
    likely_duplicates,
)
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.card import Card
from cadfallback.errors import Problem
from cadfallback.places.hazards import hazards_text
from cadfallback.places.lookup.blocks import Blocks
from cadfallback.wording import counted, roughly
from ui.desktop.actions.location_actions import offer_earlier
from ui.desktop.console.console import Console
from ui.desktop.pages.dispatch.card.joining import JOIN_SELECTED_KEY
from ui.desktop.widgets.containing import contained
from ui.desktop.widgets.controls import OneLine, button, column, fill, row, set_tone
from ui.desktop.widgets.menus import Menu, menu_button
from ui.desktop.widgets.passage import Paragraph, ScrollingText
from ui.desktop.widgets.theme import theme

SAME_CALL_KEY: Final = "Alt+M"

_SETTLE_MS: Final = 200
_NONE_ALIKE: Final = (
    f"No open call is near this one, or from the same phone. {JOIN_SELECTED_KEY} adds the caller "
    "to any call."
)


class Notices(QWidget):
    join_requested = Signal(str, bool)
    """Carries a call's id, and whether it is known to be near or from the same phone."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self._card, self._call_id, self._can_join = Card(), "", False
        self._place_read: object = None
        self._blocks_for: object = None
        self._blocks = Blocks(console.context.atlas)
        self._earlier: list[Call] = []
        self.duplicates: list[PossibleDuplicate] = []
        self.hazards = Paragraph("strong")
        self.question, self.answer = OneLine("", "strong"), OneLine("", "quiet")
        self.join_button = button("Alt+J adds to it", self.join, "link")
        self.others = menu_button("", self._build_others, "link")
        self.history = menu_button("", lambda m: offer_earlier(m, console, self._earlier), "link")
        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._lay_out()
        self._timer.timeout.connect(self.refresh)
        console.live.changed.connect(self._on_update)
        console.live.ticked.connect(self._show_duplicates)
        with contained():
            self.refresh()

    def _lay_out(self) -> None:
        self._warnings = ScrollingText("Premise hazards", column(self.hazards), theme().px(66))
        self._warnings.setProperty("look", "clear")
        self._hazard_box = fill(QFrame(), column(self._warnings), "box", (8, 3))
        lines = column(
            row(self.question, self.others, grow=[self.question]),
            row(self.answer, self.join_button, grow=[self.answer]),
            spacing=0,
        )
        self._duplicate_box = fill(QFrame(), lines, "box", (8, 2))
        set_tone(self._hazard_box, "danger")
        set_tone(self._duplicate_box, "warning")
        set_tone(self.join_button, "alert")
        page = column(self._hazard_box, self._duplicate_box, row(self.history, None), spacing=3)
        fill(self, page)

    def follow(self, card: Card, call_id: str, *, can_join: bool, at_once: bool = False) -> None:
        """Follows a card, which must have the place that it would be sent with."""
        self._card, self._call_id, self._can_join = card, call_id, can_join
        if at_once:
            self.refresh()
        else:
            self._timer.start()

    def join(self) -> None:
        """Asks to join the card to the duplicate in view.

        If another is now likelier, that one is only shown.
        """
        seen = self.duplicates[:1]
        self.refresh()
        if not self.duplicates:
            self._console.prompts.complain(_NONE_ALIKE)
        elif seen and seen[0].call.id == self.duplicates[0].call.id:
            self.join_requested.emit(seen[0].call.id, self.duplicates[0].is_certain)

    def refresh(self) -> None:
        self._timer.stop()
        board, card, atlas = self._console.board, self._card, self._console.context.atlas
        if (key := (card.location, atlas.files)) != self._blocks_for:
            self._blocks_for, self._blocks = key, Blocks(atlas)
        # A mayday is no duplicate of the fire that it is at.
        left_out = {self._call_id, *(board.helping if self._call_id else ())}
        others = (call for call in board.calls.values() if call.id not in left_out)
        can_join = self._can_join and (not self._call_id or self._call_id in board.calls)
        can_join = can_join and self._call_id not in board.helping
        self.duplicates = likely_duplicates(card, others, self._blocks) if can_join else []
        self._show_duplicates()
        if (place := (card.location, card.place, self._call_id)) != self._place_read:
            self._place_read = place
            self._read_place()
        parts = self._hazard_box, self._duplicate_box, self.history
        self.setVisible(not all(part.isHidden() for part in parts))

    def _on_update(self) -> None:
        self._place_read = None
        if (self._card.location or self._card.caller_phone) and not self._timer.isActive():
            self._timer.start()

    def _read_place(self) -> None:
        context = self._console.context
        try:
            hazards = context.hazards_at(self._card)
            self._earlier = earlier_calls(context, self._card, self._call_id)
        except Problem as problem:
            hazards, self._earlier = [f"Not known. {problem}"], []
        self.hazards.say(f"▲ {hazards_text(hazards)}" if hazards else "", "danger")
        self._hazard_box.setVisible(bool(hazards))
        self._warnings.fit()
        self.history.setVisible(bool(self._earlier))
        if self._earlier:
            last, count = self._earlier[0], counted(len(self._earlier), "earlier call")
            count = count.replace(" ", "+ ", len(self._earlier) == MOST_EARLIER)
            self.history.setText(f"{count} here, the last {self._age(last)} ago ▾")

    def _show_duplicates(self) -> None:
        self._duplicate_box.setVisible(bool(self.duplicates))
        if self.duplicates:
            (call, reason), more = self.duplicates[0], len(self.duplicates) - 1
            asked = f"Same call? {call.short_number}, {self._age(call)} ago, {reason}"
            self.question.say(asked, "warning")
            self.answer.say(call.card.summary, "warning")
            self.others.setText(f"+{more} ▾")
            self.others.setVisible(bool(more))

    def _age(self, call: Call) -> str:
        return roughly(max(0, self._console.live.now - call.received_at))

    def _build_others(self, menu: Menu) -> None:
        menu.remark("Add this caller to")
        for one in self.duplicates[:MOST_EARLIER]:
            join = partial(self.join_requested.emit, one.call.id, one.is_certain)
            menu.item(f"{one.call.short_number}  {one.call.card.summary}", join, one.reason)


class NewCallQuestion(QFrame):
    """Asks whether a sent card whose location has been replaced is for the next call.

    Sending the card answers yes, so the question delays no call.
    """

    same_call = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.question = OneLine("", "strong")
        self.no = button("", self.same_call.emit, "link")
        self.no.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        fill(self, column(self.question, row(self.no, None), spacing=0), "box", (8, 2))
        set_tone(self, "warning")
        set_tone(self.no, "alert")
        self.hide()

    def ask_about(self, call: Call | None) -> None:
        """Takes the call whose card was typed over, or None to ask nothing."""
        self.setVisible(call is not None)
        if call is not None:
            self.question.say("▲ A new call? If so, send it as usual", "warning")
            self.no.setText(f"No, {call.short_number} is at this location    {SAME_CALL_KEY}")
