"""The figures of an after-action report."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import tzinfo
from typing import Final, NamedTuple

from cadfallback.after_action.breaches import Breach, BreachFinder
from cadfallback.after_action.timings import (
    LeftOut,
    ResponseTimes,
    is_transcribed,
    no_incident,
    wait_for,
)
from cadfallback.agency.people import Role
from cadfallback.agency.rules import Level, Rules
from cadfallback.checklists.runs import ChecklistRun, WorkedChecklist, worked_in
from cadfallback.clock import MINUTE_MS, SECOND_MS, Instant, local
from cadfallback.directory.attempts import attempts_of
from cadfallback.directory.recall import Recall, recall_of
from cadfallback.directory.records import Attempt
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.records import Shift
from cadfallback.dispatch.model.unit import name_order
from cadfallback.log.completeness import records_warning
from cadfallback.outages.declaring import Situation, situation_of
from cadfallback.outages.outage import Outage
from cadfallback.partners.summary import PartnerSummary, partner_summaries
from cadfallback.partners.wording import partner_log_lines
from cadfallback.progress import Progress, no_progress
from cadfallback.retention.erasing import refuse_if_erased
from cadfallback.side_desks.shift_report import TimeSpan, hold_spans
from cadfallback.wording import roughly

_STEPS: Final = (Step.DISPATCHED, Step.ON_SCENE)


class Milestone(NamedTuple):
    at: Instant
    kind: str
    text: str


class Measures(NamedTuple):
    """What the center did about an outage, besides taking its calls."""

    situation: Situation
    checklists: list[WorkedChecklist]
    attempts: list[Attempt]
    recall: Recall
    partners: list[PartnerSummary]

    def milestones(self, context: Context) -> Iterator[Milestone]:
        for one in self.situation.decisions:
            text = f"{one.what}. Authorized by {one.authority}"
            yield Milestone(one.at, "move" if one.is_move else "declared", text)
        for run, _ in self.checklists:
            yield Milestone(run.start.at, "checklist", f"{run.start.by} started “{run.title}”")
            if run.ended_at is not None:
                yield Milestone(run.ended_at, "checklist-end", _ending(run))
        for partner in self.partners:
            for line in partner_log_lines(
                context, partner.coverings, partner.notices, partner.exports
            ):
                yield Milestone(line.at, "partner", f"{partner.agreement.title}: {line.text}")


class AfterAction(NamedTuple):
    outage: Outage
    drill: bool
    timeline: list[Milestone]
    measures: Measures
    records: int
    """Every call of ours that has a number. The counts below leave out duplicates and errors."""
    calls: int
    still_open: int
    from_paper: int
    transcribed: int
    """How many came from paper, or from CAD's file."""
    by_hour: dict[Instant, int]
    """By the start of each hour that had a call. The hour that comes twice in autumn is two."""
    by_priority: dict[int, int]
    by_zone: dict[str, int]
    """The busiest first, and last the calls with no zone, under a blank."""
    to_dispatch: ResponseTimes
    to_arrive: ResponseTimes
    breaches: list[Breach]
    priorities: dict[int, str]
    levels: dict[int, Level]
    rules: Rules
    warning: str = ""
    """Says that this position lacks entries, if it does."""


class _FromHistories(NamedTuple):
    waits: dict[Step, list[tuple[int, int | LeftOut]]]
    """For each step, every record's priority and its wait."""
    breaches: list[Breach]
    transcribed: int


def after_action(
    context: Context,
    outage: Outage,
    handed_back_at: Instant | None,
    progress: Progress = no_progress,
) -> AfterAction:
    """Works out the report. It reads each call's events, so a window runs it on a thread."""
    context.agency.require(Role.SUPERVISOR, "make the report on an outage or a drill")
    with context.reading():
        refuse_if_erased(context, outage)
        rulebook, holds = context.rulebook(), hold_spans(context)
        taken = outage.calls(context)
        records = [call for call in taken if not (call.card.routine or call.is_partners_alone)]
        finder = BreachFinder(rulebook, holds, outage.ended_at or context.now())
        calls = [call for call in records if not no_incident(call)]
        waits, breaches, transcribed = _read_histories(context, records, finder, progress)
        by_priority = Counter(call.card.priority for call in calls)
        levels = sorted({*context.agency.priorities, *by_priority})
        measures = measures_in(context, outage)
        others = (
            one for one in _shifts_holds_and_emergencies(context, holds) if outage.has(one.at)
        )
        during = [*measures.milestones(context), *others]
        timed = [call for call in calls if not call.untimed]
        milestones = _milestones(context, outage, timed, during, handed_back_at)
        return AfterAction(
            outage=outage,
            drill=context.drill,
            timeline=sorted(milestones, key=lambda one: one.at),
            measures=measures,
            records=len(records),
            calls=len(calls),
            still_open=sum(call.is_open for call in calls),
            from_paper=sum(bool(call.card.paper_number) for call in calls),
            transcribed=transcribed,
            by_hour=dict(Counter(hour_of(call.received_at, context.agency.zone) for call in timed)),
            by_priority={level: by_priority[level] for level in levels},
            by_zone=_by_zone(calls),
            to_dispatch=ResponseTimes.of(waits[Step.DISPATCHED], levels),
            to_arrive=ResponseTimes.of(waits[Step.ON_SCENE], levels),
            breaches=sorted(breaches, key=lambda one: (one.at, one.call, one.unit)),
            priorities={level: context.agency.priorities.get(level, "") for level in levels},
            levels={level: rulebook.level(level) for level in levels},
            rules=rulebook.rules,
            warning=records_warning(context.agency.log),
        )


def _read_histories(
    context: Context, records: Sequence[Call], finder: BreachFinder, progress: Progress
) -> _FromHistories:
    waits: dict[Step, list[tuple[int, int | LeftOut]]] = {step: [] for step in _STEPS}
    breaches, transcribed = list[Breach](), 0
    for done, call in enumerate(records):
        progress(done, len(records))
        history = context.call_history(call.id)
        for step in _STEPS:
            waits[step].append((call.card.priority, wait_for(step, call, history)))
        if not no_incident(call):
            breaches += finder.breaches(call, history)
            transcribed += is_transcribed(call, history)
    return _FromHistories(waits, breaches, transcribed)


def _by_zone(calls: Sequence[Call]) -> dict[str, int]:
    zones = Counter(call.card.zone for call in calls)
    busiest = sorted(zones, key=lambda zone: (not zone, -zones[zone], name_order(zone)))
    return {zone: zones[zone] for zone in busiest}


def hour_of(at: Instant, zone: tzinfo) -> Instant:
    """Gives the start of the instant's hour, on the agency's clock."""
    moment = local(at, zone)
    return at - moment.minute * MINUTE_MS - moment.second * SECOND_MS - at % SECOND_MS


def _milestones(
    context: Context,
    outage: Outage,
    calls: Sequence[Call],
    during: Sequence[Milestone],
    handed_back_at: Instant | None,
) -> Iterator[Milestone]:
    """Yields the timeline's entries, in the order in which to list two at one moment."""
    what = "drill" if context.drill else "outage"
    if not outage.is_start_misdated:
        yield Milestone(outage.started_at, "start", f"The {what} started")
    for kind, call in zip(("first", "last"), [*calls[:1], *calls[1:][-1:]], strict=False):
        text = f"{kind.capitalize()} call: {call.number} {call.card.type}"
        yield Milestone(call.received_at, f"{kind}-call", text.strip())
    yield from during
    if outage.ended_at is not None and not outage.is_end_misdated:
        yield Milestone(outage.ended_at, "end", f"The {what} ended")
    if handed_back_at is not None:
        yield Milestone(handed_back_at, "handed-back", "The last call was handed back to CAD")
    if (closing := outage.closing) and closing.closed_at is not None:
        despite = f", despite: {' '.join(closing.closed_despite)}" * bool(closing.closed_despite)
        yield Milestone(closing.closed_at, "closed", f"Closed by {closing.closed_by}{despite}")


def _shifts_holds_and_emergencies(
    context: Context, holds: Sequence[TimeSpan]
) -> Iterator[Milestone]:
    rulebook = context.rulebook()
    for shift in rulebook.recorded(Shift):
        if shift.started_at is not None:
            yield Milestone(shift.started_at, "shift", f"A shift started under {shift.supervisor}")
    for hold in holds:
        lasting = _lasting(hold.began_at, hold.ended_at)
        text = f"{hold.remark} held {hold.subject} calls, {lasting}"
        yield Milestone(hold.began_at, "hold", text)
    for one in rulebook.past_emergencies():
        if one.raised_at is not None:
            lasting = _lasting(one.raised_at, one.ended_at)
            text = f"Officer emergency: {one.unit or 'unit not named'}, {lasting}. {one.outcome}"
            yield Milestone(one.raised_at, "emergency", text.rstrip(". "))


def _lasting(began_at: Instant, ended_at: Instant | None) -> str:
    return "not ended" if ended_at is None else f"for {roughly(max(0, ended_at - began_at))}"


def _ending(run: ChecklistRun) -> str:
    text = f"“{run.title}”: {run.progress_text}"
    if (line := run.switch) and (tick := line.switch):
        return f"{text}. {line.step.text} {line.result(tick)}"
    return text


def measures_in(context: Context, outage: Outage) -> Measures:
    return Measures(
        situation_of(context, outage),
        worked_in(context, outage),
        attempts_of(context, outage),
        recall_of(context, outage),
        partner_summaries(context, outage),
    )
