"""The units that a call should have, and those that it still lacks."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from cadfallback.agency.entries import DISCIPLINES, RosterUnit
from cadfallback.agency.response_plans import MOST_UNITS, kind_words, planned_units
from cadfallback.dispatch.model.call import Call, CallStatus, Mark
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.rulebook import Rulebook
from cadfallback.tables.disciplines import discipline_of_kind
from cadfallback.wording import counted, listed


class NeededUnit(NamedTuple):
    """One unit that is wanted. What is blank does not matter."""

    discipline: str
    kind: str = ""

    @property
    def noun(self) -> str:
        whose = {"ems": "EMS", "other": "“Other”"}.get(self.discipline, self.discipline)
        return self.kind or f"{whose} unit".strip()


def more_text(slots: Iterable[NeededUnit]) -> str:
    """Puts lacking units into words: `2 more engines and 1 more medic`."""
    return listed(counted(n, f"more {slot.noun}") for slot, n in Counter(slots).items())


class Responses:
    """What each kind of call gets, from this roster."""

    def __init__(self, rulebook: Rulebook) -> None:
        self.rulebook = rulebook
        self._on_roster: dict[NeededUnit, bool] = {}
        self._slots: dict[tuple[object, ...], list[NeededUnit]] = {}

    def slots(self, card: Card) -> list[NeededUnit]:
        """Lists the units of the type's plan, and one for each discipline that it leaves out."""
        is_flagged = any(getattr(card, flag, False) for flag in self.rulebook.rules.two_unit_flags)
        key = card.type, card.disciplines, is_flagged
        if key not in self._slots:
            needs = card.disciplines or ("",)
            plan = planned_units(self.rulebook.call_type(card.type).plan or "")[:MOST_UNITS]
            slots = [self._slot(wanted, needs[0]) for wanted in plan]
            slots += [
                NeededUnit(n) for n in card.disciplines if all(s.discipline != n for s in slots)
            ]
            slots = slots or [NeededUnit("")]
            police = [slot for slot in slots if slot.discipline in ("police", "")]
            self._slots[key] = slots + (police if is_flagged and len(police) == 1 else [])
        return self._slots[key]

    def lacking(self, call: Call) -> list[NeededUnit]:
        """Lists the units that the call still lacks.

        A unit that has done its part and cleared still counts. One that was pulled does not.
        """
        if call.card.partner:
            return []
        slots = self.slots(call.card)
        if call.status is CallStatus.PENDING:
            return [s for s in slots if not call.still_needs or s.discipline in call.still_needs]
        is_settled = not call.open_assignments or call.marked(Mark.ENOUGH)
        # An engine at a chest pain is no medic. On a lesser call, any one unit will do.
        if is_settled or not (slots[1:] or self.rulebook.is_urgent(call.card)):
            return []
        names = dict.fromkeys(a.unit or a.id for a in call.assignments if a.has_served)
        units = self.rulebook.roster_units(names)
        # Whatever the dispatcher sent in a unit's place counts as that unit.
        tests: Sequence[Callable[[RosterUnit, NeededUnit], bool]] = (
            self.fits,
            lambda unit, slot: unit.discipline == slot.discipline,
            lambda unit, _: not unit.discipline,
        )
        for test in tests:
            slots = [slot for slot in slots if not _take(units, slot, test)]
        return [slot for slot in slots if self.is_on_roster(slot)]

    def fits(self, unit: RosterUnit, slot: NeededUnit) -> bool:
        """Whether the unit meets the need.

        A unit of which nothing is known stands in for a discipline that we have no unit of.
        """
        if slot.kind:
            return _is_of_kind(unit, slot.kind)
        if not slot.discipline or unit.discipline:
            return slot.discipline in ("", unit.discipline)
        return slot.discipline not in self._disciplines and not (unit.kind and self._disciplines)

    def is_on_roster(self, slot: NeededUnit) -> bool:
        if slot not in self._on_roster:
            self._on_roster[slot] = any(self.fits(u, slot) for u in self.rulebook.roster.values())
        return self._on_roster[slot]

    @cached_property
    def _own_units(self) -> list[RosterUnit]:
        """One visiting engine does not say how the agency's own roster is kept."""
        units = list(self.rulebook.roster.values())
        return [unit for unit in units if not unit.agency] or units

    @cached_property
    def _disciplines(self) -> set[str]:
        return {unit.discipline for unit in self._own_units} - {""}

    def _slot(self, wanted: str, usual: str) -> NeededUnit:
        """Reads one item of a plan.

        For a kind that the roster does not have, any unit of its discipline will do.
        """
        if not wanted or wanted in DISCIPLINES:
            return NeededUnit(wanted or usual)
        for unit in self._own_units:
            if _is_of_kind(unit, wanted):
                return NeededUnit(unit.discipline or discipline_of_kind(wanted), wanted)
        return NeededUnit(discipline_of_kind(wanted) or usual)


def _is_of_kind(unit: RosterUnit, kind: str) -> bool:
    """Whether the unit is of that kind. A medic engine is an engine, and carries no patient."""
    is_alike = set(kind.split()) <= set(kind_words(unit.kind))
    return is_alike and discipline_of_kind(kind) in ("", discipline_of_kind(unit.kind))


def _take(
    units: list[RosterUnit], slot: NeededUnit, test: Callable[[RosterUnit, NeededUnit], bool]
) -> bool:
    unit = next((unit for unit in units if test(unit, slot)), None)
    if unit is not None:
        units.remove(unit)
    return unit is not None
