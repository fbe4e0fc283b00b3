"""Keying paper cards in, one after another. What is typed is kept as a draft, like any card."""

from itertools import pairwise
from typing import Final

from msgspec.structs import replace
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QKeySequence, QShortcut

from cadfallback.clock import local
from cadfallback.dispatch.cards import drafts
from cadfallback.dispatch.cards.drafts import Draft, PaperCard
from cadfallback.dispatch.model.card import DETAILS
from cadfallback.errors import Problem
from cadfallback.paper import late_entry, stock
from cadfallback.paper.late_entry import NeedsConfirmation, key_draft
from cadfallback.paper.times import received_at
from ui.desktop.console.console import Console
from ui.desktop.console.prompts import Question
from ui.desktop.pages.dispatch.card.fields import CardFields
from ui.desktop.pages.dispatch.card.panel import SAVE_DELAY_MS
from ui.desktop.pages.handback.paper.paper_fields import PaperFields
from ui.desktop.pages.sections.section import Section
from ui.desktop.widgets.controls import OneLine, Scroller, button, column, fill, row
from ui.desktop.widgets.passage import Paragraph

_HINT: Final = (
    "Enter moves on, and Tab leaves the narrative. Type times as 1405, and leave out any that "
    "the card lacks. A finished card changes no unit's status."
)


class CardKeying(Section):
    def __init__(self, console: Console) -> None:
        super().__init__(console)
        self._doubted: Draft | None = None
        self._last_number = ""
        self._saver = QTimer(self, singleShot=True, interval=SAVE_DELAY_MS)
        self.fields, self.paper = CardFields(console), PaperFields(console, self)
        self.reading, self.message = OneLine("", "quiet"), Paragraph("quiet")
        self.send_button = button("", self.send, "send")
        self._lay_out()
        self._connect()
        saved = drafts.saved_drafts(self._context, paper=True)
        self.draft = saved[0] if saved else Draft(self._context.new_id(), paper=PaperCard())
        self._show(self.draft)

    def _lay_out(self) -> None:
        paper, fields = self.paper, self.fields
        left = Scroller(column(paper.heading, self.reading, fields, spacing=2, grow=[fields]))
        units = Scroller(column(paper.ending, fields.after_sending, None))
        keys = row(
            self.send_button, button("Discard…", self._ask_to_discard), grow=[self.send_button]
        )
        right = column(units, self.message, keys, grow=[units])
        for scroller in (left, units):
            scroller.follow_focus()
        fill(self, row(left, right, spacing=18, grow=[left] * 3 + [right] * 4))
        ending = paper.disposition, paper.closed, paper.open_button
        details = (fields.edits[field] for field in DETAILS)
        order = fields.narrative, *paper.lines[0].edits, *ending, *details, self.send_button
        for before, after in pairwise(order):
            self.setTabOrder(before, after)
        self.setFocusProxy(paper.number)

    def _connect(self) -> None:
        paper = self.paper
        self.fields.edited.connect(self._on_edit)
        paper.edited.connect(self._on_edit)
        paper.number.returnPressed.connect(self._complete_number)
        paper.written_by.returnPressed.connect(self.fields.edits["location"].setFocus)
        last = [paper.closed, *(self.fields.edits[field] for field in DETAILS)]
        for edit, following in zip(last, (*last[1:], self.send_button), strict=True):
            edit.returnPressed.connect(following.setFocus)
        self._saver.timeout.connect(self._save)
        self._console.live.stopped.connect(self._save_now)
        keys = {
            "Ctrl+Return": self.send,
            "Ctrl+Enter": self.send,
            "Alt+O": paper.open_button.click,
        }
        for key, action in keys.items():
            shortcut = QShortcut(QKeySequence(key), self, autoRepeat=False)
            shortcut.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            shortcut.activated.connect(action)

    def send(self) -> None:
        """Keys the card in. One whose times were doubted goes in if it is sent again unchanged."""
        self.fields.types.take_highlighted()
        self.fields.location.suggester.take_highlighted()
        self.paper.dispositions.take_highlighted()
        self._complete_number()
        draft, insist = self.draft, self.draft == self._doubted
        try:
            keyed = self._console.carry_out(
                lambda context: key_draft(context, draft, insist=insist)
            )
        except NeedsConfirmation as doubt:
            self._doubted = draft
            self._say(f"▲ {doubt} Correct it, or key it again if the card says so.", "warning")
        except Problem as problem:
            self._say(f"✗ Not keyed. {problem}", "danger")
        else:
            assert keyed.call is not None
            card, at = keyed.call.card, keyed.call.received_at
            self._last_number = card.paper_number
            following = stock.following(self._context, card.paper_number)
            self._begin(PaperCard(following, written_by=card.written_by, last_at=at))
            text = f"✓ {card.paper_number} is {keyed.call.number}. {keyed.warning}"
            self._say(text.strip(), "warning" if keyed.warning else "good")

    def hideEvent(self, event: QHideEvent) -> None:
        self._save_now()

    def _begin(self, paper: PaperCard) -> None:
        self._saver.stop()
        self._show(Draft(self._context.new_id(), paper=paper))
        self.paper.number.setFocus()
        self.paper.number.selectAll()

    def _show(self, draft: Draft) -> None:
        self.draft, self._doubted = draft, None
        self.paper.show_typed(self._typed)
        self.fields.show_draft(draft)
        last_at, zone = self._typed.last_at, self._console.live.zone
        self.paper.date.setPlaceholderText(f"{local(last_at, zone):%m/%d}" if last_at else "mm/dd")
        self._say(_HINT)
        self._show_reading()

    @property
    def _typed(self) -> PaperCard:
        return self.draft.paper or PaperCard()

    def _on_edit(self) -> None:
        if not self.paper.number.hasFocus():
            # The number that a short one follows is not kept over a restart.
            self._spell_out_number()
        draft = replace(self.fields.read(), paper=self.paper.read(self._typed))
        if draft != self.draft:
            self.draft = draft
            if not self._saver.isActive():
                self._saver.start()
            if self._doubted is not None:
                self._doubted = None
                self._say(_HINT)
            self._show_reading()

    def _complete_number(self) -> None:
        self._spell_out_number()
        self._on_edit()

    def _spell_out_number(self) -> None:
        typed = self.paper.number.text()
        if (whole := stock.completed(self._context, typed, self._last_number)) != typed:
            self.paper.number.setText(whole)

    def _show_reading(self) -> None:
        """Shows what is wrong with the number, or else the day that the time is taken to be on."""
        typed, is_typing = self._typed, self.paper.received.hasFocus()
        try:
            number = stock.completed(self._context, typed.number, self._last_number)
            warning = late_entry.free_number(self._context, number)[1] if number.strip() else ""
        except Problem as problem:
            self.reading.say(f"✗ {problem}", "danger")
            return
        try:
            at = received_at(self._context, typed)
            when = f"{local(at, self._console.live.zone):%a %m/%d/%Y %H:%M %Z}. "
        except Problem as problem:
            when = "" if is_typing or not typed.received else f"{problem} "
        self.reading.say(f"{when}{warning}", "warning" if warning else "")

    def _say(self, text: str, tone: str = "") -> None:
        self.message.say(text, tone)
        verb = "Key it all the same" if self._doubted else "Key this card"
        self.send_button.setText(f"{verb}    Ctrl+Enter")

    def _save_now(self) -> None:
        if self._saver.isActive():
            self._saver.stop()
            self._save()

    def _save(self) -> None:
        try:
            drafts.save_draft(self._context, self.draft)
        except Problem as problem:
            self._say(f"What is typed is NOT saved. Keep the paper card. {problem}", "danger")

    def _ask_to_discard(self) -> None:
        def discard(_: str) -> None:
            drafts.discard_draft(self._context, self.draft)
            typed = self._typed
            self._begin(PaperCard(typed.number, written_by=typed.written_by, last_at=typed.last_at))

        self._console.prompts.ask(
            Question("Discard what is typed of this card?", "Discard", discard, None)
        )
