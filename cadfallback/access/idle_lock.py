"""When a position's screen locks by itself, and the settings for getting in."""

from typing import Final

from cadfallback.access.notice import NOTICE_CHARACTERS
from cadfallback.access.records import AccessRules, CodeKind, SecureRoom, access_rules, has_unused
from cadfallback.agency.agency import Agency
from cadfallback.agency.operators import KeyFileOwner
from cadfallback.agency.people import Job, Role
from cadfallback.agency.positions import own_position
from cadfallback.errors import Refused
from cadfallback.limits import checked_text

LONGEST_IDLE_MINUTES: Final = 720


def idle_minutes(agency: Agency) -> int | None:
    """Returns the idle time after which this position locks, or None if it never does."""
    rules = access_rules(agency)
    return None if rules.is_demo or is_in_secure_room(agency) else max(1, rules.idle_minutes)


def is_in_secure_room(agency: Agency) -> bool:
    here = own_position(agency)
    return here.job is not Job.CALL_TAKING and agency.entry(SecureRoom, here.key) is not None


def set_access(
    laptop: KeyFileOwner,
    *,
    minutes: int | None = None,
    notice: str | None = None,
    secure_room: bool | None = None,
    lock_until_released: bool | None = None,
) -> None:
    """Changes those of the settings that are given.

    The secure room is this position's, and the rest are every position's.
    """
    agency = laptop.agency
    with agency.log.act():
        agency.require(Role.ADMINISTRATOR, "change the locks or the notice")
        if minutes is not None:
            if not 1 <= minutes <= LONGEST_IDLE_MINUTES:
                raise Refused(
                    "idle-minutes", f"The idle lock takes 1 to {LONGEST_IDLE_MINUTES} minutes."
                )
            agency.save(AccessRules("", idle_minutes=minutes), ["idle_minutes"])
        if notice is not None:
            notice = checked_text("notice", "\n".join(notice.splitlines()), NOTICE_CHARACTERS)
            agency.save(AccessRules("", notice=notice), ["notice"])
        if lock_until_released is not None:
            _set_lock_rule(agency, lock_until_released)
        if secure_room not in (None, is_in_secure_room(agency)):
            _set_secure_room(agency, bool(secure_room))
    laptop.update_key_file()


def _set_lock_rule(agency: Agency, until_released: bool) -> None:
    if until_released and not has_unused(agency, CodeKind.EMERGENCY):
        raise Refused(
            "emergency-code-needed",
            "Make a new emergency code first. Without an unused one, locks that wait for a "
            "release could leave nobody able to take a call.",
        )
    agency.save(AccessRules("", lock_until_released=until_released), ["lock_until_released"])


def _set_secure_room(agency: Agency, is_secure: bool) -> None:
    here = own_position(agency)
    if here.job is Job.CALL_TAKING:
        raise Refused(
            "idle-lock-required", "Only a position that dispatches may turn its idle lock off."
        )
    agency.save(SecureRoom(here.key, removed=not is_secure), ["removed"])
    detail = "off, in a secure room" if is_secure else "on"
    agency.audit("idle-lock", f"{detail}, at {here.code}", drill=False)
