"""The progress of each checklist that was started, worked out from its ticks."""

from collections.abc import Iterable, Iterator
from datetime import tzinfo
from typing import Final, NamedTuple

from cadfallback.checklists.records import (
    DONE,
    MISSED,
    ChecklistEdition,
    ChecklistStart,
    ChecklistStep,
    Countdown,
    Tick,
    TickOutcome,
)
from cadfallback.clock import DAY_MS, Instant
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.activation import Activation
from cadfallback.errors import Refused
from cadfallback.outages.outage import Outage
from cadfallback.typed_times import typed_time

LAPSE_MS: Final = 14 * DAY_MS
"""How long a list runs, if no outage's end will stop it."""


class StepProgress(NamedTuple):
    number: int
    step: ChecklistStep
    ticks: list[Tick]
    """The one that counts is first: done before not done, and then the earlier."""
    opens_at: Instant | None
    closes_at: Instant | None

    @property
    def switch(self) -> Tick | None:
        """Gives the tick that ended the list here, if any. It outweighs a concurrent answer."""
        turn = self.step.switch_on
        for tick in self.ticks if turn not in ("", DONE) else ():
            is_answer = self.step.is_question and tick.how is TickOutcome.DONE and tick.text == turn
            if is_answer or (turn == MISSED and tick.how is not TickOutcome.DONE):
                return tick
        return None

    @property
    def is_done(self) -> bool:
        return bool(self.ticks) and self.ticks[0].how is TickOutcome.DONE

    @property
    def leads_to(self) -> str:
        """Gives the key of the list that it has started, in place of its own or beside it."""
        has_led = self.switch or (self.step.switch_on == DONE and self.is_done)
        return self.step.switch_to if has_led else ""

    def is_too_early(self, at: Instant) -> bool:
        return self.opens_at is not None and at < self.opens_at

    def is_too_late(self, at: Instant) -> bool:
        return self.closes_at is not None and at >= self.closes_at

    def result(self, tick: Tick) -> str:
        """Words a tick: `Done`, `No`, `Ticket number: 4411`, `Skipped: no fax there`."""
        if tick.how is not TickOutcome.DONE:
            return f"{tick.how.capitalize()}: {tick.text}"
        if self.step.is_question:
            return tick.text.capitalize()
        said = f"{self.step.value or 'Done'}: {tick.text}" if tick.text else "Done"
        is_outside = self.is_too_early(tick.at) or self.is_too_late(tick.at)
        return f"{said} (outside its time)" if is_outside else said


class ChecklistRun(NamedTuple):
    start: ChecklistStart
    edition: ChecklistEdition
    lines: list[StepProgress]
    has_lapsed: bool
    """Its outage ended, or it was left so long that it must not show in the next one."""

    @property
    def key(self) -> str:
        return self.start.key

    @property
    def title(self) -> str:
        return self.edition.title

    @property
    def left(self) -> list[StepProgress]:
        return [line for line in self.lines if not line.ticks]

    @property
    def switch(self) -> StepProgress | None:
        return next((line for line in self.lines if line.switch), None)

    @property
    def leads_to(self) -> set[str]:
        return {line.leads_to for line in self.lines} - {""}

    @property
    def is_finished(self) -> bool:
        return not self.switch.step.switch_to if self.switch else not self.left

    @property
    def is_running(self) -> bool:
        is_over = self.start.ended_at is not None or self.switch or self.has_lapsed
        return bool(self.left) and not is_over

    @property
    def ended_at(self) -> Instant | None:
        if self.start.ended_at is None and (self.switch or not self.left):
            return max((tick.at for line in self.lines for tick in line.ticks), default=None)
        return self.start.ended_at

    @property
    def incident(self) -> str:
        opened = (tick.call for line in self.lines for tick in line.ticks if tick.call)
        return next(opened, self.start.incident)

    @property
    def progress_text(self) -> str:
        """Words its progress: `3 of 9`, `Finished, 1 not done`, `Switched at step 2`."""
        count = f"{len(self.lines) - len(self.left)} of {len(self.lines)}"
        if self.is_finished:
            undone = sum(not line.is_done for line in self.lines if line.ticks)
            return f"Finished, {undone} not done" if undone else "Finished"
        if self.switch:
            return f"Switched at step {self.switch.number}"
        if self.start.stop_reason:
            return f"Stopped at {count}: {self.start.stop_reason}"
        return count if self.is_running else f"Left unfinished at {count}"

    def line(self, number: int) -> StepProgress:
        if not 1 <= number <= len(self.lines):
            raise Refused("no-such-step", f"“{self.title}” has steps 1 to {len(self.lines)}.")
        return self.lines[number - 1]


class WorkedChecklist(NamedTuple):
    run: ChecklistRun
    incident: str
    """The number of the call that it opened."""


def run_of(context: Context, key: str) -> ChecklistRun:
    start = context.agency.entry(ChecklistStart, key, drill=context.drill)
    for run in runs_from(context, [start] if start else []):
        return run
    raise Refused("no-such-checklist", "That checklist is not in these records. Pick it again.")


def runs_from(context: Context, starts: Iterable[ChecklistStart]) -> Iterator[ChecklistRun]:
    """Yields the runs in order of starting, but for any whose steps have not arrived."""
    records, zone = context.agency.records, context.agency.zone
    for start in sorted(starts, key=lambda one: (one.at, one.key)):
        if edition := records.get(ChecklistEdition, start.edition, context.drill):
            ticks = records.starting(Tick, f"{start.key}/", context.drill)
            ticks.sort(key=lambda tick: (tick.how is not TickOutcome.DONE, tick.at, tick.key))
            lines = [
                StepProgress(
                    n, step, [t for t in ticks if t.step == n], *_window(step, start.at, zone)
                )
                for n, step in enumerate(edition.steps, 1)
            ]
            yield ChecklistRun(start, edition, lines, _has_lapsed(context, start, edition))


def starts_of(context: Context) -> list[ChecklistStart]:
    return context.agency.records.all(ChecklistStart, context.drill)


def running(context: Context, starts: Iterable[ChecklistStart] | None = None) -> list[ChecklistRun]:
    def may_run(start: ChecklistStart) -> bool:
        edition = context.agency.records.get(ChecklistEdition, start.edition, context.drill)
        return edition is not None and not _has_lapsed(context, start, edition)

    unended = (s for s in (starts_of(context) if starts is None else starts) if s.ended_at is None)
    return [run for run in runs_from(context, filter(may_run, unended)) if run.is_running]


def last_finished(context: Context, key: str) -> Instant | None:
    """Gives when the list was last finished with no step skipped.

    A generator that would not start has not passed its test.
    """
    starts = context.agency.records.starting(ChecklistStart, f"{key} ", context.drill)
    for start in sorted(starts, key=lambda one: -one.at):
        for run in runs_from(context, [start]):
            if run.is_finished and all(line.is_done for line in run.lines if line.ticks):
                return run.ended_at
    return None


def countdowns_of(context: Context) -> list[Countdown]:
    """Lists the running countdowns, the first to end first.

    Of two that one step began concurrently, the earlier counts.
    """
    found = context.agency.records.lacking(Countdown, "stopped_at", context.drill)
    by_name: dict[str, Countdown] = {}
    for one in sorted(found, key=lambda one: (one.ends_at, one.key)):
        if context.now() - one.ends_at < DAY_MS and not _is_of_ended_outage(context, one):
            by_name.setdefault(one.name, one)
    return list(by_name.values())


def _is_of_ended_outage(context: Context, countdown: Countdown) -> bool:
    records = context.agency.records
    start = records.get(ChecklistStart, countdown.key.rpartition("/")[0], context.drill)
    outage = records.get(Activation, start.activation, context.drill) if start else None
    return outage is not None and (outage.ended_at or -1) >= countdown.began_at


def _has_lapsed(context: Context, start: ChecklistStart, edition: ChecklistEdition) -> bool:
    outage = context.agency.records.get(Activation, start.activation, context.drill)
    if outage is not None and edition.cause and not edition.wraps_up:
        return outage.ended_at is not None
    is_timed = any(step.closes for step in edition.steps)
    return context.now() - start.at > (DAY_MS if is_timed else LAPSE_MS)


def _window(
    step: ChecklistStep, began_at: Instant, zone: tzinfo
) -> tuple[Instant | None, Instant | None]:
    """Gives the step's opening and closing times that are nearest to the list's start."""
    try:
        opens = typed_time(step.opens, zone, began_at, began_at) if step.opens else None
        near = began_at if opens is None else opens + DAY_MS // 2
        return opens, typed_time(step.closes, zone, began_at, near) if step.closes else None
    except Refused:
        # A faulty position stored a time that is none. The step can still be ticked.
        return None, None


def worked(context: Context, run: ChecklistRun) -> WorkedChecklist:
    call = context.find_call(run.incident)
    return WorkedChecklist(run, call.number if call else "")


def worked_in(context: Context, outage: Outage) -> list[WorkedChecklist]:
    """Lists an outage's checklists, with any begun just before, as when the radio fails first."""
    starts = [one for one in starts_of(context) if one.activation or outage.has(one.at)]
    ours = (one for one in starts if not one.activation or outage.has_activation(one.activation))
    runs = runs_from(context, ours)
    return [worked(context, run) for run in runs if run.start.activation or _overlaps(run, outage)]


def chain_of(context: Context, run: ChecklistRun) -> list[WorkedChecklist]:
    """Lists a run with those that switched to it, and those that it switched to."""
    near = (one for one in starts_of(context) if abs(one.at - run.start.at) <= LAPSE_MS)
    runs, chain = [one for one in runs_from(context, near) if one.key != run.key], [run]
    while earlier := next((one for one in runs if _led(one, chain[0])), None):
        chain.insert(0, runs.pop(runs.index(earlier)))
    while later := next((one for one in runs if _led(chain[-1], one)), None):
        chain.append(runs.pop(runs.index(later)))
    return [worked(context, one) for one in chain]


def _led(run: ChecklistRun, following: ChecklistRun) -> bool:
    line, start = run.switch, following.start
    tick = line.switch if line else None
    return bool(line and tick and (line.leads_to, tick.at) == (start.checklist, start.at))


def _overlaps(run: ChecklistRun, outage: Outage) -> bool:
    began_in_time = outage.ended_at is None or run.start.at <= outage.ended_at
    ticked = (tick.at for line in run.lines for tick in line.ticks)
    return began_in_time and max([run.start.at, *ticked]) >= outage.started_at
