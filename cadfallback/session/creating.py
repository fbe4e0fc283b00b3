"""Creates a position's data folder, for a new agency or for one that it joins."""

from collections.abc import Callable
from pathlib import Path

from cadfallback.agency.defaults import default_entries
from cadfallback.agency.editing import checked_settings
from cadfallback.agency.passwords import checked_password
from cadfallback.agency.people import (
    Operator,
    Position,
    Role,
    checked_position_code,
    checked_user_name,
)
from cadfallback.clock import Clock, system_clock
from cadfallback.errors import Refused, StoreFault
from cadfallback.files import flush_folder, rename
from cadfallback.log import crypto
from cadfallback.log.folder import DataFolder
from cadfallback.log.identity import Identity
from cadfallback.log.keyring import Credential, Keys
from cadfallback.session.opening import open_store
from cadfallback.session.session import Session


def refuse_if_set_up(path: Path) -> None:
    if DataFolder(path).is_set_up:
        raise Refused(
            "already-set-up",
            f"{path} already holds a position's records, and they have not been touched. "
            "Sign in to it, or name another folder with --data.",
        )


def set_up(
    path: Path,
    *,
    agency: str,
    position: str,
    timezone: str,
    administrator: str,
    password: str,
    clock: Clock = system_clock,
) -> Session:
    """Founds an agency with this position as its first, and signs its administrator in."""
    settings = checked_settings(agency, timezone)
    identity = Identity.founding(checked_position_code(position))
    user = checked_user_name(administrator)
    credential = Credential.new(checked_password(password, user, settings.name))
    records = [
        settings,
        Position(identity.position.hex(), code=identity.code),
        Operator(user, role=Role.ADMINISTRATOR, credential=credential),
        *default_entries(),
    ]

    def found(session: Session) -> None:
        with session.log.act():
            for record in records:
                session.agency.save(record)

    return create(path, identity, user, found, clock)


def create(
    path: Path, identity: Identity, user: str, fill: Callable[[Session], None], clock: Clock
) -> Session:
    """Makes a data folder, whole or not at all, and signs the user in. `fill` adds the account."""
    folder, keys = DataFolder(path), Keys(crypto.new_key(), identity)
    refuse_if_set_up(path)
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        for leftover in (
            *folder.key_files,
            folder.damage_mark,
            *path.glob(f"{folder.unfinished_store.name}*"),
        ):
            leftover.unlink(missing_ok=True)
        with Session(folder.unfinished_store, keys, user, clock=clock) as session:
            fill(session)
            session.update_key_file()
            session.store.checkpoint()
        rename(folder.unfinished_store, folder.store)
        flush_folder(path)
    except OSError as error:
        raise StoreFault(
            f"The data folder {path} could not be made: {error.strerror}. "
            "Name a folder that you can write to with --data."
        ) from error

    return open_store(folder, keys, user, clock)
