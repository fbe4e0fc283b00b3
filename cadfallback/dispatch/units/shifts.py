"""Starting a shift, and changing the roster while it runs."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.editing import EDITED_TOGETHER
from cadfallback.agency.entries import DISCIPLINES, RosterUnit, unit_name
from cadfallback.agency.people import Role
from cadfallback.agency.unit_disciplines import evident_disciplines
from cadfallback.dispatch.calls import trips
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.model.records import Shift
from cadfallback.dispatch.model.shifts import disciplines_text
from cadfallback.dispatch.model.unit import Unit, UnitStatus, name_order
from cadfallback.dispatch.units.dispatching import distinct_names, joined
from cadfallback.dispatch.units.duty import report_duty
from cadfallback.dispatch.units.names import read_units
from cadfallback.dispatch.units.shift_scope import (
    ShiftScope,
    disciplines_relieved,
    incidental_units,
)
from cadfallback.errors import Refused
from cadfallback.limits import FIELD_CHARACTERS, checked_text
from cadfallback.log.records import stored_values
from cadfallback.tables.disciplines import disciplines_named
from cadfallback.wording import counted, listed, shortened, units_named

UNIT_DETAILS: Final = ("discipline", "kind", "zone", "station", "crew", "agency")
AUTO: Final = "auto"
MOST_CHANGED: Final = 300
"""An edit is one transaction, which a call has to wait for."""

_MOST_NAMED: Final = 6
_NO_DISCIPLINE: Final = "Left on, having no discipline"


def start_shift(
    context: Context,
    supervisor: str,
    on_duty: Sequence[str] = (),
    disciplines: Sequence[str] = (),
    *,
    assumed: Collection[str] = (),
    incidental: Collection[str] = (),
    asks: bool = False,
) -> Outcome:
    """Starts a shift of these disciplines, or else of those of the units on duty.

    Those on duty become available and the disciplines' other units go off, unless they are on a
    call, busy or out. With nobody named, only the supervisor changes. An `incidental` unit comes
    on without adding its discipline. If it `asks`, what may be a slip for one is refused.
    """
    context.agency.require(Role.DISPATCHER, "start a shift")
    if not (supervisor := checked_text("supervisor's name", " ".join(supervisor.split()))):
        raise Refused("supervisor-needed", "A shift needs the name of the supervisor in charge.")
    with context.act():
        if not on_duty:
            _refuse_unit_as_supervisor(context, supervisor)
            covered = disciplines or disciplines_relieved(context.rulebook().shifts, supervisor)
            is_for_all = set(covered) >= set(DISCIPLINES)
            return Outcome(_record_shift(context, supervisor, () if is_for_all else covered))
        names, units = distinct_names(on_duty), {unit.name: unit for unit in context.all_units()}
        added = [RosterUnit(name) for name in names if name not in units]
        roster = [*(unit.roster for unit in units.values()), *added]
        scope = ShiftScope(roster, (named := set(names)) - set(incidental), disciplines)
        text = _record_shift(context, supervisor, scope.disciplines)
        concerned = [u for u in units.values() if u.name in named or scope.covers(u.roster)]
        occupied = {unit.name for unit in concerned if _is_occupied(unit)}
        going = [
            unit
            for unit in concerned
            if unit.name not in named and unit.name not in occupied
            if unit.status is not UnitStatus.OFF
        ]
        if asks and not disciplines:
            scope.refuse_stray([unit.roster for unit in going])
        warning = ""
        if coming := [name for name in names if name not in occupied]:
            warning = report_duty(context, coming, UnitStatus.AVAILABLE, assumed=assumed).warning
        if going:
            report_duty(context, [unit.name for unit in going], UnitStatus.OFF)
    text += f": {counted(len(names), 'unit')} on duty{'' if going else ', and none going off'}"
    if scope.left_out:
        text += f". No change to {disciplines_text(scope.left_out)}"
    warning = joined([warning, *_unfinished(scope, units.values(), named)])
    return Outcome(text, None, warning, danger=_going_text(scope, going) if going else "")


def start_typed_shift(context: Context, supervisor: str, units: str, whose: str = "") -> Outcome:
    """Starts a shift from typed units. A discipline among them is no new unit, but says whose."""
    with context.act():
        typed = read_units(context, units)
        words = [n for n in typed.named if n.lower() in DISCIPLINES and not context.find_unit(n)]
        chosen = typed.fitting(context.all_units()) if typed.patterns else []
        if typed.patterns and not (chosen or typed.named):
            raise Refused("unit-needed", "That leaves no unit on duty. Name at least one.")
        return start_shift(
            context,
            supervisor,
            [*(name for name in typed.named if name not in words), *(u.name for u in chosen)],
            shift_disciplines(" ".join((whose, *words))),
            assumed={unit.name for unit in chosen if unit.is_assumed or not unit.is_free},
            incidental=incidental_units(typed.patterns, chosen),
            asks=True,
        )


def shift_disciplines(typed: str) -> list[str]:
    """Reads `fire, EMS` or `all`."""
    if typed.strip().lower() == "all":
        return list(DISCIPLINES)
    words = (word for word in re.split(r"[\s,/&+]+", typed) if word and word.lower() != "and")
    named = set(map(_discipline, words))
    return [name for name in DISCIPLINES if name in named]


def _refuse_unit_as_supervisor(context: Context, supervisor: str) -> None:
    if named := [word for word in supervisor.replace(",", " ").split() if context.find_unit(word)]:
        raise Refused(
            "unit-as-supervisor",
            f"{named[0].upper()} is a unit. Name the supervisor, and put the units after a "
            "semicolon: SHIFT Sgt Doe; P11 P12",
        )


def _record_shift(context: Context, supervisor: str, disciplines: Sequence[str]) -> str:
    """Saves the shift's record, and says what it is and whom it relieves."""
    rulebook, whose = context.rulebook(), disciplines_text(disciplines) if disciplines else ""
    turn = min(rulebook.shift.turn + 1, 1 << 53) if rulebook.shift else 1
    shift = Shift(context.new_id(), supervisor=supervisor, started_at=context.now(), turn=turn)
    if whose:
        in_full = shortened(f"{supervisor} ({whose})", FIELD_CHARACTERS)
        shift = replace(shift, supervisor=in_full, disciplines=tuple(disciplines), name=supervisor)
    before = dict.fromkeys(one.in_charge for one in rulebook.shifts.all)
    context.save(shift)
    after = {one.in_charge for one in context.rulebook().shifts.all}
    relieved = [name for name in before if name not in after]
    which = f"the {whose} shift" if whose else "a shift"
    relieving = f", relieving {listed(relieved)}" if relieved else ""
    return f"Start {which} with {supervisor} in charge{relieving}"


def _is_occupied(unit: Unit) -> bool:
    return bool(unit.trips) or unit.is_busy or unit.is_silent or unit.status is UnitStatus.OUT


def _going_text(scope: ShiftScope, going: Sequence[Unit]) -> str:
    """Names those who go off or, if they are many, counts them by discipline."""
    if len(going) <= _MOST_NAMED:
        return f"{listed(unit.name for unit in going)} going off duty."
    counts = Counter(scope.discipline_of(unit.roster) for unit in going)
    each = listed(f"{count} {disciplines_text([name])}" for name, count in counts.items())
    return f"{each} going off duty: {_some([unit.name for unit in going])}."


def _unfinished(scope: ShiftScope, units: Iterable[Unit], named: Collection[str]) -> list[str]:
    """Says what the new supervisor takes over, and which units nobody has answered for."""
    found: dict[str, list[str]] = {}
    for unit in units:
        is_named, heading = unit.name in named, ""
        if not (is_named or scope.covers(unit.roster)):
            discipline = scope.discipline_of(unit.roster)
            if unit.status is UnitStatus.AVAILABLE and discipline not in scope.left_out:
                heading = "Mutual aid stays on" if unit.roster.agency else _NO_DISCIPLINE
        elif unit.is_silent:
            heading = "Still not answering"
        elif unit.status is UnitStatus.OUT:
            heading = "Still out of service"
        elif unit.is_busy or (unit.trips and not is_named):
            heading = "Still busy" if unit.is_busy else "Still on a call"
        elif unit.post:
            heading = "Still covering a station" if is_named else "No longer covering a station"
        if heading:
            found.setdefault(heading, []).append(unit.name)
    return [f"{heading}: {_some(names)}." for heading, names in found.items()]


def _some(names: Sequence[str]) -> str:
    more = [f"{len(names) - _MOST_NAMED:,} more"] if len(names) > _MOST_NAMED else []
    return listed([*names[:_MOST_NAMED], *more])


def start_shift_with(
    context: Context,
    supervisor: str,
    units: Sequence[RosterUnit],
    fields: Sequence[str],
    disciplines: Sequence[str] = (),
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
                # The file has been judged by itself: the roster may be another department's.
                change_unit(context, unit.key, stored_values(unit, given), by_roster=False)
        return start_shift(context, supervisor, [unit.key for unit in units], disciplines)


def change_unit(
    context: Context, name: str, details: Mapping[str, str], *, by_roster: bool = True
) -> Outcome:
    """Adds it if the roster lacks it. In a drill, the real roster stays as it is."""
    context.agency.require(Role.DISPATCHER, "change the roster")
    (name,), details = distinct_names([name]), _checked(details)
    with context.act():
        before = context.agency.roster_unit(name, context.drill)
        (unit,) = _edited(context, [before or RosterUnit(name)], details, by_roster=by_roster)
        context.save(replace(unit, stands_in=context.drill))
    said = ", ".join(f"{f} {text}" for f, text in stored_values(unit, UNIT_DETAILS).items() if text)
    return Outcome(f"{'Change' if before else 'Add'} {name} on the roster: {said or 'no details'}")


def change_units(context: Context, names: Sequence[str], details: Mapping[str, str]) -> Outcome:
    """Gives these details to units on the roster, and leaves their others as they are.

    The discipline `auto` is worked out for each unit that has none.
    """
    context.agency.require(Role.DISPATCHER, "change the roster")
    names, infers = distinct_names(names), is_auto(details)
    details = _checked({f: t for f, t in details.items() if not (infers and f == "discipline")})
    with context.act():
        roster = context.agency.roster(context.drill)
        if missing := [name for name in names if name not in roster]:
            raise Refused("not-on-roster", f"Not on the roster: {_some(missing)}.")
        edited = _edited(context, [roster[name] for name in names], details, infers=infers)
        changed = [unit for unit in edited if unit != roster[unit.key]]
        doubtful = [unit.key for unit in edited if infers and not unit.discipline]
        doubt = f"Left with no discipline, being in doubt: {_some(doubtful)}." if doubtful else ""
        if not changed:
            raise Refused("no-change", f"That changes no unit. {doubt}".strip())
        if len(changed) > MOST_CHANGED:
            raise Refused(
                "too-many-units",
                f"At most {MOST_CHANGED:,} units can be changed at once. For more, import a file.",
            )
        with trips.together(context, changed):
            for unit in changed:
                _save_with_others(context, replace(unit, stands_in=context.drill))
    said = [f"{field} {text}" if text else f"no {field}" for field, text in details.items()]
    if "discipline" not in details:
        said += _gained([unit for unit in changed if not roster[unit.key].discipline])
    text = f"Change {units_named([unit.key for unit in changed])} on the roster: {'; '.join(said)}"
    return Outcome(text, None, doubt)


def work_out_disciplines(context: Context) -> Outcome:
    """Gives a discipline to each unit on the roster that lacks one, unless there is doubt."""
    with context.act():
        roster = context.agency.roster(context.drill).values()
        if not (lacking := [unit.key for unit in roster if not unit.discipline]):
            raise Refused("no-change", "Every unit has a discipline.")
        return change_units(context, sorted(lacking, key=name_order), {"discipline": AUTO})


def is_auto(details: Mapping[str, str]) -> bool:
    return details.get("discipline", "").lower() == AUTO


def _checked(details: Mapping[str, str]) -> dict[str, str]:
    checked = {field: checked_text(field, text) for field, text in details.items()}
    if checked.get("discipline"):
        checked["discipline"] = _discipline(checked["discipline"])
    return checked


def _edited(
    context: Context,
    units: Sequence[RosterUnit],
    details: Mapping[str, str],
    *,
    infers: bool = False,
    by_roster: bool = True,
) -> list[RosterUnit]:
    """Gives the units these details. A new kind can give a discipline to a unit that has none."""
    edited = {unit.key: replace(unit, **details) for unit in units}
    is_wanted = infers or (details.get("kind") and "discipline" not in details)
    if not is_wanted or all(unit.discipline for unit in edited.values()):
        return list(edited.values())
    others = context.agency.roster(context.drill) if by_roster else {}
    evident = evident_disciplines((others | edited).values())
    return [replace(u, discipline=u.discipline or evident.get(u.key, "")) for u in edited.values()]


def _save_with_others(context: Context, unit: RosterUnit) -> None:
    if change := context.agency.records.change_to(unit, None, context.drill):
        context.write_about(replace(change, reason=EDITED_TOGETHER), {unit.topic: unit.key}, None)


def _gained(units: Iterable[RosterUnit]) -> list[str]:
    """Says which kinds were given each discipline, so that a wrong one can be seen."""
    kinds: dict[str, Counter[str]] = {}
    for unit in units:
        if unit.discipline:
            kinds.setdefault(unit.discipline, Counter())[unit.kind or "of no kind"] += 1
    return [
        f"{disciplines_text([name])} for {_some([f'{n} {kind}' for kind, n in each.most_common()])}"
        for name, each in kinds.items()
    ]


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
