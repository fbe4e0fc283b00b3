"""Reading from a staff list whether someone still works for the agency."""

import re
from datetime import date
from enum import IntEnum
from typing import Final, NamedTuple

from cadfallback.tables.candidates import is_no_time
from cadfallback.tables.dates import read_written
from cadfallback.tables.field import Field, mostly
from cadfallback.tables.headers import header_words
from cadfallback.tables.mapping import RowReader
from cadfallback.tables.table import Row, quoted
from cadfallback.wording import plain

GONE_WORDS: Final = re.compile(
    r"\b(?:(?:in|not |non ?|de|no longer )(?:active|activated|employed|enabled|current|working)"
    r"|disabled|terminated|termed|separated|retired|retiree|resigned|former|suspended|deleted"
    r"|fired|dismissed|discharged|deceased|died|dead|quit|laid off|furloughed|expired|revoked"
    r"|removed|archived|ex employee)\b"
)
# Every word must be one of these, so that `Active until March` is not taken for `Active`.
_WORKING: Final = re.compile(
    r"(?:(?:active|act|a|enabled|current|employed|employee|working|regular|permanent|reserve"
    r"|(?:full|part) ?time|ft|pt|per diem|probation|probationary|trainee|(?:in )?training"
    r"|contractor|temporary|seasonal|volunteer)\b ?)+"
)
_YES: Final = frozenset({"yes", "y", "true", "1"})
_NO: Final = frozenset({"no", "n", "false", "f", "0"})
# Under Status, T is as likely to be `terminated` as `true`.
_TICKS: Final = frozenset({"t", "x"})
_CHECK_MARKS: Final = ("✓", "✔", "☑")
_NEGATIONS: Final = "inactive|disabled|deactivated|terminated|termed|separated|suspended|retired"
_OTHER_STATUSES: Final = "marital flsa veteran union tax certification cert license cpr emd cjis"
_NOT_EMPLOYMENT: Final = header_words("password pwd pass pin") | header_words(_OTHER_STATUSES)
# What a database puts in a column of dates for none.
_PLACEHOLDER: Final = re.compile(r"\b(?:0001|1753|1899|190[01]|2999|9999)\b")


class Employment(IntEnum):
    """Whether someone still works here. Where columns disagree, the greatest value counts."""

    WORKING = 0
    UNKNOWN = 1
    GONE = 2


class EmploymentStatus(NamedTuple):
    employment: Employment
    doubt: str = ""
    """The cell that could not be understood."""


EMPLOYMENT_FIELDS: Final = (
    Field(
        "active",
        "Active",
        "active|enabled|status|employed|isactive|isenabled *, account|user|employee state, "
        "current employee, current|standing|employment",
        never=f"date directory not non no {_NEGATIONS.replace('|', ' ')} {_OTHER_STATUSES}",
        recognizes=mostly(lambda text: plain(text) == "active" or GONE_WORDS.match(plain(text))),
        gathers=True,
    ),
    Field(
        "inactive",
        "Inactive",
        f"{_NEGATIONS}|resigned|deceased|fired|former|deleted|archived|expired|nonactive *, "
        "not|non|no active|enabled|employed|current *, isinactive|isdisabled|isdeleted|left",
        never="date",
        gathers=True,
    ),
    Field(
        "ended",
        "End date",
        f"{_NEGATIONS}|end|ended|term|termination|separation|resignation|retirement|exit|left"
        "|leaving|departure|death|deceased|expiry|expiration|deactivation date *, "
        "enddate|termdate|terminationdate|termination|separation|expires, last day *, "
        "account expires|expiry|expiration, active|employed|valid until|through|to",
        never=f"password pwd probation shift training eligible {_OTHER_STATUSES}",
        gathers=True,
    ),
    Field("notes", "Notes", "note|comment|remark *", gathers=True),
)
_ON_EMPLOYMENT: Final = frozenset[str]().union(
    *(header_words(word) for one in EMPLOYMENT_FIELDS for word in re.findall(r"\w+", one.headers)),
    header_words("is of on still flag code y n longer employment emp staff operator login job"),
    header_words("position work worker duty hr record person personnel payroll member"),
)


def employment_of(reader: RowReader, row: Row, today: date) -> EmploymentStatus:
    """Reads whether the row's person still works here. Only known words count as working.

    A column that no field has found still raises a doubt if it says `Fired`.
    """
    findings = [EmploymentStatus(Employment.WORKING)]
    for field in EMPLOYMENT_FIELDS:
        cells = reader.columns.cells(row, field.name)
        for column, cell in zip(reader.columns.columns[field.name], cells, strict=True):
            doubt = f"{quoted(cell) if cell else 'A blank'} under {quoted(column)}"
            employment = _read(field.name, column, cell, today)
            if not header_words(column) <= _ON_EMPLOYMENT:
                # `Radio card status` may be about something else, and must disable nobody.
                employment = min(employment, Employment.UNKNOWN)
            findings.append(EmploymentStatus(employment, doubt))
    used = {column for columns in reader.columns.columns.values() for column in columns}
    for column, cell in zip(reader.table.columns, row.cells, strict=False):
        is_unread = column not in used and not header_words(column) & _NOT_EMPLOYMENT
        if is_unread and GONE_WORDS.fullmatch(plain(cell).rstrip("0123456789 ")):
            findings.append(
                EmploymentStatus(Employment.UNKNOWN, f"{quoted(cell)} under {quoted(column)}")
            )
    return max(findings, key=lambda finding: finding.employment)


def _read(field: str, column: str, cell: str, today: date) -> Employment:
    words = "yes" if cell in _CHECK_MARKS else plain(cell)
    if field == "notes":
        return Employment.UNKNOWN if GONE_WORDS.search(words) else Employment.WORKING
    if GONE_WORDS.search(words):
        return Employment.GONE
    if field == "active":
        is_yes = words in _YES or (words in _TICKS and "status" not in header_words(column))
        if is_yes or _WORKING.fullmatch(words):
            return Employment.WORKING
        return Employment.GONE if words in _NO else Employment.UNKNOWN
    if words in _YES | _TICKS:
        return Employment.GONE
    if words in {*_NO, "never", "active", "current", "present"} or is_no_time(cell) or not cell:
        return Employment.WORKING
    return _by_end_date(cell, today)


def _by_end_date(cell: str, today: date) -> Employment:
    """Reads an end date. One that is past only with its day or month first is unknown."""
    if _PLACEHOLDER.search(cell):
        return Employment.WORKING
    written = read_written(cell)
    days = filter(None, (written.month_first, written.day_first) if written else ())
    are_past = {day < today for day in days}
    if len(are_past) != 1:
        return Employment.UNKNOWN
    return Employment.GONE if True in are_past else Employment.WORKING
