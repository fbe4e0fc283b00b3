"""What a drill records about itself. All of it is among the drill records.

The names of these fields are stored in events: add to them, and rename none.
"""

from enum import StrEnum
from typing import Final

from cadfallback.log.event import StoredInstant
from cadfallback.log.policy import Erased, IfRevoked, Undo, written_by_anyone
from cadfallback.log.records import Record

DRILL_KINDS: Final = {
    "desk": "Desk drill",
    "backup": "Test of the backup center",
    "load": "Full load for a shift",
    "full": "Full activation",
}
"""Each kind of drill does all that those before it do."""


class DrillNamed(Record, frozen=True):
    """A drill's name and kind. Its key is that of the activation that has its start and end."""

    topic = "drill"
    policy = written_by_anyone(Undo.NEVER, IfRevoked.HOLD, Erased.NEVER)

    name: str = ""
    kind: str = "desk"
    shift: str = ""
    by: str = ""
    position: str = ""
    ended_where: str = ""
    """The position that ended it. Its window stays with the drill, and the others leave."""


class DrillLeft(Record, frozen=True):
    """An order for every position to leave the drill records for a real outage."""

    topic = "drill-left"
    policy = written_by_anyone(Undo.NEVER, IfRevoked.HOLD, Erased.NEVER)

    activation: str = ""
    """The key of the real outage's activation."""
    drill: str = ""
    """The key of the drill that it cut short, if any was on."""
    at: StoredInstant = 0
    by: str = ""
    position: str = ""


class MadeReal(Record, frozen=True):
    """A drill's call that was moved to the real records. Its key is the drill call's id."""

    topic = "made-real"
    policy = written_by_anyone(Undo.NEVER, IfRevoked.KEEP, Erased.NEVER)

    call: str = ""
    """Its id among the real calls."""
    heads: tuple[str, ...] = ()
    """The drill call's newest events then. Whatever is added after them is in doubt again."""


class NotReal(Record, frozen=True):
    """Someone's word that a call typed in a drill was made up. Its key is the call's id."""

    topic = "not-real"
    policy = written_by_anyone(
        "saying that a drill's call is not real", IfRevoked.HOLD, Erased.NEVER
    )

    by: str = ""


class Attendance(Record, frozen=True):
    """A person at a drill. Its key is the drill's, a dot, and the name in lower case."""

    topic = "attendance"
    policy = written_by_anyone("who took part in a drill", IfRevoked.HOLD, Erased.NEVER)

    name: str = ""


class FeedState(StrEnum):
    RUNNING = "running"
    PAUSED = "paused"
    STOPPED = "stopped"


class DrillFeed(Record, frozen=True):
    """A drill's feed of calls, under the drill's key. One window feeds, and any may pause it."""

    topic = "drill-feed"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD, Erased.NEVER)

    run: str = ""
    """Tells the window that feeds from one whose feed has been replaced."""
    position: str = ""
    source: str = ""
    state: FeedState = FeedState.STOPPED


class Caller(Record, frozen=True):
    """A script for a trainee to key in. Its key is the drill's, a dot, and an id."""

    topic = "drill-caller"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD, Erased.NEVER)

    name: str = ""
    phone: str = ""
    location: str = ""
    story: str = ""
    rang_at: StoredInstant = 0
    answered_at: StoredInstant | None = None
    answered_by: str = ""
    position: str = ""
    has_hung_up: bool = False
