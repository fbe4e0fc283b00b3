"""How a viewer's account is stored, and the little that a viewer may write.

The last release reads an unknown role as call-taker. So a viewer's account is stored as a disabled
one with no password, and its true state is in fields that that release ignores. It would hold back
a disabled account's change of its own password, so that is a record of its own.
"""

from collections.abc import Mapping

from msgspec.structs import replace

from cadfallback.agency.people import Operator, Role
from cadfallback.log.changes import TermEnded
from cadfallback.log.event import Change
from cadfallback.log.keyring import Credential
from cadfallback.log.policy import Audit, AuditKind, Erased, IfRevoked, Undo, written_by_anyone
from cadfallback.log.records import Record, RecordTable


class ViewerPassword(Record, frozen=True):
    """A password that a viewer chose. Its key is the user name."""

    topic = "viewer-password"
    policy = written_by_anyone(
        Undo.NEVER,
        IfRevoked.HOLD,
        Erased.NEVER,
        audit=Audit("the password of", AuditKind.ACCOUNT, shown=(), adding="Changed"),
        needed_at_start=True,
    )

    credential: Credential | None = None
    replaces: bytes = b""
    """The public key of the account's own credential. A reset changes that, and so ends this."""


def as_meant(records: RecordTable, stored: Operator) -> Operator:
    """Returns a stored account with its true `disabled`, `credential` and `must_change`."""
    if stored.role is not Role.VIEWER:
        return stored
    chosen = _chosen_credential(records, stored)
    return replace(
        stored,
        disabled=stored.viewer_disabled,
        credential=chosen or stored.viewer_credential,
        must_change=stored.must_change and not chosen,
    )


def as_stored(records: RecordTable, account: Operator) -> Operator:
    """Does the reverse of `as_meant`, for an account that may have been changed since."""
    if account.role is not Role.VIEWER:
        return replace(account, viewer_disabled=False, viewer_credential=None)
    stored = replace(
        account,
        disabled=True,
        credential=None,
        viewer_disabled=account.disabled,
        viewer_credential=account.credential,
    )
    before = records.get(Operator, account.key)
    if before and account.credential and account.credential == _chosen_credential(records, before):
        given = before.viewer_credential
        return replace(stored, viewer_credential=given, must_change=before.must_change)
    return stored


def _chosen_credential(records: RecordTable, stored: Operator) -> Credential | None:
    own, given = records.get(ViewerPassword, stored.key), stored.viewer_credential
    return own.credential if own and given and own.replaces == given.public_key else None


def is_viewers_own(user: str, change: Change, about: Mapping[str, str]) -> bool:
    """Says whether it is their own password, or ends their term as they make themselves one."""
    is_own_term = isinstance(change, TermEnded) and about == {Operator.topic: user}
    return is_own_term or about == {ViewerPassword.topic: user}
