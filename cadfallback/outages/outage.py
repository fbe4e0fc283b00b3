"""Outages, as they are reported on and closed. Activations that overlap are one outage."""

from collections.abc import Iterator, Sequence
from datetime import tzinfo
from typing import NamedTuple

from cadfallback.agency.agency import Agency
from cadfallback.clock import EARLIEST, LATEST, Instant, local
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.activation import Activation, places_in_time, start_of
from cadfallback.dispatch.model.call import Call
from cadfallback.errors import Refused


class Outage(NamedTuple):
    number: int
    """1 for the first. It can change if another position brings an earlier one."""
    started_at: Instant
    ended_at: Instant | None
    activations: tuple[Activation, ...]
    after: Instant | None
    """Its times are those after this, which is when the outage before it ended."""
    until: Instant | None
    """Its times go up to this. None for the latest, so that every time is in one outage."""
    elsewhere: frozenset[str] = frozenset()
    """The keys of the other outages' activations."""

    def has(self, at: Instant) -> bool:
        is_after = self.after is None or at > self.after
        return is_after and (self.until is None or at <= self.until)

    def holds(self, received_at: Instant, activation: str) -> bool:
        """Tells whether a call is its own: by the activation it was taken in, or else its time."""
        if self.has_activation(activation):
            return True
        return activation not in self.elsewhere and self.has(received_at)

    @property
    def is_start_misdated(self) -> bool:
        return all(one.is_misdated for one in self.activations)

    @property
    def is_end_misdated(self) -> bool:
        """Tells whether the clock that ended it was behind its start."""
        ends = [one.ended_at for one in self.activations]
        return all(at is not None and at < self.started_at for at in ends)

    def distance_to(self, at: Instant) -> int:
        """Gives how many milliseconds the time is before its start or after its end."""
        return max(0, self.started_at - at, at - (self.ended_at or at))

    def has_call(self, call: Call) -> bool:
        return self.holds(call.received_at, call.activation)

    def calls(self, context: Context) -> Iterator[Call]:
        """Yields its calls in order of receipt."""
        keys = [one.key for one in self.activations]
        return filter(self.has_call, context.calls.every(context.drill, self.span, keys))

    @property
    def span(self) -> range:
        """Gives the times that it `has`."""
        start = EARLIEST if self.after is None else self.after + 1
        return range(start, (LATEST if self.until is None else self.until) + 1)

    def has_activation(self, key: str) -> bool:
        """Tells whether the activation is its own. Unlike its number, that never changes."""
        return any(one.key == key for one in self.activations)

    @property
    def closing(self) -> Activation | None:
        """Gives the activation that says who closed it and when, once all of them are closed."""
        closed = [one for one in self.activations if one.closed_at is not None]
        return closed[-1] if len(closed) == len(self.activations) else None

    def span_text(self, zone: tzinfo) -> str:
        """Words its start and end: `12/21/2026 14:30 to 17:05`."""
        start = local(self.started_at, zone)
        if self.ended_at is None:
            return f"{start:%m/%d/%Y %H:%M} to now"
        end = local(self.ended_at, zone)
        day = "" if end.date() == start.date() else f"{end:%m/%d/%Y} "
        return f"{start:%m/%d/%Y %H:%M} to {day}{end:%H:%M}"


def outages_of(agency: Agency, drill: bool) -> list[Outage]:
    """Groups the activations into outages, the earliest first."""
    begun = [one for one in agency.records.all(Activation, drill) if one.started_at is not None]
    places, keys = places_in_time(begun), frozenset(one.key for one in begun)
    groups: list[list[Activation]] = []
    for one in sorted(begun, key=lambda one: (places[one.key][0], one.key)):
        if groups and places[one.key][0] < max(places[other.key][1] for other in groups[-1]):
            groups[-1].append(one)
        else:
            groups.append([one])
    outages = [_outage(number, group, keys) for number, group in enumerate(groups, 1)]
    return sorted(_with_spans(outages), key=lambda outage: outage.number)


def _outage(number: int, group: list[Activation], keys: frozenset[str]) -> Outage:
    """Makes an outage with no span yet. One ended by a clock that was behind ends as it starts."""
    start, ends = start_of(group) or 0, [one.ended_at for one in group if one.ended_at is not None]
    end = max(start, *ends) if len(ends) == len(group) else None
    activations = tuple(sorted(group, key=lambda one: one.is_misdated))
    return Outage(number, start, end, activations, start, start, keys - {one.key for one in group})


def _with_spans(outages: Sequence[Outage]) -> Iterator[Outage]:
    """Shares all time out among them. One that a wrong clock put inside another gets none."""

    def is_inside(one: Outage, other: Outage) -> bool:
        return other.started_at <= _end(one) <= _end(other) and not other.is_start_misdated

    inside = [
        one
        for one in outages
        if one.is_start_misdated and any(is_inside(one, other) for other in outages)
    ]
    yield from inside
    rest, after = sorted((one for one in outages if one not in inside), key=_end), None
    for one in rest:
        yield one._replace(after=after, until=None if one is rest[-1] else one.ended_at)
        after = one.ended_at


def outage_meant(outages: Sequence[Outage], typed: str) -> Outage:
    """Finds an outage by its number, or `last`."""
    if not outages:
        raise Refused("no-outage-yet", "There has been no outage: the first call starts one.")
    typed = typed.strip().lower()
    choices = {str(outage.number): outage for outage in outages} | {"last": outages[-1]}
    if typed not in choices:
        raise Refused(
            "no-such-outage", f"There is no outage {typed[:20]}. Give 1 to {len(outages)}, or last."
        )
    return choices[typed]


def _end(outage: Outage) -> Instant:
    return LATEST if outage.ended_at is None else outage.ended_at
