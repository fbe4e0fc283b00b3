"""Holds back the events of untrusted positions and unauthorized authors, and releases them."""

from collections.abc import Hashable, Iterable, Iterator, Sequence, Set
from typing import Final, NamedTuple, Protocol

from cadfallback.log.changes import PositionRevoked
from cadfallback.log.event import Event, Header, SignedEvent, Subject, event_id, log_order
from cadfallback.log.holdings import Holdings
from cadfallback.log.identity import Identity, position_of
from cadfallback.log.journal import Journal
from cadfallback.log.membership import Membership, RevocationPoint
from cadfallback.log.store import Store

_MOST_ROUNDS: Final = 4


class Permits(Protocol):
    """Says whether an event's author had the role for it at the time."""

    def allows(self, event: Event) -> bool: ...

    @property
    def grants(self) -> Set[Hashable]:
        """What its verdicts on lists rest on. Permits that have all of these allow no less."""


class TrustRules(Protocol):
    """The agency's rules on whose events count, which the log applies."""

    @property
    def guarded(self) -> frozenset[str]:
        """Returns the topics that only an administrator writes about."""

    def permits(self, membership: Membership) -> Permits: ...

    def may_be_kept(self, event: Event) -> bool:
        """Says whether the event can go on counting although its position is not trusted."""

    def worth_keeping(self, events: Sequence[Event], journal: Journal) -> list[Event]:
        """Chooses, of the events that are about to be held, those that this position keeps."""


class _Trust(NamedTuple):
    version: object
    membership: Membership
    permits: Permits


class Admission:
    """Decides which stored events count.

    A held event is stored and forwarded like any other, and left out of the subject index.
    """

    def __init__(
        self, store: Store, journal: Journal, holdings: Holdings, rules: TrustRules
    ) -> None:
        self.rules = rules
        self._journal = journal
        self._holdings = holdings
        self._store = store
        self._known: _Trust | None = None

    def membership(self, identity: Identity) -> Membership:
        """Returns the membership, which is the same object until something changes it."""
        return self._trust(identity).membership

    def permits(self, identity: Identity) -> Permits:
        return self._trust(identity).permits

    def forget(self) -> None:
        """Has trust worked out afresh, once the list of the events about it has been mended."""
        self._known = None

    def bars(self, event: Event, identity: Identity) -> bool:
        """Says whether the author lacked the role for the event. An everyday one costs no read."""
        is_guarded = not self.rules.guarded.isdisjoint(event.about)
        return is_guarded and not self.permits(identity).allows(event)

    def counts(
        self,
        signed: SignedEvent,
        header: Header,
        event: Event | None,
        membership: Membership,
        permits: Permits,
    ) -> bool:
        """Says whether an event that has just arrived counts. `event` is None if unreadable."""
        if event is not None and not permits.allows(event):
            return False
        if membership.is_member(position_of(header.writer)):
            return True
        name = event_id(signed.header).hex()
        is_kept = membership.kept_by(header.writer, name)
        if is_kept and (event is None or self.rules.may_be_kept(event)):
            return True
        return membership.admits(header.writer, header.seq, name)

    def _trust(self, identity: Identity) -> _Trust:
        sql = "SELECT arrival, id FROM trust ORDER BY arrival DESC LIMIT 1"
        forks = self._holdings.forks()
        version = identity.signer, self._store.rows(sql), {w: self._holdings.size(w) for w in forks}
        if self._known is None or self._known.version != version:
            events = self._trust_events()
            cuts = [
                self._revocation_point(e, e.change, forks)
                for e in events
                if isinstance(e.change, PositionRevoked)
            ]
            self._known = _Trust(version, *self._work_out(identity, events, cuts))
        return self._known

    def _trust_events(self) -> list[Event]:
        """Returns the events about trust in order of arrival, and decodes only the new ones."""
        known = {event.id: event for event in self._known.membership.events} if self._known else {}
        if not known:
            return self._journal.listed_in("trust")
        return [
            event
            for arrival, name in self._trust_arrivals()
            for event in ([known[name]] if name in known else self._journal.events_at([arrival]))
        ]

    def _trust_arrivals(self) -> list[tuple[int, str]]:
        rows = self._store.rows("SELECT arrival, id FROM trust ORDER BY arrival")
        return [(arrival, identifier.hex()) for arrival, identifier in rows]

    def _work_out(
        self, identity: Identity, events: Sequence[Event], cuts: Sequence[RevocationPoint]
    ) -> tuple[Membership, Permits]:
        """Works out the membership and the roles together, repeating until neither changes.

        Accounts count only from trusted positions, and enrollments only from administrators.
        """
        barred: set[str] = set()
        for _ in range(_MOST_ROUNDS):
            membership = Membership(identity.founder, identity.position, events, cuts, barred)
            permits, before = self.rules.permits(membership), barred
            if (barred := {event.id for event in events if not permits.allows(event)}) == before:
                break
        return membership, permits

    def _revocation_point(
        self, event: Event, change: PositionRevoked, forks: set[bytes]
    ) -> RevocationPoint:
        ends = {point.writer: point.seq for point in change.heads}
        strays = {
            writer: {name.hex() for name in self._holdings.off_the_branch(writer, change.heads)}
            for writer in forks & ends.keys()
        }
        return RevocationPoint(event, change.position, ends, strays)

    def awaiting_ruling(self, membership: Membership) -> list[Event]:
        """Returns the held events that nobody has rejected, in the log's order."""
        held = sorted(self._journal.listed_in("held"), key=log_order)
        return [event for event in held if event.id not in membership.rejected]

    def kept_awaiting_ruling(self, identity: Identity) -> list[Event]:
        """Returns the events that count only because they were kept, in the log's order."""
        membership = self.membership(identity)
        unsettled = membership.kept.keys() - membership.rejected_since_kept
        unsettled = {name for name in unsettled if not membership.is_accepted(name)}
        doubted = self._from_untrusted(membership) if unsettled else ()
        events = self._journal.events_at(at for at, _, name in doubted if name in unsettled)
        kept = (event for event in events if membership.kept_by(event.writer, event.id))
        return sorted(filter(self.rules.may_be_kept, kept), key=log_order)

    def hold_only(self, due: Set[int]) -> set[Subject]:
        """Holds the events with these arrivals, releases the rest, and returns what changed."""
        subjects = set()
        for arrival in due ^ self.held():
            subjects.update(self._journal.set_held(arrival, arrival in due))
        return subjects

    def held(self) -> set[int]:
        return {arrival for (arrival,) in self._store.rows("SELECT arrival FROM held")}

    def due_to_be_held(self, identity: Identity, before: Permits | None = None) -> set[int]:
        """Returns the arrivals of the events that do not count.

        `before` allowed every guarded event that is not held. Unless it granted something that has
        been lost since, those events, which whole lists are made of, are not read again.
        """
        _, membership, permits = self._trust(identity)
        due = set()
        for arrival, writer, name in self._from_untrusted(membership):
            is_named = bool(membership.kept_by(writer, name))
            events = self._journal.events_at([arrival]) if is_named else []
            if not (is_named and all(map(self.rules.may_be_kept, events))):
                due.add(arrival)
        if before is None or not before.grants <= permits.grants:
            doubted: Iterable[tuple[int, Event]] = self._journal.guarded(self.rules.guarded)
        else:
            barred = {event.id for event in membership.events if not permits.allows(event)}
            trust = dict(self._trust_arrivals())
            due.update(arrival for arrival, name in trust.items() if name in barred)
            arrivals = self.held() - trust.keys() - due
            doubted = ((at, event) for at in arrivals for event in self._journal.events_at([at]))
        return due | {arrival for arrival, event in doubted if not permits.allows(event)}

    def _from_untrusted(self, membership: Membership) -> Iterator[tuple[int, bytes, str]]:
        """Yields the arrival, writer and id of each event whose position was not trusted."""
        sql = "SELECT arrival, seq, id FROM events WHERE writer = ? AND seq > ?"
        for writer in self._holdings.heads():
            if (undoubted := membership.undoubted_to(writer)) is not None:
                for arrival, seq, identifier in self._store.rows(sql, writer, undoubted):
                    if not membership.admits(writer, seq, identifier.hex()):
                        yield arrival, writer, identifier.hex()
