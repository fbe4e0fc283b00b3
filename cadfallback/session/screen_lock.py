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
    """Locks and unlocks a session, which stays open and passes to whoever unlocks it."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._authenticator = Authenticator(session.folder, session.log.clock)
        self._remember_keys()

    def lock(self, why: str) -> None:
        self._remember_keys()
        self._session.agency.audit_if_able("lock", why)

    def by_password(self, user: str, password: str) -> None:
        with self._failure_shared():
            # First, or the answer would tell a guesser when the password was right.
            with suppress(StoreFault):
                refuse_if_barred(self._session, self._authenticator, operator_key(user))
            verified = self._authenticator.by_password(user, password)
        admit(self._session, self._authenticator, verified, SignInSource.LOCK_SCREEN)

    def by_emergency_code(self, name: str, code: str) -> None:
        with self._failure_shared():
            verified = self._authenticator.by_emergency_code(name, code)
        admit(self._session, self._authenticator, verified, SignInSource.LOCK_SCREEN)

    def recover(self, key: str, user: str, password: str) -> None:
        """Resets an administrator's password. The screen stays locked until that is given."""
        with self._failure_shared():
            verified = self._authenticator.by_code(CodeKind.RECOVERY, RECOVERY_OPERATOR, key)
        reset_administrator(self._session, verified, user, password)

    def share_failures(self) -> None:
        """Records the failed sign-ins made here, and by any other program in this folder."""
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
            self._authenticator.keyring()


def waiting_summary(board: Board, alerts: Sequence[Alert], unreached: int) -> list[str]:
    """Says what is waiting, the most pressing first, in counts that name no caller or place."""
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
