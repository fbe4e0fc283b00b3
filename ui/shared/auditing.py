"""How the window and the shell read a filter for the audit trail, and show an entry."""

from datetime import tzinfo
from typing import Final

from cadfallback.audit.trail import AuditEntry, AuditQuery
from cadfallback.clock import local
from cadfallback.log.policy import AuditKind
from cadfallback.session.session import Session
from sync.cad.exports.selection import typed_selection

HEADINGS: Final = ("When", "Operator", "Position", "Kind", "What")


def typed_query(
    session: Session, start: str, end: str, operator: str, position: str, kind: str, text: str
) -> AuditQuery:
    """Reads the filter as it was typed. Its times are read as an export's are."""
    span = typed_selection(session.context(), None, start, end, "", False)
    return AuditQuery(
        span.start, span.end, operator, position, AuditKind(kind) if kind else None, text
    )


def entry_texts(entry: AuditEntry, zone: tzinfo) -> tuple[str, ...]:
    when = f"{local(entry.at, zone):%m/%d/%Y %H:%M:%S}"
    return when, entry.operator, entry.position, entry.kind.label, entry.marked_text
