"""How another system wants our calls: its columns, its codes and its way of writing a time.

The names of these fields are stored in events: add to them, and rename none.
"""

from typing import Final, NamedTuple, TypeAlias

from cadfallback.agency.agency import Agency
from cadfallback.errors import Refused
from cadfallback.log.policy import Audit, AuditKind, set_up_by_administrator
from cadfallback.log.records import Record

Codes: TypeAlias = tuple[tuple[str, str], ...]
"""Pairs of our code and theirs."""

CODE_TABLES: Final = {
    "types": "Call types",
    "dispositions": "Dispositions",
    "priorities": "Priorities",
    "units": "Units",
    "ways_in": "Ways in",
}


class ProfileColumn(NamedTuple):
    field: str
    name: str = ""
    """Blank leaves it ours."""
    date_format: str = ""
    """In place of the profile's, for a system that takes the date and the time in two columns."""


class Profile(Record, frozen=True):
    """How one other system wants our calls. Its key is its name, in capitals."""

    topic = "profile"
    policy = set_up_by_administrator(
        Audit("export profile", AuditKind.SETTING), conflict="profile {}"
    )

    name: str = ""
    columns: tuple[ProfileColumn, ...] = ()
    date_format: str = ""
    """Such as `MM/DD/YYYY HH:MM:SS`. Blank is ISO 8601."""
    timezone: str = ""
    """Blank is the agency's."""
    types: Codes = ()
    dispositions: Codes = ()
    priorities: Codes = ()
    units: Codes = ()
    ways_in: Codes = ()


class ExportSettings(Record, frozen=True):
    """The settings of the exports. There is one such record, with an empty key."""

    topic = "export-settings"
    policy = set_up_by_administrator(
        Audit("the export settings", AuditKind.SETTING, named_by=""), conflict="the exports"
    )

    keying_profile: str = ""
    """The key of the profile that the catch-up queue follows."""
    domain: str = ""
    """Names the agency in an EIDO. The rest are for EIDO too."""
    country: str = "US"
    state: str = ""
    common_types: Codes = ()
    """Only those that the agency has chosen, and likewise the next two."""
    common_dispositions: Codes = ()
    common_resources: Codes = ()


def export_settings(agency: Agency) -> ExportSettings:
    return agency.records.get(ExportSettings, "") or ExportSettings("")


def profile_key(name: str) -> str:
    return " ".join(name.upper().split())


def profile_named(agency: Agency, name: str) -> Profile:
    if profile := agency.entry(Profile, profile_key(name)):
        return profile
    saved = ", ".join(one.name for one in agency.records.all(Profile))
    advice = f"Give one of: {saved}." if saved else "Make one under Hand-back, Profiles."
    raise Refused("no-such-profile", f"There is no profile “{name[:40]}”. {advice}")
