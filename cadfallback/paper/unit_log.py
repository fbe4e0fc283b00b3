"""Keying in the lines of a unit log. Each is history, and leaves the unit's status alone."""

from typing import Final

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.calls.corrections import fix_time
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.language.call_numbers import call_meant
from cadfallback.dispatch.model.assignment import STEP_WORDS, Assignment, Step
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.changes import UNIT, UnitReported
from cadfallback.dispatch.model.unit import STATUS_WORDS, Trip, UnitStatus
from cadfallback.dispatch.units.dispatching import distinct_names
from cadfallback.dispatch.units.names import units_meant
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.paper import stock
from cadfallback.paper.late_entry import call_on_card
from cadfallback.paper.records import Blank, PaperNumber, PaperSheet, plain_number
from cadfallback.typed_times import same_on_the_clock

DUTY_CODES: Final = {"ON": UnitStatus.AVAILABLE, "OUT": UnitStatus.OUT, "OFF": UnitStatus.OFF}
STEP_CODES: Final = dict(zip(("D", "ER", "AR", "IC", "TR", "CL"), Step, strict=True))
CODE_WORDS: Final = {
    **{code: STATUS_WORDS[status] for code, status in DUTY_CODES.items()},
    **{code: STEP_WORDS[step] for code, step in STEP_CODES.items()},
}


def key_line(
    context: Context,
    sheet: str,
    at: Instant,
    unit: str,
    code: str,
    card: str = "",
    remark: str = "",
) -> Outcome:
    """Records one line of a unit log.

    A step on a call names its `card`, by the paper's number or the call's.
    """
    context.agency.require(Role.CALL_TAKER, "key in a unit log")
    (name, *others), code = distinct_names(units_meant(context, unit)), code.strip().upper()
    if others:
        raise Refused("one-unit-a-line", "A line is about one unit. Key a line for each.")
    remark = checked_text("remark", remark)
    if code not in CODE_WORDS:
        raise Refused("no-such-status", f"The status is one of {', '.join(CODE_WORDS)}.")
    with context.act():
        number, unknown = stock.number_meant(context, sheet, Blank.LOG)
        context.save(PaperSheet(number, has_lines=True), ["has_lines", "removed"])
        text = f"Key from {number}: {name} {CODE_WORDS[code]} at {context.minute_text(at)}"
        if code in DUTY_CODES:
            _report(
                context, context.unit(name).name, UnitReported(DUTY_CODES[code], remark, True), at
            )
            return Outcome(f"{text}: {remark}" if remark else text, None, unknown)
        call = _call(context, card)
        warning = _step(context, call, name, STEP_CODES[code], at, remark)
        text += f", on {lifecycle.describe(call)}"
        return Outcome(text, context.call(call.id), f"{unknown} {warning}".strip())


def _report(context: Context, name: str, report: UnitReported, at: Instant) -> None:
    history = context.history(UNIT, name)
    if any(event.change == report and event.at == at for event in history.effective):
        raise Refused("already-keyed", "That line has been keyed already.")
    context.write(report, unit=name, at=at)


def _call(context: Context, typed: str) -> Call:
    if not (number := plain_number(typed)):
        raise Refused(
            "card-number-needed", "That status is on a call. Give the number of its card."
        )
    call = call_on_card(context, number)
    if call is None and "-" in number and PaperNumber.of(number):
        raise Refused("card-not-keyed", f"{number} has not been keyed. Key the card first.")
    return lifecycle.surviving_call(context, (call or call_meant(context, number)).id)


def _is_in_order(call: Call, trip: Assignment | None, step: Step, at: Instant) -> bool:
    """Tells whether the time falls between those that the card has around that step."""
    times = trip.times | {step: trip.times.get(step, at)} if trip else {step: at}
    in_turn = [call.received_at, *(times[one] for one in Step if one in times)]
    is_open_then = call.closed_at is None or at <= call.closed_at
    return times[step] == at and in_turn == sorted(in_turn) and is_open_then


def _step(context: Context, call: Call, name: str, step: Step, at: Instant, remark: str) -> str:
    """Fills in a time that the card lacks, and returns what the operator should know."""
    own = next((a for a in reversed(call.assignments) if a.unit == name), None)
    both = same_on_the_clock(at, context.agency.zone)
    at = next((one for one in both if _is_in_order(call, own, step, one)), at)
    if own is not None and step in own.times:
        said = f"The card has {context.minute_text(own.times[step])}, which stays."
        return "The card has that already." if own.times[step] == at else said
    if call.is_open and (own is None or (step is Step.CLEARED and not own.ended)):
        raise Refused(
            "call-on-board", f"{call.number} is on the board. Send or clear {name} there."
        )
    if own is None:
        untimed = step is not Step.DISPATCHED
        begun = trips.start(context, call.id, name, at, late=True, untimed=untimed)
        own = next(a for a in context.call(call.id).assignments if a.id == begun)
        trips.finish(context, Trip(call, own), at, untimed=True, late=True)
    trip = Trip(call, own)
    if (event := trips.event_of_step(context, trip, step)) is None:
        trips.advance(
            context, trip, step, at, remark if step is Step.TRANSPORTING else "", late=True
        )
    elif step not in own.times:
        fix_time(context, call.id, event.id, at)
    if remark and step is not Step.TRANSPORTING:
        lifecycle.add_note(context, call.id, f"{name}: {remark}", at)
    return ""
