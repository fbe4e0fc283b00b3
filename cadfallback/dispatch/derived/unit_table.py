"""The derived table of each unit's duty state."""

from collections.abc import Iterator, Sequence
from typing import Final

import msgspec

from cadfallback.dispatch.derived.unit_state import UnitReports
from cadfallback.dispatch.model.changes import UNIT
from cadfallback.dispatch.model.unit import AWAY, DutyState
from cadfallback.log.disputes import Disputes
from cadfallback.log.event import Event, Subject, encode
from cadfallback.log.journal import Journal
from cadfallback.log.store import Store

_decode: Final = msgspec.msgpack.Decoder(UnitReports).decode

_STATUS: Final = "status"


class UnitTable:
    def __init__(self, store: Store, journal: Journal) -> None:
        self._journal = journal
        self._store = store
        self._disputes = Disputes(store)

    def duty_state(self, drill: bool, name: str) -> DutyState:
        return self._reports(drill, name).duty_state

    def duty_states(self, drill: bool) -> dict[str, DutyState]:
        rows = self._store.rows("SELECT name, state FROM units WHERE drill = ?", drill)
        return {name: _decode(state).duty_state for name, state in rows}

    def disputed(self, drill: bool) -> list[str]:
        """Lists the units that were given different statuses concurrently."""
        return self._disputes.keys(drill, UNIT, _STATUS)

    def away_and_engaged(self, drill: bool) -> list[str]:
        """Lists the units that are on a call, and were last reported out or off."""
        sql = """SELECT name FROM units WHERE drill = ?1 AND is_away
            AND EXISTS (SELECT 1 FROM engagements WHERE drill = ?1 AND unit = name)"""
        return [name for (name,) in self._store.rows(sql, drill)]

    def update(self, subject: Subject, added: Sequence[Event]) -> None:
        before = self._reports(subject.drill, subject.key)
        after = before.advanced(added) if added else None
        if after is None:
            after = UnitReports.of(self._journal.history(subject))
        if after != before:
            sql, duty = "INSERT OR REPLACE INTO units VALUES (?, ?, ?, ?)", after.duty_state
            self._store.run(sql, subject.drill, subject.key, encode(after), duty.status in AWAY)
            self._disputes.change(subject, _dispute_kinds(before.duty_state), _dispute_kinds(duty))

    def matches_log(self, subject: Subject) -> bool:
        drill, _, name = subject
        reports = UnitReports.of(self._journal.history(subject))
        derived = reports.duty_state
        sql = "SELECT is_away FROM units WHERE drill = ? AND name = ?"
        return (
            self._reports(drill, name).agrees_with(reports)
            and bool(self._store.value(sql, drill, name)) == (derived.status in AWAY)
            and self._disputes.matters(subject) == _dispute_kinds(derived)
        )

    def subjects(self) -> Iterator[Subject]:
        rows = self._store.stream("SELECT drill, name FROM units")
        return (Subject(bool(drill), UNIT, name) for drill, name in rows)

    def clear(self) -> None:
        self._store.run("DELETE FROM units")

    def _reports(self, drill: bool, name: str) -> UnitReports:
        sql = "SELECT state FROM units WHERE drill = ? AND name = ?"
        state = self._store.value(sql, drill, name)
        return UnitReports() if state is None else _decode(state)


def _dispute_kinds(duty: DutyState) -> set[str]:
    return {_STATUS} if duty.is_disputed else set()
