"""The units that another position has on its radio."""

from collections.abc import Iterable

from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.positions import active_positions, own_position
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.delivery.territory import Territories


def others_units(context: Context, names: Iterable[str]) -> list[str]:
    """Keeps the units that this position's job leaves to another position."""
    if not (here := own_position(context.agency)).scope:
        return []
    territories = Territories(active_positions(context.agency))
    units = (context.agency.roster_unit(name, context.drill) or RosterUnit(name) for name in names)
    return [unit.key for unit in units if territories.is_anothers(here, unit)]
