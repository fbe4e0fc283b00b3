"""A profile at work: the columns of a table, and the text of each cell."""

import re
from collections.abc import Iterator
from datetime import tzinfo
from typing import Final

from cadfallback.agency.entries import list_code
from cadfallback.agency.profiles import CODE_TABLES, Profile, ProfileColumn
from cadfallback.clock import Instant, iso, local, zone_named
from cadfallback.dispatch.model.call import Note
from sync.cad.exports.date_formats import written
from sync.cad.exports.fields import (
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
    Notes,
    Time,
    Value,
)

NEW_LINE: Final = " ¶ "

_LINE_BREAK: Final = re.compile("\r\n|[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]")
_OUR_CALL_COLUMNS: Final = tuple(map(ProfileColumn, FIRST_FIELDS | SUMMARY_FIELDS | LAST_FIELDS))
_OUR_UNIT_COLUMNS: Final = tuple(map(ProfileColumn, FIRST_FIELDS | TRIP_FIELDS | LAST_FIELDS))


class Layout:
    """With no profile, it is our own: every column, our codes, and ISO 8601.

    A table of drill calls says that they are, whatever its profile leaves out.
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
        ours = _OUR_CALL_COLUMNS + tuple(map(ProfileColumn, PARTNER_FIELDS)) * for_partner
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
        """In the profile's codes. A code that its table lacks stays ours."""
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
            case None:
                return ""
            case bool():
                return "yes" if value else "no"
            case Time():
                return self._time_text(column, value)
            case Notes():
                return "\n".join(self._note_line(column, note) for note in value)
            case tuple():
                return " ".join(map(str, value))
        return f"{value:.6f}"

    def date_format(self, column: ProfileColumn) -> str:
        return column.date_format or self.profile.date_format

    def _time_text(self, column: ProfileColumn, at: Instant) -> str:
        date_format = self.date_format(column)
        return written(local(at, self.zone), date_format) if date_format else iso(at, self.zone)

    def _note_line(self, column: ProfileColumn, note: Note) -> str:
        """One line, so that nothing inside a note can pass for the next note."""
        struck = " (struck)" if note.struck else ""
        line = f"{self._time_text(column, note.at)} {note.by}{struck}: {note.text}"
        return _LINE_BREAK.sub(NEW_LINE, line)


def header(column: ProfileColumn) -> str:
    return column.name or column.field


def unit_rows(row: ExportRow) -> Iterator[ExportRow]:
    """A call with no unit has one all the same."""
    return (row._replace(trip=trip) for trip in row.call.assignments or (NO_UNIT,))
