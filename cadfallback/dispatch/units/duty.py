"""Units apart from their calls: on and off duty, out of service, status checks, the roll call."""

from collections.abc import Sequence

from msgspec.structs import replace

from cadfallback.agency.entries import RosterUnit
from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.continuity.activation import end_activations
from cadfallback.dispatch import calls
from cadfallback.dispatch.changes import UnitChecked, UnitReported
from cadfallback.dispatch.desk import Desk, Outcome
from cadfallback.dispatch.unit import STATUS_WORDS, UnitStatus
from cadfallback.dispatch.units import trips
from cadfallback.dispatch.units.dispatching import distinct_names, late_warning
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.wording import listed


def enlist(desk: Desk, unit: RosterUnit) -> bool:
    """Adds a unit unless the roster has it. One added during a drill stays out of real outages."""
    if desk.agency.roster_unit(checked_text("unit's name", unit.key), desk.drill) is not None:
        return False
    given = [field for field in unit.__struct_fields__[2:] if getattr(unit, field)]
    return desk.save(unit, [*given, "removed"])


def report_duty(
    desk: Desk,
    names: Sequence[str],
    status: UnitStatus,
    reason: str = "",
    at: Instant | None = None,
    label: str = "",
) -> Outcome:
    """Available, out of service or off duty. A new name that is available joins the roster."""
    desk.agency.require(Role.DISPATCHER, "change a unit's status")
    names, reason = distinct_names(names), checked_text("reason", reason)
    with desk.act():
        added = [n for n in names if status is UnitStatus.AVAILABLE and enlist(desk, RosterUnit(n))]
        warnings = [f"Adds {listed(added)} to the roster."] if added else []
        for unit in map(desk.unit, names):
            late = trips.is_before_last_report(desk, unit, at)
            if late:
                warnings.append(late_warning(desk, unit.name))
            elif unit.call is not None:
                raise Refused(
                    f"{unit.name} is on {calls.describe(unit.call)}. Clear it first: CL {unit.name}"
                )
            _report(desk, unit.name, UnitReported(status, reason, late, label), at)
    why = f": {reason}" if reason else ""
    text = f"Mark {listed(names)} {label or STATUS_WORDS[status]}{why}"
    return Outcome(text, None, " ".join(warnings))


def _report(desk: Desk, name: str, report: UnitReported, at: Instant | None) -> None:
    replaces = () if report.late else desk.units.standing(desk.drill, name).heads
    desk.write(replace(report, replaces=replaces), unit=name, at=at)


def check_units(desk: Desk, names: Sequence[str], at: Instant | None = None) -> Outcome:
    desk.agency.require(Role.DISPATCHER, "record a status check")
    names = distinct_names(names)
    with desk.act():
        units = [desk.unit(name) for name in names]
        for unit in units:
            call_id = unit.call.id if unit.call else ""
            desk.write(UnitChecked(unit.name), call=call_id, unit=unit.name, at=at)
    return Outcome(f"Record that {listed(names)} answered a status check", units[0].call)


def forget_statuses(desk: Desk) -> Outcome:
    """Makes every unit that is not on a call unknown, ready for a roll call."""
    desk.agency.require(Role.DISPATCHER, "start a roll call")
    with desk.act():
        idle = [u for u in desk.all_units() if not u.trips and u.status is not UnitStatus.UNKNOWN]
        for unit in idle:
            _report(desk, unit.name, UnitReported(UnitStatus.UNKNOWN), None)
    return Outcome(f"Mark every unit that is not on a call unknown ({len(idle)}), for a roll call")


def end_outage(desk: Desk) -> Outcome:
    """From here CAD moves the units, so what the board knew of them must not greet the next one."""
    desk.agency.require(Role.SUPERVISOR, "end an outage")
    with desk.act():
        end_activations(desk.agency, desk.drill)
        forget_statuses(desk)
        still_open = len(desk.calls.open_numbers(desk.drill))
    warning = f"Open calls stay on the board: {still_open}." if still_open else ""
    what = "drill" if desk.drill else "outage"
    return Outcome(f"End the {what}, and mark units without a call unknown", None, warning)
