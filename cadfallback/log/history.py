"""What a subject's events come to once corrections and replacements are applied."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import pairwise
from operator import attrgetter
from typing import Any, Final, TypeAlias, TypeVar

import msgspec

from cadfallback.clock import Instant
from cadfallback.log.changes import FieldsSet, Replacing, TakenBack, TimeFixed
from cadfallback.log.event import Change, Event, encode, log_order

S = TypeVar("S", bound=msgspec.Struct)
T = TypeVar("T")

Part: TypeAlias = Callable[["History", T | None, Sequence[Event]], T]
"""Derives something from a history, given what it was before and the events added since.

At first it is given None and every event. Later events each knew of all before them. After a
correction it starts again, unless it `takes_corrections`. It must leave the earlier value as it is,
since a rollback returns to that.
"""

CORRECTIONS: Final = (TakenBack, TimeFixed)

_CORRECTABLE: Final[set[object]] = set()


def takes_corrections(derive: Part[T]) -> Part[T]:
    """Marks a part that is given corrections like other events, and sees to them itself."""
    _CORRECTABLE.add(derive)
    return derive


class History:
    """Holds the events of one subject. Its answers depend on the set alone, not on arrival.

    It never changes. `then` gives a longer one, which advances what this one has derived.
    """

    def __init__(self, events: Iterable[Event]) -> None:
        self.events = sorted(events, key=log_order)
        self._parts: dict[object, tuple[Any, int]] = {}
        self._base: History | None = None
        self._is_base = False
        self._apply([event for event in self.events if isinstance(event.change, CORRECTIONS)])

    def _apply(self, corrections: Sequence[Event]) -> None:
        self.withdrawn: set[str] = set()
        self._time_fixes: dict[str, list[Event]] = {}
        self._fixed_times: dict[str, Instant] = {}
        # Newest first, so that a correction is known to be effective before it is applied.
        for event in reversed(corrections):
            change, is_effective = event.change, event.id not in self.withdrawn
            if isinstance(change, TakenBack) and is_effective:
                self.withdrawn.add(change.target)
            elif isinstance(change, TimeFixed):
                self._time_fixes.setdefault(change.target, []).insert(0, event)
                if is_effective:
                    self._fixed_times.setdefault(change.target, change.to)

    def then(self, added: Sequence[Event]) -> "History":
        """Gives the history with these events too, none of which is here yet."""
        added = sorted(added, key=log_order)
        if not (self.events and added and self._is_continued_by(added)):
            return History([*self.events, *added]) if added else self
        longer = History.__new__(History)
        longer.events, longer._parts = self.events + added, self._parts.copy()
        longer._base, longer._is_base = self if self._is_base else self._base, False
        longer.heads, longer.is_linear = (added[-1].id,), self.is_linear
        longer._unheard, longer._awaited = self._unheard, self._awaited
        longer.withdrawn = self.withdrawn
        longer._time_fixes, longer._fixed_times = self._time_fixes, self._fixed_times
        if corrections := [event for event in added if isinstance(event.change, CORRECTIONS)]:
            longer._apply([*self.all_of_kind(*CORRECTIONS), *corrections])
            longer._parts = {key: self._parts[key] for key in self._parts.keys() & _CORRECTABLE}
        return longer

    def keep_as_base(self) -> None:
        """Has longer histories derive their parts here first, where a rollback keeps them."""
        self._base, self._is_base = None, True

    def part(self, derive: Part[T]) -> T:
        """Gives what a module's function derives, which sees each event once."""
        value, count = self._parts.get(derive, (None, 0))
        if count != len(self.events) or not count:
            base = self._base
            is_usable = base and (base.withdrawn is self.withdrawn or derive in _CORRECTABLE)
            if base and is_usable and count < len(base.events):
                value, count = base.part(derive), len(base.events)
            value = derive(self, value, self.events if value is None else self.events[count:])
            self._parts[derive] = value, len(self.events)
        return value  # type: ignore[no-any-return]

    @cached_property
    def effective(self) -> list[Event]:
        """Returns the events that have not been taken back."""
        return self._standing(self.events)

    @cached_property
    def heads(self) -> tuple[str, ...]:
        """Returns the ids of the events that no other follows."""
        followed = {earlier for event in self.events for earlier in event.follows}
        return tuple(event.id for event in self.events if event.id not in followed)

    def find(self, event_id: str) -> Event | None:
        place = self._places.get(event_id)
        return None if place is None else self.events[place]

    def get(self, event_id: str) -> Event:
        """Returns an event that is known to be here, such as the start of an assignment."""
        return self.events[self._places[event_id]]

    def corrected_by(self, events: Iterable[Event]) -> list[Event]:
        """Returns what the corrections among these bear on, directly or through others."""
        found: dict[str, Event] = {}
        for event in events:
            while isinstance(event.change, CORRECTIONS) and event.change.target not in found:
                if (target := self.find(event.change.target)) is None:
                    break
                event = found[target.id] = target
        return list(found.values())

    def having(self, key_of: Callable[[Event], Hashable], key: Hashable) -> list[Event]:
        """Returns the effective events for which a module's function gives that key, in order."""
        return self._standing(self.part(_grouping(key_of)).get(key, []))

    def of_kind(self, *kinds: type[Change]) -> list[Event]:
        """Returns the effective events whose change is of these kinds, in order."""
        return self._standing(self.all_of_kind(*kinds))

    def all_of_kind(self, *kinds: type[Change]) -> list[Event]:
        """Does as `of_kind`, with those that were taken back."""
        found = [some for kind, some in self._by_kind.items() if issubclass(kind, kinds)]
        if len(found) > 1:
            return sorted([event for some in found for event in some], key=log_order)
        return found[0] if found else []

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
        for event in self.all_of_kind(FieldsSet):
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
        edits = self.all_of_kind(FieldsSet)
        if len(edits) == 1 and not self.withdrawn and isinstance(edits[0].change, FieldsSet):
            return dict(edits[0].change.values)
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
        earlier, later = self._places[one.id], self._places[other.id]
        if earlier > later:
            earlier, other = later, one
        return bool(self._unheard.get(other.id, 0) >> earlier & 1)

    def knew(self, event: Event, other: Event) -> bool:
        """Says whether the writer of one event of a call had the other."""
        place = self._places[other.id]
        return place <= self._places[event.id] and not self._unheard.get(event.id, 0) >> place & 1

    def knew_all(self, event: Event) -> bool:
        """Says whether the writer of an event of a call had every event that sorts before it."""
        return event.id not in self._unheard

    def unknown_to(self, events: Iterable[Event], among: int | None = None) -> list[Event]:
        """Returns the effective events, of all or of those bits, that none of these writers had."""
        among = (1 << len(self.events)) - 1 if among is None else among
        return self._standing([*self.events_in(among & ~self.bits_known_to(events))][::-1])

    def bits_of(self, events: Iterable[Event]) -> int:
        """Returns a set of events as an integer, with a bit for each event in order."""
        bits, places = 0, self._places
        for event in events:
            bits |= 1 << places[event.id]
        return bits

    def bits_known_to(self, events: Iterable[Event]) -> int:
        """Returns the bits of these events, and of all that their writers had."""
        bits, places, unheard = 0, self._places, self._unheard
        for event in events:
            bits |= _known(places[event.id], unheard.get(event.id, 0))
        return bits

    def events_in(self, bits: int) -> Iterator[Event]:
        """Yields the events that have these bits, the last first."""
        while bits:
            place = bits.bit_length() - 1
            yield self.events[place]
            bits ^= 1 << place

    def _standing(self, events: list[Event]) -> list[Event]:
        withdrawn = self.withdrawn
        return [event for event in events if event.id not in withdrawn] if withdrawn else events

    def _is_continued_by(self, added: Sequence[Event]) -> bool:
        """Says whether each event comes last and knew of all before it."""
        heads, depth = self.heads, self.events[-1].depth
        for event in added:
            if event.depth <= depth or event.id in self._awaited:
                return False
            if event.follows != heads and not set(event.follows).issuperset(heads):
                return False
            if isinstance(event.change, CORRECTIONS) and event.change.target not in self._places:
                return False
            heads, depth = (event.id,), event.depth
        if self.knew_all(self.events[-1]):
            return True
        # Only a false depth keeps the heads from knowing all.
        return self.bits_known_to(map(self.get, self.heads)).bit_count() == len(self.events)

    @cached_property
    def _awaited(self) -> set[str]:
        """The ids of absent events that these name, and that so change what came before them."""
        named = {earlier for event in self.events for earlier in event.follows}
        return named.union(self.withdrawn, self._time_fixes).difference(self._places)

    @cached_property
    def _places(self) -> dict[str, int]:
        return self.part(_places)

    @cached_property
    def _by_kind(self) -> dict[Any, list[Event]]:
        return self.part(_BY_KIND)

    @cached_property
    def _unheard(self) -> dict[str, int]:
        """Maps an event to the bits of the earlier ones that its writer lacked, if any."""
        unheard: dict[str, int] = {}
        for place, event in enumerate(() if self.is_linear else self.events):
            lacked = (1 << place) - 1
            for earlier in event.follows:
                if (at := self._places.get(earlier, place)) < place:
                    lacked &= ~_known(at, unheard.get(earlier, 0))
            if lacked:
                unheard[event.id] = lacked
        return unheard


def _known(place: int, unheard: int) -> int:
    return ((2 << place) - 1) ^ unheard


@takes_corrections
def _places(_: History, before: dict[str, int] | None, added: Sequence[Event]) -> dict[str, int]:
    start = len(before) if before else 0
    places = {event.id: place for place, event in enumerate(added, start)}
    return before | places if before else places


@cache
def _grouping(key_of: Callable[[Event], Hashable]) -> Part[dict[Any, list[Event]]]:
    @takes_corrections
    def grouped(
        _: History, before: dict[Any, list[Event]] | None, added: Sequence[Event]
    ) -> dict[Any, list[Event]]:
        groups: dict[Any, list[Event]] = {}
        for event in added:
            if (key := key_of(event)) in groups:
                groups[key].append(event)
            else:
                groups[key] = [event]
        if before is None:
            return groups
        return before | {key: before.get(key, []) + some for key, some in groups.items()}

    return grouped


_BY_KIND: Final = _grouping(attrgetter("change.__class__"))


def value_set(event: Event, field: str) -> Any:
    """Returns the value that an event gave a field, or None."""
    return event.change.values.get(field) if isinstance(event.change, FieldsSet) else None


def built(kind: type[S], values: Mapping[str, Any], **fixed: object) -> S:
    """Builds a typed record from stored values, leaving out any that this version cannot take."""

    whole = _fitted(kind, {**values, **fixed})
    if whole is not None:
        return whole
    usable = {
        field: value for field, value in values.items() if _fitted(kind, {field: value, **fixed})
    }
    return msgspec.convert({**usable, **fixed}, kind)


def _fitted(kind: type[S], values: Mapping[str, Any]) -> S | None:
    try:
        return msgspec.convert(values, kind)
    except msgspec.ValidationError:
        return None
