"""What every position knows about getting in."""

from enum import StrEnum
from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.clock import Instant
from cadfallback.log.keyring import Credential
from cadfallback.log.records import Record


class Seal(StrEnum):
    """The two secrets that are kept on paper, each in its own envelope."""

    EMERGENCY = "emergency-code"
    RECOVERY = "recovery-key"

    @property
    def words(self) -> str:
        return self.replace("-", " ")


class Sheet(Record, frozen=True):
    """One printing of a code, which works until it is removed. Its key is `SEAL NUMBER`.

    Each has a record of its own, so that of two printed apart neither silently stops working.
    """

    topic = "sealed-code"

    credential: Credential | None = None
    at: Instant = 0
    by: str = ""

    @property
    def seal(self) -> Seal:
        return Seal.RECOVERY if self.key.startswith(Seal.RECOVERY) else Seal.EMERGENCY

    @property
    def number(self) -> str:
        return self.key.partition(" ")[2]


class SheetUsed(Record, frozen=True):
    """Someone opened the envelope. There is one for each sheet, position and name."""

    topic = "code-use"

    sheet: str = ""
    at: Instant = 0
    position: str = ""
    name: str = ""
    """Typed with the emergency code, or the administrator whom the recovery key reset."""


class Lockout(Record, frozen=True):
    """Releasing removes it. Each has its own key, so a release undoes only the locks it knew."""

    topic = "lockout"

    user: str = ""
    at: Instant = 0
    position: str = ""
    until_released: bool = False
    """The agency had chosen so when it was made. Choosing it later revives no lapsed lock."""


class AccessRules(Record, frozen=True):
    """There is one, with an empty key."""

    topic = "access-rules"

    idle_minutes: int = 30
    notice: str = ""
    lock_until_released: bool = False
    is_demo: bool = False
    """Nobody knows the demo's password, so its screens never lock."""


class SecureRoom(Record, frozen=True):
    """A position whose idle lock is off. Its key is the position's."""

    topic = "secure-room"


IN_THE_KEY_FILE: Final = (Sheet, AccessRules)
"""What is needed before the store is open, and so is copied out of it."""


def access_rules(agency: Agency) -> AccessRules:
    return agency.records.get(AccessRules, "") or AccessRules("")


def sheets_of(agency: Agency, seal: Seal) -> list[Sheet]:
    """Those that work."""
    sheets = agency.records.starting(Sheet, seal)
    return [sheet for sheet in sheets if sheet.credential and sheet.credential.is_sound]


def uses_of(agency: Agency, sheet: Sheet) -> list[SheetUsed]:
    return sorted(agency.records.starting(SheetUsed, sheet.key), key=lambda use: use.at)


def has_unused(agency: Agency, seal: Seal) -> bool:
    """Whether a sheet of this kind works, and is still in its envelope."""
    return any(not uses_of(agency, sheet) for sheet in sheets_of(agency, seal))


def seals_to_make(agency: Agency) -> list[Seal]:
    """Those that have no sheet, or one that has been used."""
    return [
        seal
        for seal in Seal
        if not (sheets := sheets_of(agency, seal)) or any(uses_of(agency, one) for one in sheets)
    ]
