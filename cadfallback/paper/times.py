"""The instants that the times written on paper stand for.

They are mostly four digits, with the date left to be understood.
"""

from contextlib import suppress
from datetime import timedelta, tzinfo
from typing import Final, NamedTuple

from cadfallback.clock import DAY_MS, HOUR_MS, Instant, local
from cadfallback.dispatch.cards.drafts import PaperCard, PaperUnits
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.assignment import STEP_WORDS, Step
from cadfallback.dispatch.units.dispatching import distinct_names
from cadfallback.dispatch.units.names import units_meant
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.outages.outage import outages_of
from cadfallback.typed_times import (
    TimeAhead,
    TypedDate,
    not_ahead,
    past_time,
    same_on_the_clock,
    typed_clock,
    typed_time,
)

_LONGEST_OPEN_MS: Final = 11 * HOUR_MS
_LONGEST_STEP_MS: Final = 12 * HOUR_MS
# 23:55 keyed after 00:10 is the evening before, and not nearly a day later.
_LONGEST_LEAP_MS: Final = 20 * HOUR_MS


class PaperTrip(NamedTuple):
    name: str
    times: dict[Step, Instant]
    destination: str
    untimed: tuple[Step, ...] = ()
    """Steps that the card has, with a time that cannot be right."""


class PaperTimes(NamedTuple):
    """A card's times, read as instants."""

    received_at: Instant
    units: list[PaperTrip]
    last_at: Instant
    closed_at: Instant | None
    doubts: list[str]
    unread: list[str]
    """On an open card, the times that cannot be right, as typed. They are left blank."""
    untimed: bool = False


def received_at(context: Context, paper: PaperCard) -> Instant:
    """Gives the time received as it will be keyed, though the card may be half typed."""
    at = _typed_receipt(context, paper)
    with suppress(Refused):
        return times_of(context, paper).received_at
    return at


def _typed_receipt(context: Context, paper: PaperCard) -> Instant:
    if not paper.received.strip():
        raise Refused("time-needed", "Type the time that the call was received.")
    # A call that is still open is today's, whatever the card before it was dated.
    last_at = None if paper.is_open else paper.last_at
    return dated_time(paper.date, paper.received, context.agency.zone, context.now(), last_at)


def times_of(context: Context, paper: PaperCard) -> PaperTimes:
    """Reads the card's times. In the hour that comes twice, the receipt is the one that fits."""
    try:
        at = _typed_receipt(context, paper)
    except Refused:
        if not paper.is_open:
            raise
        return _without_receipt(context, paper)
    outages = outages_of(context.agency, context.drill)

    def misfit(read: PaperTimes) -> tuple[int, int, int]:
        away = min((outage.distance_to(read.received_at) for outage in outages), default=0)
        lasted = (read.closed_at or read.last_at) - read.received_at
        return len(read.doubts) + len(read.unread), lasted, away

    both = same_on_the_clock(at, context.agency.zone)
    return min((_read_from(context, paper, one) for one in both), key=misfit)


def _without_receipt(context: Context, paper: PaperCard) -> PaperTimes:
    """Reads an open card whose time received is missing or wrong. Its units' times are recent."""
    read = _read_from(context, paper, context.now() - _LONGEST_OPEN_MS)
    first = min((at for trip in read.units for at in trip.times.values()), default=context.now())
    typed = f"{paper.date} {paper.received}".strip()
    unread = [*[f"received {typed}"] * bool(typed), *read.unread]
    return read._replace(received_at=first, unread=unread, untimed=True)


def _read_from(context: Context, paper: PaperCard, at: Instant) -> PaperTimes:
    doubts, unread = list[str](), list[str]()
    blanks = unread if paper.is_open else None
    units = [trip for line in paper.units for trip in _trips(context, line, at, doubts, blanks)]
    last = max([at, *(time for trip in units for time in trip.times.values())])
    closed_at = _closed_at(context, paper, units, last, doubts)
    if (latest := max(last, closed_at or last)) > context.now():
        doubts.append(f"{context.minute_text(latest)} is in the future by this laptop's clock.")
    return PaperTimes(at, units, last, closed_at, doubts, unread)


def _step_time(context: Context, text: str, earlier: Instant, is_open: bool) -> Instant | None:
    """Reads a unit's time. On an open card, one that is unreadable or ahead gives None."""
    try:
        at = time_after(text, context.agency.zone, context.now(), earlier)
    except Refused:
        if is_open:
            return None
        raise
    return None if is_open and at > context.now() else at


def _trips(
    context: Context,
    line: PaperUnits,
    received: Instant,
    doubts: list[str],
    unread: list[str] | None,
) -> list[PaperTrip]:
    """Reads a line of times into a trip for each unit that it names.

    `unread` is given for an open card, and gains the times that are left blank.
    """
    if not (names := units_meant(context, line.names)):
        raise Refused(
            "unit-needed", "A line of times has no unit. Name the unit, or clear the line."
        )
    times, untimed, earlier = {}, list[Step](), received
    for step in Step:
        if text := line.times.get(step, "").strip():
            if (at := _step_time(context, text, earlier, unread is not None)) is None:
                assert unread is not None
                unread.append(f"{names[0].upper()} {STEP_WORDS[step]} {text}")
                untimed.append(step)
                continue
            times[step] = at
            if at < earlier:
                what = f"{names[0].upper()} is {STEP_WORDS[step]} at {context.minute_text(at)}"
                doubts.append(f"{what}, before {context.minute_text(earlier)}.")
            earlier = max(at, earlier)
    destination = checked_text("destination", line.destination)
    return [PaperTrip(name, times, destination, (*untimed,)) for name in distinct_names(names)]


def _closed_at(
    context: Context, paper: PaperCard, units: list[PaperTrip], last: Instant, doubts: list[str]
) -> Instant | None:
    """Gives the closing time as written, or else when the last unit cleared, if all did."""
    if not paper.closed.strip():
        return last if units and all(Step.CLEARED in trip.times for trip in units) else None
    if (at := time_after(paper.closed, context.agency.zone, context.now(), last)) < last:
        doubts.append(
            f"It closes at {context.minute_text(at)}, before {context.minute_text(last)}."
        )
    return at


def dated_time(date: str, time: str, zone: tzinfo, now: Instant, last: Instant | None) -> Instant:
    """Reads a time from a sheet's date and time fields.

    With no date it takes that of the `last` sheet keyed, turning over at midnight.
    """
    date, time = date.strip(), time.strip()
    if date:
        return _read(f"{_date(date)} {time}", f"{date} {time}", zone, now, last)
    if last is None or typed_clock(time) is None:
        return _read(time, time, zone, now, None)
    for days in (0, 1, -1):
        day = local(last, zone).date() + timedelta(days)
        with suppress(Refused):
            at = typed_time(f"{day:%m/%d/%Y} {time}", zone, now, last)
            if -_LONGEST_STEP_MS <= at - last <= _LONGEST_LEAP_MS:
                return not_ahead(at, now)
    return _read(time, time, zone, now, last)


def time_after(text: str, zone: tzinfo, now: Instant, earlier: Instant) -> Instant:
    """Reads the first such time since `earlier` or, if that is half a day off, the nearest."""
    nearest = _read(text, text, zone, now, earlier)
    if nearest >= earlier:
        return nearest
    # On the night that clocks go back, 01:10 can follow 01:50.
    again = (typed_time(text, zone, now, nearest + ms) for ms in (HOUR_MS, DAY_MS))
    following = (at for at in again if 0 <= at - earlier <= _LONGEST_STEP_MS)
    return not_ahead(next(following, nearest), now)


def _date(typed: str) -> TypedDate:
    if (day := TypedDate.of(typed)) is None:
        raise Refused(
            "not-a-date", f"'{typed[:20]}' is not a date. Type it as 12/21, or 12/21/2026."
        )
    return day


def _read(text: str, typed: str, zone: tzinfo, now: Instant, near: Instant | None) -> Instant:
    try:
        if near is None:
            return past_time(text, zone, now)
        return not_ahead(typed_time(text, zone, now, near), now)
    except TimeAhead as ahead:
        raise TimeAhead(ahead.situation, "Correct it, or give its date in full") from None
    except Refused:
        raise Refused(
            "not-a-time",
            f"'{typed.strip()[:40]}' is not a time. Type it as 1405, or as 12/21 1405.",
        ) from None
