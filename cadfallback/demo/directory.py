"""Whom the demo town would call, how far its recall has got, and its plan."""

from datetime import timedelta
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.commands.interpreter import carry_out_standard
from cadfallback.directory.documents import DocumentContent, add_document
from cadfallback.directory.editing import save_contact
from cadfallback.directory.records import CHAIN, STAFF, Contact
from cadfallback.dispatch.context import Context

_EOC: Final = "Exampleton EOC"
# By kind: the name, the title, the organization, and the ends of the numbers.
_CONTACTS: Final = {
    CHAIN: (
        ("Morgan Example", "911 Director", "", {"office": 10, "cell": 11}),
        ("Casey Placeholder", "Deputy Director", "", {"office": 12, "cell": 13}),
        ("Jordan Notreal", "County Manager", "", {"office": 14, "home": 15}),
    ),
    STAFF: (
        ("Avery Sample", "Shift supervisor", "", {"cell": 20, "home": 21}),
        ("Blake Madeup", "Telecommunicator", "", {"cell": 22}),
        ("Drew Fictional", "Telecommunicator", "", {"cell": 23, "home": 24}),
        ("Emery Pretend", "Telecommunicator", "", {"cell": 25}),
        ("Finley Invented", "Telecommunicator", "", {"cell": 26}),
        ("Harper Imaginary", "Call-taker", "", {"cell": 27}),
        ("Quinn Storybook", "IT", "", {"office": 28, "cell": 29}),
    ),
    "carrier": (("Pretend Telephone", "Phone carrier", "", {"office": 30, "emergency": 31}),),
    "vendor": (
        ("Madeup Electric", "Electrician", "", {"office": 32, "emergency": 33}),
        ("Reese Fable", "Radio technician", "Sample Radio", {"cell": 34}),
        ("Imaginary Software", "CAD support", "", {"emergency": 35}),
    ),
    "partner": (("Sample County 911", "", "", {"office": 36, "emergency": 37}),),
    "agency": (
        ("Police watch desk", "Watch commander", "", {"office": 40, "cell": 41}),
        ("State 911 board", "", "", {"office": 42, "emergency": 43}),
        ("Fictional State Highways", "Roads and signals", "", {"emergency": 44}),
        ("Neverland Railroad", "Crossings", "", {"emergency": 45}),
        ("Example Gas and Light", "Utility", "", {"emergency": 46}),
    ),
    "eoc": (
        ("Dispatch table", "", _EOC, {"phone": 50}),
        ("Operations desk", "", _EOC, {"phone": 51}),
        ("Dispatch table", "", "Alternate EOC", {"phone": 52}),
    ),
}
_COMMANDS: Final = (
    (17, "RECALL Avery; coming; site=Primary center; eta=+10"),
    (16, "RECALL Blake; no answer"),
    (15, "RECALL Drew; coming; site=Backup center; eta=+45"),
    (14, "RECALL Emery; cannot come; Out of town"),
    (13, "TRIED Imaginary Software; message; Asked for a call back"),
    (4, "RECALL Avery; arrived"),
)
_PLAN: Final = """\
EXAMPLETON 911: BACKUP CENTER PLAN (fictional)

1. Where it is
The backup center is in the basement of Fire Station 2. The shift supervisor holds its key.

2. Who decides
The 911 Director, then the Deputy Director, then the County Manager. If none of them answers, the \
person on duty decides.

3. What to take
The laptops and their chargers, two portable radios with spare batteries, and the blank cards.

4. On arrival
Start the phones and the radio. Have Pretend Telephone switch the lines only once someone is seated.
"""
_REVIEW_DAYS: Final = 140


def add_demo_directory(agency: Agency) -> None:
    with agency.log.transaction():
        for kind, people in _CONTACTS.items():
            for turn, (name, title, organization, ends) in enumerate(people, 1):
                order = turn if kind in (CHAIN, STAFF) else 0
                numbers = {field: f"(555) 555-01{end}" for field, end in ends.items()}
                contact = Contact("", name=name, kind=kind, title=title, organization=organization)
                save_contact(agency, replace(contact, order=order, **numbers))
    review_on = agency.today + timedelta(_REVIEW_DAYS)
    add_document(
        agency, "Backup center plan", DocumentContent(_PLAN.encode(), False), review_on=review_on
    )


def begin_demo_recall(context: Context) -> None:
    for minutes, command in _COMMANDS:
        carry_out_standard(context, f"@-{minutes} {command}")
