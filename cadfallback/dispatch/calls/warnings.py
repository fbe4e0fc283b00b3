"""What whoever takes or changes a call must hear at once. None of it refuses the call."""

from collections.abc import Collection, Iterator
from typing import Final

from cadfallback.dispatch.calls.partner_cards import partner_doubts
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.plates import (
    SharedPlate,
    also_on_text,
    hits_text,
    is_outdated,
    keys_of,
    outdated_text,
    shared_plates,
)
from cadfallback.dispatch.model.records import IssuedNumber
from cadfallback.places.hazards import hazards_text
from cadfallback.places.place import LocationStatus

_MOST_PLATES_CHECKED: Final = 200


def dangers_of(
    context: Context, call: Call, *, with_hazards: bool = True, has_new_plate: bool = True
) -> str:
    """Gives the call's plate hits and premise hazards, for `Outcome.danger`."""
    hits = context.rulebook().plate_matcher.hits(call) if call.plates or call.notes else []
    said = [hits_text(hits)]
    if has_new_plate and call.plates:
        shared = plates_shared_with(context, call)
        said += [also_on_text(one.plate, [one.other_than(call)]) for one in shared]
        ours = (b for b in context.rulebook().plate_matcher.broadcasts if b.call == call.id)
        said += [outdated_text(one, call) for one in ours if is_outdated(one, call)]
    hazards = hazards_text(context.hazards_at(call.card)) if with_hazards else ""
    return " ".join(filter(None, (*said, hazards and hazards.rstrip(".") + ".")))


def plates_shared_with(context: Context, call: Call) -> list[SharedPlate]:
    """Lists the call's plates that are on another open call, and have not been acknowledged."""
    keys = sorted(keys_of(call))[:_MOST_PLATES_CHECKED]
    pairs = shared_plates(context.calls.open_with_plate(context.drill, keys)) if keys else []
    return [pair for pair in pairs if call.id in (pair.earlier.id, pair.later.id)]


def location_warning(card: Card) -> str:
    if card.location_status is LocationStatus.AMBIGUOUS:
        return "More than one place fits the location."
    return "The location is not verified." if card.is_unplaced else ""


def card_doubts(context: Context, call: Call, fields: Collection[str]) -> Iterator[str]:
    """Yields warnings about those fields of the card. None of them refuses it."""
    card = call.card
    if call.priority_unset and "type" in fields and not (card.partner or call.has_units):
        yield f"Nobody has said how urgent it is: PRI {call.short_number} level"
    if card.partner:
        yield from partner_doubts(context, card, fields)
    if card.report_number and "report_number" in fields:
        issued = context.agency.entry(IssuedNumber, card.report_number, drill=context.drill)
        if issued and issued.call != call.id and (other := context.find_call(issued.call)):
            yield f"That report number was issued to {other.number}."


def unseen_warning(call: Call) -> str:
    """Warns whoever has added to a call that it is closed, or must be relayed again."""
    if call.is_open and call.relay and call.relay.unheard:
        return f"{call.card.partner} has not heard this, so it is in the relay queue again."
    if call.is_open:
        return ""
    told = "This goes to its dispatcher" if call.unacknowledged else "Nobody is alerted"
    return f"{call.number} is closed. {told}. If it needs a unit: REOPEN {call.number}"
