"""Saying where a unit is, and moving one to cover a station."""

import re
from collections.abc import Sequence
from typing import Final

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import trips
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.assignment import Step
from cadfallback.dispatch.model.changes import UnitChecked
from cadfallback.dispatch.model.records import Posting
from cadfallback.dispatch.model.stations import (
    empty_stations,
    known_stations,
    station_key,
    station_text,
)
from cadfallback.dispatch.model.unit import LastPlace, Unit, UnitStatus
from cadfallback.dispatch.units.dispatching import distinct_names, joined
from cadfallback.dispatch.units.duty import report_again
from cadfallback.dispatch.units.emergencies import follow_unit
from cadfallback.dispatch.units.steps import note_remark, noting
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.wording import listed

_HOME: Final = re.compile(r"(?:back )?(?:in |at )?(?:home|quarters|qtrs|station)", re.IGNORECASE)


def locate_units(
    context: Context, names: Sequence[str], place: str, at: Instant | None = None, remark: str = ""
) -> Outcome:
    """Records where the units are. Their statuses stay, and so does their call's location."""
    context.agency.require(Role.DISPATCHER, "say where a unit is")
    names, place = distinct_names(names), checked_text("place", place)
    if not place:
        raise Refused("place-needed", "Say where, as in AT P11; 5th / Main")
    with context.act():
        units = [context.unit(name) for name in names]
        on_calls = [trip for unit in units for trip in unit.trips[:1]]
        # Off a call there is no narrative, so the place keeps the remark.
        whole = checked_text("place", f"{place} ({remark.strip()})") if remark.strip() else place
        with trips.together(context, units):
            warnings = [
                _locate(context, unit, place if unit.trips else whole, at) for unit in units
            ]
        helping = [call for unit in units if (call := follow_unit(context, unit.name))]
        warnings += [f"Help now goes there: {call.short_number}." for call in helping]
        danger = note_remark(context, on_calls, remark, at)
        call = context.call(on_calls[0].call.id) if on_calls else None
    text = f"Record that {listed(names)} {'are' if names[1:] else 'is'} at {place}{noting(remark)}"
    return Outcome(text, call, joined(warnings), danger=danger)


def _locate(context: Context, unit: Unit, place: str, at: Instant | None) -> str:
    if _HOME.fullmatch(place) and unit.station:
        place = station_text(unit.station)
    if unit.trips:
        trip = unit.trips[0]
        late = trips.is_late(context, trip, at) or trips.is_before(
            context, at, trip.assignment.checked_at
        )
        context.write(
            UnitChecked(unit.name, place, late, assignment=trip.assignment.id),
            call=trip.call.id,
            unit=unit.name,
            at=at,
        )
    else:
        last = unit.last_seen.since if unit.last_seen else None
        late = trips.is_before_last_report(context, unit, at) or trips.is_before(context, at, last)
        when = at or context.now()
        report_again(context, unit, LastPlace(when, place), when, late=late)
    if not late and unit.progress in (Step.ENROUTE, Step.TRANSPORTING):
        return f"{unit.name} is still {unit.status_words}. If it has arrived: AR {unit.name}"
    return f"Recorded as history: {unit.name} has reported since." if late else ""


def post_unit(context: Context, name: str, typed: str) -> Outcome:
    """Has the unit answer from that station until it is sent home. Its own is home."""
    context.agency.require(Role.DISPATCHER, "move a unit to cover a station")
    typed = checked_text("station", typed)
    with context.act():
        unit, stations = context.unit(name), known_stations(context.rulebook())
        is_own = bool(unit.roster.station) and station_key(typed) == station_key(
            unit.roster.station
        )
        if is_own or _HOME.fullmatch(typed):
            return send_home(context, [unit.name])
        if not typed:
            raise Refused("station-needed", f"Say which station: POST {unit.name}; 7")
        if unit.status is UnitStatus.OFF:
            raise Refused("unit-not-free", f"{unit.name} is off duty. First: ON {unit.name}")
        station = stations.get(station_key(typed), typed)
        empty_before = empty_stations(context.all_units())
        context.save(Posting(unit.name, station=station, at=context.now()))
        _forget_place(context, unit)
        left = [one for one in empty_stations(context.all_units()) if one not in empty_before]
    warnings = (
        f"{typed} is not a station on the roster."
        * bool(stations and station_key(typed) not in stations),
        f"{unit.name} is {unit.status_words}, and covers it once it is free." * (not unit.is_free),
        *(f"That leaves {one.words}." for one in left),
    )
    return Outcome(f"Move {unit.name} to cover {station_text(station)}", None, joined(warnings))


def send_home(context: Context, names: Sequence[str]) -> Outcome:
    """Ends the units' cover, and has them answer from their own stations again."""
    context.agency.require(Role.DISPATCHER, "send a unit home")
    names = distinct_names(names)
    with context.act():
        units = [context.unit(name) for name in names]
        if not any(unit.post or (unit.last_seen and not unit.trips) for unit in units):
            raise Refused("not-posted", f"{listed(names)}: no station is being covered.")
        for unit in units:
            if unit.post:
                context.remove(Posting, unit.name)
            _forget_place(context, unit)
    covered = [station_text(unit.post) for unit in units if unit.post]
    return Outcome(f"Send {listed(names)} home{f' from {listed(covered)}' if covered else ''}")


def _forget_place(context: Context, unit: Unit) -> None:
    """Drops the place that a unit without a call is leaving."""
    if not unit.trips and context.units.duty_state(context.drill, unit.name).place:
        report_again(context, unit, None, None, is_heard=False)
