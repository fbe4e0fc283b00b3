"""An open store with an operator signed in."""

import os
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
from cadfallback.log.journal import Journal
from cadfallback.log.keyring import Keys
from cadfallback.log.log import DerivedTable, Log
from cadfallback.log.rebuilding import start_rebuilding_unless_derived_by
from cadfallback.log.records import RecordTable
from cadfallback.log.schema import migrate
from cadfallback.log.store import Store
from cadfallback.places.street_files.atlas import Atlas

DERIVATION: Final = 7
"""Raise this when the same events should give other derived tables: each store then rebuilds."""


class Session:
    """Holds an open store, its log and the signed-in operator, for use on one thread."""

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
        may_create: bool = True,
    ) -> None:
        """Opens the store, migrates it, and starts a rebuild if its tables are out of date.

        Only tests give `random_bytes`, `changes` and `instance`: to repeat a run, or to stand
        for another version or laptop.
        """
        self.folder = DataFolder(store_path.parent)
        self.on_close: Callable[[], None] = lambda: None
        self._store_key = keys.store_key
        instance = instance or keys.identity.instance_in(self.folder.path)
        self.store = store = Store(store_path, keys.store_key, self.folder.mark_damage)
        try:
            if not may_create and not stored_bytes(store_path):
                raise StoreFault(f"{store_path} is no longer there.")
            migrate(store)
            journal = Journal(store, Vocabulary(changes))
            records = RecordTable(store, journal, RECORDS)
            self._calls, self._units = CallTable(store, journal), UnitTable(store, journal)
            tables: dict[str, DerivedTable] = {CALL: self._calls.rows, UNIT: self._units}
            rules = AgencyTrustRules(RECORDS)
            self.log = Log(
                store, journal, keys.identity, instance, tables, records, clock, random_bytes, rules
            )
            self.log.follow_identity()
            start_rebuilding_unless_derived_by(self.log, DERIVATION)
        except BaseException:
            store.close()
            raise
        self.agency = Agency(self.log, records, operator)
        self.atlas = Atlas(Attachments(self.agency))

    @property
    def keys(self) -> Keys:
        return Keys(self._store_key, self.log.identity)

    def update_key_file(self) -> None:
        """Writes the operators, codes and keys that the log now names to the key file."""
        write_key_file(self.folder, self.keys, self.agency)

    def context(self, drill: bool = False) -> Context:
        """Returns the operator's view of the real records, or of the drill's."""
        return Context(
            self.agency, self._calls, self._units, DraftTable(self.store), self.atlas, drill
        )

    def context_of(self, operator: str, drill: bool) -> Context:
        """Returns a view for the program's own entries, made under a name that says so."""
        return self.context().on(drill=drill, operator=operator)

    def new_connection(self) -> "Session":
        """Opens the same sign-in on another connection. Call it on the thread that will use it."""
        if self.store.is_read_only:
            # While a second such connection was open, neither could come back to writing.
            raise StoreFault(self.store.disk_fault)
        if not stored_bytes(self.store.path):
            # Opening it would make an empty one. It may yet go before it is opened.
            raise StoreFault(f"{self.store.path} is no longer there.")
        operator, clock = self.agency.operator, self.log.clock
        return Session(self.store.path, self.keys, operator, clock=clock, may_create=False)

    def close(self) -> None:
        last_task, self.on_close = self.on_close, lambda: None
        last_task()
        self.atlas.close()
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
