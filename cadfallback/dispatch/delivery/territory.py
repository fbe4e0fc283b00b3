"""Which positions a call belongs to, by whom it needs and where it is."""

from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.people import Job, Position
from cadfallback.agency.positions import active_positions, own_position
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.rulebook import zones_named
from cadfallback.dispatch.model.unit import likely_discipline
from cadfallback.places.place import zone_key

ANYONE: Final = ""
"""In place of a discipline, for a call that does not say whom it needs."""


def needs_of(card: Card) -> set[str]:
    return set(card.disciplines) or {ANYONE}


def among(needs: set[str], disciplines: tuple[str, ...]) -> set[str]:
    return needs & {ANYONE, *disciplines} if disciplines else set(needs)


class Territories:
    """Says which positions dispatch a call or a unit.

    A call with no zone, or in one that no position has chosen, belongs to them all.
    """

    def __init__(self, positions: Iterable[Position]) -> None:
        self._dispatching = [p for p in positions if p.job is not Job.CALL_TAKING]
        self._zoned = [p for p in self._dispatching if p.zones]

    def is_anothers(self, here: Position, unit: RosterUnit) -> bool:
        """Whether the unit is outside this position's job, and within another's."""
        return not has_unit(here, unit) and any(has_unit(p, unit) for p in self._dispatching)

    def served(self, position: Position, card: Card, needs: set[str]) -> set[str]:
        """Keeps those of the needs that this position is a dispatcher for."""
        if position.job is Job.CALL_TAKING:
            return set()
        needs = among(needs, position.disciplines)
        if not position.zones:
            return needs
        return {
            need
            for need in needs
            if _has_chosen(position, card, need)
            or not any(_has_chosen(other, card, need) for other in self._zoned)
        }


def has_unit(position: Position, unit: RosterUnit) -> bool:
    unit = replace(unit, discipline=likely_discipline(unit))
    return is_among(unit, position.disciplines, zone_keys(position))


def is_among(unit: RosterUnit, disciplines: Collection[str], zones: Collection[str]) -> bool:
    """Whether the unit is of these disciplines and zones. What is blank fits any."""
    is_of_kind = not (disciplines and unit.discipline) or unit.discipline in disciplines
    own_zones = zones_named(unit.zone)
    return is_of_kind and (not (zones and own_zones) or not own_zones.isdisjoint(zones))


def _has_chosen(position: Position, card: Card, need: str) -> bool:
    zone = card.zone_of(need or next(iter(position.disciplines), ANYONE))
    is_its_kind = among({need}, position.disciplines)
    return bool(zone and is_its_kind) and zone_key(zone) in zone_keys(position)


@lru_cache(maxsize=64)
def zone_keys(position: Position) -> frozenset[str]:
    return frozenset(map(zone_key, position.zones))


def others_units(context: Context, names: Iterable[str]) -> list[str]:
    """Keeps the units that this position's job leaves to another position."""
    if not (here := own_position(context.agency)).scope:
        return []
    territories = Territories(active_positions(context.agency))
    units = (context.agency.roster_unit(name, context.drill) or RosterUnit(name) for name in names)
    return [unit.key for unit in units if territories.is_anothers(here, unit)]
