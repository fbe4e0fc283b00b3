"""Which entries stay in force when the position that made them turns out to have no standing.

Dispatch work that a position in good standing has shown stays, since people may have acted on it.
Nothing that bears on accounts, settings or lists does.
"""

from collections.abc import Sequence
from typing import Final

from cadfallback.log.changes import FieldsSet
from cadfallback.log.event import Event, log_order
from cadfallback.log.history import value_set
from cadfallback.log.journal import Journal

_DISPATCH_WORK: Final = frozenset(
    {
        *("call", "unit", "receipt", "emergency", "hold", "shift", "tow", "broadcast", "message"),
        *("shift-log", "issued-number", "paper-sheet", "made-real", "covering"),
    }
)
# Commands add to these, and the rest of what is done to them is set-up.
_ADDED_TO: Final = frozenset({"roster", "hazard", "activation"})
_ENDED_BY_FIELD: Final = {"emergency": "ended_at", "broadcast": "canceled_at"}


def may_be_kept(event: Event) -> bool:
    """Every position asks this of each kept entry, whatever the keeper's program decided."""
    topics = _DISPATCH_WORK | _ADDED_TO if _is_beginning(event) else _DISPATCH_WORK
    return bool(event.about) and event.about.keys() <= topics


def worth_keeping(events: Sequence[Event], journal: Journal) -> list[Event]:
    """All that may be kept, except the end of a call or an alarm that others still have.

    That ending is held, so a stolen laptop takes nothing off the board of whoever revoked it.
    """
    begun = {subject for event in events if _is_beginning(event) for subject in event.subjects}
    return [
        event
        for event in events
        if may_be_kept(event) and (begun.issuperset(event.subjects) or not _ends(event, journal))
    ]


def _is_beginning(event: Event) -> bool:
    return event.change.kind == "call-opened" or value_set(event, "removed") is False


def _ends(event: Event, journal: Journal) -> bool:
    """Whether it ends a broadcast or an emergency, or closes a call that has stayed closed."""
    if isinstance(event.change, FieldsSet):
        return any(value_set(event, _ENDED_BY_FIELD.get(topic, "")) for topic in event.about)
    return event.change.kind == "call-closed" and not any(
        other.change.kind in ("call-queued", "unit-sent") and log_order(other) > log_order(event)
        for subject in event.subjects
        for other in journal.history(subject).events
    )
