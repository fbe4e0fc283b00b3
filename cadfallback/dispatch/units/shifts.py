"""Starting a shift, and changing the roster while it runs."""

from collections.abc import Mapping, Sequence
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.entries import RosterUnit, unit_name
from cadfallback.agency.people import Role
from cadfallback.dispatch.calls import trips
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.records import Shift
from cadfallback.dispatch.model.unit import UnitStatus
from cadfallback.dispatch.units.dispatching import distinct_names
from cadfallback.dispatch.units.duty import report_duty
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.log.records import stored_values
from cadfallback.tables.disciplines import discipline_of_kind, disciplines_named
from cadfallback.wording import counted, listed

UNIT_DETAILS: Final = ("discipline", "kind", "zone", "station", "crew", "agency")


def start_shift(context: Context, supervisor: str, on_duty: Sequence[str] = ()) -> Outcome:
    """Starts a shift.

    Those on duty become available and the rest go off, unless they are on a call or out. With
    nobody named, only the supervisor changes.
    """
    context.agency.require(Role.DISPATCHER, "start a shift")
    if not (supervisor := checked_text("supervisor's name", " ".join(supervisor.split()))):
        raise Refused("supervisor-needed", "A shift needs the name of the supervisor in charge.")
    with context.act():
        words = supervisor.replace(",", " ").split()
        if not on_duty and (named := [word for word in words if context.find_unit(word)]):
            raise Refused(
                "unit-as-supervisor",
                f"{named[0].upper()} is a unit. Name the supervisor, and put the units after a "
                "semicolon: SHIFT Sgt Doe; P11 P12",
            )
        last = context.rulebook().shift
        turn = min(last.turn + 1, 1 << 53) if last else 1
        context.save(
            Shift(context.new_id(), supervisor=supervisor, started_at=context.now(), turn=turn)
        )
        text = f"Start a shift with {supervisor} in charge"
        if not on_duty:
            return Outcome(text)
        names, units = distinct_names(on_duty), {unit.name: unit for unit in context.all_units()}
        out = [name for name, unit in units.items() if unit.status is UnitStatus.OUT]
        left_alone = {*out, *(name for name, unit in units.items() if unit.trips)}
        coming = [name for name in names if name not in left_alone]
        staying = {*names, *left_alone}
        going = [
            name
            for name, unit in units.items()
            if name not in staying and unit.status is not UnitStatus.OFF
        ]
        warning = report_duty(context, coming, UnitStatus.AVAILABLE).warning if coming else ""
        if going:
            report_duty(context, going, UnitStatus.OFF)
        text += f": {counted(len(names), 'unit')} on duty, and {len(going)} going off"
        still_out = f"Still out of service: {listed(out)}." if out else ""
        return Outcome(text, None, f"{warning} {still_out}".strip())


def start_shift_with(
    context: Context, supervisor: str, units: Sequence[RosterUnit], fields: Sequence[str]
) -> Outcome:
    """Starts a shift from a roster file.

    Its crew and zone count even where blank: yesterday's must not stay.
    """
    with context.act():
        # A unit that is listed twice must read back its first change.
        are_distinct = len({unit_name(unit.key) for unit in units}) == len(units)
        with trips.together(context, units if are_distinct else ()):
            for unit in units:
                given = [f for f in fields if getattr(unit, f) or f in ("crew", "zone")]
                change_unit(context, unit.key, stored_values(unit, given))
        return start_shift(context, supervisor, [unit.key for unit in units])


def change_unit(context: Context, name: str, details: Mapping[str, str]) -> Outcome:
    """Adds it if the roster lacks it. In a drill, the real roster stays as it is."""
    context.agency.require(Role.DISPATCHER, "change the roster")
    (name,) = distinct_names([name])
    details = {field: checked_text(field, text) for field, text in details.items()}
    if details.get("discipline"):
        details["discipline"] = _discipline(details["discipline"])
    with context.act():
        before = context.agency.roster_unit(name, context.drill)
        unit = replace(before or RosterUnit(name), stands_in=context.drill, **details)
        unit = replace(unit, discipline=unit.discipline or discipline_of_kind(unit.kind))
        context.save(unit)
    said = ", ".join(f"{f} {text}" for f, text in stored_values(unit, UNIT_DETAILS).items() if text)
    return Outcome(f"{'Change' if before else 'Add'} {name} on the roster: {said or 'no details'}")


def add_mutual_aid(context: Context, name: str, agency: str, details: Mapping[str, str]) -> Outcome:
    """Adds a mutual-aid unit.

    It is available at once, and bound to no zone unless it is given one.
    """
    (name,) = distinct_names([name])
    with context.act():
        before = context.agency.roster_unit(name, context.drill)
        if before is not None and not before.agency:
            raise Refused(
                "own-unit", f"{name} is one of our own units. Give the visitor another name."
            )
        change_unit(context, name, {**details, "agency": agency.strip() or "Mutual aid"})
        report_duty(context, [name], UnitStatus.AVAILABLE)
        unit = context.unit(name).roster
    warning = "" if unit.discipline else "With no kind or discipline, it may not be recommended."
    return Outcome(f"Add {name} of {unit.agency} as available", None, warning)


def _discipline(text: str) -> str:
    if len(named := disciplines_named(text)) != 1:
        raise Refused(
            "no-such-discipline", f"'{text[:20]}' is not one of police, fire, EMS and other."
        )
    return named[0]
