"""The records that dispatch work makes, besides calls and units. A drill has its own."""

from typing import Final

from cadfallback.dispatch.model.card import Card
from cadfallback.log.event import StoredInstant
from cadfallback.log.policy import IfRevoked, Undo, written_by_anyone
from cadfallback.log.records import Record

BROADCAST_KINDS: Final = {
    "stolen": "Stolen vehicle",
    "wanted": "Wanted person",
    "missing": "Missing person",
    "other": "Other",
}


class Hold(Record, frozen=True):
    """The watch commander's order that a kind of call waits. Ending it removes it.

    Its key is a call type, or `P` and a level.
    """

    topic = "hold"
    policy = written_by_anyone("a hold on a kind of call", IfRevoked.KEEP)

    ordered_by: str = ""
    at: StoredInstant | None = None

    def covers(self, card: Card) -> bool:
        return self.key in (card.type.upper(), f"P{card.priority}")


class Shift(Record, frozen=True):
    topic = "shift"
    policy = written_by_anyone("the start of a shift", IfRevoked.KEEP)

    supervisor: str = ""
    started_at: StoredInstant | None = None
    turn: int = 0
    """One more than the last shift's, so that no clock decides which is the present one."""


class Emergency(Record, frozen=True):
    """An officer needs help. It is raised until someone says that it is over."""

    topic = "emergency"
    policy = written_by_anyone("an officer emergency", IfRevoked.KEEP, ended_by="ended_at")

    unit: str = ""
    """Blank while nobody knows who."""
    call: str = ""
    """The id of the call that sends help."""
    raised_at: StoredInstant | None = None
    position: str = ""
    ended_at: StoredInstant | None = None
    outcome: str = ""


class Broadcast(Record, frozen=True):
    topic = "broadcast"
    policy = written_by_anyone(
        "a broadcast, or its canceling", IfRevoked.KEEP, ended_by="canceled_at"
    )

    position: str = ""
    counter: int = 0
    kind: str = "other"
    text: str = ""
    plate: str = ""
    sender: str = ""
    at: StoredInstant | None = None
    call: str = ""
    """The id of the call that it was made from."""
    canceled_at: StoredInstant | None = None
    canceled_by: str = ""
    outcome: str = ""

    @property
    def number(self) -> str:
        """Gives its number, such as `B.3`. Each position keeps its own count."""
        return f"{self.position}.{self.counter}"

    @property
    def kind_text(self) -> str:
        return BROADCAST_KINDS.get(self.kind, self.kind)

    @property
    def summary(self) -> str:
        what = " ".join(filter(None, (self.kind_text, self.plate)))
        return f"{self.number}, {what}: {self.text}".removesuffix(": ")


class Message(Record, frozen=True):
    """One position's copy. Its key is the message's id, a dot, and that position's key."""

    topic = "message"
    policy = written_by_anyone("a message, or its reading", IfRevoked.KEEP)

    text: str = ""
    by: str = ""
    position: str = ""
    at: StoredInstant | None = None
    turn: int = 0
    read_at: StoredInstant | None = None
    read_by: str = ""

    @property
    def id(self) -> str:
        return self.key.partition(".")[0]

    @property
    def recipient(self) -> str:
        return self.key.partition(".")[2]


class IssuedNumber(Record, frozen=True):
    """A report number that has been given to a call.

    Its key is the number, which is never freed.
    """

    topic = "issued-number"
    policy = written_by_anyone(Undo.NEVER, IfRevoked.KEEP)

    call: str = ""
