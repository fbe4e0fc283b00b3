"""Signs in: a secret unlocks the keys, and the open store then admits or refuses its owner."""

from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Final, NamedTuple, NoReturn
from weakref import WeakKeyDictionary

from cadfallback.access.authenticator import Authenticator, VerifiedSignIn, keyring_of
from cadfallback.access.expiry import begin_grace, expired_text, name_to_work_under
from cadfallback.access.failures import count_failure, end_streak, read_failures
from cadfallback.access.lockouts import forget_lapsed_locks, is_locked, record_failures
from cadfallback.access.records import SealedCode, SealedCodeUse
from cadfallback.access.sealed_codes import announce_use, use_key
from cadfallback.agency.agency import Agency
from cadfallback.agency.people import EMERGENCY_SUFFIX, Role
from cadfallback.clock import HOUR_MS, Clock, Instant, system_clock
from cadfallback.errors import Problem, Refused, StoreFault
from cadfallback.log.folder import DataFolder
from cadfallback.session.opening import open_store
from cadfallback.session.session import Session

_SCRIPT_ANNOUNCED_EVERY_MS: Final = HOUR_MS


class SignInSource(StrEnum):
    """How someone came in, in the audit's words."""

    WINDOW = "in the window"
    LOCK_SCREEN = "at the lock screen"
    TERMINAL = "at a terminal"
    SCRIPT = "from a script"
    """Audited only after a failure, or with the emergency code: one may run every minute."""


class _SignIn(NamedTuple):
    operator: str
    sheet: str
    source: SignInSource
    at: Instant


_unrecorded: Final[WeakKeyDictionary[Session, list[_SignIn]]] = WeakKeyDictionary()
"""The sign-ins that a full or read-only disk has not taken yet."""


def operator_names(path: Path) -> list[str]:
    return sorted(keyring_of(DataFolder(path)).slots)


def sign_in(
    path: Path,
    user: str,
    password: str,
    *,
    clock: Clock = system_clock,
    source: SignInSource = SignInSource.SCRIPT,
) -> Session:
    """Signs in with a password."""
    authenticator = Authenticator(folder := DataFolder(path), clock)
    return _enter(folder, authenticator, authenticator.by_password(user, password), clock, source)


def sign_in_by_code(
    path: Path,
    name: str,
    code: str,
    *,
    clock: Clock = system_clock,
    source: SignInSource = SignInSource.SCRIPT,
) -> Session:
    """Signs in with the emergency code, under any name."""
    authenticator = Authenticator(folder := DataFolder(path), clock)
    return _enter(folder, authenticator, authenticator.by_emergency_code(name, code), clock, source)


def _enter(
    folder: DataFolder,
    authenticator: Authenticator,
    verified: VerifiedSignIn,
    clock: Clock,
    source: SignInSource,
) -> Session:
    return admit_or_close(
        open_store(folder, verified.keys, verified.operator, clock), authenticator, verified, source
    )


def admit_or_close(
    session: Session, authenticator: Authenticator, verified: VerifiedSignIn, source: SignInSource
) -> Session:
    """Admits someone to a session that was just opened, and closes it if they are refused."""
    try:
        admit(session, authenticator, verified, source)
    except BaseException:
        session.close()
        raise
    return session


def admit(
    session: Session, authenticator: Authenticator, verified: VerifiedSignIn, source: SignInSource
) -> None:
    """Makes the session theirs, or refuses. A store that cannot be used keeps nobody out."""
    operator, is_viewer = verified.operator, False
    has_failed = verified.operator in read_failures(session.folder).runs
    with suppress(StoreFault):
        record_failures(session.agency, session.folder)
        if verified.sheet:
            refuse_if_replaced(session, verified)
        else:
            refuse_if_barred(session, authenticator, verified.operator)
            operator = name_to_work_under(session.agency, verified.operator)
            is_viewer = session.agency.role_of(verified.operator) is Role.VIEWER
    end_streak(session.folder, verified.operator)
    is_shell = source in (SignInSource.TERMINAL, SignInSource.SCRIPT)
    if operator != verified.operator and (is_shell or is_viewer):
        text = expired_text(session.agency, verified.operator)
        text += "" if is_viewer else " The window still takes calls."
        _refuse(
            session,
            f"{verified.operator}, with an expired password",
            Refused("password-expired", text),
        )
    session.agency.switch_operator(operator, is_viewer=verified.is_viewer)
    with suppress(Problem):
        if source is not SignInSource.SCRIPT or has_failed or _is_unannounced(session, verified):
            entry = _SignIn(operator, verified.sheet, source, session.log.now())
            _unrecorded.setdefault(session, []).append(entry)
            record_sign_ins(session)
        if not verified.sheet:
            forget_lapsed_locks(session.agency)
        begin_grace(session.agency)
        if source is SignInSource.WINDOW:
            # An earlier version, or a full disk, may have left it behind the store.
            session.update_key_file()


def record_sign_ins(session: Session) -> None:
    """Audits the sign-ins that are not on record yet. If the disk still fails, they wait."""
    waiting = _unrecorded.get(session, [])
    while waiting:
        _record(session, waiting[0])
        del waiting[0]


def refuse_if_barred(session: Session, authenticator: Authenticator, user: str) -> None:
    """Refuses an account that is disabled or locked, and records the attempt."""
    agency = session.agency
    if (operator := agency.account(user)) and operator.disabled:
        refusal = Refused("account-disabled", "This account is disabled. Ask an administrator.")
        _refuse(session, f"{user}, while disabled", refusal)
    if is_locked(agency, session.folder, user):
        _refuse(session, f"{user}, while locked", authenticator.locked_out())


def _refuse(session: Session, who: str, refusal: Refused) -> NoReturn:
    count_failure(session.folder, who, session.log.now(), is_account=False)
    record_failures(session.agency, session.folder)
    raise refusal


def refuse_if_replaced(session: Session, verified: VerifiedSignIn) -> None:
    """Refuses a sheet that has been replaced.

    It does not while the key file cannot be written, since the new sheet does not work until then.
    """
    sheet = session.agency.records.get(SealedCode, verified.sheet)
    if sheet is None or not sheet.removed:
        return
    try:
        session.update_key_file()
    except Problem:
        return
    raise Refused(
        "code-replaced", f"That {sheet.kind.words} has been replaced. Use the newer sheet."
    )


def _is_unannounced(session: Session, verified: VerifiedSignIn) -> bool:
    if not verified.sheet:
        return False
    agency = session.agency
    last = agency.entry(
        SealedCodeUse, use_key(agency, verified.sheet, _typed_name(verified.operator))
    )
    return last is None or abs(agency.log.now() - last.at) >= _SCRIPT_ANNOUNCED_EVERY_MS


def _record(session: Session, entry: _SignIn) -> None:
    agency = Agency(session.log, session.agency.records, entry.operator)
    with agency.log.act():
        if entry.sheet:
            announce_use(agency, entry.sheet, _typed_name(entry.operator))
        sheet = f", with sheet {SealedCode(entry.sheet).number}" if entry.sheet else ""
        agency.audit("sign-in", f"{entry.source}{sheet}", drill=False, at=entry.at)


def _typed_name(operator: str) -> str:
    return operator.removesuffix(EMERGENCY_SUFFIX)
