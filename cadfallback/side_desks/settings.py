"""The side desks' lists and numbers. The defaults are not stored, so every agency has them."""

import re
from collections.abc import Mapping
from datetime import time
from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.agency.editing import change_rules
from cadfallback.errors import Refused
from cadfallback.log.policy import (
    Audit,
    AuditKind,
    set_up_by_administrator,
)
from cadfallback.log.records import Record

_TIME: Final = re.compile(r"([01]?\d|2[0-3]):?([0-5]\d)", re.ASCII)


class SideDeskRules(Record, frozen=True):
    """There is one, with an empty key."""

    topic = "desk-rules"
    policy = set_up_by_administrator(
        Audit("the side desks' settings", AuditKind.SETTING, named_by=""), conflict="the side desks"
    )

    conditions: tuple[str, ...] = (
        "It is not in progress",
        "Nobody is injured",
        "Nobody is in danger",
        "No suspect is there, and none is described",
        "There is no other witness",
        "There is no obvious evidence",
        "The caller is 16 or older",
        "The caller agrees to report by telephone",
        "An officer at the scene would not help",
    )
    """All must hold for a telephone report."""
    telephone_types: tuple[str, ...] = (
        *("HARASSMENT", "LARCENY", "VANDALISM", "INFORMATION", "WONT PROSECUTE"),
        *("FORGERY", "FRAUD", "FOUND PROPERTY", "IDENTITY THEFT"),
    )
    barred_words: tuple[str, ...] = ("DOMESTIC",)
    """No supervisor can allow a type that has one of these in its code or its description."""
    call_back_minutes: int = 60
    shift_changes: tuple[str, ...] = ("07:00", "15:00", "23:00")
    report_disposition: str = "REPORT"
    tow_reasons: tuple[str, ...] = ("Owner's request", "Already on scene")
    cab_companies: tuple[str, ...] = ()
    other_centers: tuple[str, ...] = ()
    referrals: tuple[str, ...] = ()
    transfer_disposition: str = "TRANSFERRED"
    referral_disposition: str = "REFERRED"
    few_numbers: int = 10
    """A position with no more report numbers than this is warned."""

    @property
    def shift_change_times(self) -> list[time]:
        found = filter(None, map(_TIME.fullmatch, self.shift_changes))
        return [time(int(one[1]), int(one[2])) for one in found] or [time()]


class Wrecker(Record, frozen=True):
    """A company in the rotation. Its key is its name, in capitals."""

    topic = "wrecker"
    policy = set_up_by_administrator(Audit("wrecker company"), conflict="wrecker {}")

    phone: str = ""
    remark: str = ""


def desk_rules(agency: Agency) -> SideDeskRules:
    return agency.records.get(SideDeskRules, "") or SideDeskRules("")


def check_desk_rules(rules: SideDeskRules) -> None:
    for text in rules.shift_changes or [""]:
        if not _TIME.fullmatch(text):
            raise Refused(
                "not-a-time",
                f"“{text[:20]}” is not a time. Give a shift change on each line: 07:00",
            )
    if not (rules.report_disposition and rules.transfer_disposition and rules.referral_disposition):
        raise Refused(
            "disposition-needed", "A call does not close without a disposition. Fill in each one."
        )


def change_desk_rules(agency: Agency, changes: Mapping[str, object]) -> None:
    change_rules(agency, SideDeskRules, changes, check_desk_rules)
