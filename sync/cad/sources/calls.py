"""What a CAD export says, in our terms."""

import msgspec

from cadfallback.clock import Instant
from cadfallback.dispatch.model.assignment import Assignment, Phase, Progress, Step
from cadfallback.dispatch.model.card import Card


class SourceUnit(msgspec.Struct, frozen=True):
    unit: str
    """It is empty where the file has a unit's times but not its name."""
    kind: str
    discipline: str
    times: dict[Step, Instant]
    """It has only the times that the file gives."""
    reason: str = ""
    """This unit's own disposition, where it is not simply the call's."""
    destination: str = ""
    row: int = 0
    phase_times: dict[Phase, Instant] = {}
    """Only our own export has these."""

    @property
    def all_times(self) -> dict[Progress, Instant]:
        """Gives the times of its steps and phases, in the order that a trip takes."""
        return Assignment("", "", self.times, phase_times=self.phase_times).all_times

    def sent_at(self, default: Instant) -> Instant:
        """Returns when it was dispatched, or else its earliest time, or else `default`."""
        return self.times.get(Step.DISPATCHED, min(self.times.values(), default=default))


class SourceCall(msgspec.Struct, frozen=True):
    key: str
    """It is the same for this call whenever the file is read, however it is sorted or saved."""
    row: int
    card: Card
    received_at: Instant
    closed_at: Instant | None
    disposition: str
    status: str
    """It is empty unless the file has a column of statuses."""
    notes: tuple[str, ...]
    units: tuple[SourceUnit, ...]
    """They are in the order dispatched."""
    rows: tuple[int, ...] = ()
    """All the rows that it was read from."""
    is_own: bool = False
    """It is from an export of ours, so each of its notes starts with its time and author."""


class Oddity(msgspec.Struct, frozen=True):
    """Something in the file that cannot be right, or is missing. It is kept as it is."""

    kind: str
    """A short phrase to group by."""
    row: int
    text: str


class Source(msgspec.Struct, frozen=True):
    calls: tuple[SourceCall, ...]
    """They are in the order received."""
    notes: tuple[str, ...]
    """What had to be assumed."""
    oddities: tuple[Oddity, ...]
