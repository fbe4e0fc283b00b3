"""Covering for a partner, and what it has been told. Each drill has its own.

The names of these fields are stored in events: add to them, and rename none.
"""

from collections.abc import Iterable
from typing import Final

from cadfallback.clock import Instant
from cadfallback.dispatch.call import Call
from cadfallback.dispatch.desk_records import DeskRecord
from cadfallback.errors import Refused
from cadfallback.log.event import StoredInstant
from cadfallback.log.hashing import digest
from cadfallback.log.records import Record

DIVERSION, OVERFLOW, MISROUTED = CONDITIONS = "diversion", "overflow", "misrouted"
DECLINED: Final = "declined"

STAFF, NORMAL, DISCLOSURE = "staff", "normal", "disclosure"
NOTICE_WORDS: Final = {
    STAFF: "Asked to send staff",
    NORMAL: "Told of the return to normal",
    DISCLOSURE: "Written notice of a disclosure",
}

_MARK_BYTES: Final = 8


class Spell(DeskRecord, frozen=True):
    """A time of taking a partner's calls, or of declining them."""

    topic = "covering"
    noun = "a change in covering for a partner"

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


class Notice(DeskRecord, frozen=True):
    topic = "partner-notice"
    noun = "a notice to a partner"

    partner: str = ""
    kind: str = ""
    text: str = ""
    at: StoredInstant = 0
    by: str = ""
    spells: tuple[str, ...] = ()
    """Those that it answers for, so that no clock decides what is still owed."""
    call: str = ""
    """The id of the call that was disclosed."""


class RecordsSent(Record, frozen=True):
    """An export of one partner's calls. Its key is the export's."""

    topic = "partner-export"

    partner: str = ""
    at: StoredInstant = 0
    by: str = ""
    format: str = ""
    name: str = ""
    marks: bytes = b""
    """The `sent_mark` of each call."""

    @property
    def calls(self) -> int:
        return len(self.marks) // _MARK_BYTES

    def each_mark(self) -> list[bytes]:
        return [self.marks[at : at + _MARK_BYTES] for at in range(0, len(self.marks), _MARK_BYTES)]


def incident_of(call_id: str) -> str:
    """What a call is known by outside, which is also the middle of its EIDO's id."""
    return digest(call_id.encode()).hex()[:32]


def sent_mark(call: Call) -> bytes:
    """It changes with any entry on the call."""
    return digest(" ".join(sorted(call.heads)).encode())[:_MARK_BYTES]


def in_force(spells: Iterable[Spell]) -> dict[str, Spell]:
    """By partner. Of those begun apart, covering outweighs declining, and then the earliest."""
    running = (spell for spell in spells if spell.ended_at is None)
    found: dict[str, Spell] = {}
    for spell in sorted(running, key=lambda one: (one.is_declined, one.started_at, one.key)):
        found.setdefault(spell.partner, spell)
    return found


def unanswered(spells: Iterable[Spell], notices: Iterable[Notice], kind: str) -> list[Spell]:
    answered = {key for notice in notices if notice.kind == kind for key in notice.spells}
    return [spell for spell in spells if spell.key not in answered]


def condition_named(typed: str) -> str:
    """By its start. Blank for a blank."""
    typed = typed.strip().lower()
    found = next((name for name in CONDITIONS if name.startswith(typed)), None)
    if found is None:
        raise Refused(f"'{typed[:20]}' is not a condition. Give one of: {', '.join(CONDITIONS)}.")
    return typed and found


class Received(Record, frozen=True):
    """Its key is the id of a call that came from a partner's file."""

    topic = "partner-import"

    updated_at: StoredInstant = 0
    """By the partner's own records. An older file changes no field."""
