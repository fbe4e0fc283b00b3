"""Taking a call off this board although it has not ended: CAD has it, or its drill is over."""

from typing import Final

from cadfallback.agency.people import Role
from cadfallback.clock import Instant
from cadfallback.dispatch.calls import lifecycle, trips
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.changes import CallClosed, UnitCleared
from cadfallback.dispatch.model.unit import Trip
from cadfallback.log.event import Change

HANDED_BACK: Final = "HANDED BACK"
LEFT_OPEN: Final = "OPEN AT END OF DRILL"
MADE_REAL: Final = "MADE REAL"
UNFINISHED: Final = (HANDED_BACK, LEFT_OPEN, MADE_REAL)
"""Each is the call's disposition, and the reason on each unit that was still on it."""


def close_unfinished(
    context: Context, call: Call, disposition: str, at: Instant | None = None
) -> None:
    """Closes the call with no closing time. Its units get no clear time, and become unknown."""
    context.agency.require(Role.CALL_TAKER, "close a call")
    if leaving := [Trip(call, assignment) for assignment in call.open_assignments]:
        context.agency.require(Role.DISPATCHER, "close a call that has units on it")
        trips.finish_all(context, leaving, at, disposition, untimed=True)
    lifecycle.record_closing(context, call.id, disposition, at, untimed=True)


def is_unfinished(change: Change | None) -> bool:
    """Whether `close_unfinished` wrote this. Its event's time is when this board left off."""
    match change:
        case CallClosed(untimed=True, disposition=why) | UnitCleared(untimed=True, reason=why):
            return why in UNFINISHED
    return False
