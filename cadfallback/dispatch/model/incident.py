"""What a large incident has beside its card: its alarms, and who has been accounted for."""

from typing import Final

import msgspec

from cadfallback.clock import Instant

HIGHEST_ALARM: Final = 9

NO_ANSWER: Final = "no-answer"
TIMER_STOPPED: Final = "timer-stopped"
"""What a PAR mark is `about` when it accounts for nobody. Any other is about its roll's number."""


class Alarm(msgspec.Struct, frozen=True, array_like=True):
    """A level above the first, whose further response nobody has called off."""

    level: int
    at: Instant
    position: str
    sent_before: tuple[str, ...]
    """The ids of the trips that began before it, which are no part of its response."""


class Roll(msgspec.Struct, frozen=True, array_like=True):
    """One PAR, which may be answered unit by unit."""

    number: int
    last_at: Instant
    answered: tuple[str, ...]
    awaited: tuple[str, ...]
    """The ids of the trips that had begun by its last answer, and whose unit has not given one."""


class Incident(msgspec.Struct, frozen=True, omit_defaults=True):
    alarms: tuple[Alarm, ...] = ()
    timed_since: Instant | None = None
    """When the PAR timer started, while it runs."""
    roll: Roll | None = None
    """The latest."""
    accounted_at: dict[str, Instant] = {}
    """When each unit last answered a PAR."""
    unanswered_at: dict[str, Instant] = {}
    """When each unit failed to answer one, if it has not been accounted for since."""


def alarm_text(level: int) -> str:
    """Gives `2nd alarm`, or a blank for a call that has no level."""
    ending = {1: "st", 2: "nd", 3: "rd"}.get(level, "th")
    return f"{level}{ending} alarm" if level > 0 else ""
