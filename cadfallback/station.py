"""One position's data folder: creating it, and what signing in to it gives."""

import os
import platform
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Final, Self

from cadfallback.access.key_file import update_door
from cadfallback.agency.agency import Agency, Audited
from cadfallback.agency.attachments import Attachments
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
from cadfallback.agency.permissions import Permits
from cadfallback.clock import Clock, system_clock
from cadfallback.dispatch.changes import CALL, DISPATCH_CHANGES, UNIT
from cadfallback.dispatch.delivery.receipts import CallAcknowledged
from cadfallback.dispatch.derived.call_table import CallTable
from cadfallback.dispatch.derived.unit_table import UnitTable
from cadfallback.dispatch.desk import Desk
from cadfallback.errors import Refused, StoreFault
from cadfallback.files import flush_folder, rename, stored_bytes
from cadfallback.log import crypto
from cadfallback.log.changes import LOG_CHANGES
from cadfallback.log.event import Change, Vocabulary
from cadfallback.log.folder import DataFolder
from cadfallback.log.hashing import digest
from cadfallback.log.identity import SEAT_BYTES, Identity
from cadfallback.log.journal import Journal
from cadfallback.log.keyring import (
    Credential,
    Keys,
)
from cadfallback.log.log import DerivedTable, Log
from cadfallback.log.records import RecordTable
from cadfallback.log.schema import migrate
from cadfallback.log.store import Store
from cadfallback.places.street_files.atlas import Atlas

CHANGES: Final[Sequence[type[Change]]] = (
    *LOG_CHANGES,
    *DISPATCH_CHANGES,
    CallAcknowledged,
    Audited,
)

DERIVATION: Final = 4
"""Raise this when the same events should give other derived tables: each store then rebuilds."""


class Station:
    """An open store with an operator signed in, for use on one thread."""

    def __init__(
        self,
        store_path: Path,
        keys: Keys,
        operator: str,
        *,
        clock: Clock = system_clock,
        random_bytes: crypto.RandomBytes = os.urandom,
        changes: Sequence[type[Change]] = CHANGES,
        seat: bytes | None = None,
    ) -> None:
        self.folder = DataFolder(store_path.parent)
        self._store_key = keys.store_key
        seat = seat or _seat(self.folder, keys.identity)
        self.store = Store(store_path, keys.store_key, self.folder.mark_damage)
        self.on_close: Callable[[], None] = lambda: None
        try:
            migrate(self.store)
            journal = Journal(self.store, Vocabulary(changes))
            self._calls, self._units = CallTable(journal), UnitTable(journal)
            records = RecordTable(journal)
            tables: dict[str, DerivedTable] = {CALL: self._calls, UNIT: self._units}
            self.log = Log(
                journal, keys.identity, seat, tables, records, clock, random_bytes, Permits
            )
            self.log.follow_identity()
            self.agency = Agency(self.log, records, operator)
            self.atlas = Atlas(Attachments(self.agency))
            self.log.rebuild_unless_derived_by(DERIVATION)
        except BaseException:
            self.store.close()
            raise

    @property
    def keys(self) -> Keys:
        return Keys(self._store_key, self.log.identity)

    def update_key_file(self) -> None:
        """Lets in the operators and codes that the log now names, and keeps the newest keys."""
        with self.store.writing():
            self.log.follow_identity()
            update_door(self.folder, self.keys, self.agency)

    def desk(self, drill: bool = False) -> Desk:
        return Desk(self.agency, self._calls, self._units, self.atlas, drill)

    def desk_of(self, operator: str, drill: bool) -> Desk:
        """For entries that the program makes by itself, under a name that says so."""
        return self.desk().on(drill=drill, operator=operator)

    def twin(self) -> "Station":
        """The same sign-in over a connection of its own. Call it on the thread that will use it."""
        if self.store.is_read_only:
            # While a second such connection was open, neither could come back to writing.
            raise StoreFault(self.store.disk_fault)
        if not stored_bytes(self.store.path):
            # Opening it would make an empty one.
            raise StoreFault(f"{self.store.path} is no longer there.")
        return Station(self.store.path, self.keys, self.agency.operator, clock=self.log.clock)

    def close(self) -> None:
        last_task, self.on_close = self.on_close, lambda: None
        last_task()
        self.atlas.close()
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _seat(folder: DataFolder, identity: Identity) -> bytes:
    """The same at each start in this folder, and another for a copy of it anywhere else."""
    place = f"{platform.node()}\0{os.path.normcase(folder.path.resolve())}"
    return digest(identity.install + os.fsencode(place))[:SEAT_BYTES]


def refuse_if_set_up(path: Path) -> None:
    if DataFolder(path).is_set_up:
        raise Refused(
            f"{path} already holds a position's records, and they have not been touched. "
            "Sign in to it, or name another folder with --data."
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
) -> Station:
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

    def found(station: Station) -> None:
        with station.log.act():
            for record in records:
                station.agency.save(record)

    return create(path, identity, user, found, clock)


def create(
    path: Path, identity: Identity, user: str, fill: Callable[[Station], None], clock: Clock
) -> Station:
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
        with Station(folder.unfinished_store, keys, user, clock=clock) as station:
            fill(station)
            station.update_key_file()
            station.store.gather()
        rename(folder.unfinished_store, folder.store)
        flush_folder(path)
    except OSError as error:
        raise StoreFault(
            f"The data folder {path} could not be made: {error.strerror}. "
            "Name a folder that you can write to with --data."
        ) from error
    from cadfallback.recovery.opening import open_store  # It needs Station.

    return open_store(folder, keys, user, clock)
