"""Starting a checklist, and ticking its steps."""

from itertools import count
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.people import Role
from cadfallback.clock import HOUR_MS, MINUTE_MS, SECOND_MS, Instant, local
from cadfallback.continuity import declaring
from cadfallback.continuity.checklists.checklist import (
    DECLARE,
    DONE,
    MOVE,
    NO,
    YES,
    Checklist,
    Step,
)
from cadfallback.continuity.checklists.library import checklist_meant, checklists_of
from cadfallback.continuity.checklists.records import Countdown, Edition, How, Start, Tick
from cadfallback.continuity.checklists.runs import Line, Run, countdowns_of, run_of, running
from cadfallback.continuity.outages import outages_of
from cadfallback.dispatch import calls
from cadfallback.dispatch.call_types import implied_by_type
from cadfallback.dispatch.card import Card
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.log.event import encode
from cadfallback.log.hashing import digest
from cadfallback.wording import shortened

LOGGED: Final = "LOGGED"

_ANSWERS: Final = {"Y": YES, "YES": YES, "N": NO, "NO": NO}
_EDITION_BYTES: Final = 8
_LONGEST_BEFORE_START_MS: Final = 12 * HOUR_MS


def start_checklist(desk: Desk, typed: str, at: Instant | None = None) -> Outcome:
    desk.agency.require(Role.CALL_TAKER, "work a checklist")
    with desk.act():
        checklist = checklist_meant(desk.agency, typed)
        if run := _running_now(desk, checklist.key):
            raise Refused(f"“{run.title}” is already running, at {run.standing}. Ctrl+L shows it.")
        was_declared = _situation(desk).cause
        if checklist.cause:
            declaring.declare(desk, checklist.cause, at=at)
        run = _begin(desk, checklist, desk.now() if at is None else at)
    what = "a drill" if desk.drill else "an outage"
    declared = f", and declare {what}" if checklist.cause and not was_declared else ""
    return Outcome(f"Start “{run.title}”{declared}. {_next(run)}".rstrip("."))


def tick_step(
    desk: Desk, key: str, number: int, value: str = "", at: Instant | None = None
) -> Outcome:
    """With `at` it is taken even outside its time, since the record must say what happened."""
    desk.agency.require(Role.CALL_TAKER, "work a checklist")
    with desk.act():
        run, line = _open_line(desk, key, number)
        step, value = line.step, _checked_value(line.step, value)
        if at is not None and at > desk.now() + MINUTE_MS:
            raise Refused(f"{desk.minute_text(at)} is yet to come. Give the time that it was done.")
        if at is not None and at < run.start.at - _LONGEST_BEFORE_START_MS:
            raise Refused(f"{desk.minute_text(at)} is long before this list was started.")
        if at is None and line.is_too_early(desk.now()):
            raise Refused(f"Not yet: step {number} is for {step.opens}.")
        if at is None and line.is_too_late(desk.now()):
            raise Refused(
                f"It is past {step.closes}: do not do step {number}. Skip it and say why. "
                "If it has been done, give the time that it was."
            )
        tick = _fresh(desk, run, Tick("", step=number, text=value), at)
        return _settle(desk, run, _acted_on(desk, run, step, tick))


def skip_step(desk: Desk, key: str, number: int, reason: str) -> Outcome:
    desk.agency.require(Role.CALL_TAKER, "work a checklist")
    if not (reason := checked_text("reason", reason)):
        raise Refused("A step is skipped only with a reason, which goes in the report.")
    with desk.act():
        run, line = _open_line(desk, key, number)
        how = How.MISSED if line.is_too_late(desk.now()) else How.SKIPPED
        tick = _fresh(desk, run, Tick("", step=number, how=how, text=reason), None)
        return _settle(desk, run, tick)


def untick_step(desk: Desk, key: str, number: int) -> Outcome:
    """A list that it led to is put away, unless someone has begun on it."""
    desk.agency.require(Role.CALL_TAKER, "work a checklist")
    with desk.act():
        run = run_of(desk, key)
        if not (line := run.line(number)).ticks:
            raise Refused(f"Step {number} of “{run.title}” is not ticked.")
        if (rival := _running_now(desk, run.start.checklist)) and rival.key != key:
            raise Refused(f"“{run.title}” has been started again since. Work on that one.")
        for tick in line.ticks:
            desk.remove(Tick, tick.key)
            if countdown := desk.agency.entry(Countdown, tick.key, drill=desk.drill):
                desk.remove(Countdown, countdown.key)
        led_to = _running_now(desk, line.leads_to)
        if led_to and led_to.left == led_to.lines:
            desk.remove(Start, led_to.start.key)
        desk.save(replace(run.start, ended_at=None, stop_reason="", stopped_by=""))
        _note(desk, run, f"{line.step.text} – Taken back", desk.now())
    lasting = line.step.incident or line.step.tool in (DECLARE, MOVE)
    warning = "What it put on record elsewhere stays." if lasting else ""
    return Outcome(f"Untick step {number} of “{run.title}”", None, warning)


def stop_checklist(desk: Desk, key: str, reason: str) -> Outcome:
    desk.agency.require(Role.CALL_TAKER, "work a checklist")
    if not (reason := checked_text("reason", reason)):
        raise Refused("A checklist is stopped only with a reason, which goes in the report.")
    with desk.act():
        if not (run := run_of(desk, key)).is_running:
            raise Refused(f"“{run.title}” is not running.")
        how = {"ended_at": desk.now(), "stop_reason": reason, "stopped_by": desk.agency.operator}
        desk.save(replace(run.start, **how), how)
        _end_waits(desk, run, desk.now())
        _note(desk, run, f"“{run.title}” was stopped: {reason}", desk.now())
        _close_incident(desk, run)
    return Outcome(f"Stop “{run.title}” at {run.standing}: {reason}")


def stop_countdown(desk: Desk, typed: str = "") -> Outcome:
    desk.agency.require(Role.CALL_TAKER, "work a checklist")
    with desk.act():
        names = [one.name for one in countdowns_of(desk)]
        meant = [name for name in names if name.casefold() == typed.strip().casefold()]
        meant = meant or [name for name in names if typed.strip().casefold() in name.casefold()]
        if len(meant) != 1:
            raise Refused(
                f"Say which: {', '.join(names)}." if names else "Nothing is counting down."
            )
        for one in desk.agency.records.lacking(Countdown, "stopped_at", desk.drill):
            if one.name == meant[0]:
                desk.save(replace(one, stopped_at=desk.now()), ["stopped_at"])
    return Outcome(f"Stop the countdown: {meant[0]}")


def script_of(desk: Desk, step: Step) -> str:
    site = _situation(desk).site or "our other site"
    return step.script.replace("{agency}", desk.agency.settings.name).replace("{site}", site)


def time_left(ends_at: Instant, now: Instant) -> str:
    """`1 h 42 min left`. It is never rounded up."""
    if (left := ends_at - now) <= 0:
        return "time is up"
    hours, minutes = left // HOUR_MS, left % HOUR_MS // MINUTE_MS
    if left < 2 * MINUTE_MS:
        return f"{left // SECOND_MS} s left"
    return f"{hours} h {minutes} min left" if hours else f"{minutes} min left"


def _situation(desk: Desk) -> declaring.Situation:
    return declaring.situation_of(desk, declaring.running_outage(desk))


def _running_now(desk: Desk, checklist: str) -> Run | None:
    return next((run for run in running(desk) if run.start.checklist == checklist), None)


def _begin(desk: Desk, checklist: Checklist, at: Instant, incident: str = "") -> Run:
    if checklist.cause and not _situation(desk).cause:
        declaring.declare(desk, checklist.cause, at=at)
    content = {name: getattr(checklist, name) for name in Checklist.__struct_fields__[2:]}
    edition = Edition(digest(encode(content))[:_EDITION_BYTES].hex(), **content)
    desk.save(edition)
    day = f"{checklist.key} {local(at, desk.agency.zone):%y%m%d} {edition.key}"
    keys = (f"{day} {turn}" for turn in count(1))
    key = next(key for key in keys if not desk.agency.records.get(Start, key, desk.drill))
    outages = outages_of(desk.agency, desk.drill)[-1:]
    belongs = [one for one in outages if one.ended_at is None or checklist.wraps_up]
    start = Start(key, checklist=checklist.key, edition=edition.key, incident=incident, at=at)
    activation = belongs[0].activations[-1].key if belongs else ""
    desk.save(replace(start, activation=activation, by=desk.agency.operator))
    return run_of(desk, key)


def _open_line(desk: Desk, key: str, number: int) -> tuple[Run, Line]:
    run = run_of(desk, key)
    if (line := run.line(number)).ticks:
        tick = line.ticks[0]
        when = desk.minute_text(tick.at)
        raise Refused(f"Step {number} was ticked at {when} by {tick.who}. {line.result(tick)}.")
    return run, line


def _checked_value(step: Step, typed: str) -> str:
    value = checked_text("value", typed)
    if step.is_question and value.upper() not in _ANSWERS:
        raise Refused(f"Answer yes or no: {step.text}")
    if (step.value or step.tool == MOVE) and step.tool != DECLARE and not value:
        raise Refused(
            f"It asks for: {step.value or 'the site'}. Give that, or skip it with a reason."
        )
    return _ANSWERS[value.upper()] if step.is_question else value


def _fresh(desk: Desk, run: Run, tick: Tick, at: Instant | None) -> Tick:
    who = {"by": desk.agency.operator, "position": desk.log.identity.code}
    when = desk.now() if at is None else at
    return replace(tick, key=f"{run.key}/{desk.log.new_id()}", at=when, **who)


def _acted_on(desk: Desk, run: Run, step: Step, tick: Tick) -> Tick:
    """Does what the step stands for, and gives the tick with the call that it opened."""
    if step.tool == DECLARE:
        declaring.declare(desk, run.edition.cause or run.title, "", tick.text, tick.at)
    elif step.tool == MOVE:
        declaring.record_move(desk, tick.text, "", _authority_of(run), tick.at)
    if not step.incident:
        return tick
    is_routine = declaring.running_outage(desk) is None
    priority = implied_by_type(desk.agency, step.incident).priority
    card = Card(
        type=step.incident,
        priority=priority or max(desk.agency.priorities, default=0),
        routine=is_routine,
    )
    opened = calls.take_call(desk, card, at=tick.at, activates=not is_routine).call
    return replace(tick, call=opened.id if opened else "")


def _authority_of(run: Run) -> str:
    """Gives whoever this list's own steps named. Another list's authority decided another thing."""
    named = (line for line in reversed(run.lines) if line.step.tool == DECLARE and line.is_done)
    return next((line.ticks[0].text for line in named), "")


def _settle(desk: Desk, before: Run, tick: Tick) -> Outcome:
    _end_waits(desk, before, tick.at)
    desk.save(tick)
    run = run_of(desk, before.key)
    line = run.line(tick.step)
    step, result = line.step, line.result(tick)
    _note(desk, run, f"{step.text} – {result}", tick.at)
    if step.minutes and tick.how is How.DONE:
        times = {"began_at": tick.at, "ends_at": tick.at + step.minutes * MINUTE_MS}
        name = step.countdown or run.title
        desk.save(replace(Countdown(tick.key, name=name, until_next=step.until_next), **times))
    following, warning = _follow(desk, run, step, tick) if line.leads_to else (None, "")
    if before.is_running and not run.is_running:
        desk.save(replace(run.start, ended_at=tick.at), ["ended_at"])
        if not (line.switch and following):
            _close_incident(desk, run)
    opened = f" Incident {desk.call(tick.call).number}." if tick.call else ""
    turn = f" {'Switch to' if line.switch else 'Start'} “{following.title}”." if following else ""
    after = _next(following if following and line.switch else run)
    text = f"{run.title}, step {tick.step}. {result.rstrip('.')}.{opened}{turn} {after}"
    return Outcome(text.rstrip(". "), None, warning)


def _follow(desk: Desk, run: Run, step: Step, tick: Tick) -> tuple[Run | None, str]:
    if already := _running_now(desk, step.switch_to):
        return already, ""
    for checklist in checklists_of(desk.agency):
        if checklist.key == step.switch_to:
            incident = "" if step.switch_on == DONE else run.incident
            return _begin(desk, checklist, tick.at, incident), ""
    return None, f"It leads to {step.switch_to}, which has been removed."


def _end_waits(desk: Desk, run: Run, at: Instant) -> None:
    for one in desk.agency.records.starting(Countdown, f"{run.key}/", desk.drill):
        if one.until_next and one.stopped_at is None:
            desk.save(replace(one, stopped_at=at), ["stopped_at"])


def _note(desk: Desk, run: Run, text: str, at: Instant) -> None:
    if desk.find_call(run.incident):
        calls.add_note(desk, run.incident, text, at)


def _close_incident(desk: Desk, run: Run) -> None:
    """One from an outage's list, or that has had a unit, is the dispatcher's to close."""
    call = desk.find_call(run.incident)
    if call and call.is_open and not (call.assignments or run.edition.cause):
        calls.close_call(desk, call.id, LOGGED)


def _next(run: Run) -> str:
    if run.is_running:
        return f"Next, {run.left[0].number}: {shortened(run.left[0].step.text, 90)}"
    return "That is the last." if run.is_finished else ""
