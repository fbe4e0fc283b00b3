"""Whose events count: who has been enrolled, who revoked, and what has been ruled on since."""

from collections import defaultdict
from collections.abc import Sequence, Set
from typing import NamedTuple

from cadfallback.log.changes import EntriesKept, HeldRuled, PositionEnrolled, PositionRevoked
from cadfallback.log.event import Event, log_order
from cadfallback.log.identity import position_id, position_of


class RevocationPoint(NamedTuple):
    """Where a revocation ends a position's chains."""

    revocation: Event
    position: bytes
    ends: dict[bytes, int]
    strays: dict[bytes, set[str]]
    """The other branch of a chain that forks before its end, on which a thief could backdate."""

    def cuts_off(self, writer: bytes, seq: int, event_id: str) -> bool:
        return seq > self.ends.get(writer, 0) or event_id in self.strays.get(writer, ())


class Membership:
    """Says which positions are trusted, from the events that enroll, revoke and rule.

    The authority's endorsement is not enough, since a stolen laptop holds the authority's key.
    An event counts if a position that counts enrolled its own, and no revocation that counts cut
    it off; or if an administrator has accepted it.

    This depends on the set of events alone, with one exception. Of two positions that revoked
    each other, the one that was heard first stays: any rule that a thief could work out, a thief
    could win.
    """

    def __init__(
        self,
        founder: bytes,
        own: bytes,
        events: Sequence[Event],
        cuts: Sequence[RevocationPoint],
        barred: Set[str] = frozenset(),
    ) -> None:
        """Takes the events in order of arrival. A position always trusts its own.

        Those that are `barred` were not their authors' to make, and do not count.
        """
        self.events = events
        self._barred = barred
        self._own = own
        self._founder = position_id(founder)
        self._enrolling: dict[bytes, list[Event]] = defaultdict(list)
        self._cuts: dict[bytes, list[RevocationPoint]] = defaultdict(list)
        self._accepting: dict[str, list[Event]] = defaultdict(list)
        self._verdicts: dict[str, bool] = {}
        for event in events:
            self._index_event(event)
        for cut in cuts:
            self._cuts[cut.position].append(cut)
            self._ignore_rulings_against_oneself(cut)
        self.keys = {self._founder: founder}
        """The public key of every position that has been enrolled, revoked or not."""
        self.revocations: dict[bytes, list[Event]] = {}
        self.rejected: set[str] = set()
        self.kept: dict[str, list[Event]] = {}
        """For the id of each event that a position has kept, the events that say so."""
        self.rejected_since_kept: set[str] = set()
        # Newest first, so that it is the newer of two mutual revocations that is left in doubt.
        for event in reversed(events):
            if self._counts(event):
                self._apply(event)
        for event in sorted(events, key=log_order):
            if isinstance(ruling := event.change, HeldRuled) and self._counts(event):
                if ruling.reconsidered:
                    self.rejected.difference_update(ruling.events)
                elif not ruling.accepted:
                    rejected = self.rejected_since_kept if ruling.of_kept else self.rejected
                    rejected.update(ruling.events)

    @property
    def members(self) -> dict[bytes, bytes]:
        """Returns the public key of each position that is enrolled and not revoked."""
        return {who: key for who, key in self.keys.items() if who not in self.revocations}

    def is_member(self, position: bytes) -> bool:
        return position in self.keys and position not in self.revocations

    def undoubted_to(self, writer: bytes) -> int | None:
        """Returns the seq up to which the writer's events count, or None if they all do."""
        position = position_of(writer)
        if position == self._own or self.is_member(position):
            return None
        cuts = self._cuts[position] if position in self.keys else []
        return min((0 if writer in c.strays else c.ends.get(writer, 0) for c in cuts), default=0)

    def admits(self, writer: bytes, seq: int, event_id: str) -> bool:
        """Says whether an event's position was trusted, or an administrator has accepted it."""
        return self._was_trusted(writer, seq, event_id) or self.is_accepted(event_id)

    def is_accepted(self, event_id: str) -> bool:
        return any(map(self._counts, self._accepting.get(event_id, ())))

    def kept_by(self, writer: bytes, event_id: str) -> list[Event]:
        """Returns the events by which others have kept this one. No position can keep its own."""
        position = position_of(writer)
        return [e for e in self.kept.get(event_id, ()) if position_of(e.writer) != position]

    def is_founder(self, writer: bytes) -> bool:
        return position_of(writer) == self._founder

    def _index_event(self, event: Event) -> None:
        match event.change:
            case PositionEnrolled(public_key=key):
                self._enrolling[position_id(key)].append(event)
            case HeldRuled(events=ids, accepted=True):
                for event_id in ids:
                    self._accepting[event_id].append(event)

    def _ignore_rulings_against_oneself(self, cut: RevocationPoint) -> None:
        """Drops a position's acceptance of its own revocation.

        Such a ruling would be cut off by the very revocation that it lets in.
        """
        rulings = self._accepting[cut.revocation.id]
        rulings[:] = [e for e in rulings if position_of(e.writer) != cut.position]

    def _apply(self, event: Event) -> None:
        match event.change:
            case PositionEnrolled(public_key=key):
                self.keys[position_id(key)] = key
            case PositionRevoked(position=position):
                self.revocations.setdefault(position, []).append(event)
            case EntriesKept(events=ids):
                for event_id in ids:
                    self.kept.setdefault(event_id, []).append(event)

    def _counts(self, event: Event) -> bool:
        if event.id not in self._verdicts:
            # An event that rests on itself, through any number of others, does not count.
            self._verdicts[event.id] = False
            if event.id not in self._barred:
                self._verdicts[event.id] = self.admits(event.writer, event.seq, event.id)
        return self._verdicts[event.id]

    def _was_trusted(self, writer: bytes, seq: int, event_id: str) -> bool:
        position = position_of(writer)
        if position == self._own:
            return True
        if position != self._founder and not any(map(self._counts, self._enrolling[position])):
            return False
        return not any(
            cut.cuts_off(writer, seq, event_id) and self._counts(cut.revocation)
            for cut in self._cuts[position]
        )
