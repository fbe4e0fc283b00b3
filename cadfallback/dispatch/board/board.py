"""The open calls and the units, held in memory for the screen and kept up to date from the log."""

from bisect import bisect_left, insort
from collections import Counter
from collections.abc import Iterator, Set
from itertools import starmap, takewhile
from typing import Final, NamedTuple

from msgspec.structs import replace

from cadfallback.agency.agency import Audited
from cadfallback.agency.entries import Priority, RosterUnit
from cadfallback.agency.people import Role
from cadfallback.agency.positions import active_positions, own_position
from cadfallback.clock import DAY_MS, HOUR_MS, MINUTE_MS
from cadfallback.dispatch.board.hazardous import HazardousCalls
from cadfallback.dispatch.board.recommendations import Recommendations
from cadfallback.dispatch.calls.priorities import urgent_level
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.delivery.receipts import RECEIPT
from cadfallback.dispatch.delivery.territory import (
    Territories,
    has_unit,
    is_among,
    needs_of,
    zone_keys,
)
from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.changes import CALL, UNIT
from cadfallback.dispatch.model.records import Emergency, Hold, Posting
from cadfallback.dispatch.model.unit import Trip, Unit, likely_discipline
from cadfallback.dispatch.recommendations.recommending import Recommendation, Recommender
from cadfallback.log.changes import is_about_trust
from cadfallback.log.event import Event
from cadfallback.places.hazards import Hazard

MINE: Final = "mine"
"""In place of a discipline: what this position has chosen to dispatch."""

_MOST_EVENTS_FOLLOWED: Final = 500
_CLOSED_CALLS_READ_MS: Final = 3 * DAY_MS
# For what is added to a closed call. A position on the first release never acknowledges.
_CLOSED_ALERT_MS: Final = 12 * HOUR_MS
_OWN_CLOSED_ALERT_MS: Final = 10 * MINUTE_MS
_NO_LISTS: Final = {CALL, UNIT, RECEIPT, Audited.filed_under}
_SWEEPING_TOPICS: Final = {Hold.topic, Priority.topic}


class BoardUpdate(NamedTuple):
    """What has changed since the board was last refreshed."""

    calls: frozenset[str] | None
    """Their ids, or None if there were too many to follow and any call may have changed."""
    units: bool
    lists: bool
    """A setting, a list or the activation changed."""
    urgent: list[Call]
    """Calls that have just become pending at an urgent priority."""
    receipts: frozenset[str] = frozenset()
    """The ids of calls that have been received, seen or passed on."""
    drill: bool = True
    """Some of it may be in the drill records."""
    has_moved: bool = True
    """A call has come or gone, or has another card, status or place in its list."""
    unit_names: Set[str] | None = None
    """The units that have changed, or None if any may have come or gone."""

    def concerns(self, call_id: str) -> bool:
        return self.calls is None or call_id in self.calls


class Board:
    """Holds the open calls and the units, as committed by this process or another."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self._journal = context.journal
        self.calls: dict[str, Call] = {}
        self.closed_with_changes: dict[str, Call] = {}
        """Recent closed calls that have something unacknowledged."""
        self.units: dict[str, Unit] = {}
        self.hazards = HazardousCalls(context)
        self.hazardous = self.hazards.warnings
        """The warnings for each call at a premise with a hazard, by its id."""
        self.alike_numbers: frozenset[str] = frozenset()
        """The short numbers that open calls of different days share, as after midnight."""
        self._short_numbers: Counter[str] = Counter()
        self._recommendations = Recommendations(self, self._ahead_of)
        self._held_by_order: set[str] = set()
        self.helping: list[str] = []
        """The ids of the calls for help to a unit whose emergency is not over."""
        self._is_half_read = False
        self._urgent: set[str] = set()
        self._waiting: list[Call] = []
        self._working: list[Call] = []
        with self._journal.reading():
            self._read_lists()
            self._arrival, self._file_id = self._journal.last_arrival, self._journal.file_id
            self._reload()

    def pending(self, discipline: str = "") -> list[Call]:
        """Lists the waiting calls by priority, then age, after any for a unit that needs help.

        One with no priority counts as urgent, and held calls are last.
        """
        return self._for(discipline, self._waiting)

    def active(self, discipline: str = "") -> list[Call]:
        """Lists the active calls. Those that only lack a disposition come first, to be seen."""
        return self._for(discipline, self._working)

    def urgent(self) -> list[Call]:
        """Lists the calls pending at an urgent priority, oldest first."""
        return [call for call in self._waiting if call.id in self._urgent]

    def urgency(self, call: Call) -> int:
        """Gives the priority that the call sorts at. One that nobody has judged is urgent."""
        priority = call.card.priority
        return min(priority, self.urgent_level) if call.priority_unset else priority

    def is_ours(self, call: Call) -> bool:
        """Whether this position dispatches the call, or any unit that is on it."""
        here = self.position
        if not here.scope or self.territories.served(here, call.card, needs_of(call.card)):
            return True
        return any(has_unit(here, unit) for unit in self._units_on(call))

    def shown_number(self, call: Call) -> str:
        """Gives the short number, or the whole one where the short one is another call's too."""
        return call.number if call.short_number in self.alike_numbers else call.short_number

    def has_changes(self, call: Call) -> bool:
        """Whether it has something unacknowledged. A closed call's lapses after a while."""
        if (new := call.unacknowledged) is None or call.is_open:
            return new is not None
        return abs(self.context.now() - new.since) <= (
            _OWN_CLOSED_ALERT_MS if new.is_own else _CLOSED_ALERT_MS
        )

    def must_tell(self, call: Call) -> bool:
        """Whether it is for this position to pass on what is new on the call."""
        names = call.unacknowledged.units if call.unacknowledged else ()
        units = [unit for unit in self._units_on(call) if unit.key in names]
        is_ours = (not self.territories.is_anothers(self.position, unit) for unit in units)
        return any(is_ours) if units else self.is_ours(call)

    def held_by_order(self) -> list[Call]:
        return [call for call in self._waiting if call.id in self._held_by_order]

    def recommendation(self, call: Call) -> Recommendation:
        return self._recommendations.for_call(call)

    def recommendation_for_unsent(self, call: Call) -> Recommendation:
        return self._recommendations.among(call, self.units.values())

    def _ahead_of(self, call: Call) -> Iterator[Call]:
        """Yields the calls with a better claim: emergencies, then more urgent ones above it."""
        if call.id in self.helping:
            return
        yield from (self.calls[call_id] for call_id in self.helping if call_id in self.calls)
        place = self._place(call)
        for other in takewhile(lambda other: self._place(other) < place, self._waiting):
            is_ahead = other.card.priority < call.card.priority or self._is_urgent(other)
            if is_ahead and other.id not in self.helping:
                yield other

    @property
    def may_dispatch(self) -> bool:
        return self.context.agency.has_role(Role.DISPATCHER)

    def lacking_disposition(self) -> list[Call]:
        return list(takewhile(lambda call: call.needs_disposition, self._working))

    def units_for(self, discipline: str = "") -> list[Unit]:
        disciplines = self._disciplines(discipline)
        zones = zone_keys(self.position) if discipline == MINE else ()
        if not (disciplines or zones):
            return list(self.units.values())
        return [unit for unit in self.units.values() if is_among(unit.roster, disciplines, zones)]

    def refresh(self) -> BoardUpdate | None:
        journal = self._journal
        if journal.last_arrival == self._arrival and journal.file_id == self._file_id:
            return None
        urgent_before = self._urgent.copy()
        with journal.recalling():
            arrival = journal.last_arrival
            update = self._follow(arrival - self._arrival)
        self._is_half_read = False
        self._arrival, self._file_id = arrival, journal.file_id
        update.urgent.extend(self.calls[key] for key in self._urgent - urgent_before)
        return update

    def _read_lists(self) -> None:
        self.context.agency.log.follow_identity()
        self.settings = self.context.agency.settings
        self.rulebook = self.context.rulebook()
        if self.helping != (helping := [one.call for one in self.rulebook.emergencies]):
            self.helping = helping
            self._waiting.sort(key=self._place)
            self._working.sort(key=self._place)
        self.priorities = self.context.agency.priorities
        self.urgent_level = urgent_level(self.context)
        self.recommender = Recommender(self.rulebook, self.context.atlas)
        self.position = own_position(self.context.agency)
        self.territories = Territories(active_positions(self.context.agency))

    def _for(self, choice: str, calls: list[Call]) -> list[Call]:
        """Keeps the calls that need the discipline, and those that a unit of it is on."""
        if choice in ("", MINE):
            return list(filter(self.is_ours, calls) if choice else calls)
        return [
            call
            for call in calls
            if choice in (call.card.disciplines or [choice])
            or any(likely_discipline(unit) in ("", choice) for unit in self._units_on(call))
        ]

    def _units_on(self, call: Call) -> list[RosterUnit]:
        return self.rulebook.roster_units(call.unit_names)

    def _disciplines(self, choice: str) -> tuple[str, ...]:
        return self.position.disciplines if choice == MINE else (choice,) if choice else ()

    def _reload(self) -> None:
        before = self.calls
        calls = self.context.calls.open(self.context.drill)
        self.calls, self._waiting, self._working = {}, [], []
        self._short_numbers, self.alike_numbers = Counter(), frozenset()
        self._urgent, self._held_by_order = set(), set()
        for call in calls:
            # What was worked out from an unchanged call is kept for as long as it is that object.
            self._add(before[call.id] if before.get(call.id) == call else call)
        since = self.context.now() - _CLOSED_CALLS_READ_MS
        closed = self.context.calls.closed_with_changes(self.context.drill, since)
        self.closed_with_changes = {call.id: call for call in closed if self.has_changes(call)}
        self.hazards.read_all(self.calls)
        self._reload_units()

    def _reload_units(self) -> None:
        self.units = {unit.name: unit for unit in self.context.all_units()}

    def _follow(self, count: int) -> BoardUpdate:
        # After a fault, nobody has been told of what was changed before it.
        is_whole, self._is_half_read = not self._is_half_read, True
        if is_whole and count <= _MOST_EVENTS_FOLLOWED and self._journal.file_id == self._file_id:
            events = self._journal.latest(count, self._arrival)
            if not any(map(_bears_on_any_call, events)):
                return self._apply(events)
        self._recommendations.forget()
        self._read_lists()
        self._reload()
        return BoardUpdate(None, True, True, [])

    def _apply(self, events: list[Event]) -> BoardUpdate:
        subjects = {subject for event in events for subject in event.subjects}
        ours = [subject for subject in subjects if subject.drill == self.context.drill]
        call_ids = frozenset(subject.key for subject in ours if subject.topic == CALL)
        call_ids |= self.context.calls.namesakes(self.context.drill, call_ids)
        names = {subject.key for subject in ours if subject.topic in (UNIT, Posting.topic)}
        other_topics = {subject.topic for subject in subjects} - _NO_LISTS
        if other_topics - {Hazard.topic}:
            self._read_lists()
        before, touched = {key: self.calls.get(key) for key in call_ids}, set(names)
        for call_id in call_ids:
            touched |= (on_it := self._refresh_call(call_id))
            names |= self._not_carried_along(call_id, on_it - names)
        changes = [(was, self.calls.get(key)) for key, was in before.items()]
        if other_topics or names or not all(starmap(_has_only_new_notes, changes)):
            self._recommendations.forget()
        if Hazard.topic in other_topics:
            keys = (subject.key for subject in subjects if subject.topic == Hazard.topic)
            call_ids |= self.hazards.follow(keys, self.calls.values())
        are_same_units = RosterUnit.topic not in other_topics and self._refresh_units(names)
        if not are_same_units:
            self._reload_units()
        return BoardUpdate(
            call_ids,
            units=bool(touched) or not are_same_units,
            lists=bool(other_topics),
            urgent=[],
            receipts=frozenset(subject.key for subject in ours if subject.topic == RECEIPT),
            drill=any(event.drill for event in events),
            has_moved=Emergency.topic in other_topics
            or any(self._standing(was) != self._standing(now) for was, now in changes),
            unit_names=touched if are_same_units else None,
        )

    def _standing(self, call: Call | None) -> object:
        return call and (self._place(call), call.status, call.card, call.priority_unset)

    def _refresh_call(self, call_id: str) -> set[str]:
        """Reads a call again, and returns the units that were or are on it."""
        call = self.context.calls.get(self.context.drill, call_id)
        if (before := self.calls.pop(call_id, None)) is not None:
            self._count_number(before.short_number, -1)
            self._urgent.discard(call_id)
            self._held_by_order.discard(call_id)
            its_list = self._list_for(before)
            del its_list[bisect_left(its_list, self._place(before), key=self._place)]
        self.closed_with_changes.pop(call_id, None)
        if call is not None and not call.is_open and self.has_changes(call):
            self.closed_with_changes[call_id] = call
        if call is not None and call.is_open:
            self._add(call)
        if call is None or not call.is_open:
            self.hazards.forget(call_id)
        elif before is None or before.card != call.card:
            self.hazards.read(call)
        return {a.unit for c in (before, call) if c for a in c.open_assignments if a.unit}

    def _not_carried_along(self, call_id: str, names: set[str]) -> set[str]:
        """Gives the call as it is now to each unit whose one trip, on that call, is unchanged.

        It returns the others, which have to be read again.
        """
        call = self.context.find_call(call_id) if names else None
        if call is None:
            return names
        assignments = call.open_assignments
        counts, others = Counter(assignment.unit for assignment in assignments), set(names)
        for assignment in assignments:
            unit = self.units.get(name := assignment.unit)
            is_on_it_alone = unit and name in names and counts[name] == len(unit.trips) == 1
            if unit and is_on_it_alone and unit.trips[0].assignment == assignment:
                self.units[name] = replace(unit, trips=(Trip(call, assignment),))
                others.remove(name)
        return others

    def _refresh_units(self, names: set[str]) -> bool:
        """Reads these units again. Gives False if one has come onto the board or left it."""
        for name in names:
            unit = self.context.find_unit(name)
            if unit is None or name not in self.units:
                return False
            self.units[name] = unit
        return True

    def _is_urgent(self, call: Call | None) -> bool:
        is_pending = call is not None and call.status is CallStatus.PENDING and not call.relay
        return call is not None and is_pending and self.rulebook.is_urgent(call.card)

    def _add(self, call: Call) -> None:
        shown = self.rulebook.as_shown(call)
        (self._held_by_order.discard if shown is call else self._held_by_order.add)(call.id)
        self.calls[call.id] = call = shown
        (self._urgent.add if self._is_urgent(call) else self._urgent.discard)(call.id)
        insort(self._list_for(call), call, key=self._place)
        self._count_number(call.short_number, 1)

    def _count_number(self, number: str, change: int) -> None:
        self._short_numbers[number] += change
        if (self._short_numbers[number] > 1) != (number in self.alike_numbers):
            self.alike_numbers ^= {number}
        if not self._short_numbers[number]:
            del self._short_numbers[number]

    def _list_for(self, call: Call) -> list[Call]:
        return self._working if call.status is CallStatus.ACTIVE else self._waiting

    def _place(self, call: Call) -> tuple[bool, bool, bool, int, int, str, str]:
        urgency = self.urgency(call), call.received_at, call.number, call.id
        is_last = call.status is CallStatus.HELD and not call.priority_unset
        return is_last, not call.needs_disposition, call.id not in self.helping, *urgency


def _has_only_new_notes(was: Call | None, now: Call | None) -> bool:
    return bool(was and now and replace(was, notes=now.notes, heads=now.heads) == now)


def _bears_on_any_call(event: Event) -> bool:
    return is_about_trust(event) or bool(_SWEEPING_TOPICS & event.about.keys())
