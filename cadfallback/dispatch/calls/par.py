"""The personnel accountability report: a roll of the units on one call."""

from collections.abc import Sequence

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.assignment import Assignment, Step
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.dispatch.model.changes import CallMarked
from cadfallback.dispatch.model.incident import NO_ANSWER, TIMER_STOPPED
from cadfallback.dispatch.model.incident_status import open_roll, par_of
from cadfallback.errors import Refused
from cadfallback.limits import FIELD_CHARACTERS, checked_text
from cadfallback.wording import counted, listed, shortened, units_named


def account_for(
    context: Context,
    call_id: str,
    names: Sequence[str] = (),
    at: Instant | None = None,
    remark: str = "",
) -> Outcome:
    """Records that these units answered, or with no names every unit that is on the call.

    The mark names them, so it never covers a unit that was sent from somewhere else meanwhile.
    """
    remark = checked_text("remark", remark)
    with context.act():
        call = _call_meant(context, call_id)
        on_it = _units_on(context, call, names, at)
        names = list(dict.fromkeys(names)) or on_it
        is_all = len(names) == len(on_it) > 1
        who = f"all {counted(len(names), 'unit')}" if is_all else units_named(names)
        said = f"{who} accounted for{remark and f', {remark}'}"
        unnamed = "" if who == listed(names) else f" ({', '.join(names)})"
        number = _roll_number(context, call, at, is_all=is_all)
        after = _write(context, call, said + unnamed, str(number), names, at)
        warning = " ".join(filter(None, _warnings(context, call, after, names)))
        return Outcome(f"PAR on {lifecycle.describe(call)}: {said}", after, warning)


def record_no_answer(
    context: Context, call_id: str, names: Sequence[str], at: Instant | None = None
) -> Outcome:
    """Records that the units were called and did not answer, which alerts until they have."""
    if not (names := list(dict.fromkeys(names))):
        raise Refused("unit-needed", "Say who did not answer: PAR call unit; no answer")
    with context.act():
        call = _call_meant(context, call_id)
        _units_on(context, call, names, at)
        said = f"NO ANSWER from {listed(names)}"
        return Outcome(
            f"PAR on {lifecycle.describe(call)}: {said}",
            _write(context, call, said, NO_ANSWER, names, at),
            f"Call again. For a mayday: EMER {names[0]}",
        )


def stop_timer(context: Context, call_id: str, at: Instant | None = None) -> Outcome:
    """Stops the timer until the next PAR, alarm or change of command."""
    with context.act():
        call = _call_meant(context, call_id)
        if call.incident is None or call.incident.timed_since is None:
            raise Refused("no-par-timer", f"{call.number} has no PAR timer running.")
        after = _write(context, call, "timer stopped", TIMER_STOPPED, (), at)
        return Outcome(f"Stop the PAR timer of {lifecycle.describe(call)}", after)


def _call_meant(context: Context, call_id: str) -> Call:
    context.agency.require(Role.DISPATCHER, "record a PAR")
    return lifecycle.surviving_call(context, call_id)


def _units_on(context: Context, call: Call, names: Sequence[str], at: Instant | None) -> list[str]:
    """Lists the units that were on the call at that time, and refuses any other name."""
    trips = (one for one in call.assignments if (one.step if at is None else _was_on_it(one, at)))
    on_it = list(dict.fromkeys(one.unit for one in trips if one.unit))
    when = "is" if at is None else f"at {context.time_text(at)} was"
    if not on_it:
        raise Refused("no-units-on-call", f"No unit {when} on {call.number}.")
    if stray := next((name for name in names if name not in on_it), ""):
        raise Refused(
            "not-on-call",
            f"{stray[:40]} {when} not on {call.number}, which has {units_named(on_it)}.",
        )
    return on_it


def _was_on_it(trip: Assignment, at: Instant) -> bool:
    has_left = trip.ended and trip.times.get(Step.CLEARED, at) < at
    return trip.times.get(Step.DISPATCHED, at) <= at and not has_left


def _roll_number(context: Context, call: Call, at: Instant | None, *, is_all: bool) -> int:
    """Gives the open roll's number or the next. An answer from before the last roll is in none."""
    last = call.incident.roll if call.incident else None
    if last is None:
        return 1
    if is_all or open_roll(call, context.now() if at is None else at) is None:
        return 0 if at is not None and at < last.last_at else last.number + 1
    return last.number


def _write(
    context: Context, call: Call, text: str, about: str, names: Sequence[str], at: Instant | None
) -> Call:
    mark = CallMarked(Mark.PAR, shortened(text, FIELD_CHARACTERS), about, tuple(names))
    context.write(mark, call=call.id, at=at)
    return context.call(call.id)


def _warnings(context: Context, before: Call, after: Call, names: Sequence[str]) -> list[str]:
    rulebook, now = context.rulebook(), context.now()
    was, par = par_of(before, rulebook, now), par_of(after, rulebook, now)
    found = [name for name in was.unanswered if name not in par.unanswered]
    in_trouble = [*dict.fromkeys(one.unit for one in rulebook.emergencies if one.unit in names)]
    left = [*dict.fromkeys((*par.unanswered, *par.awaited))]
    return [
        f"That includes {listed(found)}, which had not answered." if found and names[1:] else "",
        f"The emergency of {listed(in_trouble)} is not over." if in_trouble else "",
        f"Still to answer: {units_named(left)}." if left else "",
    ]
