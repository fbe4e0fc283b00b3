"""Adding the caller on the card to a call that is open."""

from collections.abc import Callable
from typing import Final

from PySide6.QtCore import QTimer

from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.related import may_be_another_incident
from cadfallback.dispatch.cards import drafts
from cadfallback.dispatch.cards.drafts import Draft
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.language.call_numbers import call_meant
from cadfallback.dispatch.model.call import Call
from cadfallback.errors import Refused
from cadfallback.wording import listed
from ui.desktop.console.console import Console
from ui.desktop.console.prompts import Question
from ui.desktop.widgets.menus import Menu

JOIN_SELECTED_KEY: Final = "Ctrl+J"

SendCard = Callable[[Callable[[Context, Draft], Outcome]], object]

_QUOTED_CHARACTERS: Final = 80


def refuse_another_card(asked_about: Draft, shown: Draft) -> None:
    if shown.id != asked_about.id:
        raise Refused(
            "stale-question", "Another card is open now. Ctrl+Tab turns back to that one."
        )


class Joining:
    def __init__(self, console: Console, shown: Callable[[], Draft], send: SendCard) -> None:
        self._console, self._shown, self._send = console, shown, send

    def join_offered(self, call_id: str, is_certain: bool) -> None:
        """Joins a call that the card offered. It asks if that may well be another incident."""
        draft, other = self._shown(), self._console.context.call(call_id)
        if draft.call_id or not is_certain or may_be_another_incident(draft.card, other.card):
            self._console.prompts.ask(self._question(draft, other))
        else:
            self._join(draft, other)

    def join_selected(self) -> None:
        """Always asks first, and names the call: the selection may be left over from before."""
        draft = self._shown()
        if why_not := _why_not(draft):
            self._console.prompts.complain(why_not)
        elif call := self._selected(draft):
            self._console.prompts.ask(self._question(draft, call))
        else:
            self._ask_which(draft)

    def offer(self, menu: Menu) -> None:
        if _why_not(draft := self._shown()):
            return
        if call := self._selected(draft):
            text = f"Add this caller to {call.short_number}, {call.card.summary}"
            menu.item(
                text,
                lambda: self._console.prompts.ask(self._question(draft, call)),
                JOIN_SELECTED_KEY,
            )
        hint = "" if call else JOIN_SELECTED_KEY
        menu.item("Add this caller to another call…", lambda: self._ask_which(draft), hint)

    def _selected(self, draft: Draft) -> Call | None:
        call_id = self._console.selection.call_id
        return None if call_id == draft.call_id else self._console.board.calls.get(call_id)

    def _ask_which(self, draft: Draft) -> None:
        context, calls = self._console.context, self._console.board.calls.values()

        def answer(typed: str) -> None:
            call = lifecycle.open_call(context, call_meant(context, typed.strip()).id)
            # The bar would close over a question that is asked from within an answer.
            QTimer.singleShot(
                0,
                self._console.prompts,
                lambda: self._console.prompts.ask(self._question(draft, call)),
            )

        choices = [(c.short_number, c.card.summary) for c in calls if c.id != draft.call_id]
        self._console.prompts.ask(
            Question("Add this caller to which call", "Next", answer, "", choices)
        )

    def _question(self, draft: Draft, other: Call) -> Question:
        card, sent = draft.card, self._console.board.calls.get(draft.call_id)
        ours = card.summary or f"the call from {', '.join(card.caller) or 'this caller'}"
        moving = f", and {listed(sent.unit_names)} move" if sent and sent.unit_names else ""
        prompt = (
            f"Is {ours[:_QUOTED_CHARACTERS]} the same incident as {other.short_number}, "
            f"{other.card.summary[:_QUOTED_CHARACTERS]}? It would close as a duplicate{moving}."
        )
        return Question(prompt, "Merge", lambda _: self._join(draft, other), None)

    def _join(self, asked_about: Draft, other: Call) -> None:
        refuse_another_card(asked_about, self._shown())
        self._send(lambda context, draft: drafts.join_call(context, draft, other.id))


def _why_not(draft: Draft) -> str:
    if draft.from_cad is not None:
        return "Put this call on the board first. Then merge it."
    if not (draft.call_id or draft.has_unsent_text):
        return "The card is blank. Type the caller's name, number or what they say first."
    return ""
