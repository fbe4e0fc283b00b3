"""A position that is running and locked: opening it again, and what it may say meanwhile."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Final

from cadfallback.access.authenticator import Authenticator
from cadfallback.access.lockouts import record_failures
from cadfallback.access.records import CodeKind
from cadfallback.agency.people import RECOVERY_OPERATOR, operator_key
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.declarations.alert import Alert, Severity
from cadfallback.errors import Problem, StoreFault
from cadfallback.session.recovery_key import reset_administrator
from cadfallback.session.session import Session
from cadfallback.session.signing_in import SignInSource, admit, record_sign_ins, refuse_if_barred
from cadfallback.wording import counted

_ALERT_WORDS: Final = {Severity.URGENT: "urgent alert", Severity.DUE: "other alert"}


class ScreenLock:
    """The station stays open throughout, and passes to whoever unlocks it."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._door = Authenticator(session.folder, session.log.clock)
        self._remember_keys()

    def lock(self, why: str) -> None:
        self._remember_keys()
        self._session.agency.audit_if_able("lock", why)

    def by_password(self, user: str, password: str) -> None:
        with self._failure_shared():
            # First, or the answer would tell a guesser when the password was right.
            with suppress(StoreFault):
                refuse_if_barred(self._session, self._door, operator_key(user))
            proof = self._door.by_password(user, password)
        admit(self._session, self._door, proof, SignInSource.LOCK_SCREEN)

    def by_emergency_code(self, name: str, code: str) -> None:
        with self._failure_shared():
            proof = self._door.by_emergency_code(name, code)
        admit(self._session, self._door, proof, SignInSource.LOCK_SCREEN)

    def recover(self, key: str, user: str, password: str) -> None:
        """It stays locked, until the new password is given."""
        with self._failure_shared():
            proof = self._door.by_code(CodeKind.RECOVERY, RECOVERY_OPERATOR, key)
        reset_administrator(self._session, proof, user, password)

    def share_failures(self) -> None:
        """Those made here, and by any other program that uses this folder."""
        with suppress(Problem):
            record_failures(self._session.agency, self._session.folder)

    def catch_up(self) -> None:
        """Puts on record whatever has had to wait for the store."""
        self.share_failures()
        with suppress(Problem):
            record_sign_ins(self._session)

    @contextmanager
    def _failure_shared(self) -> Iterator[None]:
        try:
            yield
        except Problem:
            self.share_failures()
            raise

    def _remember_keys(self) -> None:
        with suppress(Problem):
            self._door.keyring()


def waiting_summary(board: Board, alerts: Sequence[Alert], unreached: int) -> list[str]:
    """In counts alone, the most pressing first: nothing here tells of a caller or a place."""
    severities = [alert.severity for alert in alerts]
    lines = ["OFFICER EMERGENCY"] * (Severity.EMERGENCY in severities)
    if any(alert.is_real for alert in alerts):
        lines.append("REAL WORK is waiting, outside the drill")
    if unreached:
        lines.append(f"{counted(unreached, 'call has', 'calls have')} reached no dispatcher")
    waiting = counted(len(board.pending()), "drill call" if board.context.drill else "call")
    urgent = f" ({len(board.urgent())} urgent)" if board.urgent() else ""
    lines.append(f"{waiting} waiting{urgent}, {len(board.active())} being worked")
    counts = [counted(n, words) for s, words in _ALERT_WORDS.items() if (n := severities.count(s))]
    return lines + [", ".join(counts)] * bool(counts)
