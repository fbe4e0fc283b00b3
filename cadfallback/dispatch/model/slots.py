"""The units that a call should have, and those that it still lacks."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from typing import Final, NamedTuple

from cadfallback.agency.entries import DISCIPLINES, RosterUnit
from cadfallback.agency.response_plans import MOST_UNITS, kind_words, planned_units
from cadfallback.dispatch.model.call import Call, CallStatus, Mark
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.incident import Alarm
from cadfallback.dispatch.model.rulebook import Rulebook
from cadfallback.dispatch.model.unit import is_supervisor
from cadfallback.tables.disciplines import discipline_of_kind
from cadfallback.wording import counted, listed

_CHIEF: Final = ("chief",)
_CHIEFS: Final = frozenset(("chief", "battalion", "bc"))
_LADDERS: Final = frozenset(("ladder", "tower", "quint", "aerial"))
_OTHER_TRUCKS: Final = frozenset(("brush", "tanker", "tender", "rescue", "utility", "tow", "air"))


class NeededUnit(NamedTuple):
    """One unit that is wanted. What is blank does not matter."""

    discipline: str
    kind: str = ""

    @property
    def noun(self) -> str:
        whose = {"ems": "EMS", "other": "“Other”"}.get(self.discipline, self.discipline)
        return self.kind or f"{whose} unit".strip()


_ANY_FIRE: Final = NeededUnit("fire")
_Test = Callable[[RosterUnit, NeededUnit], bool]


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
            # A center with only engines does not send two more of them to every fire.
            optional = (*_CHIEF, "ladder") if "engine" in plan else _CHIEF
            slots = self._plan_slots(plan, needs[0], optional)
            slots += [
                NeededUnit(n) for n in card.disciplines if all(s.discipline != n for s in slots)
            ]
            slots = slots or [NeededUnit("")]
            police = [slot for slot in slots if slot.discipline in ("police", "")]
            self._slots[key] = slots + (police if is_flagged and len(police) == 1 else [])
        return self._slots[key]

    def further(self, level: int) -> list[NeededUnit]:
        """Lists the units that an alarm level adds."""
        if (key := (level,)) not in self._slots:
            plan = planned_units(self.rulebook.rules.alarm_plan(level))[:MOST_UNITS]
            self._slots[key] = self._plan_slots(plan, "fire", _CHIEF)
        return self._slots[key]

    def lacking(self, call: Call) -> list[NeededUnit]:
        """Lists the units that the call still lacks.

        A unit that has done its part and cleared still counts. One that was pulled does not. An
        alarm asks for its own response alone until some of that has gone.
        """
        if call.card.partner or self.rulebook.is_stood_down(call):
            return []
        if not (call.incident and call.incident.alarms):
            return self._lacking_at_first(call)
        further, taken = self._fill_alarms(call, call.incident.alarms)
        is_alone = further and call.has_units and self._is_unsent(call)
        return further if is_alone else self._lacking_at_first(call, taken) + further

    def has_unsent_alarm(self, call: Call) -> bool:
        """Whether its highest alarm wants units, and has had none."""
        if call.card.partner or not (call.incident and call.incident.alarms):
            return False
        return self._is_unsent(call) and bool(self._fill_alarms(call, call.incident.alarms)[0])

    def _is_unsent(self, call: Call) -> bool:
        """Whether no unit of the highest alarm's response has gone since that was raised."""
        alarm = call.incident.alarms[-1] if call.incident else None
        if alarm is None:
            return False
        before, slots = set(alarm.sent_before), set(self.further(alarm.level))
        since = (a.unit for a in reversed(call.assignments) if a.id not in before and a.has_served)
        units = (self.rulebook.roster.get(name) or RosterUnit(name) for name in since)
        return not any(self._fills(unit, slot) for unit in units for slot in slots)

    def _lacking_at_first(self, call: Call, taken: Collection[str] = ()) -> list[NeededUnit]:
        """Lists what the type's own response lacks, without the trips `taken` by further alarms."""
        slots = self.slots(call.card)
        if call.status is CallStatus.PENDING:
            return [s for s in slots if not call.still_needs or s.discipline in call.still_needs]
        is_settled = not call.open_assignments or call.marked(Mark.ENOUGH)
        # An engine at a chest pain is no medic. On a lesser call, any one unit will do.
        if is_settled or not (slots[1:] or self.rulebook.is_urgent(call.card)):
            return []
        units = self._served(call, taken)
        # An alarm's engines do meet a bare need for fire, as on a police call.
        if taken and [slot for slot in slots if slot.discipline == "fire"] == [_ANY_FIRE]:
            slots = [slot for slot in slots if slot != _ANY_FIRE]
        # Whatever the dispatcher sent in a unit's place counts as that unit.
        tests: Sequence[_Test] = (
            self.fits,
            lambda unit, slot: unit.discipline == slot.discipline,
            lambda unit, _: not unit.discipline,
        )
        return [slot for slot in _unfilled(slots, units, tests) if self.is_on_roster(slot)]

    def _fill_alarms(
        self, call: Call, alarms: Sequence[Alarm]
    ) -> tuple[list[NeededUnit], set[str]]:
        """Fills each alarm's response, the lowest first, from the units sent since it.

        Gives what they lack, and the ids of the trips that they took.
        """
        if not call.is_open or call.needs_disposition:
            return [], set()
        used, lacking, taken = set(alarms[0].sent_before), [], set[str]()
        if not any(a.has_served and a.id in used for a in call.assignments):
            # It was raised before anyone went, so the first units were the first alarm's.
            self._use(call, self.slots(call.card), used)
        for alarm in alarms:
            used.update(alarm.sent_before)
            before = used.copy()
            lacking += self._use(call, self.further(alarm.level), used)
            taken |= used - before
        return [slot for slot in lacking if self.is_on_roster(slot)], taken

    def _use(self, call: Call, slots: list[NeededUnit], used: set[str]) -> list[NeededUnit]:
        """Fills the slots from trips that are not yet `used`, and gives those that are left."""
        units = self._served(call, used)
        spare = units.copy()
        left = _unfilled(slots, spare, (self.fits, self._fills))
        used.update(units.keys() - spare.keys())
        return left

    def _served(self, call: Call, leaving_out: Collection[str]) -> dict[str, RosterUnit]:
        """Gives the units of the trips that count, each once, by the trip's id."""
        trips = (a for a in call.assignments if a.id not in leaving_out and a.has_served)
        ids = {trip.unit or trip.id: trip.id for trip in trips}
        return dict(zip(ids.values(), self.rulebook.roster_units(ids), strict=True))

    def _fills(self, unit: RosterUnit, slot: NeededUnit) -> bool:
        """Whether it counts toward an alarm. A chief or a squad is no engine, and one of no known
        kind may be.
        """
        if is_supervisor(unit) and not slot.kind:
            return False
        return self.fits(unit, slot) or (not unit.kind and unit.discipline in ("", slot.discipline))

    def fits(self, unit: RosterUnit, slot: NeededUnit) -> bool:
        """Whether the unit meets the need.

        A unit of which nothing is known stands in for a discipline that we have no unit of.
        """
        if slot.kind in _CHIEF and unit.discipline not in ("", slot.discipline or unit.discipline):
            return False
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

    def _plan_slots(self, plan: list[str], usual: str, optional: Sequence[str]) -> list[NeededUnit]:
        """Reads a plan, without the `optional` kinds if the roster has none of them."""
        slots = ((wanted, self._slot(wanted, usual)) for wanted in plan)
        return [slot for wanted, slot in slots if slot.kind or wanted not in optional]

    def _slot(self, wanted: str, usual: str) -> NeededUnit:
        """Reads one item of a plan.

        For a kind that the roster does not have, any unit of its discipline will do.
        """
        if not wanted or wanted in DISCIPLINES:
            return NeededUnit(wanted or usual)
        alike = [unit.discipline for unit in self._own_units if _is_of_kind(unit, wanted)]
        if wanted in _CHIEF and "fire" in alike:
            # EMS has chiefs too.
            return NeededUnit("fire", wanted)
        if alike:
            return NeededUnit(alike[0] or discipline_of_kind(wanted), wanted)
        return NeededUnit(discipline_of_kind(wanted) or usual)


def _is_of_kind(unit: RosterUnit, kind: str) -> bool:
    """Whether the unit is of that kind. A medic engine is an engine, and carries no patient."""
    words = set(kind_words(unit.kind))
    if kind == "chief":
        return unit.discipline != "police" and "police" not in words and bool(words & _CHIEFS)
    if kind == "ladder":
        return bool(words & _LADDERS) and words.isdisjoint(_OTHER_TRUCKS)
    is_alike = set(kind.split()) <= words
    return is_alike and discipline_of_kind(kind) in ("", discipline_of_kind(unit.kind))


def _unfilled(
    slots: list[NeededUnit], units: dict[str, RosterUnit], tests: Sequence[_Test]
) -> list[NeededUnit]:
    """Lists the slots that no unit meets by any test, and removes the units that meet one."""
    for test in tests:
        slots = [slot for slot in slots if not _take(units, slot, test)]
    return slots


def _take(units: dict[str, RosterUnit], slot: NeededUnit, test: _Test) -> bool:
    key = next((key for key, unit in units.items() if test(unit, slot)), None)
    if key is not None:
        del units[key]
    return key is not None
