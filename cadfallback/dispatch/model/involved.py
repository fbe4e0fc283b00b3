"""The people, vehicles and agencies of a call.

A person or a vehicle is written as a note that also has these fields. It then alerts, is searched,
struck and passed on as any note is, and an earlier version shows it in words.
"""

from collections import Counter
from collections.abc import Iterable
from typing import Final

import msgspec

from cadfallback.agency.entries import DISCIPLINES
from cadfallback.dispatch.model.plate_words import plate_in
from cadfallback.wording import capitalized

PATIENT: Final = "patient"
CALLER: Final = "caller"
ROLES: Final = ("suspect", PATIENT, "victim", "witness", CALLER, "other")
VEHICLE: Final = "vehicle"
MANY_PATIENTS: Final = 3
"""From this many on, they are counted."""

_BY_NEED: Final = ("suspect", PATIENT, VEHICLE, "victim", "other", "witness", "", CALLER)
"""The blank stands for the agencies' reports."""


class Person(msgspec.Struct, frozen=True, omit_defaults=True):
    role: str
    """One of ROLES. As text, so that one from a newer version is still read."""
    text: str
    """The description, as typed."""
    phone: str = ""
    unit: str = ""
    """The unit that has the patient or the prisoner."""
    destination: str = ""
    """The hospital or the jail. Where no note gives one, it is where the unit took them."""
    key: str = ""
    """The same on every note about this person, and on a merge's copies."""
    number: int = 1
    """Among the call's people of that role. It stays when an earlier one is struck."""
    run: int = 0
    """How many runs the unit had ended on the call before it had this person."""

    @property
    def label(self) -> str:
        """Gives `Patient 2`, which is also how a command names the person."""
        return f"{capitalized(self.role)} {self.number}"

    @property
    def is_waiting(self) -> bool:
        """Whether it is a patient who has no medic, and has gone nowhere."""
        return self.role == PATIENT and not (self.unit or self.destination)

    @property
    def details(self) -> str:
        """Gives all that is known: `adult male, burns, with M05, to County General`."""
        phone = "" if self.phone in self.text else self.phone
        unit = self.unit and f"with {self.unit}"
        destination = self.destination and f"to {self.destination}"
        return ", ".join(filter(None, (self.text, phone, unit, destination)))

    @property
    def words(self) -> str:
        return f"{self.label}: {self.details}"


class Vehicle(msgspec.Struct, frozen=True, omit_defaults=True):
    text: str
    """The description, as typed. Blank for a plate that was only put on the card."""
    plate: str = ""
    key: str = ""
    """As a person's. Blank for a plate that was only put on the card."""
    number: int = 1

    @property
    def role(self) -> str:
        return VEHICLE

    @property
    def label(self) -> str:
        return f"Vehicle {self.number}"

    @property
    def details(self) -> str:
        if self.plate and bare(self.plate) != bare(plate_in(self.text)):
            return ", ".join(filter(None, (self.text, f"plate {self.plate}")))
        return self.text

    @property
    def words(self) -> str:
        return f"{self.label}: {self.details}"


class AgencyReport(msgspec.Struct, frozen=True, omit_defaults=True):
    """An agency with two numbers has two of these, and one with no number can have one."""

    agency: str
    """A discipline, or the name of a mutual-aid agency. Blank if nobody has said whose it is."""
    number: str = ""
    disposition: str = ""

    @property
    def label(self) -> str:
        return agency_label(self.agency) or "Report"

    @property
    def details(self) -> str:
        number = f"report {self.number}" if self.agency and self.number else self.number
        return ", ".join(filter(None, (number, self.disposition)))

    @property
    def words(self) -> str:
        """Gives `Police: report 26-0412, ARREST`, or `Report: 26-0412`."""
        return f"{self.label}: {self.details}"


Involved = Person | Vehicle | AgencyReport


def in_order_of_need(entries: Iterable[Involved]) -> list[Involved]:
    """Puts first what responders need, for where there is no room for them all."""
    ranks = {role: rank for rank, role in enumerate(_BY_NEED)}

    def need(entry: Involved) -> tuple[int, bool, bool]:
        rank = ranks.get(getattr(entry, "role", ""), len(ranks))
        if isinstance(entry, Person) and entry.role == PATIENT:
            return rank, bool(entry.destination), bool(entry.unit)
        return rank, False, False

    return sorted(entries, key=need)


def patient_count(entries: Iterable[Involved]) -> tuple[str, str] | None:
    """Gives `16 patients` and `5 waiting · 4 County General`, unless there are only a few."""
    patients = [one for one in entries if isinstance(one, Person) and one.role == PATIENT]
    if len(patients) < MANY_PATIENTS:
        return None
    gone = [one.destination for one in patients if one.destination]
    spelled = {place.casefold(): place for place in reversed(gone)}
    waiting = sum(one.is_waiting for one in patients)
    counts = [
        ("waiting", waiting),
        ("with a medic", len(patients) - len(gone) - waiting),
        *Counter(spelled[place.casefold()] for place in gone).most_common(),
    ]
    return f"{len(patients)} patients", " · ".join(f"{n} {where}" for where, n in counts if n)


def agency_label(agency: str) -> str:
    return DISCIPLINES.get(agency, agency)


def bare(text: str) -> str:
    """Gives a plate or a report number as it is compared: spacing, dashes and case do not count."""
    return "".join(filter(str.isalnum, text)).upper() or text
