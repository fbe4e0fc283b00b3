"""A drill's score: for each rule, the times that it applied and how often it was kept."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Final, NamedTuple

from cadfallback.after_action.breaches import Timer
from cadfallback.after_action.report import AfterAction, after_action
from cadfallback.after_action.timings import Spread, no_incident
from cadfallback.agency.people import SIMULATOR
from cadfallback.checklists.records import TickOutcome
from cadfallback.checklists.runs import ChecklistRun, runs_from, starts_of
from cadfallback.clock import MINUTE_MS, SECOND_MS, Instant
from cadfallback.dispatch.calls.unfinished import LEFT_OPEN, MADE_REAL
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.changes import CallOpened, UnitSent
from cadfallback.drills.attendance import who_took_part
from cadfallback.drills.doubts import doubted_calls, has_location, has_phone, is_fed
from cadfallback.drills.drill import Drill
from cadfallback.drills.feed import callers_of
from cadfallback.drills.records import Caller
from cadfallback.progress import Progress, no_progress

ANSWER_WITHIN_SECONDS: Final = 15

_TIME_TO_KEY_MS: Final = 2 * MINUTE_MS
_KEYED_WITHIN_MS: Final = 10 * MINUTE_MS


class RuleScore(NamedTuple):
    key: str
    """Its name in the JSON."""
    words: str
    of: int
    missed: list[str]
    """The call, or whatever else tells each miss."""

    @property
    def met(self) -> int:
        return self.of - len(self.missed)


class OperatorActivity(NamedTuple):
    """What one sign-in did at one position."""

    position: str
    operator: str
    calls_taken: int
    units_sent: int
    entries: int


class Score(NamedTuple):
    drill: Drill
    state: str
    report: AfterAction
    rules: list[RuleScore]
    """Only those that applied."""
    never_sent: int
    """Calls that had had no unit when it ended."""
    to_answer: Spread
    activity: list[OperatorActivity]
    people: list[str]
    made_real: list[str]
    in_doubt: list[str]

    @property
    def percent(self) -> int | None:
        """Gives the share kept, rounded down so that 100 means that nothing was missed."""
        total = sum(rule.of for rule in self.rules)
        return 100 * sum(rule.met for rule in self.rules) // total if total else None


def score_of(context: Context, drill: Drill, progress: Progress = no_progress) -> Score:
    """Scores a drill. It reads each call's events, so a window runs it on a thread."""
    context, span = context.on(drill=True), drill.span
    ended_at = drill.outage.ended_at and min(drill.outage.ended_at, span[-1])
    outage = drill.outage._replace(after=span[0] - 1, until=span[-1], ended_at=ended_at)
    with context.reading():
        report, end = after_action(context, outage, None, progress), ended_at or context.now()
        taken = [call for call in context.calls.every(True, span) if not call.card.routine]
        scored = [c for c in taken if not no_incident(c) and c.disposition != MADE_REAL]
        callers = callers_of(context, drill)
        starts = (start for start in starts_of(context) if start.at in span)
        rules = (
            *_of_callers(callers, taken, end),
            *_of_dispatch(report, scored),
            _of_checklists(list(runs_from(context, starts))),
        )
        waits = (one.answered_at - one.rang_at for one in callers if one.answered_at is not None)
        return Score(
            drill=drill,
            state=drill.state(context.now()),
            report=report,
            rules=[rule for rule in rules if rule.of],
            never_sent=sum(map(_was_waiting, scored)),
            to_answer=Spread.of(max(0, wait) for wait in waits),
            activity=_activity(context, taken, end),
            people=who_took_part(context.agency, drill),
            made_real=[call.number for call in taken if call.disposition == MADE_REAL],
            in_doubt=[call.number for call in doubted_calls(context) if call.received_at in span],
        )


def _of_callers(
    callers: Sequence[Caller], taken: Sequence[Call], end: Instant
) -> Iterator[RuleScore]:
    """Scores answering and keying, but for a caller who had only just rung at the end."""
    limit_ms = ANSWER_WITHIN_SECONDS * SECOND_MS
    due = [one for one in callers if one.answered_at is not None or end - one.rang_at > limit_ms]
    late = [one.name for one in due if (one.answered_at or end) - one.rang_at > limit_ms]
    yield RuleScore(
        "answered", f"Callers answered within {ANSWER_WITHIN_SECONDS} s", len(due), late
    )
    answered = [one for one in callers if one.answered_at is not None]
    keyed = _cards_keyed(answered, [call for call in taken if not is_fed(call)])
    lost = [one for one in answered if one not in keyed and not _is_being_keyed(one, end)]
    names = [one.name for one in lost]
    yield RuleScore("keyed", "Answered callers who got a card", len(keyed) + len(lost), names)
    for key, words, is_right in (
        ("location", "Cards with the caller's location", has_location),
        ("phone", "Cards with the callback number", has_phone),
    ):
        wrong = [
            call.short_number for caller, call in keyed.items() if not is_right(call.card, caller)
        ]
        yield RuleScore(key, words, len(keyed), wrong)


def _is_being_keyed(caller: Caller, end: Instant) -> bool:
    return not caller.has_hung_up and end - (caller.answered_at or 0) < _TIME_TO_KEY_MS


def _cards_keyed(answered: Sequence[Caller], typed: Sequence[Call]) -> dict[Caller, Call]:
    """Matches callers to the cards begun soon after the answer with their number or location."""
    fits = (
        (-facts, abs(lag), caller.key, call.id, caller, call)
        for caller in answered
        for call in typed
        if abs(lag := call.received_at - (caller.answered_at or 0)) < _KEYED_WITHIN_MS
        and (facts := has_phone(call.card, caller) + has_location(call.card, caller))
    )
    keyed: dict[Caller, Call] = {}
    used = set[str]()
    for *_, caller, call in sorted(fits, key=lambda fit: fit[:4]):
        if caller not in keyed and call.id not in used:
            keyed[caller] = call
            used.add(call.id)
    return keyed


def _of_dispatch(report: AfterAction, scored: Sequence[Call]) -> Iterator[RuleScore]:
    """Scores dispatch by the agency's own timers.

    A call breaks a rule once, however many of its units did. One that was still waiting at the end,
    with time to spare, has neither kept nor broken a rule.
    """
    late = {one.call for one in report.breaches if one.kind in (Timer.URGENT, Timer.OVERDUE)}
    due = [call for call in scored if call.number in late or not _was_waiting(call)]
    urgent = {c.number for c in scored if report.levels[c.card.priority].is_urgent}
    urgent |= {one.call for one in report.breaches if one.kind is Timer.URGENT}
    sent = [call for call in scored if call.assignments]
    for kind, words, calls in (
        (Timer.URGENT, "Urgent calls not kept waiting", [c for c in due if c.number in urgent]),
        (Timer.OVERDUE, "Other calls not overdue", [c for c in due if c.number not in urgent]),
        (Timer.BACKUP, "Calls sent enough units", sent),
        (Timer.NO_ANSWER, "Calls whose units answered in time", sent),
        (Timer.CHECK, "Calls whose units were checked on", sent),
        (Timer.ZONE, "Calls that kept the zone rule", sent),
    ):
        broken = {one.call for one in report.breaches if one.kind is kind and not one.is_answered}
        missed = [call.short_number for call in calls if call.number in broken]
        yield RuleScore(kind.value, words, len(calls), missed)
    ended_at = report.outage.ended_at
    done = [call for call in scored if _was_finished(call, ended_at)]
    bare = [call.short_number for call in done if call.is_open or call.disposition == LEFT_OPEN]
    yield RuleScore("disposition", "Finished calls with a disposition", len(done), bare)


def _was_waiting(call: Call) -> bool:
    return not call.assignments and (call.is_open or call.disposition == LEFT_OPEN)


def _was_finished(call: Call, ended_at: Instant | None) -> bool:
    """Tells whether a call's units had finished. Those cleared by the next drill had not."""
    if call.disposition == LEFT_OPEN:
        cleared = ((a.times.get(Step.CLEARED), a.pulled) for a in call.assignments)
        ends = [at for at, is_pulled in cleared if not is_pulled]
        return bool(ends) and all(at is not None and at < (ended_at or 0) for at in ends)
    return not call.is_open or call.needs_disposition


def _of_checklists(runs: Sequence[ChecklistRun]) -> RuleScore:
    """Scores the checklists' steps, but for those after a switch, which were never due.

    Skipping a step with a reason keeps the rule.
    """
    due = [
        (run, line)
        for run in runs
        for line in run.lines[: run.switch.number if run.switch else None]
    ]
    missed = [
        f"{run.start.checklist} {line.number}"
        for run, line in due
        if not line.ticks or line.ticks[0].how is TickOutcome.MISSED
    ]
    return RuleScore(
        "checklist", "Checklist steps done, or skipped with a reason", len(due), missed
    )


def _activity(context: Context, taken: Sequence[Call], end: Instant) -> list[OperatorActivity]:
    kinds: defaultdict[tuple[str, str], Counter[type]] = defaultdict(Counter)
    for call in taken:
        for event in context.call_history(call.id).effective:
            if event.by != SIMULATOR and event.entered_at <= end:
                kinds[event.position, event.by][type(event.change)] += 1
    return [
        OperatorActivity(*who, done[CallOpened], done[UnitSent], done.total())
        for who, done in sorted(kinds.items())
    ]
