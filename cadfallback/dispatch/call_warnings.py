"""What whoever takes or changes a call must hear at once. None of it refuses the call."""

from collections.abc import Collection, Iterator

from cadfallback.continuity.partners.cards import (
    partner_doubts,
)
from cadfallback.dispatch.call import Call
from cadfallback.dispatch.card import (
    Card,
)
from cadfallback.dispatch.desk import Desk
from cadfallback.dispatch.side_desks.lookout import hits_text
from cadfallback.dispatch.side_desks.records import IssuedNumber
from cadfallback.places.hazards import hazards_text
from cadfallback.places.place import LocationStatus


def dangers_of(desk: Desk, call: Call, *, with_hazards: bool = True) -> str:
    """Gives the call's plate hits and premise hazards, for `Outcome.danger`."""
    hits = desk.rulebook().lookout.hits(call) if call.card.plate or call.notes else []
    hazards = hazards_text(desk.hazards_at(call.card)) if with_hazards else ""
    return f"{hits_text(hits)} {hazards and hazards.rstrip('.') + '.'}".strip()


def location_warning(card: Card) -> str:
    if card.location_status is LocationStatus.AMBIGUOUS:
        return "More than one place fits the location."
    return "The location is not verified." if card.is_unplaced else ""


def card_doubts(desk: Desk, call: Call, fields: Collection[str]) -> Iterator[str]:
    """About those fields of the card, which are taken as they are all the same."""
    card = call.card
    if call.priority_unset and "type" in fields and not (card.partner or call.has_units):
        yield f"Nobody has said how urgent it is: PRI {call.short_number} level"
    if card.partner:
        yield from partner_doubts(desk, card, fields)
    if card.report_number and "report_number" in fields:
        issued = desk.agency.entry(IssuedNumber, card.report_number, drill=desk.drill)
        if issued and issued.call != call.id and (other := desk.find_call(issued.call)):
            yield f"That report number was issued to {other.number}."


def unseen_warning(call: Call) -> str:
    """For whoever has just added to a call."""
    if call.is_open and call.relay and call.relay.unheard:
        return f"{call.card.partner} has not heard this, so it is in the relay queue again."
    if call.is_open:
        return ""
    told = "This goes to its dispatcher" if call.unacknowledged else "Nobody is alerted"
    return f"{call.number} is closed. {told}. If it needs a unit: REOPEN {call.number}"
