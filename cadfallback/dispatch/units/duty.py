"""Units without regard to calls: on and off duty, out of service, status checks, the roll call."""

from collections.abc import Sequence

from msgspec.structs import replace

from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.activation import end_activations
from cadfallback.dispatch.model.changes import UnitChecked, UnitReported
from cadfallback.dispatch.model.unit import STATUS_WORDS, UnitStatus
from cadfallback.dispatch.units.dispatching import distinct_names, late_warning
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
) -> Outcome:
    """Makes units available, out of service or off duty. A new available name joins the roster."""
    context.agency.require(Role.DISPATCHER, "change a unit's status")
    names, reason = distinct_names(names), checked_text("reason", reason)
    with context.act():
        joining = names if status is UnitStatus.AVAILABLE else ()
        with trips.together(context, joining):
            added = [name for name in joining if enlist(context, RosterUnit(name))]
        warnings = [f"Adds {listed(added)} to the roster."] if added else []
        with trips.together(context, names):
            for unit in map(context.unit, names):
                late = trips.is_before_last_report(context, unit, at)
                if late:
                    warnings.append(late_warning(context, unit.name))
                elif unit.call is not None:
                    raise Refused(
                        "unit-on-a-call",
                        f"{unit.name} is on {lifecycle.describe(unit.call)}. "
                        f"Clear it first: CL {unit.name}",
                    )
                _report(context, unit.name, UnitReported(status, reason, late, label), at)
    why = f": {reason}" if reason else ""
    text = f"Mark {listed(names)} {label or STATUS_WORDS[status]}{why}"
    return Outcome(text, None, " ".join(warnings))


def _report(context: Context, name: str, report: UnitReported, at: Instant | None) -> None:
    replaces = () if report.late else context.units.duty_state(context.drill, name).heads
    context.write(replace(report, replaces=replaces), unit=name, at=at)


def check_units(context: Context, names: Sequence[str], at: Instant | None = None) -> Outcome:
    context.agency.require(Role.DISPATCHER, "record a status check")
    names = distinct_names(names)
    with context.act():
        units = [context.unit(name) for name in names]
        with trips.together(context, units):
            for unit in units:
                call_id = unit.call.id if unit.call else ""
                context.write(UnitChecked(unit.name), call=call_id, unit=unit.name, at=at)
    return Outcome(f"Record that {listed(names)} answered a status check", units[0].call)


def forget_statuses(context: Context) -> Outcome:
    """Makes every unit that is not on a call unknown, ready for a roll call."""
    context.agency.require(Role.DISPATCHER, "start a roll call")
    with context.act():
        idle = [
            u for u in context.all_units() if not u.trips and u.status is not UnitStatus.UNKNOWN
        ]
        with trips.together(context, idle):
            for unit in idle:
                _report(context, unit.name, UnitReported(UnitStatus.UNKNOWN), None)
    return Outcome(f"Mark every unit that is not on a call unknown ({len(idle)}), for a roll call")


def end_outage(context: Context) -> Outcome:
    """Ends the outage and forgets the units' statuses, since CAD moves them from here on."""
    context.agency.require(Role.SUPERVISOR, "end an outage")
    with context.act():
        end_activations(context.agency, context.drill)
        forget_statuses(context)
        still_open = len(context.calls.open_numbers(context.drill))
    warning = f"Open calls stay on the board: {still_open}." if still_open else ""
    what = "drill" if context.drill else "outage"
    return Outcome(f"End the {what}, and mark units without a call unknown", None, warning)
