"""What whoever is signed in must know about their own account."""

from collections.abc import Iterator

from cadfallback.clock import Instant
from cadfallback.dispatch.alerts.alert import Alert, Severity
from cadfallback.dispatch.board import Board


def disabled_account(board: Board, _: Instant) -> Iterator[Alert]:
    agency = board.desk.agency
    if why := agency.why_shut_out:
        text = f"{why}. You can still take calls. Have someone else sign in here."
        yield Alert("account-disabled", agency.operator, Severity.DUE, text)
