"""The periods in which this center takes a partner's calls, or declines them."""

from collections.abc import Iterable
from typing import Final

from cadfallback.clock import Instant
from cadfallback.errors import Refused
from cadfallback.log.event import StoredInstant
from cadfallback.log.policy import (
    IfRevoked,
    written_by_anyone,
)
from cadfallback.log.records import Record

DIVERSION, OVERFLOW, MISROUTED = CONDITIONS = "diversion", "overflow", "misrouted"
DECLINED: Final = "declined"


class Covering(Record, frozen=True):
    """A time of taking a partner's calls, or of declining them."""

    topic = "covering"
    policy = written_by_anyone("a change in covering for a partner", IfRevoked.KEEP)

    partner: str = ""
    condition: str = ""
    """One of CONDITIONS, or DECLINED."""
    remark: str = ""
    started_at: StoredInstant = 0
    by: str = ""
    ended_at: StoredInstant | None = None

    @property
    def is_declined(self) -> bool:
        return self.condition == DECLINED

    def lasted_ms(self, now: Instant) -> int:
        return max(0, (now if self.ended_at is None else self.ended_at) - self.started_at)


def in_force(spells: Iterable[Covering]) -> dict[str, Covering]:
    """Gives each partner's present covering.

    Of concurrent ones, covering outweighs declining, and then the earliest wins.
    """
    running = (spell for spell in spells if spell.ended_at is None)
    found: dict[str, Covering] = {}
    for spell in sorted(running, key=lambda one: (one.is_declined, one.started_at, one.key)):
        found.setdefault(spell.partner, spell)
    return found


def condition_named(typed: str) -> str:
    """Gives the condition that starts with the typed text, or a blank for a blank."""
    typed = typed.strip().lower()
    found = next((name for name in CONDITIONS if name.startswith(typed)), None)
    if found is None:
        raise Refused(
            "no-such-condition",
            f"'{typed[:20]}' is not a condition. Give one of: {', '.join(CONDITIONS)}.",
        )
    return typed and found
