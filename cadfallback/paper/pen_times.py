"""Times as they are written by pen: mostly four digits, with the date left to be understood."""

import re
from contextlib import suppress
from datetime import timedelta, tzinfo
from typing import Final

from cadfallback.clock import DAY_MS, HOUR_MS, Instant, local
from cadfallback.dispatch.typed_times import TimeAhead, not_ahead, past_time, typed_time
from cadfallback.errors import Refused

_DATE: Final = re.compile(r"(\d\d?)[/.-](\d\d?)(?:[/.-](\d\d|\d{4}))?|(\d\d)(\d\d)", re.ASCII)
_CLOCK: Final = re.compile(r"\d\d?:?\d\d(?::\d\d)?", re.ASCII)
_LONGEST_STEP_MS: Final = 12 * HOUR_MS
# 23:55 keyed after 00:10 is the evening before, and not nearly a day later.
_LONGEST_LEAP_MS: Final = 20 * HOUR_MS


def dated_time(date: str, time: str, zone: tzinfo, now: Instant, last: Instant | None) -> Instant:
    """With no date it is that of the `last` sheet keyed, turning over at midnight."""
    date, time = date.strip(), time.strip()
    if date:
        return _read(f"{_date(date)} {time}", f"{date} {time}", zone, now, last)
    if last is None or not _CLOCK.fullmatch(time):
        return _read(time, time, zone, now, None)
    for days in (0, 1, -1):
        day = local(last, zone).date() + timedelta(days)
        with suppress(Refused):
            at = typed_time(f"{day:%m/%d/%Y} {time}", zone, now, last)
            if -_LONGEST_STEP_MS <= at - last <= _LONGEST_LEAP_MS:
                return not_ahead(at, now)
    return _read(time, time, zone, now, last)


def time_after(text: str, zone: tzinfo, now: Instant, earlier: Instant) -> Instant:
    """The first such time since an earlier one; or, if that is half a day off, the nearest."""
    nearest = _read(text, text, zone, now, earlier)
    if nearest >= earlier:
        return nearest
    # On the night that clocks go back, 01:10 can follow 01:50.
    again = (typed_time(text, zone, now, nearest + ms) for ms in (HOUR_MS, DAY_MS))
    following = (at for at in again if 0 <= at - earlier <= _LONGEST_STEP_MS)
    return not_ahead(next(following, nearest), now)


def _date(typed: str) -> str:
    if not (parts := _DATE.fullmatch(typed)):
        raise Refused(
            "not-a-date", f"'{typed[:20]}' is not a date. Type it as 12/21, or 12/21/2026."
        )
    month, day, *year = filter(None, parts.groups())
    return "/".join([month, day, *(f"20{y}" if len(y) == 2 else y for y in year)])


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
