"""The changes that the log itself understands, whatever they are applied to."""

from typing import Any, Final

from cadfallback.log.event import Change, Count, Event, StoredInstant
from cadfallback.log.holdings import ChainPoint
from cadfallback.log.identity import Signer


class WriterStarted(Change, frozen=True):
    """A writer's first event, which says whose key signs its chain and what history it had."""

    kind = "writer-started"

    signer: Signer
    program: str
    heads: tuple[tuple[bytes, Count], ...] = ()
    """The last seq it had of each writer, where no earlier writer had already named it."""


class Replacing(Change, frozen=True, kw_only=True):
    """A change that names those it takes the place of.

    Two that nothing has replaced were made concurrently.
    """

    replaces: tuple[str, ...] = ()


class FieldsSet(Replacing, frozen=True):
    """New values for some fields of a call or a record. Each field is settled by itself."""

    kind = "fields-set"

    # Untyped here so that a field from a newer version does not hide the others.
    values: dict[str, Any]
    reason: str = ""


class TakenBack(Change, frozen=True):
    """An event was a mistake. It stays on record and no longer counts."""

    kind = "taken-back"

    target: str


class NoteStruck(TakenBack, frozen=True):
    kind = "note-struck"


class TimeFixed(Replacing, frozen=True):
    """An event happened at another time than it says."""

    kind = "time-fixed"

    target: str
    to: StoredInstant


class PositionEnrolled(Change, frozen=True):
    """A position was enrolled: from here on, events signed with its key count."""

    kind = "position-enrolled"

    public_key: bytes
    moved: bool = False
    """The laptop that wrote this has taken the new key in place of its own."""


class PositionRevoked(Change, frozen=True):
    """A position was revoked: its events that the revoker had not seen no longer count."""

    kind = "position-revoked"

    position: bytes
    heads: tuple[ChainPoint, ...]
    """The last that the revoker had of each of its writers. Any other is held for a ruling."""
    secret: bytes
    """It goes into the key of all that is sent from here on, this event included."""


class HeldRuled(Change, frozen=True):
    """An administrator ruled on held events. An event accepted anywhere counts everywhere."""

    kind = "held-ruled"

    events: tuple[str, ...]
    accepted: bool
    reconsidered: bool = False
    """Neither accepted nor rejected: they are to be ruled on again."""
    of_kept: bool = False
    """They were kept, so rejecting holds none of them: the same command corrects what they did."""


class EntriesKept(Change, frozen=True):
    """These events were in force here when this position learned that theirs was not trusted.

    They go on counting, everywhere, if they are dispatch work. The program writes this itself.
    """

    kind = "entries-kept"

    events: tuple[str, ...]


class TermEnded(Change, frozen=True):
    """Someone is an administrator no longer. It is in the same command as the change of account."""

    kind = "term-ended"

    heads: tuple[tuple[bytes, Count], ...]
    """For each writer, the last seq of what they were known to have done as one."""


class ContentErased(Change, frozen=True):
    """The bodies of these events are to be kept nowhere. Their headers stay."""

    kind = "content-erased"

    events: dict[bytes, tuple[tuple[Count, bytes], ...]]
    """For each writer, the seq and the id of each."""
    of_drill: bool = False

    @property
    def points(self) -> list[ChainPoint]:
        return [ChainPoint(writer, *one) for writer, some in self.events.items() for one in some]


ACCOUNT: Final = "operator"
ERASURE: Final = "erasure"

TRUST_CHANGES: Final = (PositionEnrolled, PositionRevoked, HeldRuled)
LOG_CHANGES: Final = (
    *(WriterStarted, FieldsSet, TakenBack, NoteStruck, TimeFixed),
    *(*TRUST_CHANGES, EntriesKept, TermEnded, ContentErased),
)
_ABOUT_TRUST: Final = (*TRUST_CHANGES, EntriesKept)


def is_about_trust(event: Event) -> bool:
    """Says whether the event bears on which other events count."""
    return isinstance(event.change, _ABOUT_TRUST) or (ACCOUNT in event.about and not event.drill)
