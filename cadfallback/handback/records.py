"""The records of exports, and of who is keying which call into CAD."""

from cadfallback.log.event import StoredInstant
from cadfallback.log.policy import (
    IfRevoked,
    Undo,
    written_by_anyone,
)
from cadfallback.log.records import Record


class Export(Record, frozen=True):
    topic = "export"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD)

    at: StoredInstant = 0
    by: str = ""
    position: str = ""
    format: str = ""
    name: str = ""
    selection: str = ""
    profile: str = ""
    calls: int = 0
    is_copy: bool = False
    """Its calls do not count as sent."""
    manifest_sha256: str = ""


class SentCalls(Record, frozen=True):
    """Many calls to a record: with an event for each, a large export would flood the positions."""

    topic = "sent-calls"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD)

    turn: int = 0
    """One more than any that its writer had, so that no clock decides which came last."""
    marks: bytes = b""
    """For each call, a hash of its id and then a hash of what it said."""
    agency: str = ""
    is_cards: bool = False


class Claim(Record, frozen=True):
    """Someone is keying a call. Its key is the call's id, and then their position and name."""

    topic = "claim"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD)

    by: str = ""
    position: str = ""
    at: StoredInstant | None = None

    @property
    def holder(self) -> str:
        return f"{self.by} at {self.position}"
