"""Units stay in their zones, with three exceptions. A dispatch is never refused for it."""

from collections.abc import Sequence

from cadfallback.agency.people import Role
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.assignment import ZONE_EXCEPTION_WORDS, ZoneException
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.dispatch.model.rulebook import Rulebook
from cadfallback.dispatch.model.unit import Unit, UnitStatus


def exceptions_for(context: Context, call: Call, units: Sequence[Unit]) -> dict[str, str]:
    """Gives, for each of the units that would leave its zone, the exception that lets it."""
    rulebook, sent = context.rulebook(), {unit.name for unit in units}
    leaving = [unit.roster for unit in units if rulebook.would_leave_zone(unit.roster, call.card)]
    exceptions = {
        discipline: _exception(context, rulebook, call, discipline, sent)
        for discipline in {unit.discipline for unit in leaving}
    }
    return {unit.key: exceptions[unit.discipline] for unit in leaving}


def _exception(
    context: Context, rulebook: Rulebook, call: Call, discipline: str, sent: set[str]
) -> str:
    """Gives the exception for units of one discipline. A supervisor who sends them has decided."""
    card = call.card
    if rulebook.is_urgent(card):
        at_home = (
            context.unit(name)
            for name, other in rulebook.roster.items()
            if name not in sent
            and other.discipline == discipline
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
