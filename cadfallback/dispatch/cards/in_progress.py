"""Entering a call that was already being worked when CAD failed."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import msgspec

from cadfallback.agency.entries import RosterUnit
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.calls.warnings import dangers_of
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.activation import ensure_activation
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.units.dispatching import distinct_names
from cadfallback.dispatch.units.duty import enlist
from cadfallback.dispatch.units.names import units_meant
from cadfallback.errors import Refused
from cadfallback.typed_times import past_time, same_on_the_clock
from cadfallback.wording import listed, shortened


class TypedUnits(msgspec.Struct, frozen=True, omit_defaults=True):
    """A line of units that are already working, with its times as typed."""

    names: str = ""
    step: Step = Step.ON_SCENE
    dispatched: str = ""
    since: str = ""


class FromCad(msgspec.Struct, frozen=True, omit_defaults=True):
    """What a card adds when its call was already being worked as CAD failed."""

    received: str = ""
    units: tuple[TypedUnits, ...] = ()


class _UnitAtWork(NamedTuple):
    """A unit that is already on the call. A time that nobody remembers is None."""

    name: str
    step: Step
    dispatched_at: Instant | None
    since: Instant | None


def enter_in_progress(
    context: Context, card: Card, narrative: str, typed: FromCad, started_at: Instant | None
) -> Outcome:
    """Puts the call on the board with its units, even after a roll call: they are there now.

    CAD was up when it received the call, so an outage starts only as the card was `started_at`.
    A time that cannot be right is left blank, and a note keeps what was typed.
    """
    with context.act():
        started_at, unread = started_at or context.now(), list[str]()
        units = list(_units(context, typed.units, unread))
        known = [at for unit in units for at in (unit.dispatched_at, unit.since) if at is not None]
        first = min(known, default=started_at)
        received_at = _time(context, "received", typed.received, first, unread)
        call = lifecycle.take_call(
            context,
            card,
            at=first if received_at is None else received_at,
            activates=False,
            untimed=received_at is None,
            activation=ensure_activation(context.agency, context.drill, started_at),
        ).call
        assert call is not None
        blanks = left_blank_text(unread)
        for note in filter(str.strip, (narrative, blanks)):
            lifecycle.add_note(context, call.id, note)
        names = [unit.name for unit in units]
        added = [name for name in names if enlist(context, RosterUnit(name))]
        for unit in units:
            _place(context, call.id, unit)
        on_it = f", with {listed(names)} on it" if names else ""
        adding = f"Adds {listed(added)} to the roster." if added else ""
        call, warning = (
            context.call(call.id),
            " ".join(filter(None, (blanks, _misordered(units, received_at), adding))),
        )
        text = f"New call {lifecycle.describe(call)}{on_it}"
        return Outcome(text, call, warning, danger=dangers_of(context, call))


def _misordered(units: Sequence[_UnitAtWork], received_at: Instant | None) -> str:
    """Warns of the units whose times run backward, which is likely a slip."""
    names = []
    for unit in units:
        times = [at for at in (received_at, unit.dispatched_at, unit.since) if at is not None]
        names += [unit.name] if times != sorted(times) else []
    return f"The times of {listed(names)} are out of order. Use Correct." if names else ""


def left_blank_text(unread: Sequence[str]) -> str:
    """Says which typed times were not used. Each is what it was for, and then what was typed."""
    short = [shortened(one, 60) for one in unread]
    return f"Left blank, as not a time in the past: {listed(short)}." if unread else ""


def refuse_if_on_a_call(context: Context, name: str, wanted_for: str) -> None:
    if (busy_with := context.unit(name).call) is not None:
        where = (
            "listed twice" if busy_with.id == wanted_for else f"on {lifecycle.describe(busy_with)}"
        )
        raise Refused("unit-on-a-call", f"{name} is {where}. A unit can be on one call at a time.")


def _units(
    context: Context, lines: Sequence[TypedUnits], unread: list[str]
) -> Iterator[_UnitAtWork]:
    for line in lines:
        if meant := units_meant(context, line.names):
            names = [distinct_names([name])[0] for name in meant]
            since = _time(context, f"{names[0]} since", line.since, None, unread)
            sent_at = _time(context, f"{names[0]} sent", line.dispatched, since, unread)
            yield from (_UnitAtWork(name, line.step, sent_at, since) for name in names)


def _time(
    context: Context, what: str, text: str, following: Instant | None, unread: list[str]
) -> Instant | None:
    """Reads a time. In the hour that comes twice, it is the one before the `following` time."""
    if not text.strip():
        return None
    try:
        at = past_time(text, context.agency.zone, context.now())
    except Refused:
        unread.append(f"{what} {text.strip()}")
        return None
    both = same_on_the_clock(at, context.agency.zone)
    return next((one for one in both if following is None or one <= following), at)


def _place(context: Context, call_id: str, unit: _UnitAtWork) -> None:
    refuse_if_on_a_call(context, unit.name, call_id)
    sent_at = unit.dispatched_at or (unit.since if unit.step is Step.DISPATCHED else None)
    assignment_id = trips.start(
        context, call_id, unit.name, sent_at or unit.since, untimed=sent_at is None
    )
    trip = trips.trip_of(context, call_id, assignment_id)
    if trip is not None and unit.step is not Step.DISPATCHED:
        trips.advance(context, trip, unit.step, unit.since, late=False, untimed=unit.since is None)
