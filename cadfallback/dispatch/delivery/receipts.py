"""Whether a call has reached a dispatcher, as the dispatchers' positions have said."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import Final, NamedTuple

from cadfallback.agency.people import Job, Position, Role
from cadfallback.agency.positions import own_position
from cadfallback.dispatch.context import Context, Outcome
from cadfallback.dispatch.delivery.dispatchers import Dispatchers
from cadfallback.dispatch.delivery.territory import Territories, among, needs_of
from cadfallback.dispatch.derived.unacknowledged import origin_of
from cadfallback.dispatch.model.call import Call, CallStatus, Mark
from cadfallback.dispatch.model.card import needs_text
from cadfallback.dispatch.model.changes import (
    CallMarked,
    CallOpened,
    CallQueued,
    NoteAdded,
    UnitSent,
)
from cadfallback.log.changes import FieldsSet
from cadfallback.log.event import Change, Event
from cadfallback.log.history import History
from cadfallback.log.identity import position_of
from cadfallback.wording import capitalized, listed

RECEIPT: Final = "receipt"
"""It is a topic of its own, since a receipt must not reopen a call closed concurrently."""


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
    """The entry that it answers. A call that is reopened or added to must be received again."""
    disciplines: tuple[str, ...] = ()
    """Those that the position dispatches; empty for all."""


class Delivery(NamedTuple):
    call: Call
    entry: Event
    """The last that a dispatcher must have: the call itself, or a call-taker's change to it."""
    is_change: bool
    origin: Position
    """Where that entry was made."""
    receipts: list[tuple[Event, CallAcknowledged]]
    territories: Territories
    dispatchers: Dispatchers
    is_by_dispatcher: bool
    """Whoever made the entry has that role."""

    def served(self, position: Position, needs: set[str]) -> set[str]:
        return self.territories.served(position, self.call.card, needs)

    def is_from(self, position: Position) -> bool:
        return position.key == self.origin.key

    def lacking(self, *stages: Stage) -> set[str]:
        """Gives the disciplines that the call needs with no receipt at any of these stages."""
        needs = needs_of(self.call.card)
        for _, receipt in self.receipts:
            if receipt.stage in stages:
                needs -= among(needs, receipt.disciplines)
        return needs

    def unreached(self, here: Position) -> set[str]:
        """Gives the disciplines that the call needs for which it has reached no dispatcher."""
        needs, is_ours = self.lacking(*Stage), self.is_from(here)
        if self.dispatchers.may_dispatch if is_ours else self.is_by_dispatcher:
            needs -= self._covered_at(self.origin)
        return needs - self.served(here, needs) if self._dispatches_others(here) else needs

    def _covered_at(self, position: Position) -> set[str]:
        return self.dispatchers.covered(position, self.served(position, needs_of(self.call.card)))

    def _dispatches_others(self, here: Position) -> bool:
        return self.dispatchers.may_dispatch and not self.is_from(here)

    def is_owed(self, here: Position, stage: Stage) -> bool:
        """Whether a receipt from here would tell the call-taker something new."""
        needs = self.lacking(stage, Stage.SEEN)
        return self._dispatches_others(here) and bool(self.served(here, needs))

    def with_live_receipts(self, here: Position, in_touch: Mapping[str, Position]) -> "Delivery":
        """Leaves out the receipts that no longer show that a dispatcher will see the call.

        One that nobody has seen is not safe on a laptop that has since gone silent, or stopped
        dispatching. Nor is it on another call-taker's, once the one that was dispatching is gone.
        """
        card, usual = self.call.card, self.dispatchers.usual
        is_usual_gone = any(usual(need) not in ("", *in_touch) for need in needs_of(card))

        def counts(event: Event) -> bool:
            if (position := in_touch.get(position_of(event.writer).hex())) is None:
                return False
            if position.job is Job.CALL_TAKING or self.dispatchers.has_left_since(event):
                return False
            is_doubted = is_usual_gone and self.is_from(here)
            return not is_doubted or bool(self._covered_at(position))

        heeded = [(e, r) for e, r in self.receipts if r.stage is not Stage.RECEIVED or counts(e)]
        return self._replace(receipts=heeded)

    def text(self, here: Position) -> str:
        missing, parts = self.unreached(here), []
        if seen := self._places(Stage.SEEN):
            parts.append(f"seen at {listed(seen)}" + ("" if seen[1:] else self._by(Stage.SEEN)))
        elif received := self._places(Stage.RECEIVED):
            parts.append(f"received at {listed(received)}, not yet seen")
        if self._places(Stage.PASSED):
            parts.append(f"passed on{self._by(Stage.PASSED)}")
        if missing:
            parts.append(f"has reached no {self.whom(missing)}")
        nothing_said = (
            "on this board only" if self.is_from(here) else f"entered at {self.entry.position}"
        )
        text = "; ".join(parts) or nothing_said
        return f"Last change {text}" if self.is_change else capitalized(text)

    def whom(self, missing: set[str]) -> str:
        """Gives `dispatcher`, or `EMS dispatcher` if another has it."""
        names = () if missing == self.lacking() else tuple(sorted(missing))
        return f"{needs_text(names)} dispatcher".strip()

    def _by(self, stage: Stage) -> str:
        return next(f" by {e.by}" for e, receipt in self.receipts if receipt.stage is stage)

    def _places(self, stage: Stage) -> list[str]:
        return sorted({e.position for e, receipt in self.receipts if receipt.stage is stage})


def delivery_of(
    context: Context, call: Call, territories: Territories, dispatchers: Dispatchers
) -> Delivery | None:
    """Finds the call's entry that must reach a dispatcher, or None if there is none."""
    new = call.unacknowledged
    has_changes = new and not new.is_own and (new.fields or new.notes)
    is_worked = call.status in (CallStatus.PENDING, CallStatus.ACTIVE)
    if not (is_worked or has_changes) or call.is_partners_alone:
        return None
    history, needs = context.call_history(call.id), needs_of(call.card)
    queuings, last_entries = history.part(_entries)
    is_pending = call.status is CallStatus.PENDING
    answers = [] if is_pending else history.having(_is_an_answer, True)
    answerers = {position_of(writer).hex() for writer in {answer.writer for answer in answers}}
    for event in reversed(history.unknown_to(answers, history.bits_of(last_entries.values()))):
        is_change = (event.writer, event.act) not in queuings
        key = position_of(event.writer).hex()
        origin = context.agency.records.get(Position, key) or Position(key)
        is_by_dispatcher = _may_dispatch(context, event)
        delivery = Delivery(
            call, event, is_change, origin, [], territories, dispatchers, is_by_dispatcher
        )
        # What a dispatcher of the call adds to it has reached one.
        is_its_job = origin.job is Job.DISPATCH and delivery.served(origin, needs)
        if not (is_change and is_by_dispatcher and (key in answerers or is_its_job)):
            return with_receipts(context, delivery)
    return None


class _Entries(NamedTuple):
    queuings: frozenset[tuple[bytes, int]]
    """The commands that made the call wait for a unit, by writer and act."""
    last: dict[tuple[bytes, str | int], Event]
    """The last entry of each such command, and each operator's last change, by writer.

    If that has reached a dispatcher, so have those before it.
    """


def _entries(history: History, before: _Entries | None, added: Sequence[Event]) -> _Entries:
    queuings, last = (before.queuings, dict(before.last)) if before else (frozenset(), {})
    for event in added:
        if event.id not in history.withdrawn and _is_entry(history, event):
            act = event.writer, event.act
            if isinstance(event.change, CallOpened | CallQueued):
                queuings |= {act}
            last[act if act in queuings else (event.writer, event.by)] = event
    return _Entries(queuings, last)


def _is_entry(history: History, event: Event) -> bool:
    """Whether a dispatcher must have it. Taking back an edit changes a call as the edit did."""
    is_edit = isinstance(origin_of(history, event).change, FieldsSet)
    return is_edit or isinstance(event.change, NoteAdded | CallQueued)


def _is_an_answer(event: Event) -> bool:
    """Whether it is a dispatcher's work on the call, which shows that they had all before it."""
    change = event.change
    if isinstance(change, CallMarked):
        return change.mark == Mark.ACKNOWLEDGED and not change.units
    return isinstance(change, UnitSent)


def _may_dispatch(context: Context, event: Event) -> bool:
    return context.on(drill=context.drill, operator=event.by).agency.has_role(Role.DISPATCHER)


def with_receipts(context: Context, delivery: Delivery) -> Delivery:
    """Reads the entry's receipts. The first release also sent them for call-takers."""
    history = context.history(RECEIPT, delivery.call.id)
    receipts = [
        (event, change)
        for event in history.having(_entry_answered, delivery.entry.id)
        if isinstance(change := event.change, CallAcknowledged)
        if change.stage is Stage.PASSED or _may_dispatch(context, event)
    ]
    return delivery._replace(receipts=receipts)


def _entry_answered(receipt: Event) -> str:
    return getattr(receipt.change, "of", "")


def acknowledge(context: Context, delivery: Delivery, stage: Stage, here: Position) -> None:
    """Records a receipt for the entry that was on the screen, and not for any since."""
    disciplines = () if stage is Stage.PASSED else here.disciplines
    if here.zones and stage is not Stage.PASSED:
        # Its zone may be this position's for the police, and another's for the fire department.
        disciplines = tuple(sorted(delivery.served(here, needs_of(delivery.call.card))))
    change = CallAcknowledged(stage, delivery.entry.id, disciplines)
    context.write_about(change, {RECEIPT: delivery.call.id}, None)


def pass_on(context: Context, delivery: Delivery) -> Outcome:
    acknowledge(context, delivery, Stage.PASSED, own_position(context.agency))
    call = context.call(delivery.call.id)
    return Outcome(f"Mark {call.number} as passed on by voice or on paper", call)
