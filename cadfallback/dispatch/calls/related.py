"""Other calls that bear on a card: open ones that may be the same incident, and earlier ones."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Final, NamedTuple

from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.search_words import SearchQuery
from cadfallback.places.geometry import distance_text, meters_between
from cadfallback.places.spots import share_a_spot

MOST_EARLIER: Final = 20

_NEARBY_METERS: Final = 150
_NEARBY_NUMBERS: Final = 100
_PHONE: Final = re.compile(r"[0-9][0-9\s().-]{5,}[0-9]")
_PHONE_IN_PROSE: Final = re.compile(
    r"(?<![\w/-])(?:(?:\+?1[ .-]?)?(?:\([0-9]{3}\)|[0-9]{3})[ .-]?)?"
    r"[0-9]{3}[ .-]?[0-9]{4}(?![0-9/-])"
)
# What a phone with no service, or a withheld number, shows. Strangers share these.
_NOBODYS: Final = re.compile(r"([0-9])\1+")


class PossibleDuplicate(NamedTuple):
    call: Call
    reason: str
    """`same phone`, `same place`, `200 ft away`."""


def likely_duplicates(card: Card, others: Iterable[Call]) -> list[PossibleDuplicate]:
    """Lists the calls that the card may duplicate: the same phone, then the nearest, then the
    newest.
    """
    phone, ranked = phone_digits(card), []
    for call in others:
        near = _nearness(card, call.card)
        is_same_phone = bool(phone) and any(is_same_number(phone, one) for one in _phones_of(call))
        if near or is_same_phone:
            reasons = ["same phone"] * is_same_phone + ([near[1]] if near else [])
            rank = not is_same_phone, near[0] if near else _NEARBY_METERS, -call.received_at
            ranked.append((rank, PossibleDuplicate(call, ", ".join(reasons))))
    return [likeness for _, likeness in sorted(ranked, key=lambda pair: pair[0])]


def may_be_another_incident(card: Card, other: Card) -> bool:
    """Whether it is for other services, or is of another type and at another address."""
    ours, theirs = set(card.disciplines), set(other.disciplines)
    is_elsewhere = bool(card.location.strip()) and not share_a_spot(card.spots, other.spots)
    is_unlike = card.type.strip().upper() not in ("", other.type.upper())
    return bool(ours and theirs and not ours & theirs) or (is_unlike and is_elsewhere)


def earlier_calls(context: Context, card: Card, but_for: str = "") -> list[Call]:
    """Lists the newest closed calls at the card's location.

    Two callers of one incident count once.
    """
    if not (spots := card.spots):
        return []
    found = context.calls.matching(context.drill, SearchQuery.at(spots), 3 * MOST_EARLIER)
    return [
        call
        for call in found
        if not (call.is_open or call.merged_into or call.id == but_for)
        and share_a_spot(spots, call.card.spots)
        and not _is_far(card, call.card)
    ][:MOST_EARLIER]


def _nearness(one: Card, other: Card) -> tuple[float, str] | None:
    """Gives the distance and its words, by the map if both are on it or else by their text."""
    meters = _meters_between_cards(one, other)
    if meters is not None and meters > _NEARBY_METERS:
        return None
    if share_a_spot(one.spots, other.spots):
        return 0, "same place"
    if meters is not None:
        return meters, f"{distance_text(meters)} away"
    if any(a.is_within(_NEARBY_NUMBERS, b) for a in one.spots for b in other.spots):
        return _NEARBY_METERS / 2, "same street"
    return None


def _is_far(one: Card, other: Card) -> bool:
    """Whether they are far from each other on the map, as one address in two towns is."""
    return (_meters_between_cards(one, other) or 0) > 10 * _NEARBY_METERS


def _meters_between_cards(one: Card, other: Card) -> float | None:
    here, there = (card.place.at if card.place else None for card in (one, other))
    return meters_between(here, there) if here and there else None


def phone_in(text: str) -> str:
    """Gives the telephone number that a description has, as it is written there, or a blank."""
    found = _PHONE_IN_PROSE.search(text)
    return found[0] if found else ""


def phone_digits(card: Card) -> str:
    """Gives the digits of the callback number, or a blank if it is nobody's."""
    return digits_of(card.caller_phone)


def _phones_of(call: Call) -> Iterator[str]:
    yield phone_digits(call.card)
    yield from (digits_of(person.phone) for person in call.people if person.phone)


@lru_cache(maxsize=1024)
def digits_of(phone: str) -> str:
    found = _PHONE.search(phone)
    digits = re.sub("[^0-9]", "", found[0])[-10:] if found else ""
    return "" if len(digits) < 7 or _NOBODYS.fullmatch(digits) else digits


def is_same_number(one: str, other: str) -> bool:
    """Whether they are one number, though one may lack its area code."""
    return bool(one and other) and (one.endswith(other) or other.endswith(one))
