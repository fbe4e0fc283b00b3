"""Keying in the lines of a unit log. Each is history, and leaves the unit's status alone."""

from typing import Final

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch import calls
from cadfallback.dispatch.call import STEP_WORDS, Assignment, Call, Step
from cadfallback.dispatch.changes import UNIT, UnitReported
from cadfallback.dispatch.corrections import fix_time
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.dispatch.language.numbers import call_meant
from cadfallback.dispatch.language.times import same_on_the_clock
from cadfallback.dispatch.paper import stock
from cadfallback.dispatch.paper.late_entry import call_on_card
from cadfallback.dispatch.paper.records import Blank, PaperNumber, Sheet, plain_number
from cadfallback.dispatch.unit import STATUS_WORDS, Trip, UnitStatus
from cadfallback.dispatch.unit_names import units_meant
from cadfallback.dispatch.units import trips
from cadfallback.dispatch.units.dispatching import distinct_names
from cadfallback.errors import Refused
from cadfallback.limits import checked_text

DUTY_CODES: Final = {"ON": UnitStatus.AVAILABLE, "OUT": UnitStatus.OUT, "OFF": UnitStatus.OFF}
STEP_CODES: Final = dict(zip(("D", "ER", "AR", "IC", "TR", "CL"), Step, strict=True))
CODE_WORDS: Final = {
    **{code: STATUS_WORDS[status] for code, status in DUTY_CODES.items()},
    **{code: STEP_WORDS[step] for code, step in STEP_CODES.items()},
}


def key_line(
    desk: Desk, sheet: str, at: Instant, unit: str, code: str, card: str = "", remark: str = ""
) -> Outcome:
    """A step on a call names its `card`, by the paper's number or the call's."""
    desk.agency.require(Role.CALL_TAKER, "key in a unit log")
    (name, *others), code = distinct_names(units_meant(desk, unit)), code.strip().upper()
    if others:
        raise Refused("A line is about one unit. Key a line for each.")
    remark = checked_text("remark", remark)
    if code not in CODE_WORDS:
        raise Refused(f"The status is one of {', '.join(CODE_WORDS)}.")
    with desk.act():
        number, unknown = stock.number_meant(desk, sheet, Blank.LOG)
        desk.save(Sheet(number, has_lines=True), ["has_lines", "removed"])
        text = f"Key from {number}: {name} {CODE_WORDS[code]} at {desk.minute_text(at)}"
        if code in DUTY_CODES:
            _report(desk, desk.unit(name).name, UnitReported(DUTY_CODES[code], remark, True), at)
            return Outcome(f"{text}: {remark}" if remark else text, None, unknown)
        call = _call(desk, card)
        warning = _step(desk, call, name, STEP_CODES[code], at, remark)
        text += f", on {calls.describe(call)}"
        return Outcome(text, desk.call(call.id), f"{unknown} {warning}".strip())


def _report(desk: Desk, name: str, report: UnitReported, at: Instant) -> None:
    history = desk.history(UNIT, name)
    if any(event.change == report and event.at == at for event in history.standing):
        raise Refused("That line has been keyed already.")
    desk.write(report, unit=name, at=at)


def _call(desk: Desk, typed: str) -> Call:
    if not (number := plain_number(typed)):
        raise Refused("That status is on a call. Give the number of its card.")
    call = call_on_card(desk, number)
    if call is None and "-" in number and PaperNumber.of(number):
        raise Refused(f"{number} has not been keyed. Key the card first.")
    return calls.surviving_call(desk, (call or call_meant(desk, number)).id)


def _is_in_order(call: Call, trip: Assignment | None, step: Step, at: Instant) -> bool:
    """Whether the time falls between those that the card has before and after that step."""
    times = trip.times | {step: trip.times.get(step, at)} if trip else {step: at}
    in_turn = [call.received_at, *(times[one] for one in Step if one in times)]
    is_open_then = call.closed_at is None or at <= call.closed_at
    return times[step] == at and in_turn == sorted(in_turn) and is_open_then


def _step(desk: Desk, call: Call, name: str, step: Step, at: Instant, remark: str) -> str:
    """It fills in a time that the card lacks. Returns what the operator should know."""
    own = next((a for a in reversed(call.assignments) if a.unit == name), None)
    both = same_on_the_clock(at, desk.agency.zone)
    at = next((one for one in both if _is_in_order(call, own, step, one)), at)
    if own is not None and step in own.times:
        said = f"The card has {desk.minute_text(own.times[step])}, which stays."
        return "The card has that already." if own.times[step] == at else said
    if call.is_open and (own is None or (step is Step.CLEARED and not own.ended)):
        raise Refused(f"{call.number} is on the board. Send or clear {name} there.")
    if own is None:
        untimed = step is not Step.DISPATCHED
        begun = trips.start(desk, call.id, name, at, late=True, untimed=untimed)
        own = next(a for a in desk.call(call.id).assignments if a.id == begun)
        trips.finish(desk, Trip(call, own), at, untimed=True, late=True)
    trip = Trip(call, own)
    if (event := trips.event_of_step(desk, trip, step)) is None:
        trips.advance(desk, trip, step, at, remark if step is Step.TRANSPORTING else "", late=True)
    elif step not in own.times:
        fix_time(desk, call.id, event.id, at)
    if remark and step is not Step.TRANSPORTING:
        calls.add_note(desk, call.id, f"{name}: {remark}", at)
    return ""
