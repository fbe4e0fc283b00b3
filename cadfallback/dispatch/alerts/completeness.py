"""The alert that this position lacks entries."""

from collections.abc import Iterator

from cadfallback.clock import Instant
from cadfallback.dispatch.board.board import Board
from cadfallback.dispatch.declarations.alert import Alert, Severity
from cadfallback.log.completeness import shortage_of


def missing_entries(board: Board, _now: Instant) -> Iterator[Alert]:
    """Makes no sound: nothing that a dispatcher can type would end it."""
    if shortage := shortage_of(board.context.agency.log):
        kind = "board-incomplete" if shortage.is_of_board else "history-incomplete"
        yield Alert(kind, "", Severity.NOTICE, shortage.text)
