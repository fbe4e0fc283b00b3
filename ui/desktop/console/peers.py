"""The other positions as this window knows them: who is heard, and who has which call."""

from collections.abc import Callable
from contextlib import suppress
from typing import Final

from msgspec.structs import replace
from PySide6.QtCore import QObject, Signal

from cadfallback.clock import SECOND_MS, steady_clock
from cadfallback.dispatch.board.board import Board, BoardUpdate
from cadfallback.dispatch.board.deliveries import Deliveries
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.delivery.receipts import Delivery
from cadfallback.errors import Problem
from cadfallback.log.completeness import shortage_of
from sync.positions.sharing import Sharing
from sync.positions.status import LinkState, PeerStatus, SharingStatus, peer_statuses

_ALARM_REPEATS_MS: Final = 15 * SECOND_MS
_SHORTAGE_READ_MS: Final = SECOND_MS // 2


class Peers(QObject):
    changed = Signal()
    alarmed = Signal()
    """A call has reached no dispatcher, or still has not."""

    def __init__(
        self, context: Context, board: Board, sharing: Sharing | None, parent: QObject
    ) -> None:
        super().__init__(parent)
        self.sharing = sharing
        self.steady_clock: Callable[[], int] = steady_clock
        self.status = SharingStatus()
        self.is_locked = False
        """While the screen is locked nobody can see the board, so no receipts are sent."""
        self.neighbors: list[PeerStatus] = []
        self.overdue: list[Delivery] = []
        self._context, self._board = context, board
        self._deliveries = Deliveries(context, board, steady_clock())
        self._alarmed_at = self._shortage_read_at = 0
        self._shown: object = None

    def delivery_text(self, call_id: str) -> tuple[str, str]:
        """Says whether the call has reached a dispatcher, with a tone.

        It is empty for a lone position, and once a dispatcher has acted on the call.
        """
        if (delivery := self._deliveries.followed.get(call_id)) is None:
            return "", ""
        here = self._board.position
        if not delivery.unreached(here):
            text = delivery.text(here)
            return (f"✓ {text}", "good") if delivery.receipts else (text, "quiet")
        if not delivery.is_from(here) or any(late.call.id == call_id for late in self.overdue):
            return f"▲ {delivery.text(here)}", "danger"
        return "Saved here, and on its way to a dispatcher…", "quiet"

    def follow(self, update: BoardUpdate) -> None:
        self._deliveries.follow(update, self.steady_clock())

    def follow_role(self) -> None:
        self._deliveries.follow_role(self.steady_clock())

    def mark_seen(self, call_id: str) -> None:
        # Without its receipt, the call-taker is told to pass the call on. That is the safe side.
        with suppress(Problem):
            self._deliveries.mark_seen(call_id, self.steady_clock())

    def refresh(self) -> None:
        """Reads who is heard, sends receipts and raises the alarm.

        It runs several times a second.
        """
        now, before = self.steady_clock(), {late.call.id for late in self.overdue}
        self._read_status(now)
        self.neighbors = peer_statuses(self._deliveries.others, self.status, self._context.now())
        with suppress(Problem):
            live = (each.position.key for each in self.neighbors if each.link is LinkState.LIVE)
            self._deliveries.hear(live, now)
            if not self.is_locked:
                self._deliveries.send_receipts(now, catching_up=self.status.remaining > 0)
        self.overdue = self._deliveries.overdue(now)
        overdue = [late.call.id for late in self.overdue]
        if set(overdue) - before or (overdue and now - self._alarmed_at >= _ALARM_REPEATS_MS):
            self._alarmed_at = now
            self.alarmed.emit()
        indicators = [(each.position, each.heard_text, each.clock_text) for each in self.neighbors]
        shown = (
            indicators,
            self.overdue,
            self.status.trouble,
            self.status.is_shut_out,
            self.status.remaining,
            self.status.lacks,
        )
        if shown != self._shown:
            self._shown = shown
            self.changed.emit()

    def _read_status(self, now: int) -> None:
        status, lacks = self.sharing.status if self.sharing else SharingStatus(), self.status.lacks
        if abs(now - self._shortage_read_at) >= _SHORTAGE_READ_MS:
            self._shortage_read_at = now
            with suppress(Problem):
                shortage = shortage_of(self._context.agency.log)
                if shortage is None or shortage.is_rebuilding:
                    lacks = ""
                else:
                    lacks = "board" if shortage.is_of_board else "history"
        self.status = replace(status, lacks=lacks)
