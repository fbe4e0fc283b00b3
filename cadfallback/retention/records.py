"""TODO"""

from cadfallback.log.event import StoredInstant
from cadfallback.log.policy import (
    Audit,
    AuditKind,
    IfRevoked,
    Undo,
    set_up_by_administrator,
    written_by_anyone,
)
from cadfallback.log.records import Record


class Retention(Record, frozen=True):
    """There is one, with an empty key."""

    topic = "retention"
    policy = set_up_by_administrator(
        Audit("how long calls are kept", AuditKind.SETTING, named_by=""), conflict=None
    )

    days: int = 365


class LegalHold(Record, frozen=True):
    """Each is a record of its own, so that lifting one leaves any that was placed apart."""

    topic = "legal-hold"
    policy = written_by_anyone(
        Undo.WITH_COMMAND,
        IfRevoked.HOLD,
        audit=Audit("a legal hold", AuditKind.STORE, named_by="", shown=(), adding="Placed"),
    )

    activation: str = ""
    reason: str = ""
    by: str = ""
    at: StoredInstant = 0


class HoldLifted(Record, frozen=True):
    """Its key is the hold's. Placing one takes less of a role than this does."""

    topic = "legal-hold-lifted"
    policy = set_up_by_administrator(
        Audit("a legal hold", AuditKind.STORE, named_by="", shown=(), adding="Lifted"),
        conflict=None,
    )


class ErasureDone(Record, frozen=True):
    """That one position has erased some of an outage. Its key is the activation's, and theirs."""

    topic = "erased"
    policy = written_by_anyone(
        Undo.WITH_COMMAND,
        IfRevoked.HOLD,
        audit=Audit(
            "an outage's content", AuditKind.STORE, named_by="", shown=("calls",), adding="Erased"
        ),
    )

    position: str = ""
    calls: int = 0
    at: StoredInstant = 0
