"""Taking a call, adding to it, holding it, closing it and opening it again."""

from contextlib import nullcontext
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.entries import DISCIPLINES, Disposition, check_disciplines
from cadfallback.agency.people import Role
from cadfallback.agency.positions import own_position
from cadfallback.clock import Instant, local
from cadfallback.dispatch.calls import trips
from cadfallback.dispatch.calls.others_work import refuse_if_another_works_it
from cadfallback.dispatch.calls.partner_cards import why_kept_open, with_partner_applied
from cadfallback.dispatch.calls.priorities import (
    is_unjudged,
    raised_for_danger,
    urgent_level,
    with_type_applied,
)
from cadfallback.dispatch.calls.unmerging import unmerge
from cadfallback.dispatch.calls.unserved import patients_left, unserved_disciplines
from cadfallback.dispatch.calls.warnings import (
    card_doubts,
    dangers_of,
    location_warning,
    unseen_warning,
)
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.derived.call_state import state_events
from cadfallback.dispatch.model.activation import ensure_activation
from cadfallback.dispatch.model.call import Call, CallStatus, Mark, TelephoneReport
from cadfallback.dispatch.model.card import (
    FIELD_LABELS,
    Card,
    changed_fields,
    checked_card,
    needs_text,
)
from cadfallback.dispatch.model.changes import (
    CALL,
    PRIORITY_UNSET,
    CallClosed,
    CallHeld,
    CallMarked,
    CallOpened,
    CallQueued,
    NoteAdded,
)
from cadfallback.dispatch.model.unit import Trip
from cadfallback.errors import Refused
from cadfallback.limits import NOTE_CHARACTERS, checked_text
from cadfallback.log.event import Event
from cadfallback.log.records import stored_values
from cadfallback.places.lookup.locate import place_of
from cadfallback.wording import listed, shortened

_MOST_MERGES_FOLLOWED: Final = 20


def take_call(
    context: Context,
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
    is_history: bool = False,
) -> Outcome:
    """Makes a call from a card.

    `at` is when the call was received: for a card, when it was started. A caller that passes
    `activates=False` may say which `activation` the call belongs to. One that `is_history` is
    replayed or already over, and keeps the priority that it had.
    """
    narrative = checked_text("narrative", narrative, NOTE_CHARACTERS)
    with context.act():
        with context.deriving_once() if narrative else nullcontext():
            opening = record_opening(
                context,
                card,
                at,
                source_key=source_key,
                respell_type=respell_type,
                activates=activates,
                call_id=call_id,
                untimed=untimed,
                activation=activation,
                is_history=is_history,
            )
            call_id = opening.about[CALL]
            if narrative:
                context.write(NoteAdded(narrative), call=call_id, at=opening.at)
        call = context.call(call_id)
    card = call.card
    whose = f" for {card.partner} ({card.condition})" if card.partner else ""
    text = f"New call {call.number}{whose}, priority {call.priority_words}: {card.summary}"
    hold = context.rulebook().hold_on(call)
    held = f"It is held, on the order of {hold.ordered_by}." if hold else ""
    warnings = location_warning(card), *card_doubts(context, call, FIELD_LABELS), held
    return Outcome(text, call, " ".join(filter(None, warnings)), danger=dangers_of(context, call))


def record_opening(
    context: Context,
    card: Card,
    at: Instant | None,
    *,
    source_key: str | None = None,
    respell_type: bool = True,
    activates: bool = True,
    call_id: str = "",
    untimed: bool = False,
    activation: str = "",
    is_history: bool = False,
) -> Event:
    """Writes the event that opens a call, as `take_call` does, and reads nothing back."""
    with context.act():
        typed = with_partner_applied(context, checked_card(card))
        respell = respell_type and not (is_history or typed.paper_number)
        card = valid_card(
            context, with_type_applied(context.agency, placed(context, typed), respell=respell)
        )
        card = card if respell_type else replace(card, type=typed.type)
        if card.dangers and not is_history:
            card = raised_for_danger(Card(), card, urgent_level(context))
        values = stored_values(card, changed_fields(Card(), card))
        is_judged = is_history or card.paper_number or typed.priority or card.dangers
        if not is_judged and is_unjudged(context, card):
            values[PRIORITY_UNSET] = True
        at = context.now() if at is None else at
        series = f"{context.position_code}-{local(at, context.agency.zone):%y%m%d}"
        if activates:
            activation = ensure_activation(context.agency, context.drill, at)
        opened = CallOpened(
            values,
            series=series,
            counter=context.calls.last_counter(context.drill, series) + 1,
            source_key=source_key,
            untimed=untimed,
            activation=activation,
        )
        call_id = call_id or context.new_id()
        event = context.write(opened, call=call_id, at=at)
        context.calls.note_made(context.drill, call_id)
        context.note_call_made(call_id)
    return event


def placed(context: Context, card: Card) -> Card:
    """Gives the card its place from the street file, unless an operator chose one for this text.

    The file has no say in a partner's call: both towns may have a Main Street.
    """
    if card.has_chosen_place:
        return card
    return replace(card, place=None if card.partner else place_of(context.atlas, card.location))


def valid_card(context: Context, card: Card, before: Card | None = None) -> Card:
    """Refuses a card that no call can have, and puts its disciplines in order."""
    if not (card.location or card.type):
        raise Refused("empty-card", "A call needs a location or a type. Either one is enough.")
    # A call keeps a level that has since been removed.
    is_new_level = before is None or before.priority != card.priority
    if is_new_level and (levels := context.agency.priorities) and card.priority not in levels:
        choices = ", ".join(map(str, levels))
        raise Refused(
            "no-such-priority", f"There is no priority {card.priority}. Use one of {choices}."
        )
    check_disciplines(card.disciplines)
    return replace(card, disciplines=tuple(d for d in DISCIPLINES if d in card.disciplines))


def surviving_call(context: Context, call_id: str) -> Call:
    """Gives the call itself, or the one that it was merged into."""
    call = context.call(call_id)
    for _ in range(_MOST_MERGES_FOLLOWED):
        survivor = context.find_call(call.merged_into) if call.merged_into else None
        if survivor is None:
            break
        call = survivor
    return call


def add_note(
    context: Context, call_id: str, text: str, at: Instant | None = None, *, unit: str = ""
) -> Outcome:
    """Adds a note. One that a `unit` said starts with its name."""
    text = checked_text("note", text, NOTE_CHARACTERS)
    if not text:
        raise Refused("empty-note", "The note is empty. Type what to add.")
    credited = f"{unit}: {text}"
    text = credited if unit and len(credited) <= NOTE_CHARACTERS else text
    whose = f" from {unit}" if unit else ""
    return write_note(context, call_id, NoteAdded(text, unit), at, f"Add a note{whose} to")


def write_note(
    context: Context, call_id: str, note: NoteAdded, at: Instant | None, doing: str
) -> Outcome:
    """Writes a note as it is. The receipt is `doing`, and then the call."""
    with context.act():
        call = surviving_call(context, call_id)
        context.write(note, call=call.id, at=at)
        call = context.call(call.id)
        copy_to_help_calls(context, call, note.text, at)
        danger = dangers_of(context, call, with_hazards=False, has_new_plate=bool(note.vehicle))
        return Outcome(f"{doing} {describe(call)}", call, unseen_warning(call), danger=danger)


def copy_to_help_calls(context: Context, call: Call, text: str, at: Instant | None) -> None:
    """Copies a change to the calls that send help to its units, whose crews need it too."""
    emergencies = context.rulebook().emergencies if call.has_units else ()
    for help_id in {one.call for one in emergencies if one.unit in call.unit_names} - {call.id}:
        if (help_call := context.find_call(help_id)) and help_call.is_open:
            note = shortened(f"On {call.short_number}: {text}", NOTE_CHARACTERS)
            context.write(NoteAdded(note), call=help_id, at=at)


def hold_call(
    context: Context,
    call_id: str,
    reason: str = "",
    at: Instant | None = None,
    *,
    telephone: TelephoneReport | None = None,
) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "hold a call")
    reason = checked_text("reason", reason)
    with context.act():
        call = open_call(context, call_id)
        if names := [assignment.unit for assignment in call.open_assignments]:
            raise Refused(
                "has-units",
                f"{call.number} has {listed(names)} on it. First take off: FREE {' '.join(names)}",
            )
        held = CallHeld(reason, telephone, replaces=_state_heads(context, call_id))
        context.write(held, call=call_id, at=at)
        return Outcome(f"Hold {describe(call)}", context.call(call_id))


def reopen_call(context: Context, call_id: str, at: Instant | None = None) -> Outcome:
    """Puts a closed or held call, or one whose units have left, back among the pending."""
    context.agency.require(Role.CALL_TAKER, "reopen a call")
    with context.act():
        call = context.rulebook().as_shown(context.call(call_id))
        if call.status is CallStatus.PENDING or call.open_assignments:
            raise Refused("already-open", f"{call.number} is already open and {call.status}.")
        parted = return_to_pending(context, call_id, at)
        return Outcome(f"Return {describe(call)} to pending", context.call(call_id), parted)


def wait_for_unserved(context: Context, call: Call, at: Instant | None) -> str:
    """Returns a call whose units have left to pending, if it lacks a discipline, and says so."""
    needs, left = unserved_disciplines(context.rulebook(), call), _no_medic(call)
    if not (needs := tuple(dict.fromkeys((*needs, "ems"))) if left else needs):
        return ""
    return_to_pending(context, call.id, at, needs)
    return (
        f"{left}{call.short_number} still needs {needs_text(needs)}, and is pending again. "
        f"If it does not: CLOSE {call.short_number}; disposition"
    )


def _no_medic(call: Call) -> str:
    return f"No medic has {listed(left)}. " if (left := patients_left(call)) else ""


def return_to_pending(
    context: Context, call_id: str, at: Instant | None, needs: tuple[str, ...] = ()
) -> str:
    """Queues the call, for those disciplines or all, and takes it out of any hold by order.

    One that was merged is parted from the other call, and it returns what that did there.
    """
    call, survivor = context.call(call_id), surviving_call(context, call_id)
    parted = unmerge(context, call, survivor) if survivor.id != call.id else ""
    context.write(
        CallQueued(needs=needs, replaces=_state_heads(context, call_id)), call=call_id, at=at
    )
    if context.rulebook().hold_on(context.call(call_id)):
        context.write(CallMarked(Mark.RELEASED), call=call_id, at=at)
    return parted


def keep_open(context: Context, call_id: str) -> None:
    """Overrules a concurrent closing. A held call stays held."""
    call, replaces = context.call(call_id), _state_heads(context, call_id)
    if call.status is CallStatus.HELD:
        context.write(CallHeld(call.hold_reason, call.telephone, replaces=replaces), call=call_id)
    else:
        context.write(CallQueued(kept=True, replaces=replaces), call=call_id)


def close_call(
    context: Context,
    call_id: str,
    disposition: str,
    at: Instant | None = None,
    *,
    insist: bool = False,
) -> Outcome:
    """Closes a call and clears its units. `insist` closes one that a partner has not been told."""
    context.agency.require(Role.CALL_TAKER, "close a call")
    disposition = disposition_code(context, disposition)
    with context.act():
        call = open_call(context, call_id)
        if not insist and (owed := why_kept_open(call)):
            raise Refused("owed-to-partner", owed)
        if not disposition:
            raise Refused(
                "disposition-needed",
                f"A call does not close without a disposition: CLOSE {call.short_number}; REPORT",
            )
        unserved = unserved_disciplines(context.rulebook(), call)
        refuse_if_another_works_it(context, call, unserved)
        leaving = [Trip(call, assignment) for assignment in call.open_assignments]
        for trip in leaving:
            context.agency.require(Role.DISPATCHER, "close a call that has units on it")
            trips.refuse_if_reported_since(context, trip, at)
        trips.finish_all(context, leaving, at, is_unasked=True)
        record_closing(
            context, call_id, disposition, at, untold=must_alert_of_closing(context, call)
        )
        names = [
            a.unit + (f" ({a.step_words})" if a.has_passenger else "")
            for a in call.open_assignments
            if a.unit
        ]
        clearing = f", and clear {listed(names)}" if names else ""
        text = f"Close {describe(call)}, as {disposition}{clearing}"
        lack = f"No {needs_text(unserved)} unit has been." if unserved and call.assignments else ""
        return Outcome(text, context.call(call_id), f"{_no_medic(call)}{lack}".strip())


def record_closing(
    context: Context,
    call_id: str,
    disposition: str,
    at: Instant | None,
    *,
    merged_into: str = "",
    untimed: bool = False,
    untold: bool = False,
) -> None:
    heads = _state_heads(context, call_id)
    closed = CallClosed(disposition, merged_into, untimed, untold, replaces=heads)
    context.write(closed, call=call_id, at=at)


def must_alert_of_closing(context: Context, call: Call) -> bool:
    """Whether closing it here would take an urgent call from under its dispatcher."""
    if call.status is not CallStatus.PENDING or not context.rulebook().may_be_urgent(call):
        return False
    has_role = context.agency.has_role(Role.DISPATCHER)
    return not own_position(context.agency).is_dispatching(has_dispatcher_role=has_role)


def disposition_code(context: Context, text: str) -> str:
    """Gives the listed code for what was typed. What is not on the list is taken as it is."""
    text = checked_text("disposition", text)
    entry = context.agency.listed(Disposition, text) if text else None
    return entry.key if entry else text


def open_call(context: Context, call_id: str) -> Call:
    call = context.call(call_id)
    if call.merged_into and (survivor := surviving_call(context, call_id)).id != call_id:
        raise Refused(
            "call-merged", f"{call.number} was merged into {survivor.number}. Use that number."
        )
    if not call.is_open:
        raise Refused(
            "call-closed", f"{call.number} is closed. To work on it again: REOPEN {call.number}"
        )
    return call


def describe(call: Call) -> str:
    return f"{call.number}, {call.card.summary}"


def _state_heads(context: Context, call_id: str) -> tuple[str, ...]:
    return tuple(event.id for event in state_events(context.call_history(call_id)))
