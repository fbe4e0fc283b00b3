"""Signing in: a secret unlocks the keys, and the keys open the store."""

from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Final, NamedTuple, NoReturn
from weakref import WeakKeyDictionary

from cadfallback.access.authenticator import Authenticator, VerifiedSignIn, keyring_of
from cadfallback.access.expiry import begin_grace, expired_text, name_to_work_under
from cadfallback.access.failures import count_failure, end_run, read_tally
from cadfallback.access.lockouts import forget_lapsed_locks, is_locked, record_failures
from cadfallback.access.records import SealedCode, SealedCodeUse
from cadfallback.access.sealed_codes import announce_use, use_key
from cadfallback.agency.agency import Agency
from cadfallback.agency.people import EMERGENCY_SUFFIX, Operator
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
"""Those that a full or read-only disk has not taken yet."""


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
    door = Authenticator(folder := DataFolder(path), clock)
    return _enter(folder, door, door.by_password(user, password), clock, source)


def sign_in_by_code(
    path: Path,
    name: str,
    code: str,
    *,
    clock: Clock = system_clock,
    source: SignInSource = SignInSource.SCRIPT,
) -> Session:
    """With the emergency code, under any name."""
    door = Authenticator(folder := DataFolder(path), clock)
    return _enter(folder, door, door.by_emergency_code(name, code), clock, source)


def _enter(
    folder: DataFolder,
    door: Authenticator,
    proof: VerifiedSignIn,
    clock: Clock,
    source: SignInSource,
) -> Session:
    return admit_or_close(
        open_store(folder, proof.keys, proof.operator, clock), door, proof, source
    )


def admit_or_close(
    session: Session, door: Authenticator, proof: VerifiedSignIn, source: SignInSource
) -> Session:
    """It closes the station if they are refused."""
    try:
        admit(session, door, proof, source)
    except BaseException:
        session.close()
        raise
    return session


def admit(
    session: Session, door: Authenticator, proof: VerifiedSignIn, source: SignInSource
) -> None:
    """Makes the station theirs, or refuses. A store that cannot be used keeps nobody out."""
    operator = proof.operator
    has_failed = proof.operator in read_tally(session.folder).runs
    with suppress(StoreFault):
        record_failures(session.agency, session.folder)
        if proof.sheet:
            refuse_if_replaced(session, proof)
        else:
            refuse_if_barred(session, door, proof.operator)
            operator = name_to_work_under(session.agency, proof.operator)
    end_run(session.folder, proof.operator)
    if operator != proof.operator and source in (SignInSource.TERMINAL, SignInSource.SCRIPT):
        text = f"{expired_text(session.agency, proof.operator)} The window still takes calls."
        _refuse(
            session,
            f"{proof.operator}, with an expired password",
            Refused("password-expired", text),
        )
    session.agency.switch_operator(operator)
    with suppress(Problem):
        if source is not SignInSource.SCRIPT or has_failed or _is_unannounced(session, proof):
            entry = _SignIn(operator, proof.sheet, source, session.log.now())
            _unrecorded.setdefault(session, []).append(entry)
            record_sign_ins(session)
        if not proof.sheet:
            forget_lapsed_locks(session.agency)
        begin_grace(session.agency)
        if source is SignInSource.WINDOW:
            # An earlier version, or a full disk, may have left it behind the store.
            session.update_key_file()


def record_sign_ins(session: Session) -> None:
    """Those that are not on record yet. If the disk still fails, they go on waiting."""
    waiting = _unrecorded.get(session, [])
    while waiting:
        _record(session, waiting[0])
        del waiting[0]


def refuse_if_barred(session: Session, door: Authenticator, user: str) -> None:
    agency = session.agency
    if (operator := agency.entry(Operator, user)) and operator.disabled:
        refusal = Refused("account-disabled", "This account is disabled. Ask an administrator.")
        _refuse(session, f"{user}, while disabled", refusal)
    if is_locked(agency, session.folder, user):
        _refuse(session, f"{user}, while locked", door.locked_out())


def _refuse(session: Session, who: str, refusal: Refused) -> NoReturn:
    count_failure(session.folder, who, session.log.now(), is_account=False)
    record_failures(session.agency, session.folder)
    raise refusal


def refuse_if_replaced(session: Session, proof: VerifiedSignIn) -> None:
    """Not while the key file cannot be written, since the new sheet does not work until it is."""
    sheet = session.agency.records.get(SealedCode, proof.sheet)
    if sheet is None or not sheet.removed:
        return
    try:
        session.update_key_file()
    except Problem:
        return
    raise Refused(
        "code-replaced", f"That {sheet.kind.words} has been replaced. Use the newer sheet."
    )


def _is_unannounced(session: Session, proof: VerifiedSignIn) -> bool:
    if not proof.sheet:
        return False
    agency = session.agency
    last = agency.entry(SealedCodeUse, use_key(agency, proof.sheet, _typed_name(proof.operator)))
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
