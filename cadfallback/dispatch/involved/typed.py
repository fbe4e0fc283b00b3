"""People, vehicles and report numbers as they are typed, on the command line or in the window."""

import re
from collections.abc import Mapping
from typing import Final

from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle
from cadfallback.dispatch.calls.agencies import agency_meant
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.involved import entries, reports
from cadfallback.dispatch.involved.naming import entry_meant, role_in, which_one
from cadfallback.dispatch.language.line import text_and_options
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.involved import (
    PATIENT,
    ROLES,
    VEHICLE,
    AgencyReport,
    Involved,
    Person,
)
from cadfallback.dispatch.model.plate_words import plate_in
from cadfallback.dispatch.model.unit import likely_discipline
from cadfallback.dispatch.units.names import units_meant
from cadfallback.errors import Refused
from cadfallback.tables.disciplines import discipline_of_kind

_OF_A_PERSON: Final = {
    "name": "name",
    "phone": "phone",
    "role": "role",
    "unit": "unit",
    "medic": "unit",
    "to": "destination",
    "hospital": "destination",
}
_OF_A_VEHICLE: Final = {"plate": "plate", "description": "text"}

# One word, or a few short ones with a digit among them. `no lights` is more description.
_PLATE: Final = re.compile(r"[\w-]{2,8}|(?=.*[0-9])[\w-]{1,8}(?: [\w-]{1,8}){1,2}(?<![a-z]{5})")


def add_person(
    context: Context, call_id: str, typed: str, at: Instant | None = None, unit: str = ""
) -> Outcome:
    """Reads `role[ number]; description[; option]...`, where a `unit` may have said it.

    A medic has the patient that it describes, and any unit has the person that it only names.
    """
    with context.act():
        call = lifecycle.surviving_call(context, call_id)
        role, number, rest = role_in(typed)
        if role == VEHICLE:
            return add_vehicle(context, call.id, typed if number else rest, at, unit)
        given = _person_fields(context, rest) | {"role": _checked_role(call, role)}
        if unit and "unit" not in given and _has_them(context, call, unit, number, given):
            given["unit"] = unit
        if not (number or given.keys() & {"text", "phone"}) and len(given) > 1:
            number = _only_one(call, role, given)
        return entries.add_person(context, call.id, role, given, at, number=number, said_by=unit)


def _has_them(
    context: Context, call: Call, unit: str, number: int, given: Mapping[str, str]
) -> bool:
    """Whether the unit that stands for the call has the person, and does not only report them."""
    role = given["role"]
    if len(given) == 1:
        return role == PATIENT or bool(number)
    is_taken = any(p.unit for p in call.people if (p.role, p.number) == (role, number))
    return role == PATIENT and not is_taken and _carries_patients(context, call, unit)


def add_vehicle(
    context: Context, call_id: str, typed: str, at: Instant | None = None, unit: str = ""
) -> Outcome:
    """Reads `[vehicle number; ]description[; plate=..]`."""
    role, number, rest = role_in(typed)
    given = _fields(rest if role == VEHICLE and number else typed, _OF_A_VEHICLE)
    number = number if role == VEHICLE else 0
    return entries.add_vehicle(context, call_id, given, at, number=number, said_by=unit)


def add_answer(context: Context, call_id: str, typed: str, role: str = "") -> Outcome:
    """Adds what was typed when asked for that role. A vehicle's plate may follow a semicolon."""
    if role == VEHICLE and not (plate_in(typed) or "plate" in _fields(typed, _OF_A_VEHICLE)):
        text, is_split, last = typed.rpartition(";")
        typed = f"{text}; plate={last}" if is_split and _PLATE.fullmatch(last.strip()) else typed
    return add_person(context, call_id, f"{role}; {typed}" if role else typed)


def likely_carriers(context: Context, call: Call, person: Person) -> list[str]:
    """Lists the call's units, with the medics first for a patient."""
    names = dict.fromkeys(trip.unit for trip in call.assignments if trip.unit and not trip.pulled)
    wants_medic = person.role == PATIENT
    return sorted(names, key=lambda name: _carries_patients(context, call, name) != wants_medic)


def correct_named(context: Context, call_id: str, typed: str) -> Outcome:
    """Reads `which; what is right`."""
    which, _, right = typed.partition(";")
    with context.act():
        call = lifecycle.surviving_call(context, call_id)
        return correct(context, call.id, right, entry_meant(call, which))


def strike_named(context: Context, call_id: str, which: str) -> Outcome:
    with context.act():
        call = lifecycle.surviving_call(context, call_id)
        return strike(context, call.id, entry_meant(call, which))


def correct(context: Context, call_id: str, typed: str, entry: Involved) -> Outcome:
    """Replaces what is typed, and leaves the rest. A vehicle that is only a plate takes a plate."""
    with context.act():
        call = _call_that_has(context, call_id, entry)
        if not typed.strip("; "):
            raise Refused("correction-needed", f"Type what is right for “{entry.words[:80]}”.")
        if isinstance(entry, AgencyReport):
            number, given = text_and_options(typed, ("agency", "report"))
            agency = agency_meant(context, given.get("agency", ""))
            number = given.get("report", number)
            return reports.correct_number(context, call.id, entry, number, agency)
        if isinstance(entry, Person):
            given = _person_fields(context, typed)
            if "role" in given:
                given["role"] = _checked_role(call, role_in(given["role"]).role)
            return entries.correct_entry(context, call.id, entry, given)
        given = _fields(typed, _OF_A_VEHICLE)
        if not (entry.text or "=" in typed or plate_in(typed)):
            given = {"plate": given["text"]}
        return entries.correct_entry(context, call.id, entry, given)


def strike(context: Context, call_id: str, entry: Involved) -> Outcome:
    with context.act():
        call = _call_that_has(context, call_id, entry)
        if isinstance(entry, AgencyReport):
            return reports.strike_number(context, call.id, entry)
        return entries.strike_entry(context, call.id, entry)


def _call_that_has(context: Context, call_id: str, entry: Involved) -> Call:
    """Refuses an entry that has changed since it was shown, lest a colleague's change go unseen."""
    call = lifecycle.surviving_call(context, call_id)
    if entry not in call.involved:
        raise Refused("stale-question", f"{entry.label} has just changed. Cancel, and look again.")
    return call


def _checked_role(call: Call, role: str) -> str:
    if role not in ROLES:
        raise Refused(
            "role-needed",
            f"Start with {', '.join(ROLES[:-1])} or {ROLES[-1]}: "
            f"PERSON {call.short_number}; suspect; description",
        )
    return role


def _fields(typed: str, options: Mapping[str, str]) -> dict[str, str]:
    text, given = text_and_options(typed, options)
    return {options[name]: value for name, value in given.items()} | (
        {"text": text} if text else {}
    )


def _person_fields(context: Context, typed: str) -> dict[str, str]:
    given = _fields(typed, _OF_A_PERSON)
    if name := given.pop("name", ""):
        given["text"] = ", ".join(filter(None, (name, given.get("text"))))
    if given.get("unit"):
        if len(names := units_meant(context, given["unit"])) != 1:
            raise Refused("one-unit-needed", "Name the one unit that has them: unit=M1")
        given["unit"] = names[0]
    return given


def _carries_patients(context: Context, call: Call, name: str) -> bool:
    """Whether it is a medic, or may be. An officer or an engine only reports a patient."""
    unit = context.rulebook().roster_unit(name)
    is_medic = likely_discipline(unit) in ("ems", "") or discipline_of_kind(unit.kind) == "ems"
    return is_medic or any(trip.left_scene for trip in call.assignments_of(name) if trip.step)


def _only_one(call: Call, role: str, given: Mapping[str, str]) -> int:
    """Gives the number of the person who gets a unit or a destination, or 0 for a new one."""
    people = [person for person in call.people if person.role == role]
    if len(people) == 1 and people[0].unit in ("", given.get("unit", people[0].unit)):
        return people[0].number
    if people:
        raise which_one(call, [*people])
    return 0
