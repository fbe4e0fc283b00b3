"""A card that belongs to a partner: whose it is, what it lacks, and what keeps its call open."""

import re
from collections.abc import Collection, Iterator
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.agreements import Agreement, agreement_with, partner_meant
from cadfallback.agency.entries import list_code
from cadfallback.dispatch.calls.related import phone_digits
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.dispatch.model.card import Card, needs_text
from cadfallback.dispatch.model.records import MISROUTED, Covering, in_force
from cadfallback.places.lookup.locate import place_of
from cadfallback.wording import listed

HANG_UP: Final = "911 HANGUP"

_OURS: Final = ("", "US", "OURS")
# "Abandoned" is also said of vehicles.
_ABANDONED: Final = re.compile(r"\bhang[- ]?up\b|\babandoned (?:call|911)\b|^abandoned $", re.I)
_LEAST_FACTS: Final = {
    "location": "location",
    "caller_phone": "callback number",
    "type": "nature of the call",
}
_OF_ITS_KIND: Final = frozenset(("partner", "type", "disciplines", "came_in_on"))


def with_partner_applied(context: Context, card: Card) -> Card:
    """Resolves the card's partner and condition.

    A center with no agreement is taken as typed: its caller needs help all the same.
    """
    if not (card.partner or card.condition):
        return card
    typed = list_code(card.partner)
    if typed in _OURS and context.agency.entry(Agreement, typed) is None:
        return replace(card, partner="", condition="")
    agreement = partner_meant(context.agency, typed)
    key = agreement.key if agreement else typed
    condition = card.condition or usual_condition(covering_for(context, key))
    return replace(card, partner=key, condition=condition)


def covering_for(context: Context, partner: str) -> Covering | None:
    return in_force(context.rulebook().recorded(Covering)).get(partner)


def usual_condition(covering: Covering | None) -> str:
    return MISROUTED if covering is None or covering.is_declined else covering.condition


def lacking_facts(card: Card) -> list[str]:
    """Lists the required facts that the card lacks. Safety is not one: there may be none."""
    return [name for field, name in _LEAST_FACTS.items() if not getattr(card, field).strip()]


def outside_of(agreement: Agreement, card: Card) -> str:
    """Says what about the card the agreement does not accept, if anything."""
    if agreement.lines and card.came_in_on and card.came_in_on not in agreement.lines:
        return f"calls by {card.came_in_on}"
    kind = list_code(card.type)
    if kind in agreement.types:
        return ""
    if not agreement.disciplines:
        return f"{kind} calls" if kind and agreement.types else ""
    others = tuple(name for name in card.disciplines if name not in agreement.disciplines)
    return f"calls for {needs_text(others)}" if others else ""


def advice_on(agreement: Agreement, card: Card) -> tuple[str, bool]:
    """Gives advice for whoever has the caller on the line, and whether it is a warning."""
    lacking, outside = lacking_facts(card), outside_of(agreement, card)
    if is_abandoned(card):
        asks = "Abandoned: call it back." if can_be_called(card) else "Abandoned: add its number."
    elif lacking:
        asks = f"Ask for: {', '.join(lacking + ['any danger'] * (not card.safety))}."
    else:
        asks = "✓ Enough to pass on." + ("" if card.safety else " Ask about any danger.")
    warning = f"▲ The agreement does not cover {outside}. " if outside else ""
    return warning + asks, bool(outside or lacking)


def partner_doubts(context: Context, card: Card, fields: Collection[str]) -> Iterator[str]:
    """Yields warnings about those fields of a partner's card. None of them refuses it."""
    if "partner" in fields:
        if context.agency.entry(Agreement, card.partner) is None:
            yield f"There is no agreement with {card.partner}."
        elif (covering := covering_for(context, card.partner)) and covering.is_declined:
            yield f"We are declining {card.partner}'s calls."
        if lacking := lacking_facts(card):
            yield f"Still to ask: {listed(lacking)}."
    outside = outside_of(agreement_with(context.agency, card.partner), card)
    if outside and not _OF_ITS_KIND.isdisjoint(fields):
        yield f"The agreement does not cover {outside}."
    is_new_place = "partner" in fields or "location" in fields
    if is_new_place and (place := place_of(context.atlas, card.location)) and place.is_verified:
        yield "Our own street file has that address. Check whose call it is."


def is_abandoned(card: Card) -> bool:
    return bool(_ABANDONED.search(f"{card.type} {card.type_description}"))


def can_be_called(card: Card) -> bool:
    """Whether the card has a number to call back.

    A phone with no service shows 911 for its area code.
    """
    digits = phone_digits(card)
    return bool(digits) and not (len(digits) == 10 and digits.startswith("911"))


def awaits_callback(call: Call) -> bool:
    card = call.card
    is_owed = bool(card.partner) and is_abandoned(card) and can_be_called(card)
    return is_owed and call.marked(Mark.CALLBACK) is None


def why_kept_open(call: Call) -> str:
    """Says what is owed to a partner before the call can close, or gives a blank."""
    number = call.short_number
    if awaits_callback(call):
        return f"{number} stays open until its caller is called back: CALLBACK {number}; outcome"
    if call.relay and not call.relay.is_settled:
        return (
            f"{number} stays open until {call.card.partner} has it: RELAY {number}; who took it. "
            f"If there is nothing to pass on: ENDRELAY {number}; why"
        )
    return ""
