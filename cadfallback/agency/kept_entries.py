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
from cadfallback.log.policy import IfRevoked
from cadfallback.log.records import RecordKinds

_DISPATCH_EVENTS: Final = frozenset({"call", "unit", "receipt"})
"""The topics that have events of their own, and so no record's policy."""


class KeptEntries:
    def __init__(self, kinds: RecordKinds) -> None:
        self._kinds = kinds
        self._kept = _DISPATCH_EVENTS | kinds.topics(lambda p: p.if_revoked is IfRevoked.KEEP)
        self._kept_if_new = self._kept | kinds.topics(
            lambda policy: policy.if_revoked is IfRevoked.KEEP_IF_NEW
        )

    def may_be_kept(self, event: Event) -> bool:
        """Every position asks this of each kept entry, whatever the keeper's program decided."""
        topics = self._kept_if_new if _is_beginning(event) else self._kept
        return bool(event.about) and event.about.keys() <= topics

    def worth_keeping(self, events: Sequence[Event], journal: Journal) -> list[Event]:
        """Gives all that may be kept, except the end of a call or an alarm that others still have.

        That ending is held, so a stolen laptop takes nothing off the board of whoever revoked it.
        """
        begun = {subject for event in events if _is_beginning(event) for subject in event.subjects}
        return [
            event
            for event in filter(self.may_be_kept, events)
            if begun.issuperset(event.subjects) or not self._ends(event, journal)
        ]

    def _ends(self, event: Event, journal: Journal) -> bool:
        """Whether it ends a broadcast or an emergency, or closes a call that has stayed closed."""
        if isinstance(event.change, FieldsSet):
            return any(value_set(event, one.ended_by) for one in self._kinds.policies(event.about))
        return event.change.kind == "call-closed" and not any(
            other.change.kind in ("call-queued", "unit-sent")
            and log_order(other) > log_order(event)
            for subject in event.subjects
            for other in journal.history(subject).events
        )


def _is_beginning(event: Event) -> bool:
    return event.change.kind == "call-opened" or value_set(event, "removed") is False
