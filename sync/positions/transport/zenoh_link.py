"""Carries bytes to the positions that are directly linked to this one. Any message may be lost."""

import atexit
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Final, TypeAlias

import zenoh
from zenoh.handlers import Callback

from sync.positions.network import MESSAGE_BYTES, Network, own_addresses
from sync.positions.transport.bulk import (
    PIECE_SECONDS,
    QUEUE_BYTES,
    BulkLanes,
    Reassembler,
    send_in_pieces,
)
from sync.positions.transport.certificates import Credentials
from sync.positions.transport.dead_links import let_dead_links_go
from sync.positions.transport.sockets import Plan, Sockets, plan_for
from sync.positions.transport.zenoh_settings import LEASE_SECONDS, settings

_EVERYONE: Final = "cadfallback/all"
_WATCH_SECONDS: Final = 1.0
_SESSION_CLOSE_SECONDS: Final = 0.5
_CLOSE_SECONDS: Final = 1.0

_Receiver: TypeAlias = "zenoh.Subscriber[None] | zenoh.Queryable[None]"


class ZenohLink:
    """Keeps a Zenoh session open, and reopens it when the interfaces change or the laptop wakes."""

    def __init__(
        self,
        network: Network,
        credentials: Credentials,
        address: bytes,
        deliver: Callable[[bytes], None],
    ) -> None:
        """`deliver` is called on Zenoh's threads, and holds up every link until it returns."""
        self._network = network
        self._credentials = credentials
        self._address = address
        self._deliver = deliver
        self._session: zenoh.Session | None = None
        self._receivers: list[_Receiver] = []
        self._plan: Plan | None = None
        self._failures: dict[Sockets, str] = {}
        self._trouble = ""
        self._bulk = BulkLanes(self._send_bulk)
        self._reassembler = Reassembler(time.monotonic)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_open, name="link", daemon=True)
        self._thread.start()
        # A Zenoh thread that calls into Python while it is shutting down aborts the process.
        atexit.register(self.close)

    @property
    def trouble(self) -> str:
        """Says what is wrong and what to do about it, or is empty."""
        return self._trouble

    def send(self, to: bytes | None, message: bytes, *, bulk: bool = False) -> None:
        """Sends to one address, or with None to everyone. It never waits for the network."""
        session = self._session
        if session is None or len(message) > MESSAGE_BYTES:
            return
        if bulk or len(message) > QUEUE_BYTES:
            self._bulk.add(_key(to), message)
            return
        # Not "express": an idle link sends at once anyway, and on a busy one each express message
        # takes a whole batch, so 16 small ones fill the queue. A reopening may close the session.
        with suppress(zenoh.ZError):
            session.put(
                _key(to),
                message,
                congestion_control=zenoh.CongestionControl.DROP,
                priority=zenoh.Priority.INTERACTIVE_HIGH,
                allowed_destination=zenoh.Locality.REMOTE,
            )

    def close(self) -> None:
        atexit.unregister(self.close)
        self._closing.set()
        self._thread.join(_CLOSE_SECONDS)

    def _send_bulk(self, key: str, message: bytes) -> None:
        if (session := self._session) is not None:
            with suppress(zenoh.ZError):
                send_in_pieces(message, partial(_carry, session, key), time.monotonic)

    def _receive(self, sample: zenoh.Sample) -> None:
        if not self._closing.is_set() and len(sample.payload) <= MESSAGE_BYTES:
            self._deliver(sample.payload.to_bytes())

    def _receive_piece(self, query: zenoh.Query) -> None:
        with suppress(zenoh.ZError), query:
            label, piece = query.attachment, query.payload
            query.reply(query.key_expr, b"")
            if label is None or piece is None or self._closing.is_set():
                return
            if (message := self._reassembler.add(label.to_bytes(), piece.to_bytes())) is not None:
                self._deliver(message)

    def _keep_open(self) -> None:
        slept = False
        while not self._closing.is_set():
            let_dead_links_go()
            self._reassembler.forget_abandoned()
            plan = plan_for(self._network, own_addresses())
            if slept or plan != self._plan or self._a_failure_has_cleared():
                self._shut()
                self._open(plan)
            slept = self._pause()
        self._shut()

    def _pause(self) -> bool:
        """Waits a moment, and says whether the laptop slept meanwhile.

        Reopening then looks for the others at once, where Zenoh would wait for its next round of
        discovery.
        """
        # On some systems the monotonic clock stops during sleep.
        wall, steady = time.time(), time.monotonic()
        self._closing.wait(_WATCH_SECONDS)
        passed = max(time.time() - wall, time.monotonic() - steady)
        return passed > _WATCH_SECONDS + LEASE_SECONDS and not self._closing.is_set()

    def _a_failure_has_cleared(self) -> bool:
        return any(self._failure_of(part) is None for part in self._failures)

    def _failure_of(self, part: Sockets) -> str | None:
        """Returns Zenoh's error for a part, tried in its own session to spare the working links."""
        try:
            _close(zenoh.open(settings(part, self._credentials, trial=True)))
        except zenoh.ZError as error:
            return str(error)
        return None

    def _open(self, plan: Plan) -> None:
        errors = {part: self._failure_of(part) for part in plan.wanted.parts()}
        self._failures = {part: error for part, error in errors.items() if error is not None}
        try:
            self._session = zenoh.open(settings(plan.despite(self._failures), self._credentials))
            for key in (_EVERYONE, _key(self._address)):
                self._receive_at(self._session, key)
        except zenoh.ZError:
            # Zenoh's own message is not shown: it can quote its settings, keys and all.
            self._trouble = (
                "The network could not be opened, and is being tried again. "
                "If this lasts, restart CAD Fallback."
            )
        else:
            self._plan, self._trouble = plan, plan.trouble(self._failures)

    def _receive_at(self, session: zenoh.Session, key: str) -> None:
        messages = Callback(self._receive, indirect=False)
        pieces = Callback(self._receive_piece, indirect=False)
        self._receivers.append(session.declare_subscriber(key, messages))
        self._receivers.append(session.declare_queryable(key, pieces))

    def _shut(self) -> None:
        session, self._session, self._plan = self._session, None, None
        receivers, self._receivers = self._receivers, []
        if session is None:
            return
        let_dead_links_go()
        # Zenoh frees its ports at once, then waits up to 10 seconds for links that are stuck.
        closer = threading.Thread(
            target=_close, args=[session, *receivers], name="closer", daemon=True
        )
        try:
            closer.start()
        except RuntimeError:
            # From Python 3.12, a program that is ending can start no thread.
            _close(session, *receivers)
        else:
            closer.join(_SESSION_CLOSE_SECONDS)


def _key(to: bytes | None) -> str:
    return _EVERYONE if to is None else f"cadfallback/to/{to.hex()}"


def _carry(session: zenoh.Session, key: str, label: bytes, piece: bytes) -> bool:
    """Sends the piece as a query, which ends when each receiver has answered or lost its link."""
    replies = session.get(
        key,
        payload=piece,
        attachment=label,
        timeout=PIECE_SECONDS,
        target=zenoh.QueryTarget.ALL,
        consolidation=zenoh.ConsolidationMode.NONE,
        congestion_control=zenoh.CongestionControl.DROP,
        # Each priority has its own queue, and a link may carry one piece of each kind at once.
        priority=zenoh.Priority.DATA_HIGH if key == _EVERYONE else zenoh.Priority.DATA_LOW,
        allowed_destination=zenoh.Locality.REMOTE,
    )
    return sum(reply.ok is not None for reply in replies) > 0


def _close(session: zenoh.Session, *receivers: _Receiver) -> None:
    # Receivers go first, so that nothing calls into Python while a stuck link is waited for.
    for receiver in receivers:
        with suppress(zenoh.ZError):
            receiver.undeclare()  # type: ignore[no-untyped-call]
    with suppress(zenoh.ZError):
        session.close()  # type: ignore[no-untyped-call]
