"""Units without regard to calls: on and off duty, out of service, status checks, the roll call."""

from collections.abc import Collection, Sequence

from msgspec.structs import replace

from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.activation import end_activations
from cadfallback.dispatch.model.changes import UnitChecked, UnitReported
from cadfallback.dispatch.model.records import Posting
from cadfallback.dispatch.model.unit import ASSUMED, BUSY, STATUS_WORDS, LastPlace, Unit, UnitStatus
from cadfallback.dispatch.units.dispatching import distinct_names, joined, late_warning
from cadfallback.dispatch.units.stacking import stacked_warning
from cadfallback.dispatch.units.steps import note_remark, noting
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.wording import listed


def enlist(context: Context, unit: RosterUnit) -> bool:
    """Adds a unit unless the roster has it. One added during a drill stays out of real outages."""
    if context.agency.roster_unit(checked_text("unit's name", unit.key), context.drill) is not None:
        return False
    given = [field for field in unit.__struct_fields__[2:] if getattr(unit, field)]
    return context.save(unit, [*given, "removed"])


def report_duty(
    context: Context,
    names: Sequence[str],
    status: UnitStatus,
    reason: str = "",
    at: Instant | None = None,
    label: str = "",
    *,
    assumed: Collection[str] = (),
    busy: bool = False,
    place: str = "",
) -> Outcome:
    """Makes units available, out of service or off duty. A new available name joins the roster.

    Those named in `assumed` were answered for together, and show so until each is heard.
    """
    context.agency.require(Role.DISPATCHER, "change a unit's status")
    names, reason = distinct_names(names), checked_text("reason", reason)
    place, words = checked_text("place", place), label or STATUS_WORDS[status]
    with context.act():
        joining = names if status is UnitStatus.AVAILABLE and not busy else ()
        with trips.together(context, joining):
            added = [name for name in joining if enlist(context, RosterUnit(name))]
        warnings = [f"Adds {listed(added)} to the roster."] if added else []
        when = at or (context.now() if place else None)
        with trips.together(context, names):
            for unit in map(context.unit, names):
                late = _is_history(context, unit, at)
                warnings += [late_warning(context, unit.name)] if late else []
                report = UnitReported(status, reason, late, label, busy)
                if unit.name in assumed:
                    report = replace(report, label=f"{ASSUMED} {words}", assumed=True)
                if place and when:
                    report = replace(report, place=LastPlace(when, place))
                _report(context, unit, report, when, keeps_place=status is not UnitStatus.OFF)
                if status is UnitStatus.OFF and unit.post and not late:
                    context.remove(Posting, unit.name)
        warnings.append(stacked_warning(context, joining) if joining else "")
    why, where = reason and f": {reason}", place and f", at {place}"
    return Outcome(f"Mark {listed(names)} {words}{why}{where}", None, joined(warnings))


def report_busy(
    context: Context, names: Sequence[str], reason: str, place: str = "", at: Instant | None = None
) -> Outcome:
    """Marks units as occupied. They stay available for an urgent call."""
    return report_duty(
        context, names, UnitStatus.AVAILABLE, reason, at, BUSY, busy=True, place=place
    )


def _is_history(context: Context, unit: Unit, at: Instant | None) -> bool:
    """Whether a report is about the past. One about the present is refused while on a call."""
    if not (late := trips.is_before_last_report(context, unit, at)) and unit.call is not None:
        raise Refused(
            "unit-on-a-call",
            f"{unit.name} is on {lifecycle.describe(unit.call)}. Clear it first: CL {unit.name}",
        )
    return late


def report_again(
    context: Context,
    unit: Unit,
    place: LastPlace | None,
    at: Instant | None,
    *,
    late: bool = False,
    is_heard: bool = True,
) -> None:
    """Repeats the status of a unit without a call, with its running time and this place."""
    is_assumed = unit.is_assumed and not is_heard
    label = "" if is_heard and (unit.is_assumed or unit.is_silent) else unit.label
    reason = "" if is_heard and unit.is_silent else unit.reason
    report = UnitReported(
        unit.status, reason, late, label, unit.is_busy, is_assumed, place, unit.since
    )
    _report(context, unit, report, at, keeps_place=False)


def _report(
    context: Context, unit: Unit, report: UnitReported, at: Instant | None, *, keeps_place: bool
) -> None:
    if not report.late:
        duty = context.units.duty_state(context.drill, unit.name)
        place = report.place or (duty.place if keeps_place else None)
        report = replace(report, replaces=duty.heads, place=place)
    context.write(report, unit=unit.name, at=at)


def check_units(
    context: Context, names: Sequence[str], at: Instant | None = None, remark: str = ""
) -> Outcome:
    """Records that the units answered. That confirms a status that was only assumed."""
    context.agency.require(Role.DISPATCHER, "record a status check")
    names = distinct_names(names)
    with context.act():
        units = [context.unit(name) for name in names]
        with trips.together(context, units):
            for unit in units:
                call_id = unit.call.id if unit.call else ""
                said = "" if call_id else checked_text("remark", remark)
                context.write(
                    UnitChecked(unit.name, remark=said), call=call_id, unit=unit.name, at=at
                )
                if (unit.is_assumed or unit.is_silent) and not trips.is_before(
                    context, at, unit.since
                ):
                    place = context.units.duty_state(context.drill, unit.name).place
                    report_again(context, unit, place, at)
        danger = note_remark(context, [trip for u in units for trip in u.trips[:1]], remark, at)
        call = context.unit(names[0]).call
    text = f"Record that {listed(names)} answered a status check{noting(remark)}"
    return Outcome(text, call, danger=danger)


def forget_statuses(context: Context) -> Outcome:
    """Makes every unit that is not on a call unknown, ready for a roll call."""
    context.agency.require(Role.DISPATCHER, "start a roll call")
    with context.act():
        units = (unit for unit in context.all_units() if not unit.trips)
        idle = [
            unit
            for unit in units
            if unit.status is not UnitStatus.UNKNOWN or unit.last_seen or unit.label
        ]
        with trips.together(context, idle):
            for unit in idle:
                _report(context, unit, UnitReported(UnitStatus.UNKNOWN), None, keeps_place=False)
    return Outcome(f"Mark every unit that is not on a call unknown ({len(idle)}), for a roll call")


def end_outage(context: Context) -> Outcome:
    """Ends the outage and forgets the units' statuses, since CAD moves them from here on."""
    context.agency.require(Role.SUPERVISOR, "end an outage")
    with context.act():
        end_activations(context.agency, context.drill)
        for posting in context.rulebook().recorded(Posting):
            context.remove(Posting, posting.key)
        forget_statuses(context)
        still_open = len(context.calls.open_numbers(context.drill))
    warning = f"Open calls stay on the board: {still_open}." if still_open else ""
    what = "drill" if context.drill else "outage"
    return Outcome(f"End the {what}, and mark units without a call unknown", None, warning)
