"""Units stay in their zones, with three exceptions. A dispatch is never refused for it."""

from collections.abc import Collection

from cadfallback.agency.people import Role
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import ZONE_EXCEPTION_WORDS, Call, Mark, ZoneException
from cadfallback.dispatch.model.unit import Unit, UnitStatus


def exception_for(context: Context, call: Call, unit: Unit, sent_too: Collection[str]) -> str:
    """Gives the exception that lets the unit leave its zone, or a blank if it stays in it.

    A supervisor who sends it has decided.
    """
    rulebook, card = context.rulebook(), call.card
    if not rulebook.would_leave_zone(unit.roster, card):
        return ""
    if rulebook.is_urgent(card):
        at_home = (
            context.unit(name)
            for name, other in rulebook.roster.items()
            if name not in sent_too
            and other.discipline == unit.roster.discipline
            and rulebook.is_in_zone(other, card)
        )
        if not any(other.status is UnitStatus.AVAILABLE for other in at_home):
            return ZoneException.NONE_FREE
    if not (call.marked(Mark.CONSENT) or context.agency.has_role(Role.SUPERVISOR)):
        return ZoneException.UNSTATED
    is_overdue = not rulebook.is_urgent(card) and rulebook.is_overdue(call, context.now())
    return ZoneException.OVERDUE if is_overdue else ZoneException.DECISION


def leaving_text(unit: Unit, call: Call, exception: str) -> str:
    if exception == ZoneException.UNSTATED:
        return f"{unit.name} leaves its zone. That takes a supervisor: CONSENT {call.short_number}."
    return f"{unit.name} leaves its zone: {ZONE_EXCEPTION_WORDS[exception]}." if exception else ""
