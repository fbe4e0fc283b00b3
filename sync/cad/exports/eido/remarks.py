"""What an EIDO has no field for, as the text of notes."""

from collections.abc import Iterator
from functools import cache
from typing import Final

from cadfallback.agency.profiles import ProfileColumn
from cadfallback.dispatch.model.card import SHARED_DETAILS
from sync.cad.exports.fields import ALL_FIELDS, TRIP_IN_ORDER, ExportField, ExportRow
from sync.cad.exports.layouts import Layout

DRILL: Final = "DRILL. This is not a real incident."
NO_TIME_RECEIVED: Final = "CAD had this call earlier than its start here, at a time not known."
FOR_A_PARTNER: Final = "Taken for another center."
OF_A_PARTNERS_CALL: Final = (
    *("partner", "condition", "taken_at_center", "incident_id", "duplicate_of", "received_at"),
    *("closed_at", "caller_name", "caller_phone", "came_in_on", "no_ani_ali", "safety"),
    *("disciplines", *SHARED_DETAILS, "involved"),
)

_OF_THE_CALL: Final = (
    *("received_at", "closed_at", "cad_number", "source_number", "caller_phone", "no_ani_ali"),
    *("safety", "disciplines", *SHARED_DETAILS, "partner"),
    *("alarm_level", "command", "channel", "stacked_on"),
)


def remarks_on(row: ExportRow, layout: Layout) -> Iterator[str]:
    """Yields a call's remarks. An EIDO holds only the present state, so a unit's times are one."""
    call = row.call
    if call.drill:
        yield DRILL
    if call.untimed:
        yield NO_TIME_RECEIVED
    held = f" Held: {call.hold_reason}." if call.hold_reason else ""
    if row.center:
        # Each fact has a line, so that the partner's import can read them back.
        facts = _pairs(row, layout, OF_A_PARTNERS_CALL)
        yield "\n".join((FOR_A_PARTNER, *(" ".join(fact.split()) for fact in facts)))
        return
    yield f"{_facts(row, layout, _OF_THE_CALL)}{held}"
    for trip in call.assignments:
        yield _facts(row._replace(trip=trip), layout, TRIP_IN_ORDER) or "A unit was sent."
    if call.marks:
        yield from _pairs(row, layout, ("benchmarks", "pars"))


def _facts(row: ExportRow, layout: Layout, fields: tuple[str, ...]) -> str:
    pairs = _pairs(row, layout, fields)
    return f"{'. '.join(pairs)}." if pairs else ""


def _pairs(row: ExportRow, layout: Layout, fields: tuple[str, ...]) -> list[str]:
    """Words the fields that have a value. An EIDO has no profile, so they are in our own codes."""
    return [
        f"{field.label}: {layout.text(column, value)}"
        for column, field in _columns(fields)
        if (value := field.value(row))
    ]


@cache
def _columns(fields: tuple[str, ...]) -> list[tuple[ProfileColumn, ExportField]]:
    return [(ProfileColumn(name), ALL_FIELDS[name]) for name in fields]
