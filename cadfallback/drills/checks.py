"""The readiness check that all of the staff have drilled this year."""

from datetime import datetime

from cadfallback.clock import instant_of
from cadfallback.directory.contacts import staff_of
from cadfallback.dispatch.declarations.check import CheckState, Inspection, ReadinessCheck
from cadfallback.drills.attendance import drilled_since
from cadfallback.wording import plain


def drilled_checks(it: Inspection) -> list[ReadinessCheck]:
    """Lists the staff who have not drilled. It only advises, since on January 1 nobody has."""
    year, check = it.today.year, ReadinessCheck("drilled", "Staff drilled", CheckState.ADVICE, "")
    staff = [one.name for one in staff_of(it.agency)]
    if not staff:
        text = "The directory lists no staff, so there is no telling who has not drilled."
        return [check._replace(key="staff", text=text, remedy="Add them, of the kind Staff.")]
    drilled = drilled_since(it.agency, instant_of(datetime(year, 1, 1, tzinfo=it.agency.zone)))
    known = {_person(name) for name, at in drilled.items() if it.has_come(at)}
    if not (left := [name for name in staff if _person(name) not in known]):
        return [
            check._replace(state=CheckState.PASS, text=f"All of the staff have drilled in {year}.")
        ]
    return [
        check._replace(
            text=f"Not drilled in {year}, {len(left):,} of {len(staff):,}: {'; '.join(left)}.",
            remedy="Hold a drill, and record who took part.",
        )
    ]


def _person(name: str) -> tuple[str, ...]:
    """Gives a name to compare by, in which `Example, Pat` is `Pat Example`."""
    return tuple(sorted(plain(name).split()))
