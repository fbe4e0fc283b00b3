"""The records about signing in that every position shares."""

from enum import StrEnum
from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.agency.viewers import ViewerPassword
from cadfallback.clock import Instant
from cadfallback.log.keyring import Credential
from cadfallback.log.policy import (
    Audit,
    AuditKind,
    Erased,
    IfRevoked,
    Undo,
    set_up_by_administrator,
    written_by_anyone,
)
from cadfallback.log.records import Record


class CodeKind(StrEnum):
    """The two secrets that are kept on paper, each in its own envelope."""

    EMERGENCY = "emergency-code"
    RECOVERY = "recovery-key"

    @property
    def words(self) -> str:
        return self.replace("-", " ")


class SealedCode(Record, frozen=True):
    """One printing of a code, which works until it is removed. Its key is `KIND NUMBER`.

    Each has a record of its own, so that of two printed concurrently neither silently stops
    working.
    """

    topic = "sealed-code"
    policy = set_up_by_administrator(
        Audit("the sheet for the", AuditKind.ACCOUNT, shown=()), conflict=None, needed_at_start=True
    )

    credential: Credential | None = None
    at: Instant = 0
    by: str = ""

    @property
    def kind(self) -> CodeKind:
        return CodeKind.RECOVERY if self.key.startswith(CodeKind.RECOVERY) else CodeKind.EMERGENCY

    @property
    def number(self) -> str:
        return self.key.partition(" ")[2]


class SealedCodeUse(Record, frozen=True):
    """Someone opened the envelope. There is one for each sheet, position and name."""

    topic = "code-use"
    policy = written_by_anyone(
        Undo.WITH_COMMAND, IfRevoked.HOLD, Erased.NEVER, needed_at_start=True
    )

    sheet: str = ""
    at: Instant = 0
    position: str = ""
    name: str = ""
    """Typed with the emergency code, or the administrator whom the recovery key reset."""


class Lockout(Record, frozen=True):
    """A lock on an account. Each has its own key, so a release removes only those it knew."""

    topic = "lockout"
    policy = written_by_anyone(
        Undo.WITH_COMMAND, IfRevoked.HOLD, Erased.NEVER, needed_at_start=True
    )

    user: str = ""
    at: Instant = 0
    position: str = ""
    until_released: bool = False
    """The agency had chosen so when it was made. Choosing it later revives no lapsed lock."""


class AccessRules(Record, frozen=True):
    """The idle lock, the notice and the rule for locks. There is one, with an empty key."""

    topic = "access-rules"
    policy = set_up_by_administrator(
        Audit("the idle lock and notice", AuditKind.SETTING, named_by=""),
        conflict=None,
        needed_at_start=True,
    )

    idle_minutes: int = 30
    notice: str = ""
    lock_until_released: bool = False
    is_demo: bool = False
    """Nobody knows the demo's password, so its screens never lock."""


class SecureRoom(Record, frozen=True):
    """A position whose idle lock is off. Its key is the position's."""

    topic = "secure-room"
    policy = set_up_by_administrator(None, conflict=None, needed_at_start=True)


IN_THE_KEY_FILE: Final = (SealedCode, AccessRules, ViewerPassword)
"""What is needed before the store is open, and so is copied out of it."""


def access_rules(agency: Agency) -> AccessRules:
    return agency.records.get(AccessRules, "") or AccessRules("")


def sheets_of(agency: Agency, kind: CodeKind) -> list[SealedCode]:
    """Returns the sheets of this kind that work."""
    sheets = agency.records.starting(SealedCode, kind)
    return [sheet for sheet in sheets if sheet.credential and sheet.credential.is_sound]


def uses_of(agency: Agency, sheet: SealedCode) -> list[SealedCodeUse]:
    return sorted(agency.records.starting(SealedCodeUse, sheet.key), key=lambda use: use.at)


def has_unused(agency: Agency, kind: CodeKind) -> bool:
    """Says whether a sheet of this kind works, and is still in its envelope."""
    return any(not uses_of(agency, sheet) for sheet in sheets_of(agency, kind))


def codes_to_make(agency: Agency) -> list[CodeKind]:
    """Returns the kinds of code that have no sheet, or one that has been used."""
    return [
        kind
        for kind in CodeKind
        if not (sheets := sheets_of(agency, kind)) or any(uses_of(agency, one) for one in sheets)
    ]
