"""A call as either side has it, reduced to what can be compared."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Final, NamedTuple

from cadfallback.agency.profiles import Profile
from cadfallback.clock import MINUTE_MS, Instant
from cadfallback.dispatch.calls.unfinished import HANDED_BACK
from cadfallback.dispatch.model.assignment import Assignment, Step
from cadfallback.dispatch.model.call import Call
from cadfallback.handback.handover import number_key
from cadfallback.places.addresses.street_names import in_capitals
from sync.cad.reconcile.locations import Location, locations_of
from sync.cad.sources.calls import SourceCall, SourceUnit

_KEYED_LATE_MS: Final = 10 * MINUTE_MS
_PADDING: Final = re.compile(r"(?<![0-9])0+(?=[0-9])")


class CallFacts(NamedTuple):
    """What is compared of one of our calls, or of one of CAD's."""

    at: Instant
    sent_at: Instant | None
    location: Location
    kind: str
    kind_names: tuple[str, ...]
    """The type, its description, and any code that the profile gives it."""
    units: frozenset[str]
    endings: tuple[Instant, ...]
    """When it closed, and when each unit cleared."""
    phone: str
    is_keyed_late: bool = False
    """CAD has it received after its units went, so `at` is the time that they went."""


def our_facts(calls: Sequence[Call], profile: Profile) -> list[CallFacts]:
    """Returns the facts of our calls, in the codes that the profile says CAD has."""
    kinds = {_key(ours): (_key(theirs),) for ours, theirs in profile.types}
    units = {_code_key(ours): _code_key(theirs) for ours, theirs in profile.units}
    locations = locations_of((call.card.location, call.card.verified_as) for call in calls)
    facts = []
    for call, location in zip(calls, locations, strict=True):
        one = _facts_of(call, call.assignments, location)
        goes_on_in_cad = call.is_open or call.disposition == HANDED_BACK
        coded = one._replace(
            kind_names=one.kind_names + kinds.get(one.kind, ()),
            units=frozenset(units.get(unit, unit) for unit in one.units),
            endings=() if goes_on_in_cad else one.endings,
        )
        facts.append(coded)
    return facts


def cad_facts(calls: Sequence[SourceCall]) -> list[CallFacts]:
    locations = locations_of((call.card.location,) for call in calls)
    facts = []
    for call, location in zip(calls, locations, strict=True):
        one = _facts_of(call, call.units, location)
        if one.sent_at is not None and one.at > one.sent_at + _KEYED_LATE_MS:
            one = one._replace(at=one.sent_at, is_keyed_late=True)
        facts.append(one)
    return facts


def retimed(facts: Sequence[CallFacts], times: Mapping[int, Instant]) -> list[CallFacts]:
    return [
        one._replace(at=times[index], is_keyed_late=False) if index in times else one
        for index, one in enumerate(facts)
    ]


def gap_between(ours: CallFacts, theirs: CallFacts) -> int:
    """Returns how much later CAD has the call than we do."""
    return theirs.at - ((ours.sent_at or ours.at) if theirs.is_keyed_late else ours.at)


def step_times(units: Iterable[Assignment | SourceUnit], step: Step) -> list[Instant]:
    return [unit.times[step] for unit in units if step in unit.times]


@lru_cache(maxsize=1024)
def _key(text: str) -> str:
    return number_key(in_capitals(text))


def _code_key(text: str) -> str:
    """Returns a key that is the same for `E-09` and `e9`."""
    return _PADDING.sub("", _key(text))


@lru_cache(maxsize=1024)
def _unit_keys(name: str) -> tuple[str, ...]:
    """Returns the key of each unit in a name, of which `E1/M4` has two."""
    return tuple(filter(None, map(_code_key, re.split("[/+&]", name))))


def _facts_of(
    call: Call | SourceCall, units: Sequence[Assignment | SourceUnit], location: Location
) -> CallFacts:
    card = call.card
    return CallFacts(
        at=call.received_at,
        sent_at=min(step_times(units, Step.DISPATCHED), default=None),
        location=location,
        kind=_key(card.type),
        kind_names=tuple(filter(None, (_key(card.type), _key(card.type_description)))),
        units=frozenset(key for unit in units for key in _unit_keys(unit.unit)),
        endings=tuple(filter(None, (call.closed_at, *step_times(units, Step.CLEARED)))),
        phone="".join(filter(str.isdecimal, card.caller_phone))[-7:],
    )


class TimeIndex:
    """Files calls under keys, each in order of time, so that a search reads only a few."""

    def __init__(
        self,
        facts: Sequence[CallFacts],
        indexes: Iterable[int],
        keys_of: Callable[[CallFacts], Iterable[str]],
    ) -> None:
        self._keys_of = keys_of
        self._times: defaultdict[str, list[Instant]] = defaultdict(list)
        self._indexes: defaultdict[str, list[int]] = defaultdict(list)
        for index in sorted(indexes, key=lambda index: facts[index].at):
            for key in keys_of(facts[index]):
                self._times[key].append(facts[index].at)
                self._indexes[key].append(index)

    def around(self, like: CallFacts, at: Instant, reach: int, most: int) -> set[int]:
        """Returns those that share a key with `like`: for each key, `most` to either side."""
        found: set[int] = set()
        for key in self._keys_of(like):
            if times := self._times.get(key):
                middle = bisect_left(times, at)
                first = max(bisect_left(times, at - reach), middle - most)
                last = min(bisect_right(times, at + reach), middle + most)
                found.update(self._indexes[key][first:last])
        return found


def by_block(one: CallFacts) -> list[str]:
    return [one.location.block] if one.location.block else []


def by_search_key(one: CallFacts) -> set[str]:
    return one.location.search_keys
