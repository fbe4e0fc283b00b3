"""A way of writing a time, as people describe one: `MM/DD/YYYY HH:MM:SS`."""

import re
from collections.abc import Callable
from datetime import datetime
from functools import lru_cache
from typing import Final, TypeAlias

from cadfallback.errors import Refused

USUAL: Final = (
    "MM/DD/YYYY HH:MM:SS",
    "MM/DD/YY HH:MM",
    "M/D/YYYY H:MM:SS AM",
    "YYYY-MM-DD HH:MM:SS",
    "YYYYMMDDHHMMSS",
    "DD-MMM-YYYY HH:MM",
    "MM/DD/YYYY",
    "HH:MM:SS",
    "HHMM",
)

_Part: TypeAlias = Callable[[datetime], str]

_MONTHS: Final = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split()  # noqa: SIM905
_TOKEN: Final = re.compile(r"AM/PM|[AP]M|Y+|M+|D+|H+|S+|.", re.DOTALL)
_PARTS: Final[dict[str, _Part]] = {
    "YYYY": lambda at: f"{at.year:04}",
    "YY": lambda at: f"{at.year % 100:02}",
    "MMM": lambda at: _MONTHS[at.month - 1],
    "MM": lambda at: f"{at.month:02}",
    "M": lambda at: str(at.month),
    "DD": lambda at: f"{at.day:02}",
    "D": lambda at: str(at.day),
    "HH": lambda at: f"{at.hour:02}",
    "H": lambda at: str(at.hour),
    "hh": lambda at: f"{at.hour % 12 or 12:02}",
    "h": lambda at: str(at.hour % 12 or 12),
    "mm": lambda at: f"{at.minute:02}",
    "SS": lambda at: f"{at.second:02}",
    "SSS": lambda at: f"{at.microsecond // 1000:03}",
    "AM": lambda at: "AM" if at.hour < 12 else "PM",
    "Z": lambda at: f"{at:%z}",
}


def written(moment: datetime, date_format: str) -> str:
    return "".join(part if isinstance(part, str) else part(moment) for part in _parts(date_format))


def check_date_format(date_format: str) -> None:
    parts = _parts(date_format)
    literals = (part for part in parts if isinstance(part, str))
    unknown = [text for text in literals if text != "T" and re.search(r"[^\W_]|%", text)]
    if date_format and (unknown or not any(map(callable, parts))):
        raise Refused(
            "bad-date-format",
            f"“{date_format[:40]}” is not a date format. Write one such as MM/DD/YYYY HH:MM:SS, "
            "with AM at its end for a 12-hour clock.",
        )


def for_a_spreadsheet(date_format: str) -> str:
    """As a cell's number format, which has no way to show an offset."""
    codes = {token: token.lower() for token in _PARTS} | {"AM": "AM/PM", "SSS": "000", "Z": ""}
    tokens = _tokens(date_format or "YYYY-MM-DD HH:MM:SS")
    return "".join(codes.get(t, t if t in (":", ".") else f"\\{t}") for t in tokens)


def _tokens(date_format: str) -> list[str]:
    return ["AM" if t in ("AM/PM", "PM") else t for t in _TOKEN.findall(date_format.upper())]


@lru_cache(maxsize=64)
def _parts(date_format: str) -> tuple[str | _Part, ...]:
    """As in a spreadsheet, MM is the minutes after an hour and the month anywhere else."""
    tokens = _tokens(date_format)
    parts: list[str | _Part] = []
    last = ""
    for token in tokens:
        is_minutes = token == "MM" and last in ("H", "HH")
        is_short_hour = token in ("H", "HH") and "AM" in tokens
        parts.append(_PARTS.get(token.lower() if is_minutes or is_short_hour else token, token))
        last = token if token in _PARTS else last
    return tuple(parts)
