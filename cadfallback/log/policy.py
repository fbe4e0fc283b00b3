"""How each kind of record is treated: who may write it, and its audit, conflicts, undo and erasure.

Positions on different versions must hold back and erase the same events, so `needs_administrator`,
`if_revoked` and `erased` of an existing kind are part of the stored format.
"""

from enum import Enum, StrEnum, auto
from typing import NamedTuple

import msgspec


class AuditKind(StrEnum):
    """The headings by which the audit trail is filtered."""

    SIGN_IN = "sign-in"
    FAILURE = "failure"
    VIEW = "view"
    PRINT = "print"
    EXPORT = "export"
    TRANSFER = "transfer"
    ACCOUNT = "account"
    POSITION = "position"
    SETTING = "setting"
    LIST = "list"
    STORE = "store"
    OTHER = "other"

    @property
    def label(self) -> str:
        return self.value.capitalize()


class Audit(NamedTuple):
    """How the audit trail words a change to a record."""

    noun: str
    kind: AuditKind = AuditKind.LIST
    named_by: str = "key"
    """The field that people know one by. Blank where there is only one, or it must not be told."""
    shown: tuple[str, ...] | None = None
    """The fields whose values may be told, where that is not all of them."""
    adding: str = "Added"


class Undo(Enum):
    """What UNDO does with a record whose writing is not a command in itself."""

    WITH_COMMAND = auto()
    """Takes it back if it was written as part of a dispatch command."""
    NEVER = auto()
    """Leaves it when the command that wrote it is taken back."""


class IfRevoked(Enum):
    """What becomes of an entry, already on the board here, when its position is revoked."""

    HOLD = auto()
    """It stops counting until an administrator accepts it."""
    KEEP = auto()
    """It goes on counting, since people may have acted on it."""
    KEEP_IF_NEW = auto()
    """Adding a record is kept, as commands do that. Changing one is held."""


class Erased(Enum):
    """Whether a record is erased with an outage, once the time for keeping its calls is over."""

    NEVER = auto()
    """It stays for good, so it must hold nothing about a caller."""
    WITH_CALL = auto()
    """Its key is a call's id, and it is erased when that call is."""


class Policy(msgspec.Struct, frozen=True, kw_only=True):
    """Says how a kind of record is treated. Six fields have no default, so none is forgotten."""

    needs_administrator: bool
    """Whether every position holds back a change that someone else made."""
    audit: Audit | None
    """None for dispatch work, which may quote a caller."""
    conflict: str | None
    """Its name, with `{}` for its key, in the conflict that is raised when two positions change
    one field while out of contact. With None the later change stands, and nobody is asked."""
    undo: str | Undo
    """For a record that a dispatch command writes, what UNDO calls that command."""
    if_revoked: IfRevoked
    erased: str | Erased
    """For a record that is no part of a call, the field with the time at which it was finished
    with. It is erased with the outage that has that time, and never while the field is unset."""
    ended_by: str = ""
    """The field whose setting takes it off the board. From a revoked position that is held."""
    needed_at_start: bool = False
    """Whether it is copied to the startup file. That is never erased, so no caller's data."""


def set_up_by_administrator(
    audit: Audit | None, *, conflict: str | None, needed_at_start: bool = False
) -> Policy:
    """Gives the policy of an account, a setting or an entry of one of the agency's lists."""
    return Policy(
        needs_administrator=True,
        audit=audit,
        conflict=conflict,
        undo=Undo.WITH_COMMAND,
        if_revoked=IfRevoked.HOLD,
        erased=Erased.NEVER,
        needed_at_start=needed_at_start,
    )


def written_by_anyone(
    undo: str | Undo,
    if_revoked: IfRevoked,
    erased: str | Erased,
    *,
    audit: Audit | None = None,
    conflict: str | None = None,
    ended_by: str = "",
    needed_at_start: bool = False,
) -> Policy:
    """Gives the policy of a record of daily work. Its operation checks the operator's role."""
    return Policy(
        needs_administrator=False,
        audit=audit,
        conflict=conflict,
        undo=undo,
        if_revoked=if_revoked,
        erased=erased,
        ended_by=ended_by,
        needed_at_start=needed_at_start,
    )
