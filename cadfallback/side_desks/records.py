"""What the side desks record, and their settings.

The names of these fields are stored in events: add to them, and rename none.
"""

from collections.abc import Iterable, Mapping
from datetime import time
from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.agency.editing import change_rules
from cadfallback.errors import Refused
from cadfallback.log.event import StoredInstant
from cadfallback.log.policy import (
    Audit,
    AuditKind,
    Erased,
    IfRevoked,
    Undo,
    set_up_by_administrator,
    written_by_anyone,
)
from cadfallback.log.records import Record
from cadfallback.typed_times import typed_clock

LOG_KINDS: Final = {
    "fault": "Equipment fault",
    "alarm": "Alarm",
    "action": "Action",
    "wireless": "Wireless, no location",
}
NO_SHIFT: Final = -1
_LARGEST_TURN: Final = 1 << 53


class Tow(Record, frozen=True):
    topic = "tow"
    policy = written_by_anyone("a call to a wrecker", IfRevoked.KEEP, Erased.NEVER)

    company: str = ""
    call: str = ""
    at: StoredInstant | None = None
    turn: int = 0
    reason: str = ""
    """Why it was out of turn. With none, it used up the company's turn."""
    failure: str = ""
    """Why the company is not coming."""


class LogEntry(Record, frozen=True):
    topic = "shift-log"
    policy = written_by_anyone("an entry in the shift report", IfRevoked.KEEP, erased="at")

    position: str = ""
    counter: int = 0
    kind: str = "action"
    text: str = ""
    ticket: str = ""
    phone: str = ""
    at: StoredInstant | None = None
    by: str = ""
    shift: int = NO_SHIFT
    """The turn of the shift that its writer was in."""

    @property
    def number(self) -> str:
        """Gives its number, such as `B.3`. No other position adds to that count."""
        return f"{self.position}.{self.counter}"

    @property
    def kind_text(self) -> str:
        return LOG_KINDS.get(self.kind, self.kind)

    @property
    def summary(self) -> str:
        return ", ".join(filter(None, (self.phone, self.text)))


class NumberBlock(Record, frozen=True):
    """Report numbers that may be issued. Its key is the first of them."""

    topic = "number-block"
    policy = written_by_anyone(
        "a block of report numbers, or its withdrawal",
        IfRevoked.HOLD,
        Erased.NEVER,
        audit=Audit("the block of report numbers from"),
    )

    last: str = ""


class NumberShare(Record, frozen=True):
    """A range of report numbers and its owner. It outlives its block, and is never taken back.

    Of the shares that hold a number, the one with the greatest turn owns it.
    """

    topic = "number-share"
    policy = written_by_anyone(Undo.NEVER, IfRevoked.HOLD, Erased.NEVER)

    first: str = ""
    last: str = ""
    owner: str = ""
    """A position's key."""
    turn: int = 0


class SideDeskRules(Record, frozen=True):
    """The side desks' lists and numbers. There is one, with an empty key.

    The defaults are not stored, so every agency has them.
    """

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
        return list(filter(None, map(typed_clock, self.shift_changes))) or [time()]


class Wrecker(Record, frozen=True):
    """A company in the rotation. Its key is its name, in capitals."""

    topic = "wrecker"
    policy = set_up_by_administrator(Audit("wrecker company"), conflict="wrecker {}")

    phone: str = ""
    remark: str = ""


def next_turn(turns: Iterable[int]) -> int:
    """Gives the next value of a counter that puts records in order without a clock."""
    return min(max(turns, default=0) + 1, _LARGEST_TURN)


def desk_rules(agency: Agency) -> SideDeskRules:
    return agency.records.get(SideDeskRules, "") or SideDeskRules("")


def check_desk_rules(rules: SideDeskRules) -> None:
    for text in rules.shift_changes or [""]:
        if typed_clock(text) is None:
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
