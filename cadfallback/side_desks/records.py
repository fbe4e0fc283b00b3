"""What the side desks record.

The names of these fields are stored in events: add to them, and rename none.
"""

from collections.abc import Iterable
from typing import Final

from cadfallback.log.event import StoredInstant
from cadfallback.log.policy import (
    Audit,
    IfRevoked,
    Undo,
    written_by_anyone,
)
from cadfallback.log.records import Record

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
    policy = written_by_anyone("a call to a wrecker", IfRevoked.KEEP)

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
    policy = written_by_anyone("an entry in the shift report", IfRevoked.KEEP)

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
        """`B.3`: no other position adds to that count."""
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
        audit=Audit("the block of report numbers from"),
    )

    last: str = ""


class NumberShare(Record, frozen=True):
    """Whose some report numbers are. It outlives its block, and is never taken back.

    Of the shares that hold a number, the one with the greatest turn owns it.
    """

    topic = "number-share"
    policy = written_by_anyone(Undo.NEVER, IfRevoked.HOLD)

    first: str = ""
    last: str = ""
    owner: str = ""
    """A position's key."""
    turn: int = 0


def next_turn(turns: Iterable[int]) -> int:
    """The next count, which puts records in order without a clock."""
    return min(max(turns, default=0) + 1, _LARGEST_TURN)
