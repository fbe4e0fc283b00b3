"""Changing the card of a call that has been sent, and what follows from the change."""

from typing import Any, Final

from msgspec.structs import replace

from cadfallback.clock import Instant
from cadfallback.dispatch.calls.kept_details import keeping
from cadfallback.dispatch.calls.lifecycle import (
    copy_to_help_calls,
    placed,
    return_to_pending,
    surviving_call,
    valid_card,
)
from cadfallback.dispatch.calls.partner_cards import with_partner_applied
from cadfallback.dispatch.calls.priorities import (
    check_priority_change,
    is_unjudged,
    raised_for_danger,
    retyped,
    urgent_level,
)
from cadfallback.dispatch.calls.unserved import unserved_disciplines
from cadfallback.dispatch.calls.warnings import (
    card_doubts,
    dangers_of,
    location_warning,
    unseen_warning,
)
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.card import (
    RESPONSE_FIELDS,
    Card,
    changed_fields,
    checked_card,
    field_change_text,
    with_companions,
)
from cadfallback.dispatch.model.changes import PRIORITY_UNSET
from cadfallback.limits import FIELD_CHARACTERS, checked_text
from cadfallback.log.changes import FieldsSet
from cadfallback.log.records import stored_values
from cadfallback.wording import shortened

_OWNERSHIP: Final = {"partner", "condition"}


def edit_call(
    context: Context,
    call_id: str,
    seen: Card,
    edited: Card,
    reason: str = "",
    at: Instant | None = None,
    *,
    agency: str | None = None,
) -> Outcome:
    """Changes only the fields in which `edited` differs from the card that the operator saw.

    A new safety flag or an urgent need puts a call that is closed or held among the pending. A new
    report number or plate leaves the earlier ones on the call. The number is that of the `agency`
    if one was named, and otherwise that of the position's one discipline.
    """
    reason = checked_text("reason", reason)
    with context.act():
        call, touched = context.call(call_id), set(changed_fields(seen, edited))
        card = _with_edits(context, call, stored_values(checked_card(edited), touched))
        kept = keeping(context, call, card, agency)
        card, remarks = kept.card, ". ".join(filter(None, (reason, *kept.remarks)))
        fields = _write_edits(context, call, card, touched, remarks, at, kept.values)
        changed, warnings = context.call(call_id), [*kept.advice]
        if call.telephone and not changed.telephone:
            warnings.append("It leaves the telephone desk, and needs a unit.")
        elif _needs_a_unit_again(context, call, changed, touched):
            return_to_pending(context, call_id, at)
            changed, was = context.call(call_id), "held" if call.is_open else "closed"
            was = "left by its units" if call.needs_disposition else was
            warnings.append(f"It was {was}, and is pending again.")
        elif not fields:
            unsaid = "Nothing changed, so the reason is not recorded." if reason else ""
            return Outcome(f"No change to {call.number}", call, unsaid)
        if card.priority > call.card.priority and not (reason or call.priority_unset):
            warnings.append("No reason for lowering it is on record.")
        is_moved = "place" in with_companions(fields)
        warnings.append(unseen_warning(changed) or (location_warning(card) if is_moved else ""))
        warnings += card_doubts(context, changed, fields)
        text = field_change_text(call.card, card, fields or ["priority"])
        if set(fields) & set(RESPONSE_FIELDS):
            copy_to_help_calls(context, changed, text, at)
        is_checked = is_moved or "plate" in fields
        return Outcome(
            ". ".join((f"Change {call.number}", text, *kept.remarks)),
            changed,
            " ".join(filter(None, warnings)),
            danger=dangers_of(context, changed, with_hazards=is_moved) if is_checked else "",
        )


def set_priority(
    context: Context, call_id: str, level: int, reason: str = "", at: Instant | None = None
) -> Outcome:
    """Sets the priority, or confirms the one that the call has."""
    with context.act():
        call = surviving_call(context, call_id)
        seen, edited = (replace(call.card, priority=one) for one in (0, level))
        return edit_call(context, call.id, seen, edited, reason, at)


def doubt_priority(context: Context, call_id: str) -> None:
    """Leaves a call's priority to be judged again, unless it is urgent."""
    call = context.call(call_id)
    if not (call.priority_unset or context.rulebook().is_urgent(call.card)):
        context.write(FieldsSet({PRIORITY_UNSET: True}), call=call_id)


def _with_edits(context: Context, call: Call, edits: dict[str, Any]) -> Card:
    """Applies the edits and what follows from them: a type's needs, a flag's urgency, a place."""
    stored = call.card
    card = retyped(context, replace(stored, **edits), set(edits))
    card = valid_card(context, raised_for_danger(stored, card, urgent_level(context)), stored)
    if not call.priority_unset:
        check_priority_change(context, stored.priority, card.priority)
    if card.location != stored.location and "zone_given" not in edits:
        card = replace(card, zone_given="")
    card = with_partner_applied(context, card) if edits.keys() & _OWNERSHIP else card
    return placed(context, card) if edits.keys() & {"location", "place", "partner"} else card


def _write_edits(
    context: Context,
    call: Call,
    card: Card,
    touched: set[str],
    reason: str,
    at: Instant | None,
    beside: dict[str, Any],
) -> list[str]:
    """Writes the fields that differ, and a priority that is judged at last. Returns their names."""
    fields = changed_fields(call.card, card)
    is_chosen = "priority" in touched
    is_doubted = "type" in fields and not is_chosen and call.is_open and is_unjudged(context, card)
    is_judged = is_chosen or ("type" in fields and not is_doubted)
    if call.priority_unset and is_judged and "priority" not in fields:
        fields.append("priority")
    if values := stored_values(card, with_companions(fields)):
        replaces = context.call_history(call.id).replacing(values)
        values |= {PRIORITY_UNSET: True} if is_doubted else {}
        reason = shortened(reason, FIELD_CHARACTERS)
        context.write(FieldsSet(values | beside, reason, replaces=replaces), call=call.id, at=at)
    return fields


def _needs_a_unit_again(context: Context, call: Call, changed: Call, touched: set[str]) -> bool:
    """Whether a call that nobody is going to has gained a safety flag, or an urgent need."""
    if call.status is CallStatus.PENDING or call.open_assignments:
        return False
    card, rulebook = changed.card, context.rulebook()
    is_raised = card.priority < call.card.priority
    is_said_again = "priority" in touched and card.priority == call.card.priority
    needs_more = not set(unserved_disciplines(rulebook, changed)) <= set(call.card.disciplines)
    is_urgent = (is_raised or is_said_again or needs_more) and rulebook.is_urgent(card)
    return is_urgent or not set(card.safety) <= set(call.card.safety)
