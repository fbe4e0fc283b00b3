"""Concurrent dispatches: one unit to two calls, two units to one call, or the same one twice."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Final

from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.calls.timeline import source
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.conflict import Conflict, Resolution, key_of, named
from cadfallback.dispatch.derived.call_disputes import SENT_TWICE, sent_concurrently, sent_twice
from cadfallback.dispatch.model.assignment import Assignment, Step
from cadfallback.dispatch.model.call import Call, CallStatus, DisputeKind
from cadfallback.dispatch.model.unit import Trip, Unit
from cadfallback.wording import listed

UNIT_ON_TWO_CALLS: Final = "unit-on-two-calls"


def double_booked(unit: Unit) -> list[Trip]:
    """Lists the trips that overlap one to another call, and were not meant to."""
    return [
        trip
        for trip in unit.trips
        if any(
            other.call.id != trip.call.id
            and not other.assignment.overlaps_knowingly(trip.assignment)
            for other in unit.trips
        )
    ]


def sender(context: Context, trip: Trip) -> str:
    return source(context.call_history(trip.call.id).get(trip.assignment.id))


def call_names(some: Sequence[Call]) -> list[str]:
    """Gives short numbers, unless calls of different days have the same."""
    short = [call.short_number for call in some]
    return short if len(set(short)) == len(short) else [call.number for call in some]


def take_off(context: Context, leaving: Sequence[Trip], reason: str) -> str:
    """Takes units off their calls, which wait for another. Returns what to tell the dispatcher."""
    trips.finish_all(context, leaving, None, reason, pulled=True)
    left = map(context.call, dict.fromkeys(trip.call.id for trip in leaving))
    return " ".join(f"{c.number} is pending again." for c in left if c.status is CallStatus.PENDING)


def units_on_two_calls(context: Context) -> Iterator[Conflict]:
    kind = UNIT_ON_TWO_CALLS
    for name in context.calls.doubly_engaged_units(context.drill):
        unit = context.find_unit(name)
        if unit is None or not (booked := double_booked(unit)):
            continue
        by_call = {trip.call.id: trip for trip in sorted(booked, key=lambda t: t.call.number)}
        both = tuple(trip.call for trip in by_call.values())
        where = listed(
            f"to {named(t.call)} {sender(context, t)}{_doing_there(t)}" for t in by_call.values()
        )
        choices = tuple(
            Resolution(
                f"Keep {name} on {number}{_leaving_work(call, booked)}",
                partial(_keep_on, call=call, booked=booked),
            )
            for call, number in zip(both, call_names(both), strict=True)
        )
        text = f"{name} is on {'two' if len(both) == 2 else len(both)} calls. It was sent {where}."
        yield Conflict(key_of(kind, name), kind, text, both, (name,), choices)


def _doing_there(trip: Trip) -> str:
    own = trip.assignment
    return "" if own.step is Step.DISPATCHED else f", where it is {own.step_words}"


def _passengers(trip: Trip) -> list[str]:
    """Names the people whom the unit has been given, and has not yet set off with."""
    people = (p for p in trip.call.people if p.unit == trip.assignment.unit and not p.destination)
    return [person.label.lower() for person in people]


def _has_passenger(trip: Trip) -> bool:
    return trip.assignment.has_passenger or bool(_passengers(trip))


def _is_at_work(trip: Trip) -> bool:
    """Whether it has arrived, or has a patient or a prisoner."""
    return trip.assignment.step is Step.ON_SCENE or _has_passenger(trip)


def _status(trip: Trip) -> str:
    people = [] if trip.assignment.has_passenger else _passengers(trip)
    return trip.assignment.step_words + (f" with {listed(people)}" if people else "")


def though_at_work(leaving: Iterable[Trip]) -> str:
    """Gives the end of a choice that would take units from the scene, a patient or a prisoner."""
    busy = dict.fromkeys(f"{t.assignment.unit} is {_status(t)}" for t in leaving if _is_at_work(t))
    return f", though {listed(list(busy))}" if busy else ""


def _leaving_work(kept: Call, booked: Sequence[Trip]) -> str:
    left = (t for t in booked if t.call.id != kept.id and _is_at_work(t))
    return "".join(f", though {_status(t)} on {t.call.short_number}" for t in left)


def _keep_on(context: Context, call: Call, booked: Sequence[Trip]) -> Outcome:
    trips.keep(context, *(trip for trip in booked if trip.call.id == call.id))
    leaving = [trip for trip in booked if trip.call.id != call.id]
    warning = take_off(context, leaving, f"Kept on {call.number}")
    text = f"Keep {booked[0].assignment.unit} on {lifecycle.describe(call)}"
    text += _leaving_work(call, booked)
    return Outcome(text, context.call(call.id), warning)


def units_from_both_sides(context: Context) -> Iterator[Conflict]:
    kind = "units-from-both-sides"
    for call in context.calls.disputed(context.drill, DisputeKind.SENT_CONCURRENTLY):
        history = context.call_history(call.id)
        sent = sent_concurrently(history, call)
        sides: dict[bytes, list[Assignment]] = defaultdict(list)
        for assignment in sent:
            sides[history.get(assignment.id).writer].append(assignment)
        names = _names(sent)
        keep = partial(_keep_units, call=call, sent=sent)
        everyone = "Keep both" if len(names) == 2 else f"Keep all {len(names)}"
        choices, who = [Resolution(everyone, partial(keep, kept=sent))], []
        for side in sides.values():
            staying = set(_names(side))
            freed = [Trip(call, one) for one in sent if one.unit not in staying]
            if not any(map(_has_passenger, freed)):
                label = f"Keep only {listed(_names(side))}{though_at_work(freed)}"
                choices.append(Resolution(label, partial(keep, kept=side)))
            units = dict.fromkeys(f"{one.unit} ({_status(Trip(call, one))})" for one in side)
            who.append(f"{listed(list(units))} {source(history.get(side[0].id))}")
        text = f"{named(call)} was dispatched more than once: {'; '.join(who)}."
        yield Conflict(key_of(kind, call.id), kind, text, (call,), names, tuple(choices))


def _keep_units(
    context: Context, call: Call, sent: Sequence[Assignment], kept: Sequence[Assignment]
) -> Outcome:
    trips.keep(context, *(Trip(call, assignment) for assignment in kept))
    kept_ids, kept_names = {assignment.id for assignment in kept}, set(_names(kept))
    spare = [assignment for assignment in sent if assignment.id not in kept_ids]
    take_off(context, [Trip(call, assignment) for assignment in spare], "Not needed")
    freed = [name for name in _names(spare) if name not in kept_names]
    warning = f"Tell {listed(freed)} to disregard." if freed else ""
    text = f"Keep {listed(_names(kept))} on {lifecycle.describe(call)}"
    return Outcome(text, context.call(call.id), warning)


def units_sent_twice(context: Context) -> Iterator[Conflict]:
    kind = "unit-sent-twice"
    for call in context.calls.disputed(context.drill, DisputeKind.SENT_TWICE):
        history = context.call_history(call.id)
        for name, sent in sent_twice(history, call).items():
            who = listed(source(history.get(assignment.id)) for assignment in sent)
            text = f"{name} was sent to {named(call)} more than once: {who}."
            choice = Resolution(
                "Count it as one trip", partial(_keep_one_trip, call=call, sent=sent)
            )
            yield Conflict(key_of(kind, call.id, name), kind, text, (call,), (name,), (choice,))


def _keep_one_trip(context: Context, call: Call, sent: Sequence[Assignment]) -> Outcome:
    """Keeps the trip that has got furthest, with any times that only another has."""
    kept = max(sent, key=lambda one: (one.has_passenger, len(one.all_times)))
    trip, spare = Trip(call, kept), [assignment for assignment in sent if assignment != kept]
    trips.keep(context, trip)
    for other in spare:
        for step, at in other.all_times.items():
            if step not in kept.all_times:
                trips.advance(context, trip, step, at, other.destination, late=True)
    take_off(context, [Trip(call, assignment) for assignment in spare], SENT_TWICE)
    return Outcome(f"Count {kept.unit} once on {lifecycle.describe(call)}", context.call(call.id))


def _names(assignments: Sequence[Assignment]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(assignment.unit for assignment in assignments))
