"""The records that dispatch work makes, besides calls and units. A drill has its own."""

from collections.abc import Iterable
from typing import Final

from cadfallback.clock import Instant
from cadfallback.dispatch.model.card import Card
from cadfallback.errors import Refused
from cadfallback.log.event import StoredInstant
from cadfallback.log.policy import Erased, IfRevoked, Undo, written_by_anyone
from cadfallback.log.records import Record

DIVERSION, OVERFLOW, MISROUTED = CONDITIONS = "diversion", "overflow", "misrouted"
DECLINED: Final = "declined"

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
    policy = written_by_anyone("a hold on a kind of call", IfRevoked.KEEP, Erased.NEVER)

    ordered_by: str = ""
    at: StoredInstant | None = None

    def covers(self, card: Card) -> bool:
        return self.key in (card.type.upper(), f"P{card.priority}")


class Shift(Record, frozen=True):
    topic = "shift"
    policy = written_by_anyone("the start of a shift", IfRevoked.KEEP, Erased.NEVER)

    supervisor: str = ""
    """With any disciplines, as `Chief Roe (fire)`: an earlier release shows nothing else."""
    started_at: StoredInstant | None = None
    turn: int = 0
    """One more than the last shift's, so that no clock decides which is the present one."""
    disciplines: tuple[str, ...] = ()
    """Empty for the whole center. A blank stands for the units that have no discipline."""
    name: str = ""
    """The supervisor alone, where the shift has disciplines."""

    @property
    def in_charge(self) -> str:
        return self.name or self.supervisor


class Posting(Record, frozen=True):
    """A unit's move to cover a station. Its key is the unit, and sending it home removes it."""

    topic = "posting"
    policy = written_by_anyone("a move to cover a station", IfRevoked.KEEP, Erased.NEVER)

    station: str = ""
    at: StoredInstant | None = None


class Emergency(Record, frozen=True):
    """An officer needs help. It is raised until someone says that it is over."""

    topic = "emergency"
    policy = written_by_anyone(
        "an officer emergency", IfRevoked.KEEP, erased="ended_at", ended_by="ended_at"
    )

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
        "a broadcast, or its canceling",
        IfRevoked.KEEP,
        erased="canceled_at",
        ended_by="canceled_at",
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
    has_calls_plate: bool = False
    """That call had its plate then."""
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
    policy = written_by_anyone("a message, or its reading", IfRevoked.KEEP, erased="at")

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
    policy = written_by_anyone(Undo.NEVER, IfRevoked.KEEP, Erased.NEVER)

    call: str = ""


class Covering(Record, frozen=True):
    """A time of taking a partner's calls, or of declining them."""

    topic = "covering"
    policy = written_by_anyone("a change in covering for a partner", IfRevoked.KEEP, Erased.NEVER)

    partner: str = ""
    condition: str = ""
    """One of CONDITIONS, or DECLINED."""
    remark: str = ""
    started_at: StoredInstant = 0
    by: str = ""
    ended_at: StoredInstant | None = None

    @property
    def is_declined(self) -> bool:
        return self.condition == DECLINED

    def lasted_ms(self, now: Instant) -> int:
        return max(0, (now if self.ended_at is None else self.ended_at) - self.started_at)


def in_force(coverings: Iterable[Covering]) -> dict[str, Covering]:
    """Gives each partner's present covering.

    Of concurrent ones, covering outweighs declining, and then the earliest wins.
    """
    running = (covering for covering in coverings if covering.ended_at is None)
    found: dict[str, Covering] = {}
    for covering in sorted(running, key=lambda one: (one.is_declined, one.started_at, one.key)):
        found.setdefault(covering.partner, covering)
    return found


def condition_named(typed: str) -> str:
    """Gives the condition that starts with the typed text, or a blank for a blank."""
    typed = typed.strip().lower()
    found = next((name for name in CONDITIONS if name.startswith(typed)), None)
    if found is None:
        raise Refused(
            "no-such-condition",
            f"'{typed[:20]}' is not a condition. Give one of: {', '.join(CONDITIONS)}.",
        )
    return typed and found
