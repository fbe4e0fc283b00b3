"""Things said apart about one unit that cannot both be so."""

from collections.abc import Iterator, Sequence
from functools import partial

from cadfallback.dispatch import calls
from cadfallback.dispatch.call import Matter
from cadfallback.dispatch.changes import UnitCleared, UnitReported
from cadfallback.dispatch.conflicts.conflict import Choice, Conflict, key_of, named, quoted, source
from cadfallback.dispatch.conflicts.sendings import double_booked, sender, take_off
from cadfallback.dispatch.derived.call_disputes import overruled_clearings, overruled_takings_back
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.dispatch.unit import AWAY, STATUS_WORDS, Report, Trip, Unit, UnitStatus
from cadfallback.dispatch.units import duty, trips
from cadfallback.wording import listed


def sent_and_away(desk: Desk) -> Iterator[Conflict]:
    kind = "unit-sent-and-away"
    for name in desk.units.away_and_engaged(desk.drill):
        unit = desk.find_unit(name)
        if unit is None or not (reports := _unheeded_absences(desk, unit)):
            continue
        on = tuple({trip.call.id: trip.call for trip in unit.trips}.values())
        sent = listed(f"{named(trip.call)} {sender(desk, trip)}" for trip in unit.trips)
        text = f"{name} was sent to {sent}, and marked {_said(reports)}."
        numbers = listed(call.short_number for call in on)
        choices = [Choice(f"Keep {name} on {numbers}", partial(_keep_sent, unit=unit))] + [
            Choice(_label(name, report), partial(_stand_down, unit=unit, report=report))
            for report in _one_of_each(reports)
        ]
        yield Conflict(key_of(kind, name), kind, text, on, (name,), tuple(choices))


def _unheeded_absences(desk: Desk, unit: Unit) -> list[Report]:
    """The reports that it is out or off that nobody working its call has seen."""
    heeded = {report_id for trip in unit.trips for report_id in trip.assignment.despite}
    reports = desk.units.standing(desk.drill, unit.name).reports if unit.trips else ()
    return [
        report
        for report in reports
        if report.status in AWAY
        and report.id not in heeded
        and not all(_is_all_by(desk, trip, report.writer) for trip in unit.trips)
    ]


def _is_all_by(desk: Desk, trip: Trip, writer: bytes) -> bool:
    """As when someone clears a unit, marks it out, and then takes the clearing back."""
    steps = ((e, trips.step_of(e)) for e in desk.call_history(trip.call.id).standing)
    return all(e.writer == writer for e, step in steps if step and step[0] == trip.assignment.id)


def _keep_sent(desk: Desk, unit: Unit) -> Outcome:
    for trip in unit.trips:
        trips.keep(desk, trip)
    replaces = desk.units.standing(desk.drill, unit.name).heads
    desk.write(UnitReported(UnitStatus.AVAILABLE, replaces=replaces), unit=unit.name)
    call = desk.call(unit.trips[0].call.id)
    return Outcome(f"Keep {unit.name} on {calls.describe(call)}", call)


def _stand_down(desk: Desk, unit: Unit, report: Report) -> Outcome:
    warning = take_off(desk, unit.trips, STATUS_WORDS[report.status].capitalize())
    # Off its call, a unit that was taken off the roster has no status to give.
    if desk.find_unit(unit.name) is not None:
        _report_again(desk, unit.name, report)
    call = desk.call(unit.trips[0].call.id)
    text = f"Take {unit.name} off {call.number}: {STATUS_WORDS[report.status]}"
    return Outcome(text, call, warning)


def cleared_and_busy(desk: Desk) -> Iterator[Conflict]:
    """Left out where settling the call's closing, or the unit's two calls, settles this too."""
    kind = "unit-cleared-and-busy"
    for call in desk.calls.disputed(desk.drill, Matter.CLEARING):
        if Matter.CLOSING in call.disputes:
            continue
        history = desk.call_history(call.id)
        clashes = overruled_clearings(history, call)
        for assignment in (a for a in call.assignments if a.id in clashes):
            name, trip = assignment.unit, Trip(call, assignment)
            done, unheard = clashes[assignment.id]
            if (unit := desk.find_unit(name)) and trip in double_booked(unit):
                continue
            assert isinstance(done.change, UnitCleared)
            text = (
                f"{name} was cleared from {named(call)} {source(done)}, "
                f"who had not seen {quoted(desk, history, unheard)}."
            )
            choices = (
                Choice(f"Keep {name} on {call.short_number}", partial(_keep_busy, trip=trip)),
                Choice(f"Clear {name}", partial(_clear, trip=trip, cleared=done.change)),
            )
            yield Conflict(key_of(kind, assignment.id), kind, text, (call,), (name,), choices)


def taken_back_and_busy(desk: Desk) -> Iterator[Conflict]:
    """Left out where settling the unit's two calls settles this too."""
    kind = "dispatch-taken-back"
    for call in desk.calls.disputed(desk.drill, Matter.TAKEN_BACK):
        history = desk.call_history(call.id)
        clashes = overruled_takings_back(history, call)
        for trip in (Trip(call, a) for a in call.assignments if a.id in clashes):
            name, (done, unheard) = trip.assignment.unit, clashes[trip.assignment.id]
            if (unit := desk.find_unit(name)) and trip in double_booked(unit):
                continue
            text = (
                f"{name}'s dispatch to {named(call)} was taken back {source(done)}, "
                f"who had not seen {quoted(desk, history, unheard)}."
            )
            choices = (
                Choice(f"Keep {name} on {call.short_number}", partial(_keep_busy, trip=trip)),
                Choice(f"Take {name} off it", partial(_take_off, trip=trip)),
            )
            yield Conflict(key_of(kind, trip.assignment.id), kind, text, (call,), (name,), choices)


def _take_off(desk: Desk, trip: Trip) -> Outcome:
    warning = take_off(desk, [trip], "Dispatch taken back")
    text = f"Take {trip.assignment.unit} off {calls.describe(trip.call)}"
    return Outcome(text, desk.call(trip.call.id), warning)


def _keep_busy(desk: Desk, trip: Trip) -> Outcome:
    trips.keep(desk, trip)
    text = f"Keep {trip.assignment.unit} on {calls.describe(trip.call)}"
    return Outcome(text, desk.call(trip.call.id))


def _clear(desk: Desk, trip: Trip, cleared: UnitCleared) -> Outcome:
    trips.finish(desk, trip, None, cleared.reason, pulled=cleared.pulled)
    text = f"Clear {trip.assignment.unit} from {calls.describe(trip.call)}"
    return Outcome(text, desk.call(trip.call.id))


def reported_twice(desk: Desk) -> Iterator[Conflict]:
    kind = "unit-with-two-statuses"
    for name in desk.units.disputed(desk.drill):
        unit = desk.find_unit(name)
        if unit is None or unit.trips:
            continue
        reports = desk.units.standing(desk.drill, name).reports
        choices = tuple(
            Choice(_label(name, report), partial(_report_again, name=name, report=report))
            for report in _one_of_each(reports)
        )
        text = f"{name} was marked {_said(reports)}."
        yield Conflict(key_of(kind, name), kind, text, (), (name,), choices)


def _report_again(desk: Desk, name: str, report: Report) -> Outcome:
    return duty.report_duty(desk, [name], report.status, report.reason)


def _one_of_each(reports: Sequence[Report]) -> list[Report]:
    return list({report.status: report for report in reports}.values())


def _label(name: str, report: Report) -> str:
    return f"{name} is {STATUS_WORDS[report.status]}"


def _said(reports: Sequence[Report]) -> str:
    return listed(
        f"{STATUS_WORDS[r.status]}{f' ({r.reason})' if r.reason else ''} {source(r)}"
        for r in reports
    )
