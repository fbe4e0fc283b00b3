"""A paper card as it is typed in, and the instants that its times stand for."""

from contextlib import suppress
from typing import Final, NamedTuple

import msgspec

from cadfallback.clock import HOUR_MS, Instant
from cadfallback.continuity.outages import outages_of
from cadfallback.dispatch.call import STEP_WORDS, Step
from cadfallback.dispatch.desk import Desk
from cadfallback.dispatch.language.times import same_on_the_clock
from cadfallback.dispatch.paper.pen_times import dated_time, time_after
from cadfallback.dispatch.unit_names import units_meant
from cadfallback.dispatch.units.dispatching import distinct_names
from cadfallback.errors import Refused
from cadfallback.limits import checked_text

_LONGEST_OPEN_MS: Final = 11 * HOUR_MS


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


class PennedTrip(NamedTuple):
    name: str
    times: dict[Step, Instant]
    destination: str
    untimed: tuple[Step, ...] = ()
    """Steps that the card has, with a time that cannot be right."""


class PennedTimes(NamedTuple):
    """The card's times as instants."""

    received_at: Instant
    units: list[PennedTrip]
    last_at: Instant
    closed_at: Instant | None
    doubts: list[str]
    unread: list[str]
    """On an open card, the times that cannot be right, as typed. They are left blank."""
    untimed: bool = False


def received_at(desk: Desk, penned: Penned) -> Instant:
    """Gives the time as it will be keyed, though the rest of the card may be half typed."""
    at = _typed_receipt(desk, penned)
    with suppress(Refused):
        return times_of(desk, penned).received_at
    return at


def _typed_receipt(desk: Desk, penned: Penned) -> Instant:
    if not penned.received.strip():
        raise Refused("Type the time that the call was received.")
    # A call that is still open is today's, whatever the card before it was dated.
    last_at = None if penned.is_open else penned.last_at
    return dated_time(penned.date, penned.received, desk.agency.zone, desk.now(), last_at)


def times_of(desk: Desk, penned: Penned) -> PennedTimes:
    """Reads the card's times. In the hour that comes twice, the receipt is the one that fits."""
    try:
        at = _typed_receipt(desk, penned)
    except Refused:
        if not penned.is_open:
            raise
        return _without_receipt(desk, penned)
    outages = outages_of(desk.agency, desk.drill)

    def misfit(read: PennedTimes) -> tuple[int, int, int]:
        away = min((outage.distance_to(read.received_at) for outage in outages), default=0)
        lasted = (read.closed_at or read.last_at) - read.received_at
        return len(read.doubts) + len(read.unread), lasted, away

    both = same_on_the_clock(at, desk.agency.zone)
    return min((_read_from(desk, penned, one) for one in both), key=misfit)


def _without_receipt(desk: Desk, penned: Penned) -> PennedTimes:
    """Reads an open card whose time received is missing or wrong. Its units' times are recent."""
    read = _read_from(desk, penned, desk.now() - _LONGEST_OPEN_MS)
    first = min((at for trip in read.units for at in trip.times.values()), default=desk.now())
    typed = f"{penned.date} {penned.received}".strip()
    unread = [*[f"received {typed}"] * bool(typed), *read.unread]
    return read._replace(received_at=first, unread=unread, untimed=True)


def _read_from(desk: Desk, penned: Penned, at: Instant) -> PennedTimes:
    doubts, unread = list[str](), list[str]()
    blanks = unread if penned.is_open else None
    units = [trip for line in penned.units for trip in _trips(desk, line, at, doubts, blanks)]
    last = max([at, *(time for trip in units for time in trip.times.values())])
    closed_at = _closed_at(desk, penned, units, last, doubts)
    if (latest := max(last, closed_at or last)) > desk.now():
        doubts.append(f"{desk.minute_text(latest)} is in the future by this laptop's clock.")
    return PennedTimes(at, units, last, closed_at, doubts, unread)


def _step_time(desk: Desk, text: str, earlier: Instant, is_open: bool) -> Instant | None:
    """None for a time on an open card that is no time, or has not come yet."""
    try:
        at = time_after(text, desk.agency.zone, desk.now(), earlier)
    except Refused:
        if is_open:
            return None
        raise
    return None if is_open and at > desk.now() else at


def _trips(
    desk: Desk, line: PennedUnits, received: Instant, doubts: list[str], unread: list[str] | None
) -> list[PennedTrip]:
    """`unread` is given for an open card, and gains the times that are left blank."""
    if not (names := units_meant(desk, line.names)):
        raise Refused("A line of times has no unit. Name the unit, or clear the line.")
    times, untimed, earlier = {}, list[Step](), received
    for step in Step:
        if text := line.times.get(step, "").strip():
            if (at := _step_time(desk, text, earlier, unread is not None)) is None:
                assert unread is not None
                unread.append(f"{names[0].upper()} {STEP_WORDS[step]} {text}")
                untimed.append(step)
                continue
            times[step] = at
            if at < earlier:
                what = f"{names[0].upper()} is {STEP_WORDS[step]} at {desk.minute_text(at)}"
                doubts.append(f"{what}, before {desk.minute_text(earlier)}.")
            earlier = max(at, earlier)
    destination = checked_text("destination", line.destination)
    return [PennedTrip(name, times, destination, (*untimed,)) for name in distinct_names(names)]


def _closed_at(
    desk: Desk, penned: Penned, units: list[PennedTrip], last: Instant, doubts: list[str]
) -> Instant | None:
    """As written; or else when the last unit cleared, if the card says."""
    if not penned.closed.strip():
        return last if units and all(Step.CLEARED in trip.times for trip in units) else None
    if (at := time_after(penned.closed, desk.agency.zone, desk.now(), last)) < last:
        doubts.append(f"It closes at {desk.minute_text(at)}, before {desk.minute_text(last)}.")
    return at
