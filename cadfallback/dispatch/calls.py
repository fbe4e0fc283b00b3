"""Taking a call, adding to it, holding it, closing it and opening it again."""

from typing import Final

from msgspec.structs import replace

from cadfallback.agency.entries import DISCIPLINES, Disposition, check_disciplines
from cadfallback.agency.people import Role
from cadfallback.clock import Instant, local
from cadfallback.continuity.activation import ensure_activation
from cadfallback.continuity.partners.cards import (
    why_kept_open,
    with_partner_applied,
)
from cadfallback.dispatch.call import Call, CallStatus, Mark, TelephoneReport
from cadfallback.dispatch.call_types import retyped, with_type_applied
from cadfallback.dispatch.call_warnings import (
    card_doubts,
    location_warning,
    unseen_warning,
    with_hits,
)
from cadfallback.dispatch.card import (
    FIELD_LABELS,
    Card,
    changed_fields,
    checked_card,
    field_change_text,
    with_companions,
)
from cadfallback.dispatch.changes import (
    CallClosed,
    CallHeld,
    CallMarked,
    CallOpened,
    CallQueued,
    NoteAdded,
)
from cadfallback.dispatch.derived.call_state import state_events
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.dispatch.unit import Trip
from cadfallback.dispatch.units import trips
from cadfallback.errors import Refused
from cadfallback.limits import NOTE_CHARACTERS, checked_text
from cadfallback.log.changes import FieldsSet
from cadfallback.log.records import stored_values
from cadfallback.places.lookup.locate import place_of
from cadfallback.wording import listed

_MOST_MERGES_FOLLOWED: Final = 20
_OWNERSHIP: Final = {"partner", "condition"}


def take_call(
    desk: Desk,
    card: Card,
    narrative: str = "",
    at: Instant | None = None,
    *,
    source_key: str | None = None,
    respell_type: bool = True,
    activates: bool = True,
    call_id: str = "",
    untimed: bool = False,
    activation: str = "",
) -> Outcome:
    """`at` is when the call was received: for a card, when it was started.

    A caller that passes `activates=False` may say which `activation` the call belongs to.
    """
    narrative = checked_text("narrative", narrative, NOTE_CHARACTERS)
    with desk.act():
        typed = with_partner_applied(desk, checked_card(card))
        card = _checked(desk, with_type_applied(desk.agency, placed(desk, typed)))
        card = card if respell_type else replace(card, type=typed.type)
        at = desk.now() if at is None else at
        series = f"{desk.log.identity.code}-{local(at, desk.agency.zone):%y%m%d}"
        if activates:
            activation = ensure_activation(desk.agency, desk.drill, at)
        opened = CallOpened(
            stored_values(card, changed_fields(Card(), card)),
            series=series,
            counter=desk.calls.last_counter(desk.drill, series) + 1,
            source_key=source_key,
            untimed=untimed,
            activation=activation,
        )
        call_id = call_id or desk.log.new_id()
        desk.write(opened, call=call_id, at=at)
        desk.calls.note_made(desk.drill, call_id)
        if narrative:
            desk.write(NoteAdded(narrative), call=call_id, at=at)
        call = desk.call(call_id)
    whose = f" for {card.partner} ({card.condition})" if card.partner else ""
    text = f"New call {call.number}{whose}, priority {card.priority}: {card.summary}"
    hold = desk.rulebook().hold_on(call)
    held = f"It is held, on the order of {hold.ordered_by}." if hold else ""
    warnings = location_warning(desk, card), *card_doubts(desk, call, FIELD_LABELS), held
    return Outcome(text, call, with_hits(desk, call, " ".join(filter(None, warnings))))


def edit_call(
    desk: Desk,
    call_id: str,
    seen: Card,
    edited: Card,
    reason: str = "",
    at: Instant | None = None,
) -> Outcome:
    """Changes only the fields in which `edited` differs from the card that the operator saw."""
    reason = checked_text("reason", reason)
    with desk.act():
        call = desk.call(call_id)
        card = _with_edits(desk, call.card, seen, edited)
        fields = changed_fields(call.card, card)
        if not fields:
            unsaid = "Nothing changed, so the reason is not recorded." if reason else ""
            return Outcome(f"No change to {call.number}", call, unsaid)
        values = stored_values(card, with_companions(fields))
        change = FieldsSet(values, reason, replaces=desk.call_history(call_id).replacing(values))
        desk.write(change, call=call_id, at=at)
        text = field_change_text(call.card, card, fields)
        changed = desk.call(call_id)
        warning = unseen_warning(changed) or (
            location_warning(desk, card) if "place" in values else ""
        )
        if card.priority > call.card.priority and not reason:
            warning = f"No reason for lowering it is on record. {warning}".strip()
        if call.telephone and not changed.telephone:
            warning = f"It leaves the telephone desk, and needs a unit. {warning}".strip()
        elif _is_held_no_longer(desk, call, changed):
            changed = reopen_call(desk, call_id, at).call or changed
            warning = f"It is urgent now, and no longer held. {warning}".strip()
        warning = " ".join(filter(None, (warning, *card_doubts(desk, changed, fields))))
        warning = with_hits(desk, changed, warning) if "plate" in fields else warning
        return Outcome(f"Change {call.number}. {text}", changed, warning)


def _with_edits(desk: Desk, stored: Card, seen: Card, edited: Card) -> Card:
    """And with what follows from them: a type's needs, a partner's condition, a place."""
    edits = stored_values(checked_card(edited), changed_fields(seen, edited))
    card = _checked(desk, retyped(desk, replace(stored, **edits), set(edits)), stored)
    check_priority_change(desk, stored.priority, card.priority)
    if card.location != stored.location and "zone_given" not in edits:
        card = replace(card, zone_given="")
    card = with_partner_applied(desk, card) if edits.keys() & _OWNERSHIP else card
    return placed(desk, card) if edits.keys() & {"location", "place", "partner"} else card


def _is_held_no_longer(desk: Desk, before: Call, call: Call) -> bool:
    is_urgent = desk.rulebook().is_urgent
    return call.status is CallStatus.HELD and is_urgent(call.card) and not is_urgent(before.card)


def check_priority_change(desk: Desk, was: int, now: int) -> None:
    """Anyone may raise a priority at any time."""
    if now > was:
        desk.agency.require(Role.SUPERVISOR, "lower a priority")


def placed(desk: Desk, card: Card) -> Card:
    """A place that an operator chose for this very text stands. Otherwise the file decides.

    It has no say in a partner's call: both towns may have a Main Street.
    """
    if card.has_chosen_place:
        return card
    return replace(card, place=None if card.partner else place_of(desk.atlas, card.location))


def _checked(desk: Desk, card: Card, before: Card | None = None) -> Card:
    if not (card.location or card.type):
        raise Refused("A call needs a location or a type. Either one is enough.")
    # A call keeps a level that has since been removed.
    is_new_level = before is None or before.priority != card.priority
    if is_new_level and (levels := desk.agency.priorities) and card.priority not in levels:
        choices = ", ".join(map(str, levels))
        raise Refused(f"There is no priority {card.priority}. Use one of {choices}.")
    check_disciplines(card.disciplines)
    return replace(card, disciplines=tuple(d for d in DISCIPLINES if d in card.disciplines))


def surviving_call(desk: Desk, call_id: str) -> Call:
    """The call itself, or the one that it was merged into."""
    call = desk.call(call_id)
    for _ in range(_MOST_MERGES_FOLLOWED):
        survivor = desk.find_call(call.merged_into) if call.merged_into else None
        if survivor is None:
            break
        call = survivor
    return call


def add_note(desk: Desk, call_id: str, text: str, at: Instant | None = None) -> Outcome:
    text = checked_text("note", text, NOTE_CHARACTERS)
    if not text:
        raise Refused("The note is empty. Type what to add.")
    with desk.act():
        call = surviving_call(desk, call_id)
        desk.write(NoteAdded(text), call=call.id, at=at)
        call = desk.call(call.id)
        return Outcome(
            f"Add a note to {describe(call)}", call, with_hits(desk, call, unseen_warning(call))
        )


def hold_call(
    desk: Desk,
    call_id: str,
    reason: str = "",
    at: Instant | None = None,
    *,
    telephone: TelephoneReport | None = None,
) -> Outcome:
    desk.agency.require(Role.CALL_TAKER, "hold a call")
    reason = checked_text("reason", reason)
    with desk.act():
        call = open_call(desk, call_id)
        if names := [assignment.unit for assignment in call.open_assignments]:
            raise Refused(
                f"{call.number} has {listed(names)} on it. First take off: FREE {' '.join(names)}"
            )
        held = CallHeld(reason, telephone, replaces=_state_heads(desk, call_id))
        desk.write(held, call=call_id, at=at)
        return Outcome(f"Hold {describe(call)}", desk.call(call_id))


def reopen_call(desk: Desk, call_id: str, at: Instant | None = None) -> Outcome:
    """Puts a closed or held call, or one whose units have left, back among the pending."""
    desk.agency.require(Role.CALL_TAKER, "reopen a call")
    with desk.act():
        rulebook = desk.rulebook()
        call = rulebook.as_shown(desk.call(call_id))
        if call.status is CallStatus.PENDING or call.open_assignments:
            raise Refused(f"{call.number} is already open and {call.status}.")
        desk.write(CallQueued(replaces=_state_heads(desk, call_id)), call=call_id, at=at)
        if rulebook.hold_on(desk.call(call_id)):
            desk.write(CallMarked(Mark.RELEASED), call=call_id, at=at)
        return Outcome(f"Return {describe(call)} to pending", desk.call(call_id))


def keep_open(desk: Desk, call_id: str) -> None:
    """Overrules a closing that was made apart. A held call stays held."""
    call, replaces = desk.call(call_id), _state_heads(desk, call_id)
    if call.status is CallStatus.HELD:
        desk.write(CallHeld(call.hold_reason, call.telephone, replaces=replaces), call=call_id)
    else:
        desk.write(CallQueued(kept=True, replaces=replaces), call=call_id)


def close_call(
    desk: Desk, call_id: str, disposition: str, at: Instant | None = None, *, insist: bool = False
) -> Outcome:
    """With `insist`, even a partner's call that has not been passed on."""
    desk.agency.require(Role.CALL_TAKER, "close a call")
    disposition = disposition_code(desk, disposition)
    with desk.act():
        call = open_call(desk, call_id)
        if not insist and (owed := why_kept_open(call)):
            raise Refused(owed)
        if not disposition:
            raise Refused(
                f"A call does not close without a disposition: CLOSE {call.short_number}; REPORT"
            )
        for assignment in call.open_assignments:
            desk.agency.require(Role.DISPATCHER, "close a call that has units on it")
            trips.finish(desk, Trip(call, assignment), at)
        record_closing(desk, call_id, disposition, at)
        names = call.unit_names
        clearing = f", and clear {listed(names)}" if names else ""
        return Outcome(f"Close {describe(call)}, as {disposition}{clearing}", desk.call(call_id))


def record_closing(
    desk: Desk,
    call_id: str,
    disposition: str,
    at: Instant | None,
    *,
    merged_into: str = "",
    untimed: bool = False,
) -> None:
    closed = CallClosed(disposition, merged_into, untimed, replaces=_state_heads(desk, call_id))
    desk.write(closed, call=call_id, at=at)


def disposition_code(desk: Desk, text: str) -> str:
    """The listed code for what was typed. What is not on the list is taken as it is."""
    text = checked_text("disposition", text)
    entry = desk.agency.listed(Disposition, text) if text else None
    return entry.key if entry else text


def open_call(desk: Desk, call_id: str) -> Call:
    call = desk.call(call_id)
    if call.merged_into and (survivor := surviving_call(desk, call_id)).id != call_id:
        raise Refused(f"{call.number} was merged into {survivor.number}. Use that number.")
    if not call.is_open:
        raise Refused(f"{call.number} is closed. To work on it again: REOPEN {call.number}")
    return call


def describe(call: Call) -> str:
    return f"{call.number}, {call.card.summary}"


def _state_heads(desk: Desk, call_id: str) -> tuple[str, ...]:
    return tuple(event.id for event in state_events(desk.call_history(call_id)))
