"""Reading which person, vehicle or report number a command means."""

import re
from typing import Final, NamedTuple

from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.involved import (
    CALLER,
    PATIENT,
    ROLES,
    VEHICLE,
    AgencyReport,
    Involved,
    Vehicle,
    bare,
)
from cadfallback.errors import Refused
from cadfallback.wording import listed, plain, shortened

_SPELLINGS: Final = {
    **{role[:length]: role for role in ROLES for length in range(3, len(role) + 1)},
    "suspects": "suspect",
    "patients": PATIENT,
    "victims": "victim",
    "witnesses": "witness",
    "pt": PATIENT,
    "rp": CALLER,
    "complainant": CALLER,
    "veh": VEHICLE,
    VEHICLE: VEHICLE,
}
# In `patient 2 years old` the number is part of the description.
_ROLE: Final = re.compile(
    r"\s*(?:(?:further|another)\s+)?([a-z]+)(?:\s*#?([1-9][0-9]{0,2})\s*(?=[;:]|$)|\b)[\s;:,]*",
    re.IGNORECASE,
)
_MOST_OFFERED: Final = 4


class Named(NamedTuple):
    role: str
    """Blank if the text starts with none."""
    number: int
    """0 if none was given."""
    rest: str


def role_in(typed: str) -> Named:
    """Reads `patient 2; the rest`, or `suspect the rest`."""
    found = _ROLE.match(typed)
    if found is None or (role := _SPELLINGS.get(found[1].lower())) is None:
        return Named("", 0, typed)
    return Named(role, int(found[2] or 0), typed[found.end() :])


def entry_meant(call: Call, typed: str) -> Involved:
    """Finds `suspect 2`, `vehicle`, a plate, a report number or `fire`, if only one fits."""
    entries: list[Involved] = [*call.people, *call.vehicles]
    entries += [report for report in call.all_reports if report.number]
    fitting = [entry for entry in entries if _fits(entry, typed)]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        raise which_one(call, fitting)
    known = f"It has {_offered(entries)}." if entries else "It has no people, vehicles or numbers."
    raise Refused("no-such-entry", f"{call.short_number} has no '{typed.strip()[:40]}'. {known}")


def which_one(call: Call, fitting: list[Involved]) -> Refused:
    return Refused("which-entry", f"Which one? {call.short_number} has {_offered(fitting)}.")


def name_of(entry: Involved) -> str:
    """Gives the words by which a command names it."""
    return f"report {entry.number}" if isinstance(entry, AgencyReport) else entry.label.lower()


def _fits(entry: Involved, typed: str) -> bool:
    if isinstance(entry, AgencyReport):
        number, whose = entry.number, entry.agency
        names = (number, f"report {number}", "report", whose, whose and f"{whose} report")
    elif (named := role_in(typed)).role and not named.rest:
        return named.role == entry.role and named.number in (0, entry.number)
    elif isinstance(entry, Vehicle) and entry.plate:
        names = (entry.plate, f"plate {entry.plate}", "plate", "", "")
    else:
        return False
    return bool(plain(typed)) and bare(typed) in map(bare, names)


def _offered(entries: list[Involved]) -> str:
    names = [
        name_of(entry)
        + ("" if isinstance(entry, AgencyReport) else f" ({shortened(entry.details, 30)})")
        for entry in entries[:_MOST_OFFERED]
    ]
    more = len(entries) - len(names)
    return listed([*names, f"{more} more"] if more else names)
