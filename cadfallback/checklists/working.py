"""Starting a checklist, and ticking its steps."""

from itertools import count
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.checklists.library import checklist_meant, checklists_of
from cadfallback.checklists.records import (
    DECLARE,
    DONE,
    MOVE,
    NO,
    YES,
    Checklist,
    ChecklistEdition,
    ChecklistStart,
    ChecklistStep,
    Countdown,
    Tick,
    TickOutcome,
)
from cadfallback.checklists.runs import ChecklistRun, StepProgress, countdowns_of, run_of, running
from cadfallback.clock import HOUR_MS, MINUTE_MS, SECOND_MS, Instant, local
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.priorities import implied_by_type
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.card import Card
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.log.event import encode
from cadfallback.log.hashing import digest
from cadfallback.outages import declaring
from cadfallback.outages.outage import outages_of
from cadfallback.wording import shortened

LOGGED: Final = "LOGGED"

_ANSWERS: Final = {"Y": YES, "YES": YES, "N": NO, "NO": NO}
_EDITION_BYTES: Final = 8
_LONGEST_BEFORE_START_MS: Final = 12 * HOUR_MS


def start_checklist(context: Context, typed: str, at: Instant | None = None) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "work a checklist")
    with context.act():
        checklist = checklist_meant(context.agency, typed)
        if run := _running_now(context, checklist.key):
            raise Refused(
                "checklist-running",
                f"“{run.title}” is already running, at {run.progress_text}. Ctrl+L shows it.",
            )
        was_declared = _situation(context).cause
        if checklist.cause:
            declaring.declare(context, checklist.cause, at=at)
        run = _begin(context, checklist, context.now() if at is None else at)
    what = "a drill" if context.drill else "an outage"
    declared = f", and declare {what}" if checklist.cause and not was_declared else ""
    return Outcome(f"Start “{run.title}”{declared}. {_next(run)}".rstrip("."))


def tick_step(
    context: Context, key: str, number: int, value: str = "", at: Instant | None = None
) -> Outcome:
    """Records that a step was done.

    With `at` it is taken even outside its time, since the record must say what happened.
    """
    context.agency.require(Role.CALL_TAKER, "work a checklist")
    with context.act():
        run, line = _open_line(context, key, number)
        step, value = line.step, _checked_value(line.step, value)
        if at is not None and at > context.now() + MINUTE_MS:
            raise Refused(
                "time-ahead",
                f"{context.minute_text(at)} is yet to come. Give the time that it was done.",
            )
        if at is not None and at < run.start.at - _LONGEST_BEFORE_START_MS:
            raise Refused(
                "time-too-early", f"{context.minute_text(at)} is long before this list was started."
            )
        if at is None and line.is_too_early(context.now()):
            raise Refused("step-too-early", f"Not yet: step {number} is for {step.opens}.")
        if at is None and line.is_too_late(context.now()):
            raise Refused(
                "step-too-late",
                f"It is past {step.closes}: do not do step {number}. Skip it and say why. "
                "If it has been done, give the time that it was.",
            )
        tick = _stamped(context, run, Tick("", step=number, text=value), at)
        return _record_tick(context, run, _acted_on(context, run, step, tick))


def skip_step(context: Context, key: str, number: int, reason: str) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "work a checklist")
    if not (reason := checked_text("reason", reason)):
        raise Refused(
            "reason-needed", "A step is skipped only with a reason, which goes in the report."
        )
    with context.act():
        run, line = _open_line(context, key, number)
        how = TickOutcome.MISSED if line.is_too_late(context.now()) else TickOutcome.SKIPPED
        tick = _stamped(context, run, Tick("", step=number, how=how, text=reason), None)
        return _record_tick(context, run, tick)


def untick_step(context: Context, key: str, number: int) -> Outcome:
    """Opens a step again, and removes a list that it led to unless someone has begun on it."""
    context.agency.require(Role.CALL_TAKER, "work a checklist")
    with context.act():
        run = run_of(context, key)
        if not (line := run.line(number)).ticks:
            raise Refused("not-ticked", f"Step {number} of “{run.title}” is not ticked.")
        if (rival := _running_now(context, run.start.checklist)) and rival.key != key:
            raise Refused(
                "checklist-restarted",
                f"“{run.title}” has been started again since. Work on that one.",
            )
        for tick in line.ticks:
            context.remove(Tick, tick.key)
            if countdown := context.agency.entry(Countdown, tick.key, drill=context.drill):
                context.remove(Countdown, countdown.key)
        led_to = _running_now(context, line.leads_to)
        if led_to and led_to.left == led_to.lines:
            context.remove(ChecklistStart, led_to.start.key)
        context.save(replace(run.start, ended_at=None, stop_reason="", stopped_by=""))
        _note(context, run, f"{line.step.text} – Taken back", context.now())
    lasting = line.step.incident or line.step.tool in (DECLARE, MOVE)
    warning = "What it put on record elsewhere stays." if lasting else ""
    return Outcome(f"Untick step {number} of “{run.title}”", None, warning)


def stop_checklist(context: Context, key: str, reason: str) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "work a checklist")
    if not (reason := checked_text("reason", reason)):
        raise Refused(
            "reason-needed", "A checklist is stopped only with a reason, which goes in the report."
        )
    with context.act():
        if not (run := run_of(context, key)).is_running:
            raise Refused("no-checklist-running", f"“{run.title}” is not running.")
        how = {
            "ended_at": context.now(),
            "stop_reason": reason,
            "stopped_by": context.agency.operator,
        }
        context.save(replace(run.start, **how), how)
        _end_waits(context, run, context.now())
        _note(context, run, f"“{run.title}” was stopped: {reason}", context.now())
        _close_incident(context, run)
    return Outcome(f"Stop “{run.title}” at {run.progress_text}: {reason}")


def stop_countdown(context: Context, typed: str = "") -> Outcome:
    context.agency.require(Role.CALL_TAKER, "work a checklist")
    with context.act():
        names = [one.name for one in countdowns_of(context)]
        meant = [name for name in names if name.casefold() == typed.strip().casefold()]
        meant = meant or [name for name in names if typed.strip().casefold() in name.casefold()]
        if len(meant) != 1:
            raise Refused(
                "which-countdown",
                f"Say which: {', '.join(names)}." if names else "Nothing is counting down.",
            )
        for one in context.agency.records.lacking(Countdown, "stopped_at", context.drill):
            if one.name == meant[0]:
                context.save(replace(one, stopped_at=context.now()), ["stopped_at"])
    return Outcome(f"Stop the countdown: {meant[0]}")


def script_of(context: Context, step: ChecklistStep) -> str:
    site = _situation(context).site or "our other site"
    return step.script.replace("{agency}", context.agency.settings.name).replace("{site}", site)


def time_left(ends_at: Instant, now: Instant) -> str:
    """Words the time left, as `1 h 42 min left`. It is never rounded up."""
    if (left := ends_at - now) <= 0:
        return "time is up"
    hours, minutes = left // HOUR_MS, left % HOUR_MS // MINUTE_MS
    if left < 2 * MINUTE_MS:
        return f"{left // SECOND_MS} s left"
    return f"{hours} h {minutes} min left" if hours else f"{minutes} min left"


def _situation(context: Context) -> declaring.Situation:
    return declaring.situation_of(context, declaring.running_outage(context))


def _running_now(context: Context, checklist: str) -> ChecklistRun | None:
    return next((run for run in running(context) if run.start.checklist == checklist), None)


def _begin(context: Context, checklist: Checklist, at: Instant, incident: str = "") -> ChecklistRun:
    if checklist.cause and not _situation(context).cause:
        declaring.declare(context, checklist.cause, at=at)
    content = {name: getattr(checklist, name) for name in Checklist.__struct_fields__[2:]}
    edition = ChecklistEdition(digest(encode(content))[:_EDITION_BYTES].hex(), **content)
    context.save(edition)
    day = f"{checklist.key} {local(at, context.agency.zone):%y%m%d} {edition.key}"
    keys = (f"{day} {turn}" for turn in count(1))
    key = next(
        key for key in keys if not context.agency.records.get(ChecklistStart, key, context.drill)
    )
    outages = outages_of(context.agency, context.drill)[-1:]
    belongs = [one for one in outages if one.ended_at is None or checklist.wraps_up]
    start = ChecklistStart(
        key, checklist=checklist.key, edition=edition.key, incident=incident, at=at
    )
    activation = belongs[0].activations[-1].key if belongs else ""
    context.save(replace(start, activation=activation, by=context.agency.operator))
    return run_of(context, key)


def _open_line(context: Context, key: str, number: int) -> tuple[ChecklistRun, StepProgress]:
    run = run_of(context, key)
    if (line := run.line(number)).ticks:
        tick = line.ticks[0]
        when = context.minute_text(tick.at)
        raise Refused(
            "already-ticked",
            f"Step {number} was ticked at {when} by {tick.who}. {line.result(tick)}.",
        )
    return run, line


def _checked_value(step: ChecklistStep, typed: str) -> str:
    value = checked_text("value", typed)
    if step.is_question and value.upper() not in _ANSWERS:
        raise Refused("yes-or-no-needed", f"Answer yes or no: {step.text}")
    if (step.value or step.tool == MOVE) and step.tool != DECLARE and not value:
        raise Refused(
            "value-needed",
            f"It asks for: {step.value or 'the site'}. Give that, or skip it with a reason.",
        )
    return _ANSWERS[value.upper()] if step.is_question else value


def _stamped(context: Context, run: ChecklistRun, tick: Tick, at: Instant | None) -> Tick:
    who = {"by": context.agency.operator, "position": context.position_code}
    when = context.now() if at is None else at
    return replace(tick, key=f"{run.key}/{context.new_id()}", at=when, **who)


def _acted_on(context: Context, run: ChecklistRun, step: ChecklistStep, tick: Tick) -> Tick:
    """Runs the step's tool or opens its incident, and gives the tick with that call."""
    if step.tool == DECLARE:
        declaring.declare(context, run.edition.cause or run.title, "", tick.text, tick.at)
    elif step.tool == MOVE:
        declaring.record_move(context, tick.text, "", _authority_of(run), tick.at)
    if not step.incident:
        return tick
    is_routine = declaring.running_outage(context) is None
    priority = implied_by_type(context.agency, step.incident).priority
    card = Card(
        type=step.incident,
        priority=priority or max(context.agency.priorities, default=0),
        routine=is_routine,
    )
    opened = lifecycle.take_call(context, card, at=tick.at, activates=not is_routine).call
    return replace(tick, call=opened.id if opened else "")


def _authority_of(run: ChecklistRun) -> str:
    """Gives whoever this list's own steps named. Another list's authority decided another thing."""
    named = (line for line in reversed(run.lines) if line.step.tool == DECLARE and line.is_done)
    return next((line.ticks[0].text for line in named), "")


def _record_tick(context: Context, before: ChecklistRun, tick: Tick) -> Outcome:
    _end_waits(context, before, tick.at)
    context.save(tick)
    run = run_of(context, before.key)
    line = run.line(tick.step)
    step, result = line.step, line.result(tick)
    _note(context, run, f"{step.text} – {result}", tick.at)
    if step.minutes and tick.how is TickOutcome.DONE:
        times = {"began_at": tick.at, "ends_at": tick.at + step.minutes * MINUTE_MS}
        name = step.countdown or run.title
        context.save(replace(Countdown(tick.key, name=name, until_next=step.until_next), **times))
    following, warning = _follow(context, run, step, tick) if line.leads_to else (None, "")
    if before.is_running and not run.is_running:
        context.save(replace(run.start, ended_at=tick.at), ["ended_at"])
        if not (line.switch and following):
            _close_incident(context, run)
    opened = f" Incident {context.call(tick.call).number}." if tick.call else ""
    turn = f" {'Switch to' if line.switch else 'Start'} “{following.title}”." if following else ""
    after = _next(following if following and line.switch else run)
    text = f"{run.title}, step {tick.step}. {result.rstrip('.')}.{opened}{turn} {after}"
    return Outcome(text.rstrip(". "), None, warning)


def _follow(
    context: Context, run: ChecklistRun, step: ChecklistStep, tick: Tick
) -> tuple[ChecklistRun | None, str]:
    if already := _running_now(context, step.switch_to):
        return already, ""
    for checklist in checklists_of(context.agency):
        if checklist.key == step.switch_to:
            incident = "" if step.switch_on == DONE else run.incident
            return _begin(context, checklist, tick.at, incident), ""
    return None, f"It leads to {step.switch_to}, which has been removed."


def _end_waits(context: Context, run: ChecklistRun, at: Instant) -> None:
    for one in context.agency.records.starting(Countdown, f"{run.key}/", context.drill):
        if one.until_next and one.stopped_at is None:
            context.save(replace(one, stopped_at=at), ["stopped_at"])


def _note(context: Context, run: ChecklistRun, text: str, at: Instant) -> None:
    if context.find_call(run.incident):
        lifecycle.add_note(context, run.incident, text, at)


def _close_incident(context: Context, run: ChecklistRun) -> None:
    """Closes the run's incident, unless it is from an outage's list or has had a unit.

    Those are the dispatcher's to close.
    """
    call = context.find_call(run.incident)
    if call and call.is_open and not (call.assignments or run.edition.cause):
        lifecycle.close_call(context, call.id, LOGGED)


def _next(run: ChecklistRun) -> str:
    if run.is_running:
        return f"Next, {run.left[0].number}: {shortened(run.left[0].step.text, 90)}"
    return "That is the last." if run.is_finished else ""
