"""The records of how long calls are kept, of legal holds, and of what has been erased.

The names of these fields are stored in events: add to them, and rename none.
"""

from cadfallback.log.event import StoredInstant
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


class Retention(Record, frozen=True):
    """How long calls are kept. There is one, with an empty key."""

    topic = "retention"
    policy = set_up_by_administrator(
        Audit("how long calls are kept", AuditKind.SETTING, named_by=""), conflict=None
    )

    days: int = 365


class LegalHold(Record, frozen=True):
    """An order to keep an outage. Lifting one leaves any that was placed concurrently."""

    topic = "legal-hold"
    policy = written_by_anyone(
        Undo.WITH_COMMAND,
        IfRevoked.HOLD,
        Erased.NEVER,
        audit=Audit("a legal hold", AuditKind.STORE, named_by="", shown=(), adding="Placed"),
    )

    activation: str = ""
    reason: str = ""
    by: str = ""
    at: StoredInstant = 0


class HoldLifted(Record, frozen=True):
    """The end of the hold with the same key.

    It is a record of its own, because lifting a hold takes a higher role than placing one.
    """

    topic = "legal-hold-lifted"
    policy = set_up_by_administrator(
        Audit("a legal hold", AuditKind.STORE, named_by="", shown=(), adding="Lifted"),
        conflict=None,
    )


class ErasureDone(Record, frozen=True):
    """How much of an outage one position has erased.

    Its key is the activation's, and then the position's.
    """

    topic = "erased"
    policy = written_by_anyone(
        Undo.WITH_COMMAND,
        IfRevoked.HOLD,
        Erased.NEVER,
        audit=Audit(
            "an outage's content", AuditKind.STORE, named_by="", shown=("calls",), adding="Erased"
        ),
    )

    position: str = ""
    calls: int = 0
    at: StoredInstant = 0
