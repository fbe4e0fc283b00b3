"""Keying in a card that was filled in by pen, with its own number and times."""

from typing import Final

from msgspec.structs import replace

from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.people import Role
from cadfallback.clock import HOUR_MS, Instant
from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.calls.edits import edit_call
from cadfallback.dispatch.calls.undo import ENTERED_IN_ERROR
from cadfallback.dispatch.cards.drafts import Draft, PaperCard, discard_draft
from cadfallback.dispatch.cards.in_progress import left_blank_text, refuse_if_on_a_call
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.activation import Activation, ensure_activation
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.units.duty import enlist
from cadfallback.errors import Refused
from cadfallback.log.history import value_set
from cadfallback.outages.outage import Outage, outages_of
from cadfallback.paper import stock
from cadfallback.paper.records import Blank, PaperSheet, SheetStatus
from cadfallback.paper.times import PaperTrip, times_of
from cadfallback.partners.conflicts import note_duplicates_of_card
from cadfallback.wording import listed

_NEAR_MS: Final = 4 * HOUR_MS


class NeedsConfirmation(Refused):
    """The entry looks like a typing mistake, and is taken only if the operator insists."""


def free_number(context: Context, typed: str) -> tuple[str, str]:
    """Gives a card's number as it is stored, and a warning. One already keyed is refused."""
    number, warning = stock.number_meant(context, typed, Blank.CARD)
    if (call := call_on_card(context, number)) is not None:
        raise Refused(
            "already-keyed", f"{number} has been keyed already, as {lifecycle.describe(call)}."
        )
    is_spoiled = stock.sheet_of(context, number).status is SheetStatus.SPOILED
    return number, f"{number} was marked spoiled." if is_spoiled else warning


def call_on_card(context: Context, number: str) -> Call | None:
    call = context.find_call(stock.sheet_of(context, number).call)
    return call if call and call.disposition != ENTERED_IN_ERROR else None


def calls_on_card(context: Context, number: str) -> list[Call]:
    """Lists the calls keyed from a card: several if positions keyed it out of contact."""
    history = context.history(PaperSheet.topic, number)
    ids = sorted({str(value_set(event, "call")) for event in history.effective})
    found = filter(None, (context.find_call(call_id) for call_id in ids))
    valid = (c for c in found if not c.merged_into and c.disposition != ENTERED_IN_ERROR)
    return [call for call in valid if call.card.paper_number == number]


def key_draft(context: Context, draft: Draft, *, insist: bool = False) -> Outcome:
    """Keys in a paper card that was typed in the window, and deletes its draft."""
    assert draft.paper is not None
    with context.act():
        discard_draft(context, draft)
        return key_card(context, draft.card, draft.narrative, draft.paper, insist=insist)


def key_card(
    context: Context, card: Card, narrative: str, paper: PaperCard, *, insist: bool = False
) -> Outcome:
    """Makes a call from a paper card, with the card's number and times.

    A unit that has cleared is entered as history. One that has not, on an open card, is on the call
    now. An open card is never refused for its times.
    """
    with context.act():
        number, unknown = free_number(context, paper.number)
        disposition, read = _disposition(context, paper), times_of(context, paper)
        at, units, last, closed_at, doubts, unread, untimed = read
        activation, widened = _find_outage(context, at, paper.is_open, doubts)
        card = replace(card, paper_number=number, written_by=paper.written_by)
        taken = lifecycle.take_call(
            context,
            card,
            narrative,
            at,
            activates=False,
            is_history=not paper.is_open,
            untimed=untimed,
            activation=activation,
        )
        if doubts and not (insist or paper.is_open):
            raise NeedsConfirmation("needs-confirmation", " ".join(doubts))
        call = taken.call
        assert call is not None
        context.save(PaperSheet(number, call=call.id), ["call", "removed"])
        if blanks := left_blank_text(unread):
            lifecycle.add_note(context, call.id, blanks)
        widened = " ".join(filter(None, (blanks, *doubts * paper.is_open, widened)))
        unlisted = list(dict.fromkeys(t.name for t in units if not context.find_unit(t.name)))
        for trip in units:
            _enter(context, call.id, trip, at, paper.is_open and Step.CLEARED not in trip.times)
        if disposition:
            lifecycle.record_closing(
                context, call.id, disposition, closed_at or last, untimed=not closed_at
            )
        note_duplicates_of_card(context, context.call(call.id))
        ending = f"closed as {disposition}" if disposition else "and put it on the board"
        when = "" if untimed else f", received {context.minute_text(at)}"
        text = f"Key {number} as {lifecycle.describe(call)}{when}, {ending}"
        lacking = f"The roster had no {listed(unlisted)}." if unlisted else ""
        warnings = unknown, lacking, widened, taken.warning if paper.is_open else ""
        danger = taken.danger if paper.is_open else ""
        return Outcome(text, context.call(call.id), " ".join(filter(None, warnings)), danger=danger)


def renumber_card(context: Context, call_id: str, typed: str) -> Outcome:
    """Gives a call another paper number, or none if `typed` is blank."""
    context.agency.require(Role.CALL_TAKER, "renumber a card")
    with context.act():
        call = context.call(call_id)
        number, warning = free_number(context, typed) if typed.strip() else ("", "")
        changed = edit_call(context, call_id, call.card, replace(call.card, paper_number=number))
        if number:
            context.save(PaperSheet(number, call=call_id), ["call", "removed"])
        if was := call.card.paper_number:
            others = calls_on_card(context, was)
            context.save(
                PaperSheet(was, not others, others[0].id if others else ""), ["call", "removed"]
            )
    return changed._replace(warning=warning)


def _disposition(context: Context, paper: PaperCard) -> str:
    disposition = lifecycle.disposition_code(context, paper.disposition)
    if not (disposition or paper.is_open):
        raise Refused(
            "disposition-needed", "Give the card's disposition, or say that the call is still open."
        )
    if paper.is_open and (disposition or paper.closed.strip()):
        raise Refused(
            "open-with-disposition", "A call that is still open has no disposition or closing time."
        )
    return disposition


def _enter(
    context: Context, call_id: str, unit: PaperTrip, received: Instant, is_there: bool
) -> None:
    """Records a unit's trip: as its present one if it `is_there`, and otherwise as history."""
    name, times, late = unit.name, unit.times, not is_there
    if is_there:
        enlist(context, RosterUnit(name))
        refuse_if_on_a_call(context, name, call_id)
    sent_at, untimed = min(times.values(), default=received), Step.DISPATCHED not in times
    despite = context.unit(name).absences if is_there else ()
    sent = times.get(Step.DISPATCHED, sent_at)
    own = trips.start(context, call_id, name, sent, late=late, untimed=untimed, despite=despite)
    trip = trips.trip_of(context, call_id, own)
    assert trip is not None
    last = max(times.values(), default=received)
    for step in (step for step in Step if step not in (Step.DISPATCHED, Step.CLEARED)):
        to = unit.destination if step is Step.TRANSPORTING else ""
        if step in times or step in unit.untimed or to:
            trips.advance(
                context, trip, step, times.get(step, last), to, late=late, untimed=step not in times
            )
    if late:
        cleared = times.get(Step.CLEARED)
        trips.finish(context, trip, cleared or last, untimed=cleared is None, late=True)


def _find_outage(
    context: Context, at: Instant, is_open: bool, doubts: list[str]
) -> tuple[str, str]:
    """Finds or makes the outage of a card, extending one that is near to hold it.

    It returns the card's activation, if its time does not tell, and what the operator should know.
    """
    outages = outages_of(context.agency, context.drill)
    nearest = min(outages, key=lambda outage: outage.distance_to(at), default=None)
    what = "drill" if context.drill else "outage"
    if nearest is not None and nearest.distance_to(at) <= _NEAR_MS:
        widened = _widen(context, nearest, at, f"{what.capitalize()} {nearest.number}")
        return nearest.activations[0].key if nearest.is_start_misdated else "", widened
    if is_open or any(outage.ended_at is None for outage in outages):
        if abs(context.now() - at) > _NEAR_MS:
            doubts.append(f"{context.minute_text(at)} is hours from any {what}.")
        return ensure_activation(context.agency, context.drill, at), ""
    doubts.append(f"{context.minute_text(at)} is hours from any {what}, and would make a new one.")
    context.save(Activation(context.new_id(), started_at=at, ended_at=at))
    return "", ""


def _widen(context: Context, outage: Outage, at: Instant, name: str) -> str:
    if at < outage.started_at:
        context.save(replace(outage.activations[0], started_at=at), ["started_at"])
        return f"{name} now starts at {context.minute_text(at)}."
    if outage.ended_at is not None and at > outage.ended_at:
        last = max(outage.activations, key=lambda one: one.ended_at or 0)
        context.save(replace(last, ended_at=at), ["ended_at"])
        return f"{name} now ends at {context.minute_text(at)}."
    return ""
