"""Instants, and how they read in the agency's time zone."""

import sys
import time
from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache
from typing import TypeAlias
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from cadfallback.errors import Refused

Instant: TypeAlias = int
"""Milliseconds since the start of 1970, UTC."""

Clock: TypeAlias = Callable[[], Instant]

SECOND_MS = 1000
MINUTE_MS = 60 * SECOND_MS
HOUR_MS = 60 * MINUTE_MS
DAY_MS = 24 * HOUR_MS

# The years 1900 to 9000: any instant between them can be shown in any zone.
EARLIEST: Instant = -2_208_988_800_000
LATEST: Instant = 221_845_392_000_000

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def system_clock() -> Instant:
    return time.time_ns() // 1_000_000


def instant_of(moment: datetime) -> Instant:
    """Returns the instant of a datetime that has a zone."""
    return (moment - _EPOCH) // timedelta(milliseconds=1)


@lru_cache(maxsize=256)
def local(at: Instant, zone: tzinfo) -> datetime:
    # Not fromtimestamp(): on Windows it fails before 1970 and after 3000.
    return (_EPOCH + timedelta(milliseconds=at)).astimezone(zone)


def iso(at: Instant, zone: tzinfo) -> str:
    """Formats an instant in ISO 8601 with its offset, and with milliseconds if it has any."""
    return local(at, zone).isoformat(timespec="milliseconds" if at % 1000 else "seconds")


def offset_minutes(at: Instant, zone: tzinfo) -> int:
    return (local(at, zone).utcoffset() or timedelta()) // timedelta(minutes=1)


def time_of_day(at: Instant, zone: tzinfo, now: Instant) -> str:
    """Formats an instant as `14:05:09`, with the date in front when that is not today."""
    moment, today = local(at, zone), local(now, zone)
    if moment.date() == today.date():
        return f"{moment:%H:%M:%S}"
    if moment.year == today.year:
        return f"{moment:%m/%d %H:%M:%S}"
    return f"{moment:%m/%d/%Y %H:%M:%S}"


def minute_text(at: Instant | None, zone: tzinfo) -> str:
    """Formats an instant as `12/21 14:05`, or as a blank if it is not known."""
    return "" if at is None else f"{local(at, zone):%m/%d %H:%M}"


def date_text(day: date | None) -> str:
    return f"{day:%m/%d/%Y}" if day else ""


def zone_named(name: str) -> ZoneInfo:
    """Returns the zone with this stored name. What people type goes through `zone_meant`."""
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise Refused(
            "not-a-time-zone", f"'{name}' is not a time zone. Give a name such as America/Chicago."
        ) from None


def steady_clock() -> int:
    """Returns milliseconds that run on while the laptop sleeps, and that nobody can set."""
    if sys.platform == "linux":
        return time.clock_gettime_ns(time.CLOCK_BOOTTIME) // 1_000_000
    return time.monotonic_ns() // 1_000_000
