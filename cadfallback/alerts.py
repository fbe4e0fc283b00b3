"""Every alert, in one order at every position."""

from typing import Final

from cadfallback.agency.people import Job
from cadfallback.clock import Instant
from cadfallback.dispatch.alerts import changes
from cadfallback.dispatch.alerts.calls import HOLD
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.declarations.alert import Alert, Severity
from cadfallback.features import ALERT_FINDERS

_ON_THE_RADIO: Final = (
    "no-answer",
    "needs-backup",
    "status-check",
    "out-of-zone",
    "par-due",
    "command-left",
)


def alerts_of(board: Board, now: Instant) -> list[Alert]:
    return [alert for find in ALERT_FINDERS for alert in sorted(find(board, now), key=_place)]


def concerns_here(board: Board, alert: Alert) -> bool:
    """Emergencies and urgent calls are everybody's business. The rest go by the position's job.

    A change to a call is for its dispatchers: whoever takes calls can do nothing about it.
    """
    here = board.position
    if alert.kind == changes.CALL_CHANGED:
        is_dispatching = here.is_dispatching(has_dispatcher_role=board.may_dispatch)
        return is_dispatching and board.must_tell(alert.calls[0])
    if alert.severity in (Severity.EMERGENCY, Severity.URGENT) or alert.kind == HOLD:
        return True
    if here.job is Job.CALL_TAKING:
        return alert.kind not in _ON_THE_RADIO
    return bool(alert.section) or not alert.calls or any(map(board.is_ours, alert.calls))


def _place(alert: Alert) -> tuple[int, Instant, str]:
    level = min((call.card.priority for call in alert.calls), default=alert.priority)
    return level, alert.since or 0, alert.key
