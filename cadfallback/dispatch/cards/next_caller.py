"""Telling a correction to a sent card from the next caller typed over it."""

from collections.abc import Collection
from typing import Final

from msgspec.structs import replace

from cadfallback.dispatch.calls.merged_entries import caller_of
from cadfallback.dispatch.model.card import CALLER_FIELDS, Card, changed_fields
from cadfallback.dispatch.model.involved import Person, bare
from cadfallback.log.records import stored_values
from cadfallback.places.spots import share_a_spot, spots_of
from cadfallback.wording import plain

_MOST_SLIPS: Final = 2
_SHORT_NAME: Final = 6
_NAME_AND_NUMBER: Final = ("caller_name", "caller_phone")
_NOBODY: Final = ("", "unknown", "unk", "refused", "anonymous", "none")
_OF_THE_CALLER: Final = ("type", "caller_name", "caller_phone")


def is_typed_over(sent: Card, card: Card) -> bool:
    """Whether the card's location is another than was sent, and no mere slip put right.

    Even a near one is another once the type or the caller has been replaced too.
    """
    was, now = plain(sent.location), plain(card.location)
    if not was or was == now or _is_added_to(was, now) or _is_same_place(sent, card):
        return False
    from rapidfuzz.distance import OSA  # Most launches never need it.

    is_replaced = (
        not _is_added_to(plain(getattr(sent, field)), plain(getattr(card, field)))
        for field in _OF_THE_CALLER
    )
    # Two digits make another house, where two letters only misspell the street.
    numbers = ("".join(filter(str.isdigit, text)) for text in (was, now))
    return OSA.distance(was, now) > _MOST_SLIPS or OSA.distance(*numbers) > 1 or any(is_replaced)


def another_caller(sent: Card, card: Card, *, has_several: bool) -> Person | None:
    """Gives the caller who was typed over the one that was sent, unless that is only put right.

    With the name or the number left alone it is the same caller, unless the call has several.
    """
    boxes = [(plain(getattr(sent, f)), plain(getattr(card, f))) for f in _NAME_AND_NUMBER]
    boxes = [(was, now) for was, now in boxes if was not in _NOBODY and now]
    if all(was == now for was, now in boxes):
        return None
    replaced = [_is_replaced(bare(was), bare(now)) for was, now in boxes]
    if not (any if has_several else all)(replaced):
        return None
    typed = set(changed_fields(sent, card)) & set(CALLER_FIELDS)
    return caller_of(replace(Card(), **stored_values(card, typed)))


def _is_replaced(was: str, now: str) -> bool:
    from rapidfuzz.distance import OSA

    # Neighbors' numbers differ by little, so only one digit is a slip.
    slips = 1 if was.isdigit() or len(was) < _SHORT_NAME else _MOST_SLIPS
    return was not in now and now not in was and OSA.distance(was, now) > slips


def is_plate_put_right(was: str, now: str) -> bool:
    """Whether a plate's box was changed by one slip, or filled out, and not given another plate."""
    was, now = bare(was.strip()), bare(now.strip())
    if not (was and now) or was == now:
        return False
    from rapidfuzz.distance import OSA

    return was in now or OSA.distance(was, now) == 1


def _is_same_place(sent: Card, card: Card) -> bool:
    """Goes by the new words, since a card keeps the sent call's place until it is sent again."""
    return share_a_spot(
        sent.spots, card.spots if card.has_chosen_place else spots_of(card.location)
    )


def _is_added_to(was: str, now: str) -> bool:
    return not was or f" {was} " in f" {now} "


def next_callers_card(sent: Card, card: Card, retyped: Collection[str]) -> Card:
    """Gives only what was typed since the card was sent: the rest is the last caller's."""
    # What a new type has added to the last caller's needs is worked out afresh.
    fields = {*changed_fields(sent, card)} - {"priority", "disciplines"} | {*retyped}
    return replace(Card(), **stored_values(card, fields))


def moved_card(sent: Card, typed: Card) -> Card:
    """Gives the sent card with the new one's entries, once they turn out to be the same call's."""
    card = replace(sent, **stored_values(typed, changed_fields(Card(), typed)))
    priority = min(filter(None, (sent.priority, typed.priority)), default=0)
    disciplines = tuple(dict.fromkeys((*sent.disciplines, *typed.disciplines)))
    return replace(card, priority=priority, disciplines=disciplines, place=typed.place)
