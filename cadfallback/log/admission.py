"""Holding back the events of positions that are not in good standing, and letting them in."""

from cadfallback.log.changes import PositionRevoked
from cadfallback.log.event import Event, Subject, log_order
from cadfallback.log.holdings import Holdings
from cadfallback.log.identity import Identity
from cadfallback.log.journal import Journal
from cadfallback.log.membership import Cut, Membership


class Admission:
    """A held event is stored and forwarded like any other, and left out of the subject index."""

    def __init__(self, journal: Journal, holdings: Holdings) -> None:
        self._journal = journal
        self._holdings = holdings
        self._store = journal.store
        self._known: tuple[object, Membership] | None = None

    def membership(self, identity: Identity) -> Membership:
        """The same object for as long as nothing has changed."""
        sql = "SELECT arrival, id FROM trust ORDER BY arrival DESC LIMIT 1"
        forks = self._holdings.forks()
        version = identity.signer, self._store.rows(sql), {w: self._holdings.size(w) for w in forks}
        if self._known is None or self._known[0] != version:
            events = self._journal.listed_in("trust")
            cuts = [
                self._cut(e, e.change, forks)
                for e in events
                if isinstance(e.change, PositionRevoked)
            ]
            self._known = version, Membership(identity.founder, identity.position, events, cuts)
        return self._known[1]

    def _cut(self, event: Event, change: PositionRevoked, forks: set[bytes]) -> Cut:
        ends = {mark.writer: mark.seq for mark in change.heads}
        strays = {
            writer: {name.hex() for name in self._holdings.off_the_line(writer, change.heads)}
            for writer in forks & ends.keys()
        }
        return Cut(event, change.position, ends, strays)

    def awaiting_ruling(self, membership: Membership) -> list[Event]:
        """In the order that every position agrees on."""
        held = sorted(self._journal.listed_in("held"), key=log_order)
        return [event for event in held if event.id not in membership.rejected]

    def sort_again(self, membership: Membership) -> set[Subject]:
        """Holds and releases events as the membership now says. Returns what they are about."""
        due, held = self.due_to_be_held(membership), self.held()
        subjects = set()
        for arrival in due ^ held:
            subjects.update(self._journal.set_held(arrival, arrival in due))
        return subjects

    def held(self) -> set[int]:
        return {arrival for (arrival,) in self._store.rows("SELECT arrival FROM held")}

    def due_to_be_held(self, membership: Membership) -> set[int]:
        sql = "SELECT arrival, seq, id FROM events WHERE writer = ? AND seq > ?"
        return {
            arrival
            for writer in self._holdings.heads()
            if (undoubted := membership.undoubted_to(writer)) is not None
            for arrival, seq, identifier in self._store.rows(sql, writer, undoubted)
            if not membership.admits(writer, seq, identifier.hex())
        }
