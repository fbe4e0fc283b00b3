"""When a call's priority rises by itself, when it is in doubt, and who may lower it."""

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.dispatch.calls.call_types import implied_by_type
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.card import Card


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
