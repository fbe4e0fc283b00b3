"""Changing the card of a call that has been sent, and what follows from the change."""

from typing import Any, Final

from msgspec.structs import replace

from cadfallback.clock import Instant
from cadfallback.continuity.partners.cards import (
    with_partner_applied,
)
from cadfallback.dispatch.call import Call, CallStatus
from cadfallback.dispatch.call_types import retyped
from cadfallback.dispatch.call_warnings import (
    card_doubts,
    dangers_of,
    location_warning,
    unseen_warning,
)
from cadfallback.dispatch.calls import (
    copy_to_help_calls,
    placed,
    return_to_pending,
    surviving_call,
    valid_card,
)
from cadfallback.dispatch.card import (
    RESPONSE_FIELDS,
    Card,
    changed_fields,
    checked_card,
    field_change_text,
    with_companions,
)
from cadfallback.dispatch.changes import (
    PRIORITY_UNSET,
)
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.dispatch.priorities import (
    check_priority_change,
    is_unjudged,
    raised_for_danger,
    urgent_level,
)
from cadfallback.dispatch.response.unserved import unserved_disciplines
from cadfallback.limits import checked_text
from cadfallback.log.changes import FieldsSet
from cadfallback.log.records import stored_values

_OWNERSHIP: Final = {"partner", "condition"}


def edit_call(
    desk: Desk,
    call_id: str,
    seen: Card,
    edited: Card,
    reason: str = "",
    at: Instant | None = None,
) -> Outcome:
    """Changes only the fields in which `edited` differs from the card that the operator saw.

    A new safety flag or an urgent need puts a call that is closed or held among the pending.
    """
    reason = checked_text("reason", reason)
    with desk.act():
        call, touched = desk.call(call_id), set(changed_fields(seen, edited))
        card = _with_edits(desk, call, stored_values(checked_card(edited), touched))
        fields = _write_edits(desk, call, card, touched, reason, at)
        changed, warnings = desk.call(call_id), []
        if call.telephone and not changed.telephone:
            warnings.append("It leaves the telephone desk, and needs a unit.")
        elif _needs_a_unit_again(desk, call, changed, touched):
            return_to_pending(desk, call_id, at)
            changed, was = desk.call(call_id), "held" if call.is_open else "closed"
            was = "left by its units" if call.needs_disposition else was
            warnings.append(f"It was {was}, and is pending again.")
        elif not fields:
            unsaid = "Nothing changed, so the reason is not recorded." if reason else ""
            return Outcome(f"No change to {call.number}", call, unsaid)
        if card.priority > call.card.priority and not (reason or call.priority_unset):
            warnings.append("No reason for lowering it is on record.")
        is_moved = "place" in with_companions(fields)
        warnings.append(unseen_warning(changed) or (location_warning(card) if is_moved else ""))
        warnings += card_doubts(desk, changed, fields)
        text = field_change_text(call.card, card, fields or ["priority"])
        if set(fields) & set(RESPONSE_FIELDS):
            copy_to_help_calls(desk, changed, text, at)
        is_checked = is_moved or "plate" in fields
        return Outcome(
            f"Change {call.number}. {text}",
            changed,
            " ".join(filter(None, warnings)),
            danger=dangers_of(desk, changed, with_hazards=is_moved) if is_checked else "",
        )


def set_priority(
    desk: Desk, call_id: str, level: int, reason: str = "", at: Instant | None = None
) -> Outcome:
    """Sets the priority, or confirms the one that the call has."""
    with desk.act():
        call = surviving_call(desk, call_id)
        seen, edited = (replace(call.card, priority=one) for one in (0, level))
        return edit_call(desk, call.id, seen, edited, reason, at)


def doubt_priority(desk: Desk, call_id: str) -> None:
    """Leaves a call's priority to be judged again, unless it is urgent."""
    call = desk.call(call_id)
    if not (call.priority_unset or desk.rulebook().is_urgent(call.card)):
        desk.write(FieldsSet({PRIORITY_UNSET: True}), call=call_id)


def _with_edits(desk: Desk, call: Call, edits: dict[str, Any]) -> Card:
    """Applies the edits and what follows from them: a type's needs, a flag's urgency, a place."""
    stored = call.card
    card = retyped(desk, replace(stored, **edits), set(edits))
    card = valid_card(desk, raised_for_danger(stored, card, urgent_level(desk)), stored)
    if not call.priority_unset:
        check_priority_change(desk, stored.priority, card.priority)
    if card.location != stored.location and "zone_given" not in edits:
        card = replace(card, zone_given="")
    card = with_partner_applied(desk, card) if edits.keys() & _OWNERSHIP else card
    return placed(desk, card) if edits.keys() & {"location", "place", "partner"} else card


def _write_edits(
    desk: Desk, call: Call, card: Card, touched: set[str], reason: str, at: Instant | None
) -> list[str]:
    """Writes the fields that differ, and a priority that is judged at last. Returns their names."""
    fields = changed_fields(call.card, card)
    is_chosen = "priority" in touched
    is_doubted = "type" in fields and not is_chosen and call.is_open and is_unjudged(desk, card)
    is_judged = is_chosen or ("type" in fields and not is_doubted)
    if call.priority_unset and is_judged and "priority" not in fields:
        fields.append("priority")
    if values := stored_values(card, with_companions(fields)):
        replaces = desk.call_history(call.id).replacing(values)
        values |= {PRIORITY_UNSET: True} if is_doubted else {}
        desk.write(FieldsSet(values, reason, replaces=replaces), call=call.id, at=at)
    return fields


def _needs_a_unit_again(desk: Desk, call: Call, changed: Call, touched: set[str]) -> bool:
    """Whether a call that nobody is going to has gained a safety flag, or an urgent need."""
    if call.status is CallStatus.PENDING or call.open_assignments:
        return False
    card, rulebook = changed.card, desk.rulebook()
    is_raised = card.priority < call.card.priority
    is_said_again = "priority" in touched and card.priority == call.card.priority
    needs_more = not set(unserved_disciplines(rulebook, changed)) <= set(call.card.disciplines)
    is_urgent = (is_raised or is_said_again or needs_more) and rulebook.is_urgent(card)
    return is_urgent or not set(card.safety) <= set(call.card.safety)
