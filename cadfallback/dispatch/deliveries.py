"""Following the receipts of the pending calls, for the position that has the board open."""

from collections.abc import Iterable
from typing import Final

from cadfallback.agency.people import Job, Position
from cadfallback.agency.positions import other_positions
from cadfallback.clock import SECOND_MS
from cadfallback.dispatch.board import Board, News
from cadfallback.dispatch.call import CallStatus
from cadfallback.dispatch.desk import Desk
from cadfallback.dispatch.receipts import Delivery, Stage, acknowledge, delivery_of, served

PATIENCE_MS: Final = 5 * SECOND_MS

# Dispatch positions take turns to send a receipt, so that a call gets one and not fourteen.
_TURN_MS: Final = 300
_ALL_TURNS_MS: Final = 2 * SECOND_MS


class Deliveries:
    """`now` is a steady clock's: a wrong time of day must not hide a call that nobody has."""

    def __init__(self, desk: Desk, board: Board, now: int) -> None:
        self._desk, self._board = desk, board
        self.others: list[Position] = []
        """With none there is nobody to reach, and nothing is followed."""
        self.pending: dict[str, Delivery] = {}
        self._waiting_since: dict[str, int] = {}
        self.follow(News(None, False, True, []), now)

    def follow(self, news: News, now: int) -> None:
        if news.lists:
            self.others = other_positions(self._desk.agency)
        if not self.others:
            self.pending.clear()
        elif news.calls is None or news.lists:
            self._read({*self.pending, *self._board.calls}, now)
        else:
            self._read(news.calls | news.receipts, now)

    def overdue(self, now: int) -> list[Delivery]:
        """Made to wait here, and known to no dispatcher. The most urgent comes first."""
        here = self._board.position
        late = (
            delivery
            for call_id, delivery in self.pending.items()
            if delivery.is_from(here) and now - self._waiting_since[call_id] >= PATIENCE_MS
        )
        unreached = (delivery for delivery in late if delivery.unreached(here))
        return sorted(unreached, key=lambda d: (d.call.card.priority, d.call.received_at))

    def send_receipts(self, now: int, *, catching_up: bool = False) -> None:
        """While catching up, old calls are pending for a moment each, and need no receipt."""
        least_ms = _ALL_TURNS_MS if catching_up else 0
        here = self._board.position
        if here.job is Job.CALL_TAKING:
            return
        due = [
            call_id
            for call_id, delivery in self.pending.items()
            if delivery.is_owed(here, Stage.RECEIVED)
            and now - self._waiting_since[call_id] >= max(least_ms, self._turn_ms(delivery))
        ]
        if due:
            with self._desk.act():
                for call_id in due:
                    acknowledge(self._desk, call_id, Stage.RECEIVED)

    def mark_seen(self, call_id: str) -> None:
        delivery = self.pending.get(call_id)
        if delivery is not None and delivery.is_owed(self._board.position, Stage.SEEN):
            acknowledge(self._desk, call_id, Stage.SEEN)

    def _turn_ms(self, delivery: Delivery) -> int:
        needs, here = delivery.lacking(), self._board.position
        rivals = [p for p in self.others if served(p, needs) and not delivery.is_from(p)]
        ahead = sum((p.code, p.key) < (here.code, here.key) for p in rivals)
        return ahead * min(_TURN_MS, _ALL_TURNS_MS // (len(rivals) + 1))

    def _read(self, call_ids: Iterable[str], now: int) -> None:
        positions = [self._board.position, *self.others]
        for call_id in call_ids:
            call, before = self._board.calls.get(call_id), self.pending.pop(call_id, None)
            if call is None or call.status is not CallStatus.PENDING:
                self._waiting_since.pop(call_id, None)
            elif (delivery := delivery_of(self._desk, call, before, positions)) is not None:
                self.pending[call_id] = delivery
                if before is None or before.queued.id != delivery.queued.id:
                    self._waiting_since[call_id] = now
