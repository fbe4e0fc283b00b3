"""Concurrent reports about one unit that cannot both be so."""

from collections.abc import Iterator, Sequence
from functools import partial

from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.calls.timeline import quoted, source
from cadfallback.dispatch.conflicts.dispatches import (
    double_booked,
    sender,
    take_off,
    though_at_work,
)
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.declarations.conflict import Conflict, Resolution, key_of, named
from cadfallback.dispatch.derived.call_disputes import overruled_clearings, overruled_takings_back
from cadfallback.dispatch.model.call import DisputeKind
from cadfallback.dispatch.model.changes import UnitCleared, UnitReported
from cadfallback.dispatch.model.unit import AWAY, STATUS_WORDS, StatusReport, Trip, Unit, UnitStatus
from cadfallback.dispatch.units import duty
from cadfallback.wording import listed


def sent_and_away(context: Context) -> Iterator[Conflict]:
    kind = "unit-sent-and-away"
    for name in context.units.away_and_engaged(context.drill):
        unit = context.find_unit(name)
        if unit is None or not (reports := _unheeded_absences(context, unit)):
            continue
        on = tuple({trip.call.id: trip.call for trip in unit.trips}.values())
        sent = listed(f"{named(trip.call)} {sender(context, trip)}" for trip in unit.trips)
        text = f"{name} was sent to {sent}, and marked {_said(reports)}."
        numbers = listed(call.short_number for call in on)
        choices = [Resolution(f"Keep {name} on {numbers}", partial(_keep_sent, unit=unit))] + [
            Resolution(
                _label(name, report) + though_at_work(unit.trips),
                partial(_stand_down, unit=unit, report=report),
            )
            for report in _one_of_each(reports)
        ]
        yield Conflict(key_of(kind, name), kind, text, on, (name,), tuple(choices))


def _unheeded_absences(context: Context, unit: Unit) -> list[StatusReport]:
    """Lists the reports that it is out or off that nobody working its call has seen."""
    heeded = {report_id for trip in unit.trips for report_id in trip.assignment.despite}
    reports = context.units.duty_state(context.drill, unit.name).reports if unit.trips else ()
    return [
        report
        for report in reports
        if report.status in AWAY
        and report.id not in heeded
        and not all(_is_all_by(context, trip, report.writer) for trip in unit.trips)
    ]


def _is_all_by(context: Context, trip: Trip, writer: bytes) -> bool:
    """Whether one writer entered the whole trip, as when a clearing is simply taken back."""
    steps = trips.steps_in(context.call_history(trip.call.id), trip.assignment.id)
    return all(event.writer == writer for event in steps)


def _keep_sent(context: Context, unit: Unit) -> Outcome:
    trips.keep(context, *unit.trips)
    replaces = context.units.duty_state(context.drill, unit.name).heads
    context.write(UnitReported(UnitStatus.AVAILABLE, replaces=replaces), unit=unit.name)
    call = context.call(unit.trips[0].call.id)
    return Outcome(f"Keep {unit.name} on {lifecycle.describe(call)}", call)


def _stand_down(context: Context, unit: Unit, report: StatusReport) -> Outcome:
    warning = take_off(context, unit.trips, STATUS_WORDS[report.status].capitalize())
    # Off its call, a unit that was taken off the roster has no status to give.
    if context.find_unit(unit.name) is not None:
        _report_again(context, unit.name, report)
    call = context.call(unit.trips[0].call.id)
    text = f"Take {unit.name} off {call.number}: {STATUS_WORDS[report.status]}"
    return Outcome(text, call, warning)


def cleared_and_busy(context: Context) -> Iterator[Conflict]:
    """Finds the units that were cleared at one position and gave a status at another.

    One is left out where settling the call's closing, or the unit's two calls, settles this too.
    """
    kind = "unit-cleared-and-busy"
    for call in context.calls.disputed(context.drill, DisputeKind.CLEARING):
        if DisputeKind.CLOSING in call.disputes:
            continue
        history = context.call_history(call.id)
        on_two_calls = set(context.calls.doubly_engaged_units(context.drill))
        disputes = overruled_clearings(history, call)
        for assignment in (a for a in call.assignments if a.id in disputes):
            name, trip = assignment.unit, Trip(call, assignment)
            done, unheard = disputes[assignment.id]
            if name in on_two_calls and _is_double_booked(context, trip):
                continue
            assert isinstance(done.change, UnitCleared)
            text = (
                f"{name} was cleared from {named(call)} {source(done)}, "
                f"who had not seen {quoted(context, history, unheard)}."
            )
            choices = (
                Resolution(f"Keep {name} on {call.short_number}", partial(_keep_busy, trip=trip)),
                Resolution(
                    f"Clear {name}{though_at_work([trip])}",
                    partial(_clear, trip=trip, cleared=done.change),
                ),
            )
            yield Conflict(key_of(kind, assignment.id), kind, text, (call,), (name,), choices)


def taken_back_and_busy(context: Context) -> Iterator[Conflict]:
    """Finds the units that gave a status on a dispatch that was taken back elsewhere.

    One is left out where settling the unit's two calls settles this too.
    """
    kind = "dispatch-taken-back"
    for call in context.calls.disputed(context.drill, DisputeKind.TAKEN_BACK):
        history = context.call_history(call.id)
        on_two_calls = set(context.calls.doubly_engaged_units(context.drill))
        disputes = overruled_takings_back(history, call)
        for trip in (Trip(call, a) for a in call.assignments if a.id in disputes):
            name, (done, unheard) = trip.assignment.unit, disputes[trip.assignment.id]
            if name in on_two_calls and _is_double_booked(context, trip):
                continue
            text = (
                f"{name}'s dispatch to {named(call)} was taken back {source(done)}, "
                f"who had not seen {quoted(context, history, unheard)}."
            )
            choices = (
                Resolution(f"Keep {name} on {call.short_number}", partial(_keep_busy, trip=trip)),
                Resolution(
                    f"Take {name} off it{though_at_work([trip])}", partial(_take_off, trip=trip)
                ),
            )
            yield Conflict(key_of(kind, trip.assignment.id), kind, text, (call,), (name,), choices)


def _is_double_booked(context: Context, trip: Trip) -> bool:
    unit = context.find_unit(trip.assignment.unit)
    return unit is not None and trip in double_booked(unit)


def _take_off(context: Context, trip: Trip) -> Outcome:
    warning = take_off(context, [trip], "Dispatch taken back")
    text = f"Take {trip.assignment.unit} off {lifecycle.describe(trip.call)}"
    return Outcome(text, context.call(trip.call.id), warning)


def _keep_busy(context: Context, trip: Trip) -> Outcome:
    trips.keep(context, trip)
    text = f"Keep {trip.assignment.unit} on {lifecycle.describe(trip.call)}"
    return Outcome(text, context.call(trip.call.id))


def _clear(context: Context, trip: Trip, cleared: UnitCleared) -> Outcome:
    trips.finish(context, trip, None, cleared.reason, pulled=cleared.pulled)
    text = f"Clear {trip.assignment.unit} from {lifecycle.describe(trip.call)}"
    return Outcome(text, context.call(trip.call.id))


def reported_twice(context: Context) -> Iterator[Conflict]:
    kind = "unit-with-two-statuses"
    for name in context.units.disputed(context.drill):
        unit = context.find_unit(name)
        if unit is None or unit.trips:
            continue
        reports = context.units.duty_state(context.drill, name).reports
        choices = tuple(
            Resolution(_label(name, report), partial(_report_again, name=name, report=report))
            for report in _one_of_each(reports)
        )
        text = f"{name} was marked {_said(reports)}."
        yield Conflict(key_of(kind, name), kind, text, (), (name,), choices)


def _report_again(context: Context, name: str, report: StatusReport) -> Outcome:
    label, place = "" if report.is_assumed else report.label, report.place
    return duty.report_duty(
        *(context, [name], report.status, report.reason, None, label),
        assumed=[name] * report.is_assumed,
        busy=report.is_busy,
        place=place.text if place else "",
    )


def _one_of_each(reports: Sequence[StatusReport]) -> list[StatusReport]:
    return list({(report.status, report.is_busy): report for report in reports}.values())


def _label(name: str, report: StatusReport) -> str:
    return f"{name} is {report.label or STATUS_WORDS[report.status]}"


def _said(reports: Sequence[StatusReport]) -> str:
    return listed(f"{r.label or STATUS_WORDS[r.status]}{_details(r)} {source(r)}" for r in reports)


def _details(report: StatusReport) -> str:
    place = f"at {report.place.text}" if report.place and report.place.text else ""
    said = ", ".join(filter(None, (report.reason, place)))
    return said and f" ({said})"
