"""Times and dates as people type them, wherever they type one.

`TypedDate` and `TypedTime` are the grammar, and say only what the text spells. The functions
after them each add a rule for the day or the year that the text leaves out.
"""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Final, NamedTuple, Self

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
from cadfallback.tables.dates import read_written

_LONGEST_DATE: Final = 40
_CLOCK: Final = re.compile(r"(\d\d?):?(\d\d)(?::(\d\d))?", re.ASCII)
_DATE_AND_CLOCK: Final = re.compile(
    rf"(?:(?P<date>.{{1,{_LONGEST_DATE}}}?)[ T]+)?(?P<clock>{_CLOCK.pattern})", re.ASCII
)
_CLOCK_WORD: Final = re.compile(rf" +T?{_CLOCK.pattern}[^\s;]*", re.ASCII | re.IGNORECASE)
_MINUTES_FROM_NOW: Final = re.compile(r"([-+]\d{1,4})M?", re.ASCII)
_DATES: Final = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<month>\d\d?)[/.-](?P<day>\d\d?)(?:[/.-](?P<year>\d\d|\d{4}))?",
        r"(?P<year>\d{4})[/.-](?P<month>\d\d?)[/.-](?P<day>\d\d?)",
        r"(?P<month>\d\d)(?P<day>\d\d)",
    )
]

# The wall clock and the laptop's seldom agree, and people round up.
_MEANS_NOW_MS: Final = 10 * MINUTE_MS
# Up to this far ahead, a typing mistake is likelier than yesterday, or than last year.
_DOUBTED_TIME_MS: Final = 4 * HOUR_MS
_DOUBTED_DAYS: Final = 31


class UnusableTime(Refused):
    """What was typed gives no time in the past."""

    code = "not-a-time"

    def __init__(self, situation: str, remedy: str) -> None:
        super().__init__(self.code, f"{situation}. {remedy}.")
        self.situation = situation


class TimeAhead(UnusableTime):
    """The time has not come yet, and nothing typed says that it is yesterday's or last year's."""

    code = "time-ahead"


class TypedDate(NamedTuple):
    """A date as it was spelled. It may lack its year, and may not be in the calendar."""

    month: int
    day: int
    year: int | None

    @classmethod
    def of(cls, text: str) -> Self | None:
        """Reads `12/21`, `1221`, `12-21-26`, `2026-12-21`, `Dec 21, 2026` and the like."""
        text = text.strip()
        for found in filter(None, (pattern.fullmatch(text) for pattern in _DATES)):
            digits = found.groupdict().get("year")
            year = int(f"20{digits}" if len(digits) == 2 else digits) if digits else None
            return cls(int(found["month"]), int(found["day"]), year)
        # The rarer spellings are those of tables, in which a bare number is a count of days.
        written = None if text.isdecimal() else read_written(text)
        if written and written.clock is None and (day := written.month_first):
            return cls(day.month, day.day, day.year)
        return None

    def __str__(self) -> str:
        return f"{self.month}/{self.day}" + ("" if self.year is None else f"/{self.year:04d}")

    def days(self, around: date) -> list[date]:
        """Lists the days that it could mean in the years next to `around`, the earliest first."""
        years = range(around.year - 1, around.year + 2) if self.year is None else [self.year]
        days = []
        for year in years:
            with suppress(ValueError):
                days.append(date(year, self.month, self.day))
        return days

    def past_day(self, today: date) -> date | None:
        """Gives the last such day. One in the coming month is not taken for last year's."""
        days = self.days(today)
        past = (day for day in days if (day - today).days <= _DOUBTED_DAYS)
        return max(past, default=min(days, default=None))

    def coming_day(self, today: date) -> date | None:
        """Gives the next such day, which may be today."""
        days = self.days(today)
        return min((day for day in days if day >= today), default=max(days, default=None))


class TypedTime(NamedTuple):
    """A time as it was spelled: a time of day with or without a date, or minutes from now."""

    clock: time | None = None
    """It has a zone if ISO 8601's offset was typed."""
    day: TypedDate | None = None
    minutes_from_now: int = 0

    @classmethod
    def of(cls, text: str) -> Self | None:
        """Reads `14:05` or `1405` after any date, `-10`, `+20`, or ISO 8601."""
        text = text.strip().upper()
        if minutes := _MINUTES_FROM_NOW.fullmatch(text):
            return cls(minutes_from_now=int(minutes[1]))
        # A date alone would be read as its midnight.
        if len(text) > len("2026-12-21"):
            with suppress(ValueError):
                moment = datetime.fromisoformat(text)
                return cls(moment.timetz(), TypedDate(moment.month, moment.day, moment.year))
        found = _DATE_AND_CLOCK.fullmatch(text)
        if not found or (clock := typed_clock(found["clock"])) is None:
            return None
        if not found["date"]:
            return cls(clock)
        return cls(clock, day) if (day := TypedDate.of(found["date"])) else None

    def instants(self, zone: tzinfo, now: Instant, around: Instant) -> list[Instant]:
        """Lists the instants that it could mean on the days next to `around`, earliest first."""
        if self.clock is None:
            return [now + self.minutes_from_now * MINUTE_MS]
        today = local(around, zone).date()
        days = self.day.days(today) if self.day else [today + timedelta(n) for n in (-1, 0, 1)]
        moments = (datetime.combine(day, self.clock) for day in days)
        every = (at for moment in moments for at in _instants(moment, moment.tzinfo or zone))
        return sorted(at for at in every if EARLIEST < at < LATEST)


def typed_clock(text: str) -> time | None:
    """Reads a time of day alone: `14:05`, `1405`, `905` or `14:05:09`."""
    if found := _CLOCK.fullmatch(text.strip()):
        with suppress(ValueError):
            return time(int(found[1]), int(found[2]), int(found[3] or 0))
    return None


def split_off_time(text: str) -> tuple[str, str]:
    """Splits text that starts with a time into that time and the rest.

    The time is the first word, unless that starts a date and a time of day follows the date. A
    word such as `1221` is a time by itself, since an agency's `1023` after it is a command.
    """
    first = re.split(r"\s", text, maxsplit=1)[0]
    if first and not (_CLOCK.fullmatch(first) or TypedTime.of(first)):
        for clock in _CLOCK_WORD.finditer(text):
            if clock.start() > _LONGEST_DATE:
                break
            if TypedDate.of(text[: clock.start()]):
                return text[: clock.end()], text[clock.end() :]
    return first, text[len(first) :]


def typed_date(label: str, text: str, today: date, *, is_coming: bool = False) -> date | None:
    """Reads a field that takes a date, and gives None for a blank.

    With no year it is the last such day, or the next if it `is_coming`.
    """
    if not (text := text.strip()):
        return None
    typed = TypedDate.of(text)
    if typed and typed.year is None:
        day = typed.coming_day(today) if is_coming else typed.past_day(today)
    else:
        # It may be decades old, or pasted from a table, so it is read as a table's cell is: `98`
        # is 1998, and a time of day after it is ignored.
        written = None if text.isdecimal() else read_written(text)
        day = written.month_first if written else None
    if day is None:
        raise Refused(
            "not-a-date", f"“{text[:30]}” is not a date. Give the {label} as month/day/year."
        )
    return day


def past_time(text: str, zone: tzinfo, now: Instant, near: Instant | None = None) -> Instant:
    """Reads when something happened. A few minutes ahead is `now`.

    It is the latest such time in the past or, given `near`, the nearest to that. One that is well
    ahead raises TimeAhead, unless it has its year: this laptop's clock may be what is wrong.
    """
    typed, readings = _readings(text, zone, now, near)
    if near is not None and (nearest := _nearest(readings, near)) <= now:
        return nearest
    if (coming := next((at for at in readings if at > now), None)) is None:
        return readings[-1]
    last = max((at for at in readings if at <= now), default=None)
    if last is not None and _is_repeated_hour(last, coming, zone, now):
        return last
    if coming - now <= _MEANS_NOW_MS:
        return now
    if typed.day and typed.day.year:
        return coming
    doubted_ms = _DOUBTED_DAYS * DAY_MS if typed.day else _DOUBTED_TIME_MS
    if last is not None and coming - now > doubted_ms:
        return last
    raise _not_yet(text.strip(), last, zone, is_dated=bool(typed.day))


def typed_time(text: str, zone: tzinfo, now: Instant, near: Instant | None = None) -> Instant:
    """Reads a time that may be past or to come, such as the edge of a span.

    What leaves out the date is the nearest such time to `near`, or else the latest that is not
    well ahead.
    """
    _, readings = _readings(text, zone, now, near)
    if near is not None:
        return _nearest(readings, near)
    return max((at for at in readings if at <= now + _MEANS_NOW_MS), default=readings[0])


def coming_time(text: str, zone: tzinfo, now: Instant) -> Instant | None:
    """Reads when something is due, as the next such time. It gives None for a blank."""
    if not (text := text.strip().upper()):
        return None
    try:
        _, readings = _readings(text, zone, now, None)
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


def _readings(
    text: str, zone: tzinfo, now: Instant, near: Instant | None
) -> tuple[TypedTime, list[Instant]]:
    """Gives the spelling and every instant that it could mean. It refuses if there is none."""
    typed = TypedTime.of(text)
    with suppress(OverflowError):
        if typed and (readings := typed.instants(zone, now, near or now)):
            return typed, readings
    raise UnusableTime(
        f"'{text.strip().upper()[:40]}' is not a time",
        "Type it as 14:05, as -10 for ten minutes ago, or in full as 2026-12-21T14:05:09-06:00",
    )


def _nearest(readings: list[Instant], near: Instant) -> Instant:
    return min(readings, key=lambda at: abs(at - near))


def _is_repeated_hour(last: Instant, coming: Instant, zone: tzinfo, now: Instant) -> bool:
    """Tells whether the first 01:30 is meant, while the second is still to come."""
    is_now = offset_minutes(coming, zone) == offset_minutes(now, zone) and (
        coming - now <= _MEANS_NOW_MS
    )
    return coming in same_on_the_clock(last, zone) and not is_now


def _not_yet(typed: str, last: Instant | None, zone: tzinfo, is_dated: bool) -> TimeAhead:
    which, pattern = ("last year", "%m/%d/%YT%H:%M") if is_dated else ("yesterday", "%m/%dT%H:%M")
    other = "" if last is None else f", or for {which} type {local(last, zone):{pattern}}"
    return TimeAhead(f"{typed} has not come yet", f"Correct it{other}")


def _instants(wall: datetime, zone: tzinfo) -> list[Instant]:
    """Gives the instants at which the zone's clocks show that time: two in autumn's repeated hour.

    A time in the hour skipped in spring was read from a clock that had not been put forward.
    """
    first, second = (instant_of(wall.replace(tzinfo=zone, fold=fold)) for fold in (0, 1))
    return [first, second] if first < second else [first]
