"""One line of the audit trail."""

from typing import NamedTuple

from cadfallback.clock import Instant
from cadfallback.log.policy import AuditKind


class AuditEntry(NamedTuple):
    id: str
    at: Instant
    """By the clock of the position that made it."""
    operator: str
    position: str
    kind: AuditKind
    text: str
    is_drill: bool
    is_held: bool
    """It is kept, and does not count unless an administrator accepts it."""

    @property
    def marked_text(self) -> str:
        marks = ("[HELD] " if self.is_held else "", "[DRILL] " if self.is_drill else "")
        return "".join((*marks, self.text))
