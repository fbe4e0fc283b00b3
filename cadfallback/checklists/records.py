"""What working a checklist puts on record."""

from enum import StrEnum

from cadfallback.checklists.checklist import Checklist
from cadfallback.log.event import StoredInstant
from cadfallback.log.policy import (
    IfRevoked,
    Undo,
    written_by_anyone,
)
from cadfallback.log.records import Record


class ChecklistEdition(Checklist, frozen=True):
    """A list as it stood when it was started. Its key is a hash of the rest."""

    topic = "checklist-edition"
    policy = written_by_anyone(Undo.NEVER, IfRevoked.HOLD)


class ChecklistStart(Record, frozen=True):
    """Its key is the same wherever the list is started that day, so two sites work one list."""

    topic = "checklist-start"
    policy = written_by_anyone("starting or ending a checklist", IfRevoked.HOLD)

    checklist: str = ""
    edition: str = ""
    activation: str = ""
    incident: str = ""
    """The id of the call that the list before it opened."""
    at: StoredInstant = 0
    by: str = ""
    ended_at: StoredInstant | None = None
    stop_reason: str = ""
    stopped_by: str = ""


class TickOutcome(StrEnum):
    DONE = "done"
    SKIPPED = "skipped"
    MISSED = "missed"


class Tick(Record, frozen=True):
    """Its key is the start's, and then an id: a step that two people tick has both."""

    topic = "checklist-tick"
    policy = written_by_anyone("a checklist's step", IfRevoked.HOLD)

    step: int = 0
    """From 1."""
    how: TickOutcome = TickOutcome.DONE
    text: str = ""
    """The value, the answer, or the reason."""
    call: str = ""
    at: StoredInstant = 0
    by: str = ""
    position: str = ""

    @property
    def who(self) -> str:
        return f"{self.by} at {self.position}"


class Countdown(Record, frozen=True):
    """Its key is that of the tick that began it."""

    topic = "countdown"
    policy = written_by_anyone("a countdown", IfRevoked.HOLD)

    name: str = ""
    began_at: StoredInstant = 0
    ends_at: StoredInstant = 0
    until_next: bool = False
    stopped_at: StoredInstant | None = None
