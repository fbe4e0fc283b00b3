"""The open calls and the units, held in memory for the screen and kept up to date from the log."""

from typing import Final, NamedTuple

from cadfallback.agency.entries import RosterUnit
from cadfallback.dispatch.call import Call, CallStatus
from cadfallback.dispatch.changes import CALL, UNIT
from cadfallback.dispatch.desk import Desk
from cadfallback.dispatch.unit import Unit

_MOST_EVENTS_FOLLOWED: Final = 500


class News(NamedTuple):
    """What has changed since the board was last refreshed."""

    calls: frozenset[str] | None
    """Their ids, or None if there were too many to follow and any call may have changed."""
    lists: bool
    """A setting, a list or the activation changed."""
    urgent: list[Call]
    """Calls that have just become pending at priority 1."""

    def concerns(self, call_id: str) -> bool:
        return self.calls is None or call_id in self.calls


class Board:
    """It shows only what has been committed, by this process or another."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._journal = desk.log.journal
        self.calls: dict[str, Call] = {}
        self.units: dict[str, Unit] = {}
        with self._journal.store.reading():
            self._arrival = self._journal.last_arrival
            self._reload()

    def pending(self, discipline: str = "") -> list[Call]:
        """By priority, then age. Held calls come last."""
        waiting = [c for c in self._for(discipline) if c.status is not CallStatus.ACTIVE]
        return sorted(waiting, key=lambda c: (c.status is CallStatus.HELD, *_urgency(c)))

    def active(self, discipline: str = "") -> list[Call]:
        """Those that only lack a disposition come first, where they will be seen."""
        working = [c for c in self._for(discipline) if c.status is CallStatus.ACTIVE]
        return sorted(working, key=lambda c: (not c.needs_disposition, *_urgency(c)))

    def units_for(self, discipline: str = "") -> list[Unit]:
        units = self.units.values()
        return [u for u in units if not discipline or u.roster.discipline in ("", discipline)]

    def refresh(self) -> News | None:
        if self._journal.last_arrival == self._arrival:
            return None
        urgent_before = {call.id for call in self.calls.values() if _is_urgent(call)}
        with self._journal.store.reading():
            arrival = self._journal.last_arrival
            if arrival - self._arrival > _MOST_EVENTS_FOLLOWED:
                self._reload()
                changed, lists = None, True
            else:
                changed, lists = self._follow()
        self._arrival = arrival
        urgent = [c for c in self.calls.values() if _is_urgent(c) and c.id not in urgent_before]
        return News(changed, lists, urgent)

    def _for(self, discipline: str) -> list[Call]:
        return [
            call
            for call in self.calls.values()
            if not discipline or not call.card.disciplines or discipline in call.card.disciplines
        ]

    def _reload(self) -> None:
        self.calls = {call.id: call for call in self._desk.calls.open(self._desk.drill)}
        self.units = {unit.name: unit for unit in self._desk.all_units()}

    def _follow(self) -> tuple[frozenset[str], bool]:
        events = self._journal.latest(_MOST_EVENTS_FOLLOWED, self._arrival)
        subjects = {subject for event in events for subject in event.subjects}
        ours = [subject for subject in subjects if subject.drill == self._desk.drill]
        call_ids = frozenset(subject.key for subject in ours if subject.topic == CALL)
        names = {subject.key for subject in ours if subject.topic == UNIT}
        for call_id in call_ids:
            names |= self._refresh_call(call_id)
        other_topics = {subject.topic for subject in subjects} - {CALL, UNIT}
        if RosterUnit.topic in other_topics or not self._refresh_units(names):
            self.units = {unit.name: unit for unit in self._desk.all_units()}
        return call_ids, bool(other_topics)

    def _refresh_call(self, call_id: str) -> set[str]:
        """Returns the units that were or are on it."""
        call = self._desk.calls.get(self._desk.drill, call_id)
        before = self.calls.pop(call_id, None)
        if call is not None and call.is_open:
            self.calls[call_id] = call
        return {a.unit for c in (before, call) if c for a in c.open_assignments if a.unit}

    def _refresh_units(self, names: set[str]) -> bool:
        """False if one has come onto the board or gone from it."""
        for name in names:
            unit = self._desk.find_unit(name)
            if unit is None or name not in self.units:
                return False
            self.units[name] = unit
        return True


def _urgency(call: Call) -> tuple[int, int, str]:
    return call.card.priority, call.received_at, call.number


def _is_urgent(call: Call) -> bool:
    return call.card.priority == 1 and call.status is CallStatus.PENDING
