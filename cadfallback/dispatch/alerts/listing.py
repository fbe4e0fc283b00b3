"""Every alert, in one order at every position."""

from collections.abc import Callable, Iterable
from typing import Final

from cadfallback.access import alerts as of_access
from cadfallback.agency.people import Job
from cadfallback.clock import Instant
from cadfallback.continuity.checklists import alerts as of_checklists
from cadfallback.continuity.partners import alerts as of_partners
from cadfallback.dispatch.alerts import (
    of_calls,
    of_cards,
    of_changes,
    of_operator,
    of_real_work,
    of_units,
)
from cadfallback.dispatch.alerts.alert import Alert, Severity
from cadfallback.dispatch.board import Board
from cadfallback.dispatch.side_desks import broadcasts, messages, telephone

Finder = Callable[[Board, Instant], Iterable[Alert]]

FINDERS: Final[tuple[Finder, ...]] = (
    of_units.emergencies,
    of_real_work.real_outage,
    of_real_work.real_calls,
    of_real_work.real_cards,
    of_changes.changed_calls,
    of_cards.unsent_cards,
    of_changes.changed_calls_without_units,
    of_calls.urgent_calls,
    of_changes.unjudged_calls,
    of_operator.disabled_account,
    of_partners.calls_to_relay,
    broadcasts.plate_hits,
    of_calls.unattended_calls,
    of_units.unanswered_dispatches,
    of_calls.calls_short_of_units,
    of_units.status_checks,
    of_checklists.timed_steps,
    messages.unread_messages,
    of_checklists.countdowns,
    of_access.codes_just_used,
    of_calls.overdue_calls,
    telephone.reports_due,
    of_partners.staff_due,
    of_calls.unexplained_departures,
    of_calls.holds_in_force,
    of_partners.coverings,
    of_checklists.lists_running,
    of_access.codes_to_replace,
    of_access.locked_accounts,
)
"""The most pressing kind first, so that no number of lesser alerts can bury one."""

_ON_THE_RADIO: Final = ("no-answer", "needs-backup", "status-check", "out-of-zone")


def alerts_of(board: Board, now: Instant) -> list[Alert]:
    return [alert for find in FINDERS for alert in sorted(find(board, now), key=_place)]


def concerns_here(board: Board, alert: Alert) -> bool:
    """Emergencies and urgent calls are everybody's business. The rest go by the position's job.

    A change to a call is for its dispatchers: whoever takes calls can do nothing about it.
    """
    here = board.position
    if alert.kind == of_changes.CALL_CHANGED:
        may_dispatch = here.job is not Job.CALL_TAKING and board.may_dispatch
        return may_dispatch and board.must_tell(alert.calls[0])
    if alert.severity in (Severity.EMERGENCY, Severity.URGENT) or alert.kind == "hold":
        return True
    if here.job is Job.CALL_TAKING:
        return alert.kind not in _ON_THE_RADIO
    return bool(alert.section) or not alert.calls or any(map(board.is_ours, alert.calls))


def _place(alert: Alert) -> tuple[int, Instant, str]:
    level = min((call.card.priority for call in alert.calls), default=alert.priority)
    return level, alert.since or 0, alert.key
