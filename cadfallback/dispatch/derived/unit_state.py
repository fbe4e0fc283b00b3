"""Adds a unit's reports up to its duty state.

A unit gathers thousands of events a year. So a report is applied to those so far, in whatever
order it comes, and only a correction has them all read again.
"""

from collections.abc import Sequence
from operator import attrgetter
from typing import Final

import msgspec

from cadfallback.clock import Instant
from cadfallback.dispatch.derived.assignment_state import is_timed
from cadfallback.dispatch.model.changes import CALL, UnitCleared, UnitReported
from cadfallback.dispatch.model.unit import AWAY, DutyState, LastPlace, StatusReport, UnitStatus
from cadfallback.log.event import Event, log_order
from cadfallback.log.history import CORRECTIONS, History

# Of concurrent reports, the one that least invites sending the unit shows.
_CAUTION: Final = {UnitStatus.UNKNOWN: 1, UnitStatus.OFF: 2, UnitStatus.OUT: 3}
# In place of a depth, for a report whose effect a correction bears on.
_CORRECTED: Final = 0
_MOST_NAMED: Final = 64
_TIME: Final = attrgetter("at")


class _Head(msgspec.Struct, frozen=True, array_like=True):
    """A report that nothing has replaced."""

    depth: int
    report: StatusReport
    since: Instant | None
    is_revived: bool = False
    """It was replaced, by a report that has been taken back."""

    @property
    def order(self) -> tuple[int, str]:
        return self.depth, self.report.id


class UnitReports(msgspec.Struct, frozen=True, omit_defaults=True):
    heads: tuple[_Head, ...] = ()
    """In the order of the log."""
    named: dict[str, int] = {}
    """Reports that may be still to come, each with the depth of a report that replaces it.

    It may also list some that came long ago, and so can differ between positions.
    """

    @classmethod
    def of(cls, history: History) -> "UnitReports":
        reports = [event for event in history.events if _replaces(event) is not None]
        undone = {n for e in reports if e.id in history.withdrawn for n in _replaces(e) or ()}
        heads = (
            _head(e, history.time_of(e), is_timed(history, e), e.id in undone)
            for e in history.current(reports)
        )
        named = {name: event.depth for event in reports for name in _replaces(event) or ()}
        corrected = {e.change.target for e in history.events if isinstance(e.change, CORRECTIONS)}
        named |= dict.fromkeys(sorted(undone | corrected), _CORRECTED)
        present = {event.id for event in history.events}
        return cls(tuple(heads), {name: named[name] for name in named if name not in present})

    @property
    def duty_state(self) -> DutyState:
        if not self.heads:
            return DutyState()
        safest = max(reversed(self.heads), key=_caution)
        shown = safest.report
        # That nobody has heard from a unit contradicts nothing.
        said = (head.report for head in self.heads if head.since is not None)
        reports = tuple(said) if shown.status in AWAY else ()
        heads = tuple(head.report.id for head in self.heads)
        places = filter(None, (head.report.place for head in self.heads))
        return DutyState(
            *(shown.status, safest.since, shown.reason, heads, reports, shown.label),
            *(shown.is_busy, shown.is_assumed, max(places, key=_TIME, default=None)),
        )

    def agrees_with(self, fresh: "UnitReports") -> bool:
        return self.heads == fresh.heads and self.named.keys() >= fresh.named.keys()

    def advanced(self, added: Sequence[Event]) -> "UnitReports | None":
        """Applies the new events, or gives None if that takes the whole history."""
        reports: UnitReports | None = self
        for event in sorted(added, key=log_order):
            if reports is None or isinstance(event.change, CORRECTIONS):
                return None
            if (replaces := _replaces(event)) is not None:
                reports = reports._with_report(event, replaces)
        return reports

    def corrected(
        self, added: Sequence[Event], latest: Sequence[Event], depth: int
    ) -> "UnitReports | None":
        """Applies new events that `advanced` could not, or gives None if they reach too far back.

        `latest` has them, and all the unit's other events that are deeper than `depth`.
        """
        recent, new = History(latest), {event.id for event in added}
        reached = [*added, *recent.corrected_by(added)]
        targets = {e.change.target for e in reached if isinstance(e.change, CORRECTIONS)}
        is_whole = all(map(recent.find, targets))
        if is_whole and all(_replaces(e) is None for e in reached if e.id in targets):
            plain = [event for event in added if not isinstance(event.change, CORRECTIONS)]
            if new.isdisjoint(self.named) and (after := self.advanced(plain)):
                return after
        deeper = [event for event in latest if event.depth > depth]
        was = UnitReports.of(History(event for event in deeper if event.id not in new))
        now = UnitReports.of(History(deeper))
        older = tuple(head for head in self.heads if head.depth <= depth)
        # The older reports stand as they were if the deeper ones say the same of them.
        is_same = was.named == now.named and _CORRECTED not in now.named.values()
        is_within = all(event.depth > depth for event in added) and new.isdisjoint(self.named)
        if is_same and is_within and self.heads == older + was.heads:
            return UnitReports(older + now.heads, self.named)
        return None

    def _with_report(self, event: Event, replaces: tuple[str, ...]) -> "UnitReports | None":
        order, named = log_order(event), dict(self.named)
        heads = [h for h in self.heads if h.report.id not in replaces or h.order > order]
        if others := sorted(set(replaces) - {head.report.id for head in self.heads}):
            if any(head.is_revived for head in heads) or len(named) > _MOST_NAMED:
                return None
            named = dict.fromkeys(others, event.depth) | named
        if (replaced_at := named.pop(event.id, None)) is None:
            heads.append(_head(event, event.at, not getattr(event.change, "untimed", False)))
        elif replaced_at <= event.depth:
            return None
        return UnitReports(tuple(sorted(heads, key=lambda head: head.order)), named)


def bears_on_duty(event: Event) -> bool:
    return isinstance(event.change, CORRECTIONS) or _replaces(event) is not None


def _replaces(event: Event) -> tuple[str, ...] | None:
    """Gives the reports that an event replaces, or None if it reports no present status."""
    change = event.change
    if isinstance(change, (UnitReported, UnitCleared)) and not change.late:
        return None if getattr(change, "keeps_status", False) else change.replaces
    return None


def _caution(head: _Head) -> tuple[int, bool, bool]:
    """Ranks concurrent reports. Of two alike, one that the unit gave outweighs one assumed."""
    report = head.report
    return _CAUTION.get(report.status, 0), report.is_busy, not report.is_assumed


def _head(event: Event, at: Instant, timed: bool, is_revived: bool = False) -> _Head:
    said, source = event.change, (event.writer, event.by, event.position)
    if isinstance(said, UnitReported):
        report = StatusReport(
            *(event.id, said.status, said.reason, event.writer, event.by, event.position),
            *(said.label, said.busy, said.assumed, said.place),
        )
        at = said.since or at
    elif timed and isinstance(said, UnitCleared):
        place = LastPlace(at, call=event.about.get(CALL, ""), assignment=said.assignment)
        report = StatusReport(event.id, UnitStatus.AVAILABLE, "", *source, place=place)
    else:
        report = StatusReport(event.id, UnitStatus.UNKNOWN, "", *source)
    return _Head(
        event.depth, report, None if report.status is UnitStatus.UNKNOWN else at, is_revived
    )
