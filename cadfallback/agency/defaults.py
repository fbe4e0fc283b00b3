"""The lists that a new agency starts with, and the standard call types with their search words.

Every entry can be changed in Set-up.
"""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Final, NamedTuple

import msgspec

from cadfallback.agency.entries import (
    CallType,
    CommandAlias,
    Disposition,
    Priority,
    search_words_of,
)
from cadfallback.log.records import Record

_PRIORITIES: Final = {1: "Urgent", 2: "Normal", 3: "Routine"}

_DISPOSITIONS: Final = (
    ("ADVISED", "Advice given, no report"),
    ("ARREST", "Arrest made"),
    ("CANCELED", "Canceled before arrival"),
    ("CITATION", "Citation issued"),
    ("DUPLICATE", "Same as another call"),
    ("EXTINGUISHED", "Fire put out"),
    ("FALSE ALARM", "Alarm with no cause"),
    ("GOA", "Gone on arrival"),
    ("HANDLED", "Handled on scene"),
    ("REFERRED", "Passed to another agency"),
    ("REFUSED", "Patient refused care"),
    ("REPORT", "Report taken"),
    ("TRANSPORTED", "Patient transported"),
    ("UNFOUNDED", "Nothing had happened"),
    ("UTL", "Unable to locate"),
    ("WARNING", "Warning given"),
)

STANDARD_ALIASES: Final = {
    word: CommandAlias(word, command=command, meaning=meaning)
    for words, command, meaning in (
        ("ARR", "AR", "Arrived"),
        ("AV AVAIL", "ON", "Available"),
        ("C CLR CLEAR", "CL", "Clear"),
        ("CMT", "NOTE", "Comment"),
        ("ENR", "ER", "En route"),
        ("OOS", "OUT", "Out of service"),
        ("STG", "STAGE", "Staged"),
        ("TS", "STOP", "Traffic stop"),
        ("TX", "TR", "Transporting"),
    )
    for word in words.split()
}
"""Other CADs' spellings. One is stored only once it is changed or removed."""


def default_entries() -> list[Record]:
    return [
        *(Priority(str(level), name=name) for level, name in _PRIORITIES.items()),
        *(as_first_stored(one.entry) for one in standard_types().values()),
        *(Disposition(code, description=text) for code, text in _DISPOSITIONS),
    ]


class StandardType(NamedTuple):
    entry: CallType
    """The type, with its response, its status check and its search words."""
    split_from: str
    """For a type that older stores lack, the code of the type that stood for it there."""


@cache
def standard_types() -> Mapping[str, StandardType]:
    """Returns the call types that come with the product, by code, the gravest first."""
    tables = msgspec.toml.decode(files(__package__).joinpath("standard_types.toml").read_bytes())
    return {
        code: StandardType(
            msgspec.convert(
                {**table, "key": code, "search_words": search_words_of(table.get("words", ""))},
                CallType,
            ),
            table.get("split_from", ""),
        )
        for code, table in tables.items()
    }


def as_first_stored(entry: CallType) -> CallType:
    """Clears what is left to the defaults, so that a later version's defaults reach it."""
    return msgspec.structs.replace(entry, plan=None, check_minutes=None, search_words=None)
