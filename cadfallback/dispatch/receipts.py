"""Whether a waiting call has reached a dispatcher, as the dispatchers' positions have said."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import Final, NamedTuple

from cadfallback.agency.people import Job, Position
from cadfallback.agency.positions import own_position
from cadfallback.dispatch.call import Call
from cadfallback.dispatch.card import needs_text
from cadfallback.dispatch.changes import CallOpened, CallQueued
from cadfallback.dispatch.desk import Desk, Outcome, listed
from cadfallback.log.event import Change, Event, Subject
from cadfallback.log.identity import position_of

RECEIPT: Final = "receipt"
"""A topic of its own: a receipt is no part of the call, and must not reopen one closed apart."""

_ANYONE: Final = ""


class Stage(StrEnum):
    RECEIVED = "received"
    """It is on the board of an open window whose job is to dispatch it."""
    SEEN = "seen"
    PASSED = "passed"
    """The call-taker has handed it over by voice or on paper."""


class CallAcknowledged(Change, frozen=True):
    kind = "call-acknowledged"

    stage: Stage
    of: str
    """The event that made the call wait. A call that is reopened must be received again."""
    disciplines: tuple[str, ...] = ()
    """Those that the position dispatches; empty for all."""


class Delivery(NamedTuple):
    call: Call
    queued: Event
    """The event that made the call wait."""
    origin: Position
    """Where that was."""
    receipts: list[tuple[Event, CallAcknowledged]]

    def is_from(self, position: Position) -> bool:
        return position.key == self.origin.key

    def lacking(self, *stages: Stage) -> set[str]:
        """Whom the call needs, with no receipt at any of these stages."""
        needs = set(self.call.card.disciplines) or {_ANYONE}
        for _, receipt in self.receipts:
            if receipt.stage in stages:
                needs -= _among(needs, receipt.disciplines)
        return needs

    def unreached(self, here: Position) -> set[str]:
        """Whom the call needs, that neither this position nor any other has it for."""
        needs = self.lacking(*Stage)
        return needs - served(here, needs) - served(self.origin, needs)

    def is_owed(self, here: Position, stage: Stage) -> bool:
        """Whether a receipt from here would tell the call-taker something new."""
        return not self.is_from(here) and bool(served(here, self.lacking(stage, Stage.SEEN)))

    def text(self, here: Position) -> str:
        seen, received = self._places(Stage.SEEN), self._places(Stage.RECEIVED)
        if seen:
            who = next(e.by for e, receipt in self.receipts if receipt.stage is Stage.SEEN)
            text = f"Seen at {listed(seen)}" if seen[1:] else f"Seen at {seen[0]} by {who}"
        elif received:
            text = f"Received at {listed(received)}, not yet seen"
        elif self._places(Stage.PASSED):
            return "Passed on by voice or on paper"
        elif self.unreached(here) == self.lacking():
            return "Has reached no dispatcher"
        else:
            text = (
                "On this board only" if self.is_from(here) else f"Entered at {self.queued.position}"
            )
        missing = self.unreached(here)
        return f"{text}; has reached no {whom(missing)}" if missing else text

    def _places(self, stage: Stage) -> list[str]:
        return sorted({e.position for e, receipt in self.receipts if receipt.stage is stage})


def whom(needs: Iterable[str]) -> str:
    """`dispatcher`, or `Fire, EMS dispatcher`."""
    return f"{needs_text(tuple(sorted(filter(None, needs))))} dispatcher".strip()


def served(position: Position, needs: set[str]) -> set[str]:
    return set() if position.job is Job.CALL_TAKING else _among(needs, position.disciplines)


def _among(needs: set[str], disciplines: tuple[str, ...]) -> set[str]:
    return needs & {_ANYONE, *disciplines} if disciplines else set(needs)


def delivery_of(
    desk: Desk, call: Call, known: Delivery | None = None, positions: Sequence[Position] = ()
) -> Delivery | None:
    """None if the call has been held back since it was read. The last two only save reading."""
    queued = known.queued if known and known.call == call else _last_queuing(desk, call)
    if queued is None:
        return None
    events = desk.log.journal.history(Subject(desk.drill, RECEIPT, call.id)).events
    receipts = [(e, e.change) for e in events if isinstance(e.change, CallAcknowledged)]
    key = position_of(queued.writer).hex()
    origin = next((position for position in positions if position.key == key), None)
    origin = origin or desk.agency.records.get(Position, key) or Position(key)
    return Delivery(call, queued, origin, [pair for pair in receipts if pair[1].of == queued.id])


def _last_queuing(desk: Desk, call: Call) -> Event | None:
    history = desk.call_history(call.id)
    waits = [e for e in history.standing if isinstance(e.change, CallOpened | CallQueued)]
    return next(reversed(waits or history.events), None)


def acknowledge(desk: Desk, call_id: str, stage: Stage) -> None:
    """Says that the call has been received or seen here, unless that is known already."""
    with desk.act():
        here, delivery = own_position(desk.agency), delivery_of(desk, desk.call(call_id))
        if delivery is not None and delivery.is_owed(here, stage):
            change = CallAcknowledged(stage, delivery.queued.id, here.disciplines)
            desk.write_about(change, {RECEIPT: call_id}, None)


def pass_on(desk: Desk, call_id: str) -> Outcome:
    with desk.act():
        call = desk.call(call_id)
        if (delivery := delivery_of(desk, call)) is not None:
            change = CallAcknowledged(Stage.PASSED, delivery.queued.id)
            desk.write_about(change, {RECEIPT: call_id}, None)
    return Outcome(f"Record that {call.number} was passed on by voice or on paper", call)
