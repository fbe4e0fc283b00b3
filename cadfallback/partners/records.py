"""What a partner has been told and sent, and what came from it. Each drill has its own.

The names of these fields are stored in events: add to them, and rename none.
"""

from collections.abc import Iterable
from typing import Final

from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.records import Covering
from cadfallback.log.event import StoredInstant
from cadfallback.log.hashing import digest
from cadfallback.log.policy import Erased, IfRevoked, Undo, written_by_anyone
from cadfallback.log.records import Record

STAFF, NORMAL, DISCLOSURE = "staff", "normal", "disclosure"
NOTICE_WORDS: Final = {
    STAFF: "Asked to send staff",
    NORMAL: "Told of the return to normal",
    DISCLOSURE: "Written notice of a disclosure",
}

_MARK_BYTES: Final = 8


class PartnerNotice(Record, frozen=True):
    topic = "partner-notice"
    policy = written_by_anyone("a notice to a partner", IfRevoked.HOLD, Erased.NEVER)

    partner: str = ""
    kind: str = ""
    text: str = ""
    at: StoredInstant = 0
    by: str = ""
    spells: tuple[str, ...] = ()
    """The keys of the coverings that it answers for, so that no clock decides what is owed."""
    call: str = ""
    """The id of the call that was disclosed."""


class RecordsSent(Record, frozen=True):
    """An export of one partner's calls. Its key is the export's."""

    topic = "partner-export"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD, Erased.NEVER)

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


class ImportedCall(Record, frozen=True):
    """A call that came from a partner's file. Its key is the call's id."""

    topic = "partner-import"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD, Erased.NEVER)

    updated_at: StoredInstant = 0
    """When the partner last changed it. An older file changes no field."""


class PartnerDuplicate(Record, frozen=True):
    """Two calls that may be one incident, until someone settles it.

    Its key is the id of the partner's call, and then ours.
    """

    topic = "partner-double"
    policy = written_by_anyone(Undo.WITH_COMMAND, IfRevoked.HOLD, Erased.NEVER)

    reason: str = ""


def incident_of(call_id: str) -> str:
    """Gives the id by which other centers know a call. It is also the middle of its EIDO's id."""
    return digest(call_id.encode()).hex()[:32]


def sent_mark(call: Call) -> bytes:
    """Gives a hash that changes with any entry on the call."""
    return digest(" ".join(sorted(call.heads)).encode())[:_MARK_BYTES]


def unanswered(
    coverings: Iterable[Covering], notices: Iterable[PartnerNotice], kind: str
) -> list[Covering]:
    """Lists the coverings for which the partner has had no notice of that kind."""
    answered = {key for notice in notices if notice.kind == kind for key in notice.spells}
    return [covering for covering in coverings if covering.key not in answered]
