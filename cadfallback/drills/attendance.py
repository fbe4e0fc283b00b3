"""Who took part in each drill. People share positions and sign-ins, so their names are typed."""

from typing import Final

from msgspec.structs import replace

from cadfallback.agency.agency import Agency
from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.units.names import refuse_unit_or_call
from cadfallback.drills.drill import Drill, drill_meant, drills_of
from cadfallback.drills.records import Attendance
from cadfallback.errors import Refused
from cadfallback.limits import checked_text
from cadfallback.wording import listed

_LONGEST_NAME: Final = 80


def who_took_part(agency: Agency, drill: Drill) -> list[str]:
    names = {entry.name.casefold(): entry.name for entry in drill.records(agency, Attendance)}
    return [names[folded] for folded in sorted(names)]


def drilled_since(agency: Agency, since: Instant) -> dict[str, Instant]:
    """Maps each name, case-folded, to the start of that person's last drill."""
    return {
        name.casefold(): drill.started_at
        for drill in drills_of(agency)
        if drill.started_at >= since
        for name in who_took_part(agency, drill)
    }


def record_attendance(context: Context, names: str, drill: Drill | None = None) -> Outcome:
    """Records who took part in that drill, or else in the last.

    Names have semicolons, or else commas, between them.
    """
    context.agency.require(Role.CALL_TAKER, "record attendance")
    typed = (" ".join(name.split()) for name in names.split(";" if ";" in names else ","))
    if not (people := [checked_text("name", name, _LONGEST_NAME) for name in typed if name]):
        raise Refused(
            "attendees-needed",
            "Say who took part, with commas between: ATTEND Pat Example, Lee Sample",
        )
    with context.act():
        drill = drill or drill_meant(context.agency, "last")
        for name in people:
            example = "Say who took part in the drill: ATTEND Pat Example"
            refuse_unit_or_call(context, name, "a person", example)
            context.on(drill=True).save(Attendance(f"{drill.key}.{name.casefold()}", name=name))
    return Outcome(f"Record that {listed(people)} took part in “{drill.name}”")


def strike_attendance(context: Context, name: str, drill: Drill) -> Outcome:
    context.agency.require(Role.CALL_TAKER, "record attendance")
    with context.act():
        for entry in drill.records(context.agency, Attendance):
            if entry.name.casefold() == name.casefold():
                context.on(drill=True).save(replace(entry, removed=True))
    return Outcome(f"Take {name} off “{drill.name}”")
