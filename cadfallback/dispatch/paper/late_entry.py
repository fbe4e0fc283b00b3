"""Keying in a card that was filled in by pen, with its own number and times."""

from typing import Final, NamedTuple

import msgspec
from msgspec.structs import replace

from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.people import Role
from cadfallback.clock import HOUR_MS, MINUTE_MS, Instant
from cadfallback.continuity.activation import Activation, ensure_activation
from cadfallback.continuity.outages import Outage, outages_of
from cadfallback.dispatch import calls
from cadfallback.dispatch.call import STEP_WORDS, Call, Step
from cadfallback.dispatch.card import Card
from cadfallback.dispatch.corrections import ENTERED_IN_ERROR
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.dispatch.in_progress import refuse_if_on_a_call
from cadfallback.dispatch.paper import stock
from cadfallback.dispatch.paper.pen_times import dated_time, time_after
from cadfallback.dispatch.paper.records import Blank, Fate, Sheet
from cadfallback.dispatch.unit_names import units_meant
from cadfallback.dispatch.units import trips
from cadfallback.dispatch.units.dispatching import distinct_names
from cadfallback.dispatch.units.duty import enlist
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.log.history import value_set
from cadfallback.wording import listed

_NEAR_MS: Final = 4 * HOUR_MS
_TOLERATED_FUTURE_MS: Final = 2 * MINUTE_MS


class Doubtful(Refused):
    """It looks like a slip of the keys, and goes in only if the operator insists."""


class PennedUnits(msgspec.Struct, frozen=True, omit_defaults=True):
    """A line of the card's units, as typed."""

    names: str = ""
    times: dict[Step, str] = {}
    destination: str = ""


class Penned(msgspec.Struct, frozen=True, omit_defaults=True):
    """What a paper card has beyond the card on the screen, as typed."""

    number: str = ""
    date: str = ""
    received: str = ""
    written_by: str = ""
    units: tuple[PennedUnits, ...] = ()
    disposition: str = ""
    closed: str = ""
    is_open: bool = False
    last_at: Instant | None = None
    """When the card before it was received, for its date."""

    @property
    def is_begun(self) -> bool:
        """The number and the call-taker are carried over, and so are nothing to lose."""
        return self != Penned(self.number, written_by=self.written_by, last_at=self.last_at)


class _Trip(NamedTuple):
    name: str
    times: dict[Step, Instant]
    destination: str


def received_at(desk: Desk, penned: Penned) -> Instant:
    if not penned.received.strip():
        raise Refused("Type the time that the call was received.")
    return dated_time(penned.date, penned.received, desk.agency.zone, desk.now(), penned.last_at)


def free_number(desk: Desk, typed: str) -> tuple[str, str]:
    """The number as it is stored, and a warning. One that has been keyed is refused."""
    number, warning = stock.number_meant(desk, typed, Blank.CARD)
    if (call := call_on_card(desk, number)) is not None:
        raise Refused(f"{number} has been keyed already, as {calls.describe(call)}.")
    is_spoiled = stock.sheet_of(desk, number).fate is Fate.SPOILED
    return number, f"{number} was marked spoiled." if is_spoiled else warning


def call_on_card(desk: Desk, number: str) -> Call | None:
    call = desk.find_call(stock.sheet_of(desk, number).call)
    return call if call and call.disposition != ENTERED_IN_ERROR else None


def calls_on_card(desk: Desk, number: str) -> list[Call]:
    """More than one if it was keyed at positions that were out of touch."""
    history = desk.history(Sheet.topic, number)
    ids = sorted({str(value_set(event, "call")) for event in history.standing})
    found = filter(None, (desk.find_call(call_id) for call_id in ids))
    standing = (c for c in found if not c.merged_into and c.disposition != ENTERED_IN_ERROR)
    return [call for call in standing if call.card.paper_number == number]


def key_card(
    desk: Desk, card: Card, narrative: str, penned: Penned, *, insist: bool = False
) -> Outcome:
    """A unit that has cleared is history. One that has not, on an open card, is there now."""
    with desk.act():
        number, unknown = free_number(desk, penned.number)
        at, disposition = received_at(desk, penned), _disposition(desk, penned)
        doubts: list[str] = []
        units = [trip for line in penned.units for trip in _trips(desk, line, at, doubts)]
        last = max([at, *(time for trip in units for time in trip.times.values())])
        closed_at = _closed_at(desk, penned, units, last, doubts)
        if (latest := max(last, closed_at or last)) > desk.now() + _TOLERATED_FUTURE_MS:
            doubts.append(f"{desk.minute_text(latest)} is in the future by this laptop's clock.")
        widened = _find_outage(desk, at, penned.is_open, doubts)
        card = replace(card, paper_number=number, written_by=penned.written_by)
        taken = calls.take_call(
            desk, card, narrative, at, activates=False, is_history=not penned.is_open
        )
        if doubts and not insist:
            raise Doubtful(" ".join(doubts))
        call = taken.call
        assert call is not None
        desk.save(Sheet(number, call=call.id), ["call", "removed"])
        strangers = list(dict.fromkeys(t.name for t in units if not desk.find_unit(t.name)))
        for trip in units:
            _enter(desk, call.id, trip, at, penned.is_open and Step.CLEARED not in trip.times)
        if disposition:
            calls.record_closing(
                desk, call.id, disposition, closed_at or last, untimed=not closed_at
            )
        ending = f"closed as {disposition}" if disposition else "and put it on the board"
        text = f"Key {number} as {calls.describe(call)}, received {desk.minute_text(at)}, {ending}"
        lacking = f"The roster had no {listed(strangers)}." if strangers else ""
        warnings = unknown, lacking, widened, taken.warning if penned.is_open else ""
        danger = taken.danger if penned.is_open else ""
        return Outcome(text, desk.call(call.id), " ".join(filter(None, warnings)), danger=danger)


def renumber_card(desk: Desk, call_id: str, typed: str) -> Outcome:
    """For a number that was keyed wrong, or a call that turns out to have a card. Or with none."""
    desk.agency.require(Role.CALL_TAKER, "renumber a card")
    with desk.act():
        call = desk.call(call_id)
        number, warning = free_number(desk, typed) if typed.strip() else ("", "")
        changed = calls.edit_call(desk, call_id, call.card, replace(call.card, paper_number=number))
        if number:
            desk.save(Sheet(number, call=call_id), ["call", "removed"])
        if was := call.card.paper_number:
            others = calls_on_card(desk, was)
            desk.save(Sheet(was, not others, others[0].id if others else ""), ["call", "removed"])
    return changed._replace(warning=warning)


def _disposition(desk: Desk, penned: Penned) -> str:
    disposition = calls.disposition_code(desk, penned.disposition)
    if not (disposition or penned.is_open):
        raise Refused("Give the card's disposition, or say that the call is still open.")
    if penned.is_open and (disposition or penned.closed.strip()):
        raise Refused("A call that is still open has no disposition or closing time.")
    return disposition


def _trips(desk: Desk, line: PennedUnits, received: Instant, doubts: list[str]) -> list[_Trip]:
    if not (names := units_meant(desk, line.names)):
        raise Refused("A line of times has no unit. Name the unit, or clear the line.")
    times, earlier = {}, received
    for step in Step:
        if text := line.times.get(step, "").strip():
            times[step] = at = time_after(text, desk.agency.zone, desk.now(), earlier)
            if at < earlier:
                what = f"{names[0].upper()} is {STEP_WORDS[step]} at {desk.minute_text(at)}"
                doubts.append(f"{what}, before {desk.minute_text(earlier)}.")
            earlier = max(at, earlier)
    destination = checked_text("destination", line.destination)
    return [_Trip(name, times, destination) for name in distinct_names(names)]


def _closed_at(
    desk: Desk, penned: Penned, units: list[_Trip], last: Instant, doubts: list[str]
) -> Instant | None:
    """As written; or else when the last unit cleared, if the card says."""
    if not penned.closed.strip():
        return last if units and all(Step.CLEARED in trip.times for trip in units) else None
    if (at := time_after(penned.closed, desk.agency.zone, desk.now(), last)) < last:
        doubts.append(f"It closes at {desk.minute_text(at)}, before {desk.minute_text(last)}.")
    return at


def _enter(desk: Desk, call_id: str, unit: _Trip, received: Instant, is_there: bool) -> None:
    name, times, late = unit.name, unit.times, not is_there
    if is_there:
        enlist(desk, RosterUnit(name))
        refuse_if_on_a_call(desk, name, call_id)
    sent_at, untimed = min(times.values(), default=received), Step.DISPATCHED not in times
    despite = desk.unit(name).absences if is_there else ()
    sent = times.get(Step.DISPATCHED, sent_at)
    own = trips.start(desk, call_id, name, sent, late=late, untimed=untimed, despite=despite)
    trip = trips.trip_of(desk, call_id, own)
    assert trip is not None
    last = max(times.values(), default=received)
    for step in (step for step in Step if step not in (Step.DISPATCHED, Step.CLEARED)):
        to = unit.destination if step is Step.TRANSPORTING else ""
        if step in times or to:
            trips.advance(
                desk, trip, step, times.get(step, last), to, late=late, untimed=step not in times
            )
    if late:
        cleared = times.get(Step.CLEARED)
        trips.finish(desk, trip, cleared or last, untimed=cleared is None, late=True)


def _find_outage(desk: Desk, at: Instant, is_open: bool, doubts: list[str]) -> str:
    """The outage that a card is near grows to hold it. Returns what the operator should know."""
    outages = outages_of(desk.agency, desk.drill)
    nearest = min(outages, key=lambda outage: _distance(outage, at), default=None)
    what = "drill" if desk.drill else "outage"
    if nearest is not None and _distance(nearest, at) <= _NEAR_MS:
        return _widen(desk, nearest, at, f"{what.capitalize()} {nearest.number}")
    if is_open or any(outage.ended_at is None for outage in outages):
        if abs(desk.now() - at) > _NEAR_MS:
            doubts.append(f"{desk.minute_text(at)} is hours from any {what}.")
        ensure_activation(desk.agency, desk.drill, at)
    else:
        doubts.append(f"{desk.minute_text(at)} is hours from any {what}, and would make a new one.")
        desk.save(Activation(desk.log.new_id(), started_at=at, ended_at=at + MINUTE_MS))
    return ""


def _distance(outage: Outage, at: Instant) -> int:
    return max(0, outage.started_at - at, at - (outage.ended_at or at))


def _widen(desk: Desk, outage: Outage, at: Instant, name: str) -> str:
    if at < outage.started_at:
        desk.save(replace(outage.activations[0], started_at=at), ["started_at"])
        return f"{name} now starts at {desk.minute_text(at)}."
    if outage.ended_at is not None and at > outage.ended_at:
        last = max(outage.activations, key=lambda one: one.ended_at or 0)
        desk.save(replace(last, ended_at=at), ["ended_at"])
        return f"{name} now ends at {desk.minute_text(at)}."
    return ""
