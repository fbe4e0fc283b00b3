"""The derived table of what each unit last reported apart from its calls."""

from collections.abc import Iterator, Sequence
from typing import Final

import msgspec
from msgspec.structs import replace

from cadfallback.dispatch.call_state import is_timed
from cadfallback.dispatch.changes import UNIT, UnitCleared, UnitReported
from cadfallback.dispatch.unit import AWAY, Report, Standing, UnitStatus
from cadfallback.log.changes import TakenBack, TimeFixed
from cadfallback.log.disputes import Disputes
from cadfallback.log.event import Event, Subject, encode, log_order
from cadfallback.log.history import History
from cadfallback.log.journal import Journal

_decode: Final = msgspec.msgpack.Decoder(Standing).decode

# Of reports made apart, the one that least invites sending the unit shows.
_CAUTION: Final = {UnitStatus.UNKNOWN: 1, UnitStatus.OFF: 2, UnitStatus.OUT: 3}
_STATUS: Final = "status"


class UnitTable:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._store = journal.store
        self._disputes = Disputes(journal.store)

    def standing(self, drill: bool, name: str) -> Standing:
        state = self._store.value(
            "SELECT state FROM units WHERE drill = ? AND name = ?", drill, name
        )
        return Standing() if state is None else _decode(state)

    def disputed(self, drill: bool) -> list[str]:
        """The units that were given different statuses apart."""
        return self._disputes.keys(drill, UNIT, _STATUS)

    def away_and_engaged(self, drill: bool) -> list[str]:
        """The units that are on a call, and were last reported out or off."""
        sql = """SELECT name FROM units WHERE drill = ?1 AND is_away
            AND EXISTS (SELECT 1 FROM engagements WHERE drill = ?1 AND unit = name)"""
        return [name for (name,) in self._store.rows(sql, drill)]

    def update(self, subject: Subject, added: Sequence[Event]) -> None:
        before = self.standing(subject.drill, subject.key)
        after = _advanced(before, added) if added else None
        if after is None:
            after = _derived(self._journal.history(subject))
        if after != before:
            sql = "INSERT OR REPLACE INTO units VALUES (?, ?, ?, ?)"
            self._store.run(sql, subject.drill, subject.key, encode(after), after.status in AWAY)
            self._disputes.change(subject, _matters(before), _matters(after))

    def matches_log(self, subject: Subject) -> bool:
        drill, _, name = subject
        derived = _derived(self._journal.history(subject))
        sql = "SELECT is_away FROM units WHERE drill = ? AND name = ?"
        return (
            self.standing(drill, name) == derived
            and bool(self._store.value(sql, drill, name)) == (derived.status in AWAY)
            and self._disputes.matters(subject) == _matters(derived)
        )

    def subjects(self) -> Iterator[Subject]:
        rows = self._store.stream("SELECT drill, name FROM units")
        return (Subject(bool(drill), UNIT, name) for drill, name in rows)

    def clear(self) -> None:
        self._store.run("DELETE FROM units")


def _matters(standing: Standing) -> set[str]:
    return {_STATUS} if standing.is_disputed else set()


def _derived(history: History) -> Standing:
    depth = max((e.depth for e in history.events if _is_report(e) or _is_correction(e)), default=0)
    current = history.current([event for event in history.events if _is_report(event)])
    if not current:
        return Standing(depth=depth)
    rivals = [_reported(e, history.time_of(e), is_timed(history, e)) for e in reversed(current)]
    safest = max(rivals, key=lambda standing: _CAUTION.get(standing.status, 0))
    heads = tuple(event.id for event in current)
    # That nobody has heard from a unit contradicts nothing.
    said = [(e, s) for e, s in zip(current, reversed(rivals), strict=True) if s.since is not None]
    reports = tuple(_report(e, s.status, s.reason) for e, s in said) if safest.reports else ()
    return replace(safest, heads=heads, depth=depth, reports=reports)


def _advanced(standing: Standing, added: Sequence[Event]) -> Standing | None:
    """The new standing if each report simply replaces the last, or else None.

    A unit gathers thousands of events a year, and this keeps a command's cost from growing.
    """
    for event in sorted(added, key=log_order):
        if _is_correction(event):
            return None
        if _is_report(event) and isinstance(event.change, UnitReported | UnitCleared):
            if event.depth <= standing.depth or set(standing.heads) - set(event.change.replaces):
                return None
            standing = _reported(event, event.at, not getattr(event.change, "untimed", False))
    return standing


def _is_report(event: Event) -> bool:
    return isinstance(event.change, UnitReported | UnitCleared) and not event.change.late


def _is_correction(event: Event) -> bool:
    return isinstance(event.change, TakenBack | TimeFixed)


def _reported(event: Event, at: int, timed: bool) -> Standing:
    if isinstance(event.change, UnitReported):
        status, reason = event.change.status, event.change.reason
    else:
        status, reason = (UnitStatus.AVAILABLE if timed else UnitStatus.UNKNOWN), ""
    since = None if status is UnitStatus.UNKNOWN else at
    reports = (_report(event, status, reason),) if status in AWAY else ()
    return Standing(status, since, reason, (event.id,), event.depth, reports)


def _report(event: Event, status: UnitStatus, reason: str) -> Report:
    return Report(event.id, status, reason, event.writer, event.by, event.position)
