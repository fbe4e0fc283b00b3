"""Calls that are not ours: transferred to another center, or referred elsewhere."""

from collections.abc import Callable
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.marking import write_mark
from cadfallback.dispatch.cards.drafts import Draft, send_draft
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.side_desks.records import desk_rules
from cadfallback.wording import listed

PassOn = Callable[[Context, str, str], Outcome]
"""Takes a call's id, and whom it went to."""

_TYPE: Final = "MISDIRECTED"


def transfer_call(
    context: Context, call_id: str, center: str, at: Instant | None = None
) -> Outcome:
    """Records a transfer once the other center has answered. A bare card never holds it up."""
    context.agency.require(Role.CALL_TAKER, "transfer a call")
    if not (center := checked_text("center", center)):
        raise Refused(
            "center-needed",
            "Stay on the line until the other center answers, then say which it was.",
        )
    with context.act():
        disposition = desk_rules(context.agency).transfer_disposition
        call, warning = _hand_over(context, call_id, Mark.TRANSFERRED, center, disposition, at)
    wanted = {"callback number": call.card.caller_phone, "address": call.card.location}
    if lacking := [name for name, given in wanted.items() if not given]:
        warning += f" It has no {' or '.join(lacking)}. Add what you have, in case the line drops."
    return Outcome(
        f"Transfer {lifecycle.describe(call)} to {center}, who answered", call, warning.strip()
    )


def refer_call(context: Context, call_id: str, agency: str, at: Instant | None = None) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "refer a call")
    if not (agency := checked_text("agency", agency)):
        raise Refused("referral-needed", "Say whom the caller was referred to.")
    with context.act():
        card = lifecycle.open_call(context, call_id).card
        if card.safety or context.rulebook().is_urgent(card):
            why = listed(card.safety).lower() if card.safety else f"priority {card.priority}"
            raise Refused(
                "emergency-not-referred",
                f"Its card says {why}. An emergency is transferred (XFER), not referred.",
            )
        disposition = desk_rules(context.agency).referral_disposition
        call, warning = _hand_over(context, call_id, Mark.REFERRED, agency, disposition, at)
    return Outcome(f"Refer {lifecycle.describe(call)} to {agency}", call, warning)


def pass_card_on(context: Context, draft: Draft, pass_on: PassOn, to: str) -> Outcome:
    """Sends a card and transfers or refers it in one step, so that it never waits on a board."""
    with context.act():
        if not (draft.call_id or draft.card.type.strip()):
            draft = replace(draft, card=replace(draft.card, type=_TYPE))
        call = (
            send_draft(context, draft).call
            if draft.has_unsent_text
            else context.call(draft.call_id)
        )
        assert call is not None
        return pass_on(context, call.id, to)


def _hand_over(
    context: Context, call_id: str, mark: Mark, to: str, disposition: str, at: Instant | None
) -> tuple[Call, str]:
    """Marks the call and closes it, unless that would clear units that may be on their way."""
    call = write_mark(context, lifecycle.open_call(context, call_id).id, mark, to, at)
    if names := [assignment.unit or "a unit" for assignment in call.open_assignments]:
        return call, f"It stays open, with {listed(names)} on it."
    lifecycle.close_call(context, call_id, disposition, at)
    return context.call(call_id), ""
