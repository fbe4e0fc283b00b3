"""A shift's report: its log, and what the events say of its units, holds and emergencies."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from math import inf
from typing import NamedTuple

from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.people import Role
from cadfallback.clock import EARLIEST, MINUTE_MS, Instant
from cadfallback.dispatch.calls.holding import kind_text
from cadfallback.dispatch.calls.unfinished import is_unfinished
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.changes import UNIT, UnitReported, UnitSent
from cadfallback.dispatch.model.records import Hold, Shift
from cadfallback.dispatch.model.unit import UnitStatus, name_order
from cadfallback.dispatch.units.shift_scope import likeliest_disciplines
from cadfallback.log.event import Event, Subject, log_order
from cadfallback.log.history import History, built, value_set
from cadfallback.side_desks.shift_log import ShiftPeriod


class TimeSpan(NamedTuple):
    """A unit's time out of service, a hold, or an officer emergency."""

    subject: str
    remark: str
    began_at: Instant
    ended_at: Instant | None
    minutes: int = 0
    """How much of it was within the shift."""


class RosterLine(NamedTuple):
    unit: str
    kind: str
    crew: str
    """Each that it had during the shift, in turn. Likewise its zone."""
    zone: str
    agency: str
    minutes_out: int


class ShiftReport(NamedTuple):
    period: ShiftPeriod
    drill: bool
    roster: list[RosterLine]
    out_of_service: list[TimeSpan]
    holds: list[TimeSpan]
    emergencies: list[TimeSpan]


class _Hours(NamedTuple):
    start: Instant
    end: Instant
    is_over: bool

    def within(self, spans: Iterable[TimeSpan]) -> list[TimeSpan]:
        found = []
        for span in spans:
            end = self.end if span.ended_at is None else min(self.end, span.ended_at)
            lasted = end - max(self.start, span.began_at)
            if lasted > 0 or self.holds(span.began_at):
                found.append(span._replace(minutes=round(max(0, lasted) / MINUTE_MS)))
        return sorted(found, key=lambda span: (span.began_at, span.subject))

    def holds(self, at: Instant) -> bool:
        return self.start <= at and (at < self.end or not self.is_over)


def report_of(context: Context, period: ShiftPeriod) -> ShiftReport:
    """Makes a shift's report. It reads every unit's history, so a window runs it on a thread."""
    context.agency.require(Role.CALL_TAKER, "read the shift report")
    start, end, records = period.started_at, period.ended_at, context.agency.records
    hours = _Hours(start or EARLIEST, end or context.now(), is_over=end is not None)
    with context.reading():
        names = {
            name for drill in {False, context.drill} for name in records.keys(RosterUnit, drill)
        }
        if period.disciplines:
            # A unit with no discipline is in every report, or it might be in none.
            of = likeliest_disciplines(context.agency.roster(context.drill).values())
            names = {name for name in names if of.get(name, "") in ("", *period.disciplines)}
        begun = max((event.depth for event in _commands(context, period.starts)), default=0)
        ended = min((event.depth for event in _commands(context, period.following)), default=inf)
        roster, out = [], []
        for name in sorted(names, key=lambda name: (name_order(name), name)):
            spans = list(_statuses(context.history(UNIT, name), name))
            on_duty = (
                s for status, s in spans if status not in (UnitStatus.OFF, UnitStatus.UNKNOWN)
            )
            if hours.within(on_duty):
                own = hours.within(span for status, span in spans if status is UnitStatus.OUT)
                roster.append(
                    _roster_line(context, begun, ended, name, sum(s.minutes for s in own))
                )
                out += own
        holds = hold_spans(context)
        emergencies = (
            TimeSpan(one.unit or "Not named", one.outcome, one.raised_at, one.ended_at)
            for one in context.rulebook().past_emergencies()
            if one.raised_at is not None
        )
        return ShiftReport(
            period, context.drill, roster, out, hours.within(holds), hours.within(emergencies)
        )


def hold_spans(context: Context) -> list[TimeSpan]:
    keys = context.agency.records.keys(Hold, context.drill)
    return [span for key in keys for span in _holds(context, key)]


def _statuses(history: History, name: str) -> Iterator[tuple[UnitStatus, TimeSpan]]:
    """Yields a unit's statuses. Each lasts until its next report, or until it is dispatched."""
    marks: list[tuple[Instant, UnitStatus, str]] = []
    for event in history.effective:
        if isinstance(change := event.change, UnitReported):
            if change.since:
                continue
            why = ": ".join(filter(None, (change.label, change.reason)))
            marks.append((history.time_of(event), change.status, why))
        elif isinstance(change, UnitSent):
            marks.append((history.time_of(event), UnitStatus.DISPATCHED, ""))
        elif is_unfinished(change):
            marks.append((event.at, UnitStatus.UNKNOWN, ""))
    marks.sort(key=lambda mark: mark[0])
    ends = [*(at for at, _, _ in marks[1:]), None]
    for (at, status, why), end in zip(marks, ends, strict=False):
        yield status, TimeSpan(name, why, at, end)


def _holds(context: Context, key: str) -> Iterator[TimeSpan]:
    events, commander = context.history(Hold.topic, key).effective, ""
    for event, following in pairwise([*events, None]):
        assert event is not None
        commander = str(value_set(event, "ordered_by") or commander)
        if not value_set(event, "removed"):
            yield TimeSpan(kind_text(key), commander, event.at, following.at if following else None)


def _roster_line(
    context: Context, begun: int, ended: float, name: str, minutes_out: int
) -> RosterLine:
    """Describes the unit as the roster had it during the shift, between those depths of the log.

    A roster file's changes come in the same command as their shift.
    """
    journal = context.journal
    drills = (False, True) if context.drill else (False,)
    histories = (journal.history(Subject(drill, RosterUnit.topic, name)) for drill in drills)
    events = sorted((event for one in histories for event in one.effective), key=log_order)
    earlier = sum(event.depth <= begun for event in events)
    counts = range(max(earlier, 1), max(sum(event.depth < ended for event in events), 1) + 1)
    states = [built(RosterUnit, History(events[:count]).values({}), key=name) for count in counts]
    last = states[-1] if states else RosterUnit(name)
    crews = _in_turn(unit.crew for unit in states)
    zones = _in_turn(unit.zone or (unit.station and f"Station {unit.station}") for unit in states)
    return RosterLine(name, last.kind, crews, zones, last.agency, minutes_out)


def _commands(context: Context, shifts: Sequence[Shift]) -> Iterator[Event]:
    for shift in shifts:
        yield from context.journal.same_act(context.history(Shift.topic, shift.key).events[0])


def _in_turn(texts: Iterable[str]) -> str:
    return ", then ".join(text for text, _ in groupby(filter(None, texts)))
