"""Grouping and describing the entries that an administrator rules on, held or kept."""

from collections import defaultdict
from collections.abc import Sequence

from cadfallback.agency.people import Position
from cadfallback.dispatch.calls.timeline import quoted
from cadfallback.dispatch.context import Context
from cadfallback.dispatch.delivery.receipts import RECEIPT
from cadfallback.dispatch.derived.call_state import call_from
from cadfallback.dispatch.model.call import Call
from cadfallback.dispatch.model.changes import CALL, UNIT
from cadfallback.log.changes import (
    ERASURE,
    EntriesKept,
    HeldRuled,
    PositionEnrolled,
    PositionRevoked,
    is_about_trust,
)
from cadfallback.log.event import Event
from cadfallback.log.history import History
from cadfallback.log.identity import position_of
from cadfallback.wording import listed, shortened


def groups_by_position(
    context: Context, events: Sequence[Event]
) -> dict[bytes, dict[str, list[Event]]]:
    """Gives, for each position, its events in the groups that are ruled on together."""
    by_position: dict[bytes, list[Event]] = defaultdict(list)
    for event in events:
        # What an untrusted position has kept is listed under whoever wrote it.
        is_ruled_on = is_about_trust(event) or event.about.keys() - {RECEIPT}
        if is_ruled_on and not isinstance(event.change, EntriesKept):
            by_position[position_of(event.writer)].append(event)
    return {
        position: {name: some for name, some in _groups(its).items() if _shows(context, some)}
        for position, its in by_position.items()
    }


def _groups(events: Sequence[Event]) -> dict[str, list[Event]]:
    """Groups events by call. An event that is about no call stays with the rest of its command."""
    call_of_act = {(e.writer, e.act): e.about[CALL] for e in events if CALL in e.about}
    groups = defaultdict(list)
    for event in events:
        of_act = call_of_act.get((event.writer, event.act), f"{event.writer.hex()} {event.act}")
        groups[event.about.get(CALL, of_act)].append(event)
    return groups


def _shows(context: Context, events: Sequence[Event]) -> bool:
    return any(event.drill == context.drill for event in events)


def origin(context: Context, position: bytes, event: Event) -> str:
    record = context.agency.records.get(Position, position.hex())
    if record is not None and position in context.agency.log.membership.revocations:
        return f"revoked position {record.code}"
    if record is not None and context.agency.log.membership.is_member(position):
        return f"position {record.code}, since {shortened(event.by, 30)} could not do that by then"
    return f"an unknown position that calls itself {shortened(event.position, 8)}"


def described(context: Context, events: Sequence[Event]) -> tuple[str, tuple[Call, ...]]:
    """Gives the entries in words, and the call as it would be if they were accepted."""
    if of_call := [event for event in events if CALL in event.about]:
        known = context.call_history(of_call[0].about[CALL]).events
        history = History({event.id: event for event in (*known, *of_call)}.values())
        entries = quoted(context, history, of_call)
        if (call := call_from(history)) is None:
            return entries, ()
        card = f"priority {call.card.priority}, {shortened(call.card.summary, 80)}"
        return f"{call.number} ({card}). {entries}", (call,)
    if of_units := [event for event in events if UNIT in event.about]:
        return quoted(context, History(of_units), of_units), ()
    changes = list(dict.fromkeys(_change_text(context, event) for event in events))
    more = [f"{len(changes) - 3} more"] if changes[3:] else []
    return f"{listed([*changes[:3], *more])}, by {events[0].by}", ()


def _change_text(context: Context, event: Event) -> str:
    match event.change:
        case PositionEnrolled():
            return "a new position, which could then read everything"
        case PositionRevoked(position=position):
            revoked = context.agency.records.get(Position, position.hex())
            return f"the revoking of position {revoked.code if revoked else 'unknown'}"
        case HeldRuled():
            return "a ruling on other held entries"
    topic, key = next(iter(event.about.items()))
    if (kind := context.agency.records.kinds.get(topic)) and isinstance(kind.policy.undo, str):
        return kind.policy.undo
    if topic == ERASURE:
        return "the erasing of an outage's calls, which cannot be undone"
    name = "" if topic == Position.topic else shortened(key, 30)
    return f"a change to {shortened(topic, 30)} {name}".strip()
