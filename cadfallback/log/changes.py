"""The changes that the log itself understands, whatever they are applied to."""

from typing import Any, Final

from cadfallback.log.event import Change, StoredInstant


class WriterStarted(Change, frozen=True):
    """A writer's first event: whose key signs its chain, and what history it had."""

    kind = "writer-started"

    public_key: bytes
    endorsement: bytes
    """The agency authority's signature of that key."""
    program: str
    heads: tuple[tuple[bytes, int], ...] = ()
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


LOG_CHANGES: Final = (WriterStarted, FieldsSet, TakenBack, NoteStruck, TimeFixed)
