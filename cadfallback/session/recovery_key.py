"""The recovery key: it gives an administrator a new password, and opens nothing else."""

from pathlib import Path
from typing import NamedTuple

from cadfallback.access.authenticator import Authenticator, VerifiedSignIn
from cadfallback.access.lockouts import clear_locks
from cadfallback.access.records import CodeKind, SealedCode
from cadfallback.access.sealed_codes import announce_use
from cadfallback.agency.agency import Agency
from cadfallback.agency.operators import recover_administrator
from cadfallback.agency.people import RECOVERY_OPERATOR, Operator, Role, operator_key
from cadfallback.clock import Clock, system_clock
from cadfallback.errors import Refused
from cadfallback.log.folder import DataFolder
from cadfallback.session.opening import open_store
from cadfallback.session.session import Session
from cadfallback.session.signing_in import refuse_if_replaced
from cadfallback.wording import listed


def recover(path: Path, key: str, user: str, password: str, *, clock: Clock = system_clock) -> None:
    """Resets an administrator's password with the recovery key, and closes the store again."""
    folder = DataFolder(path)
    verified = Authenticator(folder, clock).by_code(CodeKind.RECOVERY, RECOVERY_OPERATOR, key)
    with open_store(folder, verified.keys, verified.operator, clock) as session:
        reset_administrator(session, verified, user, password)


class _StoreOnly(NamedTuple):
    """Stands in for a session so that the key file is not written before the commit.

    It could otherwise hold a password that the store lacks.
    """

    agency: Agency

    def update_key_file(self) -> None:
        pass


def reset_administrator(
    session: Session, verified: VerifiedSignIn, user: str, password: str
) -> None:
    """Gives an administrator a new password, and releases and enables the account."""
    agency = Agency(session.log, session.agency.records, verified.operator)
    refuse_if_replaced(session, verified)
    _refuse_unless_administrator(agency, user := operator_key(user))
    # One command, so that no password is ever reset unannounced.
    with agency.log.act():
        announce_use(agency, verified.sheet, user)
        detail = f"reset {user}, with sheet {SealedCode(verified.sheet).number}"
        agency.audit("recovery", detail, drill=False)
        recover_administrator(_StoreOnly(agency), user, password)
    session.update_key_file()
    clear_locks(agency, session.folder, user)


def _refuse_unless_administrator(agency: Agency, user: str) -> None:
    """Refuses any other account. A store that has lost its accounts takes any name."""
    known = [one.key for one in agency.records.all(Operator) if one.role is Role.ADMINISTRATOR]
    if known and user not in known:
        raise Refused(
            "not-an-administrator",
            f"The recovery key resets only an administrator: {listed(known)}.",
        )
