"""The record of a declaration or a move.

The names of these fields are stored in events: add to them, and rename none.
"""

from cadfallback.log.event import StoredInstant
from cadfallback.log.policy import Erased, IfRevoked, written_by_anyone
from cadfallback.log.records import Record


class Decision(Record, frozen=True):
    """A declaration, or a move. Each is a record of its own, so concurrent ones all count."""

    topic = "decision"
    policy = written_by_anyone("a declaration or a move", IfRevoked.HOLD, Erased.NEVER)

    activation: str = ""
    is_move: bool = False
    cause: str = ""
    """For a move, a remark, such as who went."""
    site: str = ""
    authorized_by: str = ""
    """Blank where whoever was on duty decided."""
    at: StoredInstant = 0
    by: str = ""
    turn: int = 0
    """One more than the last, so that no clock decides where the center is."""

    @property
    def what(self) -> str:
        if self.is_move:
            return f"Moved to {self.site}" + (f": {self.cause}" if self.cause else "")
        return f"Declared: {self.cause}" + (f", at {self.site}" if self.site else "")

    @property
    def authority(self) -> str:
        return self.authorized_by or f"{self.by}, on duty"
