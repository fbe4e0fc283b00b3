"""Adding a person or a vehicle from the card."""

from collections.abc import Callable
from typing import Final

from cadfallback.dispatch.cards.drafts import Draft, send_draft
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.involved.typed import add_answer
from cadfallback.dispatch.model.involved import ROLES
from cadfallback.wording import capitalized
from ui.desktop.actions.involved_actions import WANTED
from ui.desktop.console.console import Console
from ui.desktop.console.prompts import Question
from ui.desktop.pages.dispatch.card.joining import refuse_another_card

PERSON_KEY: Final = "Alt+S"
VEHICLE_KEY: Final = "Alt+V"

Carry = Callable[[Callable[[Context, Draft], Outcome]], object]
"""Sends the card by an operation, and raises its failure."""


def ask_to_describe(console: Console, draft: Draft, send: Carry, role: str = "") -> None:
    """Asks for a person or a vehicle. With no role, the answer starts with one.

    A card that has not been sent goes with it, as the question's button says.
    """
    what = capitalized(role or "person")
    wanted = WANTED.get(role) or f"{', '.join(ROLES[:2])}, …; description"
    if not draft.is_for_new_call:
        call = console.context.call(draft.call_id)
        prompt = f"{what} on {call.short_number}: {wanted}"
        console.ask(prompt, "Add", lambda context, text: add_answer(context, call.id, text, role))
        return

    def answer(text: str) -> None:
        def operation(context: Context, shown: Draft) -> Outcome:
            refuse_another_card(draft, shown)
            with context.act():
                sent = send_draft(context, shown)
                assert sent.call is not None
                added = add_answer(context, sent.call.id, text, role)
            return sent.followed_by(added, f"{sent.text}, with the {what.lower()}")

        send(operation)

    console.prompts.ask(Question(f"{what}: {wanted}", "Send the card, and add", answer))
