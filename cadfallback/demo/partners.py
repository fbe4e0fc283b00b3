"""The demo town's neighbors, one of which has overflowed to it."""

from datetime import date, timedelta
from typing import Final

from msgspec.structs import replace

from cadfallback.agency.agreements import Agreement, RelayMethod
from cadfallback.commands.interpreter import carry_out_standard
from cadfallback.dispatch.context import Context

_COMMANDS: Final = (
    "@-17 COVER SAMPLE overflow; A pile-up has filled its lines",
    "@-15 NEW CRASH; Hwy 9 at the county line; for=SAMPLE; phone=(555) 555-0191; note=Two cars.",
    "@-14 RELAY LAST; Dispatcher 12",
    "@-3 NEW ALARM; 18 Nowhere Ln, Sampleville; for=SAMPLE; phone=(555) 555-0192; name=Kim Madeup; "
    "note=A neighbor hears the siren. Nobody is home.",
    "@-2 NORELAY LAST",
)


def agreements(today: date) -> list[Agreement]:
    signed, review = today - timedelta(200), today + timedelta(160)
    dates = {"signed_on": signed, "trained_on": signed + timedelta(12), "review_on": review}
    radio, line = (
        RelayMethod("Radio", "MUTUAL 1"),
        RelayMethod("Administrative line", "(555) 555-0190"),
    )
    county = Agreement("SAMPLE", name="Sample County 911", ways=(radio, line), hours=4)
    patrol = Agreement("PATROL", name="Fictional State Patrol", disciplines=("police",))
    patrol = replace(patrol, ways=(RelayMethod("Telephone", "(555) 555-0151"),))
    return [replace(county, **dates), replace(patrol, **dates)]


def cover_a_neighbor(context: Context) -> None:
    for command in _COMMANDS:
        carry_out_standard(context, command)
