"""The alerts that tell a position in the drill records what is really happening."""

from collections.abc import Iterator
from typing import Final

from cadfallback.clock import Instant
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.cards.drafts import saved_drafts
from cadfallback.dispatch.declarations.alert import Alert, Severity
from cadfallback.dispatch.model.activation import Activation
from cadfallback.dispatch.model.call import CallStatus
from cadfallback.dispatch.model.rulebook import Rulebook
from cadfallback.drills.records import DrillLeft

REAL_OUTAGE_ALERT: Final = "real-outage"
REAL_CALL_ALERT: Final = "real-call"


def calls_to_leave(rulebook: Rulebook) -> list[DrillLeft]:
    """Lists the orders to leave a drill whose real outage is still running, earliest first."""
    if not (made := rulebook.listed(DrillLeft, drill=True)):
        return []
    running = {one.key for one in rulebook.listed(Activation) if one.ended_at is None}
    return sorted((left for left in made if left.activation in running), key=lambda left: left.at)


def real_outage(board: Board, _: Instant) -> Iterator[Alert]:
    for left in calls_to_leave(board.rulebook)[-1:] if board.context.drill else ():
        text = f"REAL OUTAGE, called by {left.by} at {left.position}. The drill is over."
        yield Alert(REAL_OUTAGE_ALERT, left.key, Severity.URGENT, text, left.at, is_real=True)


def real_calls(board: Board, _: Instant) -> Iterator[Alert]:
    """Alerts for each open real call. One that waits keeps sounding.

    The alert names no call, since this board does not have it.
    """
    for call in board.context.calls.open(False) if board.context.drill else ():
        is_waiting = call.status is CallStatus.PENDING
        state = "is waiting" if is_waiting else "is open"
        what = f"{call.card.summary}, priority {call.card.priority}"
        text = f"REAL CALL {call.short_number} {state}: {what}"
        severity = Severity.URGENT if is_waiting else Severity.DUE
        key = f"{call.id} {state}"
        alert = Alert(REAL_CALL_ALERT, key, severity, text, call.received_at, is_real=True)
        yield alert._replace(priority=call.card.priority)


def real_cards(board: Board, _: Instant) -> Iterator[Alert]:
    """Alerts for each real card that was begun here, and is out of sight during the drill."""
    for draft in saved_drafts(board.context.on(drill=False)) if board.context.drill else ():
        text = f"A REAL CARD is not sent: {draft.card.summary or 'no location yet'}"
        yield Alert("real-card", draft.id, Severity.DUE, text, draft.started_at, is_real=True)
