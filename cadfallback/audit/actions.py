"""The audited actions that change no record, in words."""

from typing import Final

from cadfallback.agency.agency import Audited
from cadfallback.log.policy import AuditKind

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


def action_words(change: Audited) -> tuple[AuditKind, str]:
    """An action from a newer version is shown under its stored name."""
    kind, words = ACTIONS.get(change.action, (AuditKind.OTHER, f"{change.action}:"))
    return kind, f"{words} {change.detail}" if change.detail else words.removesuffix(":")
