"""Applying a profile: the columns of a table, and the text of each cell.

A date format is as people describe one: `MM/DD/YYYY HH:MM:SS`.
"""

import re
from collections.abc import Callable, Iterator
from datetime import datetime, tzinfo
from functools import lru_cache
from typing import Final, TypeAlias

from cadfallback.agency.entries import list_code
from cadfallback.agency.profiles import CODE_TABLES, Profile, ProfileColumn
from cadfallback.clock import Instant, iso, local, zone_named
from cadfallback.dispatch.model.call import Note
from cadfallback.errors import Refused
from sync.cad.exports.fields import (
    ADDED_FIELDS,
    ADDED_PARTNER_FIELDS,
    ADDED_TRIP_FIELDS,
    ALL_FIELDS,
    FIELDS,
    FIRST_FIELDS,
    LAST_FIELDS,
    NO_UNIT,
    PARTNER_FIELDS,
    SUMMARY_FIELDS,
    TRIP_FIELDS,
    UNIT_FIELDS,
    ExportRow,
    Lines,
    Notes,
    Time,
    TimedLines,
    Value,
)

USUAL_DATE_FORMATS: Final = (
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

NEW_LINE: Final = " ¶ "

_LINE_BREAK: Final = re.compile("\r\n|[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]")
_OUR_CALL_FIELDS: Final = FIRST_FIELDS | SUMMARY_FIELDS | LAST_FIELDS
_OUR_CALL_COLUMNS: Final = tuple(map(ProfileColumn, _OUR_CALL_FIELDS | ADDED_FIELDS))
_PARTNER_COLUMNS: Final = tuple(
    map(ProfileColumn, _OUR_CALL_FIELDS | PARTNER_FIELDS | ADDED_PARTNER_FIELDS | ADDED_FIELDS)
)
_OUR_UNIT_COLUMNS: Final = tuple(
    map(ProfileColumn, FIRST_FIELDS | TRIP_FIELDS | LAST_FIELDS | ADDED_TRIP_FIELDS | ADDED_FIELDS)
)


class Layout:
    """The columns, codes and date formats of an export.

    With no profile, they are our own: every column, our codes, and ISO 8601. A table of drill calls
    says that they are, whatever its profile leaves out.
    """

    def __init__(
        self,
        zone: tzinfo,
        profile: Profile | None = None,
        drill: bool = False,
        *,
        for_partner: bool = False,
    ) -> None:
        self.profile = profile = profile or Profile("")
        self.is_for_partner = for_partner
        self.zone = zone_named(profile.timezone) if profile.timezone else zone
        # A newer version may have saved a field that this one does not have.
        columns = tuple(column for column in profile.columns if column.field in FIELDS)
        if drill and columns and all(column.field != "drill" for column in columns):
            columns += (ProfileColumn("drill"),)
        of_calls = tuple(column for column in columns if column.field not in UNIT_FIELDS)
        ours = _PARTNER_COLUMNS if for_partner else _OUR_CALL_COLUMNS
        self.call_columns = of_calls if columns else ours
        self.unit_columns = columns or _OUR_UNIT_COLUMNS
        self._codes: dict[str, dict[str, str]] = {
            table: {list_code(ours): theirs for ours, theirs in getattr(profile, table)}
            for table in CODE_TABLES
        }

    @property
    def has_units(self) -> bool:
        return any(column.field in UNIT_FIELDS for column in self.unit_columns)

    def value(self, column: ProfileColumn, row: ExportRow) -> Value:
        """Returns a cell's value in the profile's codes. A code that its table lacks stays ours."""
        field = ALL_FIELDS[column.field]
        value = field.value(row)
        if codes := self._codes.get(field.codes):
            if isinstance(value, str):
                return codes.get(list_code(value), value)
            if isinstance(value, tuple):
                return tuple(codes.get(list_code(one), one) for one in map(str, value))
        return value

    def text(self, column: ProfileColumn, value: Value) -> str:
        match value:
            case str():
                return value
            case None | ():
                return ""
            case bool():
                return "yes" if value else "no"
            case Time():
                return self._time_text(column, value)
            case Notes():
                return "\n".join(self._note_line(column, note) for note in value)
            case Lines():
                return "\n".join(map(one_line, value))
            case TimedLines():
                lines = (f"{self._time_text(column, at)} {text}".strip() for at, text in value)
                return "\n".join(map(one_line, lines))
            case tuple():
                return " ".join(map(str, value))
        return f"{value:.6f}"

    def date_format(self, column: ProfileColumn) -> str:
        return column.date_format or self.profile.date_format

    def _time_text(self, column: ProfileColumn, at: Instant) -> str:
        date_format = self.date_format(column)
        return format_time(local(at, self.zone), date_format) if date_format else iso(at, self.zone)

    def _note_line(self, column: ProfileColumn, note: Note) -> str:
        """Writes a note as one line, so that nothing inside it can pass for the next note."""
        struck = " (struck)" if note.struck else ""
        line = f"{self._time_text(column, note.at)} {note.by}{struck}: {note.text}"
        return one_line(line)


def one_line(text: str) -> str:
    return _LINE_BREAK.sub(NEW_LINE, text)


def header(column: ProfileColumn) -> str:
    return column.name or column.field


def unit_rows(row: ExportRow) -> Iterator[ExportRow]:
    """Yields a row for each unit on a call, or one row for a call with no unit."""
    return (row._replace(trip=trip) for trip in row.call.assignments or (NO_UNIT,))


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


def format_time(moment: datetime, date_format: str) -> str:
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
    """Returns a date format as a cell's number format, which has no way to show an offset."""
    codes = {token: token.lower() for token in _PARTS} | {"AM": "AM/PM", "SSS": "000", "Z": ""}
    tokens = _tokens(date_format or "YYYY-MM-DD HH:MM:SS")
    return "".join(codes.get(t, t if t in (":", ".") else f"\\{t}") for t in tokens)


def _tokens(date_format: str) -> list[str]:
    return ["AM" if t in ("AM/PM", "PM") else t for t in _TOKEN.findall(date_format.upper())]


@lru_cache(maxsize=64)
def _parts(date_format: str) -> tuple[str | _Part, ...]:
    """Parses a date format.

    As in a spreadsheet, MM is minutes after an hour, and else the month.
    """
    tokens = _tokens(date_format)
    parts: list[str | _Part] = []
    last = ""
    for token in tokens:
        is_minutes = token == "MM" and last in ("H", "HH")
        is_short_hour = token in ("H", "HH") and "AM" in tokens
        parts.append(_PARTS.get(token.lower() if is_minutes or is_short_hour else token, token))
        last = token if token in _PARTS else last
    return tuple(parts)
