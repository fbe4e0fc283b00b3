"""The personnel accountability report: a roll of the units on one call."""

from collections.abc import Sequence

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.call import Call, Mark
from cadfallback.dispatch.model.changes import CallMarked
from cadfallback.dispatch.model.incident import NO_ANSWER, TIMER_STOPPED
from cadfallback.dispatch.model.incident_status import par_of
from cadfallback.dispatch.model.records import Emergency
from cadfallback.dispatch.model.rescue import rescue_trips, rescuers, was_on_it
from cadfallback.errors import Refused
from cadfallback.limits import FIELD_CHARACTERS, checked_text
from cadfallback.wording import counted, listed, shortened, units_named


def account_for(
    context: Context,
    call_id: str,
    names: Sequence[str] = (),
    at: Instant | None = None,
    remark: str = "",
    *,
    are_named: bool = True,
) -> Outcome:
    """Records that these units answered, or with no names every unit that is at the incident.

    The mark names them, so it never covers a unit that was sent from somewhere else meanwhile.
    A unit whose emergency is not over is left out, unless the operator named it.
    """
    remark = checked_text("remark", remark)
    with context.act():
        call = _call_meant(context, call_id)
        on_it = units_on(context, call, names, at)
        in_trouble = sorted(_in_trouble(context, at).intersection(on_it))
        left_out = [name for name in in_trouble if not (are_named and name in names)]
        names = [name for name in dict.fromkeys(names or on_it) if name not in left_out]
        if not names:
            raise Refused(
                "par-in-emergency",
                f"The emergency of {listed(left_out)} is not over. "
                f"If it is accounted for, name it: PAR {call.short_number} {left_out[0]}",
            )
        is_whole = len(names) > 1 and len(names) + len(left_out) == len(on_it)
        is_all = is_whole and not in_trouble
        who = f"all {counted(len(names), 'unit')}" if is_all else units_named(names)
        said = f"{who} accounted for{remark and f', {remark}'}"
        if left_out and is_whole:
            said = f"{listed(left_out)} NOT accounted for (emergency); {said}"
        unnamed = "" if who == listed(names) else f" ({', '.join(names)})"
        number = _roll_number(context, call, at, is_all=is_whole)
        after = _write(context, call, said + unnamed, str(number), names, at)
        warning = " ".join(filter(None, _warnings(context, call, after, names)))
        danger = f"The emergency of {listed(in_trouble)} is not over." if in_trouble else ""
        return Outcome(f"PAR on {lifecycle.describe(call)}: {said}", after, warning, danger=danger)


def record_no_answer(
    context: Context, call_id: str, names: Sequence[str], at: Instant | None = None
) -> Outcome:
    """Records that the units were called and did not answer, which alerts until they have."""
    if not (names := list(dict.fromkeys(names))):
        raise Refused("unit-needed", "Say who did not answer: PAR call unit; no answer")
    with context.act():
        call = _call_meant(context, call_id)
        units_on(context, call, names, at)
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


def incident_of_unit(context: Context, call: Call, name: str) -> Call:
    """Gives the call in whose roll a unit answers. A rescue crew's is not the one it is on."""
    rulebook = context.rulebook()
    is_for_help = any(one.call == call.id for one in rulebook.recorded(Emergency))
    scenes = context.calls.with_units(context.drill) if is_for_help else ()
    return next((one for one in scenes if name in rescuers(one, rulebook)), call)


def units_on(
    context: Context, call: Call, names: Sequence[str] = (), at: Instant | None = None
) -> list[str]:
    """Lists the units that were at the incident at that time, and refuses any other name."""
    helping = [one.assignment for one in rescue_trips(call, context.rulebook())]
    every = (*call.assignments, *helping)
    trips = (one for one in every if (one.step if at is None else was_on_it(one, at)))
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


def _in_trouble(context: Context, at: Instant | None) -> frozenset[str]:
    """Gives the units whose emergencies are not over, or were not at that time."""
    rulebook = context.rulebook()
    if at is None:
        return rulebook.in_trouble
    then = (e for e in rulebook.recorded(Emergency) if (e.raised_at or 0) <= at < (e.ended_at or 0))
    return rulebook.in_trouble | {one.unit for one in then}


def _roll_number(context: Context, call: Call, at: Instant | None, *, is_all: bool) -> int:
    """Gives the open roll's number or the next. An answer from before the last roll is in none."""
    last = call.incident.roll if call.incident else None
    if last is None:
        return 1
    if is_all or not par_of(call, context.rulebook(), context.now() if at is None else at).awaited:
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
    helping = [name for name in par.rescuers if name in names and names[1:]]
    is_unnamed = any(not one.unit for one in rulebook.emergencies)
    left = [*dict.fromkeys((*par.unanswered, *par.awaited))]
    return [
        f"That includes {listed(found)}, which had not answered." if found and names[1:] else "",
        f"That includes {units_named(helping)}, on the rescue." if helping else "",
        "An emergency is raised, and its unit is not named." if is_unnamed else "",
        f"Still to answer: {units_named(left)}." if left else "",
    ]
