"""An alert, as it is listed."""

from collections.abc import Callable, Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from cadfallback.clock import HOUR_MS, MINUTE_MS, Instant
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.model.call import Call
from cadfallback.wording import roughly


class Severity(StrEnum):
    EMERGENCY = "emergency"
    URGENT = "urgent"
    DUE = "due"
    NOTICE = "notice"
    """It makes no sound."""


class Remedy(NamedTuple):
    label: str
    command: str
    """In the standard dispatch language."""
    question: str = ""
    """If there is one, its answer goes after a semicolon."""
    acknowledges: Call | None = None
    """The call as the alert showed it, if the remedy acknowledges those changes and no others."""


class Alert(NamedTuple):
    kind: str
    key: str
    """Among alerts of its kind. It stays the same while the alert lasts, and its text does not."""
    severity: Severity
    text: str
    since: Instant | None = None
    calls: Sequence[Call] = ()
    units: Sequence[str] = ()
    remedies: Sequence[Remedy] = ()
    tag: str = ""
    """A word or two, for the row of its unit, or else of its call."""
    section: str = ""
    """The section of Plans in which it is handled, if it is."""
    is_real: bool = False
    """It is on a drill board, about real work. It comes first, and sounds with the tones off."""
    priority: int = 0
    """Of a call that this board does not have."""


AlertFinder = Callable[[Board, Instant], Iterable[Alert]]


def time_since(since: Instant | None, now: Instant) -> str:
    """Words the time that has passed, as `31 min`.

    It is never rounded up to a limit that has not been reached.
    """
    if since is None or since - now > MINUTE_MS:
        return "an unknown time"
    passed = max(0, now - since)
    return f"{passed // MINUTE_MS} min" if MINUTE_MS <= passed < 2 * HOUR_MS else roughly(passed)
