"""Asking each peer for what this position lacks, until it has all that the peer has.

Nothing here is saved. Progress is the events that are stored, and each new connection compares
afresh, so a peer that was wiped or restored is noticed.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import count
from typing import Final

from cadfallback.clock import SECOND_MS
from cadfallback.log.identity import Signer
from cadfallback.session.session import Session
from sync.positions.board_arrival import BoardArrival
from sync.positions.board_first import open_calls
from sync.positions.intake import IntakeResult
from sync.positions.messages import MOST_CALLS_NAMED, Batch, Beacon, EventsReply, EventsRequest

_FIRST_PATIENCE_MS: Final = 2 * SECOND_MS
_MOST_PATIENCE_MS: Final = 32 * SECOND_MS
# Beginning afresh sends what the board needs again, and a poor link might never get past that.
_RETRIES: Final = 3


@dataclass
class Pull:
    """Tracks a request for events that is still being answered."""

    number: int
    after: int
    asked_at: int
    is_long: bool
    board: BoardArrival
    remaining: int = 0
    retries: int = 0
    """How many more times to ask for the same batch, before beginning afresh."""


@dataclass
class Peer:
    """Tracks a position that is heard directly."""

    signer: Signer
    beacon: Beacon
    heard_at: int
    is_member: bool
    cursor: int = 0
    """Every event that arrived there up to this one is stored here."""
    pull: Pull | None = None
    patience_ms: int = _FIRST_PATIENCE_MS
    """It doubles while answers fail to come, so that a slow link is not asked twice for each."""

    @property
    def is_far_behind(self) -> bool:
        """Says whether its beacon reaches too little back to show what is lacking here."""
        return self.cursor < self.beacon.since

    def awaits(self, reply: EventsReply) -> bool:
        pull = self.pull
        return pull is not None and (pull.number, pull.after) == (reply.pull, reply.after)


class CatchUp:
    def __init__(
        self, session: Session, address: bytes, ask: Callable[[Peer, EventsRequest], None]
    ) -> None:
        self._session = session
        self._holdings = session.log.holdings
        self._address = address
        self._ask = ask
        self._numbers = count(1)

    def compare(self, peer: Peer) -> None:
        """Advances the peer's cursor if its beacon lists only stored events, as is usual."""
        beacon = peer.beacon
        if peer.cursor > beacon.upto:
            # Its log has shrunk, as when a virtual machine is rolled back, or the beacon is late.
            peer.cursor = beacon.since
        is_listed = beacon.since <= peer.cursor < beacon.upto
        # Tips show only the longer branch of a fork that is known there and not here.
        if (
            is_listed
            and beacon.forks <= len(self._holdings.forks())
            and self._holdings.contain(beacon.tips)
        ):
            peer.cursor = beacon.upto

    def proceed(self, peers: Iterable[Peer], now: int) -> None:
        """Gives up on overdue pulls, and begins those that are needed.

        Only one long pull runs at a time: after a partition, every peer has the same events to
        offer.
        """
        peers = list(peers)
        for peer in peers:
            if peer.pull and now - peer.pull.asked_at > peer.patience_ms:
                self._on_overdue(peer, peer.pull, now)
        peers.sort(key=lambda peer: peer.patience_ms)
        is_busy = any(peer.pull and peer.pull.is_long for peer in peers)
        for peer in peers:
            is_long = peer.is_far_behind and peer.is_member
            if peer.pull or peer.cursor >= peer.beacon.upto or (is_long and is_busy):
                continue
            if self._address in peer.beacon.hears or not peer.is_member:
                self._begin(peer, now, is_long)
                is_busy = is_busy or is_long

    def on_reply(
        self, peer: Peer, reply: EventsReply, now: int, store: Callable[[Batch], IntakeResult]
    ) -> None:
        """Stores a reply's events, and asks for the next batch if there is one."""
        pull = peer.pull
        if pull is None or not peer.awaits(reply):
            store(reply.batch)
            return
        peer.pull = None
        if goes_on := reply.remaining > 0 and reply.upto > reply.after:
            # The next batch travels while this one is being stored.
            self._ask(peer, EventsRequest(self._address, pull.number, reply.upto, None))
        refused = store(reply.batch).refused
        # The batches before this one may have been the first word of the peer's enrollment.
        if self._session.log.membership.is_member(peer.signer.position):
            pull.board.follow(reply.batch, refused)
        peer.cursor = max(peer.cursor, reply.upto if reply.stored_to is None else reply.stored_to)
        peer.patience_ms = max(
            _FIRST_PATIENCE_MS, min(3 * (now - pull.asked_at), _MOST_PATIENCE_MS)
        )
        if goes_on:
            retries = 0 if reply.stored_to is None else _RETRIES
            peer.pull = replace(
                pull, after=reply.upto, asked_at=now, remaining=reply.remaining, retries=retries
            )

    def _on_overdue(self, peer: Peer, pull: Pull, now: int) -> None:
        peer.pull, peer.patience_ms = None, min(2 * peer.patience_ms, _MOST_PATIENCE_MS)
        if pull.retries:
            peer.pull = replace(pull, asked_at=now, retries=pull.retries - 1)
            self._ask(peer, EventsRequest(self._address, pull.number, pull.after, None))

    def _begin(self, peer: Peer, now: int, is_long: bool) -> None:
        writers = None if peer.is_far_behind else [tip.writer for tip in peer.beacon.tips]
        number, calls = next(self._numbers), None
        peer.pull = Pull(number, peer.cursor, now, is_long, BoardArrival(self._session))
        marks = self._holdings.complete_ends(writers)
        if peer.is_far_behind:
            calls = open_calls(self._session)[:MOST_CALLS_NAMED] if peer.is_member else []
        self._ask(peer, EventsRequest(self._address, number, peer.cursor, marks, calls))
