"""Signing in: a secret unlocks the keys, and the keys open the store."""

from pathlib import Path

from cadfallback.access.authenticator import Authenticator, VerifiedSignIn, keyring_of
from cadfallback.clock import Clock, system_clock
from cadfallback.log.folder import DataFolder
from cadfallback.session.admitting import SignInSource, admit
from cadfallback.session.opening import open_store
from cadfallback.session.session import Session


def operator_names(path: Path) -> list[str]:
    return sorted(keyring_of(DataFolder(path)).slots)


def sign_in(
    path: Path,
    user: str,
    password: str,
    *,
    clock: Clock = system_clock,
    way: SignInSource = SignInSource.SCRIPT,
) -> Session:
    door = Authenticator(folder := DataFolder(path), clock)
    return _enter(folder, door, door.by_password(user, password), clock, way)


def sign_in_by_code(
    path: Path,
    name: str,
    code: str,
    *,
    clock: Clock = system_clock,
    way: SignInSource = SignInSource.SCRIPT,
) -> Session:
    """With the emergency code, under any name."""
    door = Authenticator(folder := DataFolder(path), clock)
    return _enter(folder, door, door.by_emergency_code(name, code), clock, way)


def _enter(
    folder: DataFolder, door: Authenticator, proof: VerifiedSignIn, clock: Clock, way: SignInSource
) -> Session:
    return let_in(open_store(folder, proof.keys, proof.operator, clock), door, proof, way)


def let_in(
    session: Session, door: Authenticator, proof: VerifiedSignIn, way: SignInSource
) -> Session:
    """It closes the station if they are refused."""
    try:
        admit(session, door, proof, way)
    except BaseException:
        session.close()
        raise
    return session
