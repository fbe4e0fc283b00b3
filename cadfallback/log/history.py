"""What a subject's events come to once corrections and replacements are applied."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, reduce
from itertools import pairwise
from operator import or_
from typing import Any, TypeVar

import msgspec

from cadfallback.clock import Instant
from cadfallback.log.changes import FieldsSet, Replacing, TakenBack, TimeFixed
from cadfallback.log.event import Change, Event, encode, log_order

S = TypeVar("S", bound=msgspec.Struct)


class History:
    """Holds the events of one subject. Its answers depend on the set alone, not on arrival."""

    def __init__(self, events: Iterable[Event]) -> None:
        self.events = sorted(events, key=log_order)
        self.withdrawn: set[str] = set()
        self._time_fixes: dict[str, list[Event]] = defaultdict(list)
        self._fixed_times: dict[str, Instant] = {}
        self._groups: dict[Callable[[Event], Hashable], dict[Hashable, list[Event]]] = {}
        # Newest first, so that a correction is known to be effective before it is applied.
        for event in reversed(self.events):
            change, is_effective = event.change, event.id not in self.withdrawn
            if isinstance(change, TakenBack) and is_effective:
                self.withdrawn.add(change.target)
            elif isinstance(change, TimeFixed):
                self._time_fixes[change.target].insert(0, event)
                if is_effective:
                    self._fixed_times.setdefault(change.target, change.to)

    @cached_property
    def effective(self) -> list[Event]:
        """Returns the events that have not been taken back."""
        return [event for event in self.events if event.id not in self.withdrawn]

    @property
    def heads(self) -> tuple[str, ...]:
        """Returns the ids of the events that no other follows."""
        followed = {earlier for event in self.events for earlier in event.follows}
        return tuple(event.id for event in self.events if event.id not in followed)

    def find(self, event_id: str) -> Event | None:
        return self._by_id.get(event_id)

    def get(self, event_id: str) -> Event:
        """Returns an event that is known to be here, such as the start of an assignment."""
        return self._by_id[event_id]

    def having(self, key_of: Callable[[Event], Hashable], key: Hashable) -> list[Event]:
        """Returns the effective events for which a module's function gives that key, in order."""
        return [e for e in self._grouped(key_of).get(key, ()) if e.id not in self.withdrawn]

    def of_kind(self, *kinds: type[Change]) -> list[Event]:
        """Returns the effective events whose change is of these kinds, in order."""
        found = (kind for kind in self._grouped(_kind_of) if issubclass(kind, kinds))
        return sorted((e for kind in found for e in self.having(_kind_of, kind)), key=log_order)

    def _grouped(self, key_of: Callable[[Event], Hashable]) -> dict[Any, list[Event]]:
        if key_of not in self._groups:
            groups = self._groups[key_of] = {}
            for event in self.events:
                groups.setdefault(key_of(event), []).append(event)
        return self._groups[key_of]

    def time_of(self, event: Event) -> Instant:
        return self._fixed_times.get(event.id, event.at)

    def time_is_fixed(self, event: Event) -> bool:
        return event.id in self._fixed_times

    def time_fixes(self, event: Event) -> list[Event]:
        return self.current(self._time_fixes.get(event.id, ()))

    def current(self, rivals: Sequence[Event]) -> list[Event]:
        """Returns, of events that set the same thing, those neither taken back nor replaced.

        More than one means that they were made concurrently.
        """
        replaced: set[str] = set()
        current = []
        for event in reversed(rivals):
            is_effective = event.id not in self.withdrawn
            if is_effective and event.id not in replaced:
                current.append(event)
            # Taking a change back revives what it replaced, unless it had been replaced itself.
            if (is_effective or event.id in replaced) and isinstance(event.change, Replacing):
                replaced.update(event.change.replaces)
        return current[::-1]

    def setters(self) -> dict[str, list[Event]]:
        """Returns, for each field, the current events that set it."""
        rivals = defaultdict(list)
        for event in self.events:
            if isinstance(event.change, FieldsSet):
                for field in event.change.values:
                    rivals[field].append(event)
        return {field: current for field in rivals if (current := self.current(rivals[field]))}

    def rivals(self) -> dict[str, list[Event]]:
        """Returns, for each field that got different values concurrently, an event for each."""
        found = {}
        for field, events in self.setters().items():
            if len({event.writer for event in events}) > 1:
                by_value = {encode(value_set(event, field)): event for event in events}
                if len(by_value) > 1:
                    found[field] = list(by_value.values())
        return found

    def replacing(self, fields: Iterable[str]) -> tuple[str, ...]:
        """Returns the ids of the events that a change to these fields replaces."""
        setters = self.setters()
        return tuple(sorted({event.id for field in fields for event in setters.get(field, ())}))

    def values(self, safer: Mapping[str, Callable[[list[Any]], Any]]) -> dict[str, Any]:
        """Returns each field's value. Between rivals `safer` picks, or else the last in the log."""
        changes = [event.change for event in self.effective if isinstance(event.change, FieldsSet)]
        if len(changes) == 1 and not self.withdrawn:
            return dict(changes[0].values)
        values = {}
        for field, events in self.setters().items():
            rivals = [value_set(event, field) for event in events]
            values[field] = safer[field](rivals) if field in safer and rivals[1:] else rivals[-1]
        return values

    @cached_property
    def is_linear(self) -> bool:
        """Says whether each event of a call follows the one before, so that none are concurrent."""
        return all(earlier.id in later.follows for earlier, later in pairwise(self.events))

    def are_concurrent(self, one: Event, other: Event) -> bool:
        """Says whether two events of a call were each made without knowledge of the other."""
        earlier, later = sorted((one, other), key=log_order)
        return not self.knew(later, earlier)

    def knew(self, event: Event, other: Event) -> bool:
        """Says whether the writer of one event of a call had the other."""
        return bool(self._knowledge[event.id] & self._bits[other.id])

    def unknown_to(self, events: Sequence[Event]) -> list[Event]:
        """Returns the effective events that the writer of none of these had."""
        return [e for e in self.effective if not any(self.knew(one, e) for one in events)]

    def bits_of(self, events: Iterable[Event]) -> int:
        """Returns a set of events as an integer, with a bit for each event in order."""
        return reduce(or_, (self._bits[event.id] for event in events), 0)

    def bits_known_to(self, events: Iterable[Event]) -> int:
        """Returns the bits of these events, and of all that their writers had."""
        return reduce(or_, (self._knowledge[event.id] for event in events), 0)

    def events_in(self, bits: int) -> Iterator[Event]:
        """Yields the events that have these bits, the last first."""
        while bits:
            place = bits.bit_length() - 1
            yield self.events[place]
            bits ^= 1 << place

    @cached_property
    def _by_id(self) -> dict[str, Event]:
        return {event.id: event for event in self.events}

    @cached_property
    def _bits(self) -> dict[str, int]:
        return {event.id: 1 << place for place, event in enumerate(self.events)}

    @cached_property
    def _knowledge(self) -> dict[str, int]:
        """Maps each event to the bits of itself and of all that it follows, directly or not."""
        knowledge: dict[str, int] = {}
        for event in self.events:
            known = self._bits[event.id]
            for earlier in event.follows:
                known |= knowledge.get(earlier, 0)
            knowledge[event.id] = known
        return knowledge


def _kind_of(event: Event) -> type[Change]:
    return type(event.change)


def value_set(event: Event, field: str) -> Any:
    """Returns the value that an event gave a field, or None."""
    return event.change.values.get(field) if isinstance(event.change, FieldsSet) else None


def built(kind: type[S], values: Mapping[str, Any], **fixed: object) -> S:
    """Builds a typed record from stored values, leaving out any that this version cannot take."""

    def fits(some: Mapping[str, Any]) -> S | None:
        try:
            return msgspec.convert({**some, **fixed}, kind)
        except msgspec.ValidationError:
            return None

    whole = fits(values)
    if whole is not None:
        return whole
    usable = {field: value for field, value in values.items() if fits({field: value}) is not None}
    return msgspec.convert({**usable, **fixed}, kind)
