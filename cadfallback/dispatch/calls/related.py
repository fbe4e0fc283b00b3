"""Other calls that bear on a card: open ones that may be the same incident, and earlier ones."""

import math
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import product
from typing import Final, NamedTuple

from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.search_words import SearchQuery
from cadfallback.places.geometry import distance_text, meters_between
from cadfallback.places.lookup.blocks import Along, Blocks, along_one_street, has_street
from cadfallback.places.spots import share_a_spot, spots_with

MOST_EARLIER: Final = 20

_NEARBY_METERS: Final = 150
_BLOCK_METERS: Final = 300
"""How far along its street a corner's block is taken to reach, where no file gives the ends."""
_LONG_BLOCK_METERS: Final = 800
_NEARBY_NUMBERS: Final = 100
_DISTANCE_UNKNOWN: Final = "same street, distance unknown"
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
    """`same phone`, `same place`, `within a block`, `200 ft away`."""

    @property
    def is_certain(self) -> bool:
        """Whether it is known to be near, or from the same phone."""
        return self.reason != _DISTANCE_UNKNOWN


def likely_duplicates(
    card: Card, others: Iterable[Call], blocks: Blocks | None = None
) -> list[PossibleDuplicate]:
    """Lists the calls that the card may duplicate: the same phone, then the nearest, then the
    newest.

    With `blocks` it knows every street at a block's ends, and not only those on the cards.
    """
    phone, ranked = phone_digits(card), []
    nearness = _Nearness(card, blocks)
    for call in others:
        near = nearness.of(call.card)
        is_same_phone = bool(phone) and any(is_same_number(phone, one) for one in _phones_of(call))
        if near or is_same_phone:
            reasons = ["same phone"] * is_same_phone + ([near[1]] if near else [])
            rank = not is_same_phone, near[0] if near else math.inf, -call.received_at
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


class _Nearness:
    """Compares other cards' locations with one card's."""

    def __init__(self, card: Card, blocks: Blocks | None) -> None:
        self._card, self._spots, self._blocks = card, card.spots, blocks
        self._names = _names_in(card.location, card.verified_as)

    def of(self, other: Card) -> tuple[float, str] | None:
        """Gives the distance and its words, by the map if both are on it or else by their text."""
        meters = _meters_between_cards(self._card, other)
        is_close = meters is not None and meters <= _NEARBY_METERS
        has_name = not self._names.isdisjoint(_names_in(other.location, other.verified_as))
        spots = other.spots if has_name and (meters or 0) <= _LONG_BLOCK_METERS else ()
        if (is_close or meters is None) and share_a_spot(self._spots, spots):
            return 0, "same place"
        if meters is not None and is_close:
            return meters, f"{distance_text(meters)} away"
        pairs = list(product(self._spots, spots))
        if meters is None and any(a.is_within(_NEARBY_NUMBERS, b) for a, b in pairs):
            return _NEARBY_METERS / 2, "same street"
        alongs = [along for a, b in pairs if (along := along_one_street(a, b))]
        return self._from_corner(other, alongs, meters) if alongs else None

    def _from_corner(
        self, other: Card, alongs: list[Along], meters: float | None
    ) -> tuple[float, str] | None:
        """Judges two spots on one street, of which at least one is a corner."""
        answers = [self._is_within_a_block(other, along) for along in alongs]
        if any(answers):
            return meters or _NEARBY_METERS, "within a block"
        if False in answers:
            return None
        if meters is not None:
            return (meters, f"{distance_text(meters)} away") if meters <= _BLOCK_METERS else None
        # Nothing says how far apart they are, so only a call that is otherwise alike is offered.
        is_alike = self._blocks and not may_be_another_incident(self._card, other)
        has_address = any(along.numbers for along in alongs)
        return (math.inf, _DISTANCE_UNKNOWN) if is_alike and has_address else None

    def _is_within_a_block(self, other: Card, along: Along) -> bool | None:
        places = (self._card.place, other.place) if along.numbers else ()
        ends = [name for place in places if place for name in place.cross_streets]
        if has_street(ends, along.cross):
            return True
        # A partner's town may have streets of the same names.
        is_ours = not (self._card.partner or other.partner)
        known = self._blocks.is_within_one(along) if self._blocks and is_ours else None
        return False if known is None and ends[1:] else known


@lru_cache(maxsize=1024)
def _names_in(location: str, verified_as: str) -> frozenset[str]:
    """Gives the names of a location's streets or place. Most calls share none with a card."""
    spots = spots_with(location, verified_as)
    return frozenset(
        name for spot in spots for name in [street.core for street in spot.streets] or [spot.lead]
    )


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
