"""When a one-time password stops working."""

from typing import Final, NamedTuple

from cadfallback.access.records import CodeKind, sheets_of
from cadfallback.agency.agency import Agency
from cadfallback.agency.passwords import ONE_TIME_DAYS
from cadfallback.agency.people import EXPIRED_SUFFIX, Operator, Role
from cadfallback.clock import DAY_MS, LATEST, Instant, date_text, local
from cadfallback.log.event import Subject
from cadfallback.log.history import value_set

_LIFE_MS: Final = ONE_TIME_DAYS * DAY_MS
_RECENT_EVENTS: Final = 100
_GRACE_FACT: Final = "one-time-grace-began"


class _Period(NamedTuple):
    set_at: Instant
    expires_at: Instant


def expiry_of(agency: Agency, user: str) -> Instant | None:
    """Returns when the account's one-time password stops working, or None if it does not."""
    period = _binding_period(agency, user)
    return period.expires_at if period else None


def has_expired(agency: Agency, user: str) -> bool:
    """Says whether the account's one-time password has expired.

    On a clock that has fallen behind, the log's newest entries tell the time.
    """
    if (period := _binding_period(agency, user)) is None:
        return False
    now = agency.log.now()
    if now < period.set_at - DAY_MS:
        now = max(event.at for event in agency.log.journal.latest(_RECENT_EVENTS))
    # A date far ahead of everything else came from a wrong clock, and must not last until then.
    return not period.set_at - _LIFE_MS < now < period.expires_at


def begin_grace(agency: Agency) -> None:
    """Starts the time of passwords that were handed out with no limit, unless it has started.

    Staff and scripts may be relying on them. An administrator's has no such grace.
    """
    if not agency.log.fact(_GRACE_FACT) and any(map(_has_grace, agency.accounts())):
        agency.log.set_fact(_GRACE_FACT, agency.log.now())


def name_to_work_under(agency: Agency, user: str) -> str:
    """Returns the user name, with a suffix that restricts them if their password expired."""
    return user + EXPIRED_SUFFIX if has_expired(agency, user) else user


def expired_text(agency: Agency, user: str) -> str:
    """Tells someone that their password expired. It gives the dates, so a wrong clock shows."""
    if (period := _period(agency, user)) is None:
        return f"The password of {user} has been changed since. Sign in with the new one."
    span = " to ".join(date_text(local(at, agency.zone).date()) for at in period)
    return (
        f"The one-time password of {user} has expired. It was good from {span}, and this laptop's "
        f"date is {date_text(agency.today)}. An administrator resets it."
    )


def _binding_period(agency: Agency, user: str) -> _Period | None:
    """Returns the period that is enforced, if any.

    There is none for the last way to administer the agency, whose expiry would lose the records.
    """
    own = _period(agency, user)
    if not own or agency.role_of(user) is not Role.ADMINISTRATOR:
        return own
    administrators = (u for u in agency.credentials() if agency.role_of(u) is Role.ADMINISTRATOR)
    periods = (_period(agency, one) for one in administrators)
    is_last = all(period and period.expires_at <= own.expires_at for period in periods)
    return None if is_last and not sheets_of(agency, CodeKind.RECOVERY) else own


def _period(agency: Agency, user: str) -> _Period | None:
    """Returns the life of a password that someone else set, from the event that set it."""
    operator = agency.account(user)
    if operator is None or operator.disabled or not (operator.must_change and operator.credential):
        return None
    history = agency.log.journal.history(Subject(False, Operator.topic, user))
    # Resolving a conflict or changing a role may write a password again, and it is no newer.
    field = operator.credential_field
    credential = value_set(history.setters()[field][-1], field)
    first = next(
        event
        for event in history.events
        if credential in (value_set(event, "credential"), value_set(event, "viewer_credential"))
    )
    start = max(first.at, _grace_began(agency)) if _has_grace(operator) else first.at
    return None if first.by == user else _Period(first.at, min(start + _LIFE_MS, LATEST))


def _has_grace(operator: Operator) -> bool:
    is_unlimited = operator.must_change and not operator.time_limit
    return is_unlimited and operator.role is not Role.ADMINISTRATOR


def _grace_began(agency: Agency) -> Instant:
    return int(agency.log.fact(_GRACE_FACT) or agency.log.now())
