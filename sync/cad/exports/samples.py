"""What a profile's editor shows: our codes, and a call as the profile would write it."""

from typing import Final

from cadfallback.agency.agency import Agency
from cadfallback.agency.entries import CallType, Disposition
from cadfallback.agency.profiles import Profile
from cadfallback.clock import MINUTE_MS
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import Assignment, Call, CallStatus, Note, Step
from cadfallback.dispatch.model.card import WAYS_IN, Card
from cadfallback.dispatch.model.unit import name_order
from cadfallback.handback.handover import cad_number_of
from sync.cad.exports.fields import ExportRow
from sync.cad.exports.layouts import Layout, header, unit_rows

_CALLS_LOOKED_AT: Final = 20


def our_codes(agency: Agency, table: str) -> dict[str, str]:
    """Each with its description, for one of a profile's tables."""
    match table:
        case "types":
            return {entry.key: entry.description for entry in agency.entries(CallType)}
        case "dispositions":
            return {entry.key: entry.description for entry in agency.records.all(Disposition)}
        case "priorities":
            return {str(level): name for level, name in agency.priorities.items()}
        case "units":
            roster = agency.roster(drill=False)
            return {name: roster[name].kind for name in sorted(roster, key=name_order)}
    return dict.fromkeys(WAYS_IN, "")


def sample_row(context: Context) -> ExportRow:
    """The fullest of the latest calls, or a made-up one while there is none."""
    latest = context.calls.search(context.drill, "", _CALLS_LOOKED_AT)
    call = max(latest, key=lambda call: (not call.is_open, bool(call.assignments)), default=None)
    return next(
        unit_rows(
            ExportRow(call, cad_number_of(context, call)) if call else ExportRow(_made_up(context))
        )
    )


def sample_cells(context: Context, profile: Profile, row: ExportRow) -> list[tuple[str, str]]:
    """The header and the text of each column."""
    layout = Layout(context.agency.zone, profile)
    return [(header(one), layout.text(one, layout.value(one, row))) for one in layout.unit_columns]


def _made_up(context: Context) -> Call:
    end, by, code = context.now(), context.agency.operator, context.position_code
    start = end - 30 * MINUTE_MS
    times = {Step.DISPATCHED: start + MINUTE_MS, Step.ON_SCENE: start + 6 * MINUTE_MS}
    card = Card("100 Sample St", "FIGHT", "Fight in progress", 1, came_in_on=WAYS_IN[0])
    return Call(
        *("", f"{code}-000000-001", CallStatus.CLOSED, card, start, by, code),
        assignments=(Assignment("", "P1", {**times, Step.CLEARED: end}, ended=True),),
        notes=(Note("", "This is a sample.", start, by, code),),
        closed_at=end,
        disposition="REPORT",
    )
