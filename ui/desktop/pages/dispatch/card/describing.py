"""Adding a person or a vehicle from the card."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Final

from cadfallback.dispatch.cards.drafts import Draft, send_draft
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.involved.typed import add_answer
from cadfallback.dispatch.model.involved import ROLES, VEHICLE
from cadfallback.wording import capitalized, shortened
from ui.desktop.actions.involved_actions import WANTED
from ui.desktop.actions.keyed_question import KeyedQuestion
from ui.desktop.console.console import Console
from ui.desktop.pages.dispatch.card.joining import refuse_another_card

PERSON_KEY: Final = "Alt+S"
VEHICLE_KEY: Final = "Alt+V"
_QUOTED_CHARACTERS: Final = 30

Carry = Callable[[Callable[[Context, Draft], Outcome]], object]
"""Sends the card by an operation, and raises its failure."""


def ask_to_describe(
    console: Console, draft: Draft, send: Carry, sent_as: Mapping[str, str], role: str = ""
) -> None:
    """Asks for a person or a vehicle. With no role, the answer starts with one.

    A card that has not been sent goes with it, as the question's button says. `sent_as` gives the
    call that each card has become, since it may be sent before the answer is.
    """
    what = capitalized(role or "person")
    wanted = WANTED.get(role) or f"{', '.join(ROLES[:2])}, …; description"
    again = partial(ask_to_describe, console, draft, send, sent_as)

    def call_id() -> str:
        return sent_as.get(draft.id, "") if draft.is_for_new_call else draft.call_id

    def answer(text: str) -> None:
        if call_id():
            console.carry_out(lambda context: add_answer(context, call_id(), text, role))
            return

        def operation(context: Context, shown: Draft) -> Outcome:
            refuse_another_card(draft, shown)
            with context.act():
                sent = send_draft(context, shown)
                assert sent.call is not None
                added = add_answer(context, sent.call.id, text, role)
            return sent.followed_by(added, f"{sent.text}, with the {what.lower()}")

        send(operation)

    if call_id():
        whose, verb = f" on {console.context.call(call_id()).short_number}", "Add"
    else:
        where = shortened(draft.card.location, _QUOTED_CHARACTERS)
        whose, verb = where and f" at {where}", "Send the card, and add"
    question = KeyedQuestion(f"{what}{whose}: {wanted}", verb, answer)
    question.keys = {PERSON_KEY: again, VEHICLE_KEY: partial(again, VEHICLE)}
    console.prompts.ask(question)
