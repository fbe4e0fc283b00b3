"""Whose events count: who has been enrolled, who revoked, and what has been ruled on since."""

from collections import defaultdict
from collections.abc import Sequence

from cadfallback.log.changes import HeldRuled, PositionEnrolled, PositionRevoked
from cadfallback.log.event import Event
from cadfallback.log.identity import position_id, position_of


class Membership:
    """The agency's positions, by the events that enroll, revoke and rule.

    The authority's endorsement is not enough, since a stolen laptop holds the authority's key.
    An event counts if a position that counts enrolled its own, and no revocation that counts cut
    it off; or if an administrator has accepted it.

    This depends on the set of events alone, with one exception. Of two positions that revoked
    each other, the one that was heard first stays: any rule that a thief could work out, a thief
    could win.
    """

    def __init__(self, founder: bytes, own: bytes, events: Sequence[Event]) -> None:
        """The events are in order of arrival. A position's own events always count to itself."""
        self.events = events
        self._own = own
        self._founder = position_id(founder)
        self._enrolling: dict[bytes, list[Event]] = defaultdict(list)
        self._revoking: dict[bytes, list[tuple[Event, dict[bytes, int]]]] = defaultdict(list)
        self._accepting: dict[str, list[Event]] = defaultdict(list)
        self._verdicts: dict[str, bool] = {}
        for event in events:
            self._sort(event)
        self._ignore_rulings_against_oneself()
        self.keys = {self._founder: founder}
        """Of every position that has been enrolled, revoked or not."""
        self.revocations: dict[bytes, list[Event]] = {}
        self.rejected: set[str] = set()
        # Newest first, so that it is the newer of two mutual revocations that is left in doubt.
        for event in reversed(events):
            if self._counts(event):
                self._apply(event)

    @property
    def members(self) -> dict[bytes, bytes]:
        """The public key of each position in good standing."""
        return {who: key for who, key in self.keys.items() if who not in self.revocations}

    def is_member(self, position: bytes) -> bool:
        return position in self.keys and position not in self.revocations

    def cut(self, writer: bytes) -> int | None:
        """The last seq of the writer that counts without a ruling, or None if all of them do."""
        position = position_of(writer)
        if position == self._own or self.is_member(position):
            return None
        if position not in self.keys:
            return 0
        cuts = self._revoking[position]
        return min(heads.get(writer, 0) for event, heads in cuts if self._counts(event))

    def admits(self, writer: bytes, seq: int, event_id: str) -> bool:
        cut = self.cut(writer)
        return cut is None or seq <= cut or self._is_accepted(event_id)

    def _sort(self, event: Event) -> None:
        match event.change:
            case PositionEnrolled(public_key=key):
                self._enrolling[position_id(key)].append(event)
            case PositionRevoked(position=position, heads=heads):
                self._revoking[position].append((event, dict(heads)))
            case HeldRuled(events=ids, accepted=True):
                for event_id in ids:
                    self._accepting[event_id].append(event)

    def _ignore_rulings_against_oneself(self) -> None:
        """Such a ruling would be cut off by the very revocation that it lets in."""
        for position, revocations in self._revoking.items():
            for event, _ in revocations:
                rulings = self._accepting[event.id]
                rulings[:] = [e for e in rulings if position_of(e.writer) != position]

    def _apply(self, event: Event) -> None:
        match event.change:
            case PositionEnrolled(public_key=key):
                self.keys[position_id(key)] = key
            case PositionRevoked(position=position):
                self.revocations.setdefault(position, []).append(event)
            case HeldRuled(events=ids, accepted=False):
                self.rejected.update(ids)

    def _counts(self, event: Event) -> bool:
        if event.id not in self._verdicts:
            # An event that rests on itself, through any number of others, does not count.
            self._verdicts[event.id] = False
            self._verdicts[event.id] = self._is_in_standing(event) or self._is_accepted(event.id)
        return self._verdicts[event.id]

    def _is_in_standing(self, event: Event) -> bool:
        position = position_of(event.writer)
        if position == self._own:
            return True
        if position != self._founder and not any(map(self._counts, self._enrolling[position])):
            return False
        return not any(
            event.seq > heads.get(event.writer, 0) and self._counts(revocation)
            for revocation, heads in self._revoking[position]
        )

    def _is_accepted(self, event_id: str) -> bool:
        return any(map(self._counts, self._accepting.get(event_id, ())))
