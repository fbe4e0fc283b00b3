"""Recording what a unit reports on its call, with any remark that comes with it."""

from collections.abc import Sequence
from typing import NamedTuple

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.calls.corrections import correct_step
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.assignment import STEP_WORDS, Assignment, Phase, Progress, Step
from cadfallback.dispatch.model.unit import Trip, Unit
from cadfallback.dispatch.units.dispatching import calls_text, distinct_names, joined, late_warning
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.wording import listed, shortened

_MOST_NAMED_IN_A_REMARK = 4


class _Report(NamedTuple):
    step: Progress
    destination: str
    label: str
    location: str


def report_step(
    context: Context,
    names: Sequence[str],
    step: Progress,
    at: Instant | None = None,
    destination: str = "",
    label: str = "",
    *,
    location: str = "",
    remark: str = "",
) -> Outcome:
    """Records a step or a phase of the units' trips, or an agency's own status."""
    context.agency.require(Role.DISPATCHER, "change a unit's status")
    names, destination = distinct_names(names), checked_text("destination", destination)
    report = _Report(step, destination, label, checked_text("place", location))
    with context.act():
        reported, warnings = [], []
        # A new destination may move a step's time, which its correction must then read back.
        with trips.together(context, () if at and (destination or location) else names):
            for unit in map(context.unit, names):
                its_time = trips.in_order_on_trip(unit, step, at)
                trip = trips.trip_at(context, unit, its_time)
                trips.refuse_if_meant_for_present_trip(context, unit, trip, step, its_time)
                warnings.append(_advance(context, unit, trip, report, its_time))
                reported.append(trip)
        danger = note_remark(context, reported, remark, at)
        shown = step if at else _as_it_counts(context, reported[0].assignment, step, at)
        where = (
            f" to {destination}" if destination else report.location and f" at {report.location}"
        )
        text = f"Mark {listed(names)} {label or STEP_WORDS[shown]}{where}{noting(remark)}"
        call = context.call(reported[0].call.id)
        return Outcome(f"{text}: {calls_text(reported)}", call, joined(warnings), danger=danger)


def note_remark(context: Context, some: Sequence[Trip], remark: str, at: Instant | None) -> str:
    """Adds the remark to each call, as a note from its units. Returns any warning of danger."""
    speakers: dict[str, list[str]] = {}
    for trip in some if remark.strip() else ():
        speakers.setdefault(trip.call.id, []).append(trip.assignment.unit)
    dangers = []
    for call_id, names in speakers.items():
        who = "" if names[_MOST_NAMED_IN_A_REMARK:] else ", ".join(names)
        dangers.append(lifecycle.add_note(context, call_id, remark, at, unit=who).danger)
    return joined(dangers)


def noting(remark: str) -> str:
    """Gives the words by which a preview shows that it has taken some text as a remark."""
    return f", and note “{shortened(remark.strip(), 40)}”" if remark.strip() else ""


def _as_it_counts(
    context: Context, trip: Assignment, step: Progress, at: Instant | None
) -> Progress:
    """Gives the step, unless it is an arrival after leaving the scene."""
    has_left = trip.left_scene and not trips.is_before(
        context, at, trip.times.get(Step.TRANSPORTING)
    )
    return Phase.AT_DESTINATION if has_left and step is Step.ON_SCENE else step


def _advance(context: Context, unit: Unit, trip: Trip, report: _Report, at: Instant | None) -> str:
    (step, destination, label, location), own = report, trip.assignment
    late, counted = trips.is_late(context, trip, at), _as_it_counts(context, own, step, at)
    if not late and isinstance(step, Phase):
        _refuse_if_gone(own)
    is_new = (counted, label or STEP_WORDS[counted]) != (own.progress, own.step_words)
    is_correction = late and not label and trips.event_of_step(context, trip, step, at) is not None
    if is_new and not (is_correction and counted in own.all_times):
        despite = () if late else unit.absences
        trips.advance(
            *(context, trip, counted, at, destination),
            late=late,
            despite=despite,
            label=label,
            location=location,
        )
        return (
            joined([_before_dispatch(context, own, at), late_warning(context, own.unit)])
            if late
            else ""
        )
    # Said twice, a status must not restart the unit's running time.
    if destination not in ("", own.destination) or location not in ("", own.location):
        trips.advance(
            context, trip, counted, at, destination, late=late, repeated=True, location=location
        )
    elif at is None:
        return f"{own.unit} was already {own.step_words}."
    return "" if at is None else correct_step(context, trip, step, at)


def _before_dispatch(context: Context, trip: Assignment, at: Instant | None) -> str:
    sent_at = trip.times.get(Step.DISPATCHED)
    if not (sent_at and trips.is_before(context, at, sent_at)):
        return ""
    return f"That is before it was sent, at {context.time_text(sent_at)}: UNDO, or correct that."


def _refuse_if_gone(trip: Assignment) -> None:
    """Refuses to put back at the scene a unit that has left it and has not set off again."""
    if trip.left_scene and trip.step is not Step.ENROUTE:
        raise Refused(
            "left-the-scene",
            f"{trip.unit} is {trip.step_words}. If it is going back to the scene, first: "
            f"ER {trip.unit}. If this was earlier, start with its time, as in @-10",
        )
