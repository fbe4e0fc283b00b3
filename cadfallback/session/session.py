"""One position's data folder: creating it, and what signing in to it gives."""

import os
import platform
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Final, Self

from cadfallback.access.key_file import write_key_file
from cadfallback.agency.agency import Agency
from cadfallback.agency.attachments import Attachments
from cadfallback.agency.permissions import AgencyTrustRules
from cadfallback.clock import Clock, system_clock
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.derived.call_table import CallTable
from cadfallback.dispatch.derived.unit_table import UnitTable
from cadfallback.dispatch.model.changes import CALL, UNIT
from cadfallback.errors import StoreFault
from cadfallback.features import CHANGES, RECORDS
from cadfallback.files import stored_bytes
from cadfallback.log import crypto
from cadfallback.log.draft_table import DraftTable
from cadfallback.log.event import Change, Vocabulary
from cadfallback.log.folder import DataFolder
from cadfallback.log.hashing import digest
from cadfallback.log.identity import INSTANCE_ID_BYTES, Identity
from cadfallback.log.journal import Journal
from cadfallback.log.keyring import (
    Keys,
)
from cadfallback.log.log import DerivedTable, Log
from cadfallback.log.records import RecordTable
from cadfallback.log.schema import migrate
from cadfallback.log.store import Store
from cadfallback.places.street_files.atlas import Atlas

DERIVATION: Final = 5
"""Raise this when the same events should give other derived tables: each store then rebuilds."""


class Session:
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
        instance: bytes | None = None,
    ) -> None:
        self.folder = DataFolder(store_path.parent)
        self._store_key = keys.store_key
        instance = instance or _instance_id(self.folder, keys.identity)
        self.store = Store(store_path, keys.store_key, self.folder.mark_damage)
        self.on_close: Callable[[], None] = lambda: None
        try:
            migrate(self.store)
            journal = Journal(self.store, Vocabulary(changes))
            self._calls, self._units = (
                CallTable(self.store, journal),
                UnitTable(self.store, journal),
            )
            records = RecordTable(self.store, journal, RECORDS)
            tables: dict[str, DerivedTable] = {CALL: self._calls, UNIT: self._units}
            self.log = Log(
                self.store,
                journal,
                keys.identity,
                instance,
                tables,
                records,
                clock,
                random_bytes,
                AgencyTrustRules(RECORDS),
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
            write_key_file(self.folder, self.keys, self.agency)

    def context(self, drill: bool = False) -> Context:
        return Context(
            self.agency, self._calls, self._units, DraftTable(self.store), self.atlas, drill
        )

    def context_of(self, operator: str, drill: bool) -> Context:
        """For entries that the program makes by itself, under a name that says so."""
        return self.context().on(drill=drill, operator=operator)

    def new_connection(self) -> "Session":
        """The same sign-in over a connection of its own. Call it on the thread that will use it."""
        if self.store.is_read_only:
            # While a second such connection was open, neither could come back to writing.
            raise StoreFault(self.store.disk_fault)
        if not stored_bytes(self.store.path):
            # Opening it would make an empty one.
            raise StoreFault(f"{self.store.path} is no longer there.")
        return Session(self.store.path, self.keys, self.agency.operator, clock=self.log.clock)

    def close(self) -> None:
        last_task, self.on_close = self.on_close, lambda: None
        last_task()
        self.atlas.close()
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _instance_id(folder: DataFolder, identity: Identity) -> bytes:
    """The same at each start in this folder, and another for a copy of it anywhere else."""
    place = f"{platform.node()}\0{os.path.normcase(folder.path.resolve())}"
    return digest(identity.install + os.fsencode(place))[:INSTANCE_ID_BYTES]
