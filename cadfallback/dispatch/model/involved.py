"""The people, vehicles and agencies of a call.

A person or a vehicle is written as a note that also has these fields. It then alerts, is searched,
struck and passed on as any note is, and an earlier version shows it in words.
"""

import msgspec


class Person(msgspec.Struct, frozen=True, omit_defaults=True):
    role: str
    """`suspect`, `patient`, `victim`, `witness` or `caller`."""
    text: str
    phone: str = ""
    unit: str = ""
    """The unit that has the patient or the prisoner."""
    destination: str = ""
    """The hospital or the jail."""


class Vehicle(msgspec.Struct, frozen=True, omit_defaults=True):
    text: str
    plate: str = ""


class AgencyReport(msgspec.Struct, frozen=True, omit_defaults=True):
    agency: str
    """A discipline, or the name of a mutual-aid agency. Blank if nobody has said whose it is."""
    number: str = ""
    disposition: str = ""
