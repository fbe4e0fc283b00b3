"""Taking a call, adding to it, holding it, closing it and opening it again."""

from typing import Final

from msgspec.structs import replace

from cadfallback.agency.entries import DISCIPLINES, Disposition, check_disciplines
from cadfallback.agency.people import Job, Role
from cadfallback.agency.positions import own_position
from cadfallback.clock import Instant, local
from cadfallback.continuity.activation import ensure_activation
from cadfallback.continuity.partners.cards import (
    why_kept_open,
    with_partner_applied,
)
from cadfallback.dispatch.call import Call, CallStatus, Mark, TelephoneReport
from cadfallback.dispatch.call_types import with_type_applied
from cadfallback.dispatch.call_warnings import (
    card_doubts,
    dangers_of,
    location_warning,
    unseen_warning,
)
from cadfallback.dispatch.card import (
    FIELD_LABELS,
    Card,
    changed_fields,
    checked_card,
    needs_text,
)
from cadfallback.dispatch.changes import (
    PRIORITY_UNSET,
    CallClosed,
    CallHeld,
    CallMarked,
    CallOpened,
    CallQueued,
    NoteAdded,
)
from cadfallback.dispatch.delivery.others_units import others_units
from cadfallback.dispatch.derived.call_state import state_events
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.dispatch.priorities import (
    is_unjudged,
    raised_for_danger,
    urgent_level,
)
from cadfallback.dispatch.response.unserved import unserved_disciplines
from cadfallback.dispatch.unit import Trip
from cadfallback.dispatch.units import trips
from cadfallback.errors import Refused
from cadfallback.limits import NOTE_CHARACTERS, checked_text
from cadfallback.log.records import stored_values
from cadfallback.places.lookup.locate import place_of
from cadfallback.wording import listed, shortened

_MOST_MERGES_FOLLOWED: Final = 20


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
    is_history: bool = False,
) -> Outcome:
    """`at` is when the call was received: for a card, when it was started.

    A caller that passes `activates=False` may say which `activation` the call belongs to. One that
    `is_history` is replayed or already over, and keeps the priority that it had.
    """
    narrative = checked_text("narrative", narrative, NOTE_CHARACTERS)
    with desk.act():
        typed = with_partner_applied(desk, checked_card(card))
        respell = respell_type and not (is_history or typed.paper_number)
        card = valid_card(
            desk, with_type_applied(desk.agency, placed(desk, typed), respell=respell)
        )
        card = card if respell_type else replace(card, type=typed.type)
        if card.dangers and not is_history:
            card = raised_for_danger(Card(), card, urgent_level(desk))
        values = stored_values(card, changed_fields(Card(), card))
        is_judged = is_history or card.paper_number or typed.priority or card.dangers
        if not is_judged and is_unjudged(desk, card):
            values[PRIORITY_UNSET] = True
        at = desk.now() if at is None else at
        series = f"{desk.log.identity.code}-{local(at, desk.agency.zone):%y%m%d}"
        if activates:
            activation = ensure_activation(desk.agency, desk.drill, at)
        opened = CallOpened(
            values,
            series=series,
            counter=desk.calls.last_counter(desk.drill, series) + 1,
            source_key=source_key,
            untimed=untimed,
            activation=activation,
        )
        call_id = call_id or desk.log.new_id()
        desk.write(opened, call=call_id, at=at)
        desk.calls.note_made(desk.drill, call_id)
        desk.note_call_made(call_id)
        if narrative:
            desk.write(NoteAdded(narrative), call=call_id, at=at)
        call = desk.call(call_id)
    whose = f" for {card.partner} ({card.condition})" if card.partner else ""
    text = f"New call {call.number}{whose}, priority {call.priority_words}: {card.summary}"
    hold = desk.rulebook().hold_on(call)
    held = f"It is held, on the order of {hold.ordered_by}." if hold else ""
    warnings = location_warning(card), *card_doubts(desk, call, FIELD_LABELS), held
    return Outcome(text, call, " ".join(filter(None, warnings)), danger=dangers_of(desk, call))


def placed(desk: Desk, card: Card) -> Card:
    """A place that an operator chose for this very text stands. Otherwise the file decides.

    It has no say in a partner's call: both towns may have a Main Street.
    """
    if card.has_chosen_place:
        return card
    return replace(card, place=None if card.partner else place_of(desk.atlas, card.location))


def valid_card(desk: Desk, card: Card, before: Card | None = None) -> Card:
    """Refuses a card that no call can have, and puts its disciplines in order."""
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
        copy_to_help_calls(desk, call, text, at)
        danger = dangers_of(desk, call, with_hazards=False)
        return Outcome(f"Add a note to {describe(call)}", call, unseen_warning(call), danger=danger)


def copy_to_help_calls(desk: Desk, call: Call, text: str, at: Instant | None) -> None:
    """Notes a call's news on the calls that send help to its units, whose crews need it too."""
    emergencies = desk.rulebook().emergencies if call.has_units else ()
    for help_id in {one.call for one in emergencies if one.unit in call.unit_names} - {call.id}:
        if (help_call := desk.find_call(help_id)) and help_call.is_open:
            note = shortened(f"On {call.short_number}: {text}", NOTE_CHARACTERS)
            desk.write(NoteAdded(note), call=help_id, at=at)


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
        call = desk.rulebook().as_shown(desk.call(call_id))
        if call.status is CallStatus.PENDING or call.open_assignments:
            raise Refused(f"{call.number} is already open and {call.status}.")
        return_to_pending(desk, call_id, at)
        return Outcome(f"Return {describe(call)} to pending", desk.call(call_id))


def wait_for_unserved(desk: Desk, call: Call, at: Instant | None) -> str:
    """Returns a call whose units have left to pending, if it lacks a discipline, and says so."""
    if not (needs := unserved_disciplines(desk.rulebook(), call)):
        return ""
    return_to_pending(desk, call.id, at, needs)
    return (
        f"{call.short_number} still needs {needs_text(needs)}, and is pending again. "
        f"If it does not: CLOSE {call.short_number}; disposition"
    )


def return_to_pending(
    desk: Desk, call_id: str, at: Instant | None, needs: tuple[str, ...] = ()
) -> None:
    """Queues the call, for those disciplines or all, and takes it out of any hold by order."""
    desk.write(CallQueued(needs=needs, replaces=_state_heads(desk, call_id)), call=call_id, at=at)
    if desk.rulebook().hold_on(desk.call(call_id)):
        desk.write(CallMarked(Mark.RELEASED), call=call_id, at=at)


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
        unserved = unserved_disciplines(desk.rulebook(), call)
        _refuse_if_another_works_it(desk, call, unserved)
        for assignment in call.open_assignments:
            desk.agency.require(Role.DISPATCHER, "close a call that has units on it")
            trips.refuse_if_reported_since(desk, Trip(call, assignment), at)
            trips.finish(desk, Trip(call, assignment), at)
        record_closing(desk, call_id, disposition, at, untold=is_closing_news(desk, call))
        names = [
            a.unit + (f" ({a.step_words})" if a.has_passenger else "")
            for a in call.open_assignments
            if a.unit
        ]
        clearing = f", and clear {listed(names)}" if names else ""
        text = f"Close {describe(call)}, as {disposition}{clearing}"
        lack = f"No {needs_text(unserved)} unit has been." if unserved and call.assignments else ""
        return Outcome(text, desk.call(call_id), lack)


def _refuse_if_another_works_it(desk: Desk, call: Call, unserved: tuple[str, ...]) -> None:
    """Refuses a closing that would end another dispatcher's part of the call."""
    ours, number = set(own_position(desk.agency).disciplines), call.short_number
    if ours & set(call.card.disciplines) and (theirs := tuple(sorted(set(unserved) - ours))):
        raise Refused(
            f"{number} still needs {needs_text(theirs)}, which this position does not dispatch. "
            f"Clear your own units with CL. If it needs no more: ENOUGH {number}; why"
        )
    if theirs_on_it := others_units(desk, call.unit_names):
        raise Refused(
            f"{number} has {listed(theirs_on_it)} on it, which another position dispatches. "
            "Clear your own units with CL."
        )
    for assignment in call.open_assignments:
        step, name = assignment.step, assignment.unit
        if step and assignment.has_passenger:
            report = trips.event_of_step(desk, Trip(call, assignment), step, assignment.since)
            if report and not desk.is_own(report):
                raise Refused(
                    f"{name} is {assignment.step_words}, as entered at {report.position} by "
                    f"{report.by}. If it has cleared: CL {name}"
                )


def record_closing(
    desk: Desk,
    call_id: str,
    disposition: str,
    at: Instant | None,
    *,
    merged_into: str = "",
    untimed: bool = False,
    untold: bool = False,
) -> None:
    heads = _state_heads(desk, call_id)
    closed = CallClosed(disposition, merged_into, untimed, untold, replaces=heads)
    desk.write(closed, call=call_id, at=at)


def is_closing_news(desk: Desk, call: Call) -> bool:
    """Whether closing it here would take an urgent call from under its dispatcher."""
    if call.status is not CallStatus.PENDING or not desk.rulebook().may_be_urgent(call):
        return False
    is_call_taking = own_position(desk.agency).job is Job.CALL_TAKING
    return is_call_taking or not desk.agency.has_role(Role.DISPATCHER)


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
