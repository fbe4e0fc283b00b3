"""The derived table of each unit's duty state."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Final

import msgspec

from cadfallback.dispatch.derived.unit_state import UnitReports, bears_on_duty
from cadfallback.dispatch.model.changes import CALL, UNIT
from cadfallback.dispatch.model.unit import AWAY, DutyState
from cadfallback.log.disputes import Disputes
from cadfallback.log.event import UNDECODABLE, Event, Subject, encode
from cadfallback.log.history import CORRECTIONS, History
from cadfallback.log.journal import Journal
from cadfallback.log.memo import Memo
from cadfallback.log.outline import awaited_in
from cadfallback.log.store import Store

_decode: Final = msgspec.msgpack.Decoder(UnitReports).decode

_STATUS: Final = "status"
_STATE: Final = "SELECT state FROM units WHERE drill = ? AND name = ?"
_LATEST_COUNTS: Final = (4, 16, 128)


class UnitTable:
    def __init__(self, store: Store, journal: Journal) -> None:
        self._journal = journal
        self._store = store
        self._reports: Memo[tuple[bool, str], UnitReports] = Memo(store)
        self._disputes = Disputes(store)

    def duty_state(self, drill: bool, name: str) -> DutyState:
        return self._latest(self.reports(drill, name)).duty_state

    def duty_states(self, drill: bool) -> dict[str, DutyState]:
        return {name: reports.duty_state for name, reports in self.latest_reports(drill).items()}

    def latest_reports(self, drill: bool) -> dict[str, UnitReports]:
        rows = self._store.rows("SELECT name, state FROM units WHERE drill = ?", drill)
        return {name: self._latest(_decode(state)) for name, state in rows}

    def disputed(self, drill: bool) -> list[str]:
        """Lists the units that were given different statuses concurrently."""
        names = self._disputes.keys(drill, UNIT, _STATUS)
        return [name for name in names if self.duty_state(drill, name).is_disputed]

    def away_and_engaged(self, drill: bool) -> list[str]:
        """Lists the units that are on a call, and were last reported out or off."""
        sql = """SELECT name FROM units WHERE drill = ?1 AND is_away
            AND EXISTS (SELECT 1 FROM engagements WHERE drill = ?1 AND unit = name)"""
        return [name for (name,) in self._store.rows(sql, drill)]

    def update(self, subject: Subject, added: Sequence[Event]) -> None:
        if added and not any(map(bears_on_duty, added)):
            return
        before = self.reports(subject.drill, subject.key)
        after = before.advanced(added) if added else None
        if after is None:
            after = self._corrected(subject, before, added) if added else None
        if after is None:
            after = UnitReports.of(self._journal.history(subject))
        if after != before:
            self._write(subject, after, _dispute_kinds(before.duty_state))

    def remove(self, subject: Subject, removed: Sequence[Event]) -> None:
        # A correction that outlasts its target goes on naming it.
        calls = {Subject(subject.drill, CALL, e.about[CALL]) for e in removed if CALL in e.about}
        is_corrected = any(self._journal.history(call).all_of_kind(*CORRECTIONS) for call in calls)
        if is_corrected or any(map(bears_on_duty, removed)):
            self.update(subject, ())

    def rederive(self, subject: Subject) -> bool:
        before = self._store.value(_STATE, subject.drill, subject.key)
        after = UnitReports.of(self._journal.history(subject))
        self._write(subject, after, self._disputes.matters(subject))
        return (before or encode(UnitReports())) != encode(after)

    def matches_log(self, subject: Subject) -> bool:
        drill, _, name = subject
        reports = UnitReports.of(self._journal.histories.afresh(subject))
        derived = reports.duty_state
        sql = "SELECT is_away FROM units WHERE drill = ? AND name = ?"
        return (
            self._read(drill, name).agrees_with(reports)
            and bool(self._store.value(sql, drill, name)) == (derived.status in AWAY)
            and self._disputes.matters(subject) == _dispute_kinds(derived)
        )

    def subjects(self) -> Iterator[Subject]:
        rows = self._store.stream("SELECT drill, name FROM units")
        return (Subject(bool(drill), UNIT, name) for drill, name in rows)

    def needed_first(self) -> list[Subject]:
        """Lists the units whose rows do not follow from their latest events.

        Deriving every unit from all of its events would read most of the store.
        """
        return [subject for subject in [*self.subjects()] if not self._follows_from_latest(subject)]

    def _follows_from_latest(self, subject: Subject) -> bool:
        with suppress(*UNDECODABLE):
            stored = self.reports(subject.drill, subject.key).heads
            for count in _LATEST_COUNTS:
                latest = History(self._journal.latest_about(subject, count))
                heads = UnitReports.of(latest).heads
                # At a position that joined late, the newest reports came first.
                is_past = heads and stored and heads[-1].depth < stored[0].depth
                if heads == stored or is_past:
                    return True
        return False

    def _corrected(
        self, subject: Subject, before: UnitReports, added: Sequence[Event]
    ) -> UnitReports | None:
        """Applies corrections by reading only the unit's latest events, if those are enough."""
        for count in _LATEST_COUNTS[1:]:
            latest = self._journal.latest_about(subject, count + len(added))
            depth = self._journal.deepest_before_latest(subject, count + len(added))
            if after := before.corrected(added, latest, depth):
                return after
        return None

    def _write(self, subject: Subject, reports: UnitReports, disputes: set[str]) -> None:
        drill, _, name = subject
        duty = reports.duty_state
        self._reports[drill, name] = reports
        if reports == UnitReports():
            self._store.run("DELETE FROM units WHERE drill = ? AND name = ?", drill, name)
        else:
            sql = "INSERT OR REPLACE INTO units VALUES (?, ?, ?, ?)"
            self._store.run(sql, drill, name, encode(reports), duty.status in AWAY)
        self._disputes.change(subject, disputes, _dispute_kinds(duty))

    def _latest(self, reports: UnitReports) -> UnitReports:
        """Leaves out the old reports that seem current only while the past is still arriving."""
        if len(reports.heads) < 2:
            return reports
        replaces = awaited_in(self._store).outline.replaces
        heads = tuple(
            head
            for head in reports.heads
            if head.is_revived or not replaces(head.report.id, head.report.writer, head.depth)
        )
        return UnitReports(heads or reports.heads[-1:])

    def reports(self, drill: bool, name: str) -> UnitReports:
        return self._reports.get((drill, name), lambda: self._read(drill, name))

    def _read(self, drill: bool, name: str) -> UnitReports:
        state = self._store.value(_STATE, drill, name)
        return UnitReports() if state is None else _decode(state)


def _dispute_kinds(duty: DutyState) -> set[str]:
    return {_STATUS} if duty.is_disputed else set()
