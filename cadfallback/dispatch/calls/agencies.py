"""Whose a report number or a disposition is: a discipline's, or a mutual-aid agency's."""

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.agency.people import Job
from cadfallback.agency.positions import own_position
from cadfallback.dispatch.context import Context
from cadfallback.limits import checked_text
from cadfallback.tables.disciplines import discipline_of_kind
from cadfallback.wording import plain

_OTHER_NAMES = {"pd": "police", "law": "police", "fd": "fire", "medical": "ems"}


def agency_of_unit(context: Context, name: str) -> str:
    """Gives a blank if the roster does not say. A unit's initial is too little to go by."""
    unit = context.agency.roster_unit(name, context.drill) if name else None
    return (unit.agency or unit.discipline or discipline_of_kind(unit.kind)) if unit else ""


def agency_of_position(context: Context) -> str:
    """Gives the one discipline that this position dispatches, or else a blank."""
    position = own_position(context.agency)
    is_one = len(position.disciplines) == 1 and position.job is not Job.CALL_TAKING
    return position.disciplines[0] if is_one else ""


def known_agency(context: Context, typed: str) -> str:
    """Gives the discipline, or the agency on the roster, that the text names, or else a blank."""
    roster = context.agency.roster(context.drill).values()
    known = {plain(name): name for name in (*(unit.agency for unit in roster), *DISCIPLINES)}
    return (_OTHER_NAMES | known).get(plain(typed), "") if plain(typed) else ""


def agency_meant(context: Context, typed: str = "", unit: str = "") -> str | None:
    """Gives the agency that was typed, or else that of the unit named. None if neither was."""
    if typed := checked_text("agency", typed):
        return known_agency(context, typed) or typed
    return agency_of_unit(context, unit) if unit else None
