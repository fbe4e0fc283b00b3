"""Holding back events whose position or whose author had no standing, and letting them in."""

from collections.abc import Iterator, Sequence, Set
from typing import Final, NamedTuple, Protocol

from cadfallback.log.changes import PositionRevoked
from cadfallback.log.event import Event, Subject, log_order
from cadfallback.log.holdings import Holdings
from cadfallback.log.identity import Identity
from cadfallback.log.journal import Journal
from cadfallback.log.membership import Membership, RevocationPoint
from cadfallback.log.store import Store

_MOST_ROUNDS: Final = 4


class Permits(Protocol):
    """What each author could do when, as the agency's accounts say."""

    def allows(self, event: Event) -> bool: ...


class TrustRules(Protocol):
    """The agency's rules on whose events count, which the log applies."""

    @property
    def guarded(self) -> frozenset[str]:
        """The topics that only an administrator writes about."""

    def permits(self, membership: Membership) -> Permits: ...

    def may_be_kept(self, event: Event) -> bool:
        """Whether it can go on counting although its position has no standing."""

    def worth_keeping(self, events: Sequence[Event], journal: Journal) -> list[Event]:
        """Of the events that are about to be held, those that this position keeps."""


class _Trust(NamedTuple):
    version: object
    membership: Membership
    permits: Permits


class Admission:
    """A held event is stored and forwarded like any other, and left out of the subject index."""

    def __init__(
        self, store: Store, journal: Journal, holdings: Holdings, rules: TrustRules
    ) -> None:
        self.rules = rules
        self._journal = journal
        self._holdings = holdings
        self._store = store
        self._known: _Trust | None = None

    def membership(self, identity: Identity) -> Membership:
        """The same object for as long as nothing has changed."""
        return self._trust(identity).membership

    def permits(self, identity: Identity) -> Permits:
        return self._trust(identity).permits

    def bars(self, event: Event, identity: Identity) -> bool:
        """It reads nothing for an everyday event."""
        is_guarded = not self.rules.guarded.isdisjoint(event.about)
        return is_guarded and not self.permits(identity).allows(event)

    def _trust(self, identity: Identity) -> _Trust:
        sql = "SELECT arrival, id FROM trust ORDER BY arrival DESC LIMIT 1"
        forks = self._holdings.forks()
        version = identity.signer, self._store.rows(sql), {w: self._holdings.size(w) for w in forks}
        if self._known is None or self._known.version != version:
            events = self._journal.listed_in("trust")
            cuts = [
                self._cut(e, e.change, forks)
                for e in events
                if isinstance(e.change, PositionRevoked)
            ]
            self._known = _Trust(version, *self._settled(identity, events, cuts))
        return self._known

    def _settled(
        self, identity: Identity, events: Sequence[Event], cuts: Sequence[RevocationPoint]
    ) -> tuple[Membership, Permits]:
        """Accounts count by their positions and enrollments by their accounts, so it goes round."""
        barred: set[str] = set()
        for _ in range(_MOST_ROUNDS):
            membership = Membership(identity.founder, identity.position, events, cuts, barred)
            permits, before = self.rules.permits(membership), barred
            if (barred := {event.id for event in events if not permits.allows(event)}) == before:
                break
        return membership, permits

    def _cut(self, event: Event, change: PositionRevoked, forks: set[bytes]) -> RevocationPoint:
        ends = {mark.writer: mark.seq for mark in change.heads}
        strays = {
            writer: {name.hex() for name in self._holdings.off_the_line(writer, change.heads)}
            for writer in forks & ends.keys()
        }
        return RevocationPoint(event, change.position, ends, strays)

    def awaiting_ruling(self, membership: Membership) -> list[Event]:
        """In the order that every position agrees on."""
        held = sorted(self._journal.listed_in("held"), key=log_order)
        return [event for event in held if event.id not in membership.rejected]

    def kept_awaiting_ruling(self, identity: Identity) -> list[Event]:
        """Those that count only because they were kept, in the order that all agree on."""
        membership = self.membership(identity)
        unsettled = membership.kept.keys() - membership.rejected_since_kept
        unsettled = {name for name in unsettled if not membership.is_accepted(name)}
        doubted = self._without_standing(membership) if unsettled else ()
        events = self._journal.events_at(at for at, _, name in doubted if name in unsettled)
        kept = (event for event in events if membership.kept_by(event.writer, event.id))
        return sorted(filter(self.rules.may_be_kept, kept), key=log_order)

    def hold_only(self, due: Set[int]) -> set[Subject]:
        """Holds the events with these arrivals, and releases the rest. Returns what changes."""
        subjects = set()
        for arrival in due ^ self.held():
            subjects.update(self._journal.set_held(arrival, arrival in due))
        return subjects

    def held(self) -> set[int]:
        return {arrival for (arrival,) in self._store.rows("SELECT arrival FROM held")}

    def due_to_be_held(self, identity: Identity) -> set[int]:
        _, membership, permits = self._trust(identity)
        guarded = self._journal.guarded(self.rules.guarded)
        due = {arrival for arrival, event in guarded if not permits.allows(event)}
        for arrival, writer, event_id in self._without_standing(membership):
            is_named = bool(membership.kept_by(writer, event_id))
            events = self._journal.events_at([arrival]) if is_named else []
            if not (is_named and all(map(self.rules.may_be_kept, events))):
                due.add(arrival)
        return due

    def _without_standing(self, membership: Membership) -> Iterator[tuple[int, bytes, str]]:
        """The arrival, writer and id of each event that its position gives no right to count."""
        sql = "SELECT arrival, seq, id FROM events WHERE writer = ? AND seq > ?"
        for writer in self._holdings.heads():
            if (undoubted := membership.undoubted_to(writer)) is not None:
                for arrival, seq, identifier in self._store.rows(sql, writer, undoubted):
                    if not membership.admits(writer, seq, identifier.hex()):
                        yield arrival, writer, identifier.hex()
