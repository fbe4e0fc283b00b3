"""Lists the audit trail's entries, without reading the calls that they lie among."""

import heapq
from collections.abc import Iterator
from typing import Final, NamedTuple

from cadfallback.agency.agency import Agency, Audited
from cadfallback.agency.people import Role
from cadfallback.audit.edits import TOPICS, EditDescriber
from cadfallback.clock import EARLIEST, LATEST, Instant
from cadfallback.log.changes import TRUST_CHANGES, TermEnded
from cadfallback.log.event import Event, time_key
from cadfallback.log.journal import Journal
from cadfallback.log.policy import AuditKind
from cadfallback.progress import Progress, no_progress

_READER: Final = Role.SUPERVISOR

# The words lead in to the action's detail.
ACTIONS: Final = {
    "sign-in": (AuditKind.SIGN_IN, "Signed in:"),
    "sign-in-failed": (AuditKind.FAILURE, "Failed to sign in:"),
    "lock": (AuditKind.SIGN_IN, "Locked the screen:"),
    "account-locked": (AuditKind.FAILURE, "Locked the account of"),
    "account-released": (AuditKind.ACCOUNT, "Released the account of"),
    "recovery": (AuditKind.ACCOUNT, "Used the recovery key to"),
    "idle-lock": (AuditKind.SETTING, "Turned the idle lock"),
    "view": (AuditKind.VIEW, "Viewed closed call"),
    "list": (AuditKind.VIEW, "Listed the calls"),
    "search": (AuditKind.VIEW, "Searched the calls"),
    "print": (AuditKind.PRINT, "Printed, or saved as a PDF:"),
    "export": (AuditKind.EXPORT, "Exported"),
    "audit-export": (AuditKind.EXPORT, "Exported the audit trail to"),
    "support-bundle": (AuditKind.EXPORT, "Wrote the support bundle"),
    "bundle-written": (AuditKind.TRANSFER, "Wrote the bundle"),
    "bundle-read": (AuditKind.TRANSFER, "Read the bundle"),
    "join-file": (AuditKind.TRANSFER, "Wrote the join file"),
    "joined": (AuditKind.TRANSFER, "Joined the agency with a join file"),
    "backup": (AuditKind.STORE, "Backed up:"),
    "backup-folder": (AuditKind.STORE, "Sent the automatic backups to:"),
    "store-replaced": (AuditKind.STORE, "Started a fresh store:"),
    "restore": (AuditKind.STORE, "Restored:"),
}

_LAST_KEY: Final = "\U0010ffff"


class AuditEntry(NamedTuple):
    """One line of the audit trail."""

    id: str
    at: Instant
    """By the clock of the position that made it."""
    operator: str
    position: str
    kind: AuditKind
    text: str
    is_drill: bool
    is_held: bool
    """It is kept, and does not count unless an administrator accepts it."""

    @property
    def marked_text(self) -> str:
        marks = ("[HELD] " if self.is_held else "", "[DRILL] " if self.is_drill else "")
        return "".join((*marks, self.text))


class AuditQuery(NamedTuple):
    """Selects the entries that meet all that is given. Letter case never matters."""

    start: Instant | None = None
    end: Instant | None = None
    """An entry made at this instant is left out."""
    operator: str = ""
    """Any part of the name."""
    position: str = ""
    kind: AuditKind | None = None
    text: str = ""
    """Words that must all be there."""

    @property
    def span(self) -> range:
        start = EARLIEST if self.start is None else self.start
        return range(start, LATEST + 1 if self.end is None else self.end)

    def admits_author(self, event: Event) -> bool:
        is_here = self.position.strip().upper() in ("", event.position.upper())
        return is_here and self.operator.strip().casefold() in event.by.casefold()

    def admits(self, entry: AuditEntry) -> bool:
        text = entry.marked_text.casefold()
        has_words = all(word in text for word in self.text.casefold().split())
        return has_words and self.kind in (None, entry.kind)


def may_read_trail(agency: Agency) -> bool:
    return agency.has_role(_READER)


def require_reader(agency: Agency) -> None:
    agency.require(_READER, "read the audit trail")


def audit_trail(
    agency: Agency, query: AuditQuery, progress: Progress = no_progress
) -> Iterator[AuditEntry]:
    """Yields the entries of every position, real and drill, the newest first."""
    require_reader(agency)
    return _entries(agency.log.journal, query, progress)


def _entries(journal: Journal, query: AuditQuery, progress: Progress) -> Iterator[AuditEntry]:
    span = query.span
    held = {event.id: event for event in journal.listed_in("held") if _is_audited(event)}
    unfiled = {e.id: e for e in _edits(journal, progress) if _is_audited(e)} | held
    edits = EditDescriber(unfiled.values())
    keys = time_key(span.start), time_key(span.stop - 1)
    sources = (
        sorted((e for e in unfiled.values() if e.at in span), key=_order, reverse=True),
        *(journal.filed(drill, Audited.filed_under, *keys) for drill in (False, True)),
    )
    for event in heapq.merge(*sources, key=_order, reverse=True):
        progress(0, 1)
        if query.admits_author(event):
            change = event.change
            words = action_words(change) if isinstance(change, Audited) else edits.words(event)
            marks = event.drill, event.id in held
            entry = AuditEntry(event.id, event.at, event.by, event.position, *words, *marks)
            if query.admits(entry):
                yield entry


def _edits(journal: Journal, progress: Progress) -> Iterator[Event]:
    yield from journal.listed_in("trust")
    for topic in TOPICS:
        progress(0, 1)
        for drill in (False, True):
            yield from journal.filed(drill, topic, "", _LAST_KEY)


def _is_audited(event: Event) -> bool:
    # The end of a term only goes with a change of account, which is told.
    is_edit = not (TOPICS.keys().isdisjoint(event.about) or isinstance(event.change, TermEnded))
    return is_edit or isinstance(event.change, (Audited, *TRUST_CHANGES))


def _order(event: Event) -> tuple[Instant, int]:
    return event.at, event.depth


def action_words(change: Audited) -> tuple[AuditKind, str]:
    """Describes an audited action. One from a newer version is shown under its stored name."""
    kind, words = ACTIONS.get(change.action, (AuditKind.OTHER, f"{change.action}:"))
    return kind, f"{words} {change.detail}" if change.detail else words.removesuffix(":")
