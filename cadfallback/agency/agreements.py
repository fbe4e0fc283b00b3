"""Agreements to answer another center's calls, and the dates that they set. Drills share them.

The names of these fields are stored in events: add to them, and rename none.
"""

import re
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import Final, NamedTuple

import msgspec
from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.entries import check_disciplines, list_code
from cadfallback.agency.people import Role
from cadfallback.clock import date_text
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.log.policy import Audit, set_up_by_administrator
from cadfallback.log.records import Record

TRAINING_DAYS: Final = 30
NOTICE_DAYS: Final = 30
"""How long before its date something is listed as due."""

_SHORT_NAME: Final = re.compile(r"\w[\w.&-]{0,11}")
DATE_NAMES: Final = {
    "signed_on": "date signed",
    "renewed_on": "date renewed",
    "review_on": "review date",
    "trained_on": "date of training",
}


class RelayMethod(msgspec.Struct, frozen=True, array_like=True):
    """One way of passing a call back."""

    name: str
    """Radio, administrative line, talk group."""
    address: str = ""
    """Its number or channel."""

    def __str__(self) -> str:
        return f"{self.name} {self.address}".strip()


class Agreement(Record, frozen=True):
    """An agreement with a partner center. Its key is the partner's short name, in capitals."""

    topic = "agreement"
    policy = set_up_by_administrator(Audit("the agreement with"), conflict="the agreement with {}")

    name: str = ""
    lines: tuple[str, ...] = ()
    """The ways in on which its calls are accepted. Empty is all."""
    disciplines: tuple[str, ...] = ()
    types: tuple[str, ...] = ()
    """Accepted whatever their discipline. With neither these nor disciplines, all are."""
    ways: tuple[RelayMethod, ...] = ()
    """In the order in which they are tried."""
    hours: int = 0
    """Past these, the partner should send staff. 0 if none were agreed."""
    signed_on: date | None = None
    renewed_on: date | None = None
    review_on: date | None = None
    """The date of the next review."""
    trained_on: date | None = None

    @property
    def title(self) -> str:
        return self.name or self.key


class AgreementDeadline(NamedTuple):
    """Something that an agreement asks for by a date."""

    agreement: Agreement
    kind: str
    """`renewal`, `review` or `training`."""
    due_on: date | None
    """None where the date that it follows from is not on record."""
    is_overdue: bool

    @property
    def brief(self) -> str:
        if self.due_on is None:
            return "no review date" if self.kind == "review" else "no date signed"
        return f"{self.kind} {'was' if self.is_overdue else 'is'} due {date_text(self.due_on)}"

    @property
    def text(self) -> str:
        return f"Agreement with {self.agreement.title}: {self.brief}"


def agreements_of(agency: Agency) -> list[Agreement]:
    return agency.records.all(Agreement)


def agreement_with(agency: Agency, partner: str) -> Agreement:
    """Returns the agreement, even if removed, or a blank one: old calls still name the partner."""
    return agency.records.get(Agreement, partner) or Agreement(partner)


def partner_meant(agency: Agency, typed: str) -> Agreement | None:
    """Finds an agreement by its short name, or by a start of either name that fits no other."""
    every, wanted = agreements_of(agency), list_code(typed)
    names = [(one, (one.key, list_code(one.name))) for one in every]
    fitting = [one for one, its in names if wanted in its] or [
        one for one, its in names if any(name.startswith(wanted) for name in its)
    ]
    return fitting[0] if wanted and len(fitting) == 1 else None


def deadlines_of(agreement: Agreement, today: date) -> list[AgreementDeadline]:
    """Returns all of an agreement's deadlines that lie ahead or are overdue, however far off."""
    signed, trained = agreement.signed_on, agreement.trained_on
    last = max(filter(None, (signed, agreement.renewed_on)), default=None)
    dates = {"renewal": last and _a_year_after(last), "review": agreement.review_on}
    # Training long before the signing was on an earlier agreement.
    if signed and (trained is None or (signed - trained).days > TRAINING_DAYS):
        dates["training"] = _days_after(signed, TRAINING_DAYS)
    return [
        AgreementDeadline(agreement, kind, day, bool(day and day < today))
        for kind, day in dates.items()
    ]


def deadlines_due(agreements: Iterable[Agreement], today: date) -> list[AgreementDeadline]:
    """Returns the deadlines that are overdue, near or undated, the earliest first."""
    deadlines = (
        deadline for agreement in agreements for deadline in deadlines_of(agreement, today)
    )
    due = (
        one for one in deadlines if one.due_on is None or (one.due_on - today).days <= NOTICE_DAYS
    )
    return sorted(due, key=lambda deadline: deadline.due_on or date.max)


def save_agreement(agency: Agency, agreement: Agreement, *, is_new: bool) -> Agreement:
    require_agreement_editor(agency)
    agreement = _checked(agreement, agency.today)
    with agency.log.act():
        if is_new and agency.entry(Agreement, agreement.key):
            raise Refused(
                "agreement-exists",
                f"There is already an agreement with {agreement.key}. Edit that one.",
            )
        agency.save(agreement)
    return agreement


def change_agreement(agency: Agency, key: str, changes: Mapping[str, object]) -> Agreement:
    """Changes these fields of an agreement and no others. A blank key makes a new agreement."""
    with agency.log.act():
        changed = replace(agreement_with(agency, key), **changes)
        return save_agreement(agency, changed, is_new=not key)


def require_agreement_editor(agency: Agency) -> None:
    agency.require(Role.ADMINISTRATOR, "change an agreement")


def _checked(typed: Agreement, today: date) -> Agreement:
    key = list_code(checked_text("short name", typed.key))
    if not _SHORT_NAME.fullmatch(key):
        raise Refused(
            "bad-partner-name",
            "A partner needs a short name: one word of up to 12 letters, such as PINE.",
        )
    check_disciplines(typed.disciplines)
    for field, label in DATE_NAMES.items():
        if field != "review_on" and (getattr(typed, field) or today) > today:
            raise Refused(
                "date-in-future", f"The {label} is in the future. Leave it blank until then."
            )
    ways = [
        RelayMethod(checked_text("way", w.name), checked_text("number", w.address))
        for w in typed.ways
    ]
    if any(way.address and not way.name for way in ways):
        raise Refused(
            "relay-method-unnamed", "Each way of passing back needs a name, such as Radio."
        )
    types = (list_code(checked_text("call type", code)) for code in typed.types)
    return replace(
        typed,
        key=key,
        removed=False,
        name=checked_text("center's name", typed.name),
        types=tuple(dict.fromkeys(filter(None, types))),
        ways=tuple(dict.fromkeys(way for way in ways if way.name)),
    )


def _a_year_after(day: date) -> date:
    """Returns the same day a year later. February 29 gives March 1."""
    return _days_after(date(min(day.year + 1, date.max.year), day.month, 1), day.day - 1)


def _days_after(day: date, days: int) -> date:
    return day + timedelta(min(days, (date.max - day).days))
