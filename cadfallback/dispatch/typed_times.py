"""Times as dispatchers type them."""

import re
from calendar import isleap
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Final

from cadfallback.clock import (
    DAY_MS,
    EARLIEST,
    HOUR_MS,
    LATEST,
    MINUTE_MS,
    Instant,
    instant_of,
    local,
    offset_minutes,
)
from cadfallback.errors import Refused

_TIME: Final = r"(?P<hour>\d{1,2}):?(?P<minute>\d\d)(?::(?P<second>\d\d))?"
_DATE: Final = r"(?P<month>\d{1,2})/(?P<day>\d{1,2})(?:/(?P<year>\d{4}))?"
_TYPED: Final = re.compile(rf"(?:{_DATE}[ T]+)?{_TIME}", re.ASCII)
_MINUTES_AGO: Final = re.compile(r"-(\d{1,4})M?", re.ASCII)
_MINUTES_AHEAD: Final = re.compile(r"\+(\d{1,4})M?", re.ASCII)

# The wall clock and the laptop's seldom agree, and people round up.
_MEANS_NOW_MS: Final = 10 * MINUTE_MS
# Up to this far ahead, a slip of the keys is likelier than yesterday, or than last year.
_DOUBTED_TIME_MS: Final = 4 * HOUR_MS
_DOUBTED_DATE_MS: Final = 31 * DAY_MS


class UnusableTime(Refused):
    """What was typed gives no time in the past."""

    code = "not-a-time"

    def __init__(self, situation: str, remedy: str) -> None:
        super().__init__(self.code, f"{situation}. {remedy}.")
        self.situation = situation


class TimeAhead(UnusableTime):
    """The time has not come yet, and nothing typed says that it is yesterday's or last year's."""

    code = "time-ahead"


def past_time(text: str, zone: tzinfo, now: Instant, near: Instant | None = None) -> Instant:
    """Reads when something happened. A few minutes ahead is `now`.

    It is the latest such time in the past or, given `near`, the nearest to that. One that is well
    ahead raises TimeAhead, unless it has its year: this laptop's clock may be what is wrong.
    """
    readings, typed = _readings(text, zone, now, near), _TYPED.fullmatch(text.strip().upper())
    if near is not None and (nearest := _nearest(readings, near)) <= now:
        return nearest
    if (coming := next((at for at in readings if at > now), None)) is None:
        return readings[-1]
    last = max((at for at in readings if at <= now), default=None)
    if last is not None and _is_repeated_hour(last, coming, zone, now):
        return last
    if coming - now <= _MEANS_NOW_MS:
        return now
    if typed is None or typed["year"]:
        return coming
    doubted_ms = _DOUBTED_DATE_MS if typed["month"] else _DOUBTED_TIME_MS
    if last is not None and coming - now > doubted_ms:
        return last
    raise _not_yet(text.strip(), last, zone, is_dated=bool(typed["month"]))


def typed_time(text: str, zone: tzinfo, now: Instant, near: Instant | None = None) -> Instant:
    """Reads a time that may be past or to come, such as the edge of a span.

    It is `14:05`, `1405`, `12/21 14:05`, `-10` for ten minutes ago, or ISO 8601. What leaves out
    the date is the nearest such time to `near`, or else the latest that is not well ahead.
    """
    readings = _readings(text, zone, now, near)
    if near is not None:
        return _nearest(readings, near)
    return max((at for at in readings if at <= now + _MEANS_NOW_MS), default=readings[0])


def coming_time(text: str, zone: tzinfo, now: Instant) -> Instant | None:
    """The next `16:30`, or `+20` for twenty minutes from now. None for a blank."""
    if not (text := text.strip().upper()):
        return None
    if ahead := _MINUTES_AHEAD.fullmatch(text):
        return now + int(ahead[1]) * MINUTE_MS
    try:
        readings = _readings(text, zone, now, None)
    except Refused:
        raise Refused(
            "not-a-time",
            f"'{text[:40]}' is not a time. Type it as 16:30, or as +20 for in twenty minutes.",
        ) from None
    # A time that has only just passed is due now, and not tomorrow.
    due = [at for at in readings if now - HOUR_MS <= at < now + 23 * HOUR_MS]
    return _nearest(due or readings, now)


def not_ahead(at: Instant, now: Instant) -> Instant:
    """Gives `now` for a time that is a few minutes ahead of it, and any other time as it is."""
    return now if 0 < at - now <= _MEANS_NOW_MS else at


def same_on_the_clock(at: Instant, zone: tzinfo) -> list[Instant]:
    """Gives the instant itself and then, in the hour repeated in autumn, its other occurrence."""
    return [at, *(other for other in _instants(local(at, zone), zone) if other != at)]


def _nearest(readings: list[Instant], near: Instant) -> Instant:
    return min(readings, key=lambda at: abs(at - near))


def _is_repeated_hour(last: Instant, coming: Instant, zone: tzinfo, now: Instant) -> bool:
    """Whether it is the first 01:30 that is meant, while the second is still to come."""
    is_now = offset_minutes(coming, zone) == offset_minutes(now, zone) and (
        coming - now <= _MEANS_NOW_MS
    )
    return coming in same_on_the_clock(last, zone) and not is_now


def _not_yet(typed: str, last: Instant | None, zone: tzinfo, is_dated: bool) -> TimeAhead:
    which, pattern = ("last year", "%m/%d/%YT%H:%M") if is_dated else ("yesterday", "%m/%dT%H:%M")
    other = "" if last is None else f", or for {which} type {local(last, zone):{pattern}}"
    return TimeAhead(f"{typed} has not come yet", f"Correct it{other}")


def _readings(text: str, zone: tzinfo, now: Instant, near: Instant | None) -> list[Instant]:
    """Every instant that the text could mean, the earliest first. It refuses if there is none."""
    text = text.strip().upper()
    try:
        readings = [at for at in _parsed(text, zone, now, near or now) if EARLIEST < at < LATEST]
    except (ValueError, OverflowError):
        readings = []
    if not readings:
        raise UnusableTime(
            f"'{text[:40]}' is not a time",
            "Type it as 14:05, as -10 for ten minutes ago, or in full as 2026-12-21T14:05:09-06:00",
        )
    return sorted(readings)


def _parsed(text: str, zone: tzinfo, now: Instant, around: Instant) -> list[Instant]:
    if ago := _MINUTES_AGO.fullmatch(text):
        return [now - int(ago[1]) * MINUTE_MS]
    if typed := _TYPED.fullmatch(text):
        clock = time(int(typed["hour"]), int(typed["minute"]), int(typed["second"] or 0))
        days = _days(typed, local(around, zone).date())
        return [at for day in days for at in _instants(datetime.combine(day, clock), zone)]
    if len(text) <= len("2026-12-21"):
        return []
    moment = datetime.fromisoformat(text)
    return [instant_of(moment)] if moment.tzinfo else _instants(moment, zone)


def _days(typed: re.Match[str], today: date) -> list[date]:
    if not typed["month"]:
        return [today + timedelta(days) for days in (-1, 0, 1)]
    month, day = int(typed["month"]), int(typed["day"])
    if typed["year"]:
        return [date(int(typed["year"]), month, day)]
    years = (today.year - 1, today.year, today.year + 1)
    return [date(year, month, day) for year in years if (month, day) != (2, 29) or isleap(year)]


def _instants(wall: datetime, zone: tzinfo) -> list[Instant]:
    """Gives two in the hour repeated in autumn.

    A time in the hour skipped in spring was read from a clock that had not been put forward.
    """
    first, second = (instant_of(wall.replace(tzinfo=zone, fold=fold)) for fold in (0, 1))
    return [first, second] if first < second else [first]
