"""Following the receipts of the open calls, for the position that has the board open."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import groupby
from operator import itemgetter
from typing import Final

from cadfallback.agency.people import Job, Position
from cadfallback.agency.positions import other_positions
from cadfallback.clock import SECOND_MS
from cadfallback.dispatch.board.board import Board, BoardUpdate
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.delivery.dispatchers import Dispatchers
from cadfallback.dispatch.delivery.receipts import (
    Delivery,
    Stage,
    acknowledge,
    delivery_of,
    with_receipts,
)
from cadfallback.dispatch.delivery.territory import needs_of
from cadfallback.dispatch.model.call import Call
from cadfallback.errors import Problem
from cadfallback.log.event import Event

PATIENCE_MS: Final = 5 * SECOND_MS

# Dispatch positions take turns to send a receipt, so that a call gets one and not fourteen.
_TURN_MS: Final = 300
_ALL_TURNS_MS: Final = 2 * SECOND_MS


class Deliveries:
    """Follows which calls have reached a dispatcher, and sends this position's receipts.

    `now` is a steady clock's: a wrong time of day must not hide a call that nobody has.
    """

    def __init__(self, context: Context, board: Board, now: int) -> None:
        self._context, self._board = context, board
        self.others: list[Position] = []
        """With none, nothing is followed while whoever is signed in can dispatch."""
        self._dispatchers = Dispatchers(context)
        self._followed: dict[str, Delivery] = {}
        self._changed_at: dict[str, int] = {}
        """The calls that have yet to be read again, which waits until the board is painted."""
        self._owed: set[str] = set()
        self._unreached: set[str] = set()
        self._usual: dict[str, str] = {}
        """The position that was dispatching each need when the unreached calls were found."""
        self._read_as: dict[str, tuple[Call, Delivery | None]] = {}
        self._positions: list[Position] = []
        self._in_touch: frozenset[str] = frozenset()
        self._handed_over: dict[bytes, Event] = {}
        self._waiting_since: dict[str, int] = {}
        self.follow(BoardUpdate(None, False, True, []), now)

    @property
    def followed(self) -> dict[str, Delivery]:
        self._catch_up()
        return self._followed

    def follow(self, update: BoardUpdate, now: int) -> None:
        positions = self._positions
        if update.lists:
            self.others = other_positions(self._context.agency)
            self._positions = [self._board.position, *self.others]
        if positions != self._positions:
            self._read_as.clear()
        if positions != self._positions:
            self._read_all(now)
        elif update.calls is None:
            self._changed_at = dict.fromkeys(self._all_ids(), now) | self._changed_at
        else:
            self._changed_at |= dict.fromkeys(update.calls | update.receipts, now)

    def follow_role(self, now: int) -> None:
        """Takes up a change of operator, or of their role."""
        self._dispatchers.may_dispatch = self._board.may_dispatch
        self._read_all(now)

    def hear(self, in_touch: Iterable[str], now: int) -> None:
        """Takes the keys of the positions that are heard."""
        before, self._in_touch = self._in_touch, frozenset(in_touch)
        # A sign-in changes no call, so nothing else would bring it up.
        if self._followed:
            self._dispatchers.follow()
        was, self._handed_over = self._handed_over, dict(self._dispatchers.handed_over)
        if before != self._in_touch or was != self._handed_over:
            self._read(list(self.followed), now)

    def overdue(self, now: int) -> list[Delivery]:
        """Lists the entries made here that have reached no dispatcher, most urgent first."""
        followed = self.followed
        self._follow_usual()
        late = (key for key in self._unreached if now - self._waiting_since[key] >= PATIENCE_MS)
        late_calls = sorted((followed[key].call for key in late), key=self._order)
        return [followed[call.id] for call in late_calls]

    def send_receipts(self, now: int, *, catching_up: bool = False) -> None:
        """Sends the receipts that are due.

        While catching up, old calls are pending for a moment each, and need no receipt.
        """
        least_ms = _ALL_TURNS_MS if catching_up else 0
        here = self._board.position
        if here.job is Job.CALL_TAKING:
            return
        followed = self.followed
        due = [
            followed[key]
            for key in sorted(self._owed)
            if now - self._waiting_since[key] >= max(least_ms, self._turn_ms(followed[key]))
        ]
        if due:
            with self._context.act():
                for delivery in due:
                    acknowledge(self._context, delivery, Stage.RECEIVED, here)
            self._read([delivery.call.id for delivery in due], now)

    def mark_seen(self, call_id: str, now: int) -> None:
        delivery, here = self.followed.get(call_id), self._board.position
        if delivery is not None and delivery.is_owed(here, Stage.SEEN):
            acknowledge(self._context, delivery, Stage.SEEN, here)
            self._read([call_id], now)

    def _turn_ms(self, delivery: Delivery) -> int:
        needs, here = delivery.lacking(), self._board.position
        rivals = [p for p in self.others if delivery.served(p, needs) and not delivery.is_from(p)]
        ahead = sum((p.code, p.key) < (here.code, here.key) for p in rivals)
        return ahead * min(_TURN_MS, _ALL_TURNS_MS // (len(rivals) + 1))

    def _order(self, call: Call) -> tuple[int, int, str]:
        return self._board.urgency(call), call.received_at, call.number

    def _is_unreached(self, call_id: str) -> bool:
        """Whether the entry was made here, and has reached no dispatcher."""
        delivery, here = self._followed[call_id], self._board.position
        return delivery.is_from(here) and bool(delivery.unreached(here))

    def _follow_usual(self) -> None:
        """Finds the unreached calls afresh if another position is now the one dispatching."""
        usual = {need: self._dispatchers.usual(need) for need in self._usual}
        if usual != self._usual:
            self._usual, self._unreached = usual, set(filter(self._is_unreached, self._followed))

    def _catch_up(self) -> None:
        """Reads the calls that have changed. What cannot be read is tried again the next time."""
        with suppress(Problem):
            if self._changed_at and self.others:
                self._dispatchers.follow()
            for at, changes in groupby(list(self._changed_at.items()), itemgetter(1)):
                self._read((call_id for call_id, _ in changes), at)

    def _read_all(self, now: int) -> None:
        if self.others:
            self._dispatchers.follow()
        self._read(self._all_ids(), now)

    def _all_ids(self) -> set[str]:
        board = self._board
        return {*self._followed, *self._read_as, *board.calls, *board.closed_with_changes}

    def _read(self, call_ids: Iterable[str], now: int) -> None:
        here = self._board.position
        if not self.others and self._dispatchers.may_dispatch:
            for each in (self._followed, self._changed_at, self._owed, self._unreached):
                each.clear()
            return
        self._follow_usual()
        heard = {p.key: p for p in self._positions if p.key == here.key or p.key in self._in_touch}
        for call_id in call_ids:
            delivery = self._delivery(call_id)
            before = self._followed.pop(call_id, None)
            self._changed_at.pop(call_id, None)
            self._owed.discard(call_id)
            self._unreached.discard(call_id)
            if delivery is None:
                self._waiting_since.pop(call_id, None)
                continue
            self._followed[call_id] = delivery = delivery.with_live_receipts(here, heard)
            for need in needs_of(delivery.call.card) - self._usual.keys():
                self._usual[need] = self._dispatchers.usual(need)
            if delivery.is_owed(here, Stage.RECEIVED):
                self._owed.add(call_id)
            if self._is_unreached(call_id):
                self._unreached.add(call_id)
            # Adding to a call that has reached nobody must not put off its alarm.
            is_overdue_anyway = before and before.is_from(here) and before.unreached(here)
            is_same_entry = before and before.entry == delivery.entry
            is_same = before and is_same_entry and before.receipts == delivery.receipts
            if not (is_overdue_anyway or is_same):
                self._waiting_since[call_id] = now

    def _delivery(self, call_id: str) -> Delivery | None:
        """Gives a call's delivery.

        A call that has not changed is not read again. Only its receipts are.
        """
        call = self._board.calls.get(call_id) or self._board.closed_with_changes.get(call_id)
        was, known = self._read_as.pop(call_id, (None, None))
        if call is None:
            return None
        if call is not was and call != was:
            known = delivery_of(self._context, call, self._board.territories, self._dispatchers)
        elif known is not None:
            known = with_receipts(self._context, known)
        self._read_as[call_id] = call, known
        return known
