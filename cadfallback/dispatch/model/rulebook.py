"""The agency's rules and lists, as they bear on one call or one unit."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any, Final

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.entries import CallType, OwnStatus, Priority, RosterUnit
from cadfallback.agency.rules import Level, Rules, type_in_full
from cadfallback.clock import MINUTE_MS, Instant
from cadfallback.dispatch.model.call import Call, CallStatus, Mark
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.plates import PlateMatcher, matcher_for
from cadfallback.dispatch.model.records import Broadcast, Emergency, Hold, Message, Shift
from cadfallback.dispatch.model.shifts import RunningShifts
from cadfallback.dispatch.model.unit import MAYDAY
from cadfallback.log.records import R
from cadfallback.places.place import zone_key

_EVERYWHERE: Final = re.compile(r"(?:ALL|ANY|CITY ?WIDE|COUNTY ?WIDE|AT LARGE|ROVING|ROVER)\b.*")
# A time this far ahead came from a wrong clock. Waiting for it would silence its timer.
_TOLERATED_FUTURE_MS: Final = 5 * MINUTE_MS


def has_lasted(since: Instant | None, ms: int, now: Instant) -> bool:
    """Whether that long has passed.

    A time that is not known, or cannot be right, counts as long ago.
    """
    return since is None or now - since >= ms or since - now > _TOLERATED_FUTURE_MS


@lru_cache(maxsize=512)
def zones_named(text: str) -> frozenset[str]:
    """Gives the keys of a unit's zones, and none for one that goes anywhere."""
    names = re.split(r"[,;/&]|\band\b", text)
    # 4-5 may be one zone or two.
    names += [part for name in names if re.fullmatch(r"[\d\s-]+", name) for part in name.split("-")]
    keys = frozenset(filter(None, map(zone_key, names)))
    return frozenset() if any(map(_EVERYWHERE.fullmatch, keys)) else keys


class Rulebook:
    """Answers questions from the agency's rules and lists.

    Each part is read when first wanted, and then kept. Make another after a change.
    """

    def __init__(
        self, agency: Agency, drill: bool, find_call: Callable[[str], Call | None]
    ) -> None:
        self._agency, self._drill = agency, drill
        self.find_call = find_call
        """Gives a call as it is now, and keeps nothing."""
        self._lists: dict[tuple[str, bool], Sequence[Any]] = {}
        self._levels: dict[int, Level] = {}
        self._types: dict[str, CallType] = {}

    def listed(self, kind: type[R], *, drill: bool = False) -> Sequence[R]:
        """Gives one of the agency's lists, which drills share."""
        if (kind.topic, drill) not in self._lists:
            self._lists[kind.topic, drill] = self._agency.records.all(kind, drill)
        return self._lists[kind.topic, drill]

    def recorded(self, kind: type[R]) -> Sequence[R]:
        """Gives the records of that kind from real work, or from drills on a drill's board."""
        return self.listed(kind, drill=self._drill)

    @cached_property
    def rules(self) -> Rules:
        return self._agency.records.get(Rules, "") or Rules("")

    @cached_property
    def roster(self) -> dict[str, RosterUnit]:
        return self._agency.roster(self._drill)

    def roster_units(self, names: Iterable[str]) -> list[RosterUnit]:
        """Gives each name's entry. One that the roster lacks has only its name."""
        return [self.roster.get(name, RosterUnit(name)) for name in names]

    def roster_unit(self, name: str) -> RosterUnit:
        """Does the same for one name, without reading the whole roster."""
        return self._agency.roster_unit(name, self._drill) or RosterUnit(name)

    @cached_property
    def shift(self) -> Shift | None:
        return max(self.recorded(Shift), key=lambda s: (s.turn, s.key), default=None)

    @cached_property
    def shifts(self) -> RunningShifts:
        recorded = self.recorded(Shift)
        return RunningShifts(recorded, self.roster.values() if recorded[1:] else ())

    @property
    def supervisor(self) -> str:
        return self.shifts.supervisor_for()

    def supervisor_of(self, card: Card) -> str:
        """Gives who is in charge of the call. A discipline that keeps to zones comes first."""
        needs = sorted(card.disciplines, key=lambda need: need not in self.rules.zoned)
        return self.shifts.supervisor_for(needs)

    @cached_property
    def emergencies(self) -> list[Emergency]:
        return [one for one in self.recorded(Emergency) if one.ended_at is None]

    @cached_property
    def in_trouble(self) -> frozenset[str]:
        """The units whose emergencies are not over."""
        return frozenset(one.unit for one in self.emergencies if one.unit)

    @property
    def help_type(self) -> str:
        return self.rules.emergency_type or "OFFICER HELP"

    def is_stood_down(self, call: Call) -> bool:
        """Whether it is a waiting call for help whose emergency is over, and is nothing else."""
        is_waiting = call.id in self._ended_help and call.status is CallStatus.PENDING
        return is_waiting and call.card.type in (MAYDAY, self.help_type) and not call.incident

    @cached_property
    def _ended_help(self) -> set[str]:
        raised = {one.call for one in self.emergencies}
        return {one.call for one in self.recorded(Emergency)} - raised

    def past_emergencies(self) -> list[Emergency]:
        """Lists each emergency once, from its first alarm. Every further word adds a record."""
        first: dict[object, Emergency] = {}
        for one in sorted(self.recorded(Emergency), key=lambda one: one.raised_at or 0):
            first.setdefault((one.unit, one.call, one.ended_at), one)
        return list(first.values())

    @cached_property
    def plate_matcher(self) -> PlateMatcher:
        in_force = self._agency.records.lacking(Broadcast, "canceled_at", self._drill)
        return matcher_for(tuple(in_force))

    @cached_property
    def unread(self) -> list[Message]:
        return self._agency.records.lacking(Message, "read_at", self._drill)

    def level(self, priority: int) -> Level:
        if priority not in self._levels:
            entry = self._agency.records.get(Priority, str(priority)) or Priority(str(priority))
            self._levels[priority] = Level.of(entry)
        return self._levels[priority]

    def call_type(self, code: str) -> CallType:
        """Gives the call type with that code.

        One that is not listed has no plan and no timer of its own.
        """
        if code not in self._types:
            entry = self._agency.entry(CallType, code)
            self._types[code] = type_in_full(entry) if entry else CallType(code)
        return self._types[code]

    def is_urgent(self, card: Card) -> bool:
        return self.level(card.priority).is_urgent

    def may_be_urgent(self, call: Call) -> bool:
        """Whether it is urgent, or nobody has said that it is not."""
        return call.priority_unset or self.is_urgent(call.card)

    def rank(self, call: Call) -> int:
        """Gives 1, 2 or 3, for the call's color. One that nobody has judged looks urgent."""
        return 1 if call.priority_unset else self.level(call.card.priority).rank

    def is_overdue(self, call: Call, now: Instant) -> bool:
        """Whether the call has waited past its priority's limit since it was first received."""
        level = self.level(call.card.priority)
        if not level.wait_minutes:
            return level.is_urgent
        return has_lasted(call.received_at, level.wait_minutes * MINUTE_MS, now)

    def check_minutes(self, unit: RosterUnit, call: Call, label: str) -> int:
        """Gives the status's own time, or else the call type's, or else the discipline's.

        A call that changes its type, as a stop that becomes a pursuit, is checked no less often.
        """
        statuses = self.listed(OwnStatus) if label else ()
        own = next((status.check_minutes for status in statuses if status.label == label), None)
        if own is not None:
            return own
        present, *former = (
            self.call_type(code).check_minutes for code in (call.card.type, *call.former_types)
        )
        usual = present or self.rules.check_minutes(unit.discipline)
        return min(filter(None, (usual, *former)), default=0)

    def hold_on(self, call: Call) -> Hold | None:
        """Gives the order that holds the call, if any.

        No order holds a call that is urgent or dangerous, or that a dispatcher has released.
        """
        holds, card = self.recorded(Hold), call.card
        if not holds or call.status is not CallStatus.PENDING or self.may_be_urgent(call):
            return None
        hold = next((hold for hold in holds if hold.covers(card)), None)
        return None if card.dangers or card.partner or call.marked(Mark.RELEASED) else hold

    def as_shown(self, call: Call) -> Call:
        """Gives the call as held if an order holds it.

        A hold is not written on its calls: one taken by a position that had not heard of its end
        would then be held for good.
        """
        if (hold := self.hold_on(call)) is None:
            return call
        return replace(call, status=CallStatus.HELD, hold_reason=f"by {hold.ordered_by}")

    def is_in_zone(self, unit: RosterUnit, card: Card) -> bool:
        return zone_key(card.zone_of(unit.discipline)) in zones_named(unit.zone)

    def would_leave_zone(self, unit: RosterUnit, card: Card) -> bool:
        """Whether sending the unit would take it out of its zone.

        A zone that no unit has binds nobody: the roster and the map may name zones differently.
        """
        zone, own = zone_key(card.zone_of(unit.discipline)), zones_named(unit.zone)
        if not (zone and own) or zone in own:
            return False
        return (unit.discipline or "police") in self.rules.zoned and self.has_units(unit, card)

    def has_units(self, like: RosterUnit, card: Card) -> bool:
        """Whether the roster gives the call's zone to any unit of this one's discipline."""
        return (like.discipline, zone_key(card.zone_of(like.discipline))) in self._zones_with_units

    @cached_property
    def _zones_with_units(self) -> set[tuple[str, str]]:
        units = self.roster.values()
        return {(unit.discipline, zone) for unit in units for zone in zones_named(unit.zone)}
