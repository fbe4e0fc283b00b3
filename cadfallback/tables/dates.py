"""Reads the ways that a date or a time of day is written in one cell.

dateutil is not used. It reads under half of the rarer forms here, takes `10-50` and `M1` for dates,
and does not say when the day and month could be either way around.
"""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import Final, NamedTuple


class WrittenTime(NamedTuple):
    """What a cell says. `01/02/2024` is two dates until the rest of the file decides."""

    month_first: date | None = None
    day_first: date | None = None
    clock: timedelta | None = None
    """The time of day, from midnight."""
    offset: timedelta | None = None

    @property
    def has_date(self) -> bool:
        return bool(self.month_first or self.day_first)


_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS: Final = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), start=1)
    for length in (3, 4, len(name))
}
_ZONES_BY_HOURS: Final = {
    0: "z utc gmt",
    -4: "edt",
    -5: "est cdt",
    -6: "cst mdt",
    -7: "mst pdt",
    -8: "pst akdt",
    -9: "akst",
    -10: "hst",
}
_ZONE_HOURS: Final = {
    name: hours for hours, names in _ZONES_BY_HOURS.items() for name in names.split()
}
_SERIAL_ZERO = date(1899, 12, 30)
_UNIX_ZERO = date(1970, 1, 1)
# Databases fill an unknown date with the first or the last that they can hold.
_YEARS = range(1901, 3000)
_LONGEST = 64

_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_DAY, _YEAR, _MONTH = (
    r"(?P<d>\d\d?)(?:st|nd|rd|th)?",
    r"(?P<y>\d{4}|\d\d)",
    r"(?P<m>[a-z]{3,9})\.?",
)
_DATES: Final = [
    re.compile(rf"{pattern}(?:(?:t|,? (?:at |@ |- )?|[,:_@-])(?P<rest>.+))?")
    for pattern in (
        r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)",
        rf"(?P<a>\d\d?)(?:[-/]|\. ?)(?P<b>\d\d?)(?:[-/]|\. ?){_YEAR}",
        rf"{_MONTH}[-/ ]?{_DAY}(?:, ?|[-/ ]){_YEAR}",
        rf"{_DAY}\.?[-/ ]?{_MONTH},?[-/ ]?{_YEAR}",
        rf"(?P<y>\d{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}",
        r"(?P<y>(?:19|20)\d\d)(?P<m>[01]\d)(?P<d>[0-3]\d)",
        r"(?P<a>[0-3]\d)(?P<b>[0-3]\d)(?P<y>(?:19|20)\d\d)",
    )
]
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:(?P<mark>[:.h]?)(?P<minute>\d\d)"
    r"(?:(?P=mark)(?P<second>\d\d)(?:[.,:](?P<fraction>\d{1,9}))?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?(?:m\.?)?|hrs?\.?|hours|h)?"
    rf" ?(?P<zone>{'|'.join(_ZONE_HOURS)})?"
    r" ?(?:(?P<sign>[-+])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?"
)
# Nearly every cell of a large export is like this, and on one of a few days.
_USUAL = re.compile(
    r"([0-9]{1,4}[-/][0-9]{1,2}[-/][0-9]{1,4})[ T]([01]?[0-9]|2[0-3]):([0-5][0-9])"
    r"(?::([0-5][0-9])(?:\.0+)?)?(?: ([AP])M)?"
)
_YEAR_LAST = re.compile(r"([a-z]{3} \d\d?) (\d\d?:.+) (\d{4})")
_TIME_FIRST = re.compile(r"(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (\S*\d.{5,})")
_RUN_TOGETHER = re.compile(r"((?:19|20)\d{6})(\d{4}|\d{6})")
_SERIAL = re.compile(r"([2-7]\d{4})(?:[.,](\d+))?")
_DAY_FRACTION = re.compile(r"0?[.,](\d+)")
_UNIX_TIME = re.compile(r"(1\d{9})(\d{3})?")


def read_written(text: str) -> WrittenTime | None:
    """Reads a date, a time of day or both. Returns None for anything else."""
    if len(text) > _LONGEST:
        return None
    if (usual := _USUAL.fullmatch(text)) and (day := _read_day(usual[1])):
        hour = int(usual[2])
        hour = hour % 12 + 12 * (usual[5] == "P") if usual[5] and hour <= 12 else hour
        seconds = hour * 3600 + int(usual[3]) * 60 + int(usual[4] or 0)
        return WrittenTime(day.month_first, day.day_first, timedelta(0, seconds))
    text = _WEEKDAY.sub("", " ".join(text.lower().split()))
    return _read_date(text) or _read_number(text) or _read_reordered(text) or read_clock(text)


def read_clock(text: str) -> WrittenTime | None:
    """Reads a time of day alone, where `1405` is five past two."""
    if fraction := _DAY_FRACTION.fullmatch(text):
        return WrittenTime(clock=_part_of_a_day(fraction[1]))
    # A spreadsheet drops the zeros from 0005.
    found = _CLOCK.fullmatch(text.zfill(4) if text.isdecimal() else text.lower())
    if not found or not (found["minute"] or found["half"]):
        return None
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if found["half"] and hour <= 12:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0):
        return None
    milliseconds = round(float(f"0.{found['fraction'] or 0}") * 1000)
    clock = timedelta(0, hour * 3600 + minute * 60 + second, milliseconds * 1000)
    return WrittenTime(clock=clock, offset=_offset(found))


def _offset(found: re.Match[str]) -> timedelta | None:
    if found["sign"]:
        size = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
        return size if found["sign"] == "+" else -size
    return timedelta(hours=_ZONE_HOURS[found["zone"]]) if found["zone"] else None


@lru_cache(maxsize=1024)
def _read_day(text: str) -> WrittenTime | None:
    return _read_date(text)


def _read_date(text: str) -> WrittenTime | None:
    for pattern in _DATES:
        if (found := pattern.fullmatch(text)) and (written := _date_and_time(found.groupdict())):
            return written
    return None


def _date_and_time(parts: dict[str, str]) -> WrittenTime | None:
    time = read_clock(parts["rest"]) if parts["rest"] else WrittenTime()
    if time is None:
        return None
    year = int(parts["y"])
    if len(parts["y"]) == 2:
        year += 2000 if year < 70 else 1900
    if year in (1899, 1900):
        # Access and Excel put this date in front of a bare time, and of no time at all.
        return time if time.clock else None
    if "a" in parts:
        first, second = int(parts["a"]), int(parts["b"])
        dates = _date(year, first, second), _date(year, second, first)
    else:
        month = int(parts["m"]) if parts["m"].isdecimal() else _MONTHS.get(parts["m"], 0)
        dates = (only := _date(year, month, int(parts["d"]))), only
    return WrittenTime(*dates, time.clock, time.offset) if any(dates) else None


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day) if year in _YEARS else None
    except ValueError:
        return None


def _read_number(text: str) -> WrittenTime | None:
    if found := _SERIAL.fullmatch(text):
        day = _SERIAL_ZERO + timedelta(days=int(found[1]))
        return WrittenTime(day, day, _part_of_a_day(found[2]) if found[2] else None)
    if found := _RUN_TOGETHER.fullmatch(text):
        return _read_date(f"{found[1]} {found[2]}")
    if found := _UNIX_TIME.fullmatch(text):
        since = timedelta(seconds=int(found[1]), milliseconds=int(found[2] or 0))
        day = _UNIX_ZERO + timedelta(days=since.days)
        return WrittenTime(day, day, since - timedelta(days=since.days), timedelta())
    return None


def _read_reordered(text: str) -> WrittenTime | None:
    if found := _YEAR_LAST.fullmatch(text):
        return _read_date(f"{found[1]} {found[3]} {found[2]}")
    if found := _TIME_FIRST.fullmatch(text):
        return _read_date(f"{found[2]} {found[1]}")
    return None


def _part_of_a_day(digits: str) -> timedelta:
    # To the second: a serial seldom has the digits for more.
    return timedelta(seconds=round(float(f"0.{digits}") * 86_400))
