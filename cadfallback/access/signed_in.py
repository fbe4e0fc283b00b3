"""What whoever is signed in must be told about their account."""

from typing import NamedTuple

from cadfallback.access.expiry import expired_text, expiry_of
from cadfallback.access.records import CodeKind, codes_to_make, sheets_of
from cadfallback.agency.agency import Agency
from cadfallback.agency.people import EMERGENCY_SUFFIX, EXPIRED_SUFFIX, Role
from cadfallback.clock import date_text, local


class AccountReminder(NamedTuple):
    """What the operator should do when calls allow. Its text is empty if there is nothing."""

    text: str
    must_change_password: bool
    codes_to_print: list[CodeKind]


def account_name(agency: Agency) -> str:
    """Returns the operator's user name, or nothing for someone who used the emergency code."""
    operator = agency.operator
    return "" if operator.endswith(EMERGENCY_SUFFIX) else operator.removesuffix(EXPIRED_SUFFIX)


def restriction_text(agency: Agency) -> str:
    """Says why the operator may only take calls, or nothing if they may do more."""
    if agency.operator.endswith(EXPIRED_SUFFIX):
        return expired_text(agency, account_name(agency))
    why = agency.why_restricted
    return why and f"{why}."


def account_reminder(agency: Agency) -> AccountReminder:
    """Reminds of a password that someone else set, and then an administrator of sealed codes."""
    operator = agency.account(agency.operator)
    must_change = bool(operator and operator.must_change)
    kinds = codes_to_make(agency) if agency.has_role(Role.ADMINISTRATOR) else []
    text = _password_text(agency) if must_change else _sheets_text(agency, kinds)
    return AccountReminder(text, must_change, kinds)


def _sheets_text(agency: Agency, kinds: list[CodeKind]) -> str:
    due = [f"{'a new' if sheets_of(agency, kind) else 'the'} {kind.words}" for kind in kinds]
    return f"So that nobody is ever locked out, print and seal {' and '.join(due)}." if due else ""


def _password_text(agency: Agency) -> str:
    at = expiry_of(agency, agency.operator)
    when = f"before it expires on {date_text(local(at, agency.zone).date())}" if at else "soon"
    return f"Someone else set your password. Choose your own {when}."
