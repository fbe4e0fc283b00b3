"""A call's priority and needs: what its type implies, what raises it, and who may lower it."""

from typing import Final

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.entries import DISCIPLINES, CallType
from cadfallback.agency.people import Role
from cadfallback.agency.type_matching import is_part_of, meaning_of
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.card import Card
from cadfallback.limits import FIELD_CHARACTERS, storable

UNSTATED_PRIORITY: Final = 2


def implied_by_type(agency: Agency, text: str, *, respell: bool = True) -> Card:
    """Gives a card with only what the text stands for. Its priority is 0 if nobody knows that.

    Its type is blank if no listed one fits, or without `respell`, if the text does not name one.
    """
    text = storable(text)
    entry, priority, needs = meaning_of(agency, text)
    # Lists edited concurrently, or by a newer version, can disagree. That must not refuse a call.
    implied = Card(
        priority=priority and nearest_level(agency, priority),
        disciplines=needs if all(name in DISCIPLINES for name in needs) else (),
    )
    if entry is None:
        return implied
    if not (respell or agency.listed(CallType, text)):
        # In a fire department's file, `Alarms` is not for the police.
        return implied if priority == 1 else replace(implied, disciplines=())
    return replace(implied, type=entry.key, type_description=described(entry, text))


def is_work_for(needs: tuple[str, ...], sent: tuple[str, ...]) -> bool:
    """Whether a type with those needs may be what they were sent to. Engines go to patients too."""
    return not set(needs).isdisjoint(sent) or ("ems" in needs and "fire" in sent)


def described(entry: CallType, typed: str) -> str:
    """Gives the type's description, after the typed words if they say anything that the type does
    not.
    """
    if is_part_of(entry, typed):
        return entry.description
    both = f"{typed.strip()} ({entry.description})"
    return both if entry.description and len(both) <= FIELD_CHARACTERS else typed.strip()


def typed_words(card: Card, listed_as: str) -> str:
    """Gives back the typed words that `described` kept, if any, given the type's description."""
    words = card.type_description.removesuffix(f" ({listed_as})")
    return "" if words.casefold() in (listed_as.casefold(), card.type.casefold()) else words


def nearest_level(agency: Agency, priority: int) -> int:
    """Gives the agency's level that is nearest and at least as urgent, or else its first."""
    levels = agency.priorities or [UNSTATED_PRIORITY]
    return max((level for level in levels if level <= priority), default=min(levels))


def with_type_applied(agency: Agency, card: Card, *, respell: bool = True) -> Card:
    """Fills in what the card's type implies, wherever the card itself is blank."""
    implied = implied_by_type(agency, card.type, respell=respell)
    return replace(
        card,
        type=implied.type or card.type,
        type_description=card.type_description or implied.type_description,
        priority=card.priority or implied.priority or nearest_level(agency, UNSTATED_PRIORITY),
        disciplines=card.disciplines or implied.disciplines,
    )


def retyped(context: Context, card: Card, edited: set[str]) -> Card:
    """Applies what an edited type implies.

    A new type can make a call more urgent or need more help. It never does the reverse.
    """
    if "type" not in edited:
        return card
    implied = implied_by_type(context.agency, card.type)
    given = card.type_description if "type_description" in edited else ""
    card = replace(
        card, type=implied.type or card.type, type_description=given or implied.type_description
    )
    if "priority" not in edited and implied.priority:
        card = replace(card, priority=min(card.priority, implied.priority))
    if "disciplines" not in edited:
        card = replace(card, disciplines=(*card.disciplines, *implied.disciplines))
    return card


def urgent_level(context: Context) -> int:
    """Gives the last of the agency's urgent levels, or else its first level."""
    levels, rulebook = context.agency.priorities, context.rulebook()
    urgent = [level for level in levels if rulebook.level(level).is_urgent]
    return max(urgent, default=min(levels, default=1))


def raised_for_danger(before: Card, card: Card, urgent: int) -> Card:
    """Makes the card urgent if it has gained a danger flag. A supervisor can lower it afterward."""
    if set(card.dangers) <= set(before.dangers):
        return card
    return replace(card, priority=min(card.priority or urgent, urgent))


def is_unjudged(context: Context, card: Card) -> bool:
    """Whether the card's type says nothing of its urgency, and it is not urgent anyway."""
    return not (
        context.rulebook().is_urgent(card) or implied_by_type(context.agency, card.type).priority
    )


def check_priority_change(context: Context, was: int, now: int) -> None:
    """Refuses a lowering by anyone but a supervisor. Anyone may raise a priority at any time."""
    if now > was:
        context.agency.require(Role.SUPERVISOR, "lower a priority")
