"""Lets the rules of trips read back what a replay has written of a call, before it is stored."""

from collections.abc import Iterator
from contextlib import contextmanager

from cadfallback.clock import Instant
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.derived.assignment_state import assignments_of
from cadfallback.dispatch.derived.unit_state import UnitReports, bears_on_duty
from cadfallback.dispatch.derived.unit_table import UnitTable
from cadfallback.dispatch.model.call import Call, CallStatus
from cadfallback.dispatch.model.card import Card
from cadfallback.dispatch.model.changes import CALL, UNIT
from cadfallback.dispatch.model.unit import Trip
from cadfallback.log.event import Change, Event, Subject
from cadfallback.log.history import History
from cadfallback.log.log import Log

_NO_CARD = Card()


class BatchContext(Context):
    """A context in which one new call at a time is written whole, and then derived once.

    Until then the call reads as open, with its events and its assignments and nothing else.
    """

    def __init__(self, context: Context) -> None:
        self._units = _UnitsAhead(context.agency.log, context.units)
        super().__init__(
            context.agency, context.calls, self._units, context.drafts, context.atlas, context.drill
        )
        self._call_id = ""
        self._history = History(())
        self._unread: list[Event] = []

    @contextmanager
    def one_call(self) -> Iterator[None]:
        with self.deriving_once():
            try:
                yield
            finally:
                self._call_id = ""
                self._units.forget()

    def follow(self, opening: Event) -> None:
        """Makes the call that this event opened the one that is being written."""
        self._call_id, self._history, self._unread = opening.about[CALL], History([opening]), []

    def write_about(self, change: Change, about: dict[str, str], at: Instant | None) -> Event:
        event = super().write_about(change, about, at)
        if about.get(CALL) == self._call_id:
            self._unread.append(event)
        if UNIT in about and bears_on_duty(event):
            self._units.add(about[UNIT], event)
        return event

    def call_history(self, call_id: str) -> History:
        if call_id != self._call_id:
            return super().call_history(call_id)
        if self._unread:
            self._history, self._unread = self._history.then(self._unread), []
        return self._history

    def find_call(self, call_id: str) -> Call | None:
        if call_id != self._call_id:
            return super().find_call(call_id)
        sent = self.call_history(call_id).part(assignments_of).in_order
        return Call(call_id, "", CallStatus.ACTIVE, _NO_CARD, 0, "", "", self.drill, sent)

    def open_trips(self, name: str) -> list[Trip]:
        call = self.call(self._call_id)
        own = [Trip(call, one) for one in call.open_assignments if one.unit == name]
        return [*super().open_trips(name), *own]


class _UnitsAhead(UnitTable):
    """The table of units as it will be once the batch is stored."""

    def __init__(self, log: Log, stored: UnitTable) -> None:
        super().__init__(log.store, log.journal)
        self._stored = stored
        self._known: dict[str, UnitReports] = {}
        self._added: dict[str, list[Event]] = {}

    def add(self, name: str, event: Event) -> None:
        (added := self._added.setdefault(name, [])).append(event)
        reports = self.reports(event.drill, name).advanced([event])
        if reports is None:
            stored = self._journal.history(Subject(event.drill, UNIT, name))
            reports = UnitReports.of(stored.then(added))
        self._known[name] = reports

    def forget(self) -> None:
        self._known, self._added = {}, {}

    def reports(self, drill: bool, name: str) -> UnitReports:
        return self._known.get(name) or self._stored.reports(drill, name)
