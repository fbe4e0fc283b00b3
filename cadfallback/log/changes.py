"""The changes that the log itself understands, whatever they are applied to."""

from typing import Any, Final

from cadfallback.log.event import Change, Count, StoredInstant
from cadfallback.log.holdings import Mark
from cadfallback.log.identity import Signer


class WriterStarted(Change, frozen=True):
    """A writer's first event: whose key signs its chain, and what history it had."""

    kind = "writer-started"

    signer: Signer
    program: str
    heads: tuple[tuple[bytes, Count], ...] = ()
    """The last seq it had of each writer, where no earlier writer had already named it."""


class Replacing(Change, frozen=True, kw_only=True):
    """A change that names those it takes the place of.

    Two that nothing has replaced were made without knowledge of each other.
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
    """From here on, events signed with this key count."""

    kind = "position-enrolled"

    public_key: bytes
    moved: bool = False
    """The laptop that wrote this has taken the new key in place of its own."""


class PositionRevoked(Change, frozen=True):
    kind = "position-revoked"

    position: bytes
    heads: tuple[Mark, ...]
    """The last that the revoker had of each of its writers. Any other is held for a ruling."""
    secret: bytes
    """Goes into the key of all that is sent from here on, this event included."""


class HeldRuled(Change, frozen=True):
    """An administrator's word on held events. Accepted anywhere, an event counts everywhere."""

    kind = "held-ruled"

    events: tuple[str, ...]
    accepted: bool
    reconsidered: bool = False
    """Neither accepted nor rejected: they are to be ruled on again."""


TRUST_CHANGES: Final = (PositionEnrolled, PositionRevoked, HeldRuled)
LOG_CHANGES: Final = (WriterStarted, FieldsSet, TakenBack, NoteStruck, TimeFixed, *TRUST_CHANGES)
