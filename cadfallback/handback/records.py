"""The records of hand-backs, of exports, and of who is keying which call into CAD.

The names of these fields are stored in events: add to them, and rename none.
"""

from enum import StrEnum

from cadfallback.log.event import StoredInstant
from cadfallback.log.policy import Erased, IfRevoked, Undo, written_by_anyone
from cadfallback.log.records import Record


class HandoverKind(StrEnum):
    ENTERED = "entered"
    """Someone keyed it into CAD."""
    MATCHED = "matched"
    """It was found in CAD's own export."""
    WAIVED = "waived"


class Handover(Record, frozen=True):
    """How a call was handed back. Its key is the call's id."""

    topic = "handover"
    policy = written_by_anyone("a call's hand-back", IfRevoked.HOLD, Erased.WITH_CALL)

    way: HandoverKind = HandoverKind.ENTERED
    cad_number: str = ""
    reason: str = ""
    heads: tuple[str, ...] = ()
    """The call's newest events then. Whatever has come since, CAD lacks."""
    by: str = ""
    at: StoredInstant | None = None
    doubt: str = ""
    """Why CAD's own export does not bear the number out."""


class CadNumber(Record, frozen=True):
    """The call that last got a CAD number. The field is in dispute if two got it concurrently."""

    topic = "cad-number"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD, Erased.NEVER)

    call: str = ""


class Export(Record, frozen=True):
    topic = "export"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD, Erased.NEVER)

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
    """The calls that an export held.

    One record has many, since an event for each call would flood the positions.
    """

    topic = "sent-calls"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD, Erased.NEVER)

    turn: int = 0
    """One more than any that its writer had, so that no clock decides which came last."""
    marks: bytes = b""
    """For each call, a hash of its id and then a hash of what it said."""
    agency: str = ""
    is_cards: bool = False


class Claim(Record, frozen=True):
    """A call that someone is keying. Its key is the call's id, and then their position and name."""

    topic = "claim"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD, Erased.NEVER)

    by: str = ""
    position: str = ""
    at: StoredInstant | None = None

    @property
    def holder(self) -> str:
        return f"{self.by} at {self.position}"
