"""The lists that a new agency starts with. Every entry can be changed in Set-up."""

from typing import Final

from cadfallback.agency.entries import Disposition, Priority
from cadfallback.agency.standard_types import as_first_stored, standard_types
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


def default_entries() -> list[Record]:
    return [
        *(Priority(str(level), name=name) for level, name in _PRIORITIES.items()),
        *(as_first_stored(one.entry) for one in standard_types().values()),
        *(Disposition(code, description=text) for code, text in _DISPOSITIONS),
    ]
